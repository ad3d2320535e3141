"""How many people of each skill a week's volume takes: a few searches, and straight lines between them."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import isotonic_regression

from sasoc_engine.decisions.outlook.forecast import Forecast
from sasoc_engine.decisions.outlook.size import most_requests
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.results import Progress, Recommendation
from sasoc_engine.model.system import Bools, Floats, Ints, ServiceSystem, Staffing
from sasoc_engine.search.need import Need, exceeds_limits, find_need, in_mix_of, need_beyond_limits
from sasoc_engine.search.settings import SearchSettings

_MOST_SEARCHES = 4
_ALIKE = 0.015  # volumes that differ by a smaller share need no search each
_FAR = 0.3  # in log volume: between searches further apart, the need may bend
_PLAN_WEIGHT = 1e6  # where searches disagree by chance, the published plan stands
_STEPS_BETWEEN = 100  # from one searched volume to the next, to find where a limit is passed


@dataclass(frozen=True, eq=False)
class PeopleCurve:
    """People to employ, hours and cost against the requests of a week without holidays."""

    system: ServiceSystem
    volumes: Floats  # the volumes that were searched, ascending
    at_least: Floats  # by volume and complexity: the people who can take it
    rostered: Floats  # by volume: the roster's hours and its cost
    planned_staffing: Staffing  # the weekly plan's, or the need if limits cut it short
    unmet_from: float | None = None  # the least volume at which no feasible staffing was found
    limited_from: float = math.inf  # the least volume at which the limits on workers allow too few
    planned_is_limited: bool = False
    planned_is_ordinary: bool = True  # the planned week has no holiday, and no pattern of its own

    @property
    def hours_share(self) -> float:
        """The share of a contract's hours that the planned people work, as a short shift takes a person."""
        system, staffing = self.system, self.planned_staffing
        people = float(system.heads(staffing).sum())
        return system.paid_hours(staffing) / (people * system.contract_hours) if people else 1.0

    def is_limited(self, volumes: Floats) -> Bools:
        """Whether the limits on workers allow too few, in each coming week."""
        return np.append(self.planned_is_limited, volumes[1:] >= self.limited_from)

    def by_week(self, volumes: Floats) -> Ints:
        """The people of each coming week. The first has the plan's own, which allow for its holidays."""
        people = self.people(volumes)
        people[..., 0, :] = self.system.people_to_employ(self.planned_staffing)
        return people

    def rostered_by_week(self, volumes: Floats) -> Floats:
        """The hours and the cost of each coming week's roster. The first is the plan's own."""
        rostered = self._at(volumes, self.rostered)
        rostered[0] = _hours_and_cost(self.system, self.planned_staffing)
        return rostered

    def people(self, volumes: Floats) -> Ints:
        """The people by skill, on a new last axis."""
        return self.system.workers_by_skill(np.floor(self._at(volumes, self.at_least) + 0.5))

    def _at(self, volumes: Floats, searched: Floats) -> Floats:
        """Interpolates each column. Beyond the searched volumes, it errs on the high side."""
        between = np.stack([np.interp(volumes, self.volumes, column) for column in searched.T], axis=-1)
        return np.asarray(between * np.maximum(volumes / self.volumes[-1], 1)[..., None])


def people_curve(
    system: ServiceSystem,
    demand: DemandModel,
    plan: Recommendation,
    forecast: Forecast,
    settings: SearchSettings,
    progress: Progress,
    *,
    usual: DemandModel | None = None,
    over_model: float = 1.0,
) -> PeopleCurve:
    """`plan` is for `demand`. `usual` is that of other weeks, where this one has its own pattern or effort.

    A plan that has `over_model` times the model's hours keeps that ratio at every volume, as the real desk
    has shown no more for later weeks than for this one.
    """
    ordinary = usual or demand
    planned = ordinary.weekly_requests
    first, over_model = _planned_need(system, demand, plan, over_model, settings, progress)
    needs = {planned: first}
    is_ordinary = usual is None

    volumes = _volumes_to_search(forecast, [planned] if is_ordinary else [], most_requests(system, demand))
    for done, volume in enumerate(volumes):
        progress("sizing", done / len(volumes))
        nearest = min(needs, key=lambda known: abs(np.log(known / volume)))
        at_volume = ordinary.scaled(volume / planned)
        modelled = find_need(
            system,
            at_volume,
            settings,
            _scaled(system, needs[nearest].staffing, volume / nearest / over_model),
            # Progress is passed on so that the search can be cancelled.
            progress=lambda _, share, done=done: progress("sizing", (done + share) / len(volumes)),  # type: ignore[misc]
        )
        if not system.routing.is_ladder:
            # Many mixes of skill sets cost the same, and a hire for each of them would be far too many.
            modelled = in_mix_of(system, at_volume, settings, first.staffing, modelled)
        staffing = _scaled(system, modelled.staffing, over_model)
        is_limited = (modelled.exceeds_limits or over_model > 1) and exceeds_limits(system, staffing)
        needs[volume] = Need(staffing, modelled.is_feasible, is_limited)

    searched = sorted({*volumes, planned} if is_ordinary else volumes)
    people = np.array([system.people_to_employ(needs[volume].staffing) for volume in searched], np.float64)
    rostered = np.array([_hours_and_cost(system, needs[volume].staffing) for volume in searched])
    weights = np.where(np.array(searched) == planned, _PLAN_WEIGHT, 1.0)
    unmet = next((volume for volume in searched if not needs[volume].is_feasible), None)
    return PeopleCurve(
        system,
        np.array(searched),
        _rising(system.able_workers(people), weights),
        _rising(rostered, weights),
        first.staffing,
        unmet,
        limited_from=_limited_from(system, {volume: needs[volume] for volume in searched}),
        planned_is_limited=first.exceeds_limits,
        planned_is_ordinary=is_ordinary,
    )


def _planned_need(
    system: ServiceSystem,
    demand: DemandModel,
    plan: Recommendation,
    over_model: float,
    settings: SearchSettings,
    progress: Progress,
) -> tuple[Need, float]:
    """The planned week's need, and its hours over the model's. Both are the plan's unless limits cut it."""
    planned = Need(plan.score.staffing, plan.status == "ok")
    if planned.is_feasible and over_model >= 1:
        return planned, over_model
    modelled = need_beyond_limits(
        system, demand, settings, planned.staffing, lambda *_: progress("sizing", 0)
    )
    if modelled is None:
        return planned, over_model
    if planned.is_feasible:  # the real desk has shown that it needs fewer than the model
        return planned, system.paid_hours(planned.staffing) / system.paid_hours(modelled.staffing)
    return modelled, 1.0


def _limited_from(system: ServiceSystem, needs: dict[float, Need]) -> float:
    """The volume at which the line between two searches passes a limit. The volumes are ascending."""
    volumes = list(needs)
    first = next((place for place, need in enumerate(needs.values()) if need.exceeds_limits), None)
    if first is None:
        return math.inf
    low, high = volumes[max(first - 1, 0)], volumes[first]
    line = np.linspace(needs[low].staffing, needs[high].staffing, _STEPS_BETWEEN)
    passed = [exceeds_limits(system, np.rint(staffing).astype(np.int64)) for staffing in line]
    # A volume that is much like a searched one had no search of its own.
    return min(float(np.linspace(low, high, _STEPS_BETWEEN)[passed.index(True)]), high / (1 + _ALIKE))


def _rising(by_volume: Floats, weights: Floats) -> Floats:
    """More requests never take fewer people. Where searches say so, they chose among equally cheap mixes."""
    return np.transpose([isotonic_regression(column, weights=weights).x for column in by_volume.T])


def _hours_and_cost(system: ServiceSystem, staffing: Staffing) -> tuple[float, float]:
    return system.paid_hours(staffing), system.cost(staffing)


def _volumes_to_search(forecast: Forecast, known: list[float], most: float) -> list[float]:
    """The budget goes first to the forecast's extremes, then to wide gaps, then to the ends of its band."""
    ordinary = np.maximum(forecast.ordinary, 1.0)
    band = forecast.lasting_band
    chosen: list[float] = []

    def choose(volume: float) -> None:
        is_new = all(abs(volume / other - 1) > _ALIKE for other in (*known, *chosen))
        if is_new and len(chosen) < _MOST_SEARCHES:
            chosen.append(float(volume))

    choose(ordinary.max())
    choose(ordinary.min())
    for _ in range(_MOST_SEARCHES):
        logs = np.log(sorted((*known, *chosen)))
        # People grow with requests, so the gap that spans the most requests is split first.
        wide = np.diff(np.exp(logs)) * (np.diff(logs) > _FAR)
        if wide.any():
            choose(np.exp(logs[wide.argmax() :][:2].mean()))
    choose(min((ordinary * band).max(), most))
    choose((ordinary / band).min())
    return sorted(chosen, key=lambda volume: abs(np.log(volume / ordinary[0])))


def _scaled(system: ServiceSystem, staffing: Staffing, factor: float) -> Staffing:
    """Each shift keeps somebody for every complexity that it could take, however small the factor."""
    able = system.able_workers(staffing)
    return system.workers_by_skill(np.maximum(able * factor, able > 0))
