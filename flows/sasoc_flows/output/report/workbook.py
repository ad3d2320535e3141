"""The report's figures as an Excel workbook: one flat table a sheet, ready to filter and pivot."""

import io
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from sasoc_flows.output.report.lines import Line, Value
from sasoc_flows.output.report.plan import Report
from sasoc_flows.output.report.sheets import sheets
from sasoc_flows.output.report.words import quoted
from sasoc_flows.store.tables.row import Heading
from sasoc_flows.text.escaping import write_text

_WIDEST_COLUMN = 60


def workbook(report: Report) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"title": "Staffing plan", "created": report.run.finished_at})
        for name, lines in sheets(report).items():
            if lines:
                _write_sheet(book, name, lines)
    return content.getvalue()


def _write_sheet(book: Any, name: str, lines: list[Line]) -> None:
    sheet = book.add_worksheet(name)
    heading_style = book.add_format({"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#E6F0F0"})
    headings = max(lines, key=len).keys()  # some lines leave columns out
    for column, key in enumerate(headings):
        heading = key if isinstance(key, Heading) else Heading(key)
        values = [line.get(key) for line in lines]
        longest = max(len(value) if isinstance(value, str) else 10 for value in values)
        has_dates = any(isinstance(value, date) for value in values)
        number_format = "yyyy-mm-dd" if has_dates else heading.number_format
        style = book.add_format(
            {"num_format": number_format, "valign": "top", "text_wrap": longest > _WIDEST_COLUMN}
        )
        width = max(longest, *map(len, heading.text.split()))
        sheet.set_column(column, column, min(width, _WIDEST_COLUMN) + 4)
        sheet.write_string(0, column, heading.text, heading_style)
        for line, value in enumerate(values, start=1):
            _write_cell(sheet, line, column, value, style)
    sheet.set_row(0, 45 if len(headings) > 6 else 30)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(lines), len(headings) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)


def _write_cell(sheet: Any, line: int, column: int, value: Value, style: Any) -> None:
    if value is None or value == "":
        return
    if not isinstance(value, str):
        sheet.write(line, column, value, style)
    else:
        write_text(sheet, line, column, quoted(value), style)
