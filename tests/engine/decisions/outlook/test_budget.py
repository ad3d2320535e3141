"""Budgets worked on paper, and their adding up."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from made_up import daily
from sasoc_engine.decisions.outlook.budget import make_budget, over_months, over_systems
from sasoc_engine.decisions.outlook.forecast import BAND, Forecast
from sasoc_engine.decisions.outlook.hiring import Workforce
from sasoc_engine.decisions.outlook.people import PeopleCurve
from sasoc_engine.model.system import ServiceSystem, Shift, Sla

MONDAY = date(2026, 1, 26)  # six days before February, which has 28
DAY = Shift("day", daily(range(5), 8, 8))
NIGHT = Shift("night", daily(range(5), 22, 8), cost=1.25)
SYSTEM = ServiceSystem(
    "desk", ("all",), ("low", "high"), (700.0, 1400.0), (DAY, NIGHT), (Sla("all", 0.9, 30),), shrinkage=0.2
)
STAFFING = ((8, 0), (0, 4))  # 8 x 700 + 4 x 1,400 x 1.25 = 12,600 a week; 10 and 5 people with absence


def forecast_of(volumes, band=1.0, monday=MONDAY):
    volumes = np.array(volumes, float)
    covariance = np.full((len(volumes),) * 2, (np.log(band) / BAND) ** 2)
    return Forecast(monday, volumes, np.full(len(volumes), band), volumes, covariance, False, past=None)


def curve_of(system=SYSTEM, staffing=STAFFING):
    """The staffing serves 1,000 requests, and other volumes take people in proportion."""
    staffing = np.array(staffing)
    factors = np.array([0.1, 10])
    at_least = np.outer(factors, system.able_workers(np.array(system.people_to_employ(staffing))))
    rostered = np.outer(factors, [system.paid_hours(staffing), system.cost(staffing)])
    return PeopleCurve(system, 1000 * factors, at_least, rostered, staffing)


def test_a_budget_of_the_need_worked_on_paper():
    # With a fifth absent, a week is 15 FTE and 15,750, or 2,250 a day. From 16 February it is double.
    # The first week is the plan's, and has no range. It ends on 1 February.
    forecast = forecast_of([1000] * 3 + [2000] * 3, band=1.25)
    january, february, march = make_budget(forecast, curve_of(), None).months(6)

    assert [(one.days, one.is_whole_month) for one in (january, february, march)] == [
        (6, False),
        (28, True),
        (8, False),
    ]
    assert (january.fte, january.payroll, january.payroll_high) == pytest.approx((15, 13_500, 13_500))
    assert february.payroll == pytest.approx(15 * 2250 + 13 * 4500)
    assert february.fte == pytest.approx((15 * 15 + 13 * 30) / 28)
    assert february.payroll_high == pytest.approx(2250 + 1.25 * (14 * 2250 + 13 * 4500))
    assert (march.payroll_low, march.payroll, march.payroll_high) == pytest.approx((28_800, 36_000, 45_000))
    assert (march.fte_low, march.fte, march.fte_high) == pytest.approx((24, 30, 37.5))


@pytest.mark.parametrize(("stated", "overtime_cost"), [(None, 1.5), (2.0, 2.0)])
def test_a_budget_with_hires_and_overtime_worked_on_paper(stated, overtime_cost):
    # Ten low at 100 a day and four high at 250, with their night premium, are 2,000 a day. The fifth high
    # starts on 9 February, and is half productive for a week. Overtime covers 32 of the 40 missing hours.
    workforce = Workforce((10, 4), attrition=0, lead_weeks=2, ramp_weeks=1, overtime_cost=stated)
    budget = make_budget(forecast_of([1000] * 6), curve_of(), workforce)
    january, february, march = budget.months(6)
    overtime_a_day = 0.8 * 250 * overtime_cost

    assert budget.overtime_cost_is_assumed == (stated is None)
    assert (january.fte, january.payroll) == pytest.approx((14.8, 6 * (2000 + overtime_a_day)))
    assert february.hires_pay == pytest.approx(20 * 250)
    assert february.overtime_pay == pytest.approx((8 + 7 / 2) * overtime_a_day)
    assert february.payroll == pytest.approx(28 * 2000 + 20 * 250 + 11.5 * overtime_a_day)
    assert (march.fte, march.payroll, march.overtime_pay) == pytest.approx((15, 8 * 2250, 0))


def test_a_quiet_year_dismisses_nobody_and_a_busy_one_hires():
    workforce = Workforce((10, 5), attrition=0, lead_weeks=0, ramp_weeks=0)
    march = make_budget(forecast_of([1000] * 6, band=1.2), curve_of(), workforce).months(6)[-1]

    assert (march.fte_low, march.fte, march.fte_high) == pytest.approx((15, 15, 18))
    assert (march.payroll_low, march.payroll_high) == pytest.approx((18_000, 21_600))


@pytest.mark.parametrize("workforce", [None, Workforce((19, 2), 0, 0, 0)])
def test_places_people_and_full_time_equivalents_are_apart(workforce):
    system = replace(SYSTEM, shifts=(Shift("monday", daily([0], 8, 8)), DAY), shrinkage=0)
    staffing = np.array([[19, 0], [0, 2]])
    week = over_months(make_budget(forecast_of([1000]), curve_of(system, staffing), workforce).months(1))

    assert system.people_to_employ(staffing) == (19, 2)
    assert system.full_time_equivalents(staffing) == pytest.approx(19 / 5 + 2)
    assert (week.fte, week.payroll) == pytest.approx((19 / 5 + 2, 19 * 140 + 2 * 1400))


@pytest.mark.parametrize("seed", range(10))
def test_months_add_up_to_the_year_and_systems_to_the_total(seed):
    rng = np.random.default_rng(seed)
    monday = MONDAY + timedelta(weeks=int(rng.integers(200)))
    weeks = int(rng.integers(1, 53))
    workforces = [None, *(Workforce(tuple(rng.integers(0, 20, 2)), 0.2, 4, 3) for _ in range(2))]
    budgets = [
        make_budget(forecast_of(rng.uniform(500, 2000, 52), 1.1, monday), curve_of(), workforce)
        for workforce in workforces
    ]
    total = over_systems([budget.months(weeks) for budget in budgets])
    year = over_months(total)

    assert year.days == 7 * weeks
    assert all(month.is_whole_month for month in total[1:-1])
    for name in ("payroll", "payroll_low", "payroll_high", "hires_pay", "overtime_pay"):
        assert getattr(year, name) == pytest.approx(sum(one.by_week[name][:weeks].sum() for one in budgets))
    assert year.fte == pytest.approx(sum(one.by_week["fte"][:weeks].mean() for one in budgets))
    for month in total:
        assert month.payroll_low <= month.payroll <= month.payroll_high
        assert month.fte_low <= month.fte <= month.fte_high


def test_budgets_of_different_days_are_not_added():
    budget = make_budget(forecast_of([1000] * 3), curve_of(), None)

    with pytest.raises(ValueError, match="different days"):
        over_systems([budget.months(2), budget.months(3)])
