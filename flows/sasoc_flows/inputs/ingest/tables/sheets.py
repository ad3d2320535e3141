"""Workbooks, and the XML that some desks hand out under the name `.xls`."""

import io
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from itertools import count
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.files import ZIP_MARK, Source, open_zip, refuse_past, unpacked_limit
from sasoc_flows.inputs.ingest.tables.notices import TAIL_ROWS, cut_short, refuse_admitted_cut, zone_remarked
from sasoc_flows.inputs.ingest.tables.sparse import without_gaps
from sasoc_flows.inputs.ingest.tables.table import (
    HEAD_ROWS,
    Batch,
    Recogniser,
    Table,
    batched,
    clean_header,
    find_header,
)
from sasoc_schemas.spelling import find

XML_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_SS = f"{{{XML_NAMESPACE}}}"
_MOST_COLUMNS = 16_384
_SERVICENOW_CELLS = 500_000  # where its Excel export stops, with a last row in the user's language

Grid = list[tuple[int, Sequence[Any]]]  # the rows that hold something, with their numbers


def tables(name: str, sheets: dict[str, Grid], recognise: Recogniser, chosen: str | None) -> Iterator[Table]:
    """Every sheet that has the wanted columns: a year may be twelve of them, beside notes and pivots."""
    if not sheets:
        raise InputError(f"{name}: the workbook is empty; export it again, or remove it")
    if chosen:
        try:
            sheets = {title: sheets[title] for title in [find(chosen, sheets, "sheet")]}
        except ValueError as error:
            raise InputError(f"{name}: {error}") from None
    heads = {title: [list(map(_text, cells)) for _, cells in sheets[title][:HEAD_ROWS]] for title in sheets}
    found = {title: find_header(head, recognise) for title, head in heads.items()}
    best = max(found, key=lambda title: found[title][0])
    kept = [title for title in sheets if found[title][0][0] * 2 > found[best][0][0]] or [best]
    for title in kept:
        place = found[title][1]
        shown = f"{name}/{title}" if len(kept) > 1 else name
        if place is None:
            yield Table(shown, [], partial(_batches, [(0, ()), *sheets[title]]))
            continue
        _refuse_cut(shown, sheets[title], place)
        grid = sheets[title][place:]
        tail = {number: list(map(_text, cells)) for number, cells in grid[1:][-TAIL_ROWS:]}
        footers = {number for number in tail if zone_remarked([tail[number]])}
        yield Table(
            shown,
            clean_header(heads[title][place]),
            partial(_batches, [row for row in grid if row[0] not in footers]),
            zone=zone_remarked([*heads[title][:place], *tail.values()]),
        )


def _refuse_cut(name: str, grid: Grid, header_place: int) -> None:
    def texts(rows: Grid) -> list[tuple[int, list[str]]]:
        return [(number, [text for cell in cells if (text := _text(cell))]) for number, cells in rows]

    *above, (_, header) = texts(grid[: header_place + 1])
    below = texts(grid[max(header_place + 1, len(grid) - TAIL_ROWS) :])
    refuse_admitted_cut(name, above, below)
    if abs(len(grid) * len(header) - _SERVICENOW_CELLS) <= 3 * len(header) and below:
        line, last = below[-1]
        if len(last) == 1 < len(header):
            raise cut_short(name, line, last[0])


def of_workbook(source: Source) -> dict[str, Grid]:
    data = source.whole()
    row_numbers: dict[str, list[int]] = {}
    if data.startswith(ZIP_MARK):
        with open_zip(io.BytesIO(data), source.name) as archive:
            limit = min(unpacked_limit(len(data)), limits.MAX_DOCUMENT_BYTES)
            refuse_past(sum(part.file_size for part in archive.infolist()), limit, source.name, "unpacks to")
            data, row_numbers = without_gaps(archive, source.name) or (data, {})
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        titles = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
        cells = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in titles}
    except PasswordError:
        raise InputError(f"{source.name}: the workbook has a password; save a copy without it") from None
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is no Exception
        raise InputError(f"{source.name}: this is no workbook, or a damaged one; save it as CSV") from None
    grids = {
        title: filled_rows(zip(row_numbers.get(title) or count(1), rows, strict=False))
        for title, rows in cells.items()
    }
    return {title: grid for title, grid in grids.items() if grid}


def of_xml(source: Source) -> dict[str, Grid]:
    try:
        root = ElementTree.fromstring(source.whole().lstrip())
        grids = {
            sheet.get(f"{_SS}Name", ""): filled_rows(
                (number, _xml_cells(row)) for number, row in _numbered(sheet.iter(f"{_SS}Row"))
            )
            for sheet in root.iter(f"{_SS}Worksheet")
        }
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{source.name}: the workbook is damaged ({error}); export it as CSV") from None
    return {title: grid for title, grid in grids.items() if grid}


def _numbered(elements: Iterable[ElementTree.Element]) -> Iterator[tuple[int, ElementTree.Element]]:
    number = 0
    for element in elements:
        number = int(element.get(f"{_SS}Index", number + 1))
        yield number, element
        number += int(element.get(f"{_SS}MergeAcross", 0))


def _xml_cells(row: ElementTree.Element) -> list[str]:
    texts = {number: cell.findtext(f"{_SS}Data", "") for number, cell in _numbered(row.iter(f"{_SS}Cell"))}
    return [texts.get(number + 1, "") for number in range(min(max(texts, default=0), _MOST_COLUMNS))]


def filled_rows(rows: Iterable[tuple[int, Sequence[Any]]]) -> Grid:
    return [(number, cells) for number, cells in rows if any(str(cell).strip() for cell in cells)]


def _batches(grid: Grid, places: Sequence[int]) -> Iterator[Batch]:
    (_, header), *below = grid
    return batched(
        (number, [_text(cells[place]) if place < len(cells) else "" for place in places])
        for number, cells in below
        if cells != header
    )


def _text(cell: Any) -> str:
    match cell:
        case float() if cell.is_integer() and abs(cell) < 2**53:
            return str(int(cell))
        case datetime() if cell.date() < date(1900, 3, 1):  # hours past 24, formatted as a time of day
            return _text(cell - datetime(1899, 12, 31))
        case timedelta():
            return f"{cell.total_seconds():.3f}s"
    return str(cell)
