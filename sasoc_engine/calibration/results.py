"""What the check against real outcomes and the calibration hand back. Shares are fractions."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.promise import Uncertainty

Trust = Literal["matches", "differs", "unchecked"]
Source = Literal["recorded", "estimated", "stated", "assumed"]


@dataclass(frozen=True)
class ValidatedQueue:
    queue: str
    requests: int
    real: float
    simulated: float


@dataclass(frozen=True)
class ValidatedWeek:
    """A past week's shares on time, of its requests with an SLA whose fate is known."""

    week_start: date
    requests: int
    real: float
    simulated: float  # by a model calibrated on the weeks before it
    baseline: float | None  # the real share of the four weeks before
    # From the forecast that could have been made before it, with the range of eight weeks in ten.
    promised: float | None = None
    promised_low: float | None = None
    promised_high: float | None = None
    # On the duty of the week before: its real requests, its promise, and the four weeks before it.
    fixed_replayed: float | None = None
    fixed_promised: float | None = None
    fixed_baseline: float | None = None
    queues: tuple[ValidatedQueue, ...] = ()  # none on a ladder


@dataclass(frozen=True)
class FairTest:
    """On rosters that were fixed beforehand: the mean differences from the replayed share of a week."""

    weeks: int
    promise_error: float
    promise_bias: float  # positive where it promised too much
    baseline_error: float


@dataclass(frozen=True)
class Validation:
    trust: Trust
    # The verdict comes first. Its likely causes follow where the model differs.
    findings: tuple[Finding, ...]
    weeks: tuple[ValidatedWeek, ...] = ()
    real: float | None = None  # pooled over the weeks
    simulated: float | None = None
    error: float | None = None  # the mean absolute difference from the real share
    baseline_error: float | None = None
    promise_error: float | None = None
    fixed_roster: FairTest | None = None

    def by_queue(self) -> list[ValidatedQueue]:
        """Over all the weeks."""
        weeks: dict[str, list[ValidatedQueue]] = {}
        for one in (one for week in self.weeks for one in week.queues):
            weeks.setdefault(one.queue, []).append(one)
        return [
            ValidatedQueue(
                queue,
                requests := sum(one.requests for one in own),
                sum(one.real * one.requests for one in own) / requests,
                sum(one.simulated * one.requests for one in own) / requests,
            )
            for queue, own in weeks.items()
        ]


@dataclass(frozen=True)
class Parameter:
    """One figure of the desk's behaviour, and where it comes from."""

    name: str  # such as patience_minutes, overhead_minutes, outside_wait_share or effort_minutes
    value: float
    source: Source
    low: float | None = None  # its range, where it has one
    high: float | None = None


@dataclass(frozen=True)
class TimeSpent:
    """Where the time from opening to resolution goes, as mean hours of a request."""

    queue_hours: float  # simulated, with today's people
    work_hours: float
    hold_hours: float  # recorded
    unexplained_hours: float  # estimated


@dataclass(frozen=True)
class OpenRequests:
    """The requests of one customer, priority and age that were open on the as-of date."""

    customer: str
    priority: str
    up_to_days: float  # their age
    requests: int
    overdue: int  # already past their deadline


@dataclass(frozen=True)
class Check:
    """What a system's real outcomes say before there is a plan. It holds no request and no person."""

    validation: Validation
    parameters: tuple[Parameter, ...] = ()
    current_is_estimated: bool = False  # the staffing that the plan is compared with comes from the log
    time_spent: TimeSpent | None = None
    open_requests: tuple[OpenRequests, ...] = ()
    uncertainty: Uncertainty = field(default_factory=Uncertainty)

    @property
    def trust(self) -> Trust:
        return self.validation.trust
