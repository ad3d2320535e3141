"""The report's own selections from the tables: their filters, their joins and the key that it needs."""

from datetime import date, datetime

from sasoc_flows.store.tables import evidence, last_plan, outlook, runs, systems
from sasoc_flows.store.tables.row import Row


class Run(runs.StoredRun, table="runs LEFT JOIN withdrawals USING (run_id)"):
    run_id: str
    withdrawn_at: datetime | None

    @property
    def file_name(self) -> str:
        """Of its report, without the suffix."""
        return f"{self.week_start}_{self.run_id}{'_trial' if self.trial else ''}"


class RunOfSystem(
    Row, table="systems JOIN runs USING (run_id) LEFT JOIN run_notes USING (run_id)", order_by="run_number"
):
    """How a system's plan came about."""

    as_of: date
    trial: bool
    volume_factor: float
    effort_factor: float
    note: str | None  # A run has one where a planner chose the staffing.


class RejectedRow(runs.RejectedRow, order_by="rowid LIMIT 10000"):
    """One of the first, as a broken log may have more than a sheet can hold."""


class System(systems.System):
    run_id: str
    week_start: date
    system: str


class Totals(systems.Totals):
    week_start: date


class JudgedSla(
    evidence.ScenarioSla,
    where="scenario = 'recommended' AND status <> 'no_demand'",
    order_by="status = 'met', attainment - target, customer, priority, measure",
):
    """One of the plan's that has demand, and so has estimates. The worst comes first."""

    attainment: float
    ci_low: float
    ci_high: float
    monthly_chance: float


class IdleSla(
    evidence.ScenarioSla,
    where="scenario = 'recommended' AND status = 'no_demand'",
    order_by="customer, priority, measure",
):
    """One of the plan's that has no demand."""


class CurrentShift(evidence.ScenarioShift, where="scenario = 'current'"):
    """A shift with today's people."""


class ReplayedSla(last_plan.ReplayedSla, order_by="on_time - target * requests, customer, priority, measure"):
    """The one that was furthest from its target comes first."""


class ScoredWeek(
    last_plan.ScoredWeek,
    table="""
        (SELECT run_id, system, week_start FROM systems) planned
        JOIN (SELECT * EXCLUDE (run_id, week_start) FROM latest_scorecard) USING (system)
    """,
    where="scored_week < week_start AND scored_week >= week_start - 7 * 27",
    order_by="scored_week",
):
    """The system's record, up to the planned week."""


class OutlookSummary(outlook.Summary):
    week_start: date


class PastWeek(outlook.HistoryWeek, where="requests IS NOT NULL"):
    requests: float


class Hire(outlook.SkillWeek, where="hires > 0"):
    hires: int
