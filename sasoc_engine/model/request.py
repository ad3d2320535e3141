"""The one flat record that the sampler writes, the simulators read and every statistic starts from.

Simulated time is whole milliseconds on the wall clock, from a Monday at 00:00. Whole numbers make ties
exact, so two simulators can agree to the last digit and interrupted effort never drifts.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.system import Floats, Ints

MINUTE_MS = 60_000
HOUR_MS = 60 * MINUTE_MS
DAY_MS = 24 * HOUR_MS
WEEK_MS = 7 * DAY_MS
NEVER = 1 << 46  # later than any deadline or event: some 2,000 years

WARM_UP_DAYS = 7
MEASURED_DAYS = 30


class Span(NamedTuple):
    """The days of a replication."""

    warm_up_days: int
    measured_days: int

    @property
    def days(self) -> int:
        return self.warm_up_days + self.measured_days


MONTH = Span(WARM_UP_DAYS, MEASURED_DAYS)  # behind every figure that is verified or published

# Customer, priority and complexity are unsigned, so compiled code need not test for negative indices.
REQUEST = np.dtype(
    [
        ("arrival_ms", np.int64),
        ("effort_ms", np.int64),  # at least one
        ("respond_by_ms", np.int64),  # NEVER without such an SLA
        ("resolve_by_ms", np.int64),
        ("rank", np.int32),  # its place under the policy among all the trace's requests; lowest is best
        ("customer", np.uint32),
        ("priority", np.uint8),
        ("complexity", np.uint8),
        ("preempts", np.bool_),
    ],
    align=True,
)
Requests = NDArray[Any]


class Status(IntEnum):
    """What became of a request by the end of a replication."""

    OPEN = 0
    FINISHED = 1
    ABANDONED = 2
    LOST = 3  # it found its queue full


def _none() -> Ints:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Traces:
    """Several replications end to end, each in order of arrival. They never depend on the staffing."""

    requests: Requests
    bounds: Ints  # replication i is requests[bounds[i]:bounds[i + 1]]
    measure_from_ms: Ints  # by replication
    measured_ms: int = MEASURED_DAYS * DAY_MS
    # By request, or empty where the desk has no such behaviour, which then costs no time.
    give_up_ms: Ints = field(default_factory=_none)  # when it is abandoned unless it has started, or NEVER
    outside_ms: Ints = field(default_factory=_none)  # waiting outside the desk that its SLA counts
    lots: Floats = field(default_factory=lambda: np.empty(0))  # from 0 to under 1; it picks the owner

    def __len__(self) -> int:
        return len(self.measure_from_ms)

    @property
    def measured_weekdays(self) -> Ints:
        """By replication and measured day, from Monday's zero."""
        return (self.measure_from_ms[:, None] // DAY_MS + np.arange(self.measured_ms // DAY_MS)) % 7

    def __getitem__(self, span: slice) -> "Traces":
        first, last, _ = span.indices(len(self))
        bounds = self.bounds[first : last + 1]
        rows = slice(bounds[0], bounds[-1])
        return Traces(
            self.requests[rows],
            bounds - bounds[0],
            self.measure_from_ms[first:last],
            self.measured_ms,
            self.give_up_ms[rows],
            self.outside_ms[rows],
            self.lots[rows],
        )
