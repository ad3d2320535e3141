"""Runs one query on one table, as a script in a process of its own.

DuckDB's own limits do not cover every function, so the process has a limit of memory, and is killed when its
time is up. It imports nothing of SASOC, to start quickly. Cells travel as a few long texts, which is fast.
"""

import json
import pickle
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

SEPARATOR = "\x1f"
CHUNK_ROWS = 20_000
Chunk = list[str]  # for each column, its cells joined by the separator

# From a cell's text, for each type that a column can have.
_CASTS = {
    "VARCHAR": "{}",
    "BIGINT": "{}::BIGINT",
    "DOUBLE": "{}::DOUBLE",
    "DATE": "{}::DATE",
    "INTERVAL": "to_seconds({}::DOUBLE)",
    "TIMESTAMPTZ": "make_timestamptz({}::BIGINT)",
}
_KEEP = "CREATE TABLE answer AS "
_SETTINGS: dict[str, Any] = {
    "threads": 1,  # so that rows come out in the same order every time
    "temp_directory": "",
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
}


def run(
    query: str, types: dict[str, str], chunks: list[Chunk], zone: str, most_bytes: int, most_rows: int
) -> dict[str, Any]:
    """The answer's `header` and `chunks`; or else the `error`, its `kind` and its `position` in the query."""
    import duckdb

    connection = duckdb.connect(config=_SETTINGS | {"memory_limit": f"{most_bytes}B"})
    connection.execute("SET errors_as_json = true; SET enable_progress_bar = false; SET TimeZone = ?", [zone])
    connection.execute("SET enable_external_access = false; SET lock_configuration = true")
    try:
        statements = connection.extract_statements(query)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            return {"kind": "Statement", "error": "it must be one SELECT"}
        _load(connection, types, chunks)
        connection.execute(_KEEP + query)
        return _answer(connection, connection.sql(query).columns, most_rows)
    except duckdb.Error as error:
        kind, _, cause = str(error).partition(" Error: ")
        fault = json.loads(cause) if cause.startswith('{"') else {"exception_message": cause or kind}
        offset = {"Parser": 0, "Binder": len(_KEEP), "Catalog": len(_KEEP)}.get(kind)
        position = int(fault["position"]) - offset if "position" in fault and offset is not None else None
        return {"kind": kind, "error": fault["exception_message"], "position": position}


def _load(connection: "DuckDBPyConnection", types: dict[str, str], chunks: list[Chunk]) -> None:
    names = ['"{}"'.format(name.replace('"', '""')) for name in types]
    connection.execute(f"CREATE TABLE export ({', '.join(map('{} {}'.format, names, types.values()))})")
    casts = [_CASTS[kind].format(f"nullif(#{place}, '')") for place, kind in enumerate(types.values(), 1)]
    cells = [f"unnest(string_split(?, '{SEPARATOR}'))"] * len(types)
    while chunks:
        connection.execute(
            f"INSERT INTO export SELECT {', '.join(casts)} FROM (SELECT {', '.join(cells)})", chunks.pop(0)
        )


def _answer(connection: "DuckDBPyConnection", header: list[str], most_rows: int) -> dict[str, Any]:
    # A length is written in hours alone, since a log's "day" may be 8 hours.
    values = [
        f"to_seconds(epoch(#{place}))" if str(kind) == "INTERVAL" else f"#{place}"
        for place, kind in enumerate(connection.table("answer").types, 1)
    ]
    texts = [f"replace(coalesce({each}::VARCHAR, ''), '{SEPARATOR}', ' ')" for each in values]
    connection.execute(f"SELECT {', '.join(texts)} FROM answer")
    chunks: list[Chunk] = []
    count = 0
    while rows := connection.fetchmany(CHUNK_ROWS):
        if (count := count + len(rows)) > most_rows:
            return {"kind": "Size", "error": f"it gives over {most_rows:,} rows"}
        chunks.append([SEPARATOR.join(cells) for cells in zip(*rows, strict=True)])
    return {"header": header, "chunks": chunks}


def _limit(most_bytes: int, seconds: int) -> None:
    with suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        # Ends the process even if its parent has died.
        resource.setrlimit(resource.RLIMIT_CPU, (2 * seconds, 2 * seconds))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))


if __name__ == "__main__":
    job = pickle.load(sys.stdin.buffer)
    _limit(job["most_bytes"] * 3 // 2 + 2**29, job.pop("seconds"))
    pickle.dump(run(**job), sys.stdout.buffer)
