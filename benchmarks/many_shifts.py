"""One generated desk that is open around the clock, with more and more shifts to choose from."""

from dataclasses import replace
from datetime import date

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, ServiceSystem, Shift, Sla, Window

_WEEKLY_REQUESTS = 2_000
_SLAS = (Sla("P1", 0.9, 3 * 60), Sla("P2", 0.9, 6 * 60))
# For each number of shifts: the weekdays on which they begin, and their hours. Each set holds those before.
_CHOICES = {
    6: ((0, 2), range(0, 24, 8)),
    24: ((0, 2), range(0, 24, 2)),
    84: (range(7), range(0, 24, 2)),
    100: (range(7), (*range(0, 24, 2), 7, 9, 11)),
}


def round_the_clock(shifts: int, skills: int = 3) -> tuple[ServiceSystem, DemandModel]:
    """Every shift is five days of eight hours, at the same wage."""
    days, hours = _CHOICES[shifts]
    offered = [_shift(day, hour) for hour in hours for day in days][:shifts]
    names = tuple(f"level {level + 1}" for level in range(skills))
    costs = tuple(np.linspace(1, 1.6, skills).tolist())
    system = ServiceSystem(f"{shifts} shifts", ("P1", "P2"), names, costs, tuple(offered), _SLAS)
    return replace(system, preempt=("P1",)), _demand(skills)


def _shift(first_day: int, hour: int) -> Shift:
    starts = ((24 * (first_day + day) + hour) * 60 % WEEK_MINUTES for day in range(5))
    return Shift(f"day {first_day + 1} at {hour}", tuple(Window(start, 8 * 60) for start in starts))


def _demand(skills: int) -> DemandModel:
    hours = np.arange(WEEK_HOURS)
    profile = (1 + 3 * np.exp(-0.5 * ((hours % 24 - 12.5) / 3.5) ** 2)) * np.where(hours < 120, 1, 0.5)
    rates = np.outer([0.25, 0.75], profile / profile.sum() * _WEEKLY_REQUESTS)
    mix = np.linspace(2.5, 1, skills)
    cells = 2, skills
    effort = Effort(np.full(cells, np.log(50) - 0.18), np.full(cells, 0.6), np.full(cells, np.inf))
    return DemandModel(date(2026, 1, 5), ("A",), rates[None], np.tile(mix / mix.sum(), (1, 2, 1)), effort)
