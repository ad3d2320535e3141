"""The migrations are the truth about the database, and the declarations are held to them."""

import pkgutil
from collections import Counter
from datetime import date, datetime
from importlib import import_module
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin, get_type_hints

import duckdb
import pytest

from sasoc_flows.output.report.lines import line, line_as
from sasoc_flows.store import tables
from sasoc_flows.store.tables.row import SHARE, Heading, Listed, Row
from sasoc_schemas.migrations import MIGRATIONS

KEY = {"run_id", "week_start", "system"}
SQL_TYPES = {
    str: {"VARCHAR"},
    bool: {"BOOLEAN"},
    int: {"INTEGER", "BIGINT"},
    float: {"DOUBLE"},
    date: {"DATE"},
    datetime: {"TIMESTAMP"},
    list[date]: {"DATE[]"},
    list[str]: {"VARCHAR[]"},
}
DECLARED = [
    kind
    for module in pkgutil.iter_modules(tables.__path__, f"{tables.__name__}.")
    for kind in vars(import_module(module.name)).values()
    if isinstance(kind, type) and kind.__module__ == module.name and getattr(kind, "table", "")
]


@pytest.fixture(scope="module")
def migrated():
    """Each table's columns, with their type and whether an old or a new row may hold NULL."""
    connection = duckdb.connect()
    for script in MIGRATIONS:
        connection.execute(script)
    query = """
        SELECT table_name, column_name, data_type, is_nullable AND column_default IS NULL
        FROM duckdb_columns() SEMI JOIN duckdb_tables() USING (table_oid)
    """
    found = {}
    for table, column, *facts in connection.execute(query).fetchall():
        found.setdefault(table, {})[column] = facts
    return found


def test_each_column_is_declared_once(migrated):
    declared = Counter(
        (kind.table, column)
        for kind in DECLARED
        for column in (*kind.columns, *(["ordinal"] if issubclass(kind, Listed) else []))
        if column not in KEY
    )
    assert declared == {(table, column): 1 for table in migrated for column in migrated[table].keys() - KEY}
    assert {kind.table for kind in DECLARED} == set(migrated)


@pytest.mark.parametrize("kind", DECLARED, ids=lambda kind: f"{kind.table}-{kind.__name__}")
def test_each_column_has_the_type_that_its_migration_gave_it(migrated, kind):
    hints = get_type_hints(kind)
    for column in kind.columns:
        sql_type, is_nullable = migrated[kind.table][column]
        hint = hints[column]
        first, *others = get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint]
        assert sql_type in SQL_TYPES[str if get_origin(first) is Literal else first], column
        is_optional = others == [NoneType]
        # A part's `where` leaves out the rows in which the whole part is NULL.
        assert is_optional == is_nullable or (is_nullable and kind.where != "true"), column


class Visit(Row):
    name: Annotated[str, Heading("Name")]
    minutes: int
    share: Annotated[float | None, Heading("Share", SHARE)]


def test_a_row_takes_what_is_given_and_then_the_first_source_that_has_it():
    first, second = Visit(name="a", minutes=1, share=None), Visit(name="b", minutes=2, share=0.5)
    assert Visit.of(object(), first, second, minutes=3) == Visit(name="a", minutes=3, share=None)
    with pytest.raises(TypeError, match="share"):
        Visit.of(name="a", minutes=1)
    with pytest.raises(TypeError, match="hours"):
        Visit.of(first, hours=1)


def test_a_line_has_the_headed_columns_in_their_order():
    cells = line(Visit(name="a", minutes=1, share=0.5), after={"name": {"More": 7}})
    assert list(cells.items()) == [(Heading("Name"), "a"), ("More", 7), (Heading("Share", SHARE), 0.5)]
    assert line_as(Visit, None) == {Heading("Name"): None, Heading("Share", SHARE): None}
