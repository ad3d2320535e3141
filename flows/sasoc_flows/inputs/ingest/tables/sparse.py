"""Closes the gaps in an xlsx sheet before it is read, and refuses an ods sheet that is mostly gaps.

The workbook reader fills the whole rectangle around a sheet's values, so one stray cell in a far corner
would take gigabytes. Leaving out the rows and columns that hold nothing loses no value.
"""

import io
import re
import zipfile
from functools import reduce
from string import ascii_uppercase
from xml.etree import ElementTree

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits

_CELL = re.compile(rb"""(<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["'])([A-Z]{1,3})(\d{1,9})(["'][^<>]*>)""")
_FAR_COLUMN = re.compile(rb"""r=["']([A-Z]{2,3})\d""")
_ROW = re.compile(rb"""row\s(?:[^<>]*?\s)?r=["'](\d{1,9})""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,12})""")
_SMALL_CELLS = 2_000_000  # a rectangle that is cheap however empty it is


def without_gaps(book: zipfile.ZipFile, name: str) -> tuple[bytes, dict[str, list[int]]] | None:
    """The workbook with its sparse sheets closed up, if it has any, and by title their rows' old numbers."""
    if "content.xml" in book.namelist():
        _check_open_document(book.read("content.xml"), name)
    closed: dict[str, bytes] = {}
    numbers: dict[str, list[int]] = {}
    for part in book.namelist():
        if "worksheets/" in part and _is_sparse(sheet := book.read(part)):
            closed[part], numbers[part] = _closed_up(sheet, name)
    if not closed:
        return None
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as copy:
        for part in dict.fromkeys(book.namelist()):
            copy.writestr(part, closed.get(part) or book.read(part))
    return data.getvalue(), {title: numbers[part] for title, part in _parts(book).items() if part in numbers}


def _parts(book: zipfile.ZipFile) -> dict[str, str]:
    """The name of each sheet's part, by the sheet's title."""
    try:
        links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
        sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    except (ElementTree.ParseError, ValueError, LookupError):
        return {}
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): "xl/" + targets.get(link, "").removeprefix("/xl/")
        for sheet in sheets
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _is_sparse(sheet: bytes) -> bool:
    columns = max(map(_column_number, set(_FAR_COLUMN.findall(sheet))), default=len(ascii_uppercase))
    last_cell = _CELL.findall(sheet[-2000:])[-1:]
    rows = max(map(int, [*_ROW.findall(sheet), *(cell[2] for cell in last_cell)]), default=0)
    values = sheet.count(b"</c>") + sheet.count(b":c>")
    return rows * columns > min(max(_SMALL_CELLS, 10 * values), limits.MAX_SHEET_CELLS)


def _closed_up(sheet: bytes, name: str) -> tuple[bytes, list[int]]:
    columns: set[bytes] = set()
    rows: set[int] = set()
    values = 0
    for cell in _CELL.finditer(sheet):
        if not cell[4].endswith(b"/>"):
            columns.add(cell[2])
            rows.add(int(cell[3]))
            values += 1
    _refuse_span(len(rows) * len(columns), values, name)
    letters = {old: _column_letters(new) for new, old in enumerate(sorted(columns, key=_column_number), 1)}
    numbers = {old: new for new, old in enumerate(sorted(rows), 1)}

    def moved(cell: re.Match[bytes]) -> bytes:
        if cell[4].endswith(b"/>"):  # it has a format and no value
            return b""
        return b"%b%b%d%b" % (cell[1], letters[cell[2]], numbers[int(cell[3])], cell[4])

    return _CELL.sub(moved, sheet), list(numbers)


def _check_open_document(content: bytes, name: str) -> None:
    """Its cells have no addresses: a gap is one empty row or cell that is repeated."""
    row = column = width = values = 0
    for kind, attributes in (tag.groups() for tag in _ODS_TAG.finditer(content)):
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if kind == b"table":
            row = width = values = 0
        elif kind == b"table-row":
            row += repeats
            column = 0
        else:
            column += repeats
            if b"value-type" in attributes:
                values += 1
                width = max(width, column)
                _refuse_span(row * width, values, name)


def _refuse_span(cells: int, values: int, name: str) -> None:
    most = min(max(limits.SMALL_ENOUGH_CELLS, values * limits.MAX_SPARSENESS), limits.MAX_SHEET_CELLS)
    if cells > most:
        raise InputError(
            f"{name}: a sheet spans more than the limit of {most:,} cells; "
            "delete stray cells far from the table, or save it as CSV"
        )


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: number * 26 + letter - ord("A") + 1, letters, 0)


def _column_letters(number: int) -> bytes:
    before, last = divmod(number - 1, 26)
    return (_column_letters(before) if before else b"") + ascii_uppercase[last].encode()
