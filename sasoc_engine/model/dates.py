"""What sets one dated week apart from the ordinary week, which the search repeats."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import DAY_MINUTES, WEEK_HOURS, Bools, Staffing


class Queued(NamedTuple):
    """Open requests that the planned week's new ones will find ahead of them."""

    customer: str
    priority: str
    requests: int
    queue: str | None = None  # on a ladder, it is drawn


@dataclass(frozen=True)
class Dates:
    factors: tuple[float, ...] = (1.0,) * WEEK_HOURS  # the week's requests over an ordinary week's, by hour
    attendance: tuple[float, ...] = (1.0,) * 7  # the share of each day's people who work
    holidays: tuple[int, ...] = ()  # as weekdays
    queued: tuple[Queued, ...] = ()
    lead_days: int | None = None  # so long before Monday, that was the queue; None where it is not known

    @property
    def has_holiday(self) -> bool:
        """Whether it has one, or the catch-up after one."""
        return bool(self.holidays) or set(self.factors) != {1}

    @property
    def shut(self) -> Bools:
        """The minutes of the days on which nobody works."""
        return np.repeat(np.equal(self.attendance, 0), DAY_MINUTES)

    def attended(self, schedule: Schedule, staffing: Staffing) -> Schedule:
        """That staffing's schedule, which is `by_worker`, without those who have a holiday off."""
        for day, share in enumerate(self.attendance):
            if share < 1:
                off = staffing - np.ceil(staffing * share).astype(np.int64)
                schedule = schedule.without(off, day * DAY_MINUTES, (day + 1) * DAY_MINUTES)
        return schedule
