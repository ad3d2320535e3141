"""Reads declared rows back from the database."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeVar

from duckdb import DuckDBPyConnection

from sasoc_flows.store.tables.row import Row

_R = TypeVar("_R", bound=Row)


class Source(NamedTuple):
    run_id: str
    system: str


def rows_of_run(connection: DuckDBPyConnection, kind: type[_R], run_id: str) -> list[_R]:
    return [row for _, row in _select(connection, kind, [run_id], key="run_id")]


def rows_by_source(
    connection: DuckDBPyConnection, kind: type[_R], run_ids: Iterable[str]
) -> dict[Source, list[_R]]:
    """A source that has no rows gives an empty list."""
    grouped: dict[Source, list[_R]] = defaultdict(list)
    for key, row in _select(connection, kind, run_ids, key="[run_id, system]"):
        grouped[Source(*key)].append(row)
    return grouped


def _select(
    connection: DuckDBPyConnection, kind: type[_R], run_ids: Iterable[str], key: str
) -> list[tuple[Any, _R]]:
    """The rows of some runs, each after the value of the SQL expression `key`."""
    distinct = sorted(set(run_ids))
    query = f"""
        SELECT {key}, "{'", "'.join(kind.columns)}" FROM {kind.table}
        WHERE run_id IN ({", ".join("?" * len(distinct)) or "NULL"}) AND ({kind.where})
        ORDER BY {kind.order_by}
    """
    found = connection.execute(query, distinct).fetchall()
    return [(first, kind(**dict(zip(kind.columns, values, strict=True)))) for first, *values in found]
