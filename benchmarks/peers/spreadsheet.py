"""A planner's spreadsheet: the work that arrives in each shift, over its paid hours and an occupancy."""

from collections.abc import Callable

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import ServiceSystem, Staffing

_OCCUPANCIES = np.arange(85, 0, -1) / 100


def cheapest(system: ServiceSystem, demand: DemandModel, is_feasible: Callable[[Staffing], bool]) -> Staffing:
    """The occupancy is lowered from 85%, a point at a time, until the staffing is feasible."""
    for occupancy in _OCCUPANCIES:
        staffing = at_occupancy(system, demand, occupancy)
        if is_feasible(staffing):
            break
    return staffing


def at_occupancy(system: ServiceSystem, demand: DemandModel, occupancy: float) -> Staffing:
    """Higher skills count toward lower work. The shifts must not overlap, and must cover the week."""
    work_hours = system.hourly_duty() @ demand.load().sum(axis=0).T
    paid_hours = np.array([shift.weekly_hours for shift in system.shifts])
    from_the_top = work_hours[:, ::-1].cumsum(axis=1)
    workers = np.ceil(from_the_top / (paid_hours[:, None] * occupancy)).astype(np.int64)
    return np.diff(workers, axis=1, prepend=0)[:, ::-1].copy()
