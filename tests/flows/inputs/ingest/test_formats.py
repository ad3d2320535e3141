import csv
import gzip
import io
import json
import zipfile
from datetime import datetime, timedelta

import duckdb
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from ticket_exports import HEADER, as_csv, as_spreadsheet_xml, read, rows_of, save, tickets

TICKETS = tickets(450)  # more than two blocks
ROWS = rows_of(TICKETS)
CLEAN = as_csv(ROWS)
USERS = [{"id": n, "name": f"user {n}", "opened_at": "2026-03-10 09:00"} for n in range(500)]
ROW = "1,2026-03-10 09:00,unix,Acme,P1,low,30"


def changed(**changes):
    """The rows, with a function applied to some columns."""
    return [ROWS[0]] + [
        [changes.get(name, lambda cell: cell)(cell) for name, cell in zip(ROWS[0], row, strict=True)]
        for row in ROWS[1:]
    ]


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(sheets, corner=(0, 0), **options):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "d/m/yy h:mm", **options}) as book:
        length = book.add_format({"num_format": "[h]:mm:ss"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows, corner[0]):
                for column, cell in enumerate(row, corner[1]):
                    sheet.write(number, column, cell, *[length] * isinstance(cell, timedelta))
    return data.getvalue()


def scattered(cells, rows=()):
    """A workbook of these rows, and of cells by their row and column. None is a format without a value."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"default_date_format": "d/m/yy h:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for place, cell in cells.items():
            sheet.write(*place, cell, book.add_format({"bold": True}))
    return data.getvalue()


def web_page(rows):
    """As a ticket system writes one: a table of titles first, markup in cells, and end tags left out."""
    body = "".join("<TR>" + "".join(f"<td class=x>\n <a>{cell}</a>&nbsp;" for cell in row) for row in rows)
    return (
        '<html xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><style>td {}</style>'
        f'<table><tr><td colspan="7">Tickets</td></tr></table><table>{body.replace("ü", "&uuml;")}</table>'
    )


def records():
    return [dict(zip(ROWS[0], row, strict=True)) for row in changed(opened_at=str)[1:]]


SAVED = {
    "tabs": lambda: as_csv(ROWS, "\t"),
    "bars": lambda: as_csv(ROWS, "|", quoting=csv.QUOTE_ALL),
    "continental Excel": lambda: as_csv(
        changed(
            opened_at=lambda at: f"{at:%d.%m.%Y %H:%M}", effort_minutes=lambda m: str(m).replace(".", ",")
        ),
        ";",
        lineterminator="\r\n",
    ).encode("cp1252"),
    "Unicode text": lambda: as_csv(ROWS, "\t").encode("utf-16"),
    "big-endian without a mark": lambda: CLEAN.encode("utf-16-be"),
    "UTF-32": lambda: CLEAN.encode("utf-32"),
    "old Mac": lambda: CLEAN.replace("\n", "\r") + "\x1a",
    "a title": lambda: "sep=;\nTickets, March\nopened_at;last month\n\n" + as_csv(ROWS, ";"),
    "empty rows": lambda: CLEAN.replace("\n", "\n\n,,,,,,\n  \n", 20),
    "header case and spaces": lambda: CLEAN.replace(
        HEADER, HEADER.replace("_", " ").title().replace(",", " , ")
    ),
    "label case and spaces": lambda: (
        CLEAN.replace("unix", " UNIX ").replace("P2", "p2").replace("Acme", "acme ", 9)
    ),
    "a separator after each row": lambda: HEADER + "\n" + as_csv(ROWS[1:], lineterminator=",\n"),
    "repeated names and line breaks": lambda: as_csv(
        [["note", *ROWS[0], "note"]] + [['a\n"b",c', *row, "\n"] for row in ROWS[1:]]
    ),
    "pasted end to end": lambda: (
        as_csv(ROWS[:300]).encode("utf-8-sig") + as_csv(ROWS[:1] + ROWS[300:]).encode("utf-8-sig")
    ),
    "gzip": lambda: gzip.compress(CLEAN.encode()),
    "zip": lambda: zipped(
        {
            "a.csv": as_csv(ROWS[:300]),
            "b.csv": as_csv(ROWS[:1] + ROWS[200:]),
            "__MACOSX/._a.csv": "x",
            "README.txt": "x",
        }
    ),
    "xlsx": lambda: workbook(
        {"Notes": [["opened_at", "when"]], "Data": [["Tickets"], [], *ROWS]}, corner=(2, 1)
    ),
    "xlsx with lengths, from 1904": lambda: workbook(
        {"Data": changed(effort_minutes=lambda m: timedelta(minutes=m))}, date_1904=True
    ),
    "xlsx of two sheets, zipped": lambda: zipped(
        {"a.xlsx": workbook({"1": ROWS[:200], "2": ROWS[:1] + ROWS[200:]})}
    ),
    "xlsx with a far format": lambda: scattered({(1_048_575, 16_383): None}, ROWS),
    "web page": lambda: web_page(ROWS),
    "web page in UTF-16": lambda: web_page(ROWS).encode("utf-16"),
    "JSON with more users than tickets": lambda: json.dumps({"users": USERS, "tickets": records()}),
    "JSON under other names": lambda: json.dumps({"daten": {"leute": USERS, "vorgänge": records()}}),
    "JSON in two lists": lambda: json.dumps({"closed": records()[:400], "open": records()[400:]}),
    "XML": lambda: as_spreadsheet_xml(ROWS),
    "JSON Lines": lambda: "\n".join(map(json.dumps, records())),
    "JSON end to end": lambda: "".join(map(json.dumps, records())),
    "JSON end to end, indented": lambda: "".join(json.dumps(record, indent=1) for record in records()),
    "JSON end to end, in deliveries": lambda: "".join(map(json.dumps, records())).replace("}{", "}\n{", 3),
    "JSON in a fence": lambda: f"```json\n// tickets\n{json.dumps(records(), indent=1)}\n```",
    "CSV in a fence": lambda: f"```csv\n{CLEAN}```",
    "JSON reply": lambda: json.dumps({"tickets": records(), "count": 450}, indent=1),
}


def assert_holds_the_tickets(log):
    expected = pd.DataFrame(ROWS[1:], columns=ROWS[0]).drop(columns="id")
    expected["opened_at"] = expected["opened_at"].dt.tz_localize("Europe/Amsterdam")
    pd.testing.assert_frame_equal(
        log.requests[list(expected)], expected, check_dtype=False, check_categorical=False
    )
    assert log.intake.rows["rejected"] == 0


@pytest.mark.parametrize("way", SAVED)
def test_a_log_means_the_same_however_it_was_saved(tmp_path, way):
    assert_holds_the_tickets(read(tmp_path, {"export": SAVED[way]()}))


@pytest.mark.parametrize("opened_at", ["opened_at", "timezone('Europe/Amsterdam', opened_at)"])
def test_parquet(tmp_path, opened_at):
    save(tmp_path, {})
    table = duckdb.from_df(pd.DataFrame(ROWS[1:], columns=ROWS[0]))
    table.select(f"* REPLACE ({opened_at} AS opened_at)").to_parquet(
        str(tmp_path / "logs" / "log[1].parquet")
    )
    assert_holds_the_tickets(read(tmp_path, {}))


def test_a_stray_cell_in_the_far_corner_is_one_rejected_row(tmp_path):
    log = read(tmp_path, scattered({(1_048_575, 16_383): "x"}, ROWS))  # a rectangle of 17 billion cells
    assert len(log.requests) == len(TICKETS)
    assert log.intake.rejected["line"].tolist() == [1_048_576]


def test_an_open_document_is_read_unless_a_value_lies_far_from_its_table(tmp_path):
    def row(cells, gap=""):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return f"<table:table-row>{gap}{''.join(map(cell.format, cells))}</table:table-row>"

    def document(last):
        empty = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/></table:table-row>'
        sheet = f'<table:table table:name="Log">{"".join(map(row, ROWS))}{empty}{last}</table:table>'
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": sheet})

    assert_holds_the_tickets(read(tmp_path, document("")))
    with pytest.raises(InputError, match="delete stray cells"):
        read(tmp_path, document(row(["x"], '<table:table-cell table:number-columns-repeated="90"/>')))


def test_a_cell_of_a_web_page_that_spans_rows_belongs_to_each(tmp_path):
    page = (
        "<table><tr><th>customer<th>opened_at<th>priority<tr><td rowspan=2>Acme<td>2026-03-10<br>09:00<td>P1"
        "<tr><td>2026-03-10 10:00<td>P2<tr><td>Bolt<td>2026-03-10 11:00<td>P1</table>"
    )
    assert read(tmp_path, page).requests["customer"].tolist() == ["Acme", "Acme", "Bolt"]


def test_reading_leaves_the_limit_of_the_csv_module_alone(tmp_path):
    before = csv.field_size_limit()
    assert len(read(tmp_path, f"{HEADER},note\n{ROW},{'x' * (before + 1)}\n").requests) == 1
    assert csv.field_size_limit() == before


def test_json_keys_may_be_nested_or_first_appear_late(tmp_path):
    lines = [{"fields": {"created": f"2026-03-10 09:{minute:02}"}, "priority": "P1"} for minute in range(50)]
    lines[-1]["effort_minutes"] = 12.5
    log = read(
        tmp_path, "\n".join(map(json.dumps, lines)) + '\n{"cut\n', 'columns.opened_at = "fields.created"'
    )
    assert log.requests["effort_minutes"].dropna().tolist() == [12.5]
    assert log.intake.rejected["line"].tolist() == [51]


def test_a_broken_row_is_rejected_with_its_own_line_and_spares_the_rest(tmp_path):
    broken = [
        '1,2026-03-10 09:00,unix,"Two\nlines",P1,low,30',
        '2,2026-03-10 09:00,unix,"Unclosed,P1,low,30',
        "3,2026-03-10 09:00,unix,Acme, Inc,P1,low,",
        '4,2026-03-10 09:00,unix,"Big" Co,P1,low,30',
        "5,yesterday,unix,Acme,P1,low,30",
        "6,2026-03-10 09:00,unix,Acme,P1",
    ]
    log = read(tmp_path, CLEAN.replace("\n", "\n" + "\n".join(broken) + "\n", 1))
    assert log.intake.rejected.to_numpy().tolist() == [
        ["logs/log.csv", 4, "a quote is opened and never closed"],
        ["logs/log.csv", 5, "the row has 8 cells and the header 7; is a quote missing?"],
        ["logs/log.csv", 7, "opened_at is no date and time"],
    ]
    assert len(log.requests) == len(TICKETS) + 3
    assert {"Two lines", "Big Co"} <= set(log.requests["customer"])


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.lists(st.text('a,;"\n\t ', max_size=8), min_size=1, max_size=5), st.sampled_from(",;\t"))
def test_whatever_a_csv_writer_puts_in_another_column_changes_nothing(tmp_path_factory, notes, separator):
    rows = [[*ROWS[0], "note"]] + [[*row, notes[row[0] % len(notes)]] for row in ROWS[1:]]
    assert_holds_the_tickets(read(tmp_path_factory.mktemp("notes"), as_csv(rows, separator)))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź Sp. z o.o.", "cp1250"), ("Ромашка", "cp1251"), ("株式会社", "shift_jis")]
)
def test_another_code_page_is_read_as_declared_and_leaves_unicode_alone(tmp_path, name, encoding):
    text = f"{HEADER}\n{ROW.replace('Acme', name)}"
    for data in text.encode(encoding), text.encode(), text.encode("utf-16"):
        log = read(tmp_path, data, f'encoding = "{encoding}"')
        assert (log.requests["customer"].tolist(), log.intake.warnings) == ([name], ())


def test_a_guess_at_windows_1252_is_told_where_it_matters(tmp_path):
    [warning] = read(tmp_path, CLEAN.encode("cp1252")).intake.warnings
    assert "read as Windows-1252" in warning
    assert read(tmp_path, f"{HEADER},note\n{ROW},Ромашка".encode("cp1251")).intake.warnings == ()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("padding", range(2**16 - 100, 2**16 - 96))
def test_the_encoding_may_show_only_deep_in_a_file(tmp_path, encoding, padding):
    text = f"{HEADER},note\n{ROW},{'x' * (2**16 + padding - 20)}{'é' * 40}\n2{ROW.replace('Acme', 'Müller')},"
    assert read(tmp_path, text.encode(encoding)).requests["customer"].tolist() == ["Acme", "Müller"]


def test_a_byte_of_another_encoding_matters_only_in_a_cell_that_is_read(tmp_path):
    start = f"{HEADER},note\n{ROW},é{'x' * 2**17}\n".encode()
    assert len(read(tmp_path, start + f"2{ROW},é".encode("cp1252")).requests) == 2
    with pytest.raises(InputError, match=r'line 3, column "customer": .* encoding'):
        read(tmp_path, start + f"2{ROW.replace('Acme', 'é')},".encode("cp1252"))


@pytest.mark.parametrize("saved", [as_csv, web_page, lambda rows: workbook({"Data": rows})])
@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([], [[], ["Timezone: Asia/Tokyo"]]),
        ([], [["Time zone", "(UTC+09:00) Osaka, Sapporo, Tokyo", *[""] * 5]]),
        ([["All times are in Asia/Tokyo"]], []),
    ],
)
def test_a_remark_that_names_a_zone_gives_that_of_the_file(tmp_path, saved, above, below):
    data = saved([*above, *ROWS, *below])
    for logs, zone in ("", "Asia/Tokyo"), ('timezone = "UTC"', "UTC"):
        log = read(tmp_path, data, logs)
        assert log.requests["opened_at"].iloc[0] == pd.Timestamp(TICKETS[0].opened, tz=zone)
        assert log.intake.rows["rejected"] == 0


def test_a_request_about_a_zone_is_no_remark(tmp_path):
    [opened] = read(tmp_path, "opened_at,note\n2026-03-10 09:00,Time zone: Tokyo\n").requests["opened_at"]
    assert opened == pd.Timestamp("2026-03-10 09:00", tz="Europe/Amsterdam")


def test_a_mark_that_was_saved_as_letters_does_not_hide_the_first_column(tmp_path):
    text = f"{HEADER}\n{ROW}\n{ROW}".encode("utf-8-sig").decode("cp1252")
    assert len(read(tmp_path, text).requests) == 1


def test_a_label_that_is_a_whole_number_has_no_point(tmp_path):
    rows = [{"opened_at": "2026-03-10 09:00", "priority": "P1", "system": team} for team in (7e10, 1.5)]
    assert set(read(tmp_path, json.dumps(rows)).intake.other_systems) == {"70000000000", "1.5"}


REFUSED = {
    "is empty": lambda: b"\xef\xbb\xbf\r\n",
    "no rows below the header": lambda: HEADER,
    'no column "opened_at".* did you mean "opened"': lambda: CLEAN.replace("opened_at", "opened"),
    'columns 4 and 5 are both called "priority"': lambda: CLEAN.replace("customer", "priority"),
    "not a text file": lambda: bytes(range(256)) * 9,
    "web page": lambda: "<!DOCTYPE html><title>Sign in</title>",
    "cut short": lambda: gzip.compress(CLEAN.encode())[:-99],
    "damaged or cut short": lambda: zipped({"a.csv": CLEAN})[:-99],
    "archive is damaged": lambda: zipped({"a.csv": CLEAN})[:50] + zipped({"a.csv": CLEAN})[-200:],
    "holds no log": lambda: zipped({"a.png": "x", "b.png": "x"}),
    "no workbook, or a damaged one": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "Parquet file is damaged": lambda: b"PAR1" + bytes(600),
    "not valid JSON": lambda: '[{"opened_at": ',
    "line 2: a cell is past the limit": lambda: f"{HEADER},note\n{ROW},{'x' * 1_000_001}",
    "line 2: past the limit of 10,000,000 characters": lambda: f"{HEADER}\n{'x,' * 5_100_000}",
    'column "customer": the value is past the limit': lambda: f"{HEADER}\n{ROW.replace('Acme', 'x' * 1001)}",
    "a sheet spans more than the limit": lambda: scattered({(n, n): "x" for n in range(4_000)}),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_wrong_file_is_refused_by_name(tmp_path, message):
    with pytest.raises(InputError, match=f"^logs/log.csv.*{message}"):
        read(tmp_path, REFUSED[message]())


@pytest.mark.parametrize(
    ("limit", "pack"),
    [
        ("MAX_FILE_BYTES", bytes),
        ("MAX_FILE_BYTES", gzip.compress),
        ("MAX_FILE_BYTES", lambda data: zipped({"a.csv": data})),
        ("MAX_DOCUMENT_BYTES", lambda _: workbook({"Data": ROWS[:1] + ROWS[1:2] * 300})),
        ("MAX_ROWS", bytes),
    ],
)
def test_size_limits(tmp_path, monkeypatch, limit, pack):
    monkeypatch.setattr(limits, limit, 50_000)
    with pytest.raises(InputError, match="the limit of"):
        read(tmp_path, pack(f"{HEADER}\n{ROW}".encode() + b"\n" * 60_000))


def test_a_small_archive_of_a_gigabyte_is_refused(tmp_path):
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(tmp_path, gzip.compress(CLEAN.encode()) + gzip.compress(b"\n" * 2**22) * 256)


def test_a_long_log_whose_values_are_mostly_distinct(tmp_path):
    start = datetime(2026, 3, 10)
    rows = [(f"SD-{n % 24_000}", start + timedelta(seconds=n % 24_000), "P1", n + 1) for n in range(25_000)]
    requests = read(tmp_path, as_csv([("id", "opened_at", "priority", "effort_minutes"), *rows])).requests
    expected = [(opened, effort) for _, opened, _, effort in rows[24_000:] + rows[1_000:24_000]]
    assert (
        list(zip(requests.opened_at.dt.tz_localize(None), requests.effort_minutes, strict=True)) == expected
    )


SMALL = [
    b"",
    as_csv(ROWS[:6]).encode(),
    as_csv(ROWS[:6]).encode("utf-16"),
    gzip.compress(as_csv(ROWS[:6]).encode(), mtime=0),
    zipped({"a.csv": as_csv(ROWS[:6])}),
    workbook({"Data": ROWS[:6]}),
    as_spreadsheet_xml(ROWS[:3]),
    web_page(ROWS[:3]).encode(),
    json.dumps({"tickets": records()[:3], "count": 3}).encode(),
    "\n".join(map(json.dumps, records()[:3])).encode(),
]


@pytest.mark.slow
@settings(derandomize=True, deadline=None, database=None, max_examples=250)
@given(st.sampled_from(SMALL), st.floats(0, 1), st.binary(max_size=40), st.booleans())
def test_any_bytes_give_a_result_or_a_clear_error(tmp_path_factory, data, share, noise, overwrite):
    at = int(len(data) * share)
    try:
        log = read(tmp_path_factory.getbasetemp(), data[:at] + noise + data[at + len(noise) * overwrite :])
    except InputError as refusal:
        assert str(refusal).startswith("logs/log.csv")
        assert "\n" not in str(refusal)
    else:
        assert sum(log.intake.rows.values()) == log.intake.files[0].rows
