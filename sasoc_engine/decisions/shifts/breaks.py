"""The breaks of a designed shift. Without them it would seem to save the time that today's breaks take."""

import math
from dataclasses import replace

from sasoc_engine.model.system import Break, Shift

_GRID = 5  # minutes


def with_breaks(candidate: Shift, todays_shifts: tuple[Shift, ...]) -> Shift:
    """The candidate with the breaks of today's shift that is nearest in length, scaled to its own.

    Among equally near shifts, one with the very same hours comes first, and then the longest breaks do.
    """
    length = _length(candidate)

    def unlikeness(shift: Shift) -> tuple[int, bool, float]:
        has_other_hours = set(shift.windows) != set(candidate.windows)
        return abs(_length(shift) - length), has_other_hours, -shift.break_hours / shift.weekly_hours

    nearest = min(todays_shifts, key=unlikeness)
    if _length(nearest) == length:
        return replace(candidate, breaks=nearest.breaks)
    scaled = [_scaled(pause, length / _length(nearest)) for pause in nearest.breaks]
    return replace(candidate, breaks=_fitted(scaled, length))


def _length(shift: Shift) -> int:
    return shift.windows[0].minutes


def _scaled(pause: Break, ratio: float) -> Break:
    """Its length is rounded up, or the search would favour the shifts whose breaks were rounded down."""
    steps = ratio / _GRID
    return Break(
        minutes=_GRID * math.ceil(round(pause.minutes * steps, 9)),
        earliest=_GRID * round(pause.earliest * steps),
        latest=_GRID * round(pause.latest * steps),
    )


def _fitted(breaks: list[Break], shift_minutes: int) -> tuple[Break, ...]:
    """The breaks, moved so that each leaves room for the others. One that finds no room is dropped."""
    ending_in_time: list[Break] = []
    end_by = shift_minutes
    for pause in reversed(breaks):
        if pause.minutes < end_by:
            latest = min(pause.latest, end_by - pause.minutes)
            ending_in_time.insert(0, Break(pause.minutes, min(pause.earliest, latest), latest))
            end_by = latest

    fitted = []
    free_from = 0
    for pause in ending_in_time:
        earliest = max(pause.earliest, free_from)
        fitted.append(replace(pause, earliest=earliest))
        free_from = earliest + pause.minutes
    return tuple(fitted)
