"""Gives a column of text the type that a query expects, read by the same rules as a mapped column."""

import re
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS, UNIT_MINUTES, read_lengths
from sasoc_flows.inputs.ingest.values.outcome_cells import is_no_time
from sasoc_flows.inputs.ingest.values.times import parse_times, wall_clock
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.spelling import tidy

_STRAYS = 2  # rows, such as a total below the table, that need not be of the column's type
# Leading zeros, and long numbers with a point, belong to ids, which must keep their spelling.
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,17}|(0|[1-9]\d{0,8})([.,' ]\d+)+)")
_CLOCK = re.compile(r"\d+:[0-5]\d:[0-5]\d(\.\d+)?")
_DATE = re.compile(r".*(\d[-/. ]+\w+[-/., ]+\d|\d:\d\d).*")


class Typed(NamedTuple):
    kind: str  # DuckDB's name
    cells: Column  # as the sandbox casts them; blank for NULL
    strays: Bools  # the rows whose cells are not of that type, and became NULL


def as_text(column: Column) -> Typed:
    return Typed("VARCHAR", column, np.zeros(len(column.codes), np.bool_))


def as_written(column: Column, typed: Typed) -> Typed:
    """Text again, but NULL where the type says that there is no value, as in "n/a" among numbers."""
    texts = [value and text for text, value in zip(column.texts, typed.cells.texts, strict=True)]
    return as_text(Column(column.codes, texts))


def as_typed(column: Column, logs: LogsConfig, zone: str, point_is_decimal: bool) -> Typed:
    """Numbers, lengths such as 0:03:20, dates or times, if nearly all cells are. May raise InputError."""
    texts = [text.strip() if text.isascii() else tidy(text) for text in column.texts]
    is_blank = np.array([text.lower() in BLANKS for text in texts], np.bool_)

    def fit(is_read: Bools) -> bool:
        strays = int((~is_read & ~is_blank)[column.codes].sum())
        return strays <= _STRAYS and strays < int(is_read[column.codes].sum())

    def matches(pattern: re.Pattern[str]) -> Bools:
        return np.array([bool(pattern.fullmatch(text)) for text in texts], np.bool_)

    def typed(kind: str, values: list[object], is_read: Bools) -> Typed:
        cells = [str(value) if read else "" for value, read in zip(values, is_read.tolist(), strict=True)]
        return Typed(kind, Column(column.codes, cells), (~is_read & ~is_blank)[column.codes])

    if fit(is_number := matches(_NUMBER)):
        numbers = [text if read else "" for text, read in zip(texts, is_number.tolist(), strict=True)]
        if all(text.lstrip("-").isdigit() for text in numbers if text):
            return typed("BIGINT", list(numbers), is_number)
        unsigned = Column.of([text.lstrip("-") for text in numbers])
        unit = logs.effort_unit or "minutes"  # which helps to tell a mark of thousands
        minutes = read_lengths(unsigned, unit, logs, point_is_decimal=point_is_decimal)
        sizes = (minutes / UNIT_MINUTES[unit]).round(9)
        if fit(sizes >= 0):  # dates with dots look like numbers too
            signs = [-1 if text.startswith("-") else 1 for text in numbers]
            return typed("DOUBLE", (sizes * signs).tolist(), sizes >= 0)
    if fit(is_clock := matches(_CLOCK)):
        clocks = Column.of(
            [text if read else "" for text, read in zip(texts, is_clock.tolist(), strict=True)]
        )
        return typed("INTERVAL", (read_lengths(clocks, "minutes", logs) * 60).round(6).tolist(), is_clock)
    if fit(matches(_DATE)):
        parsed = parse_times(Column.of(texts), zone, logs.date_format)
        is_read = ~np.isnat(parsed.times)
        is_blank[~is_read] = [is_no_time(texts[code]) for code in np.flatnonzero(~is_read)]
        if fit(is_read) and parsed.has_clock.any():
            return typed("TIMESTAMPTZ", parsed.times.view(np.int64).tolist(), is_read)
        if fit(is_read):
            return typed("DATE", wall_clock(parsed.times, zone).astype("datetime64[D]").tolist(), is_read)
    return as_text(column)
