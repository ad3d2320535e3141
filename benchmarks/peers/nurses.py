"""Curtois and Qu's staff scheduling instances: their format, rules and penalty, in plain Python."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from pathlib import Path
from typing import NamedTuple

Roster = dict[str, list[str | None]]  # by person and day
_Requests = dict[str, list[tuple[int, str, int]]]  # by person: a day, a shift and a weight


class Contract(NamedTuple):
    most_shifts: dict[str, int]
    most_minutes: int
    least_minutes: int
    most_in_a_row: int
    least_in_a_row: int
    least_off: int
    most_weekends: int


@dataclass(frozen=True)
class Instance:
    days: int
    minutes: dict[str, int]  # by shift
    clashes: set[tuple[str, str]]
    staff: dict[str, Contract]
    days_off: dict[str, list[int]]
    wanted: _Requests
    unwanted: _Requests
    cover: dict[tuple[int, str], tuple[int, ...]]  # the need, and the weights for under and for over

    def penalty(self, roster: Roster) -> int:
        there = Counter((day, shift) for row in roster.values() for day, shift in enumerate(row))
        total = sum(
            max(under * (need - there[cell]), over * (there[cell] - need))
            for cell, (need, under, over) in self.cover.items()
        )
        for name, row in roster.items():
            total += sum(weight for day, shift, weight in self.wanted[name] if row[day] != shift)
            total += sum(weight for day, shift, weight in self.unwanted[name] if row[day] == shift)
        return total

    def faults(self, roster: Roster) -> list[tuple[str, str]]:
        faults = []
        for name, one in self.staff.items():
            row = roster[name]
            runs = [(works, len(list(run))) for works, run in groupby(row, bool)]
            minutes = sum(self.minutes[shift] for shift in row if shift)
            holds = {
                "shifts": all(row.count(shift) <= most for shift, most in one.most_shifts.items()),
                "minutes": one.least_minutes <= minutes <= one.most_minutes,
                "succession": not self.clashes & set(pairwise(row)),
                "long run": all(length <= one.most_in_a_row for works, length in runs if works),
                "short run": all(
                    n >= (one.least_in_a_row if works else one.least_off) for works, n in runs[1:-1]
                ),
                "weekends": sum(any(row[day : day + 2]) for day in range(5, self.days, 7))
                <= one.most_weekends,
                "days off": not any(row[day] for day in self.days_off[name]),
            }
            faults += [(name, rule) for rule, is_kept in holds.items() if not is_kept]
        return faults


def read_instance(path: Path) -> Instance:
    sections: dict[str, list[list[str]]] = defaultdict(list)
    section = ""
    for line in map(str.strip, path.read_text(encoding="utf-8-sig").splitlines()):
        if line.startswith("SECTION_"):
            section = line.removeprefix("SECTION_")
        elif line and not line.startswith("#"):
            sections[section].append([cell.strip() for cell in line.split(",")])

    def requests(section: str) -> _Requests:
        found: _Requests = defaultdict(list)
        for name, day, shift, weight in sections[section]:
            found[name].append((int(day), shift, int(weight)))
        return found

    def caps(text: str) -> dict[str, int]:
        return {shift: int(most) for shift, most in (cap.split("=") for cap in text.split("|") if cap)}

    days_off: dict[str, list[int]] = defaultdict(list)
    for name, *days in sections["DAYS_OFF"]:
        days_off[name] += map(int, filter(None, days))
    return Instance(
        int(sections["HORIZON"][0][0]),
        {shift: int(minutes) for shift, minutes, _ in sections["SHIFTS"]},
        {(shift, other) for shift, _, others in sections["SHIFTS"] for other in others.split("|") if other},
        {name: Contract(caps(most), *map(int, rest)) for name, most, *rest in sections["STAFF"]},
        days_off,
        requests("SHIFT_ON_REQUESTS"),
        requests("SHIFT_OFF_REQUESTS"),
        {(int(day), shift): tuple(map(int, rest)) for day, shift, *rest in sections["COVER"]},
    )
