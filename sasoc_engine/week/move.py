"""Divides a large move from the last plan among its causes.

The last plan's desk is turned into this week's, one cause at a time, and sized after each. Causes interact,
so their order bears a little on their parts.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Progress
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.pipeline import resize
from sasoc_engine.search.settings import SearchSettings

# "method" is the search or the limit on steps. "unknown" stands for it, the behaviour and the configuration
# where the last plan stored no desk.
Cause = Literal["volume", "effort", "behaviour", "configuration", "method", "unknown"]

_LARGE_SHARE = 0.1  # of the last plan's workers
_LARGE_WORKERS = 2
_DOUBTFUL_SHARE = 0.25  # for effort alone to move a plan by


class ModelledDesk(NamedTuple):
    system: ServiceSystem
    demand: DemandModel


@dataclass(frozen=True, eq=False)
class LastPlan:
    workers: int
    weekly_requests: float
    mean_effort_minutes: float
    desk: ModelledDesk | None  # None for a plan of a release that stored none


def explain_move(
    last: LastPlan | None,
    system: ServiceSystem,
    demand: DemandModel,
    staffing: Staffing,
    settings: SearchSettings,
    progress: Progress | None = None,
) -> Finding | None:
    """None where there is no last plan, or this staffing is close to it. Nothing is simulated then."""
    if last is None:
        return None
    workers = system.places(staffing)
    if abs(workers - last.workers) < max(_LARGE_WORKERS, _LARGE_SHARE * last.workers):
        return None

    def size(desk: ModelledDesk, near: Staffing) -> Staffing:
        start = near if near.shape == desk.system.shape else np.zeros(desk.system.shape, np.int64)
        return resize(desk.system, desk.demand, settings, start, progress=progress)[0]

    now = ModelledDesk(system, demand)
    first = last.desk or ModelledDesk(system, _at_last_level(demand, last))
    sized = size(first, staffing)
    places = first.system.places(sized)
    parts: dict[Cause, int] = {}
    for cause, desk in _steps(first, now, last):
        sized = size(desk, sized)
        before, places = places, desk.system.places(sized)
        parts[cause] = places - before
    parts["method" if last.desk else "unknown"] = workers - last.workers - sum(parts.values())

    is_doubtful = abs(parts.get("effort", 0)) >= max(_LARGE_WORKERS, _DOUBTFUL_SHARE * last.workers)
    largest_first = sorted(parts.items(), key=lambda part: -abs(part[1]))
    return found(
        "large_move",
        "warning" if is_doubtful else "advice",
        value=workers,
        bound=last.workers,
        parts={cause: part for cause, part in largest_first if part},
        requests=(last.weekly_requests, demand.weekly_requests),
        effort_minutes=(last.mean_effort_minutes, demand.mean_effort_minutes),
    )


def _steps(first: ModelledDesk, now: ModelledDesk, last: LastPlan) -> Iterator[tuple[Cause, ModelledDesk]]:
    """Each cause that has changed, and the desk with it and those before it."""
    system, demand = first
    if system.classes != now.system.classes:
        # The last plan's demand and behaviour do not fit the new classes.
        system, demand = now.system, _at_last_level(now.demand, last)
        yield "configuration", ModelledDesk(system, demand)

    yield "volume", ModelledDesk(system, replace(now.demand, effort=demand.effort))
    if not np.allclose(
        [demand.effort.mu, demand.effort.sigma], [now.demand.effort.mu, now.demand.effort.sigma]
    ):
        yield "effort", ModelledDesk(system, now.demand)
    if system.behaviour != now.system.behaviour:
        system = replace(system, behaviour=now.system.behaviour)
        yield "behaviour", ModelledDesk(system, now.demand)
    if system != now.system:
        yield "configuration", now


def _at_last_level(demand: DemandModel, last: LastPlan) -> DemandModel:
    """This week's pattern, with the last plan's volume and mean effort."""
    if not (demand.weekly_requests and last.weekly_requests):
        return demand
    volume = last.weekly_requests / demand.weekly_requests
    return demand.scaled(volume, last.mean_effort_minutes / demand.mean_effort_minutes)
