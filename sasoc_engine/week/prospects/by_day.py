"""What a headcount for each day would save, where a plan has the same people on unlike days."""

from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score_with
from sasoc_engine.week.prospects.params import PROSPECTS


def saving_by_day(
    system: ServiceSystem, demand: DemandModel, plan: Score, settings: SearchSettings
) -> Finding | None:
    """Each shift keeps its people on its busiest day, and has fewer on the others as long as all holds.

    Nothing is searched, so a plan with `by_day` may well save more.
    """
    if plan.breaches or any(shift.day for shift in system.shifts) or system.limits:
        return None
    days = [shift.by_day() for shift in system.shifts]
    daily = replace(system, shifts=tuple(day for own in days for day in own))
    shift_of = np.arange(len(days)).repeat([len(own) for own in days])
    work = daily.hourly_duty() @ demand.load().sum(axis=(0, 1))
    busiest = np.array([work[shift_of == shift].max() for shift in shift_of])
    shares = np.divide(work, busiest, out=np.ones(len(work)), where=busiest > 0)
    for power in PROSPECTS.powers_of_the_work:
        able = system.able_workers(plan.staffing)[shift_of]
        staffing = system.workers_by_skill(np.ceil(able * shares[:, None] ** power - 1e-9))
        saving = plan.cost - daily.cost(staffing)
        if saving < PROSPECTS.notable_saving * plan.cost:
            break
        simulator = Simulator(daily, demand, settings.threads)
        replications = PROSPECTS.reach_blocks * simulator.block
        score = score_with(simulator, staffing, seed=settings.seed, replications=replications)
        if all(breach.is_close for breach in score.breaches):
            return found(
                "by_day_would_save",
                "advice",
                value=saving / plan.cost,
                wages=saving,
                currency=system.currency,
            )
    return None
