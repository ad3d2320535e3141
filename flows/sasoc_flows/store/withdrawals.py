"""Takes a run out of the views. Its rows stay."""

from datetime import UTC, datetime
from pathlib import Path

from duckdb import DuckDBPyConnection

from sasoc_flows.errors import InputError
from sasoc_flows.store import database
from sasoc_flows.store.reader import rows_of_run
from sasoc_flows.store.tables.runs import Withdrawal, in_utc
from sasoc_flows.store.writer import insert, keyed


def withdraw_run(output_dir: Path, run_id: str) -> None:
    """A run that is withdrawn already stays so. An outlook or a roster can be withdrawn too."""

    def insert_once(connection: DuckDBPyConnection) -> None:
        if not rows_of_run(connection, Withdrawal, run_id):
            insert(connection, keyed([[Withdrawal(withdrawn_at=in_utc(datetime.now(UTC)))]], run_id=run_id))

    with database.connect(output_dir) as connection:
        query = """
            SELECT trial FROM runs WHERE run_id = $run UNION SELECT trial FROM outlooks WHERE run_id = $run
            UNION SELECT NOT published FROM rosters WHERE run_id = $run
        """
        found = connection.execute(query, {"run": run_id}).fetchone()
        if found is None:
            raise unknown_run(connection, run_id)
    if found[0]:
        raise InputError(
            f"Run {run_id} is a trial, which is in no latest view, so there is nothing to withdraw."
        )
    database.write(output_dir, insert_once)


def unknown_run(connection: DuckDBPyConnection, run_id: str) -> InputError:
    recent = connection.execute("SELECT run_id FROM runs ORDER BY run_number DESC LIMIT 3").fetchall()
    return InputError(
        f"There is no run {run_id!r}. The last ones are {', '.join(one for (one,) in recent)}; "
        "the table `runs` lists them all."
    )
