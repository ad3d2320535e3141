"""Writes the file that runs read. It takes the last one's place only once it is whole."""

import glob
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import duckdb
import pandas as pd

from sasoc_flows.inputs.ingest.pulled import NOTES_KEY, PullNotes

_MEMORY = "256MB"  # beyond this, DuckDB works on disk


class Draft:
    """Collects rows. `columns` maps each header to the SQL that makes its values from the frames."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, folder: Path) -> None:
        self.rows = 0
        self._connection = connection
        self._folder = folder

    def add(self, frames: Iterable[pd.DataFrame], columns: Mapping[str, str]) -> None:
        select = ", ".join(f"{value} AS {quoted(header)}" for header, value in columns.items())
        for frame in frames:
            if len(frame):
                verb = "INSERT INTO tickets" if self.rows else "CREATE TABLE tickets AS"
                self._connection.register("frame", frame)
                self._connection.execute(f"{verb} SELECT {select} FROM frame")
                self.rows += len(frame)

    def drop_if_blank(self, headers: Iterable[str]) -> None:
        for header in map(quoted, headers):
            if self._connection.execute(f"SELECT count({header}) FROM tickets").fetchone() == (0,):
                self._connection.execute(f"ALTER TABLE tickets DROP {header}")

    def rows_of(self, path: Path) -> int:
        """How many rows an earlier pull's file has. One that is missing or damaged has none to lose."""
        try:
            return len(self._connection.read_parquet(glob.escape(str(path))))
        except duckdb.Error:
            return 0

    def publish(self, path: Path, notes: PullNotes) -> None:
        """The notes go inside the file, so that the two never disagree."""
        written = self._folder / "tickets"
        self._connection.execute(
            f"COPY tickets TO {_literal(str(written))} (FORMAT parquet, COMPRESSION zstd, "
            f"KV_METADATA {{{NOTES_KEY}: {_literal(notes.model_dump_json())}}})"
        )
        with written.open("rb") as file:
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, written)
        written.replace(path)


@contextmanager
def drafting(folder: Path) -> Iterator[Draft]:
    scratch = folder.absolute() / ".writing"
    shutil.rmtree(scratch, ignore_errors=True)  # left by a pull that was killed
    scratch.mkdir()
    settings = {"autoinstall_known_extensions": "false", "memory_limit": _MEMORY, "threads": "1"}
    try:
        with duckdb.connect(config={**settings, "temp_directory": str(scratch)}) as connection:
            connection.execute("SET enable_progress_bar = false")
            yield Draft(connection, scratch)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def quoted(header: str) -> str:
    return '"' + header.replace('"', '""') + '"'


def _literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
