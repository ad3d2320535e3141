"""A stored run as the report sees it: a plan for each system."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sasoc_engine.decisions.outlook.budget import BudgetMonth, over_systems
from sasoc_engine.model.system import DAYS, FULL_TIME_HOURS, Staffing
from sasoc_flows.output.report import rows
from sasoc_flows.store.tables import (
    demand,
    evidence,
    last_plan,
    outcomes,
    outlook,
    rules,
    runs,
    staffing,
    systems,
)
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.text.formatting import customer_and_queue
from sasoc_flows.wording.budget import systems_in_total

_Kind = tuple[str, str]  # of SLA: a priority and a measure


@dataclass(frozen=True)
class Tables:
    """One system's rows of one run. Each field's type says which rows to read into it."""

    run: rows.RunOfSystem
    system: rows.System
    totals: rows.Totals | None
    forecast: systems.Forecast | None
    cells: list[staffing.Cell]
    monday_cells: list[staffing.MondayCell]
    days: list[staffing.Day]
    queues: list[staffing.Queue]
    intervals: list[staffing.Interval]
    timetable: list[staffing.PlannedBreak]
    shifts: list[rules.Shift]
    skills: list[rules.Skill]
    priorities: list[rules.Priority]
    configured_slas: list[rules.ConfiguredSla]
    calendars: list[rules.Calendar]
    limits: list[rules.Limit]
    customers: list[demand.Customer]
    efforts: list[demand.Effort]
    hours: list[demand.Hour]
    diagnostics: list[demand.Diagnostic]
    history_weeks: list[demand.HistoryWeek]
    slas: list[rows.JudgedSla]
    idle_slas: list[rows.IdleSla]
    scenarios: list[evidence.Scenario]
    scenario_cells: list[evidence.ScenarioCell]
    current_shifts: list[rows.CurrentShift]
    scenario_breaches: list[evidence.Breach]
    binding_constraints: list[evidence.Binding]
    search_steps: list[evidence.SearchStep]
    replay: last_plan.Replay | None
    replayed_slas: list[rows.ReplayedSla]
    check: systems.Check | None
    validated_weeks: list[outcomes.ValidatedWeek]
    scored_weeks: list[rows.ScoredWeek]
    parameters: list[outcomes.Parameter]
    time_spent: outcomes.TimeSpent | None
    reach: list[outcomes.Reach]
    effort_ends: list[outcomes.EffortEnd]
    backlog: outcomes.Backlog | None
    open_requests: list[outcomes.OpenRequests]


@dataclass(frozen=True)
class Outlook:
    """A system's outlook, which another run than its plan's may have made."""

    summary: rows.OutlookSummary | None
    weeks: list[outlook.Week]
    history: list[rows.PastWeek]
    months: list[outlook.Month]
    notes: list[outlook.Note]
    hires: list[rows.Hire]
    budget: list[outlook.Budgeted]

    @classmethod
    def none(cls) -> "Outlook":
        return cls(None, [], [], [], [], [], [])


@dataclass(frozen=True)
class Earlier:
    """The plan that stood before. For a trial, that is the published one."""

    system: rows.System | None
    totals: rows.Totals | None
    cells: list[staffing.Cell]
    configured_slas: list[rules.ConfiguredSla]


@dataclass(frozen=True)
class Plan(Tables):
    """What the report shows of one system."""

    outlook: Outlook
    earlier: Earlier
    attempt: rows.System  # It is another than `system` where a later run made no plan.
    findings: list[Finding]  # the gravest first
    stands: bool
    carried: bool  # from an earlier run, as none has renewed it

    @property
    def name(self) -> str:
        return self.system.system

    @property
    def is_trial(self) -> bool:
        return self.run.trial

    @property
    def note(self) -> str | None:
        """A plan has one where a planner chose its staffing."""
        return self.run.note

    @property
    def need(self) -> int:
        if self.totals is None:
            return 0
        return self.totals.workers if self.totals.needed_workers is None else self.totals.needed_workers

    @property
    def workers(self) -> Staffing:
        return np.array([cell.workers for cell in self.cells], np.int64).reshape(len(self.shifts), -1)

    @property
    def today(self) -> Staffing | None:
        workers = [cell.current_workers or 0 for cell in self.cells]
        return np.array(workers, np.int64).reshape(len(self.shifts), -1) if self.current else None

    @cached_property
    def on_monday(self) -> list[staffing.Workers]:
        """Who works on Monday. Today's people stay as they are on the word of a model that differs."""
        today = [staffing.Workers.of(cell, workers=cell.current_workers or 0) for cell in self.cells]
        if self.current and self.note is None and not self.is_trial:
            if self.rests_on_a_wrong_model or any(one.kind == "monday_uncovered" for one in self.findings):
                return today
            if self.monday_cells:
                return today if self.differs else list(self.monday_cells)
        return list(self.cells)

    @property
    def rests_on_a_wrong_model(self) -> bool:
        """Whether it is the model's own staffing, though the model differs from the real desk."""
        return self.differs and self.totals is not None and self.totals.model_workers == self.totals.workers

    @property
    def is_for_monday(self) -> bool:
        return [cell.workers for cell in self.on_monday] == [cell.workers for cell in self.cells]

    @property
    def moves_on_monday(self) -> bool:
        return [cell.workers for cell in self.on_monday] != [cell.current_workers for cell in self.cells]

    @property
    def part_time_places(self) -> int:
        """The weekly ones of at most half a contract."""
        half = (self.system.contract_hours or FULL_TIME_HOURS) / 2
        return sum(one.workers or 0 for one in self.shifts if one.weekly_hours <= half and not one.day)

    @property
    def days_apart(self) -> list[str]:
        """The days that have headcounts of their own."""
        return [day for day in DAYS if any(shift.day == day for shift in self.shifts)]

    @property
    def differs(self) -> bool:
        """Whether the model fails to reproduce what really happened."""
        return self.system.trust == "differs"

    @property
    def fte(self) -> float | None:
        """Full-time equivalents, absence included."""
        if self.totals is None:
            return None
        contract = self.system.contract_hours or FULL_TIME_HOURS
        return self.totals.paid_hours / (1 - self.system.shrinkage) / contract

    @property
    def recommended(self) -> evidence.Scenario | None:
        return next(iter(self.of_kind("recommended")), None)

    @property
    def current(self) -> evidence.Scenario | None:
        return next(iter(self.of_kind("current")), None)

    @property
    def target(self) -> float:
        """The mean of its SLAs' targets, by their requests."""
        requests = sum(sla.monthly_requests for sla in self.slas)
        return sum(sla.target * sla.monthly_requests for sla in self.slas) / max(requests, 1e-9)

    @cached_property
    def sla_matrix(self) -> tuple[list[_Kind], dict[str, dict[_Kind, rows.JudgedSla]]]:
        """The kinds of SLA that have demand, and each customer's SLAs by kind, the worst customer first."""
        customers: dict[str, dict[_Kind, rows.JudgedSla]] = defaultdict(dict)
        for sla in self.slas:
            customers[customer_and_queue(sla.customer, sla.queue)][sla.priority, sla.measure] = sla
        kinds = [(row.priority, measure) for row in self.priorities for measure in ("response", "resolution")]
        return [kind for kind in kinds if any(kind in slas for slas in customers.values())], customers

    def messages(self, severity: str) -> str:
        return " ".join(finding.message for finding in self.findings if finding.severity == severity)

    def of_kind(self, kind: str) -> list[evidence.Scenario]:
        return [scenario for scenario in self.scenarios if scenario.kind == kind]

    def breaches(self, scenario: str) -> list[str]:
        return [row.message for row in self.scenario_breaches if row.scenario == scenario]


@dataclass(frozen=True)
class Report:
    run: rows.Run
    plans: list[Plan]
    superseded: bool  # other runs have replaced all that this one planned
    input_files: list[runs.InputFile]
    row_outcomes: list[runs.RowOutcome]
    other_systems: list[runs.OtherSystem]
    input_warnings: list[runs.InputWarning]
    rejected_rows: list[rows.RejectedRow]

    @property
    def budgeted(self) -> list[Plan]:
        """The plans whose budgets add up. One from an earlier week covers other days."""
        plans = [plan for plan in self.plans if plan.outlook.budget]
        newest = max((plan.outlook.weeks[0].outlook_week for plan in plans), default=None)
        return [plan for plan in plans if plan.outlook.weeks[0].outlook_week == newest]

    @cached_property
    def total_budget(self) -> list[BudgetMonth]:
        """Empty unless several systems have a budget."""
        budgets = [plan.outlook.budget for plan in self.budgeted]
        return over_systems(budgets) if len(budgets) > 1 else []

    @property
    def total_budget_covers(self) -> str:
        included = [plan.name for plan in self.budgeted]
        return systems_in_total(included, [plan.name for plan in self.plans if plan.name not in included])
