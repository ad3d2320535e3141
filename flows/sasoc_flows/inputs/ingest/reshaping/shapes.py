"""A table as `[logs]` has it: with a header, after its format's query, and after the user's."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.people import places_of_people
from sasoc_flows.inputs.ingest.guards.contents import of_encoding
from sasoc_flows.inputs.ingest.reshaping.query import LINE, is_mentioned, run_query
from sasoc_flows.inputs.ingest.reshaping.types import Typed, as_text, as_typed, as_written
from sasoc_flows.inputs.ingest.reshaping.uses import Uses
from sasoc_flows.inputs.ingest.tables.table import Cells, Column, Table, header_key
from sasoc_flows.inputs.ingest.values.people import names_in
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import LogFormat
from sasoc_schemas.spelling import quote


def reshaped(table: Table, config: Config) -> Table:
    logs = config.logs
    if not table.header:
        if not logs.header:
            raise InputError(
                f"{table.name}: the file has no header: its first rows are data. Add a line of names, or "
                "give them in order with `sasoc init --header NAME,NAME` or as header under [logs]"
            )
        table = replace(table, header=list(logs.header))
    if logs.known and logs.known.logs.sql:
        table = _after_format(table, logs.known, logs.known.logs.sql, config)
    return _after_sql(table, logs.sql, config) if logs.sql else table


def _after_format(table: Table, known: LogFormat, query: str, config: Config) -> Table:
    """So that its query fits every file, a format's columns are all there, and are text unless it says so."""
    names = [name for name in known.logs.header or _nameable(table) if is_mentioned(name, query)]
    places = {name: place for name in names if (place := table.find(name)) is not None}
    others = _nameable(table) if "export.*" in query else {}  # such a query passes every column on
    others = {name: place for name, place in others.items() if place not in places.values()}
    cells = table.read([*places.values(), *others.values()], unchecked=set(others.values()))
    blank = Column.filled(len(cells.lines))
    texts = dict.fromkeys(names, blank) | {name: cells.columns[at] for name, at in (places | others).items()}
    columns, warnings = _with_types(table, cells, texts, known.numbers, config)
    key = f"the format {quote(str(config.logs.format))}"
    return replace(run_query(table, cells, columns, query, table.zone_under(config), key), warnings=warnings)


def _after_sql(table: Table, query: str, config: Config) -> Table:
    """Only the columns that the query computes with get a type. The others stay as they were written."""
    places, uses = _nameable(table), Uses(query)
    named = [name for name in places if is_mentioned(name, query)]
    cells = table.read(places.values(), unchecked={places[name] for name in places if name not in named})
    texts = {name: cells.columns[place] for name, place in places.items()}
    people = names_in([cells.columns[at] for at in places_of_people(table.header) if at in cells.columns], {})
    typed = [name for name in named if name.lower() in uses.computed | uses.tested]
    columns, warnings = _with_types(table, cells, texts, typed, config)
    labels = set(map(header_key, uses.behind(_label_headings(config))))
    for name in typed:
        is_label = columns[name].kind == "DOUBLE" and header_key(name) in labels  # 5.1 and 5.10 are two ids
        if is_label or name.lower() in uses.tested:
            columns[name] = as_written(texts[name], columns[name])
    warnings = (*table.warnings, *of_encoding(table.name, cells), *warnings)
    return replace(
        run_query(table, cells, columns, query, table.zone_under(config), "logs.sql"),
        people=people,
        warnings=warnings,
    )


def _label_headings(config: Config) -> list[str]:
    mapped = (getattr(config.logs.columns, field) for field in ("id", "system", "customer", "agent"))
    return [heading for column in mapped for choice in column.any_of for heading in choice]


def _with_types(
    table: Table, cells: Cells, texts: dict[str, Column], typed: Sequence[str], config: Config
) -> tuple[dict[str, Typed], tuple[str, ...]]:
    """The columns, and a warning for each that loses a cell to its type."""
    columns = {name: as_text(column) for name, column in texts.items()}
    warnings = []
    for name in (name for name in texts if name in typed):
        try:
            columns[name] = as_typed(
                texts[name], config.logs, table.zone_under(config), table.point_is_decimal
            )
        except InputError as error:
            error.args = (f"{table.name}, column {quote(name)}: {error}",)
            raise
        if len(strays := np.flatnonzero(columns[name].strays)):
            warnings.append(
                f"{table.name}: a query reads column {quote(name)} as {columns[name].kind}, so it sees NULL "
                f"in {counted(len(strays), 'cell')}, from line {cells.lines[strays[0]]}."
            )
    return columns, tuple(warnings)


def _nameable(table: Table) -> dict[str, int]:
    """The columns that a query can name. Of several with one name, it gets the first."""
    firsts = {name.lower(): place for place, name in reversed(list(enumerate(table.header)))}
    places = sorted(place for name, place in firsts.items() if name and name != LINE)
    return {table.header[place]: place for place in places}
