"""Proposes shifts that cover the hours in which requests arrive, or in which a team works."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import WEEK_HOURS, WEEKDAYS, Bools, Floats

_DAYS = tuple(day[:3] for day in WEEKDAYS)
_NO_DAYS = np.zeros(7, np.bool_)
_COVERED = 0.98  # of the requests; the rest wait for the desk to open
_MOST_BEFORE_MORNING = 0.05  # of the requests
_CALLS_COVERED = 0.995  # a call outside the shifts is lost
_SHIFT_HOURS = 8
_SHORTEST_PHONE_HOURS = 4
_UNLIKE = 0.1  # of a day's calls outside the hours of other days, past chance
_LONGEST_SHIFT_HOURS = 10
_LONGEST_DAY_HOURS = 18  # a desk that is open longer might as well not close
_SAME_CLOCK = 0.75  # of the hours in which either of two teams is open, both are
_NAMES = {1: ("day",), 2: ("early", "late"), 3: ("early", "middle", "late")}


class _Opening(NamedTuple):
    days: list[int]
    start: int
    hours: int


@dataclass(frozen=True)
class Proposal:
    shifts: list[dict[str, str]]
    openings: list[_Opening]  # what the shifts cover

    @property
    def opening_hours(self) -> list[dict[str, str]]:
        return [_hours(*opening) for opening in self.openings]

    @property
    def hours_of_week(self) -> set[int]:
        return {
            (24 * day + start + hour) % WEEK_HOURS
            for days, start, hours in self.openings
            for day in days
            for hour in range(hours)
        }

    @property
    def closes(self) -> bool:
        return len(self.hours_of_week) < WEEK_HOURS

    def shares_clock_with(self, other: "Proposal") -> bool:
        """Teams whose days differ by an hour or two usually serve under one contract."""
        ours, theirs = self.hours_of_week, other.hours_of_week
        return self.closes == other.closes and len(ours & theirs) >= _SAME_CLOCK * len(ours | theirs)


def propose_shifts(demand: Floats, worked_days: Bools = _NO_DAYS) -> Proposal:
    """From requests by hour of the week. Busy days and quiet days each get their own hours.

    One of the `worked_days` is covered however quiet it is.
    """
    by_hour = demand.reshape(7, 24).sum(axis=0)
    # Days are cut at the quietest time, so that a night's work belongs to the evening it began on.
    cut = int(np.argmin(sum(np.roll(by_hour, -step) for step in range(-2, 3))))
    cut = cut if by_hour[[23, 0]].min() > by_hour.max() / 2 > by_hour[cut] else 0
    days = np.roll(demand, -cut).reshape(7, 24)
    totals = days.sum(axis=1)
    busy = totals >= totals.max() / 3
    quiet = ~busy & ((totals >= totals.sum() * (1 - _COVERED) / 2) | (worked_days & (totals > 0)))
    prefixes = {
        "": busy,
        "weekend-" if quiet.sum() <= 2 and quiet[4:].sum() == quiet.sum() else "quiet-": quiet,
    }
    spare = totals.sum() * (1 - _COVERED) / 2
    openings = {
        prefix: _opening(days[chosen].sum(axis=0), spare)
        for prefix, chosen in prefixes.items()
        if chosen.any()
    }
    whole = np.zeros(7, np.bool_)
    for prefix, (_, length) in openings.items():
        whole |= prefixes[prefix] & (length > _LONGEST_DAY_HOURS)
    # Whole days begin in the morning, unless that leaves out much, as no night shift precedes the first.
    morning = _morning(by_hour)
    in_whole_days = np.roll(whole.repeat(24), cut)
    left_out = demand[in_whole_days & ~np.roll(whole.repeat(24), morning)].sum()
    first_hour = morning if left_out <= _MOST_BEFORE_MORNING * totals.sum() else cut

    shifts = []
    hours = []
    for prefix, (start, length) in openings.items():
        chosen = prefixes[prefix]
        start, length = (first_hour, 24) if length > _LONGEST_DAY_HOURS else (start + cut, length)
        hours.append(_Opening(np.flatnonzero(chosen).tolist(), start, length))
        for name, (offset, span) in _split(length).items():
            shifts.append(
                {"name": prefix + name, **_hours(np.flatnonzero(chosen).tolist(), start + offset, span)}
            )
    return Proposal(shifts, hours)


def propose_phone_shifts(demand: Floats, worked_days: Bools = _NO_DAYS) -> Proposal:
    """Calls cannot wait for the next shift, so each day with calls is covered, in its own hours."""
    days = demand.reshape(7, 24)
    totals = days.sum(axis=1)
    left = [
        day
        for day in np.argsort(-totals, kind="stable").tolist()
        if totals[day] > totals.sum() * (1 - _CALLS_COVERED) or (worked_days[day] and totals[day])
    ]
    shifts: list[dict[str, str]] = []
    hours = []
    while left:
        alike = [day for day in left if _have_same_hours(days[day], days[left[0]])]
        left = [day for day in left if day not in alike]
        by_hour = days[alike].sum(axis=0)
        start, length = _opening(by_hour, by_hour.sum() * (1 - _CALLS_COVERED), _SHORTEST_PHONE_HOURS)
        if length > 22:
            start, length = _morning(by_hour), 24
        hours.append(_Opening(alike, start, length))
        prefix = f"{_DAYS[alike[0]].lower()}-" if shifts else ""
        for name, (offset, span) in _split(length).items():
            shifts.append({"name": prefix + name, **_hours(alike, start + offset, span)})
    return Proposal(shifts, hours)


def _have_same_hours(day: Floats, other: Floats) -> bool:
    def outside(calls: Floats, hours_of: Floats) -> float:
        start, length = _opening(hours_of, hours_of.sum() * (1 - _COVERED), _SHORTEST_PHONE_HOURS)
        return float(1 - calls[start : start + length].sum() / calls.sum())

    return max(outside(day, other), outside(other, day)) <= _UNLIKE


def _morning(by_hour: Floats) -> int:
    """When the early shift of a desk that never closes begins."""
    return max(range(5, 10), key=lambda hour: np.roll(by_hour, -hour)[:16].sum())


def _opening(by_hour: Floats, spare: float, shortest: int = _SHIFT_HOURS) -> tuple[int, int]:
    """The start and length of the shortest stretch, a shift at least, that leaves out so few requests."""
    spare = min(spare, by_hour.sum() / 10)
    for length in range(shortest, 24):
        held = np.convolve(by_hour, np.ones(length), "valid")
        start = len(held) - 1 - int(np.argmax(held[::-1]))  # of equals, the one that opens last
        if by_hour.sum() - held[start] <= spare:
            return start, length
    return 0, 24


def _split(hours: int) -> dict[str, tuple[int, int]]:
    """Each shift's start after opening, and its length. They overlap where the hours do not divide."""
    if hours <= _LONGEST_SHIFT_HOURS:
        return {"day": (0, hours)}
    count = math.ceil(hours / _SHIFT_HOURS)
    starts = np.linspace(0, hours - _SHIFT_HOURS, count).round().astype(int).tolist()
    names = ("early", "late", "night") if hours == 24 else _NAMES[count]
    return {name: (start, _SHIFT_HOURS) for name, start in zip(names, starts, strict=True)}


def _hours(days: list[int], start: int, length: int) -> dict[str, str]:
    days = sorted((day + start // 24) % 7 for day in days)
    return {
        "days": _day_ranges(days),
        "start": f"{start % 24:02}:00",
        "end": f"{(start + length - 1) % 24 + 1:02}:00",
    }


def _day_ranges(days: list[int]) -> str:
    if len(days) == 7:
        return "Mon-Sun"
    ranges = []
    for first in (day for day in days if (day - 1) % 7 not in days):
        last = next((first + step) % 7 for step in range(7) if (first + step + 1) % 7 not in days)
        ranges.append(_DAYS[first] if first == last else f"{_DAYS[first]}-{_DAYS[last]}")
    return ", ".join(ranges)
