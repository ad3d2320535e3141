"""What a system's real outcomes add to its plan."""

from dataclasses import dataclass
from datetime import date

from sasoc_engine.week.promise.results import Cause
from sasoc_flows.output.report.rows.row import Row


@dataclass(frozen=True)
class Check(Row):
    """The columns of a system that was compared with real outcomes."""

    table = "systems"
    where = "real_attainment IS NOT NULL"

    real_attainment: float
    simulated_attainment: float
    validation_error: float | None
    baseline_error: float | None
    promise_error: float | None


@dataclass(frozen=True)
class ValidatedWeek(Row):
    table = "validation"
    order = "validated_week"

    validated_week: date
    requests: int
    real_attainment: float
    simulated_attainment: float
    baseline_attainment: float | None
    promised: float | None
    promised_low: float | None
    promised_high: float | None


@dataclass(frozen=True)
class ScoredWeek(Row):
    """The system's record, up to the planned week."""

    table = """
        (SELECT run_id, system, week_start FROM systems) planned
        JOIN (SELECT * EXCLUDE (run_id, week_start) FROM latest_scorecard) USING (system)
    """
    where = "scored_week < week_start AND scored_week >= week_start - 7 * 27"
    order = "scored_week"

    scored_week: date
    target: float
    promised: float
    promised_low: float | None
    promised_high: float | None
    replayed_attainment: float
    real_attainment: float | None
    cause: Cause
    volume_part: float
    effort_part: float
    people_part: float | None
    model_part: float | None


@dataclass(frozen=True)
class Parameter(Row):
    table = "desk_parameters"

    name: str
    value: float
    low: float | None
    high: float | None
    source: str
    message: str


@dataclass(frozen=True)
class TimeSpent(Row):
    table = "time_spent"

    queue_hours: float
    work_hours: float
    hold_hours: float
    unexplained_hours: float


@dataclass(frozen=True)
class Reach(Row):
    table = "reach"

    label: str
    workers: int | None
    attainment: float


@dataclass(frozen=True)
class EffortEnd(Row):
    table = "effort_ends"
    order = "effort_minutes"

    range_end: str
    effort_minutes: float
    workers: int
    cost: float


@dataclass(frozen=True)
class Backlog(Row):
    table = "backlogs"

    requests: int
    overdue: int
    work_hours: float
    attainment: float | None
    weeks_to_clear: float | None
    extra_hours: float
    message: str


@dataclass(frozen=True)
class OpenRequests(Row):
    table = "open_requests"

    priority: str
    age: str
    requests: int
    overdue: int
    internal: int | None


@dataclass(frozen=True)
class Finding(Row):
    table = "findings"
    order = "ordinal"

    kind: str
    severity: str
    message: str
    headline: str
    detail: str
    remedy: str
