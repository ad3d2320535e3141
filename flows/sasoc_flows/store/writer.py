"""The one way by which rows enter the database."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import pandas as pd
from duckdb import DuckDBPyConnection

from sasoc_flows.store.tables.row import Frame, Listed, Part, Row

Keyed = Iterator[tuple[str, pd.DataFrame]]  # Each frame follows the name of its table.


def keyed(batches: Iterable[Sequence[Row] | Frame], **key: object) -> Keyed:
    """Completes the rows with the columns of their key, such as the run, the week and the system."""
    wide: dict[str, dict[str, object]] = defaultdict(dict)
    for batch in batches:
        if isinstance(batch, Frame):
            if len(batch.rows):
                yield batch.kind.table, batch.rows[list(batch.kind.columns)].assign(**key)  # type: ignore[arg-type]
        elif batch and isinstance(batch[0], Part):
            wide[batch[0].table] |= vars(batch[0])
        elif batch:
            rows = [vars(row) | key for row in batch]
            if isinstance(batch[0], Listed):
                rows = [row | {"ordinal": ordinal} for ordinal, row in enumerate(rows, start=1)]
            yield batch[0].table, _frame(rows)
    for table, row in wide.items():
        yield table, _frame([row | key])


def insert(connection: DuckDBPyConnection, *rows: Keyed) -> None:
    """Takes one statement for each table, however many systems there are."""
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for table, frame in chain(*rows):
        tables[table].append(frame)
    # DuckDB guesses an object column's type from a sample, and a sparse column would fool it.
    connection.execute("SET pandas_analyze_sample = 1000000000")
    for table, frames in tables.items():
        connection.register("new_rows", pd.concat(frames, ignore_index=True))
        connection.execute(f"INSERT INTO {table} BY NAME SELECT * FROM new_rows")
        connection.unregister("new_rows")


def _frame(rows: list[dict[str, object]]) -> pd.DataFrame:
    """It holds objects, so that a None among whole numbers does not turn them into floats."""
    return pd.DataFrame(rows, dtype=object)
