"""Reads the planner's forecast: a file of dates, with the requests and the effort that each will bring."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import date

from sasoc_engine.demand.stated import Expected
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.files import reading
from sasoc_flows.inputs.ingest.tables.opening import open_tables
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column, Table, header_key
from sasoc_flows.inputs.ingest.values.counts import read_amounts
from sasoc_flows.inputs.ingest.values.dates import read_dates
from sasoc_flows.inputs.ingest.values.efforts import read_lengths
from sasoc_flows.inputs.ingest.values.remarks import is_remark_label
from sasoc_schemas.config import Config
from sasoc_schemas.config.logs import LogsConfig
from sasoc_schemas.spelling import fold, listing, quote, simplify

_NEEDED = ("date", "requests")
_COLUMNS = (*_NEEDED, "effort_minutes", "queue")
_SHAPE = "a forecast has the columns date and requests, and may have effort_minutes and queue"
_MOST_REQUESTS = 1e7
_MOST_MINUTES = 7 * 1440
_NEGATIVE = re.compile(r"'?-\s*[.,]?\d.*|\(\s*\d.*\)|\d.*-")
_BROKEN_CELL = re.compile(r"##+|#N/A|#[A-Z/0]+[!?]")  # a spreadsheet's error, which is no comment

_Row = dict[str, str]


def read_forecast(config: Config, name: str) -> dict[date, Expected]:
    """It is empty for a system without the key."""
    path = config.systems[name].forecast
    if path is None:
        return {}
    if not path.is_file():
        raise InputError(f"{path}: no such file; correct `forecast` of system {quote(name)}, or remove it")
    system = config.systems[name]
    stated: dict[date, dict[int | None, Expected]] = {}
    places: dict[tuple[date, int | None], tuple[str, int]] = {}
    with reading(str(path)):
        for table in open_tables(path, str(path), _recognise):
            queues = system.queues if system.takes else ()
            for line, day, queue, expected in _entries(table, name, queues, config.timezone):
                if clashes := [one for one in stated.get(day, ()) if None in (one, queue) or one == queue]:
                    file, first = places[day, clashes[0]]
                    where = f"line {first}" if file == table.name else f"line {first} of {file}"
                    each = ", or one for each of its queues" if queues else ""
                    raise InputError(
                        f"{table.name}, line {line}: {day} is on {where} too; keep one row a date{each}"
                    )
                stated.setdefault(day, {})[queue], places[day, queue] = expected, (table.name, line)
    if not stated:
        raise InputError(
            f"{path}: there are no rows below the header; add one for each date that you forecast"
        )
    return {day: _whole(rows, len(system.queues)) for day, rows in stated.items()}


def _whole(rows: dict[int | None, Expected], queues: int) -> Expected:
    """A date's total is known where it is stated, or where every queue's is."""
    if None in rows:
        return rows[None]
    counts = [one.requests for one in rows.values() if one.requests is not None]
    by_queue = tuple((queue, one) for queue, one in rows.items() if queue is not None)
    return Expected(sum(counts) if len(counts) == queues else None, queues=by_queue)


def _recognise(row: Sequence[str]) -> int:
    return len(set(map(header_key, _COLUMNS)) & set(map(header_key, row)))


def _entries(
    table: Table, system: str, queues: Sequence[str], zone: str
) -> Iterator[tuple[int, date, int | None, Expected]]:
    rows = dict(_rows(table))
    if not rows:
        return
    dates, requests, efforts = (Column.of([row[name] for row in rows.values()]) for name in _COLUMNS[:3])
    lines = list(rows)
    days = read_dates(dates, zone)
    counts = read_amounts(requests).tolist()
    try:
        minutes = read_lengths(efforts, "minutes", LogsConfig()).tolist()
    except AmbiguityError as error:
        cause = str(error).partition("; ")[0]
        line = next((line for line in lines if quote(rows[line]["effort_minutes"]) in cause), lines[0])
        raise InputError(f"{table.name}, line {line}: {cause}; write plain minutes, as 4.5") from None
    for line, readings, count, effort in zip(lines, days, counts, minutes, strict=True):
        row = rows[line]
        try:
            queue = _queue(row["queue"], system, queues)
            requests_stated = _requests(row["requests"], count)
            expected = Expected(requests_stated, _effort(row["effort_minutes"], effort, count))
            yield line, _date(row["date"], readings), queue, expected
        except ValueError as error:
            raise InputError(f"{table.name}, line {line}: {error}") from None


def _rows(table: Table) -> Iterator[tuple[int, _Row]]:
    places = {name: place for name in _COLUMNS if (place := table.find(name)) is not None}
    for name in _NEEDED:
        if name not in places:
            raise InputError(
                f"{table.name}: there is no column {quote(name)} among {listing(table.header)}; {_SHAPE}"
            )
    cells = table.read(places.values())
    for line, reason in cells.broken.items():
        raise InputError(f"{table.name}, line {line}: {reason}")
    for position, line in enumerate(cells.lines.tolist()):
        row = dict.fromkeys(_COLUMNS, "") | {
            name: cells.columns[place][position].strip() for name, place in places.items()
        }
        has_numbers = re.search(r"\d", row["date"] + row["requests"] + row["effort_minutes"])
        is_total = is_remark_label(row["date"]) or (not row["date"] and is_remark_label(row["queue"]))
        if has_numbers and (not is_total or _BROKEN_CELL.fullmatch(row["date"])):
            yield line, row


def _queue(text: str, system: str, queues: Sequence[str]) -> int | None:
    """None for the whole system."""
    if fold(text) in (names := list(map(fold, queues))):
        return names.index(fold(text))
    if text and fold(text) != fold(system):
        remedy = f"choose from {listing(queues)}" if queues else "leave the cell blank"
        raise ValueError(f"system {quote(system)} has no queue {quote(text)}; {remedy}, or remove the row")
    return None


def _date(text: str, readings: list[date]) -> date:
    if len(readings) > 1:
        raise ValueError(f"{quote(text)} reads as {readings[0]} and as {readings[1]}; write the year first")
    if not readings:
        cause = f"{quote(text)} is no date" if text else "the date is blank"
        raise ValueError(f"{cause}; write it year first, as 2026-07-06")
    return readings[0]


def _requests(text: str, count: float) -> float | None:
    if math.isnan(count):
        return None
    if count < 0 and _NEGATIVE.fullmatch(simplify(text)):
        raise ValueError(f"{quote(text)} requests are negative; give the day's whole number, or 0 for none")
    if not 0 <= count <= _MOST_REQUESTS:
        raise ValueError(
            f"{quote(text)} is no number of requests; write one from 0 to {_MOST_REQUESTS:,.0f}, as 1250"
        )
    return count


def _effort(text: str, minutes: float, count: float) -> float | None:
    """A spreadsheet gives a day without requests an effort of zero."""
    if math.isnan(minutes) or minutes == count == 0:
        return None
    if not 0 < minutes <= _MOST_MINUTES:
        raise ValueError(
            f"{quote(text)} is no effort of one request; write its minutes, as 4.5, or leave the cell blank"
        )
    return float(minutes)
