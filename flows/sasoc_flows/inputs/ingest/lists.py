"""Reads a small table that somebody keeps by hand, row by row, with errors that name the line."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import NamedTuple

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.files import reading
from sasoc_flows.inputs.ingest.tables.opening import open_tables
from sasoc_flows.inputs.ingest.tables.table import Column, Recogniser, Table, header_key
from sasoc_flows.inputs.ingest.values.dates import read_dates
from sasoc_flows.inputs.ingest.values.remarks import is_remark_label
from sasoc_schemas.spelling import fold, listing, quote, suggest, tidy


class PrivateError(InputError):
    """Its message may name a person. `place` says where the fault is, and never does."""

    def __init__(self, message: str, place: str) -> None:
        super().__init__(message)
        self.place = place


class Line(NamedTuple):
    file: str
    number: int
    cells: dict[str, str]  # a column that the file lacks is blank

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.number}"

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except ValueError as fault:
            raise PrivateError(f"{self.place}: {fault}", self.place) from None


@contextmanager
def opened(path: Path, shape: str, recognise: Recogniser) -> Iterator[Iterator[Table]]:
    """Any reader's message may quote a cell."""
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file; {shape}")
        with reading(str(path)):
            yield open_tables(path, str(path), recognise)
    except PrivateError:
        raise
    except InputError as fault:
        raise PrivateError(str(fault), str(path)) from None


def read_list(
    path: Path, needed: Sequence[str], optional: Sequence[str], shape: str, unlike: str = ""
) -> list[Line]:
    """A workbook may have other lists on other sheets. One with the column `unlike` is taken last."""

    def recognise(row: Sequence[str]) -> int:
        headings = set(map(header_key, filter(None, row)))
        found = [header_key(name) in headings for name in needed]
        return (2 if unlike in headings else 4) if all(found) else int(any(found))

    with opened(path, shape, recognise) as tables:
        return [line for table in tables for line in lines_of(table, needed, optional, shape)]


def lines_of(table: Table, needed: Sequence[str], optional: Sequence[str], shape: str) -> Iterator[Line]:
    """Without empty rows, totals and comments."""
    places = {name: place for name in (*needed, *optional) if (place := table.find(name)) is not None}
    if missing := [name for name in needed if name not in places]:
        among = f" among {listing(table.header)}" if table.header else ""
        raise InputError(f"{table.name}: there is no column {quote(missing[0])}{among}; {shape}")
    cells = table.read(places.values())
    for number, reason in cells.broken.items():
        raise InputError(f"{table.name}, line {number}: {reason}")
    for row, number in enumerate(cells.lines.tolist()):
        texts = {name: tidy(cells.columns[place][row]) for name, place in places.items()}
        first, *others = texts.values()
        is_numbered = first.startswith("#") and any(others)  # as a person may be
        if (first or any(others)) and (is_numbered or not is_remark_label(first)):
            yield Line(table.name, number, dict.fromkeys(optional, "") | texts)


class Dates:
    """The dates of one file, which has one order of day and month."""

    def __init__(self, texts: Sequence[str], zone: str) -> None:
        distinct = list(dict.fromkeys(filter(None, texts)))
        self.readings = dict(
            zip(distinct, read_dates(Column.of(distinct), zone) if distinct else (), strict=True)
        )

    def of(self, text: str, column: str) -> date:
        match self.readings.get(text):
            case [day]:
                return day
            case [one, other]:
                raise ValueError(
                    f"{column} {quote(text)} reads as {one} and as {other}; write the year first"
                )
        cause = f"{column} {quote(text)} is no date" if text else f"{column} is blank"
        raise ValueError(f"{cause}; write a date year first, as 2026-07-06")


class Names:
    """Finds a name however it is spelled, also behind the apostrophe that guards a formula."""

    def __init__(self, names: Sequence[str], kind: str) -> None:
        self._names, self._kind = names, kind
        self._places = {fold(name): place for place, name in enumerate(names)}

    def get(self, text: str) -> int | None:
        return self._places.get(fold(text), self._places.get(fold(text.removeprefix("'"))))

    def place(self, text: str) -> int:
        if (place := self.get(text)) is None:
            cause = f"there is no {self._kind} {quote(text)}" if text else f"the {self._kind} is blank"
            raise ValueError(f"{cause}; {suggest(text, self._names)}")
        return place

    def spelled(self, text: str) -> str:
        return self._names[self.place(text)]
