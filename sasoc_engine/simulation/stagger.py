"""Gives each worker's breaks their times: within their windows, where the desk can best spare somebody.

The harm of being short grows exponentially with the lack of people, measured in standard deviations of the
load, much as a queue's delay does. Each break goes where it adds the least harm, and is then placed once
more with all the others known.
"""

import math
from typing import NamedTuple

import numpy as np

from sasoc_engine.compiling import compiled, inlined
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import WEEK_MINUTES, Floats, Ints, ServiceSystem, Shift, Staffing, weekly_mask

_SLOT_MINUTES = 5
_SLOTS = WEEK_MINUTES // _SLOT_MINUTES
# The columns of a break that is to be placed. Times are minutes after Monday 00:00.
_GROUP, _MINUTES, _EARLIEST, _LATEST, _FOLLOWS = range(5)


class StaggerParams(NamedTuple):
    """How finely breaks are placed, and what harm is. It is a tuple, because compiled code reads it."""

    start_every_minutes: int = 15  # a shorter break may start more often
    most_groups: int = 32  # in a cell with more workers, some take their breaks together
    steepness: float = 1.5  # the harm's exponent, for each standard deviation that is lacking
    most_exponent: float = 30.0
    closing_harm: float = 1e18  # of leaving fewer at the desk than must be on duty
    passes: int = 2  # each break is placed so many times


STAGGER = StaggerParams()


class Stagger:
    def __init__(self, system: ServiceSystem, demand: DemandModel) -> None:
        self._system = system
        self._duty = system.duty()[:, ::_SLOT_MINUTES]
        self._load = _load(system, demand)
        is_open = weekly_mask(system.open)[::_SLOT_MINUTES]
        self._fewest = np.maximum(is_open, system.min_on_duty).astype(np.int64)
        self._wanted = [_wanted(shift) for shift in system.shifts]

    def schedule(self, staffing: Staffing) -> Schedule:
        """Workers keep their order: by shift, and then by skill."""
        system = self._system
        most_groups = [STAGGER.most_groups if shift.breaks else 1 for shift in system.shifts]
        groups = [
            (shift, skill, size)
            for shift, skill in np.argwhere(staffing).tolist()
            for size in _sizes(staffing[shift, skill], most_groups[shift])
        ]
        shift, skill, size = np.array(groups, np.int64).reshape(-1, 3).T
        grouped = np.eye(len(system.skills), dtype=np.int64)[skill] * size[:, None]

        wanted = np.concatenate([self._wanted[0][:0], *(self._wanted[one] for one in shift)])
        wanted[:, _GROUP] = np.repeat(np.arange(len(shift)), [len(self._wanted[one]) for one in shift])
        able = np.ascontiguousarray(system.routing.workers_in(staffing).T @ self._duty)
        starts = wanted[:, _EARLIEST]
        if len(wanted):
            starts = _place(wanted, system.routing.workers_in(grouped), able, self._load, self._fewest)
        breaks = np.c_[wanted[:, _GROUP], starts, wanted[:, _MINUTES]]
        return Schedule.on_shifts(system, grouped, shift, breaks)


def _sizes(workers: int, most_groups: int) -> list[int]:
    groups = min(workers, most_groups)
    return [(workers + place) // groups for place in range(groups)]


def _wanted(shift: Shift) -> Ints:
    """One worker's breaks of a week. A latest start leaves time for the breaks that follow."""
    latest = [pause.latest for pause in shift.breaks]
    for place in reversed(range(len(latest) - 1)):
        latest[place] = min(latest[place], latest[place + 1] - shift.breaks[place].minutes)
    rows = [
        (0, pause.minutes, day.start_minute + pause.earliest, day.start_minute + latest[place], place > 0)
        for day in shift.windows
        for place, pause in enumerate(shift.breaks)
    ]
    return np.array(rows, np.int64).reshape(-1, 5)


def _load(system: ServiceSystem, demand: DemandModel) -> Floats:
    """The workers that each bottleneck's work keeps busy, by slot. Work outlasts its arrival."""
    effort = max(demand.mean_effort_minutes, 1e-9)
    minutes = effort + system.behaviour.minutes_beyond(effort)
    arriving = system.routing.confined_work(demand.load().sum(axis=0), axis=0) * minutes / effort
    arriving /= max(system.behaviour.concurrency)
    left = np.exp(-np.arange(_SLOTS) * _SLOT_MINUTES / minutes)
    spectrum = np.fft.rfft(arriving.repeat(60 // _SLOT_MINUTES, axis=1)) * np.fft.rfft(left / left.sum())
    return np.ascontiguousarray(np.fft.irfft(spectrum).round(9).clip(min=0))


@inlined
def _harm(load: float, workers: int) -> float:
    return load * math.exp(
        min(STAGGER.steepness * (load - workers) / math.sqrt(load + 0.25), STAGGER.most_exponent)
    )


@inlined
def _slots(start: int, minutes: int) -> range:
    return range(start // _SLOT_MINUTES, (start + minutes - 1) // _SLOT_MINUTES + 1)


@inlined
def _added_harm(slots: range, leaving: Ints, able: Ints, load: Floats, fewest: Ints) -> float:
    added = 0.0
    for later in slots:
        slot = later % _SLOTS
        for level in range(len(able)):
            if leaving[level]:
                added += _harm(load[level, slot], able[level, slot] - leaving[level])
                added -= _harm(load[level, slot], able[level, slot])
        if able[0, slot] - leaving[0] < fewest[slot]:
            added += STAGGER.closing_harm
    return added


@inlined
def _shift_workers(slots: range, workers: Ints, sign: int, able: Ints) -> None:
    for slot in slots:
        for level in range(len(able)):
            able[level, slot % _SLOTS] += sign * workers[level]


@compiled
def _place(wanted: Ints, able_by_group: Ints, able: Ints, load: Floats, fewest: Ints) -> Ints:
    """Each break's start. `able` has the workers at the desk by bottleneck and slot, and is used up."""
    starts = np.zeros(len(wanted), np.int64)
    for turn in range(STAGGER.passes):
        for row in range(len(wanted)):
            leaving = able_by_group[wanted[row, _GROUP]]
            minutes = wanted[row, _MINUTES]
            first = wanted[row, _EARLIEST]
            last = wanted[row, _LATEST]
            if wanted[row, _FOLLOWS]:
                first = max(first, starts[row - 1] + wanted[row - 1, _MINUTES])
            if turn:
                _shift_workers(_slots(starts[row], minutes), leaving, 1, able)
                if row + 1 < len(wanted) and wanted[row + 1, _FOLLOWS]:
                    last = min(last, starts[row + 1] - minutes)

            step = max(_SLOT_MINUTES, min(minutes, STAGGER.start_every_minutes))
            least = np.inf
            for tried in range(first, max(first, last) + step, step):
                start = max(first, min(tried, last))
                harm = _added_harm(_slots(start, minutes), leaving, able, load, fewest)
                if harm < least * (1 - 1e-9):
                    least = harm
                    starts[row] = start
            _shift_workers(_slots(starts[row], minutes), leaving, -1, able)
    return starts
