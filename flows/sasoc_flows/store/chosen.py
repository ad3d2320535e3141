"""Publishes a staffing that a planner chose. It is a run of its own, on another run's forecast and check."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar, get_args

from duckdb import DuckDBPyConnection

from sasoc_engine.model.findings import Finding, Severity
from sasoc_engine.week.result import SystemResult
from sasoc_flows.errors import InputError
from sasoc_flows.store import database
from sasoc_flows.store.desks import FittedDesk, to_json
from sasoc_flows.store.publishing import next_run_number, plan_rows, previous_run_id
from sasoc_flows.store.reader import Source, rows_by_source, rows_of_run
from sasoc_flows.store.run import new_run_id
from sasoc_flows.store.tables import demand, findings, last_plan, outcomes, runs, systems
from sasoc_flows.store.tables.row import Batches, Row
from sasoc_flows.store.writer import insert, keyed
from sasoc_flows.wording import Worded, status_reason, worded

_R = TypeVar("_R", bound=Row)

# These rows are the same for any staffing, volume and effort.
_OF_THE_LOGS = runs.InputFile, runs.RowOutcome, runs.OtherSystem, runs.RejectedRow, runs.InputWarning
_OF_THE_DESK = (
    *(demand.ComplexityShare, demand.HistoryWeek, demand.Diagnostic),
    *(systems.Check, outcomes.ValidatedWeek, outcomes.ValidationNote),
    *(outcomes.Parameter, outcomes.TimeSpent, outcomes.OpenRequests),
    *(last_plan.ScoredWeek, last_plan.Replay, last_plan.ReplayedSla),
)
# Findings of these kinds judge the model or an earlier plan, so they hold for any staffing.
LASTING_KINDS = {
    *("replayed", "differs", "unchecked", "check_cannot_fail"),
    *("not_calibrated", "stated_behaviour", "unsteady_desk", "model_leans"),
    *("duty_as_stated", "work_outside_shifts", "abandonment_not_modelled"),
    *("scorecard", "last_plan"),
}
# What needs attention lasts too, unless it is about the staffing that is replaced.
_ABOUT_THE_STAFFING = {
    *("unmet", "not_hired", "step_back"),
    *("people_lacking", "chosen_falls_short", "beyond_evidence"),
}


@dataclass(frozen=True, eq=False)
class Chosen:
    """A planner's staffing, with all that a stored run has."""

    desk: FittedDesk  # It has the planner's targets, volume and effort.
    volume_factor: float
    effort_factor: float
    changes_the_desk: bool
    result: SystemResult  # It has no fit and no check, as those of the other run stand.
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class _Base:
    """The stored plan that the planner started from."""

    connection: DuckDBPyConnection
    source: Source

    def rows(self, kind: type[_R]) -> list[_R]:
        return rows_by_source(self.connection, kind, [self.source.run_id])[self.source]


def store_chosen(output_dir: Path, based_on: str, chosen: Chosen, note: str, *, trial: bool) -> str:
    """Returns the new run's id. A plan can take the place only of the one that stands."""
    now = datetime.now(UTC)
    run_id = new_run_id(now)
    name = chosen.desk.system.name

    def insert_chosen(connection: DuckDBPyConnection) -> None:
        standing = connection.execute("SELECT run_id FROM latest_systems WHERE system = ?", [name]).fetchall()
        if not trial and standing != [(based_on,)]:
            raise InputError(
                f"Another plan of {name} stands by now, so nothing was published. "
                "Open that one, and try again."
            )
        [before] = rows_of_run(connection, runs.StoredRun, based_on)
        run = replace(
            before,
            run_number=next_run_number(connection),
            started_at=runs.in_utc(now),
            finished_at=runs.in_utc(now),
            status=chosen.result.status,
            trial=trial,
            volume_factor=before.volume_factor * chosen.volume_factor,
            effort_factor=before.effort_factor * chosen.effort_factor,
            version=version("sasoc"),
        )
        logs = [rows_of_run(connection, kind, based_on) for kind in _OF_THE_LOGS]
        previous = previous_run_id(connection, name, run.week_start, same_week_counts=True)
        of_system = _system_rows(_Base(connection, Source(based_on, name)), chosen, previous)
        insert(
            connection,
            keyed([[run], [runs.RunNote(based_on=based_on, note=note)], *logs], run_id=run_id),
            keyed(of_system, run_id=run_id, week_start=run.week_start, system=name),
        )

    database.write(output_dir, insert_chosen)
    return run_id


def _system_rows(base: _Base, chosen: Chosen, previous: str | None) -> Batches:
    result = chosen.result
    assert result.recommendation, "a chosen staffing is its result's recommendation"
    said = [*worded(chosen.findings), *_lasting_findings(base)]
    said.sort(key=lambda one: get_args(Severity).index(one.severity))

    [system] = base.rows(systems.System)
    system = replace(
        system,
        ordinal=1,
        status=result.status,
        reason=status_reason(result),
        previous_run_id=previous,
        seconds=0,
        needs_attention=any(one.severity == "attention" for one in said),
    )
    [planned] = base.rows(systems.Totals)
    totals = systems.totals_row(result, result.recommendation)
    is_as_safe = totals.paid_hours >= planned.paid_hours and not chosen.changes_the_desk
    yield [system]
    yield [
        replace(totals, model_workers=planned.model_workers, basis=planned.basis if is_as_safe else "model")
    ]
    yield from plan_rows(result, chosen.desk.demand)
    yield from findings.finding_rows(said)
    yield [demand.Desk(desk=to_json(chosen.desk))]
    yield from (base.rows(kind) for kind in _OF_THE_DESK)
    on_duty = demand.on_duty(result.system, result.recommendation.score.staffing)
    yield from _scaled_demand(base, chosen.volume_factor, chosen.effort_factor, on_duty.tolist())


def _lasting_findings(base: _Base) -> list[Worded]:
    kinds = LASTING_KINDS | {of_the_fit.name for of_the_fit in base.rows(demand.Diagnostic)}
    return [
        one
        for one in base.rows(findings.Finding)
        if one.kind in kinds or (one.severity == "attention" and one.kind not in _ABOUT_THE_STAFFING)
    ]


def _scaled_demand(base: _Base, volume: float, effort: float, on_duty: list[float]) -> Batches:
    yield [
        replace(
            row, weekly_requests=row.weekly_requests * volume, work_hours=row.work_hours * volume * effort
        )
        for row in base.rows(systems.Forecast)
    ]
    yield [replace(row, rate=row.rate * volume) for row in base.rows(demand.ArrivalRate)]
    yield [replace(row, weekly_requests=row.weekly_requests * volume) for row in base.rows(demand.Customer)]
    yield [
        replace(
            row,
            requests=row.requests * volume,
            work_hours=row.work_hours * volume * effort,
            on_duty=on_duty[row.hour_of_week],
        )
        for row in base.rows(demand.Hour)
    ]
    yield [
        replace(
            row,
            mu=row.mu + math.log(effort),
            cap_minutes=row.cap_minutes and row.cap_minutes * effort,
            mean_minutes=row.mean_minutes * effort,
            weekly_requests=row.weekly_requests * volume,
        )
        for row in base.rows(demand.Effort)
    ]
