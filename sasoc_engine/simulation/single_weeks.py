"""Simulates single weeks, each with its own volume and effort, to find the range of the share on time."""

from collections.abc import Iterable

import numpy as np
from scipy.special import ndtri

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.promise import Promise, Uncertainty
from sasoc_engine.model.request import NEVER, WEEK_MS
from sasoc_engine.model.results import Score
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import Bools, Floats, ServiceSystem, Staffing
from sasoc_engine.simulation.replications import Simulator, Stream, generator
from sasoc_engine.simulation.sla_table import DEADLINES

_REQUESTS = 800_000  # to simulate, as far as the bounds on the replications allow
_REPLICATIONS = (6, 40)
_WEEKS_EACH = 6  # that a replication touches: one warms the queues up, and the last is cut short
RANGE = (0.1, 0.9)
_NORMAL = ndtri((np.arange(41) + 0.5) / 41)


class SimulatedWeeks:
    """The same weeks for every staffing."""

    def __init__(
        self, system: ServiceSystem, demand: DemandModel, uncertainty: Uncertainty, seed: int
    ) -> None:
        simulator = Simulator(system, demand)
        rng = generator(seed, Stream.PROMISE)
        count = int(np.clip(_REQUESTS // (simulator.sampler.requests_per_replication + 1), *_REPLICATIONS))
        self._traces = simulator.draw(rng, range(0, 7 * count, 7))  # these all start on a Monday
        self._engines = simulator.engines
        self._model_errors = uncertainty.model_sd * _NORMAL

        requests = self._traces.requests
        replication = np.repeat(np.arange(count), np.diff(self._traces.bounds))
        self._week = replication * _WEEKS_EACH + requests["arrival_ms"] // WEEK_MS
        self._count = count
        spread = uncertainty.effort_sd
        efforts = rng.lognormal(-(spread**2) / 2, spread, count * _WEEKS_EACH)
        requests["effort_ms"] = np.ceil(requests["effort_ms"] * efforts[self._week])
        self._judged = self._by_week(requests[deadline] < NEVER for deadline in DEADLINES)

    def promise(self, people: Staffing | Schedule) -> Promise | None:
        """None where no request has an SLA."""
        judged = self._judged
        if not judged.any():
            return None
        times = self._engines.run(self._traces, people)
        deadlines = (self._traces.requests[deadline] for deadline in DEADLINES)
        pairs = zip((times.start_ms, times.resolved_ms), deadlines, strict=True)
        on_time = self._by_week((ended <= due) & (due < NEVER) for ended, due in pairs)

        angles = angle_of(on_time[judged > 0] / judged[judged > 0])[:, None] + self._model_errors
        low, high = np.sin(np.quantile(angles, RANGE).clip(0, np.pi / 2)) ** 2
        expected = float(on_time.sum() / judged.sum())
        return Promise(expected, float(low), float(high)).around(expected)

    def _by_week(self, flags: Iterable[Bools]) -> Floats:
        """How many are set in each whole week, over both kinds of SLA."""
        totals = np.bincount(self._week, np.add.reduce([*flags]), self._count * _WEEKS_EACH)
        return totals.reshape(self._count, _WEEKS_EACH)[:, 1:-1].ravel().astype(np.float64)


def promise_of(
    system: ServiceSystem, demand: DemandModel, uncertainty: Uncertainty, seed: int, score: Score
) -> Promise | None:
    """The range of one real week around a score's long-run share."""
    promise = SimulatedWeeks(system, demand, uncertainty, seed).promise(score.staffing)
    return promise.around(score.attainment) if promise and score.attainment is not None else None


def angle_of(share: Floats) -> Floats:
    """On this scale a share's errors are about as large near 100% as near 50%."""
    return np.asarray(np.arcsin(np.sqrt(share)))
