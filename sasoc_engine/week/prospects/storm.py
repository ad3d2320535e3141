"""How the planned week goes if the history's lone storm comes again."""

from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel, LoneStorm
from sasoc_engine.demand.sample import draw_efforts
from sasoc_engine.model.request import HOUR_MS, NEVER, REQUEST, WEEK_MS, Requests
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.delays import draw_delays
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.results import StormRepeat

_WEEKS = 5  # that a replication lasts
_STORM_WEEK = 1  # the one before warms the queues up
_SIMULATED_REQUESTS = 200_000


def repeat_storm(storm: LoneStorm, simulator: Simulator, staffing: Staffing, seed: int) -> StormRepeat | None:
    """The storm comes once, at its own hours and with the usual efforts. None without any deadline."""
    rng = np.random.default_rng(seed % 2**64)
    simulated = _WEEKS * simulator.demand.weekly_requests + storm.extra.sum()
    replications = int(np.clip(_SIMULATED_REQUESTS / simulated, 2, 60))
    usual = simulator.sampler.draw(rng, range(0, 7 * replications, 7))
    stormy = [
        _in_order(np.concatenate([ordinary, _draw(rng, storm, simulator.demand)]))
        for ordinary in np.split(usual.requests, usual.bounds[1:-1])
    ]
    bounds = np.cumsum([0, *map(len, stormy)])
    traces = simulator.sla_table.apply(replace(usual, requests=np.concatenate(stormy), bounds=bounds))
    traces = draw_delays(rng, traces, simulator.sla_table, simulator.system.behaviour)
    times = simulator.engines.run(traces, staffing)

    requests = traces.requests
    deadlines = np.c_[requests["respond_by_ms"], requests["resolve_by_ms"]]
    on_time = np.c_[times.start_ms, times.resolved_ms] <= deadlines
    week = requests["arrival_ms"][:, None] // WEEK_MS - _STORM_WEEK
    during, after = (on_time[(deadlines < NEVER) & (week == later)] for later in (0, 1))
    if not (len(during) and len(after)):
        return None
    return StormRepeat(storm.period, float(during.mean()), float(after.mean()))


def _draw(rng: np.random.Generator, storm: LoneStorm, demand: DemandModel) -> Requests:
    counts = rng.poisson(storm.extra[..., None] * demand.mix[:, :, None])
    places = np.arange(counts.size).repeat(counts.ravel())
    customer, priority, hour, complexity = np.unravel_index(places, counts.shape)
    requests = np.zeros(len(places), REQUEST)
    requests["customer"] = customer
    requests["priority"] = priority
    requests["complexity"] = complexity
    requests["arrival_ms"] = _STORM_WEEK * WEEK_MS + hour * HOUR_MS + rng.integers(HOUR_MS, size=len(places))
    draw_efforts(rng, demand, requests)
    return requests


def _in_order(requests: Requests) -> Requests:
    return requests[requests["arrival_ms"].argsort(kind="stable")]
