"""What was simulated to find a staffing and to defend it."""

from dataclasses import dataclass
from datetime import date

from sasoc_flows.output.report.rows.row import Row
from sasoc_flows.output.report.rows.systems import Terms


@dataclass(frozen=True)
class CustomerSla(Terms):
    customer: str


@dataclass(frozen=True)
class JudgedSla(CustomerSla):
    table = "slas"
    where = "status <> 'no_demand'"
    order = "status = 'met', attainment - target, customer, priority, measure"  # the worst first

    status: str
    attainment: float
    ci_low: float
    ci_high: float
    monthly_chance: float
    monthly_requests: float
    cause: str | None


@dataclass(frozen=True)
class IdleSla(CustomerSla):
    table = "slas"
    where = "status = 'no_demand'"
    order = "customer, priority, measure"


@dataclass(frozen=True)
class Scenario(Row):
    table = """
        scenarios LEFT JOIN (
            SELECT run_id, system, scenario, count(*) AS slas_close FROM scenario_slas
            WHERE status = 'unmet' AND attainment < target AND target <= ci_high GROUP BY ALL
        ) USING (run_id, system, scenario)
    """
    order = "volume_factor, cost, scenario"

    scenario: str
    kind: str
    volume_factor: float
    is_recommended_staffing: bool
    workers: int
    cost: float
    attainment: float | None
    slas_judged: int
    slas_missed: int
    slas_close: int | None  # those of the missed that sampling error could explain
    monthly_misses: float
    peak_occupancy: float | None
    abandoned: float | None
    holds: bool
    replications: int


@dataclass(frozen=True)
class ScenarioCell(Row):
    table = "scenario_staffing"

    scenario: str
    shift: str
    skill: str
    workers: int


@dataclass(frozen=True)
class CurrentShift(Row):
    table = "scenario_shifts"
    where = "scenario = 'current'"

    occupancy: float | None


@dataclass(frozen=True)
class Breach(Row):
    table = "scenario_breaches"

    scenario: str
    message: str


@dataclass(frozen=True)
class Binding(Row):
    table = "binding_constraints"

    message: str


@dataclass(frozen=True)
class SearchStep(Row):
    table = "search_steps"

    stage: str
    simulations: int
    cost: float
    shortfall: float | None


@dataclass(frozen=True)
class Replay(Row):
    table = "replays"

    replayed_week: date
    requests: int
    forecast_requests: float
    real_effort_share: float | None


@dataclass(frozen=True)
class ReplayedSla(CustomerSla):
    table = "replayed_slas"
    order = "on_time - target * requests, customer, priority, measure"

    replayed_week: date
    requests: int
    on_time: float
    replayed: float | None
    promised: float | None
