"""Tables in a web page, which several ticket systems hand out under the name `.xls`."""

from collections.abc import Iterator
from itertools import islice

from lxml import etree

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.sheets import Grid, filled_rows
from sasoc_flows.inputs.ingest.tables.table import refuse_rows_past_limit
from sasoc_flows.inputs.ingest.tables.text import Text

_WIDEST_SPAN = 100
_BREAKS = ("br", "p", "div", "li")
_END = "end-of-page"  # a tag that is fed last, and lands inside a table that was never closed


def grids(text: Text) -> dict[str, Grid]:
    """Each table of the page. Rows are numbered as a spreadsheet would show them."""
    tables: dict[etree._Element | None, _Table] = {}
    for element in _ended(text):
        table = next(element.iterancestors("table"), None)
        if element.tag == _END and table in tables:
            raise InputError(
                f"{text.name}: the web page is cut short in the middle of a table; export or copy it again"
            )
        if element.tag == "tr":
            tables.setdefault(table, _Table()).add(element)
            refuse_rows_past_limit(len(tables[table].rows), text.name)
            element.clear()
            for parent in islice(element.iterancestors(), 1):  # the parser slows as its tree grows
                del parent[: parent.index(element)]
    filled = filter(None, (filled_rows(enumerate(table.rows, 1)) for table in tables.values()))
    return {f"table {number}": grid for number, grid in enumerate(filled, 1)}


def _ended(text: Text) -> Iterator[etree._Element]:
    parser = etree.HTMLPullParser(tag=("tr", _END), encoding="utf-8", huge_tree=True)

    def so_far() -> Iterator[etree._Element]:
        return (element for _, element in parser.read_events() if isinstance(element, etree._Element))

    for line in text.lines():
        parser.feed(line.encode(errors="replace"))
        yield from so_far()
    parser.feed(f"><{_END}>".encode())
    parser.close()
    if parser.feed_error_log.filter_from_fatals():  # the parser has given up, and the rest would be lost
        raise InputError(f"{text.name}: the web page is damaged; export it as CSV")
    yield from so_far()


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self._carried: dict[int, tuple[str, int]] = {}  # by column: a text that spans rows, and its last row

    def add(self, row: etree._Element) -> None:
        etree.strip_elements(row, "script", "style", with_tail=False)
        for element in row.iter(_BREAKS):
            element.text, element.tail = f" {element.text or ''}", f" {element.tail or ''}"
        cells: list[str] = []
        for cell in row.iter("td", "th"):
            self._carry_into(cells)
            text, width = " ".join("".join(map(str, cell.itertext())).split()), _span(cell, "colspan")
            if width == 1:
                self._carried[len(cells)] = text, len(self.rows) + _span(cell, "rowspan") - 1
            cells += [text, *[""] * (min(width, _WIDEST_SPAN) - 1)]
        if cells:
            self._carry_into(cells)
            self.rows.append(cells)

    def _carry_into(self, cells: list[str]) -> None:
        while (carried := self._carried.get(len(cells))) and carried[1] >= len(self.rows):
            cells.append(carried[0])


def _span(cell: etree._Element, name: str) -> int:
    written = cell.get(name, "")
    return max(int(written[:6]), 1) if written.isdecimal() else 1
