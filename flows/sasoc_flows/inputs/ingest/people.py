"""Reads a roster's people, with their leave and their wishes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from pathlib import Path

from sasoc_engine.decisions.roster.limits import MOST_PEOPLE
from sasoc_engine.model.system import WEEK_HOURS, ServiceSystem
from sasoc_flows.inputs.ingest.lists import Dates, Line, Names, PrivateError, read_list
from sasoc_schemas.config.roster import RosterConfig
from sasoc_schemas.config.values import weekdays
from sasoc_schemas.spelling import fold, minutes_in, quote, simplify
from sasoc_schemas.stored_roster import Person, Wish

_OPTIONAL = ("min_hours", "max_hours", "shifts", "days", "start", "end")
_PEOPLE = f"a people file has the columns person, skill and hours, and may have {', '.join(_OPTIONAL)}"
_LEAVE = "a leave file has the columns person, start and end"
_WISHES = "a wishes file has the columns person, date and wants, and may have shift"
_WANTS = dict.fromkeys(["yes", "y", "true", "1"], True) | dict.fromkeys(["no", "n", "false", "0"], False)
_LONGEST_NAME = 200


def read_people(files: RosterConfig, system: ServiceSystem) -> tuple[Person, ...]:
    """It is empty without a people file."""
    if files.people is None:
        return ()
    shifts = Names([shift.name for shift in system.stated_shifts], "shift")
    people = _people(files.people, system, shifts)
    names = Names([person.name for person in people], "person")
    leave, wishes = defaultdict(list), defaultdict(list)
    for who, days in _leave(files.leave, names, system.timezone) if files.leave else ():
        leave[who].append(days)
    for who, wish in _wishes(files.wishes, names, shifts, system.timezone) if files.wishes else ():
        wishes[who].append(wish)
    return tuple(
        person.model_copy(update={"leave": tuple(leave[who]), "wishes": tuple(wishes[who])})
        for who, person in enumerate(people)
    )


def _people(path: Path, system: ServiceSystem, shifts: Names) -> list[Person]:
    has_skills = len(system.skills) > 1
    needed, optional = (
        ("person", *["skill"] * has_skills, "hours"),
        (*_OPTIONAL, *["skill"] * (not has_skills)),
    )
    lines = read_list(path, needed, optional, _PEOPLE)
    if not 0 < len(lines) <= MOST_PEOPLE:
        fault = f"{len(lines):,} people are past the limit of {MOST_PEOPLE}; split the team into systems"
        raise PrivateError(
            f"{path}: {fault if lines else 'there are no rows below the header; add one for each person'}",
            str(path),
        )
    dates = Dates([line.cells[key] for line in lines for key in ("start", "end")], system.timezone)
    people, first_lines = [], dict[str, int]()
    for line in lines:
        with line.blamed():
            people.append(person := _person(line, system, shifts, dates))
            if fold(person.name) in first_lines:
                raise ValueError(
                    f"{quote(person.name)} is on line {first_lines[fold(person.name)]} too; "
                    "tell the two apart, or keep one"
                )
            first_lines[fold(person.name)] = line.number
    return people


def _person(line: Line, system: ServiceSystem, shifts: Names, dates: Dates) -> Person:
    cells = line.cells
    if not 0 < len(cells["person"]) <= _LONGEST_NAME:
        raise ValueError(f"the person needs a name or a number, of at most {_LONGEST_NAME} letters")
    skill = cells["skill"] or (system.skills[0] if len(system.skills) == 1 else "")
    hours = _hours(cells["hours"], "hours")
    least = _hours(cells["min_hours"] or "0", "min_hours")
    most = _hours(cells["max_hours"] or cells["hours"], "max_hours")
    if least > most:
        key = "max_hours" if cells["max_hours"] else "hours"
        raise ValueError(f"min_hours is {least:g}, above the {most:g} of {key}; lower it, or raise max_hours")
    start, end = (dates.of(cells[key], key) if cells[key] else None for key in ("start", "end"))
    if start and end:
        _require_order(start, end)
    listed = (
        [cells["shifts"]] if shifts.get(cells["shifts"]) is not None else re.split(r"[,;|]", cells["shifts"])
    )
    return Person(
        name=cells["person"],
        skill=Names(system.skills, "skill").spelled(skill),
        hours=hours,
        min_hours=least,
        max_hours=most,
        shifts=tuple(shifts.spelled(name.strip()) for name in listed if name.strip()) or None,
        days=tuple(weekdays(cells["days"].replace("|", ","))) if cells["days"] else None,
        start=start,
        end=end,
    )


def _hours(text: str, column: str) -> float:
    plain = simplify(text).lstrip("'")
    if re.fullmatch(r"\d+([.,]\d+)?", plain):
        minutes: float | None = 60 * float(plain.replace(",", "."))
    else:
        minutes = (
            minutes_in(plain + ":00" * (plain.count(":") == 1), None)
            if "d" not in plain and "w" not in plain
            else None
        )
    if minutes is None or minutes > 60 * WEEK_HOURS:
        raise ValueError(
            f"{column} {quote(text)} are no hours of a week; write a number from 0 to {WEEK_HOURS}, as 37.5"
        )
    return minutes / 60


def _leave(path: Path, names: Names, zone: str) -> Iterator[tuple[int, tuple[date, date]]]:
    lines = read_list(path, ("person", "start", "end"), (), _LEAVE, unlike="hours")
    dates = Dates([line.cells[key] for line in lines for key in ("start", "end")], zone)
    for line in lines:
        with line.blamed():
            who, cells = names.place(line.cells["person"]), line.cells
            start, end = dates.of(cells["start"], "start"), dates.of(cells["end"], "end")
            _require_order(start, end)
        yield who, (start, end)


def _wishes(path: Path, names: Names, shifts: Names, zone: str) -> Iterator[tuple[int, Wish]]:
    lines = read_list(path, ("person", "date", "wants"), ("shift",), _WISHES)
    dates = Dates([line.cells["date"] for line in lines], zone)
    for line in lines:
        with line.blamed():
            who, cells = names.place(line.cells["person"]), line.cells
            if (wants := _WANTS.get(fold(cells["wants"]))) is None:
                raise ValueError(f"wants is {quote(cells['wants'])}; write yes to work, or no to be off")
            shift = shifts.spelled(cells["shift"]) if cells["shift"] else None
            wish = Wish(day=dates.of(cells["date"], "date"), wants=wants, shift=shift)
        yield who, wish


def _require_order(start: date, end: date) -> None:
    if end < start:
        raise ValueError(f"the end, {end}, is before the start, {start}; swap them")
