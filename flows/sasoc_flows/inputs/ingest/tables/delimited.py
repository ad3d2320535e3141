"""CSV and its relatives. The separator is the one under which the header makes the most sense.

Lines are taken a block at a time. A block of plain rows goes through the C parser and is turned into
columns without a Python step a row; only a block with something odd in it is walked.
"""

import csv
import re
import threading
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.notices import TAIL_ROWS, refuse_admitted_cut, zone_remarked
from sasoc_flows.inputs.ingest.tables.table import (
    BATCH_ROWS,
    HEAD_ROWS,
    Batch,
    Recogniser,
    Row,
    Table,
    batched,
    clean_header,
    find_header,
    refuse_rows_past_limit,
)
from sasoc_flows.inputs.ingest.tables.text import Text

_SEPARATORS = ",;\t|"
_HEAD_LINES = 500
_FIELD_LIMIT_LOCK = threading.RLock()

_Block = tuple[Sequence[int], Sequence[Sequence[str] | str]]  # as rows, but the line numbers apart


@dataclass(frozen=True)
class _Layout:
    separator: str
    header_line: int  # zero where there is no header
    header: Sequence[str]
    usual_width: int  # above the header's where each row ends in a separator
    zone: str | None = None  # that a title names

    def is_plain(self, block: _Block) -> bool:
        lines, records = block
        return (
            isinstance(lines, range)
            and lines[0] > self.header_line
            and set(map(len, records)) == {len(self.header)}
            and all(map(any, records))
            and not zone_remarked(records[-TAIL_ROWS:])
            and not (
                self.header[-1] in map(itemgetter(-1), records) and any(map(self._repeats_header, records))
            )
        )

    def rows(self, block: _Block, places: Sequence[int]) -> Iterator[Row]:
        width = len(self.header)
        for line, cells in zip(*block, strict=True):
            if line <= self.header_line or not "".join(cells).strip("\t \x00\x1a`"):
                continue
            if isinstance(cells, str):
                yield line, cells
            elif len(cells) > width > 0 and (len(cells) != self.usual_width or any(cells[width:])):
                yield line, f"the row has {len(cells)} cells and the header {width}; is a quote missing?"
            elif not (width and self._repeats_header(cells)) and not zone_remarked([cells]):
                yield line, [cells[place] if place < len(cells) else "" for place in places]

    def _repeats_header(self, cells: Sequence[str]) -> bool:
        """As in exports that were pasted end to end, each with its byte-order mark."""
        return cells[0].lstrip("\ufeff").strip('"') == self.header[0] and cells[1:] == self.header[1:]


def table(text: Text, recognise: Recogniser) -> Table:
    layout = _find_layout(text.name, list(islice(text.lines(), _HEAD_LINES)), recognise)
    footer = [cells for _, cells in _head(text.tail.rstrip().splitlines()[-TAIL_ROWS:], layout.separator)]

    def batches(places: Sequence[int]) -> Iterator[Batch]:
        seen = 0
        last_blocks: deque[_Block] = deque(maxlen=2)
        for block in _blocks(text.name, text.lines(), layout.separator):
            last_blocks.append(block)
            lines, records = block
            refuse_rows_past_limit((seen := seen + len(lines)) - layout.header_line, text.name)
            if layout.is_plain(block):
                yield Batch(lines, [list(map(itemgetter(place), records)) for place in places], {})
            else:
                yield from batched(layout.rows(block, places))
        rows = (row for block in last_blocks for row in zip(*block, strict=True))
        tail = [(line, cells) for line, cells in rows if line > layout.header_line and any(cells)]
        _refuse_cut(text.name, tail, is_terminated=text.tail.endswith(("\n", "\r")))

    return Table(
        text.name,
        clean_header(layout.header),
        batches,
        point_is_decimal=layout.separator == ",",
        zone=layout.zone or zone_remarked(footer),
    )


def _refuse_cut(name: str, tail: list[Row], *, is_terminated: bool) -> None:
    whole = [(line, cells) for line, cells in tail if not isinstance(cells, str)]
    refuse_admitted_cut(name, (), whole[-TAIL_ROWS:])
    if is_terminated or len(tail) < 3:
        return
    *before, (line, last) = tail
    if isinstance(last, str) or _is_start_of_row(last, [cells for _, cells in before[-20:]]):
        raise InputError(
            f"{name}, line {line}: the file is cut short in the middle of a row; export or copy it again, "
            "or wait until it is written"
        )


def _is_start_of_row(cells: Sequence[str], rows: list[Sequence[str]]) -> bool:
    """Whether a row is narrower than those above it, and begins as they do. A total's row does not."""
    first = re.sub(r"\d", "0", cells[0])
    begins_alike = any(re.sub(r"\d", "0", row[0]).startswith(first) for row in rows)
    has_time = any(re.search(r"\d:\d\d", cell) for cell in cells[1:])
    return len(cells) < min(map(len, rows)) and bool(first.strip()) and (begins_alike or has_time)


def _find_layout(name: str, lines: list[str], recognise: Recogniser) -> _Layout:
    heads = {separator: _head(lines, separator) for separator in _SEPARATORS}
    found = {each: find_header([cells for _, cells in heads[each]], recognise) for each in _SEPARATORS}
    separator = max(_SEPARATORS, key=lambda each: found[each][0])
    (_, filled), position = found[separator]
    if not filled:
        deque(_blocks(name, lines, separator), maxlen=0)  # a limit may be the reason
        raise InputError(f"{name}: the file has no header; export it again, or remove it")
    if position is None:
        return _Layout(separator, 0, (), 0)
    (line, header), *below = heads[separator][position:]
    refuse_admitted_cut(name, heads[separator][:position], ())
    widths = Counter(len(cells) for _, cells in below)
    zone = zone_remarked(cells for _, cells in heads[separator][:position])
    return _Layout(separator, line, header, max(widths, key=widths.__getitem__, default=0), zone)


def _head(lines: list[str], separator: str) -> list[tuple[int, Sequence[str]]]:
    head: list[tuple[int, Sequence[str]]] = []
    with suppress(InputError):  # under the wrong separator, a whole line is one cell
        for block in _blocks("", lines, separator, size=1):
            head += [row for row in zip(*block, strict=True) if not isinstance(row[1], str) and any(row[1])]
            if len(head) >= HEAD_ROWS:
                break
    return head


def _blocks(name: str, lines: Iterable[str], separator: str, size: int = BATCH_ROWS) -> Iterator[_Block]:
    """The line numbers are a range where each line is one sound record."""
    rest = iter(lines)
    number = 1
    while block := list(islice(rest, size)):
        records = []
        with suppress(csv.Error), _long_cells():
            records = list(_reader(block, separator, strict=True))
        if len(records) == len(block):
            yield range(number, number + len(block)), records
            number += len(block)
            continue
        numbers, cells = [], []
        try:
            with _long_cells():
                for record, height in _records(deque(block), rest, separator):
                    numbers.append(number)
                    cells.append(record)
                    number += height
        except csv.Error:
            raise InputError(
                f"{name}, line {number}: a cell is past the limit of {limits.MAX_CELL_CHARACTERS:,} "
                "characters; close its quote, or export the file without that column"
            ) from None
        yield numbers, cells


@contextmanager
def _long_cells() -> Iterator[None]:
    """The csv module has one limit for the whole process, so the caller's is put back after each block."""
    with _FIELD_LIMIT_LOCK:
        before = csv.field_size_limit(limits.MAX_CELL_CHARACTERS)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def _records(
    block: deque[str], rest: Iterator[str], separator: str
) -> Iterator[tuple[Sequence[str] | str, int]]:
    """Each record that begins in the block, and its lines. A stray quote costs only its own row."""
    held: list[str] = []

    def next_line() -> str:
        held.append(block.popleft() if block else next(rest, ""))
        return held[-1]

    while block:
        held.clear()
        try:
            yield next(_reader(iter(next_line, ""), separator, strict=True)), len(held)
        except csv.Error as error:
            if "field limit" in str(error):
                raise
            # Text after a closing quote, as in `"Big" Co`, does no harm if the line ends outside quotes.
            cells = next(_reader([held[0].rstrip("\n") + "\n"], separator, strict=False))
            yield "a quote is opened and never closed" if cells[-1].endswith("\n") else cells, 1
            block.extendleft(filter(None, reversed(held[1:])))


def _reader(lines: Iterable[str], separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
