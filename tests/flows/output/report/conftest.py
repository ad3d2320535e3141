import duckdb
import pytest

from sasoc_flows.output.report.reading import read_report
from sasoc_flows.store.publishing import insert_run
from sasoc_schemas.migrations import MIGRATIONS


@pytest.fixture(scope="package")
def report_of():
    """Gives the report of the last of some runs, through a database in memory."""
    with duckdb.connect() as connection:
        for script in MIGRATIONS:
            connection.execute(script)

        def read(*runs):
            connection.begin()
            try:
                for run in runs:
                    insert_run(connection, run)
                return read_report(connection, runs[-1].run_id)
            finally:
                connection.rollback()

        yield read
