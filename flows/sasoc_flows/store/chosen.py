"""Stores a staffing that a planner chose. It is a run of its own, on another run's forecast and check."""

from dataclasses import asdict, replace
from datetime import UTC, date, datetime
from importlib.metadata import version
from pathlib import Path
from typing import get_args

import pandas as pd
from duckdb import DuckDBPyConnection

from sasoc_engine.model.findings import Severity
from sasoc_flows.answers.scenario import Chosen
from sasoc_flows.errors import InputError
from sasoc_flows.store import database
from sasoc_flows.store.desks import to_json
from sasoc_flows.store.publishing import gather_frames, in_utc, insert_tables, previous_run_id
from sasoc_flows.store.run import new_run_id
from sasoc_flows.store.system_rows import staffing_rows, week_rows
from sasoc_flows.store.tables import Row, Tables, fields, numbered
from sasoc_flows.wording import Worded, worded
from sasoc_flows.wording.constraints import of_breach

_OF_THE_LOGS = ("runs", "input_files", "row_outcomes", "other_systems", "rejected_rows", "input_warnings")
_OF_THE_DESK = (
    *("systems", "arrival_rates", "complexity_mix", "service_times", "customers", "history_weeks"),
    *("diagnostics", "hourly_load", "validation", "validation_notes", "desk_parameters", "time_spent"),
    *("open_requests", "scorecard", "replays", "replayed_slas"),
)
# What a factor on the volume, $v, or on the effort, $e, changes.
_SCALED = {
    "runs": "volume_factor = volume_factor * $v, effort_factor = effort_factor * $e",
    "systems": "weekly_requests = weekly_requests * $v, work_hours = work_hours * $v * $e",
    "hourly_load": "requests = requests * $v, work_hours = work_hours * $v * $e",
    "arrival_rates": "rate = rate * $v",
    "customers": "weekly_requests = weekly_requests * $v",
    "service_times": "weekly_requests = weekly_requests * $v, mu = mu + ln($e), "
    "mean_minutes = mean_minutes * $e, cap_minutes = cap_minutes * $e",
}
# Those of the logs, the fit and the check hold for any staffing.
_LASTING_FINDINGS = """
    SELECT kind, severity, subject, value, bound, message, headline, detail, remedy FROM findings
    WHERE run_id = $run AND system = $system AND (
        message IN (SELECT message FROM diagnostics UNION SELECT message FROM validation_notes)
        OR kind IN ('scorecard', 'last_plan')
        OR severity = 'attention'
        AND kind NOT IN ('unmet', 'step_back', 'people_lacking', 'chosen_falls_short', 'beyond_evidence')
    )
    ORDER BY ordinal
"""


def store_chosen(output_dir: Path, based_on: str, chosen: Chosen, note: str, *, trial: bool) -> str:
    """Returns the new run's id. A plan can take the place only of the one that stands."""
    now = datetime.now(UTC)
    run_id = new_run_id(now)
    name = chosen.scenario.desk.system.name
    week_start = chosen.scenario.demand.week_start

    def insert(connection: DuckDBPyConnection) -> None:
        standing = connection.execute("SELECT run_id FROM latest_systems WHERE system = ?", [name]).fetchall()
        if not trial and standing != [(based_on,)]:
            raise InputError(
                f"Another plan of {name} stands by now, so nothing was published. "
                "Open that one, and try again."
            )
        previous = previous_run_id(connection, name, week_start, same_week_counts=True)
        lasting = connection.execute(_LASTING_FINDINGS, {"run": based_on, "system": name}).fetchall()
        _copy(connection, based_on, run_id, chosen)
        connection.execute("INSERT INTO run_notes VALUES (?, ?, ?)", [run_id, based_on, note])
        [(number,)] = connection.execute("SELECT max(run_number) + 1 FROM runs").fetchall()
        run = {"run_number": number, "started_at": in_utc(now), "finished_at": in_utc(now), "trial": trial}
        _update(
            connection,
            "runs",
            run_id,
            run | {"status": chosen.recommendation.status, "version": version("sasoc")},
        )
        _insert_staffing(connection, run_id, week_start, chosen, [Worded(*row) for row in lasting], previous)

    database.write(output_dir, insert)
    return run_id


def _copy(connection: DuckDBPyConnection, based_on: str, run_id: str, chosen: Chosen) -> None:
    for table in (*_OF_THE_LOGS, *_OF_THE_DESK):
        only = {"system": chosen.scenario.desk.system.name} if table in _OF_THE_DESK else {}
        connection.execute(
            f"INSERT INTO {table} SELECT * REPLACE ($new AS run_id) FROM {table} "
            f"WHERE run_id = $old {'AND system = $system' if only else ''} ORDER BY rowid",
            {"new": run_id, "old": based_on, **only},
        )
    what_if = chosen.scenario.what_if
    for table, changes in _SCALED.items():
        connection.execute(
            f"UPDATE {table} SET {changes} WHERE run_id = $run AND $v * $e > 0",
            {"run": run_id, "v": what_if.volume_factor, "e": what_if.effort_factor},
        )


def _insert_staffing(
    connection: DuckDBPyConnection,
    run_id: str,
    week_start: date,
    chosen: Chosen,
    lasting: list[Worded],
    previous: str | None,
) -> None:
    scenario = chosen.scenario
    system = scenario.system
    score, promise, _ = chosen.scored
    findings = sorted(
        [*worded(chosen.findings), *lasting], key=lambda one: get_args(Severity).index(one.severity)
    )
    tables: dict[str, list[pd.DataFrame]] = {}
    gather_frames(tables, _rows(chosen, findings), run_id=run_id, week_start=week_start, system=system.name)
    summary = tables.pop("systems")[0].iloc[0].to_dict()
    insert_tables(connection, tables)

    [(planned_hours, basis)] = connection.execute(
        "SELECT paid_hours, basis FROM systems WHERE run_id = ?", [run_id]
    ).fetchall()
    is_as_safe = system.paid_hours(score.staffing) >= planned_hours and not scenario.changes_the_desk
    columns = {
        "ordinal": 1,
        "previous_run_id": previous,
        "status": chosen.recommendation.status,
        "reason": of_breach(score.breaches[0]).message if score.breaches else None,
        "needs_attention": any(finding.severity == "attention" for finding in findings),
        "attainment_low": promise.low if promise else None,
        "attainment_high": promise.high if promise else None,
        "basis": basis if is_as_safe else "model",
        "needed_workers": None,
        "seconds": 0,
    }
    _update(connection, "systems", run_id, {str(name): value for name, value in summary.items()} | columns)
    on_duty = (score.staffing.sum(axis=1) @ system.hourly_duty()).tolist()
    connection.execute(
        "UPDATE hourly_load SET on_duty = (?::DOUBLE[])[hour_of_week + 1] WHERE run_id = ?", [on_duty, run_id]
    )


def _rows(chosen: Chosen, findings: list[Worded]) -> Tables:
    scenario = chosen.scenario
    desk = replace(
        scenario.desk, system=scenario.system, demand=scenario.demand, least_hours=scenario.least_hours
    )
    yield from staffing_rows(desk.system, desk.demand, chosen.recommendation, chosen.evidence)
    yield from week_rows(desk.system, chosen.scored.score, chosen.scored.intervals)
    yield "desks", [{"desk": to_json(desk)}]
    yield "findings", numbered(map(asdict, findings))
    yield (
        "attention_reasons",
        numbered(fields(one, "kind", "message") for one in findings if one.severity == "attention"),
    )


def _update(connection: DuckDBPyConnection, table: str, run_id: str, columns: Row) -> None:
    changes = ", ".join(f'"{name}" = ?' for name in columns)
    connection.execute(f"UPDATE {table} SET {changes} WHERE run_id = ?", [*columns.values(), run_id])
