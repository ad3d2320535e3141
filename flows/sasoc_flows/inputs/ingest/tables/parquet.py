"""Parquet, through DuckDB."""

import glob
from collections.abc import Iterator, Sequence
from typing import Any

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.files import Source, refuse_past
from sasoc_flows.inputs.ingest.tables.table import Batch, Table, batched, clean_header, refuse_rows_past_limit

_FILE = "read_parquet(?, hive_partitioning = false)"


def table(source: Source) -> Table:
    if source.path is None:
        raise InputError(f"{source.name}: Parquet is not read from inside an archive; unpack it first")
    [(size,)] = _query(source, "SELECT coalesce(sum(total_uncompressed_size), 0) FROM parquet_metadata(?)")
    refuse_past(size, limits.MAX_FILE_BYTES, source.name, "unpacks to")
    [(count,)] = _query(source, f"SELECT count(*) FROM {_FILE}")
    refuse_rows_past_limit(count, source.name)
    header = [column[0] for column in _query(source, f"DESCRIBE SELECT * FROM {_FILE}")]

    def batches(places: Sequence[int]) -> Iterator[Batch]:
        columns = ", ".join(f"coalesce(#{place + 1}::VARCHAR, '')" for place in places)
        return batched(enumerate(_query(source, f"SELECT {columns} FROM {_FILE}"), 1))

    return Table(source.name, clean_header(header), batches)


def _query(source: Source, sql: str) -> Iterator[tuple[Any, ...]]:
    import duckdb  # only a Parquet log pays for the import

    try:
        with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
            connection.execute("SET TimeZone = 'UTC'; SET enable_progress_bar = false")
            result = connection.execute(sql, [glob.escape(str(source.path))])
            while batch := result.fetchmany(20_000):
                yield from batch
    except (duckdb.Error, UnicodeError):
        raise InputError(f"{source.name}: the Parquet file is damaged; export or copy it again") from None
