"""How the planned weeks go when they start from the requests that are open."""

import numpy as np

from sasoc_engine.calibration.results import OpenRequests
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import WHOLE_WEEKS, draw_efforts
from sasoc_engine.model.request import DAY_MS, HOUR_MS, REQUEST, Requests
from sasoc_engine.model.system import Floats, Staffing
from sasoc_engine.simulation.experiment import Experiment, Trial
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.params import PROSPECTS, SAMPLE
from sasoc_engine.week.prospects.results import Backlog


def work_off(
    waiting: tuple[OpenRequests, ...], simulator: Simulator, staffing: Staffing, seed: int
) -> Backlog:
    """Simulate the coming weeks with the backlog and without, on the same requests.

    Each open request is taken to need its whole effort still. The backlog is cleared once the desk has as
    little work in hand as it would have had without it.
    """
    rng = np.random.default_rng(seed % 2**64)
    requests = _as_requests(waiting, simulator)
    replications = SAMPLE.replications(WHOLE_WEEKS * simulator.demand.weekly_requests + len(requests))
    arrivals = simulator.sampler.draw_from_monday(rng, replications)
    backlog = _with_efforts(rng, np.tile(requests, replications), simulator.demand)
    burdened = Experiment.of(rng, simulator, arrivals, range(1), backlog).run(staffing)
    usual = Experiment.of(rng, simulator, arrivals, range(1)).run(staffing)

    left = _hours_in_hand(burdened) - _hours_in_hand(usual)
    work_hours = float(backlog["effort_ms"].sum() / HOUR_MS / replications)
    return Backlog(
        requests=len(requests),
        overdue=sum(one.overdue for one in waiting),
        internal=sum(one.requests for one in waiting if one.customer in simulator.system.internal_customers),
        work_hours=work_hours,
        attainment=burdened.share_on_time(),
        weeks_to_clear=_weeks_to_clear(left / work_hours),
        extra_hours=float(left[6]) if left[6] > PROSPECTS.cleared_share * work_hours else 0.0,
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
    simulator.sla_table.set_deadlines(requests)
    return requests


def _with_efforts(rng: np.random.Generator, backlog: Requests, demand: DemandModel) -> Requests:
    """Each request is given a complexity from its customer's mix, and an effort to match."""
    mixes = demand.mix.cumsum(axis=2)[backlog["customer"], backlog["priority"], :-1]
    backlog["complexity"] = (rng.random((len(backlog), 1)) >= mixes).sum(axis=1)
    draw_efforts(rng, demand, backlog)
    return backlog


def _hours_in_hand(trial: Trial) -> Floats:
    """The effort of the unfinished requests at the end of each day, as a mean of the replications."""
    traces = trial.experiment.traces
    days = 7 * WHOLE_WEEKS
    hours = traces.requests["effort_ms"] / HOUR_MS / len(traces)
    came = np.bincount(np.minimum(traces.requests["arrival_ms"] // DAY_MS, days), hours, days + 1)
    went = np.bincount(np.minimum(trial.times.finish_ms // DAY_MS, days), hours, days + 1)
    return np.asarray((came - went).cumsum()[:days], np.float64)


def _weeks_to_clear(left: Floats) -> float | None:
    """`left` is the share of the backlog, by day. Past the simulated weeks, their pace is carried on."""
    if (left <= PROSPECTS.cleared_share).any():
        return (int(np.argmax(left <= PROSPECTS.cleared_share)) + 1) / 7
    pace = (1 - float(left[-1])) / WHOLE_WEEKS
    return 1 / pace if pace > 1 / PROSPECTS.most_weeks_to_clear else None
