"""The approximation that chooses shifts knows only ladders, so it is shown skill sets as one skill."""

from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.rounding import scaled
from sasoc_engine.model.system import ServiceSystem, Staffing


def pooled(system: ServiceSystem, demand: DemandModel) -> tuple[ServiceSystem, DemandModel]:
    """One queue, with the mean effort of all and the tightest of their SLAs."""
    loosest_first = sorted(system.slas, key=lambda sla: (-sla.within_minutes, sla.target))
    slas = {(sla.customer, sla.priority, sla.measure): replace(sla, queue=None) for sla in loosest_first}
    one_skill = replace(
        system,
        skills=system.skills[:1],
        skill_costs=(float(np.mean(system.skill_costs)),),
        slas=tuple(slas.values()),
        takes=(),
        helps=(),
        behaviour=replace(system.behaviour, patience_factors=()),
    )
    mix, effort = demand.mix_by_priority(), demand.effort
    mean, sigma = ((mix * one).sum(axis=1, keepdims=True) for one in (effort.mean_minutes, effort.sigma))
    blend = Effort(np.log(mean) - sigma**2 / 2, sigma, sigma * np.inf)
    return one_skill, replace(demand, mix=np.ones((*demand.mix.shape[:2], 1)), effort=blend, tilt=None)


def with_skills(staffing: Staffing, like: Staffing) -> Staffing:
    """One skill's workers, divided among the skills as in another staffing."""
    mix = like.sum(axis=0) + 1e-9
    return scaled(staffing * mix, 1 / mix.sum())
