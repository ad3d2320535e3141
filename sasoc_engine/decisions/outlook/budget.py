"""What the year ahead costs: full-time equivalents and payroll by week, and then by month."""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from sasoc_engine.decisions.outlook.forecast import Forecast
from sasoc_engine.decisions.outlook.hiring import Workforce, plan_hires
from sasoc_engine.decisions.outlook.people import PeopleCurve
from sasoc_engine.model.system import FULL_TIME_HOURS, Floats

ASSUMED_OVERTIME_COST = 1.5

BudgetBasis = Literal["employed", "need"]  # who is paid: today's people and the hires, or each week's need


@dataclass(frozen=True)
class Figures:
    """Of a span of days. Full-time equivalents are its mean, and amounts of money its sum."""

    days: int
    fte: float
    fte_low: float
    fte_high: float
    payroll: float
    payroll_low: float
    payroll_high: float
    hires_pay: float  # the part of the payroll that goes to people who are yet to be hired
    overtime_pay: float  # and the part that goes to overtime


_MEANS = ("fte", "fte_low", "fte_high")
_SUMS = tuple(field.name for field in fields(Figures) if field.name not in ("days", *_MEANS))


@dataclass(frozen=True)
class BudgetMonth(Figures):
    month: date  # its first day

    @property
    def days_in_month(self) -> int:
        return calendar.monthrange(self.month.year, self.month.month)[1]

    @property
    def is_whole_month(self) -> bool:
        return self.days == self.days_in_month


@dataclass(frozen=True, eq=False)
class Budget:
    week_start: date
    by_week: dict[str, Floats]  # by the names of `Figures`
    basis: BudgetBasis
    overtime_cost: float | None = None  # None where the need is paid, which takes no overtime
    overtime_cost_is_assumed: bool = False

    def months(self, weeks: int) -> list[BudgetMonth]:
        """The months of the first weeks. Each day has a seventh of its week's payroll."""

        def month_of(day: int) -> date:
            return (self.week_start + timedelta(days=day)).replace(day=1)

        months = []
        for month, days in groupby(range(7 * weeks), month_of):
            week_of_day = [day // 7 for day in days]
            means = {name: float(self.by_week[name][week_of_day].mean()) for name in _MEANS}
            sums = {name: float(self.by_week[name][week_of_day].sum() / 7) for name in _SUMS}
            months.append(BudgetMonth(month=month, days=len(week_of_day), **means, **sums))
        return months


def over_months(months: Sequence[BudgetMonth]) -> Figures:
    """The whole span of one budget."""
    days = sum(month.days for month in months)
    means = {name: sum(getattr(month, name) * month.days for month in months) / days for name in _MEANS}
    sums = {name: sum(getattr(month, name) for month in months) for name in _SUMS}
    return Figures(days=days, **means, **sums)


def over_systems(budgets: Sequence[Sequence[BudgetMonth]]) -> list[BudgetMonth]:
    """Each month of several budgets together."""
    if len({tuple((month.month, month.days) for month in budget) for budget in budgets}) > 1:
        raise ValueError("Budgets that cover different days have no total.")
    total = []
    for parts in zip(*budgets, strict=True):
        sums = {name: sum(getattr(part, name) for part in parts) for name in (*_MEANS, *_SUMS)}
        total.append(BudgetMonth(month=parts[0].month, days=parts[0].days, **sums))
    return total


class _Pay(NamedTuple):
    """By week, in a year of given volumes."""

    fte: Floats
    payroll: Floats
    hires_pay: Floats
    overtime_pay: Floats


def make_budget(forecast: Forecast, curve: PeopleCurve, workforce: Workforce | None) -> Budget:
    """Low and high are years whose volume stays at an end of its lasting band, and is staffed for."""
    band = forecast.lasting_band
    volumes = (forecast.ordinary, forecast.ordinary / band, forecast.ordinary * band)
    if workforce is None:
        years = [_pay_of_need(curve, year) for year in volumes]
        return Budget(forecast.week_start, _with_range(years), "need")
    overtime_cost = workforce.overtime_cost or ASSUMED_OVERTIME_COST
    years = [_pay_of_employed(curve, year, workforce, overtime_cost) for year in volumes]
    is_assumed = workforce.overtime_cost is None
    return Budget(forecast.week_start, _with_range(years), "employed", overtime_cost, is_assumed)


def _with_range(years: list[_Pay]) -> dict[str, Floats]:
    """The first year is the expected one. Hires are whole people, so a quieter year can have dearer weeks."""
    fte = np.array([year.fte for year in years])
    payroll = np.array([year.payroll for year in years])
    return years[0]._asdict() | {
        "fte_low": fte.min(axis=0),
        "fte_high": fte.max(axis=0),
        "payroll_low": payroll.min(axis=0),
        "payroll_high": payroll.max(axis=0),
    }


def _pay_of_need(curve: PeopleCurve, volumes: Floats) -> _Pay:
    """An absent hour is paid like a rostered one."""
    system = curve.system
    hours, cost = curve.rostered_by_week(volumes).T / (1 - system.shrinkage)
    nothing = np.zeros(len(volumes))
    return _Pay(hours / system.contract_hours, cost, hires_pay=nothing, overtime_pay=nothing)


def _pay_of_employed(curve: PeopleCurve, volumes: Floats, workforce: Workforce, overtime_cost: float) -> _Pay:
    """All who are employed are paid, whether they are needed, absent or in training."""
    system = curve.system
    plan = plan_hires(system, workforce, curve.by_week(volumes))
    hours, wages = _week_of_a_person(curve)
    # Overtime stands in only for the hours that a missing person would have been on duty.
    overtime = plan.missing_by_skill * (1 - system.shrinkage)
    overtime_pay = overtime @ wages * overtime_cost
    return _Pay(
        fte=(plan.employed + overtime) @ hours / system.contract_hours,
        payroll=plan.employed @ wages + overtime_pay,
        hires_pay=plan.hired @ wages,
        overtime_pay=overtime_pay,
    )


def _week_of_a_person(curve: PeopleCurve) -> tuple[Floats, Floats]:
    """By skill: the mean paid hours and wage on the planned roster, with its shift premiums."""
    system, staffing = curve.system, curve.planned_staffing
    people = system.heads(staffing)
    is_rostered = people > 0
    # A skill that has no place works the hours of the others, at its plain wage.
    hours = np.full(len(people), curve.hours_share * system.contract_hours)
    wages = np.array(system.skill_costs) * hours / FULL_TIME_HOURS
    np.divide(system.shift_hours @ staffing, people, out=hours, where=is_rostered)
    np.divide((system.cell_costs() * staffing).sum(axis=0), people, out=wages, where=is_rostered)
    return hours, wages
