"""The generated desks on which SASOC's gains were tuned. No published figure comes from them."""

from datetime import date

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, ServiceSystem, Shift, Sla, Window

_WEEKDAYS, _WEEKEND = range(5), range(5, 7)


def tuning_desks() -> dict[str, tuple[ServiceSystem, DemandModel]]:
    tickets = Sla("P1", 0.95, 120), Sla("P2", 0.85, 600)
    calls = Sla("P1", 0.9, 0.5, measure="response"), Sla("P2", 0.7, 2, measure="response")
    return {
        "tickets": _desk(_shifts(range(0, 24, 3), (_WEEKDAYS, range(3, 8))), 3, tickets, 12_000, 45, 0.03),
        "calls": _desk(_shifts(range(0, 24, 3), (_WEEKDAYS, _WEEKEND)), 2, calls, 25_000, 9, 0.06),
        "few shifts": _desk(_shifts(range(6, 24, 8), (_WEEKDAYS, _WEEKEND)), 3, tickets, 10_000, 50, 0),
    }


def _shifts(hours: range, weeks: tuple[range, ...]) -> tuple[Shift, ...]:
    def shift(hour: int, days: range) -> Shift:
        windows = tuple(Window((24 * day + hour) * 60 % WEEK_MINUTES, 480) for day in days)
        return Shift(f"day {days.start + 1} at {hour}", windows, cost=1 if 5 < hour < 15 else 1.15)

    return tuple(shift(hour, days) for hour in hours for days in weeks)


def _desk(
    shifts: tuple[Shift, ...],
    skills: int,
    slas: tuple[Sla, ...],
    requests: int,
    minutes: float,
    day_cv: float,
) -> tuple[ServiceSystem, DemandModel]:
    names = tuple(f"level {level + 1}" for level in range(skills))
    system = ServiceSystem("desk", ("P1", "P2"), names, tuple(1.3 ** np.arange(skills)), shifts, slas)
    hour = np.arange(WEEK_HOURS)
    humps = sum(np.exp(-0.5 * ((hour % 24 - peak) / 2.5) ** 2) for peak in (10, 16))
    profile = (0.4 + humps) * np.where(hour < 120, 1, 0.65)
    rates = np.outer([0.15, 0.85], profile / profile.sum() * requests)
    mix = 0.5 ** np.arange(skills)
    cells = 2, skills
    effort = Effort(np.full(cells, np.log(minutes) - 0.08), np.full(cells, 0.4), np.full(cells, np.inf))
    mixes = np.tile(mix / mix.sum(), (1, 2, 1))
    return system, DemandModel(date(2026, 1, 5), ("A",), rates[None], mixes, effort, day_cv=day_cv)
