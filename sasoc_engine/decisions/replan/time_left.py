"""The real time that is left of a week, on a wall clock that may skip an hour or repeat one."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from sasoc_engine.model.clock import wall_clock
from sasoc_engine.model.system import WEEK_MINUTES, Floats, Ints


@dataclass(frozen=True, eq=False)
class TimeLeft:
    """The simulation runs on the wall clock, and each of its hours counts as often as it really comes."""

    minute: int
    passes: Ints  # how often each minute of the week is still to come

    @classmethod
    def of(cls, timezone: str, monday: date, minute: int, is_second_pass: bool = False) -> "TimeLeft":
        wall = wall_clock(timezone, monday, weeks=2)
        now = np.flatnonzero(wall == minute)[-1 if is_second_pass else 0]
        to_come = wall[now:].clip(min=minute)
        return cls(minute, np.bincount(to_come[to_come < WEEK_MINUTES], minlength=WEEK_MINUTES))

    def hours_between(self, start: int, end: int) -> float:
        return float(self.passes[start:end].sum() / 60)

    def weights(self, minutes: int) -> Floats:
        """For each interval of that length, its real time over its simulated time."""
        simulated = (np.arange(WEEK_MINUTES) >= self.minute).reshape(-1, minutes).sum(axis=1)
        return np.asarray(self.passes.reshape(-1, minutes).sum(axis=1) / np.maximum(simulated, 1))

    def shown(self, minute: int) -> int:
        """What the clock shows at that minute, which is a later one if it is skipped."""
        return minute + int(np.argmax(np.r_[self.passes[minute:], 1] > 0))
