"""What is simulated around a plan to set it beside the real desk. Shares are fractions."""

from dataclasses import dataclass
from typing import Literal

from sasoc_engine.model.findings import Finding, Period


@dataclass(frozen=True)
class Reach:
    """The planned week's share on time with some number of people."""

    label: Literal["today", "plan", "more", "unlimited"]
    workers: int | None  # None for any number
    attainment: float


@dataclass(frozen=True)
class Margin:
    """What one person more, or fewer, changes in the share on time of today's people."""

    one_more: float
    one_fewer: float | None  # None for a desk of one


@dataclass(frozen=True)
class EffortEnd:
    """The staffing at one end of an estimated effort's range."""

    end: Literal["low", "high"]
    effort_minutes: float
    workers: int
    cost: float
    exceeds_limits: bool = False  # the limits on workers allow too few


@dataclass(frozen=True)
class Backlog:
    """How the plan does when it starts from the requests that are open."""

    requests: int
    overdue: int
    internal: int  # these have no deadline
    queued: int  # the others wait on somebody else, or have been passed over
    attainment: float | None  # of the planned week's new requests
    work_hours: float = 0.0  # that the queued ones still need
    weeks_to_clear: float | None = 0.0  # from Monday; None if the plan never does
    extra_hours: float = 0.0  # that would clear it within the planned week
    breaks_targets: bool = False


@dataclass(frozen=True)
class Pooling:
    """The workers that the model needs while requests have owners, and with one shared queue."""

    owned: int
    pooled: int


@dataclass(frozen=True)
class StormRepeat:
    """The plan's share on time if a lone storm comes again: in its week, and in the next."""

    period: Period
    attainment: float
    week_after: float


@dataclass(frozen=True)
class Prospects:
    reach: tuple[Reach, ...] = ()
    margin: Margin | None = None
    effort_ends: tuple[EffortEnd, ...] = ()
    backlog: Backlog | None = None
    pooling: Pooling | None = None  # where it would free somebody
    storm: StormRepeat | None = None
    by_day: Finding | None = None  # what a headcount for each day would save
    training: Finding | None = None
