"""Publishes a weekly run."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from datetime import UTC, date, datetime
from functools import partial
from itertools import chain
from pathlib import Path

import pandas as pd
from duckdb import DuckDBPyConnection

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.week.result import SystemResult
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.store import database
from sasoc_flows.store.desks import FittedDesk, to_json
from sasoc_flows.store.outlook_rows import outlook_rows
from sasoc_flows.store.run import Run
from sasoc_flows.store.system_rows import system_rows
from sasoc_flows.store.tables import Tables, sentences
from sasoc_flows.wording import reason_of, warnings_of


def publish(output_dir: Path, run: Run) -> Run:
    """Add a run to the database: all of it, or nothing. Returns it less any outlook that was not stored."""
    return database.write(output_dir, lambda connection: insert_run(connection, run))


def insert_run(connection: DuckDBPyConnection, run: Run) -> Run:
    """Add the whole run to a database whose schema is up to date. Returns the run as it is stored."""
    run = replace(run, systems=tuple(_with_stored_outlook(connection, run, one) for one in run.systems))
    tables: dict[str, list[pd.DataFrame]] = {}
    gather = partial(gather_frames, tables)
    gather(_run_rows(connection, run), run_id=run.run_id)
    gather(_intake_rows(run.intake), run_id=run.run_id)
    for ordinal, result in enumerate(run.systems, start=1):
        same_week_counts = run.trial or result.recommendation is None
        parts = system_rows(
            result, ordinal, previous_run_id(connection, result.system.name, run.week_start, same_week_counts)
        )
        parts = chain(parts, _desk_rows(run, result))
        gather(parts, run_id=run.run_id, week_start=run.week_start, system=result.system.name)
    insert_tables(connection, tables)
    return run


def gather_frames(tables: dict[str, list[pd.DataFrame]], parts: Tables, **key: object) -> None:
    for table, rows in parts:
        if len(rows):
            # As objects, so that a None among whole numbers does not turn them into floats.
            frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows, dtype=object)
            tables.setdefault(table, []).append(frame.assign(**key))  # type: ignore[arg-type]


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


def insert_outlook(
    connection: DuckDBPyConnection, outlook: Outlook, run_id: str, made_at: datetime, trial: bool
) -> None:
    key = {"run_id": run_id, "week_start": outlook.forecast.week_start, "system": outlook.system.name}
    tables: dict[str, list[pd.DataFrame]] = {}
    gather_frames(tables, outlook_rows(outlook, made_at, trial), **key)
    insert_tables(connection, tables)


def insert_tables(connection: DuckDBPyConnection, tables: Mapping[str, Sequence[pd.DataFrame]]) -> None:
    """Add the frames to the tables that they are listed under, matching columns by name."""
    # DuckDB guesses an object column's type from a sample, and a sparse column would fool it.
    connection.execute("SET pandas_analyze_sample = 1000000000")
    for table, frames in tables.items():
        connection.register("new_rows", pd.concat(frames, ignore_index=True))
        connection.execute(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")
        connection.unregister("new_rows")


def _run_rows(connection: DuckDBPyConnection, run: Run) -> Tables:
    [(published,)] = connection.execute("SELECT coalesce(max(run_number), 0) FROM runs").fetchall()
    statuses = {result.status for result in run.systems}
    row = {
        "week_start": run.week_start,
        "run_number": published + 1,
        "as_of": run.as_of,
        "started_at": in_utc(run.started_at),
        "finished_at": in_utc(run.finished_at),
        "status": next((status for status in ("failed", "unmet", "ok") if status in statuses), "skipped"),
        "trial": run.trial,
        "volume_factor": run.volume_factor,
        "effort_factor": run.effort_factor,
        "seed": run.search.seed,
        "algorithm": run.search.algorithm,
        "objective": run.search.objective,
        "search_settings": json.dumps(asdict(run.search)),
        "version": run.version,
        "configuration": run.configuration,
        "configuration_sha256": _sha256(run.configuration),
        "input_sha256": _sha256(" ".join(sorted(file.sha256 for file in run.intake.files))),
    }
    yield "runs", [row]
    yield "configured_systems", [{"system": name} for name in run.configured]


def _intake_rows(intake: Intake) -> Tables:
    yield "input_files", [{"file": f.file, "sha256": f.sha256, "row_count": f.rows} for f in intake.files]
    yield "row_outcomes", [{"outcome": outcome, "row_count": n} for outcome, n in intake.rows.items()]
    yield "other_systems", [{"system": name, "requests": n} for name, n in intake.other_systems.items()]
    yield "rejected_rows", intake.rejected.filter(["file", "line", "reason"])
    yield "input_warnings", sentences(intake.warnings)


def _desk_rows(run: Run, result: SystemResult) -> Tables:
    if (fit := result.fit) and (check := result.check):
        real = check.validation.real
        warnings = (*run.intake.warnings, *warnings_of(fit.diagnostics))
        least_hours = result.step.least_hours if result.step else 0
        desk = FittedDesk(
            result.system,
            fit.demand,
            run.search.seed,
            check.trust,
            real,
            warnings,
            check.uncertainty,
            least_hours,
        )
        yield "desks", [{"desk": to_json(desk)}]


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


def in_utc(moment: datetime) -> datetime:
    # Stored without a zone: Python clients cannot read a TIMESTAMPTZ unless they happen to have pytz.
    return moment.astimezone(UTC).replace(tzinfo=None)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
