"""The hours that stay open where the configuration names none, and what closing some would save."""

from dataclasses import replace

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import WEEK_HOURS, Bools, ServiceSystem, weekly_windows
from sasoc_engine.search.programme import can_be_kept
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.search.surroundings import Surroundings
from sasoc_engine.simulation.replications import Simulator


def open_as_today(system: ServiceSystem, served: Bools) -> ServiceSystem:
    """The minutes that are served today stay staffed.

    A share on time can be met by giving up a quiet evening, which is for a manager to decide. This is only
    an assumption, so it gives way to the limits that the planner has set.
    """
    if system.min_on_duty:
        return system
    hours = weekly_windows(served & system.staffed_minutes(system.bounds()[1]))
    assumed = replace(system, open=hours, open_is_assumed=True)
    return assumed if hours and can_be_kept(assumed, StaffingLimits(assumed)) else system


def closing_advice(
    system: ServiceSystem, demand: DemandModel, plan: Score, settings: SearchSettings
) -> Finding | None:
    """The shifts that the plan has only to stay open. They are tried in turn, the dearest first."""
    if not system.open_is_assumed or plan.breaches:
        return None
    free = replace(system, open=(), open_is_assumed=False)
    limits = StaffingLimits(free)
    around = Surroundings(Simulator(free, demand, settings.threads), settings, plan)
    best = plan
    for shift in np.argsort(-(system.cell_costs() * plan.staffing).sum(axis=1), kind="stable"):
        fewer = best.staffing.copy()
        fewer[shift] = 0
        closes = system.unstaffed_open_minutes(fewer) & system.staffed_minutes(best.staffing)
        if closes.any() and fewer.any() and limits.admits(fewer):
            score = around.score(fewer)
            best = best if score.breaches else score
    if best is plan:
        return None
    closed = system.staffed_minutes(plan.staffing) & ~system.staffed_minutes(best.staffing)
    requests = demand.rates.sum(axis=(0, 1)) @ closed.reshape(WEEK_HOURS, -1).mean(axis=1)
    return found(
        "could_close",
        "advice",
        value=plan.cost - best.cost,
        minutes=closed,
        requests=float(requests),
        plan=plan,
        closed=best,
        currency=system.currency,
    )
