"""The arrays that the compiled annealing reads and writes.

A level is the workers who can take one complexity, and the work that is confined to them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.system import (
    WEEK_MINUTES,
    Bools,
    Floats,
    Ints,
    ServiceSystem,
    Shift,
    Singles,
    weekly_mask,
)


class Queues(NamedTuple):
    """The demand. Times are in slots, over three weeks of which the middle one is judged."""

    slot_hours: float
    effort_hours: float  # of a mean request
    window_starts: Floats  # by window and slot
    start_by: Floats  # by SLA and slot: when a request that arrives then must be started
    work_ahead: Singles  # its mean, by SLA, level, window and slot
    precision: Singles  # likewise: one over its standard deviation
    weights: Floats  # each SLA's requests, by complexity and slot
    judged_slots: NDArray[np.uint32]  # those in which any of them arrive
    load: Floats  # hours of work by complexity and slot
    level_hours: Floats  # of work in the week, by level
    can_take: Bools  # by complexity and skill


class Candidates(NamedTuple):
    duty: Singles  # the share of each slot that each works
    at_desk: Singles  # the same, less its breaks
    costs: Floats  # of a worker, by candidate and skill
    neighbours: Ints  # for each, those that overlap it most


class Targets(NamedTuple):
    least_late: Floats  # the share of each SLA's requests that is late however many work
    room: Floats  # the further share that each SLA allows to be late
    safety: Floats  # standard deviations to add for each SLA, so that it agrees with the simulator
    floors: Floats  # the least share on time, by SLA and slot; zero where the slot need not be staffed
    occupancy: float  # the cap on any shift, also corrected to agree with the simulator
    most_load: Floats  # by level: the work, as a share of the hours of those who can do it
    min_on_duty: int
    must_cover: Singles  # the share of each slot that needs somebody, and min_on_duty, whatever the shifts
    max_workers: int


Tables = tuple[Queues, Candidates, Targets]  # all that a pattern is judged by


class Pattern(NamedTuple):
    """Some candidate shifts and their headcounts. A row without workers is a shift to spare."""

    shifts: Ints  # which candidate each is
    workers: Ints  # by row and skill


class Estimate(NamedTuple):
    """What the approximation says of a pattern, and the scratch arrays that work it out."""

    late: Floats  # by SLA
    occupancy: Floats  # by row of the pattern
    load: Floats  # by level, as in `Targets`
    able: Singles  # workers at the desk, by level and slot
    paid: Floats  # their hours so far, at each slot's start
    before: Singles  # the same at each window's start, by window and slot
    by_deadline: Singles  # by slot
    z: Singles  # by slot
    on_time: Floats  # by SLA and slot
    backlog: Floats  # by complexity
    idle: Floats  # the share of each skill, by slot


def candidates_of(system: ServiceSystem, neighbours: int) -> Candidates:
    """The table of a system whose shifts are all the candidates."""
    slots = _slots(system.shifts)
    duty = np.array([by_slot(weekly_mask(shift.windows), slots) for shift in system.shifts])
    at_desk = np.array([by_slot(shift.at_desk(), slots) for shift in system.shifts])
    return Candidates(duty, at_desk, system.cell_costs(), _neighbours(duty, neighbours))


def _slots(shifts: tuple[Shift, ...]) -> int:
    """The slots in a week: hours, or half or quarter hours if shifts begin or end on those."""
    edges = [edge for shift in shifts for edge in (shift.windows[0].start_minute, shift.windows[0].minutes)]
    minutes = math.gcd(60, *edges)
    return WEEK_MINUTES // (minutes if minutes in (30, 60) else 15)


def by_slot(by_minute: Bools | Floats, slots: int) -> Singles:
    return np.asarray(by_minute.reshape(slots, -1).mean(axis=1), np.float32)


def _neighbours(duty: Singles, count: int) -> Ints:
    """For each candidate, the others that differ from it in the fewest hours, nearest first."""
    hours = duty.sum(axis=1)
    nearest = []
    for rows in np.array_split(duty, math.ceil(len(duty) / 256)):
        differences = hours - 2 * rows @ duty.T
        nearest.append(np.argsort(differences, axis=1, kind="stable")[:, : count + 1].copy())
    return np.ascontiguousarray(np.concatenate(nearest)[:, min(1, len(duty) - 1) :])
