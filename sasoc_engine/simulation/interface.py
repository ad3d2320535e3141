"""What both simulators take beside the traces and the staffing, and what they report."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.request import DAY_MS
from sasoc_engine.model.schedule import Duty
from sasoc_engine.model.system import Bools, Ints

LONGEST_ABSENCE_MS = 4 * DAY_MS  # that a request waits for its owner: a long weekend


class Rules(NamedTuple):
    """The rules of one desk, in types that compiled code can read."""

    duty: Duty
    takes: Bools  # by queue and skill
    helps: Bools
    own_first: bool  # a worker helps only while their own queues are empty
    # Of a request's time, with one and more open. A tuple's length is known to the compiler, so a desk
    # without chats pays nothing for them.
    stretches: tuple[float, ...]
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
