"""The limit on a plan, against arithmetic on paper. Each week has 400 hours of work and 600 requests."""

import math

import numpy as np
import pytest

from desks import daily, desk
from sasoc_engine.model.system import Limit, Shift, Sla
from sasoc_engine.week.steps.allowance import Allowance, Experience, allowance
from sasoc_engine.week.steps.carried import Weeks
from sasoc_engine.week.steps.staffing import within

SYSTEM = desk(Sla("P1", 0.9, 240), shifts=[Shift("day", daily(9, 8, range(5)))])


def weeks(*spells, work=400.0):
    """Each spell is so many weeks, of so many people, with such a share on time."""
    people, shares = np.array([spell[1:] for spell in spells for _ in range(spell[0])]).T
    hours = np.resize(work, len(people))
    judged = np.full((len(people), 1), 600.0)
    return Weeks(hours, hours, 40 * people, judged, judged * shares[:, None], np.array([0.9]))


def planned(*spells, model=10, work=400, max_cut=0.1, past=400.0, **known):
    today = spells[-1][1]
    recent = float(np.mean(past))
    experience = Experience(weeks(*spells, work=past), max_cut, 1, recent_work_hours=recent, **known)
    allowed = allowance(experience, work, 40 * today)
    return within(SYSTEM, allowed, np.array([[model]]), np.array([[today]])).item()


@pytest.mark.parametrize(("share", "workers"), [(1, 40), (0.95, 42), (0.9, 44)])
def test_the_step_shrinks_with_the_room(share, workers):
    assert planned((6, 44, share)) == workers


def test_a_lucky_spell_under_a_load_that_has_been_tight_justifies_no_cut():
    assert planned((4, 14, 0.905), (3, 14, 0.97)) == 14
    assert planned((7, 14, 0.97)) == 13


def test_a_model_within_the_step_is_followed_and_false_sets_no_limit():
    assert planned((6, 22, 1), model=21) == 21
    assert planned((6, 22, 1), max_cut=None) == 10


def test_less_work_allows_fewer_people_at_the_same_load():
    assert planned((6, 44, 1), work=200) == 20


def test_a_small_desk_can_lose_one_person():
    assert planned((6, 6, 1), model=3) == 5


def test_it_stays_halfway_short_of_a_load_that_failed():
    halfway = 400 / ((400 / 44 + 400 / 40) / 2)
    assert planned((4, 44, 1), (1, 40, 0.5), (5, 44, 1)) == math.ceil(halfway) == 42


def test_it_goes_back_after_a_step_that_failed():
    assert planned((4, 24, 1), (3, 20, 0.99), (1, 18, 0.6)) == 20


def test_a_busy_desk_that_never_met_its_targets_tries_one_more_and_an_idle_one_stays():
    assert planned((8, 13, 0.7)) == 14
    assert planned((8, 20, 0.7)) == 20


def test_a_storm_that_made_a_week_fail_hires_nobody():
    assert planned((7, 13, 0.99), (1, 13, 0.4), past=[400.0] * 7 + [800.0]) == 13


def test_doubted_outcomes_justify_no_step():
    assert planned((6, 22, 1), is_doubted=True) == 22


def test_a_desk_that_long_met_its_targets_hires_only_for_more_work():
    assert planned((6, 14, 0.99), model=30) == 14
    assert planned((6, 14, 0.99), model=30, work=600) == 21
    assert planned((3, 14, 0.99), model=30) == 30


@pytest.mark.parametrize(("effort_is_recorded", "workers"), [(False, 14), (True, 16)])
def test_a_doubt_lets_a_model_hire_for_such_a_desk_only_on_recorded_effort(effort_is_recorded, workers):
    assert planned((6, 14, 0.99), model=16, is_doubted=True, effort_is_recorded=effort_is_recorded) == workers


def test_a_confirmed_model_may_hire_for_a_desk_that_long_met_its_targets():
    assert planned((6, 14, 0.99), model=16, is_confirmed=True) == 16


@pytest.mark.parametrize("effort_is_recorded", [False, True])
def test_a_load_of_long_ago_is_reached_by_steps(effort_is_recorded):
    assert planned((6, 11, 0.9), (4, 22, 1), effort_is_recorded=effort_is_recorded) == 20


def test_a_fall_in_work_that_is_within_the_forecasts_error_allows_no_deeper_cut():
    assert planned((6, 44, 1), work=340, forecast_error=0.1) == 40


@pytest.mark.parametrize(
    ("known", "work", "workers"),
    [({}, 400, 20), ({}, 200, 20), ({}, 420, 21), ({}, 800, 22)]
    + [({key: value}, 400, 22) for key, value in [("is_doubted", True), ("today_is_stated", False)]],
)
def test_without_outcomes_a_plan_goes_one_step_below_a_stated_staffing(known, work, workers):
    allowed = allowance(Experience(Weeks.none(), 0.1, 1, recent_work_hours=400, **known), work, 40 * 22)
    assert within(SYSTEM, allowed, np.array([[5]]), np.array([[22]])) == workers


def test_work_that_only_piled_up_was_not_carried():
    past = weeks((3, 10, 1))
    piling = Weeks(past.arrived_hours, 0.8 * past.arrived_hours, *list(vars(past).values())[2:])
    assert allowance(Experience(piling, 0.1, 1), 400, 400).best.carried_load == pytest.approx(0.8)


@pytest.mark.parametrize("seed", range(30))
def test_a_step_keeps_all_of_the_models_plan_and_the_limits(seed):
    rng = np.random.default_rng(seed)
    shifts = [Shift(f"s{n}", daily(8 * n, 8, range(rng.integers(2, 8)))) for n in range(3)]
    model, today = rng.integers(0, 6, (3, 2)), rng.integers(1, 9, (3, 2))
    limits = (Limit("s0", "low", most=int(model[0, 0])),)
    system = desk(Sla("P1", 0.9, 240), shifts=shifts, skills=("low", "high"), limits=limits)
    least = rng.uniform(0.5, 1.2) * system.paid_hours(today)
    staffing = within(system, Allowance("stay", least, math.inf, None, 0.1), model, today)
    assert (system.able_workers(staffing) >= system.able_workers(model)).all()
    assert staffing[0, 0] <= model[0, 0]
    assert system.paid_hours(staffing) >= least
    assert staffing.sum() >= today.sum()
    assert (system.staffed_minutes(staffing) == system.staffed_minutes(model)).all()
