"""Publishes a staffing that a planner chose. It is a run of its own, on another run's forecast and check."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple, TypeVar, get_args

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
# These follow from the need, and so last while the desk is the same.
_OF_THE_NEED = outcomes.Backlog, outcomes.Reach, outcomes.EffortEnd

# A finding lasts unless it describes the staffing that is replaced.
ABOUT_THE_STAFFING = {
    *("attainment", "unchecked_gain", "closed_hours", "unanswered_hours", "could_close", "floors_decide"),
    *("monthly_risk", "volume_risk", "left_to_save", "nine_in_ten", "never_nine_in_ten", "storm_repeat"),
    *("monday", "monday_uncovered", "step", "large_move", "people_to_employ", "by_day_would_save"),
    *("previous_fails", "previous_staffing", "nothing_feasible", "chosen_falls_short", "beyond_evidence"),
    *("backlog_breaks_targets", "week_falls_short", "training_would_help", "queue_left_behind"),
}
# These do not hold for another volume, effort or target either.
_ABOUT_THE_NEED = {
    *("unmet", "people_lacking", "not_hired", "held", "not_cut", "unchecked_step", "more_work", "backlog"),
    *("current_falls_short", "today_under_real", "today_over_real", "more_people", "hiring_cannot_help"),
    *("effort_range", "pooling_would_free", "todays_people"),
}


class Need(NamedTuple):
    workers: int
    model_workers: int


@dataclass(frozen=True, eq=False)
class Chosen:
    """A planner's staffing, with all that a stored run has."""

    desk: FittedDesk  # It has the planner's targets, volume and effort.
    volume_factor: float
    effort_factor: float
    need: Need | None  # It is None where the desk is as planned, and so has the need that it had.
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
    said = [*worded(chosen.findings), *_lasting_findings(base, chosen)]
    said.sort(key=lambda one: get_args(Severity).index(one.severity))

    [system] = base.rows(systems.System)
    system = replace(
        system,
        status=result.status,
        reason=status_reason(result),
        previous_run_id=previous,
        seconds=0,
        needs_attention=any(one.severity == "attention" for one in said),
    )
    [planned] = base.rows(systems.Totals)
    totals = systems.totals_row(result, result.recommendation)
    need = chosen.need or Need(planned.needed_workers or planned.workers, planned.model_workers)
    is_as_safe = totals.paid_hours >= planned.paid_hours and chosen.need is None
    basis = planned.basis if is_as_safe else "model"
    yield [system]
    yield [replace(totals, needed_workers=need.workers, model_workers=need.model_workers, basis=basis)]
    yield from plan_rows(result, chosen.desk.demand)
    yield from findings.finding_rows(said)
    yield [demand.Desk(desk=to_json(chosen.desk))]
    yield from (base.rows(kind) for kind in _OF_THE_DESK)
    yield from (base.rows(kind) for kind in _OF_THE_NEED if chosen.need is None)
    on_duty = demand.on_duty(result.system, result.recommendation.score.staffing)
    yield from _scaled_demand(base, chosen.volume_factor, chosen.effort_factor, on_duty.tolist())


def _lasting_findings(base: _Base, chosen: Chosen) -> list[Worded]:
    void = ABOUT_THE_STAFFING | (_ABOUT_THE_NEED if chosen.need else set())
    void |= {finding.kind for finding in chosen.findings}
    return [one for one in base.rows(findings.Finding) if one.kind not in void]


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
