"""Erlang C for each hour, then the cheapest shifts that cover it, both by pyworkforce."""

import numpy as np
from pyworkforce.queuing import ErlangC
from pyworkforce.scheduling import MinRequiredResources

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import WEEK_HOURS, Floats, Ints, ServiceSystem, Staffing


def by_skill(system: ServiceSystem, demand: DemandModel) -> Staffing:
    """The usual way: each skill is a queue of its own."""
    rates, work = _hourly(system, demand)
    return np.column_stack(
        [_cover(system, *queue, system.max_occupancy) for queue in zip(rates, work, strict=True)]
    )


def pooled(system: ServiceSystem, demand: DemandModel) -> Staffing:
    """A skilled planner's way: higher skills count toward lower work, and only the total has a cap."""
    rates, work = _hourly(system, demand)
    or_higher = [
        _cover(
            system, rates[skill:].sum(axis=0), work[skill:].sum(axis=0), 1 if skill else system.max_occupancy
        )
        for skill in reversed(range(len(system.skills)))
    ]
    return np.diff(np.maximum.accumulate(or_higher), axis=0, prepend=0)[::-1].T.copy()


def _hourly(system: ServiceSystem, demand: DemandModel) -> tuple[Floats, Floats]:
    """Requests and minutes of work, by complexity and hour. Internal work is spread evenly."""
    rates = demand.rates.copy()
    internal = [customer in system.internal_customers for customer in demand.customers]
    rates[internal] = rates[internal].mean(axis=2, keepdims=True)
    kinds = np.einsum("cph,cpk->pkh", rates, demand.mix)
    return kinds.sum(axis=0), np.einsum("pkh,pk->kh", kinds, demand.effort.mean_minutes)


def _cover(system: ServiceSystem, rates: Floats, work: Floats, max_occupancy: float) -> Ints:
    # Urgent requests jump the queue, so the formula is given the loosest SLA, not the tightest.
    sla = max(system.slas, key=lambda one: one.within_minutes)
    covered = system.hourly_duty().astype(int).any(axis=0)
    needs = [0] * WEEK_HOURS
    for hour in np.flatnonzero(covered & (rates > 0.05)):  # a request in twenty weeks needs nobody
        minutes = float(work[hour] / rates[hour])
        wait = sla.within_minutes - (minutes if sla.measure == "resolution" else 0)
        queue = ErlangC(float(rates[hour]), aht=minutes, asa=wait, interval=60)
        needs[hour] = queue.required_positions(sla.target, max_occupancy)["positions"]
    names = [shift.name for shift in system.shifts]
    solved = MinRequiredResources(
        num_days=1,
        periods=WEEK_HOURS,
        shifts_coverage=dict(zip(names, system.hourly_duty().astype(int).tolist(), strict=True)),
        required_resources=[needs],
        max_period_concurrency=system.max_workers,
        max_shift_concurrency=system.max_workers,
        cost_dict=dict(zip(names, system.cell_costs()[:, 0].tolist(), strict=True)),
        num_search_workers=1,
        max_search_time=20.0,
    ).solve()
    return np.array([row["resources"] for row in solved["resources_shifts"]], np.int64)
