"""What every file format comes down to: a header, and rows of text of which few columns are kept."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import DTypeLike, NDArray

from sasoc_engine.model.system import Ints
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.text import NAME_THE_ENCODING
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import fold, quote, tidy

HEAD_ROWS = 60  # a header is looked for this far down
_SURELY_A_HEADER = 3  # a row that a recogniser rates so high may have numbers and dates among its names
BATCH_ROWS = 200  # small batches fit the CPU cache, and are freed before a garbage collection scans them
_BATCHES_A_REPORT = 100
# A cell that begins with a date or a clock, has a year and then a clock, or holds seconds since 1970.
_TIME = re.compile(r"^'?(\d{1,4}([-/.])\w{1,3}\2\d{2}|\d\d?:\d\d(?!\s*-)|1\d{9})|\d{4}.{1,5}\d:\d\d")
_IN_UTC = re.compile(r"((?<![A-Za-z])(?i:utc|gmt)|(?<=[a-z])(UTC|Utc))(?![a-z]| ?[+-])")
_MARK_AS_TEXT = "\ufeff".encode().decode("cp1252")  # a byte-order mark that an editor has saved as letters
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")  # how `Text` keeps a byte that is not of the encoding

Row = tuple[int, Sequence[str] | str]  # a line number, and the cells or the reason why there are none
Recogniser = Callable[[Sequence[str]], int]  # how much a row looks like the header that is wanted


class Batch(NamedTuple):
    """A few rows, turned into columns."""

    lines: Sequence[int]
    columns: Iterable[Sequence[str]]  # none where there are no lines
    broken: dict[int, str]


def batched(rows: Iterable[Row]) -> Iterator[Batch]:
    rows = iter(rows)
    while some := list(islice(rows, BATCH_ROWS)):
        broken = {line: cells for line, cells in some if isinstance(cells, str)}
        whole = {line: cells for line, cells in some if line not in broken}
        yield Batch(list(whole), zip(*whole.values(), strict=True), broken)


class AmbiguityError(InputError):
    """A file reads in more than one way, and a key of `[logs]` must choose. The likelier choice is first."""

    def __init__(self, message: str, key: str = "", choices: tuple[str | int, ...] = ()) -> None:
        super().__init__(message)
        self.key = key
        self.choices = choices


@dataclass(frozen=True, eq=False)
class Column:
    """Texts, and for each row which one it holds. A label is then read once, however many rows have it."""

    codes: NDArray[np.int32]
    texts: list[str]

    @classmethod
    def filled(cls, rows: int, text: str = "") -> Self:
        return cls(np.zeros(rows, np.int32), [text])

    @classmethod
    def of(cls, texts: list[str]) -> Self:
        return cls(np.arange(len(texts), dtype=np.int32), texts)

    @classmethod
    def stacked(cls, columns: Sequence["Column"]) -> Self:
        """One below the other, with each text once."""
        numbers: dict[str, int] = defaultdict(count().__next__)
        codes = [column.map(numbers.__getitem__, np.int32) for column in columns]
        return cls(np.concatenate(codes), list(numbers))

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def map(self, function: Callable[[str], Any], dtype: DTypeLike) -> NDArray[Any]:
        return np.fromiter(map(function, self.texts), dtype, len(self.texts))[self.codes]

    def take(self, rows: NDArray[Any]) -> "Column":
        codes, kept = pd.factorize(self.codes[rows])
        return Column(codes.astype(np.int32), [self.texts[code] for code in kept.tolist()])

    def counts(self) -> dict[str, int]:
        """Rows by text, the commonest first, of a column that has each text once."""
        counts = np.bincount(self.codes, minlength=len(self.texts))
        return {self.texts[code]: int(counts[code]) for code in np.argsort(-counts, kind="stable")}

    def joined(self, other: "Column") -> "Column":
        codes, pairs = pd.factorize(self.codes.astype(np.int64) * len(other.texts) + other.codes)
        lefts, rights = (side.tolist() for side in np.divmod(pairs, len(other.texts)))
        texts = [f"{self.texts[a]} {other.texts[b]}" for a, b in zip(lefts, rights, strict=True)]
        return Column(codes.astype(np.int32), texts)


class _Collector:
    """Builds a column. Rows share texts until those prove mostly distinct, as ids and times are."""

    def __init__(self) -> None:
        self._codes = array("i")
        self._shared: dict[str, int] = defaultdict(count().__next__)
        self._rest: list[str] = []

    def add(self, texts: Sequence[str]) -> None:
        if len(self._shared) > max(20_000, len(self._codes) / 2):
            self._rest += texts
        else:
            self._codes.fromlist(list(map(self._shared.__getitem__, texts)))

    def column(self) -> Column:
        rest = np.arange(len(self._rest), dtype=np.int32) + len(self._shared)
        return Column(np.concatenate([np.array(self._codes, np.int32), rest]), [*self._shared, *self._rest])


@dataclass(frozen=True, eq=False)
class Cells:
    lines: Ints
    columns: dict[int, Column]  # by position in the header
    broken: dict[int, str]  # by line: why a row has no cells. Such rows are in neither of the above
    guessed_text: str | None  # a value that was taken for Windows-1252

    def __len__(self) -> int:
        return len(self.lines) + len(self.broken)


@dataclass(frozen=True)
class Page:
    """What one reply of an API says of the list that it is part of."""

    file: str
    first_record: str  # tells a second copy of a page from the next page
    records: int
    total: int | None
    has_next: bool


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    header: list[str]  # empty where the file has none
    batches: Callable[[Sequence[int]], Iterable[Batch]]  # of the columns at these positions
    point_is_decimal: bool = True  # whether the format rules out 1.234 as a way to write 1234
    pages: tuple[Page, ...] = ()
    zone: str | None = None  # that a title or a footer names
    is_encoding_guessed: bool = False  # whether it was taken for Windows-1252
    # Of a table that a query has made:
    rows_before: int | None = None
    people: frozenset[str] = frozenset()  # the agents' names in the file, which the query may have moved
    warnings: tuple[str, ...] = ()

    def zone_under(self, config: Config, heading: str = "") -> str:
        """That of its times without an offset. A column's header may name UTC."""
        return config.logs.timezone or ("UTC" if _IN_UTC.search(heading) else self.zone or config.timezone)

    def find(self, heading: str) -> int | None:
        """Where a column is. Its case, spaces and punctuation count only to tell two apart."""
        places = [place for place, name in enumerate(self.header) if header_key(name) == header_key(heading)]
        exact = [place for place in places if self.header[place] == heading]
        if len(places) > 1 and len(exact) != 1:
            numbers = " and ".join(str(place + 1) for place in places[:2])
            raise InputError(
                f"{self.name}: columns {numbers} are both called {quote(heading)}; rename or remove one"
            )
        return next(iter(exact or places), None)

    def first_rows(self, places: Sequence[int], rows: int) -> list[list[str]]:
        """A sample to look at, with long cells cut short. Rows without cells are passed over."""
        whole = (row for batch in self.batches(places) for row in zip(*batch.columns, strict=True))
        return [[cell[:100] for cell in row] for row in islice(whole, rows)]

    def read(
        self,
        places: Iterable[int],
        on_rows: Callable[[int], None] | None = None,
        unchecked: Container[int] = (),
    ) -> Cells:
        """An overlong or illegible cell is refused, but in an `unchecked` column it is cut or patched."""
        places = sorted(set(places))
        collectors = [_Collector() for _ in places]
        lines = array("q")
        broken: dict[int, str] = {}
        for number, batch in enumerate(self.batches(places)):
            lines.extend(batch.lines)
            broken |= batch.broken
            for collector, texts in zip(collectors, batch.columns, strict=False):
                collector.add(texts)
            refuse_rows_past_limit(len(lines) + len(broken), self.name)
            if on_rows and number % _BATCHES_A_REPORT == 0:
                on_rows(len(lines) + len(broken))
        columns = {place: collector.column() for place, collector in zip(places, collectors, strict=True)}
        return self._checked(np.array(lines, np.int64), columns, broken, unchecked)

    def _checked(
        self, lines: Ints, columns: dict[int, Column], broken: dict[int, str], unchecked: Container[int]
    ) -> Cells:
        guessed = None
        for place, column in columns.items():
            texts = column.texts
            if (
                all(map(str.isascii, texts))
                and max(map(len, texts), default=0) <= limits.MAX_VALUE_CHARACTERS
            ):
                continue
            if place in unchecked:
                texts[:] = map(_patched, texts)
                continue
            for code, text in enumerate(texts):
                if fault := _fault_of(text):
                    line = lines[np.argmax(column.codes == code)]
                    raise InputError(f"{self.name}, line {line}, column {quote(self.header[place])}: {fault}")
                if self.is_encoding_guessed and not text.isascii():
                    guessed = text
        return Cells(lines, columns, broken, guessed)


def header_key(heading: str) -> str:
    return re.sub(r"[^\w#]|_", "", fold(heading)) or fold(heading)


def find_header(head: Sequence[Sequence[str]], recognise: Recogniser) -> tuple[tuple[int, int], int | None]:
    """How good the best header among the first rows is, and its position. Titles may stand above it.

    The position is None where the table has no header. A row of data is never taken for one: its cells
    would be shown as the names of columns, and may be the names of people.
    """
    merits: dict[int, tuple[int, int]] = {}
    widest_data = 0
    for place, row in enumerate(head):
        cells = list(filter(None, clean_header(row)))
        words = [cell for cell in cells if not _is_value(cell)]
        known = recognise(words)
        is_data = len(words) * 2 <= len(cells) or any(_is_time(cell) for cell in cells)
        if known >= _SURELY_A_HEADER or (not is_data and len(cells) > widest_data):
            merits[place] = known, len(cells)
        elif is_data:
            widest_data = max(widest_data, len(cells))
    best = max(merits.values(), default=(0, 0))
    if best[0] <= 1 and best[1] * 2 < widest_data:  # at best a title
        return (0, widest_data), None
    # Where some names are known, a later row does not win by being fuller.
    places = (place for place, merit in merits.items() if merit == best or merit[0] == best[0] > 1)
    return best, next(places, 0)


def _is_value(cell: str) -> bool:
    return sum(map(str.isdigit, cell)) > sum(map(str.isalpha, cell)) or _is_time(cell)


def _is_time(cell: str) -> bool:
    return bool(_TIME.search(cell))


def clean_header(row: Sequence[str]) -> list[str]:
    return [tidy(_patched(cell).removeprefix(_MARK_AS_TEXT)) for cell in row]


def refuse_rows_past_limit(rows: int, name: str) -> None:
    if rows > limits.MAX_ROWS:
        raise InputError(f"{name}: past the limit of {limits.MAX_ROWS:,} rows; leave out the oldest")


def _patched(cell: str) -> str:
    return _STRAY_BYTE.sub("\ufffd", cell[: limits.MAX_VALUE_CHARACTERS])


def _fault_of(text: str) -> str | None:
    if len(text) > (most := limits.MAX_VALUE_CHARACTERS):
        return f"the value is past the limit of {most:,} characters; is this the right column?"
    if _STRAY_BYTE.search(text):
        return f"the cell is not in the encoding of the file's start; {NAME_THE_ENCODING}"
    return None
