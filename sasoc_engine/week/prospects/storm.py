"""How the planned week goes if the history's lone storm comes again."""

from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel, LoneStorm
from sasoc_engine.demand.sample import WHOLE_WEEKS, draw_efforts
from sasoc_engine.model.request import HOUR_MS, REQUEST, WEEK_MS, Requests
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.experiment import Experiment
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.params import SAMPLE
from sasoc_engine.week.prospects.results import StormRepeat

_STORM_WEEK = 1  # the one before warms the queues up


def repeat_storm(storm: LoneStorm, simulator: Simulator, staffing: Staffing, seed: int) -> StormRepeat | None:
    """The storm comes once, at its own hours and with the usual efforts. None without any deadline."""
    rng = np.random.default_rng(seed % 2**64)
    simulated = WHOLE_WEEKS * simulator.demand.weekly_requests + storm.extra.sum()
    usual = simulator.sampler.draw_from_monday(rng, SAMPLE.replications(simulated))
    stormy = [
        _in_order(np.concatenate([ordinary, _draw(rng, storm, simulator.demand)]))
        for ordinary in np.split(usual.requests, usual.bounds[1:-1])
    ]
    arrivals = replace(usual, requests=np.concatenate(stormy), bounds=np.cumsum([0, *map(len, stormy)]))
    weeks = range(_STORM_WEEK, _STORM_WEEK + 2)
    experiment = Experiment.of(rng, simulator, arrivals, weeks)
    trial = experiment.run(staffing)
    during, after = (trial.share_on_time(experiment.week == week) for week in weeks)
    return None if during is None or after is None else StormRepeat(storm.period, during, after)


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
