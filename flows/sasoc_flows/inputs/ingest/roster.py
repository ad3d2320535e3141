"""Reads a roster that a planner has edited: a grid of people and dates, or a row for each shift."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.lists import Dates, Line, Names, lines_of, opened
from sasoc_flows.inputs.ingest.tables.table import Table, header_key
from sasoc_schemas.spelling import fold, tidy

_COLUMNS = ("person", "date", "shift")
_SHAPE = "a roster has the columns person, date and shift, or is the workbook that `sasoc roster` wrote"
_WEEKDAY = re.compile(r"^[^\W\d]{2,9}\.?,? (?=\d{1,4}[-/.])")
_NO_SHIFT = ("", "-", "off", "leave")


class Entry(NamedTuple):
    line: Line
    day: date
    shift: int | None  # None for a day off


def read_edited(source: Path | pd.DataFrame, shifts: Sequence[str], zone: str) -> list[Entry]:
    """Each line has its person's name in the cell `person`."""
    if isinstance(source, pd.DataFrame):
        name, lines = "check", _of_frame(source)
    else:
        with opened(source, _SHAPE, lambda row: 3 * ("person" in map(header_key, row))) as tables:
            name, lines = str(source), [line for table in tables for line in _of_table(table)]
    if not lines:
        raise InputError(f"{name}: there are no rows below the header; {_SHAPE}")
    dates, names = Dates([line.cells["date"] for line in lines], zone), Names(shifts, "shift")
    entries = []
    for line in lines:
        with line.blamed():
            text = line.cells["shift"]
            is_off = names.get(text) is None and fold(text) in _NO_SHIFT
            entries.append(
                Entry(line, dates.of(line.cells["date"], "date"), None if is_off else names.place(text))
            )
    return entries


def _of_table(table: Table) -> Iterator[Line]:
    days = [heading for heading in table.header if re.search(r"\d.*\d", heading)]
    if table.find("date") is not None or not days:
        yield from lines_of(table, _COLUMNS, (), _SHAPE)
        return
    for line in lines_of(table, ["person"], days, _SHAPE):
        for day in days:
            cells = {"person": line.cells["person"], "date": _WEEKDAY.sub("", day), "shift": line.cells[day]}
            yield line._replace(cells=cells)


def _of_frame(frame: pd.DataFrame) -> list[Line]:
    """Messages count its rows as lines, from 1."""
    texts = frame.astype("string").fillna("").rename(columns=lambda name: header_key(str(name)))
    if any(list(texts.columns).count(name) != 1 for name in _COLUMNS):
        raise InputError("check: a roster has one column each of person, date and shift")
    rows = texts[list(_COLUMNS)].itertuples(index=False)
    return [
        Line("check", number, dict(zip(_COLUMNS, map(tidy, row), strict=True)))
        for number, row in enumerate(rows, 1)
    ]
