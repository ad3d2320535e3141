"""A system's outlook, and the steps that make one."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from sasoc_engine.decisions.outlook.budget import Budget, BudgetMonth, make_budget
from sasoc_engine.decisions.outlook.forecast import Forecast
from sasoc_engine.decisions.outlook.hiring import HiringPlan, Workforce, plan_hires, weeks_short
from sasoc_engine.decisions.outlook.people import PeopleCurve
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Ints, ServiceSystem


@dataclass(frozen=True, eq=False)
class Outlook:
    """A whole year is always worked out, so that a week's figures do not depend on how many are shown."""

    system: ServiceSystem
    as_of: date
    weeks: int  # that are shown
    forecast: Forecast
    curve: PeopleCurve | None = None  # None where only the volume was asked for
    hiring: HiringPlan | None = None  # None unless it is known who is employed
    short_so_far: tuple[float, ...] = ()  # by week: the chance of too few people in its month, up to then
    warnings: tuple[Finding, ...] = ()  # that come from outside the outlook, such as from the week's plan
    budget: Budget | None = None  # None where only the volume was asked for

    @property
    def mondays(self) -> list[date]:
        return self.forecast.mondays[: self.weeks]

    @property
    def people(self) -> Ints | None:
        """To employ, by week shown and skill."""
        return self.curve.by_week(self.forecast.ordinary[: self.weeks]) if self.curve else None

    @property
    def budget_months(self) -> list[BudgetMonth]:
        """Over the weeks that are shown."""
        return self.budget.months(self.weeks) if self.budget else []

    @property
    def chance_short(self) -> dict[date, float]:
        """By the first day of each month, over those of its weeks that are shown."""
        months = (monday.replace(day=1) for monday in self.mondays)
        return dict(zip(months, self.short_so_far, strict=False))


def with_people(outlook: Outlook, curve: PeopleCurve, workforce: Workforce | None, seed: int) -> Outlook:
    """Add the people that each week takes, their budget and, where the workforce is known, the hires."""
    outlook = replace(outlook, curve=curve, budget=make_budget(outlook.forecast, curve, workforce))
    if workforce is None:
        return outlook
    people = curve.by_week(outlook.forecast.ordinary)
    hiring = plan_hires(outlook.system, workforce, people, curve.hours_share)
    short = weeks_short(hiring, outlook.forecast, curve, np.random.default_rng(seed))
    months = [monday.replace(day=1) for monday in outlook.forecast.mondays]
    chances = tuple(
        float(short[:, months.index(month) : week + 1].max(axis=1).mean())
        for week, month in enumerate(months)
    )
    return replace(outlook, hiring=hiring, short_so_far=chances)
