"""Whom to hire and when, so that the people expected to remain cover each week's need.

Arrays are by coming week and skill. Each bottleneck of the routing must have as many people as the need has
in it, so somebody who takes more queues counts for those who take fewer, and counts once.
"""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from sasoc_engine.decisions.outlook.forecast import Forecast
from sasoc_engine.decisions.outlook.people import PeopleCurve
from sasoc_engine.demand.tables import shares
from sasoc_engine.model.rounding import by_largest_remainder
from sasoc_engine.model.system import FULL_TIME_HOURS, Bools, Floats, Ints, ServiceSystem

_YEAR_WEEKS = 52
_ROUNDING = 1e-9
_LEAST_GAP = 0.5  # people; a smaller one is only the expected fraction of a leaver
_YEARS_DRAWN = 4_000


@dataclass(frozen=True)
class Workforce:
    employed: tuple[int, ...]  # by skill, fully trained
    attrition: float  # the share of people who leave within a year
    lead_weeks: int  # from the decision to the first day
    ramp_weeks: int  # from the first day until fully productive
    overtime_cost: float | None = None  # times an hour's usual pay; None if nobody has stated it

    @property
    def weekly_retention(self) -> float:
        return float((1 - self.attrition) ** (1 / _YEAR_WEEKS))

    def productivity(self, weeks_employed: Ints) -> Floats:
        """Productivity rises evenly from the first week, 0, and is one after the ramp."""
        return np.asarray(np.clip((weeks_employed + 1) / (self.ramp_weeks + 1), 0, 1))


@dataclass(frozen=True, eq=False)
class HiringPlan:
    workforce: Workforce
    hires: Ints  # the people whose first day is in that week
    available: Floats  # people expected, with one in training counted by their productivity
    employed: Floats  # people expected on the payroll
    hired: Floats  # those of them who are yet to be hired
    missing_by_skill: Floats  # the people of a gap which no hire can close in time
    overtime_hours: Floats  # by week alone: the hours that bridge that gap
    cost: Floats  # by week alone: the plain wages of all who are expected to be employed
    hires_cost: Floats  # the part of that which goes to the hires

    @property
    def missing(self) -> Floats:
        return np.asarray(self.missing_by_skill.sum(axis=1))

    def recruit_by(self, first_day: date) -> date:
        return first_day - timedelta(weeks=self.workforce.lead_weeks)


def plan_hires(
    system: ServiceSystem, workforce: Workforce, people: Ints, hours_share: float = 1.0
) -> HiringPlan:
    """Each hire starts on the latest day that leaves time to be fully productive when needed.

    People work, and are paid for, `hours_share` of a contract's hours.
    """
    weeks = np.arange(len(people))
    tenure = weeks[:, None] - weeks  # by week and week of the first day
    remaining = (tenure >= 0) * workforce.weekly_retention ** tenure.clip(min=0)
    productive = remaining * workforce.productivity(tenure)
    staff = np.outer(remaining[:, 0], workforce.employed)

    hires = np.zeros(people.shape, dtype=np.int64)
    for is_able in _narrowest_first(system):
        for week in weeks[workforce.lead_weeks + workforce.ramp_weeks :]:
            gaps = people[week] - (staff[week] + productive[week] @ hires)
            first_week = week - workforce.ramp_weeks
            count = math.ceil(_gap_of(system, is_able, gaps) / productive[week, first_week] - _ROUNDING)
            hires[first_week] += by_largest_remainder(max(count, 0) * _whom(system, is_able, gaps))

    available = staff + productive @ hires
    missing = _missing(system, people, available)
    paid_hours = hours_share * system.contract_hours
    hours_on_duty = paid_hours * (1 - system.shrinkage)
    wages = np.array(system.skill_costs) * paid_hours / FULL_TIME_HOURS
    hired = remaining @ hires
    hires_cost = hired @ wages
    return HiringPlan(
        workforce,
        hires,
        available,
        employed=staff + hired,
        hired=hired,
        missing_by_skill=missing,
        overtime_hours=missing.sum(axis=1) * hours_on_duty,
        cost=staff @ wages + hires_cost,
        hires_cost=hires_cost,
    )


def _narrowest_first(system: ServiceSystem) -> Bools:
    sets = system.routing.bottlenecks
    return np.asarray(sets[sets.sum(axis=1).argsort(kind="stable")])


def _gap_of(system: ServiceSystem, is_able: Bools, gaps: Floats) -> Floats:
    """Skill sets have many bottlenecks, and a hire for the fraction of a leaver in each would be too many."""
    gap = gaps[..., is_able].sum(axis=-1)
    return np.asarray(gap if system.routing.is_ladder or is_able.all() else gap * (gap >= _LEAST_GAP))


def _whom(system: ServiceSystem, is_able: Bools, gaps: Floats) -> Floats:
    """Each skill's share of a bottleneck's gap: on a ladder its lowest skill's, or else by their own gaps."""
    if system.routing.is_ladder:
        return np.asarray(np.eye(len(is_able))[is_able.argmax()])
    return shares(gaps.clip(min=0) * is_able)


def _missing(system: ServiceSystem, people: Ints, available: Floats) -> Floats:
    """The fewest people who would close each week's gap."""
    missing = np.zeros(available.shape)
    for is_able in _narrowest_first(system):
        gaps = people - available - missing
        missing += _gap_of(system, is_able, gaps)[:, None].clip(min=0) * _whom(system, is_able, gaps)
    return np.where(missing.sum(axis=1, keepdims=True) >= _LEAST_GAP, missing, 0.0)


def weeks_short(plan: HiringPlan, forecast: Forecast, curve: PeopleCurve, rng: np.random.Generator) -> Floats:
    """By drawn year and week: 1 where the plan, followed unchanged, leaves too few people of some skill.

    Each year draws the volume's error and who leaves. A single busy week is no shortage, as each week's
    staffing already allows for one.
    """
    workforce = plan.workforce
    weeks = np.arange(len(plan.hires))
    covariance = forecast.level_covariance
    errors = rng.multivariate_normal(
        np.zeros(len(covariance)), covariance, _YEARS_DRAWN, check_valid="ignore"
    )
    needed = curve.system.routing.workers_in(curve.by_week(forecast.ordinary * np.exp(errors)))

    def stayers(people: int, first_week: int) -> Floats:
        left = np.zeros((_YEARS_DRAWN, len(weeks)))
        count = np.full(_YEARS_DRAWN, people)
        for week in weeks[first_week:]:
            left[:, week] = count
            count = rng.binomial(count, workforce.weekly_retention)
        return left

    available = np.stack([stayers(people, 0) for people in workforce.employed], axis=-1)
    for week, skill in np.argwhere(plan.hires):
        available[..., skill] += stayers(plan.hires[week, skill], week) * workforce.productivity(weeks - week)
    is_short = needed > curve.system.routing.workers_in(available) + _ROUNDING
    return np.asarray(is_short.any(axis=2), dtype=np.float64)
