"""The weeks of a roster: when each shift really starts and ends, and whom the plans want on it."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from sasoc_engine.decisions.roster.solver.problem import OFF, headcounts
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.clock import wall_clock
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.system import (
    DAY_MINUTES,
    FULL_TIME_HOURS,
    Bools,
    Floats,
    Ints,
    ServiceSystem,
    Shift,
    Staffing,
    Window,
)

_NIGHT_STARTS, _NIGHT_MINUTES = 23 * 60, 7 * 60
_LEAST_OF_A_NIGHT = 180  # minutes, as in Directive 2003/88/EC


@dataclass(frozen=True, eq=False)
class Week:
    """One dated week, with the staffing that is planned for it."""

    system: ServiceSystem
    demand: DemandModel
    dates: Dates
    staffing: Staffing


@dataclass(frozen=True, eq=False)
class Horizon:
    """Weeks in a row, with the same shifts and skills. A shift is one of the configuration's, on any day."""

    weeks: tuple[Week, ...]

    @property
    def system(self) -> ServiceSystem:
        return self.weeks[0].system

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        return self.system.stated_shifts

    @cached_property
    def dates(self) -> list[date]:
        return [self.weeks[0].demand.week_start + timedelta(day) for day in range(7 * len(self.weeks))]

    @cached_property
    def wall(self) -> tuple[Ints, Ints]:
        """The starts and the ends on the wall clock, in minutes, by day and shift."""
        firsts = [shift.windows[0] for shift in self.shifts]
        starts = np.add.outer(
            np.arange(len(self.dates)) * DAY_MINUTES, [one.start_minute % DAY_MINUTES for one in firsts]
        )
        return starts, starts + [one.minutes for one in firsts]

    @cached_property
    def real(self) -> tuple[Ints, Ints]:
        """The same in real minutes. A time that comes twice is its first pass, and a skipped one the next."""
        shown = np.maximum.accumulate(wall_clock(self.system.timezone, self.dates[0], len(self.weeks) + 1))
        return shown.searchsorted(self.wall[0]), shown.searchsorted(self.wall[1])

    @property
    def minutes(self) -> Ints:
        return self.real[1] - self.real[0]

    @cached_property
    def runs(self) -> Bools:
        """By day and shift: whether it is one of the shift's days of the week."""
        return self.dated(np.ones((len(self.weeks), *self.system.shape), np.int64)).any(axis=2)  # type: ignore[return-value]

    @cached_property
    def attendance(self) -> Floats:
        return np.concatenate([week.dates.attendance for week in self.weeks])

    @cached_property
    def ordinary_need(self) -> Ints:
        return self.dated(np.array([week.staffing for week in self.weeks]))

    @cached_property
    def need(self) -> Ints:
        """By day, shift and skill, without those who have a holiday off."""
        return np.asarray(np.ceil(self.ordinary_need * self.attendance[:, None, None]), np.int64)

    @cached_property
    def wages(self) -> Floats:
        """By day, shift and skill."""
        weeks = self.minutes / 60 / FULL_TIME_HOURS * [shift.cost for shift in self.shifts]
        return np.multiply.outer(weeks, self.system.skill_costs)

    @property
    def is_night(self) -> Bools:
        """By shift."""
        minutes = [np.arange(start, end) for start, end in zip(self.wall[0][0], self.wall[1][0], strict=True)]
        at_night = [((one - _NIGHT_STARTS) % DAY_MINUTES < _NIGHT_MINUTES).sum() for one in minutes]
        return np.asarray(np.greater_equal(at_night, _LEAST_OF_A_NIGHT))

    def dated(self, staffings: Ints) -> Ints:
        """By day, shift and skill, from a table in the shape of a staffing for each week."""
        names = [shift.name for shift in self.shifts]
        table = np.zeros((len(self.weeks), 7, len(names), len(self.system.skills)), np.int64)
        for place, shift in enumerate(self.system.shifts):
            for window in shift.windows:
                table[:, window.start_minute // DAY_MINUTES, names.index(shift.stated_name)] = staffings[
                    :, place
                ]
        return table.reshape(-1, *table.shape[2:])

    def headcounts(self, rows: Ints, skills: Ints) -> Ints:
        return headcounts(rows, skills, *self.need.shape[1:])


def on_every_day(system: ServiceSystem) -> ServiceSystem:
    """The same desk, with a shift for each of the configuration's on each day of the week, in that order."""
    shifts: list[Shift] = []
    for shift in system.stated_shifts:
        start, minutes = shift.windows[0].start_minute % DAY_MINUTES, shift.windows[0].minutes
        shifts += replace(
            shift, windows=tuple(Window(day * DAY_MINUTES + start, minutes) for day in range(7))
        ).by_day()
    return replace(system, shifts=tuple(shifts), limits=())


def places(need: Ints) -> tuple[Ints, Ints]:
    """Rows and skills that give these headcounts. Each row keeps to one shift, and to no rule."""
    most = need.max(axis=0)
    cells = [(*cell, place) for cell in np.argwhere(most).tolist() for place in range(most[*cell])]
    shift, skill, place = np.array(cells, np.int64).reshape(-1, 3).T
    return np.where(need[:, shift, skill] > place, shift, OFF).T, skill
