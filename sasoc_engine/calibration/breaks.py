"""Divides the configured breaks into those that a log shows as pauses, and those that it hides in duty."""

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from sasoc_engine.model.system import Floats, ServiceSystem


def hidden_and_shown(system: ServiceSystem, active: Floats, paused: Floats) -> tuple[Floats, Floats]:
    """The people on a break among the active, and among the paused. All are by skill, week and step.

    Whoever is present takes the breaks of the shifts that best explain the week's presence. The week's pauses
    account for the longest breaks first. What they leave over was taken while people seemed to be active.
    """
    steps = active.shape[-1]
    rostered = system.duty().reshape(len(system.shifts), steps, -1).mean(axis=2)
    lengths = sorted({pause.minutes for shift in system.shifts for pause in shift.breaks}, reverse=True)
    away_by_length = [rostered - _at_desk(system, minutes, steps) for minutes in lengths]

    hidden, shown = np.zeros((2, *active.shape))
    for week in np.ndindex(active.shape[:-1]):
        present = active[week] + paused[week]
        workers = nnls(rostered.T, present)[0]
        attendance = present / np.maximum(workers @ rostered, 1e-9)
        unexplained = paused[week].sum()
        for away in away_by_length:
            due = attendance * (workers @ away)
            seen = min(due.sum(), unexplained)
            unexplained -= seen
            hidden[week] += due * (1 - seen / max(due.sum(), 1e-9))
        shown[week] = paused[week] * (1 - unexplained / max(paused[week].sum(), 1e-9))
    return np.minimum(hidden, active), shown


def _at_desk(system: ServiceSystem, minutes: int, steps: int) -> Floats:
    """By shift and step of the week, with only the breaks of this length."""
    shares = [
        replace(shift, breaks=tuple(pause for pause in shift.breaks if pause.minutes == minutes)).at_desk()
        for shift in system.shifts
    ]
    return np.asarray(np.reshape(shares, (len(shares), steps, -1)).mean(axis=2))
