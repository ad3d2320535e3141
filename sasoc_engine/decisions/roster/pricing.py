"""What one person more or fewer is worth on each date, shift and skill of a week, by simulation."""

from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.roster.covers import Prices
from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.lateness import HOURS, Floors, Sample, dated_week
from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_engine.decisions.roster.team import WAGE
from sasoc_engine.decisions.roster.timetable import Timetable
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import WEEK_HOURS, Bools, Floats, Ints
from sasoc_engine.simulation.replications import Simulator

_WORTH = 50 * WAGE  # of as many late requests as one person handles in a shift
_UNDER_A_FLOOR = 1.0  # such a late request counts so much more, for each floor
_BEYOND_THE_PLAN = 0.02  # and one on a day that is as good as the plan's week counts only so much
_AS_GOOD = 0.003  # of the deadlines
_REPLICATIONS = 4, 200


def unit_of(people: Ints) -> Ints:
    """So many people are moved at once. A desk's service changes over the root of its size."""
    return np.asarray(np.rint(np.sqrt(people) / 3).clip(min=1), np.int64)


class _Loss:
    """What a week's late requests cost, in the solver's unit. `heads` are the shifts that its plan has."""

    def __init__(self, sample: Sample, floors: Floors, plan: Schedule, heads: int) -> None:
        self.sample, self._floors = sample, floors
        late = sample.late(plan)
        missed, deadlines = (one[:, :WEEK_HOURS].sum(axis=(1, 2)) for one in (late, sample.deadlines))
        self._aim = _by_day(sample.deadlines) * (missed / deadlines.clip(min=1e-9))[:, None]
        self._worth = _WORTH * heads / max(deadlines.sum(), 1e-9)
        self.good_enough = self.of(late) + self._worth * _AS_GOOD * deadlines.sum()

    def of(self, late: Floats) -> float:
        days, under_floors = _by_day(late), self._floors.excess(late, self.sample.deadlines).sum()
        counted = (days - self._aim).clip(min=0).sum() + _BEYOND_THE_PLAN * days.sum()
        return float(self._worth * (counted + _UNDER_A_FLOOR * under_floors))


class Pricer:
    """All of a week's schedules meet the same requests, so that a small difference shows."""

    def __init__(
        self,
        horizon: Horizon,
        week: int,
        plan: Timetable,
        can_work: Bools,
        seed: int,
        requests: float,
        threads: int | None,
    ) -> None:
        """`can_work` is by day, shift and skill. One set of prices simulates about so many `requests`."""
        self._horizon, self._week, dated = horizon, week, horizon.weeks[week]
        self._days = range(7 * week, 7 * week + 7)
        simulator = Simulator(dated.system, dated.demand, threads)
        self._pool = simulator.pool
        # Where nobody waits for long, the days do not affect each other, and one run prices them all.
        cells = [
            (day, shift, skill) for day, shift, skill in np.argwhere(can_work).tolist() if day in self._days
        ]
        is_live = all(sla.is_live for sla in dated.system.slas)
        runs: dict[tuple[int, ...], list[int]] = {}
        for day, shift, skill in cells:
            runs.setdefault((shift, skill, 0 if is_live else day), []).append(day)
        self._runs = [
            (shift, skill, days, sign) for (shift, skill, _), days in runs.items() for sign in (1, -1)
        ]
        replications = requests / max(len(self._runs) * dated_week(dated, seed).requests_each, 1)
        # A roster is judged on other requests than those that priced it.
        heads, planned = horizon.need[self._days].sum(), plan.schedule(week)
        pricing = Sample(dated, simulator, seed, int(np.clip(replications, *_REPLICATIONS)))
        self._pricing = _Loss(pricing, Floors(simulator), planned, heads)
        self._judging = _Loss(Sample(dated, simulator, seed + 1), Floors(simulator), planned, heads)
        self.good_enough = self._judging.good_enough

    def loss(self, timetable: Timetable) -> float:
        return self._judging.of(self._judging.sample.late(timetable.schedule(self._week)))

    def price(self, timetable: Timetable, prices: Prices) -> None:
        """Fills in its week. The timetable has spare people of each skill, who never work."""
        schedule = timetable.schedule(self._week)
        late = self._pricing.sample.late(schedule)
        loss = self._pricing.of(late)

        def run(shift: int, skill: int, days: list[int], sign: int) -> None:
            moved = {
                day: _moved(timetable, day, shift, skill, sign, prices.unit[day, shift, skill])
                for day in days
            }
            if not (moved := {day: people for day, people in moved.items() if len(people)}):
                return
            changed = self._pricing.sample.late(_changed(timetable, schedule, moved, shift, sign))
            middles = np.mean(self._horizon.wall, axis=0)[np.array(list(moved)) % 7, shift] / 60
            nearest = np.abs(np.arange(HOURS)[:, None] + 0.5 - middles).argmin(axis=1)
            for place, (day, people) in enumerate(moved.items()):
                alone = np.where(nearest[:, None] == place, changed, late)
                (prices.more if sign > 0 else prices.fewer)[day, shift, skill] = (
                    sign * (loss - self._pricing.of(alone)) / len(people)
                )

        list(self._pool.map(lambda job: run(*job), self._runs))


def _by_day(counts: Floats) -> Floats:
    return np.asarray(counts.reshape(len(counts), HOURS // 24, 48).sum(axis=2))


def _moved(timetable: Timetable, day: int, shift: int, skill: int, sign: int, unit: int) -> Ints:
    """Those who join the shift, or leave it. They are spread out, so that the breaks stay staggered."""
    able = np.flatnonzero(
        (timetable.skills == skill) & (timetable.rows[:, day] == (OFF if sign > 0 else shift))
    )
    count = min(unit, len(able))
    return able[:count] if sign > 0 else able[np.arange(count) * len(able) // max(count, 1)]


def _changed(
    timetable: Timetable, schedule: Schedule, moved: dict[int, Ints], shift: int, sign: int
) -> Schedule:
    at_desk = schedule.usual.copy()
    for day, people in moved.items():
        span, colleagues = timetable.span(day, shift), np.flatnonzero(timetable.rows[:, day] == shift)
        if sign > 0 and len(colleagues):  # they take their breaks as those whom they join do
            at_desk[people, span] |= at_desk[
                colleagues[np.arange(len(people)) * len(colleagues) // len(people)], span
            ]
        else:
            at_desk[people, span] = sign > 0
    return replace(schedule, usual=at_desk)
