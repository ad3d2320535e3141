"""Reads a staffing that a planner wrote, or that a run wrote and a planner changed."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from os import PathLike
from pathlib import Path

import numpy as np
import pandas as pd

from sasoc_engine.model.system import DAYS, MAX_WORKERS, ServiceSystem, Staffing
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.files import reading
from sasoc_flows.inputs.ingest.tables.opening import open_tables
from sasoc_flows.inputs.ingest.tables.table import Table, header_key
from sasoc_flows.inputs.ingest.values.dates import read_monday
from sasoc_flows.inputs.ingest.values.remarks import is_remark_label
from sasoc_schemas.config.values import weekdays
from sasoc_schemas.spelling import find, fold, listing, quote, simplify

_COLUMNS = ("shift", "skill", "workers")
_WEEK = header_key("week_start")
_WHOLE = re.compile(r"\+?(\d{1,9})(?:[.,]0{1,2}|[.,]0{4,})?|(\d(?:\.\d+)?e\+?\d\d?)")

_Rows = list[tuple[int, dict[str, str]]]  # each with its line


def read_staffing(path: Path | str, system: ServiceSystem) -> Staffing:
    """Columns shift, skill and workers. A `system` column selects rows; a cell that is left out is empty.

    For a shift with `by_day`, a row is of the days in its column `day`, or else of them all.
    """
    return _staffing(_file_rows(Path(path)), system, str(path))


def staffing_from_frame(frame: pd.DataFrame, system: ServiceSystem) -> Staffing:
    """The same from a DataFrame. Messages count its rows as lines, from 1."""
    return _staffing(_frame_rows(frame), system, "staffing")


def named_week(staffing: str | PathLike[str] | pd.DataFrame, system: ServiceSystem) -> date | None:
    """The Monday in the system's rows of a `week_start` column. A row may leave it blank."""
    if isinstance(staffing, pd.DataFrame):
        rows, path = _frame_rows(staffing), "staffing"
    else:
        rows, path = _file_rows(Path(staffing)), str(staffing)
    lines: dict[str, int] = {}
    for line, row in _of_system(rows, system, path):
        if text := simplify(row.get(_WEEK, "")).strip():
            lines.setdefault(text, line)

    week = None
    for text, line in lines.items():
        try:
            monday = read_monday(text, system.timezone)
        except ValueError as error:
            raise InputError(f"{path}, line {line}: week_start {error}") from None
        if week and monday != week:
            raise InputError(
                f"{path}, line {line}: week_start is {monday}, but {week} on line {min(lines.values())}; "
                f"keep the rows of one week for system {quote(system.name)}"
            )
        week = monday
    return week


def _file_rows(path: Path) -> _Rows:
    if not path.is_file():
        raise InputError(f"{path}: no such file; give a CSV file with the columns shift, skill and workers")
    with reading(str(path)):
        return [row for table in open_tables(path, str(path), _recognise) for row in _rows(table)]


def _frame_rows(frame: pd.DataFrame) -> _Rows:
    texts = frame.astype("string").fillna("").rename(columns=lambda name: header_key(str(name)))
    for name in _COLUMNS:
        if list(texts.columns).count(name) != 1:
            raise InputError(
                f"staffing: there must be one column {quote(name)}; a staffing has the columns shift, skill "
                "and workers"
            )
    rows = [{str(name): text for name, text in row.items()} for _, row in texts.iterrows()]
    return list(enumerate(rows, start=1))


def _staffing(rows: _Rows, system: ServiceSystem, path: str) -> Staffing:
    staffing = np.zeros(system.shape, dtype=np.int64)
    lines: dict[tuple[int, int], int] = {}
    for line, row in _of_system(rows, system, path):
        try:
            shifts = _shifts_of(row, system)
            skill = _position(row["skill"], system.skills, "skill")
            for cell in ((shift, skill) for shift in shifts):
                if cell in lines:
                    raise ValueError(_repeated(rows, lines[cell], line, system.shifts[cell[0]].day))
                staffing[cell], lines[cell] = _workers(row["workers"]), line
        except ValueError as error:
            raise InputError(f"{path}, line {line}: {error}") from None
    if (places := system.places(staffing)) > MAX_WORKERS:
        raise InputError(f"{path}: {places:,} workers are past the limit of {MAX_WORKERS:,}; use fewer")
    return staffing


def _repeated(rows: _Rows, first: int, second: int, day: str | None) -> str:
    if not day:
        return f"line {first} has the same shift and skill; keep one"
    if all(row.get("day", "").strip() for line, row in rows if line in (first, second)):
        return f"line {first} has the same day, shift and skill; keep one"
    return (
        f"line {first} has the same shift and skill, and a row without a day is of every day; "
        'name the days of both in a column "day", or keep one'
    )


def _shifts_of(row: dict[str, str], system: ServiceSystem) -> list[int]:
    names = list(dict.fromkeys(shift.stated_name for shift in system.shifts))
    name = names[_position(row["shift"], names, "shift")]
    days = {shift.day: place for place, shift in enumerate(system.shifts) if shift.stated_name == name}
    if not (text := simplify(row.get("day", "")).strip()):
        return list(days.values())
    if None in days:
        raise ValueError(
            f"shift {quote(name)} has one headcount for the week; leave the day blank, or set by_day on it"
        )
    named = [DAYS[day] for day in weekdays(text)]
    if off := [day for day in named if day not in days]:
        raise ValueError(f"shift {quote(name)} does not work on {off[0]}; leave that day out")
    return [days[day] for day in named]


def _recognise(row: Sequence[str]) -> int:
    return len(set(_COLUMNS) & set(map(header_key, row)))


def _rows(table: Table) -> Iterator[tuple[int, dict[str, str]]]:
    places = {
        name: place for name in (*_COLUMNS, "system", "day", _WEEK) if (place := table.find(name)) is not None
    }
    for name in _COLUMNS:
        if name not in places:
            raise InputError(
                f"{table.name}: there is no column {quote(name)} among {listing(table.header)}; "
                "a staffing has the columns shift, skill and workers"
            )
    cells = table.read(places.values())
    for line, reason in cells.broken.items():
        raise InputError(f"{table.name}, line {line}: {reason}")
    for row, line in enumerate(cells.lines.tolist()):
        yield line, {name: cells.columns[place][row] for name, place in places.items()}


def _of_system(rows: _Rows, system: ServiceSystem, path: str) -> _Rows:
    rows = [(line, row) for line, row in rows if not _is_remark(row)]
    if not rows:
        raise InputError(f"{path}: there are no rows below the header; add one for each shift and skill")
    owners = {row.get("system", "").strip() for _, row in rows}
    if owners == {""}:
        return rows
    for line, row in rows:
        if not row.get("system", "").strip():
            raise InputError(f"{path}, line {line}: the system is blank; name it on every row")
    own = [(line, row) for line, row in rows if _unguarded(row["system"], [system.name]) == fold(system.name)]
    if not own:
        raise InputError(
            f"{path}: no row is of system {quote(system.name)}; it has {listing(sorted(owners))}"
        )
    _refuse_misspelt(rows, own, system, path)
    return own


def _refuse_misspelt(rows: _Rows, own: _Rows, system: ServiceSystem, path: str) -> None:
    """A cell that the system lacks, under nearly its name, would pass for another system's and be lost."""
    lacking = {(fold(shift.stated_name), fold(skill)) for shift in system.shifts for skill in system.skills}
    lacking -= {(fold(row["shift"]), fold(row["skill"])) for _, row in own}
    for line, row in rows:
        is_nearly_its_name = header_key(row["system"]) == header_key(system.name)
        if is_nearly_its_name and (fold(row["shift"]), fold(row["skill"])) in lacking:
            raise InputError(
                f"{path}, line {line}: the system {quote(row['system'])} differs from {quote(system.name)} "
                "only in spaces or punctuation; spell it alike, or remove the row"
            )


def _is_remark(row: dict[str, str]) -> bool:
    """A total, a comment or a row of units, which names no skill."""
    shift, skill = row["shift"].strip(), row["skill"].strip()
    is_marked = any(is_remark_label(text) for name, text in row.items() if name != "workers")
    return not (shift and skill) and (is_marked or not (shift or skill or re.search(r"\d", row["workers"])))


def _unguarded(text: str, names: Sequence[str]) -> str:
    """Without the apostrophe that keeps a spreadsheet from running `=1+1`, unless the name has it too."""
    return fold(text) if fold(text) in map(fold, names) else fold(text.strip().removeprefix("'"))


def _position(text: str, names: Sequence[str], kind: str) -> int:
    known = _unguarded(text, names) in map(fold, names)
    return names.index(find(_unguarded(text, names) if known else text, names, kind))


def _workers(text: str) -> int:
    number = _WHOLE.fullmatch(simplify(text).lstrip("'"))
    workers = float(number[1] or number[2]) if number else None
    if workers is None or not workers.is_integer():
        raise ValueError(f"{quote(text)} is no number of workers; write a whole number, or 0 for none")
    if workers > MAX_WORKERS:
        raise ValueError(f"{quote(text)} workers are past the limit of {MAX_WORKERS:,}; use fewer")
    return int(workers)
