"""A system: its rules, its forecast and its staffing."""

from dataclasses import dataclass
from datetime import date

from sasoc_flows.output.report.rows.row import Row


@dataclass(frozen=True)
class System(Row):
    """The columns that a system has even without a forecast or a staffing."""

    table = "systems"

    run_id: str
    week_start: date
    system: str
    status: str
    reason: str | None
    previous_run_id: str | None
    timezone: str
    policy: str
    swing_threshold: int
    max_occupancy: float
    monthly_confidence: float | None
    shrinkage: float
    open_hours: str | None
    min_on_duty: int
    max_workers: int | None
    max_abandoned: float | None
    contract_hours: float | None
    finish_at_shift_end: bool
    trust: str
    current_is_estimated: bool
    currency: str | None


@dataclass(frozen=True)
class Totals(Row):
    """The columns of a system that has a staffing."""

    table = "systems"
    where = "workers IS NOT NULL"

    week_start: date
    workers: int
    model_workers: int
    needed_workers: int | None
    basis: str
    people_to_employ: int
    paid_hours: float
    cost: float
    cost_floor: float | None
    attainment: float | None
    attainment_low: float | None
    attainment_high: float | None
    sasoc_workers: int
    sasoc_cost: float
    simulations: int


@dataclass(frozen=True)
class Forecast(Row):
    """The columns of a system whose demand was fitted."""

    table = "systems"
    where = "weekly_requests IS NOT NULL"

    weekly_requests: float
    work_hours: float
    effort_source: str | None
    assumed_work_share: float | None
    week_cv: float
    day_cv: float
    hour_cv: float


@dataclass(frozen=True)
class Cell(Row):
    table = "recommendations LEFT JOIN staffing_changes USING (run_id, system, shift, skill, workers)"
    order = "recommendations.rowid"

    shift: str
    skill: str
    workers: int
    cost: float
    current_workers: int | None
    previous_workers: int | None
    one_fewer_breaks: bool | None
    one_fewer: str | None


@dataclass(frozen=True)
class MondayCell(Row):
    table = "monday_staffing"

    shift: str
    skill: str
    workers: int


@dataclass(frozen=True)
class DroppedCell(Row):
    """One that the previous plan staffed, and whose shift or skill is no longer configured."""

    table = "staffing_changes ANTI JOIN recommendations USING (run_id, system, shift, skill)"
    where = "previous_workers > 0"
    order = "shift, skill"

    shift: str
    skill: str
    previous_workers: int


@dataclass(frozen=True)
class Shift(Row):
    table = "shifts"

    shift: str
    times: str
    weekly_hours: float
    cost_factor: float
    workers: int | None
    occupancy: float | None
    breaks: str | None


@dataclass(frozen=True)
class Skill(Row):
    table = "skills"

    skill: str
    skill_cost: float
    workers: int | None
    people_to_employ: int | None


@dataclass(frozen=True)
class Priority(Row):
    table = "priorities"

    priority: str
    preempts: bool


@dataclass(frozen=True)
class Terms(Row):
    """What an SLA asks, in each table that has SLAs."""

    priority: str
    measure: str
    target: float
    within_minutes: float
    clock: str | None


@dataclass(frozen=True)
class ConfiguredSla(Terms):
    table = "sla_terms"

    only_customer: str | None
    pause_on_hold: bool
    min_day: float | None
    min_hour: float | None


@dataclass(frozen=True)
class Calendar(Row):
    table = "calendars"

    calendar: str
    times: str
    timezone: str
    holidays: list[date]


@dataclass(frozen=True)
class Limit(Row):
    table = "limits"

    shift: str
    skill: str
    min_workers: int
    max_workers: int | None


@dataclass(frozen=True)
class Customer(Row):
    table = "customers"

    customer: str
    internal: bool


@dataclass(frozen=True)
class Effort(Row):
    table = "service_times"

    priority: str
    complexity: str
    mean_minutes: float
    observations: int
    source: str


@dataclass(frozen=True)
class Hour(Row):
    table = "hourly_load"

    hour_of_week: int
    requests: float
    observed_requests: float | None
    work_hours: float
    on_duty: float | None
    current_on_duty: float | None


@dataclass(frozen=True)
class HistoryWeek(Row):
    table = "history_weeks"

    history_week: date
    requests: int
    observed_share: float
