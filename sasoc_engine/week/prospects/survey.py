"""Simulates what lies around a plan: other numbers of people, today's backlog, other efforts, and pooling."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

from sasoc_engine.calibration.results import Check
from sasoc_engine.demand.model import DemandModel, Fit
from sasoc_engine.model.results import Progress, Score
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.need import find_need
from sasoc_engine.search.pipeline import resize
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.backlog import work_off
from sasoc_engine.week.prospects.by_day import saving_by_day
from sasoc_engine.week.prospects.reach import margin, reach
from sasoc_engine.week.prospects.results import EffortEnd, Pooling, Prospects
from sasoc_engine.week.prospects.storm import repeat_storm
from sasoc_engine.week.prospects.training import gain_by_training


def survey(
    check: Check,
    system: ServiceSystem,
    fit: Fit,
    plan: Score,
    current: Score | None,
    settings: SearchSettings,
    progress: Progress | None = None,
) -> Prospects:
    demand, storm = fit.ordinary, fit.lone_storm
    simulator = Simulator(system, demand, settings.threads)
    has_outcomes = check.validation.real is not None and plan.attainment is not None
    is_timed = has_outcomes and check.time_spent is not None
    waiting = check.open_requests
    return Prospects(
        reach=tuple(reach(simulator, plan, current, settings.seed)) if has_outcomes else (),
        margin=margin(simulator, current.staffing, settings.seed)
        if is_timed and current and current.workers
        else None,
        effort_ends=tuple(_effort_ends(check, system, demand, plan.staffing, settings, progress)),
        backlog=work_off(waiting, system, fit.demand, fit.dates, plan, settings.seed) if waiting else None,
        pooling=_pooling(system, demand, plan.staffing, settings, progress),
        storm=repeat_storm(storm, simulator, plan.staffing, settings.seed) if storm else None,
        by_day=None if check.trust == "differs" else saving_by_day(system, demand, plan, settings),
        training=None if check.trust == "differs" else gain_by_training(simulator, plan, settings.seed),
    )


def _pooling(
    system: ServiceSystem,
    demand: DemandModel,
    plan: Staffing,
    settings: SearchSettings,
    progress: Progress | None,
) -> Pooling | None:
    """Both desks get the same short search, since the plan may hold people for other reasons."""
    if not system.behaviour.owned:
        return None
    shared = replace(system, behaviour=replace(system.behaviour, owned=False))
    owned, _ = resize(system, demand, settings, plan, progress=progress)
    pooled, is_feasible = resize(shared, demand, settings, owned, progress=progress)
    pooling = Pooling(system.places(owned), system.places(pooled))
    return pooling if is_feasible and pooling.pooled < pooling.owned else None


def _effort_ends(
    check: Check,
    system: ServiceSystem,
    demand: DemandModel,
    plan: Staffing,
    settings: SearchSettings,
    progress: Progress | None,
) -> Iterator[EffortEnd]:
    effort = next((one for one in check.parameters if one.name == "effort_minutes"), None)
    if effort is None or effort.low is None or effort.high is None:
        return
    ends: dict[Literal["low", "high"], float] = {"low": effort.low, "high": effort.high}
    for end, minutes in ends.items():
        scaled = demand.scaled(effort=minutes / effort.value)
        staffing, _, exceeds_limits = find_need(system, scaled, settings, plan, progress)
        yield EffortEnd(end, minutes, system.places(staffing), system.cost(staffing), exceeds_limits)
