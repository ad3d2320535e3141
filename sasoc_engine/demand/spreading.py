"""Spreads work that can wait over the staffed hours after its arrival."""

import numpy as np

from sasoc_engine.model.system import WEEK_HOURS, Floats, Ints, ServiceSystem

_UNHURRIED_HOURS = 24  # work without a near deadline is spread over so many


def hours_to_spread(system: ServiceSystem) -> Ints:
    """The hours over which each priority's work is spread: half the time that a request may wait."""
    hours = dict.fromkeys(system.priorities, _UNHURRIED_HOURS)
    for sla in system.slas:
        hours[sla.priority] = min(hours[sla.priority], int(sla.within_minutes / 120))
    return np.array(list(hours.values())).clip(min=1)


def spread_out(system: ServiceSystem, arriving: Floats) -> Floats:
    """What arrives, by priority first and hour last, spread over the staffed hours that it may wait for."""
    covered = np.flatnonzero(system.hourly_duty().any(axis=0))
    next_covered = covered.searchsorted(np.arange(WEEK_HOURS))
    spread = np.zeros(arriving.shape)
    for hours, work, load in zip(hours_to_spread(system), arriving, spread, strict=True):
        for later in range(hours):
            np.add.at(load.T, covered[(next_covered + later) % len(covered)], work.T / hours)
    return spread
