"""Stores outlooks that no weekly run made."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from duckdb import DuckDBPyConnection

from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_flows.store import database
from sasoc_flows.store.publishing import insert_outlook
from sasoc_flows.store.run import new_run_id


def store_outlooks(output_dir: Path, outlooks: Iterable[Outlook], made_at: datetime) -> Path:
    """Returns the database's path. An outlook is stored with no fewer weeks than the one that it follows."""
    run_id = f"outlook-{new_run_id(made_at)}"

    def insert(connection: DuckDBPyConnection) -> None:
        stored = dict(
            connection.execute("SELECT system, count(*) FROM latest_outlook GROUP BY ALL").fetchall()
        )
        for outlook in outlooks:
            weeks = max(outlook.weeks, stored.get(outlook.system.name, 0))
            insert_outlook(connection, replace(outlook, weeks=weeks), run_id, made_at, trial=False)

    database.write(output_dir, insert)
    return database.database_path(output_dir)
