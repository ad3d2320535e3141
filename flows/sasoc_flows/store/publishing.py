"""Publishes a weekly run."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from duckdb import DuckDBPyConnection

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.results import Evidence
from sasoc_engine.week.result import SystemResult
from sasoc_flows.store import database
from sasoc_flows.store.desks import FittedDesk, to_json
from sasoc_flows.store.outlooks import insert_outlook
from sasoc_flows.store.run import Run
from sasoc_flows.store.tables.demand import Desk, demand_rows
from sasoc_flows.store.tables.evidence import evidence_rows
from sasoc_flows.store.tables.findings import Advice, finding_rows
from sasoc_flows.store.tables.last_plan import replay_rows, scorecard_row
from sasoc_flows.store.tables.outcomes import check_rows, prospect_rows
from sasoc_flows.store.tables.row import Batches
from sasoc_flows.store.tables.rules import rule_rows
from sasoc_flows.store.tables.runs import run_rows
from sasoc_flows.store.tables.staffing import MondayCell, cell_rows, week_rows, workers_of
from sasoc_flows.store.tables.systems import check_row, forecast_row, system_row, totals_row
from sasoc_flows.store.writer import insert, keyed
from sasoc_flows.wording import messages, reason_of, warnings_of, worded

_NO_EVIDENCE = Evidence(reasons=(), binding=(), volumes=(), alternatives=(), current=None)


def publish(output_dir: Path, run: Run) -> Run:
    """Add a run to the database: all of it, or nothing. Returns it less any outlook that was not stored."""
    return database.write(output_dir, lambda connection: insert_run(connection, run))


def insert_run(connection: DuckDBPyConnection, run: Run) -> Run:
    """Add the whole run to a database whose schema is up to date. Returns the run as it is stored."""
    run = replace(run, systems=tuple(_with_stored_outlook(connection, run, one) for one in run.systems))
    rows = [keyed(run_rows(run, next_run_number(connection)), run_id=run.run_id)]
    for ordinal, result in enumerate(run.systems, start=1):
        name = result.system.name
        same_week_counts = run.trial or result.recommendation is None
        previous = previous_run_id(connection, name, run.week_start, same_week_counts)
        batches = _system_rows(run, result, ordinal, previous)
        rows.append(keyed(batches, run_id=run.run_id, week_start=run.week_start, system=name))
    insert(connection, *rows)
    return run


def plan_rows(result: SystemResult, demand: DemandModel | None) -> Batches:
    """The tables that follow from the rules and the staffing, whether a search or a planner chose it."""
    system = result.system
    recommendation = result.recommendation
    yield from rule_rows(system, recommendation.score if recommendation else None)
    if recommendation:
        evidence = result.evidence or _NO_EVIDENCE
        yield list(cell_rows(system, recommendation, evidence))
        yield from week_rows(system, recommendation.score.staffing, demand, result.intervals)
        yield from evidence_rows(system, recommendation, evidence)


def _system_rows(run: Run, result: SystemResult, ordinal: int, previous: str | None) -> Batches:
    system, fit, check = result.system, result.fit, result.check
    yield [system_row(result, ordinal, previous)]
    yield from plan_rows(result, fit.demand if fit else None)
    yield from finding_rows(worded(result.findings))
    yield [Advice(message=message) for message in messages(result.advice())]
    yield from prospect_rows(result.prospects)
    if result.recommendation:
        yield [totals_row(result, result.recommendation)]
    if result.monday and result.monday.score:
        yield [MondayCell.of(cell) for cell in workers_of(system, result.monday.score.staffing)]
    if fit:
        plan = result.recommendation.score if result.recommendation else None
        yield [forecast_row(fit)]
        yield from demand_rows(system, fit, plan, result.evidence.current if result.evidence else None)
    if check:
        yield [check_row(check.validation)]
        yield from check_rows(check, system.internal_customers)
    if desk := _fitted_desk(run, result):
        yield [Desk(desk=to_json(desk))]
    if result.scorecard:
        yield [scorecard_row(result.scorecard)]
    if result.last_week:
        yield from replay_rows(result.last_week)


def _fitted_desk(run: Run, result: SystemResult) -> FittedDesk | None:
    if not (result.fit and result.check):
        return None
    return FittedDesk(
        result.system,
        result.fit.demand,
        run.search.seed,
        result.check.trust,
        result.check.validation.real,
        (*run.intake.warnings, *warnings_of(result.fit.diagnostics)),
        result.check.uncertainty,
        result.step.least_hours if result.step else 0,
        dates=result.fit.dates,
        stated=result.fit.stated,
    )


def _with_stored_outlook(connection: DuckDBPyConnection, run: Run, result: SystemResult) -> SystemResult:
    """An outlook is stored whole or not at all, and its failure does not cost the week's plan."""
    if result.outlook is None:
        return result
    connection.begin()
    try:
        insert_outlook(connection, result.outlook, run.run_id, run.started_at, run.trial)
    except Exception as failure:
        connection.rollback()
        return replace(result, outlook=None, outlook_error=reason_of(failure))
    connection.commit()
    return result


def next_run_number(connection: DuckDBPyConnection) -> int:
    [(published,)] = connection.execute("SELECT coalesce(max(run_number), 0) FROM runs").fetchall()
    return int(published) + 1


def previous_run_id(
    connection: DuckDBPyConnection, system: str, week_start: date, same_week_counts: bool
) -> str | None:
    """The plan to compare with, or to fall back on. It is fixed now, so that later runs never alter it."""
    found = connection.execute(
        """
        SELECT run_id FROM weekly_systems
        WHERE system = $system AND (week_start < $week OR (week_start = $week AND $same_week_counts))
        ORDER BY week_start DESC LIMIT 1
        """,
        {"system": system, "week": week_start, "same_week_counts": same_week_counts},
    ).fetchall()
    return found[0][0] if found else None
