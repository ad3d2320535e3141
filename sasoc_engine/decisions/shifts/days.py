"""Shifts are chosen whole. Where today's have a headcount for each day, they are staffed by day."""

from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.decisions.shifts.rules import MOST_SHIFTS, priced
from sasoc_engine.model.system import Floats, ServiceSystem, Shift, Staffing


@dataclass(frozen=True, eq=False)
class Splitter:
    prices: Floats  # by minute of the week
    by_day: bool

    def split(self, system: ServiceSystem, staffing: Staffing) -> tuple[ServiceSystem, Staffing]:
        """The same people on each day. The largest shifts go first, while a system may have more rows."""
        parts: list[tuple[Shift, ...]] = [(shift,) for shift in system.shifts]
        for row in np.argsort(-staffing.sum(axis=1), kind="stable").tolist() if self.by_day else ():
            days = self._days_of(system.shifts[row])
            if sum(map(len, parts)) + len(days) - 1 <= MOST_SHIFTS:
                parts[row] = days
        shifts = tuple(day for days in parts for day in days)
        return replace(system, shifts=shifts), staffing.repeat([len(days) for days in parts], axis=0)

    def _days_of(self, shift: Shift) -> tuple[Shift, ...]:
        """A shift has one cost, so days of unlike prices stay together: the dear ones would come cheap."""
        days = shift.by_day()
        is_even = len({priced(day, self.prices).cost for day in days}) == 1
        return days if len(days) > 1 and is_even else (shift,)


def joined(system: ServiceSystem, staffing: Staffing) -> tuple[ServiceSystem, Staffing]:
    """The shifts as they are stated, each with the people of its fullest day."""
    shifts = system.stated_shifts
    names = np.array([shift.stated_name for shift in system.shifts])
    days = (staffing[names == shift.name] for shift in shifts)
    return replace(system, shifts=shifts), np.array([own[own.sum(axis=1).argmax()] for own in days])
