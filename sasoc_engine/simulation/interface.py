"""What both simulators take beside the traces and the staffing, and what they report."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.request import DAY_MS
from sasoc_engine.model.system import Bools, Ints

LONGEST_ABSENCE_MS = 4 * DAY_MS  # that a request waits for its owner: a long weekend


class Duty(NamedTuple):
    """Which shifts are on duty when. It repeats after its period."""

    change_ms: Ints  # the times of the period at which the shifts change; the first is zero
    on_duty: Bools  # by change and shift
    period_ms: int

    @classmethod
    def of_steps(cls, on_duty: Bools, step_ms: int) -> "Duty":
        """From a table by shift and equal step of time."""
        changes = np.union1d([0], np.flatnonzero(np.diff(on_duty).any(axis=0)) + 1).astype(np.int64)
        return cls(changes * step_ms, np.ascontiguousarray(on_duty[:, changes].T), on_duty.shape[1] * step_ms)


class Rules(NamedTuple):
    """The rules of one desk, in types that compiled code can read."""

    duty: Duty
    can_take: Bools  # by complexity and skill
    swing_threshold: int
    buffer: int
    overhead_ms: int
    away_per_effort: float  # time on other duties after a request, over its effort
    owned: bool
    finish_at_shift_end: bool
    drain_ms: int


Run = tuple[Ints, Ints, NDArray[np.uint8], Ints]  # a simulator's result: `Times` without `resolved_ms`


class Times(NamedTuple):
    """What happened to each request. A time that never came is NEVER, and the status says why."""

    start_ms: Ints
    finish_ms: Ints  # of the work
    resolved_ms: Ints  # after any waiting outside the desk
    status: NDArray[np.uint8]
    busy_ms: Ints  # effort in the measured days, by replication, shift and skill
