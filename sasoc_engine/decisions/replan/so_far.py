"""The requests that have come, as the rest of the week inherits them."""

from dataclasses import dataclass

import numpy as np

from sasoc_engine.calibration import queue
from sasoc_engine.calibration.past import RESOLUTION, RESPONSE, Inputs, RealTimes
from sasoc_engine.calibration.record import Record
from sasoc_engine.demand.effort import AssumedEffort
from sasoc_engine.model.request import MINUTE_MS, NEVER, WEEK_MS, Requests
from sasoc_engine.model.schedule import CHANGED_WEEK
from sasoc_engine.model.system import Bools, Ints
from sasoc_engine.simulation.replay import RealRequests, is_within
from sasoc_engine.simulation.sla_table import DEADLINES, has_deadline

ORIGIN_MS = CHANGED_WEEK * WEEK_MS  # the running week's Monday


@dataclass(frozen=True, eq=False)
class SoFar:
    rows: Ints  # of the history, which the simulation starts with
    requests: Requests  # the same, as they are simulated
    has_started: Bools
    undecided: Bools  # by those requests and kind of SLA: this week's, and up to the simulation
    deadlines: int  # of this week's requests so far
    on_time: float  # of them, as far as the log tells
    open_requests: int | None  # None for a log without outcomes, whose week so far is simulated


def replayed(real: RealRequests, week: int) -> SoFar:
    """Without outcomes, the simulation has to find out for itself what is open."""
    rows = real.rows_of(range(week - 1, week + 1))
    requests = real.timed(rows, week - 1)
    undecided = has_deadline(requests).T & (requests["arrival_ms"] >= ORIGIN_MS)[:, None]
    return SoFar(rows, requests, np.zeros(len(rows), np.bool_), undecided, int(undecided.sum()), 0, None)


def recorded(real: RealRequests, record: Record, week: int, minute: float) -> SoFar:
    """The open requests that need work arrive anew at that minute, with their deadlines and whole effort."""
    behaviour = real.system.behaviour
    needs_work = queue.needs_work(record, behaviour)
    rows = np.flatnonzero(needs_work)
    requests = real.timed(rows, week - 1)
    requests["arrival_ms"] = ORIGIN_MS + round(minute * MINUTE_MS)

    inputs = Inputs(real.system, real.demand, None, AssumedEffort(*np.empty((2, 0))), frozenset())
    times = RealTimes(record, inputs, range(week, week + 1))
    has_sla = np.isfinite(times.allowed)
    chances = is_within(times.took, times.allowed).astype(np.float64)
    is_running = has_sla & np.isinf(times.took) & ~times.judged() & ~record.abandoned[times.rows, None]
    for place in np.flatnonzero(is_running[:, RESOLUTION] & ~needs_work[times.rows]):
        priority = record.history.priority[times.rows[place]]
        waits = (times.allowed[place, RESOLUTION], times.age[place])
        past_deadline, so_long = (behaviour.share_waiting_over(priority, wait, False) for wait in waits)
        chances[place, RESOLUTION] = 1 - past_deadline / max(so_long, 1e-9)

    undecided = np.zeros((len(record.opened), 2), np.bool_)
    undecided[times.rows] = is_running
    has_started = np.isfinite(record.started[rows])
    requests[DEADLINES[RESPONSE]][has_started] = NEVER
    open_requests = int(queue.is_unended(record).sum())
    return SoFar(
        rows, requests, has_started, undecided[rows], int(has_sla.sum()), chances.sum(), open_requests
    )


def tells_what_is_open(record: Record | None, real: RealRequests) -> bool:
    """A log of starts alone does so only where every SLA is about the start."""
    if record is None:
        return False
    logged = {"response": record.has_starts, "resolution": record.has_resolutions}
    return all(logged[sla.measure] for sla in real.system.slas)
