"""Fits patience to censored waits: a request that was started would have waited an unknown time more."""

import numpy as np
from scipy.optimize import minimize_scalar

from sasoc_engine.calibration.record import Record
from sasoc_engine.model.behaviour import Delay
from sasoc_engine.model.system import Bools, Floats, Ints

_LEAST_ABANDONED = 10
_SHORTEST_MINUTES = 0.5 / 60  # logs round to seconds
_SHAPES = (0.4, 4.0)
_CLEAR_GAIN = 5.4  # in log likelihood, before patience is other than exponential


def fit_patience(record: Record, since: float) -> Delay | None:
    """By maximum likelihood. None where hardly anybody gives up, or the log lacks the waits."""
    waits, abandoned, _ = _waits(record, since)
    if abandoned.sum() < _LEAST_ABANDONED or abandoned.all():
        return None
    best = minimize_scalar(lambda shape: -_weibull(waits, abandoned, shape)[1], bounds=_SHAPES)
    shape = float(best.x) if -best.fun - _weibull(waits, abandoned, 1)[1] > _CLEAR_GAIN else 1.0
    return Delay.of_scale(_weibull(waits, abandoned, shape)[0], shape)


def factors_by_queue(record: Record, since: float, patience: Delay, queues: int) -> tuple[float, ...]:
    """How many times as patient each queue's callers are. A small queue stays near the others."""
    waits, abandoned, queue = _waits(record, since)
    expected = np.bincount(queue, (waits / patience.scale_minutes) ** patience.shape, queues)
    ratios = (expected + _LEAST_ABANDONED) / (np.bincount(queue, abandoned, queues) + _LEAST_ABANDONED)
    return tuple((ratios ** (1 / patience.shape)).tolist())


def _waits(record: Record, since: float) -> tuple[Floats, Bools, Ints]:
    """The known waits, whether each was given up, and its queue."""
    waits = np.where(record.abandoned, record.resolved, record.started) - record.opened
    if not record.has_starts:
        waits = np.where(
            record.abandoned, waits, record.resolved - record.history.effort_minutes - record.opened
        )
    rows = record.known & np.isfinite(waits) & (record.opened >= since)
    abandoned = record.abandoned[rows]
    return np.maximum(waits[rows], _SHORTEST_MINUTES * abandoned), abandoned, record.history.complexity[rows]


def _weibull(waits: Floats, abandoned: Bools, shape: float) -> tuple[float, float]:
    """The best scale for this shape, and the log likelihood but for a constant."""
    count = abandoned.sum()
    scale = ((waits**shape).sum() / count) ** (1 / shape)
    likelihood = (
        count * (np.log(shape) - shape * np.log(scale)) + (shape - 1) * np.log(waits[abandoned]).sum()
    )
    return float(scale), float(likelihood)
