"""Made-up tickets, and the files that ticket systems and spreadsheets make of them."""

import csv
import io
import random
from datetime import date, datetime, timedelta
from typing import NamedTuple

import pytest

from benchmarks import public_logs
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.draft import draft_config
from sasoc_flows.inputs.ingest import read_requests

AS_OF = date(2026, 4, 6)
HEADER = "id,opened_at,system,customer,priority,complexity,effort_minutes"
SYSTEM = """
[systems.unix]
priorities = ["P1", "P2"]
skills = ["low", "high"]
shifts = [{ name = "day", days = "Mon-Fri", start = "08:00", end = "18:00" }]
slas = [{ priority = "P1", target = 0.9, within = "8h" }]
"""


class Ticket(NamedTuple):
    number: int
    opened: datetime
    team: str
    customer: str
    rank: int  # 0 is the most urgent of four
    seconds: int


def tickets(count, *, teams=("unix",), customers=("Acme", "Müller", "NA"), hours=(8, 18), days=5, seed=0):
    """Four weeks up to `AS_OF`, with a clock change in Europe. Times are whole minutes."""
    draw, monday = random.Random(seed), datetime(2026, 3, 9)
    times = sorted(
        monday
        + timedelta(weeks=draw.randrange(4), days=draw.randrange(days))
        + timedelta(minutes=draw.randrange(hours[0] * 60, hours[1] * 60))
        for _ in range(count)
    )
    return [
        Ticket(
            number,
            opened,
            draw.choice(teams),
            draw.choice(customers),
            draw.choices(range(4), [1, 3, 9, 2])[0],
            15 * draw.randrange(20, 200),
        )
        for number, opened in enumerate(times, 11_800)
    ]


def rows_of(some):
    """Under the default headers."""
    return [HEADER.split(",")] + [
        [
            t.number,
            t.opened,
            t.team,
            t.customer,
            f"P{1 + t.rank // 2}",
            ("low", "high")[t.number % 2],
            t.seconds / 60,
        ]
        for t in some
    ]


def as_csv(rows, separator=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, **{"lineterminator": "\n"} | options).writerows(rows)
    return text.getvalue()


def config_text(logs="", system=SYSTEM, paths="logs/*"):
    return f'timezone = "Europe/Amsterdam"\nas_of = {AS_OF}\n[logs]\npaths = "{paths}"\n{logs}\n{system}'


def save(folder, files):
    (folder / "logs").mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / "logs" / name).write_bytes(content.encode() if isinstance(content, str) else content)


def read(folder, files, logs="", system=SYSTEM, **options):
    """Saves one file's content, or several by name, and reads the folder that they are in."""
    save(folder, files if isinstance(files, dict) else {"log.csv": files})
    return read_requests(parse_config(config_text(logs, system), folder / "sasoc.toml"), AS_OF, **options)


def draft(folder, files, **options):
    save(folder, files if isinstance(files, dict) else {"export.csv": files})
    return draft_config([folder / "logs"], folder / "sasoc.toml", **{"today": date(2027, 1, 1)} | options)


def guess_on(drafted, subject):
    [text] = [guess.partition(": ")[2] for guess in drafted.guesses if guess.startswith(f"{subject}: ")]
    return text


def plain(some, *columns):
    """Opening times, and further columns as pairs of a header and a function."""
    header = ["Created", *(name for name, _ in columns)]
    return as_csv([header] + [[t.opened, *(cell(t) for _, cell in columns)] for t in some])


def real_log(name):
    if reason := public_logs.missing(name):
        pytest.skip(reason)
    return public_logs.folder(name)


def servicenow(some):
    """Labels for headers, Windows-1252, month first, and line breaks in a description."""
    names = ["1 - Critical", "2 - High", "3 - Moderate", "4 - Low"]
    header = ["Number", "Created", "Short description", "Caller", "Company", "Priority", "Assignment Group"]
    rows = [
        [
            f"INC{t.number:07}",
            f"{t.opened:%m-%d-%Y %H:%M:%S}",
            "Écran noir,\nagain",
            "Pat Secret",
            t.customer,
            names[t.rank],
            t.team,
            t.seconds * 90,
        ]
        for t in some
    ]
    return as_csv([[*header, "calendar_duration"], *rows], quoting=csv.QUOTE_ALL).encode("cp1252")


def jira(some):
    """A byte-order mark, repeated headers, and time spent in seconds that is often blank."""
    names = ["Highest", "High", "Medium", "Lowest"]
    header = [
        "Summary",
        "Issue key",
        "Issue id",
        "Project name",
        "Priority",
        "Reporter",
        "Created",
        "Labels",
        "Labels",
    ]
    rows = [
        [
            *("Pat Secret cannot print", f"SD-{t.number}", t.number, t.team, names[t.rank], "Pat Secret"),
            *(f"{t.opened:%d/%b/%y} {t.opened.hour % 12 or 12}:{t.opened:%M %p}", "a", "b"),
            *(t.seconds if t.number % 3 else "", t.customer),
        ]
        for t in some
    ]
    return as_csv([[*header, "Time Spent", "Custom field (Organizations)"], *rows]).encode("utf-8-sig")


def zendesk(some):
    """No effort, only elapsed time, and tickets that nobody gave a priority."""
    names = ["Urgent", "High", "Normal", "Low"]
    header = ["ID", "Requester", "Organization", "Group", "Priority", "Created at", "Solved at"]
    rows = [
        [
            *(
                t.number,
                "Pat Secret",
                t.customer,
                t.team,
                "-" if t.rank == 2 and t.number % 4 == 0 else names[t.rank],
            ),
            *(f"{t.opened:%Y-%m-%d %H:%M}", f"{t.opened + timedelta(hours=20):%Y-%m-%d %H:%M}", 1200),
        ]
        for t in some
    ]
    return as_csv([[*header, "Full resolution time in minutes"], *rows]).encode()


def freshdesk(some):
    """XML under the name .xls, with time tracked as a clock."""
    names = ["Urgent", "High", "Medium", "Low"]
    rows = [["Ticket ID", "Subject", "Priority", "Group", "Created Time", "Time tracked", "Company Name"]] + [
        [
            t.number,
            "Pat Secret",
            names[t.rank],
            t.team,
            t.opened,
            f"0{timedelta(seconds=t.seconds)}",
            t.customer,
        ]
        for t in some
    ]
    return as_spreadsheet_xml(rows)


def as_spreadsheet_xml(rows):
    cells = ("".join(f'<Cell><Data ss:Type="String">{cell}</Data></Cell>' for cell in row) for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="Sheet1">'
        f"<Table>{''.join(f'<Row>{row}</Row>' for row in cells)}</Table></Worksheet></Workbook>"
    ).encode()
