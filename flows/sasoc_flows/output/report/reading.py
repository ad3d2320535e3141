"""Reads one run back from the database."""

import tomllib
from collections import defaultdict
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from duckdb import DuckDBPyConnection

from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Plan, Report, Tables
from sasoc_flows.output.report.rows import runs
from sasoc_flows.output.report.rows.outcomes import Finding
from sasoc_flows.output.report.rows.row import Row
from sasoc_flows.output.report.rows.systems import System, Totals
from sasoc_flows.store.withdrawals import unknown_run

_R = TypeVar("_R", bound=Row)


class _Source(NamedTuple):
    run_id: str
    system: str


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

    def of_run(kind: type[_R]) -> list[_R]:
        return [row for _, row in _select(connection, kind, [run_id], key="run_id")]

    found = of_run(runs.Run)
    if not found:
        raise unknown_run(connection, run_id)
    run = found[0]
    attempts = {attempt.system: attempt for attempt in of_run(System)}
    newest_for = "SELECT system FROM latest_systems WHERE ? IN (run_id, attempt_run_id)"
    return Report(
        run=run,
        plans=_plans(connection, run, attempts | (_failed_attempts(connection) if as_latest else {})),
        superseded=not run.trial and not _texts(connection, newest_for, run_id),
        input_files=of_run(runs.InputFile),
        row_outcomes=of_run(runs.RowOutcome),
        other_systems=of_run(runs.OtherSystem),
        input_warnings=of_run(runs.InputWarning),
        rejected_rows=of_run(runs.RejectedRow),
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
    rows = _by_source(connection, System, [run_id for run_id, _, _ in failed])
    return {
        name: replace(rows[_Source(run_id, name)][0], previous_run_id=standing)
        for run_id, name, standing in failed
    }


def _plans(connection: DuckDBPyConnection, run: runs.Run, attempts: dict[str, System]) -> list[Plan]:
    shown = {name: _shown_run(run, attempt) for name, attempt in attempts.items()}
    if not run.trial:
        for source in _standing_plans(connection, run):
            shown.setdefault(source.system, source.run_id)

    systems = _read_tables(connection, [_Source(run_id, name) for name, run_id in shown.items()])
    earlier = [tables.system.previous_run_id for tables in systems]
    totals = _by_source(connection, Totals, [run_id for run_id in earlier if run_id])
    findings = _by_source(connection, Finding, [*(one.run_id for one in attempts.values()), *shown.values()])
    plans = []
    for tables, previous_run_id in zip(systems, earlier, strict=True):
        name = tables.system.system
        attempt = attempts.get(name)
        previous = totals[_Source(previous_run_id, name)][0] if previous_run_id else None
        # Why the attempt made no plan comes before the findings of the plan that still stands.
        runs_shown = dict.fromkeys([(attempt or tables.system).run_id, tables.system.run_id])
        own = [finding for run_id in runs_shown for finding in findings[_Source(run_id, name)]]
        plans.append(Plan(**vars(tables), attempt=attempt, previous=previous, findings=own))
    return plans


def _shown_run(run: runs.Run, attempt: System) -> str:
    """A system without a new plan shows its last one, except in a trial."""
    if run.trial or attempt.status in ("ok", "unmet"):
        return attempt.run_id
    return attempt.previous_run_id or attempt.run_id


def _standing_plans(connection: DuckDBPyConnection, run: runs.Run) -> list[_Source]:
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
    return [_Source(run_id, system) for run_id, system in standing if system in configured]


def _read_tables(connection: DuckDBPyConnection, sources: list[_Source]) -> list[Tables]:
    """One query for each field, however many systems there are."""
    run_ids = [source.run_id for source in sources]
    found: dict[_Source, dict[str, Any]] = {source: {} for source in sources}
    for field in fields(Tables):
        kind: Any = next(iter(get_args(field.type)), field.type)  # X, of list[X], X | None or X
        rows = _by_source(connection, kind, run_ids)
        for source in sources:
            is_list = get_origin(field.type) is list
            found[source][field.name] = rows[source] if is_list else next(iter(rows[source]), None)
    return [Tables(**values) for values in found.values()]


def _by_source(connection: DuckDBPyConnection, kind: type[_R], run_ids: list[str]) -> dict[_Source, list[_R]]:
    grouped: dict[_Source, list[_R]] = defaultdict(list)
    for key, row in _select(connection, kind, run_ids, key="[run_id, system]"):
        grouped[_Source(*key)].append(row)
    return grouped


def _select(
    connection: DuckDBPyConnection, kind: type[_R], run_ids: list[str], key: str
) -> list[tuple[Any, _R]]:
    """The rows of some runs, each after the value of the SQL expression `key`."""
    columns = [field.name for field in fields(kind)]
    distinct = sorted(set(run_ids))
    query = f"""
        SELECT {key}, "{'", "'.join(columns)}" FROM {kind.table}
        WHERE run_id IN ({", ".join("?" * len(distinct)) or "NULL"}) AND ({kind.where})
        ORDER BY {kind.order}
    """
    found = connection.execute(query, distinct).fetchall()
    return [(first, kind(*values)) for first, *values in found]


def _texts(connection: DuckDBPyConnection, query: str, *parameters: object) -> list[str]:
    return [text for (text,) in connection.execute(query, parameters).fetchall()]
