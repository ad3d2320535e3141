"""Reads a report back from the database: that of one run, or that of what stands."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

from duckdb import DuckDBPyConnection

from sasoc_flows.errors import InputError
from sasoc_flows.output.report.plan import Earlier, Outlook, Plan, Report, Tables
from sasoc_flows.output.report.rows import RejectedRow, Run, System
from sasoc_flows.store.reader import Source, rows_by_source, rows_of_run
from sasoc_flows.store.tables import runs
from sasoc_flows.store.tables.findings import Finding
from sasoc_flows.store.withdrawals import unknown_run

_T = TypeVar("_T", Tables, Outlook, Earlier)


class _Runs(NamedTuple):
    """Where a system's parts come from, as in the view `latest_runs`."""

    system: str
    plan: str
    attempt: str
    outlook: str | None


def newest_run_id(connection: DuckDBPyConnection) -> str:
    """The run that heads what stands, or else the last trial or withdrawn run."""
    query = """
        SELECT run_id FROM runs LEFT JOIN (
            SELECT run_id, count(workers) > 0 AS has_plan FROM latest_systems GROUP BY run_id
        ) USING (run_id)
        ORDER BY has_plan DESC NULLS LAST, CASE WHEN has_plan THEN week_start END DESC, started_at DESC,
            run_number DESC
        LIMIT 1
    """
    if found := connection.execute(query).fetchone():
        return str(found[0])
    raise InputError("There is no run to report on yet. `sasoc run` makes one.")


def read_standing(connection: DuckDBPyConnection) -> Report | None:
    """What stands for every system, under the heading of the newest run among them."""
    standing = _standing(connection)
    if not standing:
        return None
    [run] = rows_of_run(connection, Run, newest_run_id(connection))
    return _report(connection, run, standing, standing)


def read_report(connection: DuckDBPyConnection, run_id: str) -> Report:
    """A system for which the run made no plan shows its last one, except in a trial."""
    found = rows_of_run(connection, Run, run_id)
    if not found:
        raise unknown_run(connection, run_id)
    standing = _standing(connection)
    newest = {one.system: one for one in standing if one.attempt == run_id}
    shown = []
    for attempt in rows_of_run(connection, System, run_id):
        has_own = found[0].trial or attempt.status in ("ok", "unmet")
        plan = run_id if has_own else attempt.previous_run_id or run_id
        shown.append(newest.get(attempt.system, _Runs(attempt.system, plan, run_id, plan)))
    return _report(connection, found[0], shown, standing)


def _standing(connection: DuckDBPyConnection) -> list[_Runs]:
    """In the order of the last configuration."""
    query = """
        SELECT system, run_id, attempt_run_id, outlook_run_id FROM latest_runs LEFT JOIN (
            SELECT system, max(configured_systems.rowid) AS place
            FROM configured_systems JOIN runs USING (run_id) WHERE NOT trial GROUP BY system
        ) USING (system)
        ORDER BY place, system
    """
    return [_Runs(*row) for row in connection.execute(query).fetchall()]


def _report(connection: DuckDBPyConnection, run: Run, shown: list[_Runs], standing: list[_Runs]) -> Report:
    return Report(
        run=run,
        plans=_plans(connection, run, shown, {Source(one.plan, one.system) for one in standing}),
        superseded=not run.trial and not any(run.run_id in (one.plan, one.attempt) for one in standing),
        input_files=rows_of_run(connection, runs.InputFile, run.run_id),
        row_outcomes=rows_of_run(connection, runs.RowOutcome, run.run_id),
        other_systems=rows_of_run(connection, runs.OtherSystem, run.run_id),
        input_warnings=rows_of_run(connection, runs.InputWarning, run.run_id),
        rejected_rows=rows_of_run(connection, RejectedRow, run.run_id),
    )


def _plans(connection: DuckDBPyConnection, run: Run, shown: list[_Runs], stand: set[Source]) -> list[Plan]:
    systems = _read(connection, Tables, (Source(one.plan, one.system) for one in shown))
    outlooks = _read(connection, Outlook, (Source(one.outlook or "", one.system) for one in shown))
    before = (Source(one.system.previous_run_id or "", one.system.system) for one in systems)
    earlier = _read(connection, Earlier, before)
    attempts = rows_by_source(connection, System, (one.attempt for one in shown))
    findings = rows_by_source(connection, Finding, (run for one in shown for run in (one.plan, one.attempt)))
    return [
        Plan(
            **vars(tables),
            outlook=outlook,
            earlier=previous,
            attempt=attempts[Source(one.attempt, one.system)][0],
            # Why the attempt made no plan comes before the findings of the plan that still stands.
            findings=[
                finding
                for run_id in dict.fromkeys([one.attempt, one.plan])
                for finding in findings[Source(run_id, one.system)]
            ],
            stands=Source(one.plan, one.system) in stand,
            carried=one.plan != one.attempt or tables.system.week_start < run.week_start,
        )
        for one, tables, outlook, previous in zip(shown, systems, outlooks, earlier, strict=True)
    ]


def _read(connection: DuckDBPyConnection, group: type[_T], wanted: Iterable[Source]) -> list[_T]:
    """One query for each field, however many systems there are. The field's type says which rows it holds."""
    sources = list(wanted)
    found: list[dict[str, Any]] = [{} for _ in sources]
    for field in fields(group):
        kind: Any = next(iter(get_args(field.type)), field.type)  # X, of list[X], X | None or X
        rows = rows_by_source(connection, kind, (source.run_id for source in sources))
        is_list = get_origin(field.type) is list
        for values, source in zip(found, sources, strict=True):
            values[field.name] = rows[source] if is_list else next(iter(rows[source]), None)
    return [group(**values) for values in found]
