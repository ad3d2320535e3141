"""The week as a grid, in which colour shows where requests are late."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import WEEKDAYS
from sasoc_engine.simulation.intervals.week import is_telling
from sasoc_flows.store.tables.staffing import Interval
from sasoc_flows.text.formatting import rough_duration

LEVELS = ("On target", "0-10 points under", "10-25 under", "Further under")

_UNDER_TARGET = (0, 0.1, 0.25)  # the most of each level
_LABELLED_EVERY_HOURS = 3


class Cell(NamedTuple):
    level: int | None  # None where hardly a request arrives
    hint: str
    interval: Interval


@dataclass(frozen=True)
class HeatMap:
    hours: list[tuple[str, int]]  # each label, and the cells that it spans
    days: dict[str, list[Cell]]
    worst: str  # for those who cannot see it

    @property
    def hurts(self) -> bool:
        return any(cell.level for cells in self.days.values() for cell in cells)


def heat_map(intervals: Sequence[Interval], target: float) -> HeatMap | None:
    """Days and hours at the edges in which nothing happens are left out."""
    telling = set(compress(intervals, is_telling(np.array([one.judged for one in intervals]))))
    if not telling:
        return None

    def matters(interval: Interval) -> bool:
        return interval.attainment is not None and interval in telling

    def cell(interval: Interval) -> Cell:
        under = target - (interval.attainment or 0)
        level = sum(under > most for most in _UNDER_TARGET) if matters(interval) else None
        return Cell(level, _hint(interval), interval)

    active = [one.interval_start for one in intervals if one.on_duty or one in telling]
    hours = range(min(one.hour for one in active), max(one.hour for one in active) + 1)
    days = {
        WEEKDAYS[day][:3]: [
            cell(one)
            for one in intervals
            if one.interval_start.weekday() == day and one.interval_start.hour in hours
        ]
        for day in sorted({one.weekday() for one in active})
    }
    an_hour = len(intervals) // (7 * 24)
    spans = {hour: min(_LABELLED_EVERY_HOURS, hours.stop - hour) for hour in hours[::_LABELLED_EVERY_HOURS]}
    # On a phone, one hour at the edge has no room for a label.
    labels = [(f"{hour:02}:00" if span > 1 else "", an_hour * span) for hour, span in spans.items()]
    return HeatMap(labels, days, _worst([one for one in intervals if matters(one)], target))


def _worst(intervals: Sequence[Interval], target: float) -> str:
    """Where the very worst has nobody on duty, the worst with somebody is named too."""
    late = sorted(
        (one for one in intervals if (one.attainment or 0) < target),
        key=lambda one: (round(one.attainment or 0, 2), -one.judged),
    )
    if not late:
        return "Every interval is on target."
    staffed = next((one for one in late if one.on_duty), late[0])
    beside = "" if staffed is late[0] else f" With somebody there, it is {_in_brief(staffed)}."
    return f"Worst is {_in_brief(late[0])}.{beside}"


def _in_brief(interval: Interval) -> str:
    people = "nobody on duty"
    if interval.on_duty:
        people = f"{interval.on_duty:.3g} on duty for {interval.required} required"
    on_time = "" if interval.attainment is None else f"{interval.attainment:.0%} on time, "
    return f"{interval.interval_start:%a %H:%M}: {on_time}{people}"


def _hint(interval: Interval) -> str:
    parts = [_in_brief(interval), f"{interval.requests:.1f} requests"]
    if interval.mean_wait_seconds is not None:
        parts.append(f"a mean wait of {rough_duration(interval.mean_wait_seconds / 60)}")
    return ", ".join(parts)
