"""The desk as its log leaves it: where a request's time goes, and which requests are open."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from sasoc_engine.calibration.calibrate import Calibration
from sasoc_engine.calibration.past import RESOLUTION, Inputs, RealTimes
from sasoc_engine.calibration.record import Record
from sasoc_engine.calibration.results import OpenRequests, TimeSpent
from sasoc_engine.model.system import DAY_MINUTES, WEEK_MINUTES

AGES = (1, 7, 28, math.inf)  # in days, at most


def time_spent(record: Record, calibration: Calibration) -> TimeSpent | None:
    """Over the weeks of the calibration. A request that is still open counts with its age so far."""
    if (past := calibration.past) is None or calibration.behaviour.patience:
        return None
    judged = np.isfinite(past.real.allowed[:, RESOLUTION])
    if not judged.any():
        return None
    age = past.real.age[judged]
    inside = replace(calibration.behaviour, hold=(), outside_wait=())
    simulated = past.simulate(inside, calibration.effort_factor)[:, judged, RESOLUTION]

    total = float(np.minimum((past.real.took[:, RESOLUTION] + past.real.paused)[judged], age).mean())
    hold = min(float(np.nan_to_num(record.hold_minutes[past.real.rows][judged]).mean()), total)
    at_desk = min(float(np.minimum(simulated, age).mean()), total - hold)
    work = min(float(past.effort_minutes[:, judged].mean()) * calibration.effort_factor, at_desk)
    return TimeSpent((at_desk - work) / 60, work / 60, hold / 60, (total - hold - at_desk) / 60)


def open_requests(record: Record, inputs: Inputs) -> tuple[OpenRequests, ...]:
    real = RealTimes(record, inputs, range(math.ceil(record.known_until / WEEK_MINUTES)))
    history = record.history
    is_open = record.is_open[real.rows]
    ages = np.searchsorted(AGES, real.age / DAY_MINUTES, side="right")
    groups = np.c_[history.priority[real.rows], ages, history.customer[real.rows]]
    requests = Counter(map(tuple, groups[is_open].tolist()))
    overdue = Counter(map(tuple, groups[is_open & real.judged()[:, RESOLUTION]].tolist()))
    return tuple(
        OpenRequests(
            history.customers[customer],
            inputs.system.priorities[priority],
            AGES[age],
            count,
            overdue[priority, age, customer],
        )
        for (priority, age, customer), count in sorted(requests.items())
    )
