"""The database file. It is never written in place: a run lands in a copy, which then takes its name.

So readers never block a run and never see half of one, and a crash at any point leaves the old file whole.
"""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import duckdb

from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.store.access import copy_access
from sasoc_schemas.migrations import MIGRATIONS

_T = TypeVar("_T")

_NAME = "staffing.duckdb"
_LOCK_WAIT_SECONDS = 600
_READ_ONLY = 0o444  # keeps analysts' tools from opening it for writing, which would lock out other readers
_OFFLINE = {"autoinstall_known_extensions": "false"}


def database_path(output_dir: Path) -> Path:
    return output_dir / _NAME


def write(output_dir: Path, insert: Callable[[duckdb.DuckDBPyConnection], _T]) -> _T:
    """Let `insert` add rows to the database, in today's schema: all of them, or none."""
    from filelock import FileLock, Timeout  # brings asyncio, which `sasoc sql` does not need

    path = database_path(output_dir)
    try:
        output_dir.mkdir(parents=True, exist_ok=True)
        with FileLock(output_dir / ".publish.lock", timeout=_LOCK_WAIT_SECONDS), _draft_of(path) as draft:
            with _migrated(draft, path) as connection:
                inserted = insert(connection)
            _replace(path, draft)
            return inserted
    except Timeout:
        raise SasocError(
            f"Could not publish to {path}: another run has been publishing for {_LOCK_WAIT_SECONDS} s. "
            "End it, and run again."
        ) from None
    except (OSError, duckdb.OperationalError, duckdb.FatalException) as failure:
        cause = getattr(failure, "strerror", None) or _first_line(failure)
        raise SasocError(
            f"Could not publish to {path}: {cause}. Earlier results are untouched. "
            "Check the free space and the folder's permissions, and run again."
        ) from failure


@contextmanager
def connect(output_dir: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A read-only connection to the results, in today's schema. The file itself never changes."""
    path = database_path(output_dir)
    if not path.is_file():
        raise InputError(
            f"There are no results at {path}. `sasoc run` writes them; --output names the folder."
        )
    with ExitStack() as stack:
        connection = _open_in_place(path)
        if connection is None:
            copy = Path(stack.enter_context(TemporaryDirectory(prefix="sasoc-"))) / _NAME
            shutil.copyfile(path, copy)
            with _migrated(copy, path):
                pass
            connection = duckdb.connect(copy, read_only=True, config={**_OFFLINE})
        yield stack.enter_context(connection)


def _open_in_place(path: Path) -> duckdb.DuckDBPyConnection | None:
    """None where only a copy will do: the schema is another, or someone has opened the file for writing."""
    if _journal(path).exists():
        return None
    try:
        connection = duckdb.connect(path, read_only=True, config={**_OFFLINE})
    except duckdb.Error:
        return None
    if _schema_version(connection) == len(MIGRATIONS):
        return connection
    connection.close()
    return None


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    """A copy to write to, on the same file system. Call it with the lock held."""
    folder = path.with_name(".publishing")
    shutil.rmtree(folder, ignore_errors=True)  # left by a run that was killed
    folder.mkdir()
    try:
        if path.exists():
            shutil.copyfile(path, folder / _NAME)
        yield folder / _NAME
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _migrated(copy: Path, original: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection to the copy, in today's schema. On leaving, everything is in the file itself."""
    is_new = not copy.exists()
    try:
        # DuckDB 1.x cannot open the newer storage formats.
        connection = duckdb.connect(copy, config={**_OFFLINE, "storage_compatibility_version": "v1.0.0"})
    except duckdb.Error as failure:
        if is_new:
            raise
        raise _unusable(original, _first_line(failure).replace(str(copy), original.name)) from failure
    with connection:
        if is_new:
            connection.execute(
                """
                CREATE TABLE schema_version AS SELECT 0 AS version;
                COMMENT ON TABLE schema_version IS 'One row: the layout that this database has.';
                COMMENT ON COLUMN schema_version.version IS 'How many migrations have been applied.';
                """
            )
        version = _schema_version(connection)
        if version is None:
            raise _unusable(original, "it was not written by SASOC")
        if version > len(MIGRATIONS):
            raise SasocError(
                f"{original} was written by a newer SASOC (schema {version}; this one knows up to "
                f"{len(MIGRATIONS)}), and is left as it is. Upgrade SASOC, or choose another --output."
            )
        for script in MIGRATIONS[version:]:
            # One commit is a second faster, but DuckDB restricts how a table with rows may change within it.
            connection.execute(f"BEGIN; {script}; COMMIT" if is_new else script)
        connection.execute(f"UPDATE schema_version SET version = {len(MIGRATIONS)}")
        yield connection
        connection.execute("CHECKPOINT")


def _schema_version(connection: duckdb.DuckDBPyConnection) -> int | None:
    try:
        version: int | None = connection.execute("SELECT max(version) FROM schema_version").fetchall()[0][0]
    except duckdb.Error:
        return None
    return version


def _replace(path: Path, draft: Path) -> None:
    _flush(draft)
    draft.chmod(draft.stat().st_mode & _READ_ONLY)
    copy_access(path, draft)
    if _journal(path).exists():
        # Left by someone's read-write session. DuckDB would replay it into the new file.
        _journal(path).replace(path.with_name(f"{_NAME}.wal.set-aside"))
    draft.replace(path)
    _flush(path.parent)


def _flush(path: Path) -> None:
    """Wait until a file or folder is on the disk, so that a power cut cannot undo it."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _journal(path: Path) -> Path:
    return path.with_name(f"{_NAME}.wal")


def _unusable(path: Path, cause: str) -> SasocError:
    return SasocError(
        f"{path} cannot be used, and is left as it is: {cause}. "
        "Restore a backup, or move it away to start anew."
    )


def _first_line(failure: Exception) -> str:
    return str(failure).partition("\n")[0].rstrip(".!")
