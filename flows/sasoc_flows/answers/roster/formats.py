"""A roster as a workbook that reads back, as a CSV file, and as a calendar for each person."""

import csv
import io
import json
import uuid
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event
from xlsxwriter import Workbook

from sasoc_engine.decisions.roster.solver.problem import OFF
from sasoc_flows.store.rosters import Listed, NamedRoster
from sasoc_flows.store.tables.roster import Assignment, Day, Gap
from sasoc_flows.store.tables.row import Row
from sasoc_flows.text.escaping import guard, plain, write_text
from sasoc_schemas.spelling import fold

COLUMNS = ("person", "date", "shift", "start", "end", "skill")
SHIFT_COLOURS = ("#D8EBEA", "#FBEBCB", "#DDE2F6", "#F4DDE6", "#E2EFD3", "#EADDF3", "#F8DFD0", "#DCE9F3")

_IDS = uuid.UUID("5a50c000-7d0e-4c1b-9a57-0f3c1e6b2d48")  # a change would double every imported event


def lines_of(roster: NamedRoster) -> Iterator[tuple[str, date, str, str, str, str]]:
    """In the order of COLUMNS. Times are on the desk's clock, with their offset."""
    zone = ZoneInfo(roster.horizon.system.timezone)
    for one in roster.assignments:
        start, end = (
            moment.replace(tzinfo=UTC).astimezone(zone).isoformat() for moment in (one.starts_at, one.ends_at)
        )
        yield one.person, one.date, one.shift, start, end, one.skill


def roster_csv(roster: NamedRoster) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([COLUMNS, *([guard(str(cell)) for cell in line] for line in lines_of(roster))])
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def roster_workbook(roster: NamedRoster, days: Sequence[Day], gaps: Sequence[Gap]) -> bytes:
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        _grid(book, roster)
        for name, kind, rows in ("Days", Day, days), ("Gaps", Gap, gaps):
            _table(book, name, kind, rows)
    return content.getvalue()


def _grid(book: Any, roster: NamedRoster) -> None:
    horizon, sheet = roster.horizon, book.add_worksheet("Roster")
    names, last = [shift.name for shift in horizon.shifts], (len(roster.rows), len(horizon.dates) + 1)
    heading = {"bold": True, "bottom": 1, "num_format": "ddd d mmm"}
    weekday, weekend = (
        book.add_format(heading | {"align": "center", "bg_color": one}) for one in ("#E6F0F0", "#CCDCDC")
    )
    sheet.write_row(0, 0, ["Person", "Skill"], book.add_format(heading | {"bg_color": "#E6F0F0"}))
    for column, day in enumerate(horizon.dates, start=2):
        sheet.write_datetime(0, column, day, weekend if day.weekday() > 4 else weekday)
    as_text = book.add_format({"num_format": "@", "align": "center"})  # or a shift called 9-17 becomes a date
    for line, (person, row) in enumerate(
        zip(roster.staff.people, roster.rows.tolist(), strict=True), start=1
    ):
        write_text(sheet, line, 0, person.name)
        write_text(sheet, line, 1, person.skill)
        for column, (day, shift) in enumerate(zip(horizon.dates, row, strict=True), start=2):
            if shift != OFF:
                write_text(sheet, line, column, names[shift], as_text)
            elif any(
                first <= day <= end for first, end in (*person.leave, *person.absences)
            ) and "leave" not in map(fold, names):
                write_text(sheet, line, column, "leave", as_text)
    for place, name in enumerate(names):
        colour = book.add_format({"bg_color": SHIFT_COLOURS[place % len(SHIFT_COLOURS)]})
        literal = '"' + name.replace('"', '""') + '"'
        sheet.conditional_format(
            1, 2, *last, {"type": "cell", "criteria": "==", "value": literal, "format": colour}
        )
    sheet.set_column(0, 0, min(max(map(len, roster.staff.names)), 40) + 6)
    sheet.set_column(2, last[1], min(max(11, *map(len, names)), 24), as_text)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.repeat_columns(0)


def _table(book: Any, name: str, kind: type[Row], rows: Sequence[Row]) -> None:
    sheet = book.add_worksheet(name)
    for column, (key, heading) in enumerate(kind.headings.items()):
        style = book.add_format({"num_format": "ddd yyyy-mm-dd" if key == "date" else heading.number_format})
        sheet.set_column(column, column, max(len(heading.text), 12) + 3)
        sheet.write_string(0, column, heading.text, book.add_format({"bold": True, "bottom": 1}))
        for line, value in enumerate((getattr(row, key) for row in rows), start=1):
            if isinstance(value, str):
                write_text(sheet, line, column, value, style)
            else:
                sheet.write(line, column, value, style)
    sheet.freeze_panes(1, 0)


def calendar_of(
    system: str, person: str, worked: Sequence[Assignment], version: int, stamp: datetime
) -> bytes:
    """A person's day keeps its id whatever its shift, so a calendar that reads the file again moves it."""
    calendar = Calendar()
    properties: Mapping[str, object] = {
        "prodid": "-//SASOC//Roster//EN",
        "version": "2.0",
        "name": plain(f"{person}: {system}"),
    }
    for key, value in properties.items():
        calendar.add(key, value)
    for one in worked:
        event = Event()
        event.add("uid", str(uuid.uuid5(_IDS, json.dumps([system, fold(person), str(one.date)]))))
        event.add("summary", plain(f"{one.shift}: {system}"))
        for key, moment in ("dtstart", one.starts_at), ("dtend", one.ends_at), ("dtstamp", stamp):
            event.add(key, moment.replace(tzinfo=UTC))
        event.add("sequence", version)
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def version_of(rosters: Sequence[Listed]) -> int:
    """It rises with each publication and each withdrawal."""
    return sum(one.published + one.is_withdrawn for one in rosters)
