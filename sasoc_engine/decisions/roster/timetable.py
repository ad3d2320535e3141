"""Who is at the desk when under a roster, with their breaks, as the simulator takes it."""

import math

import numpy as np

from sasoc_engine.decisions.roster.horizon import Horizon, on_every_day, places
from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_engine.model.schedule import CHANGED_WEEK, NO_SHIFT, Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Bools, Ints
from sasoc_engine.simulation.stagger import Stagger

_AROUND = np.arange(4) - CHANGED_WEEK  # the weeks that a week's simulation reaches


class Timetable:
    """Each week is simulated between its neighbours, and the first follows the last.

    A neighbour has ordinary requests, so the plan's people stand in for those who have its holidays off.
    """

    def __init__(self, horizon: Horizon, rows: Ints, skills: Ints) -> None:
        self._horizon = horizon
        pauses = [time for shift in horizon.shifts for one in shift.breaks for time in vars(one).values()]
        self.step = math.gcd(5, *horizon.wall[0][0], *horizon.wall[1][0], *pauses)
        stand_ins, their_skills = places(horizon.ordinary_need - horizon.need)
        self.skills = np.r_[skills, their_skills]
        self.rows = np.vstack([rows, np.full_like(stand_ins, OFF)])
        ordinary = np.vstack([rows, stand_ins])
        weeks = range(len(horizon.weeks))
        self._dated = [self._at_desk(self.rows, week) for week in weeks]
        self._ordinary = [self._at_desk(ordinary, week) for week in weeks] if len(stand_ins) else self._dated

    def schedule(self, week: int) -> Schedule:
        """A group for each person."""
        steps = WEEK_MINUTES // self.step
        at_desk = np.zeros((len(self.skills), (len(_AROUND) + 1) * steps), np.bool_)
        for place, away in enumerate(_AROUND.tolist()):
            own = (self._ordinary if away else self._dated)[(week + away) % len(self._dated)]
            at_desk[:, place * steps : (place + 2) * steps] |= own
        staffing = np.eye(len(self._horizon.system.skills), dtype=np.int64)[self.skills]
        return Schedule(staffing, np.full(len(staffing), NO_SHIFT), at_desk[:, :-steps], self.step)

    def span(self, day: int, shift: int) -> slice:
        """Its steps, in the schedule of its week."""
        start, end = (times[day % 7, shift] + CHANGED_WEEK * WEEK_MINUTES for times in self._horizon.wall)
        return slice(start // self.step, end // self.step)

    def _at_desk(self, rows: Ints, week: int) -> Bools:
        """By person and step, over two weeks, as a Sunday's night ends in the second."""
        horizon, days = self._horizon, rows[:, 7 * week : 7 * week + 7]
        at_desk = np.zeros((len(rows), 2 * WEEK_MINUTES // self.step), np.bool_)
        person, day = np.nonzero(days != OFF)
        order = np.lexsort([self.skills[person], day, days[person, day]])  # that of a staggered schedule
        person, day = person[order], day[order]
        starts, ends = (times[day, days[person, day]] // self.step for times in horizon.wall)
        for one, start, end in zip(person.tolist(), starts.tolist(), ends.tolist(), strict=True):
            at_desk[one, start:end] = True
        if len(person) and any(shift.breaks for shift in horizon.shifts):
            dated = horizon.weeks[week]
            staffing = (
                horizon.headcounts(days, self.skills).swapaxes(0, 1).reshape(-1, len(dated.system.skills))
            )
            breaks = Stagger(on_every_day(dated.system), dated.demand).schedule(staffing).by_worker().breaks
            for worker, start, minutes in breaks.tolist():
                at_desk[person[worker], start // self.step : (start + minutes) // self.step] = False
        return at_desk
