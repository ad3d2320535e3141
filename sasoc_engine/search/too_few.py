"""Why no staffing keeps the limits: which hours go without people, and the least that would cover them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.limits import Rows, StaffingLimits
from sasoc_engine.model.system import MAX_WORKERS, Bools, ServiceSystem, weekly_mask
from sasoc_engine.search.params import WARM_START
from sasoc_engine.search.programme import Programme


def why_too_few(systems: Sequence[ServiceSystem], pool: Rows | None) -> Finding:
    """`pool` spans the cells of all the systems. Without one, it is `max_workers` that allows too few."""
    workers = 0
    cost = 0.0
    for system in systems:
        uncapped = [StaffingLimits(replace(system, max_workers=MAX_WORKERS))]
        fewest = Programme(uncapped, np.ones(system.shape)).solve(WARM_START.nodes)
        cheapest = Programme(uncapped, system.cell_costs()).solve(WARM_START.nodes)
        if fewest is None or cheapest is None:
            return found("limits_conflict", subject=system.name)
        workers += system.places(fewest.staffing)
        cost += system.cost(cheapest.staffing)
    return found(
        "too_few_to_cover",
        value=workers,
        cost=cost,
        currency=systems[0].currency,
        uncovered=_uncovered(systems, pool),
        is_pool=pool is not None,
    )


def _uncovered(systems: Sequence[ServiceSystem], pool: Rows | None) -> dict[str, Bools]:
    """By system, the minutes that stay short under the best cover. Empty if the cells' own minima fail."""
    needs = [_needs(system) for system in systems]
    free = [StaffingLimits(replace(system, open=(), min_on_duty=0)) for system in systems]
    programme = Programme(free, np.ones(sum(limits.most.size for limits in free)))
    if pool:
        programme.require(pool.least, (programme.cells, pool.weights))
    by_minute = block_diag(*(need.weights for need in needs))
    least = np.hstack([need.least for need in needs])
    distinct, minutes = np.unique(np.c_[by_minute, least], axis=0, return_counts=True)
    hours = minutes / 60
    best = programme.approach(Rows(distinct[:, :-1] * hours[:, None], distinct[:, -1] * hours))
    if best is None:
        return {}
    short = (by_minute @ best < least).reshape(len(systems), -1)
    return {system.name: row for system, row in zip(systems, short, strict=True) if row.any()}


def _needs(system: ServiceSystem) -> Rows:
    """A row for each minute of the week."""
    duty = system.duty().T
    fewest = np.maximum(weekly_mask(system.open), system.min_on_duty) * duty.any(axis=1)
    return Rows(duty.repeat(len(system.skills), axis=1).astype(np.float64), fewest.astype(np.float64))
