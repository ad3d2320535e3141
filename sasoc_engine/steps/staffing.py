"""Moves the model's plan, a worker at a time, until its paid hours are within the allowance."""

from collections.abc import Callable

import numpy as np

from sasoc_engine.limits import StaffingLimits
from sasoc_engine.steps.allowance import Allowance
from sasoc_engine.system import ServiceSystem, Staffing


def within(system: ServiceSystem, allowance: Allowance, model: Staffing, today: Staffing) -> Staffing:
    """The model's plan with some people whom it would release, or today's with some whom it would add."""
    shift_hours = system.shift_hours

    def hours(staffing: Staffing) -> float:
        return float(staffing.sum(axis=1) @ shift_hours)

    worker = hours(today) / max(today.sum(), 1)
    if hours(model) >= allowance.most_hours + worker / 2:
        start = _opened(system, today, model)
        return grown(
            system, start, model, lambda staffing: hours(staffing) + worker / 2 < allowance.most_hours
        )

    least = fewest_hours(system, allowance, today)
    fewest = 0 if allowance.course == "on" else today.sum()
    return grown(
        system, model, today, lambda staffing: hours(staffing) < least - 1e-6 or staffing.sum() < fewest
    )


def fewest_hours(system: ServiceSystem, allowance: Allowance, today: Staffing) -> float:
    """To the nearest worker, or a small desk could never take a step, and luck would hire."""
    paid = system.paid_hours(today)
    worker = paid / max(today.sum(), 1)
    is_small_step = allowance.course == "on" and allowance.least_hours > paid - worker
    return float(allowance.least_hours - worker / 2 * is_small_step)


def _opened(system: ServiceSystem, today: Staffing, model: Staffing) -> Staffing:
    """Today's people, and one of the model's on each shift that it takes to staff the open hours."""
    staffing = today.copy()
    duty = system.duty() & model.any(axis=1, keepdims=True)
    while (gains := (duty & system.unstaffed_open_minutes(staffing)).sum(axis=1)).any():
        shift = gains.argmax()
        staffing[shift, model[shift].argmax()] += 1
    return staffing


def grown(
    system: ServiceSystem, start: Staffing, toward: Staffing, is_short: Callable[[Staffing], bool]
) -> Staffing:
    """Adds workers while it is short: first those that `toward` has more of, and then in proportion."""
    most = StaffingLimits(system).most
    staffing = start.copy()
    lacking = (toward - start).clip(min=0)
    while is_short(staffing) and staffing.sum() < system.max_workers:
        # Each worker goes to the cell with the most claim, as seats do under Sainte-Lague's method.
        claims = np.where((staffing < toward) & (staffing < most), lacking / (staffing - start + 0.5), 0)
        if not claims.any():
            claims = np.where(staffing < most, np.maximum(start, toward) / (staffing + 0.5), 0)
        if not claims.any():
            break
        staffing[np.unravel_index(claims.argmax(), claims.shape)] += 1
    return staffing
