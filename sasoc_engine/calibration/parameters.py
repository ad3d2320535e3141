"""The figures of a calibrated desk, and where each comes from."""

from collections.abc import Iterator

import numpy as np

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.past import Part
from sasoc_engine.calibration.results import Parameter, Source
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.system import Floats


def of_calibration(
    calibration: Calibration, demand: DemandModel, fitted: frozenset[Part]
) -> Iterator[Parameter]:
    if estimate := calibration.estimate:
        mean = estimate.mean_minutes * calibration.effort_factor
        yield Parameter("effort_minutes", mean, "estimated", estimate.low_minutes, estimate.high_minutes)
    yield from of_behaviour(calibration.behaviour, demand, fitted)


def of_behaviour(
    behaviour: Behaviour, demand: DemandModel, fitted: frozenset[Part] = frozenset()
) -> Iterator[Parameter]:
    """Each figure that is not the plain model's."""

    def source(part: Part) -> Source:
        return "estimated" if part in fitted else "stated"

    if behaviour.patience:
        yield Parameter("patience_minutes", behaviour.patience.mean_minutes, source("patience"))
    if behaviour.overhead_minutes:
        yield Parameter("overhead_minutes", behaviour.overhead_minutes, source("overhead"))
    if behaviour.time_on_queue < 1:
        yield Parameter("time_on_queue", behaviour.time_on_queue, source("time_on_queue"))
    if (at_once := len(behaviour.concurrency)) > 1:
        yield Parameter("concurrency", at_once, "stated")
        yield Parameter("speed_when_full", behaviour.concurrency[-1], "stated")
    if behaviour.owned:
        yield Parameter("owned", 1, source("assignment"))
    requests = demand.rates.sum(axis=(0, 2))
    yield from _of_delays("hold", behaviour.hold, requests, "recorded")
    yield from _of_delays("outside_wait", behaviour.outside_wait, requests, source("outside_wait"))


def _of_delays(name: str, delays: tuple[Delay, ...], requests: Floats, source: Source) -> Iterator[Parameter]:
    delayed = requests * [delay.share for delay in delays] if delays else np.zeros(1)
    if delayed.sum() > 0:
        mean = np.average([delay.mean_minutes for delay in delays], weights=delayed)
        yield Parameter(f"{name}_share", float(delayed.sum() / requests.sum()), source)
        yield Parameter(f"{name}_minutes", float(mean), source)
