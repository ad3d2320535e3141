"""The best move of people to another shift that adds no hours."""

import itertools
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.replan.judge import Judge
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES, Bools, ServiceSystem, Shift, Staffing

_LEAST_GAIN = 0.01  # of the share on time


class ShiftChange(NamedTuple):
    """For the shifts that begin from the start of a day to the week's end."""

    source: int
    destination: int
    skill: int
    workers: int
    start: int


def free_from(shift: Shift, midnight: int) -> int:
    """The minute by which all that the shift began before that midnight has ended."""
    starts = [
        (one.start_minute + week * WEEK_MINUTES, one.minutes) for one in shift.windows for week in (-1, 0, 1)
    ]
    return max([midnight, *(start + minutes for start, minutes in starts if start < midnight)])


def best_change(judge: Judge, schedule: Schedule, present: Staffing) -> tuple[ShiftChange, Schedule] | None:
    """None unless it clearly helps."""
    system, left = judge.futures.simulator.system, judge.futures.left
    start = (left.minute // DAY_MINUTES + 1) * DAY_MINUTES
    minutes = [left.passes @ _worked_from(system, shift, start) for shift in range(len(system.shifts))]
    changes = [
        ShiftChange(source, destination, skill, 1, start)
        for (source, skill), destination in itertools.product(
            np.argwhere(present).tolist(), range(len(minutes))
        )
        if destination != source and 0 < minutes[destination] <= minutes[source]
    ]
    if not changes:
        return None
    least = judge.shortfall(schedule)
    losses = judge.ranker(schedule)([_changed(system, schedule, one) for one in changes])
    leader = changes[int(np.argmin(losses))]

    best = None
    for workers in range(1, present[leader.source, leader.skill] + 1):
        changed = _changed(system, schedule, change := leader._replace(workers=workers))
        shortfall = judge.shortfall(changed)
        if shortfall > max(least - _LEAST_GAIN, 0) or not least:
            break
        best, least = (change, changed), shortfall
    return best


def _worked_from(system: ServiceSystem, shift: int, midnight: int) -> Bools:
    begun = np.arange(WEEK_MINUTES) >= free_from(system.shifts[shift], midnight)
    return np.asarray(system.duty()[shift] & begun)


def _changed(system: ServiceSystem, schedule: Schedule, change: ShiftChange) -> Schedule:
    leaving = np.zeros(system.shape, np.int64)
    leaving[change.source, change.skill] = change.workers
    there = _worked_from(system, change.destination, change.start)
    colleagues = schedule.usual[schedule.shift == change.destination]
    # They take their breaks as those whom they join do.
    at_desk = [
        there & (colleagues[one % len(colleagues)] if len(colleagues) else True)
        for one in range(change.workers)
    ]
    left = schedule.without(leaving, free_from(system.shifts[change.source], change.start), WEEK_MINUTES)
    return left.joined_by(at_desk, [(change.skill, 1)] * change.workers)
