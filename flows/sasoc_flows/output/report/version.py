"""Whether the latest.* files show what stands. Every command asks, so this is light to import."""

from contextlib import suppress
from pathlib import Path

from duckdb import DuckDBPyConnection

from sasoc_flows.errors import SasocError
from sasoc_flows.store.database import connect, database_path

LATEST = "latest"

# The withdrawals count too, so that no version ever comes back while some files show a later one.
_VERSION = """
    SELECT md5(string_agg(part, ' ' ORDER BY part)) FROM (
        SELECT concat_ws(' ', system, run_id, attempt_run_id, outlook_run_id) AS part FROM latest_runs
        UNION SELECT run_id FROM latest_scorecard
        UNION SELECT 'withdrawn ' || run_id FROM withdrawals
    ) HAVING EXISTS (FROM latest_runs)
"""


def latest_page(output_dir: Path) -> Path:
    return output_dir / "reports" / f"{LATEST}.html"


def stamp_of(connection: DuckDBPyConnection) -> bytes:
    """The last line of latest.html. It is empty while nothing stands."""
    found = connection.execute(_VERSION).fetchone()
    return f"\n<!-- Version {found[0]} -->\n".encode() if found else b""


def shows(output_dir: Path, stamp: bytes) -> bool:
    page = latest_page(output_dir)
    if not page.exists():
        return not stamp
    return bool(stamp) and page.read_bytes().endswith(stamp)


def mend_latest(output_dir: Path) -> None:
    """Draw latest.* again where a command was cut off before it could. A reader who may not write goes on."""
    if not database_path(output_dir).is_file():
        return
    with suppress(SasocError, OSError):
        with connect(output_dir) as connection:
            stamp = stamp_of(connection)
        if not shows(output_dir, stamp):
            from sasoc_flows.output.report.files import write_latest

            write_latest(output_dir)
