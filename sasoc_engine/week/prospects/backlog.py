"""How the planned weeks go when they start from the requests that are open."""

from dataclasses import replace

import numpy as np

from sasoc_engine.calibration.results import OpenRequests
from sasoc_engine.demand.sample import draw_efforts
from sasoc_engine.model.request import DAY_MS, HOUR_MS, NEVER, REQUEST, WEEK_MS, Requests, Traces
from sasoc_engine.model.system import Bools, Floats, Ints, Staffing
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.results import Backlog

_WEEKS = 5  # that a replication lasts
_CLEARED = 0.05  # of the backlog's work, left at most
_SIMULATED_REQUESTS = 200_000
_MOST_WEEKS = 104


def work_off(
    waiting: tuple[OpenRequests, ...], simulator: Simulator, staffing: Staffing, seed: int
) -> Backlog:
    """Simulate the coming weeks with the backlog and without, on the same requests.

    Each open request is taken to need its whole effort still. The backlog is cleared once the desk has as
    little work in hand as it would have had without it.
    """
    system = simulator.system
    rng = np.random.default_rng(seed % 2**64)
    backlog = _as_requests(waiting, simulator)
    simulated = _WEEKS * simulator.demand.weekly_requests + len(backlog)
    replications = int(np.clip(_SIMULATED_REQUESTS / simulated, 2, 60))
    from_mondays = range(0, 7 * replications, 7)
    usual = simulator.sla_table.apply(simulator.sampler.draw(rng, from_mondays))
    burdened, is_new = _with_backlog(rng, usual, backlog, simulator)
    times, usual_times = (
        simulator.engines.run(draw_delays(rng, traces, simulator.sla_table, system.behaviour), staffing)
        for traces in (burdened, usual)
    )

    left = _hours_in_hand(burdened, times.finish_ms) - _hours_in_hand(usual, usual_times.finish_ms)
    requests = burdened.requests
    deadlines = np.c_[requests["respond_by_ms"], requests["resolve_by_ms"]]
    judged = (deadlines < NEVER) & (is_new & (requests["arrival_ms"] < WEEK_MS))[:, None]
    on_time = (np.c_[times.start_ms, times.resolved_ms] <= deadlines)[judged]
    work_hours = float(requests["effort_ms"][~is_new].sum() / HOUR_MS / replications)
    return Backlog(
        requests=len(backlog),
        overdue=sum(one.overdue for one in waiting),
        internal=sum(one.requests for one in waiting if one.customer in system.internal_customers),
        work_hours=work_hours,
        attainment=float(on_time.mean()) if len(on_time) else None,
        weeks_to_clear=_weeks_to_clear(left / work_hours),
        extra_hours=float(left[6]) if left[6] > _CLEARED * work_hours else 0.0,
    )


def _as_requests(waiting: tuple[OpenRequests, ...], simulator: Simulator) -> Requests:
    """Each keeps its own customer, and with that its place in the queue."""
    counts = [one.requests for one in waiting]
    requests = np.zeros(sum(counts), REQUEST)
    requests["customer"] = np.repeat(
        [simulator.demand.customers.index(one.customer) for one in waiting], counts
    )
    requests["priority"] = np.repeat(
        [simulator.system.priorities.index(one.priority) for one in waiting], counts
    )
    return requests


def _with_backlog(
    rng: np.random.Generator, usual: Traces, waiting: Requests, simulator: Simulator
) -> tuple[Traces, Bools]:
    """The traces with the open requests at the start of each, and which of their requests are new."""
    demand = simulator.demand
    backlog = np.tile(waiting, len(usual))
    mixes = demand.mix.cumsum(axis=2)[backlog["customer"], backlog["priority"], :-1]
    backlog["complexity"] = (rng.random((len(backlog), 1)) >= mixes).sum(axis=1)
    draw_efforts(rng, demand, backlog)

    places = usual.bounds[:-1].repeat(len(waiting))
    bounds = usual.bounds + len(waiting) * np.arange(len(usual) + 1)
    traces = replace(usual, requests=np.insert(usual.requests, places, backlog), bounds=bounds)
    return simulator.sla_table.apply(traces), np.insert(np.ones(len(usual.requests), np.bool_), places, False)


def _hours_in_hand(traces: Traces, finish_ms: Ints) -> Floats:
    """The effort of the unfinished requests at the end of each day, as a mean of the replications."""
    days = 7 * _WEEKS
    hours = traces.requests["effort_ms"] / HOUR_MS / len(traces)
    came = np.bincount(np.minimum(traces.requests["arrival_ms"] // DAY_MS, days), hours, days + 1)
    went = np.bincount(np.minimum(finish_ms // DAY_MS, days), hours, days + 1)
    return np.asarray((came - went).cumsum()[:days], np.float64)


def _weeks_to_clear(left: Floats) -> float | None:
    """`left` is the share of the backlog, by day. Past the simulated weeks, their pace is carried on."""
    if (left <= _CLEARED).any():
        return (int(np.argmax(left <= _CLEARED)) + 1) / 7
    pace = (1 - float(left[-1])) / _WEEKS
    return 1 / pace if pace > 1 / _MOST_WEEKS else None
