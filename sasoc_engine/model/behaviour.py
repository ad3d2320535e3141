"""How a desk's customers and workers behave, beyond arriving and working. Stated, or fitted to the log."""

import math
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Minutes = TypeVar("_Minutes", float, NDArray[np.float64])


@dataclass(frozen=True)
class Delay:
    """A random length of time that a share of the requests have. It is Weibull; shape 1 is exponential."""

    mean_minutes: float
    share: float = 1.0
    shape: float = 1.0

    @classmethod
    def of_scale(cls, scale_minutes: float, shape: float, share: float = 1.0) -> "Delay":
        return cls(scale_minutes * math.gamma(1 + 1 / shape), share, shape)

    @property
    def scale_minutes(self) -> float:
        return self.mean_minutes / math.gamma(1 + 1 / self.shape)

    def share_over(self, minutes: _Minutes) -> _Minutes:
        """The share of all requests whose delay is longer than this."""
        longer: _Minutes = math.e ** -((minutes / self.scale_minutes) ** self.shape)
        return self.share * longer


@dataclass(frozen=True)
class Behaviour:
    """The default is the paper's desk: nobody gives up, and all time is queueing or effort."""

    patience: Delay | None = None  # how long a request waits to be started before it is abandoned
    overhead_minutes: float = 0.0  # a worker's time after each request, beyond its effort
    finish_at_shift_end: bool = False  # a leaving worker finishes the request in hand
    # Waiting outside the desk, which holds no worker. Each is by priority, or empty.
    hold: tuple[Delay, ...] = ()  # recorded; an SLA may pause for it
    outside_wait: tuple[Delay, ...] = ()  # the rest
    owned: bool = False  # a request is dealt to one worker on arrival, and waits for them
    time_on_queue: float = 1.0  # the share of a worker's time that other duties leave for requests
    concurrency: tuple[float, ...] = (1.0,)  # a worker's total speed with one, two and more requests open
    patience_factors: tuple[float, ...] = ()  # by queue, on the length of `patience`

    @property
    def pace(self) -> float:
        """The most hours of effort and overhead that a worker gets through in an hour."""
        return self.time_on_queue * max(self.concurrency)

    @property
    def stretches(self) -> NDArray[np.float64]:
        """How many times as long a request takes with one, two and more of them open."""
        return np.asarray(np.arange(1, len(self.concurrency) + 1) / np.array(self.concurrency))

    @property
    def least_occupancy(self) -> float:
        """The share of a worker that a request in hand takes up, for each hour of its effort."""
        return float(self.stretches.min() / len(self.concurrency))

    def minutes_beyond(self, effort_minutes: float) -> float:
        """The overhead and the other duties that keep a worker after a request of this effort."""
        return (effort_minutes + self.overhead_minutes) / self.time_on_queue - effort_minutes

    @property
    def waits_outside(self) -> bool:
        return any(delay.share > 0 for delay in (*self.hold, *self.outside_wait))

    def share_waiting_over(self, priority: int, minutes: _Minutes, pause_on_hold: bool) -> _Minutes:
        """The share of a priority's requests that one of the waits outside alone keeps for longer."""
        kinds = (self.outside_wait, () if pause_on_hold else self.hold)
        in_time = 1 + 0 * minutes
        for delays in filter(None, kinds):
            in_time *= 1 - delays[priority].share_over(minutes)
        return 1 - in_time
