"""Reads one run back from the database."""

import tomllib
from dataclasses import fields, replace
from typing import Any, get_args, get_origin

from duckdb import DuckDBPyConnection

from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Plan, Report, Tables
from sasoc_flows.output.report.rows import RejectedRow, Run, System, Totals
from sasoc_flows.store.reader import Source, rows_by_source, rows_of_run
from sasoc_flows.store.tables import runs
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.store.withdrawals import unknown_run


def latest_run_id(connection: DuckDBPyConnection) -> str | None:
    """The run that latest.* shows. One without a plan is the latest only while no plan stands."""
    query = """
        SELECT run_id FROM runs ANTI JOIN withdrawals USING (run_id) WHERE NOT trial
        ORDER BY CASE WHEN run_id IN (SELECT run_id FROM latest_systems WHERE workers IS NOT NULL)
            THEN week_start END DESC NULLS LAST, started_at DESC, run_number DESC
        LIMIT 1
    """
    return next(iter(_texts(connection, query)), None)


def newest_run_id(connection: DuckDBPyConnection) -> str:
    """The latest, or else the last trial or withdrawn run."""
    found = latest_run_id(connection) or next(
        iter(_texts(connection, "SELECT run_id FROM runs ORDER BY run_number DESC")), None
    )
    if not found:
        raise InputError("There is no run to report on yet. `sasoc run` makes one.")
    return found


def read_report(connection: DuckDBPyConnection, run_id: str, *, as_latest: bool = False) -> Report:
    """`as_latest` adds the later attempts that made no plan, which a reader of the latest must know of."""
    found = rows_of_run(connection, Run, run_id)
    if not found:
        raise unknown_run(connection, run_id)
    run = found[0]
    attempts = {attempt.system: attempt for attempt in rows_of_run(connection, System, run_id)}
    newest_for = "SELECT system FROM latest_systems WHERE ? IN (run_id, attempt_run_id)"
    return Report(
        run=run,
        plans=_plans(connection, run, attempts | (_failed_attempts(connection) if as_latest else {})),
        superseded=not run.trial and not _texts(connection, newest_for, run_id),
        input_files=rows_of_run(connection, runs.InputFile, run_id),
        row_outcomes=rows_of_run(connection, runs.RowOutcome, run_id),
        other_systems=rows_of_run(connection, runs.OtherSystem, run_id),
        input_warnings=rows_of_run(connection, runs.InputWarning, run_id),
        rejected_rows=rows_of_run(connection, RejectedRow, run_id),
    )


def has_other_failures(connection: DuckDBPyConnection, run_id: str | None) -> bool:
    return any(attempt.run_id != run_id for attempt in _failed_attempts(connection).values())


def _failed_attempts(connection: DuckDBPyConnection) -> dict[str, System]:
    """Each system's newest attempt, where it made no plan. It falls back on the plan that stands now."""
    query = """
        SELECT attempt_run_id, system, CASE WHEN stale THEN run_id END FROM latest_systems
        WHERE attempt_status NOT IN ('ok', 'unmet')
    """
    failed = connection.execute(query).fetchall()
    rows = rows_by_source(connection, System, [run_id for run_id, _, _ in failed])
    return {
        name: replace(rows[Source(run_id, name)][0], previous_run_id=standing)
        for run_id, name, standing in failed
    }


def _plans(connection: DuckDBPyConnection, run: Run, attempts: dict[str, System]) -> list[Plan]:
    shown = {name: _shown_run(run, attempt) for name, attempt in attempts.items()}
    if not run.trial:
        for source in _standing_plans(connection, run):
            shown.setdefault(source.system, source.run_id)

    systems = _read_tables(connection, [Source(run_id, name) for name, run_id in shown.items()])
    earlier = [tables.system.previous_run_id for tables in systems]
    totals = rows_by_source(connection, Totals, [run_id for run_id in earlier if run_id])
    findings = rows_by_source(
        connection, Finding, [*(one.run_id for one in attempts.values()), *shown.values()]
    )
    plans = []
    for tables, previous_run_id in zip(systems, earlier, strict=True):
        name = tables.system.system
        attempt = attempts.get(name)
        previous = totals[Source(previous_run_id, name)][0] if previous_run_id else None
        # Why the attempt made no plan comes before the findings of the plan that still stands.
        runs_shown = dict.fromkeys([(attempt or tables.system).run_id, tables.system.run_id])
        own = [finding for run_id in runs_shown for finding in findings[Source(run_id, name)]]
        plans.append(Plan(**vars(tables), attempt=attempt, previous=previous, findings=own))
    return plans


def _shown_run(run: Run, attempt: System) -> str:
    """A system without a new plan shows its last one, except in a trial."""
    if run.trial or attempt.status in ("ok", "unmet"):
        return attempt.run_id
    return attempt.previous_run_id or attempt.run_id


def _standing_plans(connection: DuckDBPyConnection, run: Run) -> list[Source]:
    """The plans of all the systems that the run's configuration names, whether or not it ran them."""
    try:
        configured = tomllib.loads(run.configuration).get("systems", {})
    except tomllib.TOMLDecodeError:
        return []
    query = """
        SELECT run_id, system FROM weekly_systems WHERE week_start <= ?
        QUALIFY week_start = max(week_start) OVER (PARTITION BY system) ORDER BY system
    """
    standing = connection.execute(query, [run.week_start]).fetchall()
    return [Source(run_id, system) for run_id, system in standing if system in configured]


def _read_tables(connection: DuckDBPyConnection, sources: list[Source]) -> list[Tables]:
    """One query for each field, however many systems there are."""
    run_ids = [source.run_id for source in sources]
    found: dict[Source, dict[str, Any]] = {source: {} for source in sources}
    for field in fields(Tables):
        kind: Any = next(iter(get_args(field.type)), field.type)  # X, of list[X], X | None or X
        rows = rows_by_source(connection, kind, run_ids)
        for source in sources:
            is_list = get_origin(field.type) is list
            found[source][field.name] = rows[source] if is_list else next(iter(rows[source]), None)
    return [Tables(**values) for values in found.values()]


def _texts(connection: DuckDBPyConnection, query: str, *parameters: object) -> list[str]:
    return [text for (text,) in connection.execute(query, parameters).fetchall()]
