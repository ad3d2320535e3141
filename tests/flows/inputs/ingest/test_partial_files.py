import io
import json

import pytest
import xlsxwriter

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables import sheets
from ticket_exports import as_csv, as_spreadsheet_xml, read, rows_of, tickets

ROWS = [[str(cell) for cell in row] for row in rows_of(tickets(250))]
RECORDS = [dict(zip(ROWS[0], row, strict=True)) for row in ROWS[1:]]
WRITERS = {
    "csv": as_csv,
    "csv saved from a spreadsheet": lambda rows: as_csv([row + [""] * (7 - len(row)) for row in rows]),
    "xml": as_spreadsheet_xml,
    "web page": lambda rows: f"<table>{''.join('<tr><td>' + '<td>'.join(row) for row in rows)}</table>",
}
# How APIs wrap the records from `start` on, of 250 in all and 100 to a page.
REPLIES = {
    "link and count": lambda some, start: {
        "tickets": some,
        "next_page": (start < 200 and "?p") or None,
        "count": 250,
    },
    "offset and total": lambda some, start: {"startAt": start, "total": 250, "issues": some},
    "cursor": lambda some, start: {"tickets": some, "meta": {"has_more": start < 200, "after_cursor": "x"}},
    "token": lambda some, start: {"issues": some, "isLast": start == 200},
    "stream": lambda some, start: {"tickets": some, "count": len(some), "end_of_stream": start == 200},
    "OData": lambda some, start: {"value": some} | ({"@odata.nextLink": "?p"} if start < 200 else {}),
    "numbered": lambda some, start: {"data": some, "paging": {"page": start // 100 + 1, "total_pages": 3}},
}


def pages(kind):
    return {f"{at}.json": json.dumps(REPLIES[kind](RECORDS[at : at + 100], at)) for at in (0, 100, 200)}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize(
    "remark",
    [
        "Exported data exceeded the allowed volume. Some data may have been omitted.",
        "Der Export wurde abgebrochen, da er zu groß ist",
        "Mostrando 250 de 8.430",
        "Page 1 of 9",
    ],
)
def test_a_last_row_that_admits_a_cut_stops_the_reading(tmp_path, writer, remark):
    with pytest.raises(InputError, match=f"line 252: the export was cut short.*{remark}.*shorter periods"):
        read(tmp_path, WRITERS[writer]([*ROWS, [remark]]))


@pytest.mark.parametrize("writer", WRITERS)
def test_so_does_a_title(tmp_path, writer):
    with pytest.raises(InputError, match="line 1: the export was cut short"):
        read(tmp_path, WRITERS[writer]([["Showing 1-250 of 900 tickets"], *ROWS]))


@pytest.mark.parametrize(
    "remark",
    ["Total,250", "Showing 250 of 250", "Generado el 25 de marzo de 2026", "Page 9 of 9", "Exported by Pat"],
)
def test_other_remarks_do_not(tmp_path, remark):
    assert len(read(tmp_path, f"Page 1 of 9\n{as_csv(ROWS)}{remark}").requests) == 250


@pytest.mark.parametrize("title", ["Tickets that exceeded 30 days", "Export of week 20 of 52"])
def test_nor_does_a_title_that_describes_the_tickets(tmp_path, title):
    assert len(read(tmp_path, f"{title}\n{as_csv(ROWS)}").requests) == 250


def test_servicenows_limit_of_cells_is_known_in_any_language(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "_SERVICENOW_CELLS", 250 * 7)
    data = io.BytesIO()
    with xlsxwriter.Workbook(data) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([*ROWS, ["エクスポートが停止しました"]]):
            sheet.write_row(number, 0, row)
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, data.getvalue())


@pytest.mark.parametrize(
    "whole",
    [as_csv(ROWS), "\n".join(map(json.dumps, RECORDS)), json.dumps(RECORDS), WRITERS["web page"](ROWS)],
    ids=["csv", "json lines", "json", "web page"],
)
@pytest.mark.parametrize("into", [3, 12, 30])
def test_a_file_that_ends_inside_a_row_is_refused(tmp_path, whole, into):
    with pytest.raises(InputError, match="cut short"):
        read(tmp_path, whole[: whole.index(ROWS[200][0]) + into])


@pytest.mark.parametrize("kind", REPLIES)
def test_pages_are_whole_only_together(tmp_path, kind):
    files = pages(kind)
    with pytest.raises(InputError, match="pages are missing"):
        read(tmp_path, {"0.json": files["0.json"]})
    assert len(read(tmp_path, files).requests) == 250


def test_a_page_that_was_saved_twice_does_not_stand_in_for_a_missing_one(tmp_path):
    files = pages("offset and total")
    with pytest.raises(InputError, match="150 of the 250 records"):
        read(tmp_path, files | {"100.json": files["0.json"]})


def test_pages_may_be_saved_end_to_end(tmp_path):
    assert len(read(tmp_path, "\n".join(pages("cursor").values())).requests) == 250
