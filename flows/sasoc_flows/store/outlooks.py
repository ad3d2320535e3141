"""Stores outlooks: those of a weekly run, and those that `sasoc outlook` made."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from duckdb import DuckDBPyConnection

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.store import database
from sasoc_flows.store.run import new_run_id
from sasoc_flows.store.tables.outlook import outlook_rows
from sasoc_flows.store.writer import insert, keyed


def store_outlooks(output_dir: Path, outlooks: Iterable[Outlook], made_at: datetime) -> Path:
    """Returns the database's path. An outlook is stored with no fewer weeks than the one that it follows."""
    run_id = f"outlook-{new_run_id(made_at)}"

    def insert_each(connection: DuckDBPyConnection) -> None:
        stored = dict(
            connection.execute("SELECT system, count(*) FROM latest_outlook GROUP BY ALL").fetchall()
        )
        for outlook in outlooks:
            weeks = max(outlook.weeks, stored.get(outlook.system.name, 0))
            insert_outlook(connection, replace(outlook, weeks=weeks), run_id, made_at, trial=False)

    database.write(output_dir, insert_each)
    return database.database_path(output_dir)


def insert_outlook(
    connection: DuckDBPyConnection, outlook: Outlook, run_id: str, made_at: datetime, trial: bool
) -> None:
    key = {"run_id": run_id, "week_start": outlook.forecast.week_start, "system": outlook.system.name}
    insert(connection, keyed(outlook_rows(outlook, made_at, trial), **key))
