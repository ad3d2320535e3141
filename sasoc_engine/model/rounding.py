"""Rounds to whole workers and keeps their total, where many small cells would all round the same way."""

import numpy as np

from sasoc_engine.model.system import Floats, Ints, Staffing


def by_running_total(workers: Floats | Ints, factor: float = 1.0) -> Ints:
    """So many times the workers. What rounding leaves over is carried on, along the last axis."""
    running = np.rint(factor * workers.cumsum(axis=-1))
    return np.asarray(np.diff(running, prepend=0), np.int64)


def scaled(staffing: Floats | Ints, factor: float) -> Staffing:
    """Rounds one skill after another, so that each also keeps its own total to within a worker."""
    by_skill = by_running_total(staffing.T.ravel(), factor).reshape(staffing.T.shape)
    return np.ascontiguousarray(by_skill.T)


def by_largest_remainder(workers: Floats) -> Staffing:
    """Of the staffings with that total, the nearest. It suits an estimate, as it favours no cell."""
    staffing = np.floor(workers).astype(np.int64)
    by_remainder = np.argsort(staffing - workers, axis=None, kind="stable")
    staffing[np.unravel_index(by_remainder[: round(workers.sum()) - staffing.sum()], staffing.shape)] += 1
    return staffing
