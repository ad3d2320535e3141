"""Simulates single weeks, each with its own volume and effort, to find the range of the share on time."""

import numpy as np
from scipy.special import ndtri

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import WHOLE_WEEKS
from sasoc_engine.model.promise import Promise, Uncertainty
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.simulation.experiment import Experiment, SampleSize
from sasoc_engine.simulation.replications import Simulator, Stream, generator

_SAMPLE = SampleSize(800_000, fewest=6, most=40)
_JUDGED_WEEKS = range(1, WHOLE_WEEKS)  # the first warms the queues up
_WEEKS_EACH = WHOLE_WEEKS + 1  # that a replication touches
RANGE = (0.1, 0.9)
_NORMAL = ndtri((np.arange(41) + 0.5) / 41)


class SimulatedWeeks:
    """The same weeks for every staffing."""

    def __init__(
        self, system: ServiceSystem, demand: DemandModel, uncertainty: Uncertainty, seed: int
    ) -> None:
        simulator = Simulator(system, demand)
        rng = generator(seed, Stream.PROMISE)
        count = _SAMPLE.replications(simulator.sampler.requests_per_replication + 1)
        arrivals = simulator.sampler.draw_from_monday(rng, count)
        self._experiment = Experiment.of(rng, simulator, arrivals, _JUDGED_WEEKS)
        self._uncertainty = uncertainty

        traces = self._experiment.traces
        self._week = np.arange(count).repeat(np.diff(traces.bounds)) * _WEEKS_EACH + self._experiment.week
        spread = uncertainty.effort_sd
        efforts = rng.lognormal(-(spread**2) / 2, spread, count * _WEEKS_EACH)
        traces.requests["effort_ms"] = np.ceil(traces.requests["effort_ms"] * efforts[self._week])
        self._judged = self._experiment.deadlines_by(self._week, len(efforts))

    def promise(self, staffing: Staffing) -> Promise | None:
        """None where no request has an SLA."""
        judged = self._judged
        if not judged.any():
            return None
        late = self._experiment.run(staffing).late_by(self._week, len(judged))
        return promise_from(judged, late, self._uncertainty)


def promise_from(judged: Ints, late: Ints, uncertainty: Uncertainty) -> Promise:
    """From the deadlines of some simulated weeks, and those of them that were missed."""
    on_time = judged - late
    angles = angle_of(on_time[judged > 0] / judged[judged > 0])[:, None] + uncertainty.model_sd * _NORMAL
    low, high = np.sin(np.quantile(angles, RANGE).clip(0, np.pi / 2)) ** 2
    expected = float(on_time.sum() / judged.sum())
    return Promise(expected, float(low), float(high)).around(expected)


def promise_of(
    system: ServiceSystem, demand: DemandModel, uncertainty: Uncertainty, seed: int, score: Score
) -> Promise | None:
    """The range of one real week around a score's long-run share."""
    promise = SimulatedWeeks(system, demand, uncertainty, seed).promise(score.staffing)
    return promise.around(score.attainment) if promise and score.attainment is not None else None


def angle_of(share: Floats) -> Floats:
    """On this scale a share's errors are about as large near 100% as near 50%."""
    return np.asarray(np.arcsin(np.sqrt(share)))
