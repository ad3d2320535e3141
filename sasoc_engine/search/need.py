"""Finds the staffing that a demand needs, even above the limits on workers."""

from bisect import bisect_left
from typing import NamedTuple

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.results import Progress
from sasoc_engine.model.rounding import by_largest_remainder
from sasoc_engine.model.system import MAX_WORKERS, ServiceSystem, Staffing
from sasoc_engine.search.ceiling import build_problem
from sasoc_engine.search.pipeline import resize, score_given
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator

_SAME_TARGET = 0.01  # two eased targets differ by as much by chance


class Need(NamedTuple):
    staffing: Staffing
    is_feasible: bool
    exceeds_limits: bool = False  # no staffing within the limits would do


def find_need(
    system: ServiceSystem,
    demand: DemandModel,
    settings: SearchSettings,
    start: Staffing,
    progress: Progress | None = None,
) -> Need:
    """A short search from `start`. It keeps within the upper limits wherever those allow enough workers."""
    uncapped = system.without_caps()
    free, is_feasible = resize(uncapped, demand, settings, start, progress=progress)
    if not exceeds_limits(system, free):
        return Need(free, is_feasible)

    # A search eases the targets that its limits put out of reach, and would then call too few enough.
    with_caps, without_caps = (
        build_problem(Simulator(one, demand, settings.threads), settings, is_rough=True).constraints.allowed
        for one in (system, uncapped)
    )
    if (with_caps <= without_caps + _SAME_TARGET).all():
        within, is_enough = resize(system, demand, settings, free, progress=progress)
        if is_enough:
            return Need(within, is_feasible=True)
    return Need(free, is_feasible, exceeds_limits=True)


def in_mix_of(
    system: ServiceSystem, demand: DemandModel, settings: SearchSettings, mix: Staffing, need: Need
) -> Need:
    """The fewest workers who hold in the proportions of `mix`, or `need` if twice its own do not."""

    def scaled(workers: int) -> Staffing:
        return by_largest_remainder(mix * workers / mix.sum())

    def holds(workers: int) -> bool:
        return not score_given(system, demand, settings, scaled(workers)).breaches

    totals = range(need.staffing.sum(), 2 * need.staffing.sum() + 1) if mix.any() else range(0)
    fewest = bisect_left(totals, True, key=holds)
    if fewest == len(totals) or exceeds_limits(system, scaled(totals[fewest])):
        return need
    return Need(scaled(totals[fewest]), is_feasible=True)


def need_beyond_limits(
    system: ServiceSystem, demand: DemandModel, settings: SearchSettings, start: Staffing, progress: Progress
) -> Need | None:
    """None where the limits allow enough workers. Nothing is simulated for a system without any."""
    if not has_upper_limits(system):
        return None
    need = find_need(system, demand, settings, start, progress)
    return need if need.exceeds_limits else None


def has_upper_limits(system: ServiceSystem) -> bool:
    _, most = system.bounds()
    return bool((most < MAX_WORKERS).any())


def exceeds_limits(system: ServiceSystem, staffing: Staffing) -> bool:
    _, most = system.bounds()
    return bool((staffing > most).any() or system.places(staffing) > system.max_workers)
