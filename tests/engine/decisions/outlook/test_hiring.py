"""Hiring plans worked on paper, and followed on a generated desk."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from sasoc_engine.decisions.outlook.forecast import VolumeAssumptions, forecast_volume
from sasoc_engine.decisions.outlook.hiring import Workforce, plan_hires
from sasoc_engine.decisions.outlook.notes import notes_on
from sasoc_engine.decisions.outlook.past import DailyCounts
from sasoc_engine.decisions.outlook.people import PeopleCurve, people_curve
from sasoc_engine.decisions.outlook.results import Outlook, with_people
from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_flows.wording import message

MONDAY = date(2026, 1, 5)


def shift(days, hours):
    return Shift(f"{days}x{hours}", tuple(Window((24 * day + 8) * 60, hours * 60) for day in range(days)))


SYSTEM = ServiceSystem(
    "desk", ("all",), ("low", "high"), (1.0, 1.5), (shift(5, 8),), (Sla("all", 0.9, 30, measure="response"),)
)


def forecast_of(volumes, rng):
    days = rng.poisson(np.repeat(volumes, 7) / 7).astype(float)
    return forecast_volume(DailyCounts(MONDAY - timedelta(len(days)), days), VolumeAssumptions(), MONDAY)


def curve_of(least, most, planned):
    """People of the low skill, from 100 requests to 5,000."""
    people = np.array([[least, 0.0], [most, 0.0]])
    rostered = np.outer([least, most], [40.0, 1.0])
    return PeopleCurve(SYSTEM, np.array([100.0, 5000.0]), people, rostered, np.array([[planned, 0]]))


def starts(plan):
    return {(week, skill): plan.hires[week, skill] for week, skill in np.argwhere(plan.hires).tolist()}


def test_people_are_counted_by_their_contracts_hours():
    system = replace(SYSTEM, shifts=(shift(7, 8), shift(2, 8)))
    staffing = np.array([[5, 1], [2, 0]])

    # Five places of 56 hours are seven people of 40; a place on a short shift is still one person.
    assert system.people_to_employ(staffing) == (9, 2)
    assert replace(system, contract_hours=28).people_to_employ(staffing) == (12, 2)
    assert replace(system, shrinkage=0.25).people_to_employ(staffing) == (12, 2)


def test_a_gap_on_short_shifts_takes_only_their_hours():
    workforce = Workforce((10, 0), attrition=0, lead_weeks=4, ramp_weeks=0)

    plan = plan_hires(SYSTEM, workforce, np.array([[12, 0]] * 2), hours_share=16 / 40)

    assert plan.overtime_hours == pytest.approx([32, 32])


def test_a_plan_worked_on_paper():
    # Ten people, and 12 needed at once, 15 from week 10. A hire takes 4 weeks to find, and is worth a third,
    # two thirds and then a whole person. So 2 start in week 4 at the earliest, and 3 in week 8.
    people = np.array([[12, 0]] * 10 + [[15, 0]] * 2)
    plan = plan_hires(SYSTEM, Workforce((10, 0), attrition=0, lead_weeks=4, ramp_weeks=2), people)

    assert starts(plan) == {(4, 0): 2, (8, 0): 3}
    assert plan.recruit_by(MONDAY + timedelta(weeks=8)) == MONDAY + timedelta(weeks=4)
    assert plan.available[:, 0] == pytest.approx([10] * 4 + [10 + 2 / 3, 10 + 4 / 3, 12, 12, 13, 14, 15, 15])
    assert plan.overtime_hours == pytest.approx([80] * 4 + [160 / 3, 80 / 3] + [0] * 6)
    assert plan.hires_cost.sum() == 2 * 8 + 3 * 4
    assert plan.cost.sum() == 10 * 12 + 28


def test_leavers_are_replaced_as_they_go():
    # Of 105 people, 105 x 0.8 ** (week / 52) remain: 100.2 in week 11, and 99.7 in week 12.
    plan = plan_hires(
        SYSTEM, Workforce((105, 0), 0.2, lead_weeks=0, ramp_weeks=0), np.tile([100, 0], (52, 1))
    )

    assert min(starts(plan)) == (12, 0)
    assert plan.hires.sum() == pytest.approx(100 * -np.log(0.8) * 40 / 52, abs=1)
    assert (plan.available[12:, 0] >= 100).all()
    assert (plan.available[12:, 0] < 101).all()


def test_a_higher_skill_stands_in_for_a_lower_one_and_never_the_reverse():
    people = np.tile([4, 2], (3, 1))

    assert starts(plan_hires(SYSTEM, Workforce((1, 5), 0, 0, 0), people)) == {}
    assert starts(plan_hires(SYSTEM, Workforce((9, 0), 0, 0, 0), people)) == {(0, 1): 2}


@pytest.mark.slow
def test_following_the_plan_leaves_a_growing_desk_short_no_more_often_than_stated():
    curve = curve_of(2, 100, planned=20)
    workforce = Workforce((24, 0), attrition=0.2, lead_weeks=4, ramp_weeks=0)
    stated = []
    happened = []
    for seed in range(20):
        rng = np.random.default_rng(seed)
        volumes = 1000 * np.exp((0.003 + rng.normal(0, 0.01, 102)).cumsum())
        outlook = Outlook(SYSTEM, MONDAY, 52, forecast_of(volumes[:50], rng))
        outlook = with_people(outlook, curve, workforce, seed)
        first_weeks = np.r_[np.zeros(24), np.repeat(np.arange(52), outlook.hiring.hires[:, 0])]
        last_weeks = first_weeks + rng.exponential(52 / -np.log(0.8), (50, len(first_weeks)))
        weeks = np.arange(52)[:, None, None]
        short = ((first_weeks <= weeks) & (weeks <= last_weeks)).sum(axis=2) < (
            volumes[50:, None] / 50
        ).round()
        months = np.array([monday.replace(day=1) for monday in outlook.mondays])
        stated += outlook.chance_short.values()
        happened += [short[months == month].any(axis=0).mean() for month in outlook.chance_short]

    # Twenty desks measure the share to about 0.05.
    assert np.mean(stated) - 0.15 < np.mean(happened) < np.mean(stated) + 0.07


def test_it_says_when_it_is_too_late_and_when_the_history_is_short():
    outlook = Outlook(SYSTEM, MONDAY, 26, forecast_of(np.full(20, 1000), np.random.default_rng(0)))
    curve = curve_of(12, 12, planned=12)
    notes = notes_on(with_people(outlook, curve, Workforce((10, 0), 0, lead_weeks=4, ramp_weeks=0), 0))
    late, short = (message(note) for note in notes if note.is_warning)

    assert "too late to hire. Over 4 weeks" in late
    assert "320 hours" in late
    assert "too short to show a yearly season" in short


@pytest.mark.slow
def test_between_its_searches_the_curve_is_within_one_person_of_a_search():
    rates = np.zeros((1, 1, 7, 24))
    rates[..., :5, 8:15] = 200 / 35
    effort = Effort(np.full((1, 2), np.log(60)), np.full((1, 2), 0.5), np.full((1, 2), np.inf))
    demand = DemandModel(MONDAY, ("a",), rates.reshape(1, 1, -1), np.array([[[0.7, 0.3]]]), effort)
    forecast = forecast_of(np.full(10, 200), np.random.default_rng(0))
    forecast = replace(forecast, ordinary=np.linspace(150, 450, 52))
    settings = SearchSettings(iterations=20)
    plan = recommend(SYSTEM, demand, settings)
    curve = people_curve(SYSTEM, demand, plan, forecast, settings, lambda stage, share: None)
    planned, between = curve.people(np.array([200.0, 330.0]))

    assert tuple(planned) == SYSTEM.people_to_employ(plan.score.staffing)
    searched = recommend(SYSTEM, demand.scaled(330 / 200), settings).score.staffing
    assert between.sum() == pytest.approx(sum(SYSTEM.people_to_employ(searched)), abs=1)
    assert between.sum() > planned.sum() + 2


def level_outlook(people, workforce=None, **curve):
    forecast = forecast_of([700] * 20, np.random.default_rng(0))
    level = curve_of(people, people, planned=people)
    return with_people(Outlook(SYSTEM, MONDAY, 52, forecast), replace(level, **curve), workforce, seed=0)


@pytest.mark.parametrize("weeks", [4, 52])
@pytest.mark.parametrize(("lead", "ramp"), [(0, 0), (8, 6), (26, 26), (52, 52)])
def test_with_nobody_employed_it_never_says_that_nobody_has_to_start(weeks, lead, ramp):
    outlook = replace(level_outlook(65, Workforce((0, 0), 0, lead, ramp)), weeks=weeks)
    said = " ".join(map(message, notes_on(outlook)))

    assert "Nobody new" not in said
    assert ("Recruit 65 by" if lead + ramp < 52 else "short of up to 65 people") in said


def test_the_summary_compares_no_holiday_week_with_an_ordinary_one():
    outlook = level_outlook(10, planned_staffing=np.array([[7, 0]]), planned_is_ordinary=False)
    requests = np.array([400.0, *[700.0] * 50, 300.0])
    forecast = replace(outlook.forecast, requests=requests, ordinary=np.full(52, 700.0))
    volume, people, *_ = map(message, notes_on(replace(outlook, forecast=forecast)))

    assert volume.startswith(f"Expect 700 requests in the week of {MONDAY + timedelta(weeks=50)}")
    assert volume.endswith("against 700 in the planned week if it had no holiday.")
    assert (
        people
        == "That takes 10 people in an ordinary week. The planned week is no ordinary one, and takes 7."
    )
