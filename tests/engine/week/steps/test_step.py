"""Who moves in a step, and what the plan then says of itself."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.model.system import Shift, Sla
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.steps.allowance import Experience, allowance
from sasoc_engine.week.steps.carried import Weeks
from sasoc_engine.week.steps.step import take_step
from sasoc_flows.wording import message

SYSTEM = desk(Sla("P1", 0.9, 120), shifts=[Shift("day", daily(0, 12)), Shift("night", daily(12, 12))])
DEMAND = demand(SYSTEM, rate=2)
SETTINGS = SearchSettings(iterations=10)
TODAY = np.array([[8], [0]])


def stepped(system, differs):
    work = np.full(6, DEMAND.load().sum())
    judged = np.full((6, 1), DEMAND.weekly_requests)
    weeks = Weeks(work, work, np.full(6, system.paid_hours(TODAY)), judged, 0.6 * judged, np.array([0.9]))
    model = recommend(system, DEMAND, SETTINGS)
    plan, _ = take_step(system, DEMAND, model, SETTINGS, Experience(weeks, 0.1, 1, differs=differs), TODAY)
    return plan.score.staffing


def test_a_model_that_differs_moves_nobody():
    assert (stepped(SYSTEM, differs=True) == TODAY).all()


@pytest.mark.parametrize(("min_on_duty", "differs"), [(0, False), (1, True)])
def test_people_move_for_a_sound_model_or_for_a_limit(min_on_duty, differs):
    staffing = stepped(replace(SYSTEM, min_on_duty=min_on_duty), differs)
    assert staffing.sum() == TODAY.sum()
    assert staffing.all()


def after_good_weeks(today, paid=1.0, past_work=1.0, **known):
    """Six weeks with all on time. Their log shows such shares of today's hours and of the planned work."""
    today = np.array(today)
    work = np.full(6, past_work * DEMAND.load().sum())
    judged = np.full((6, 1), DEMAND.weekly_requests)
    weeks = Weeks(work, work, np.full(6, paid * SYSTEM.paid_hours(today)), judged, judged, np.array([0.9]))
    experience = Experience(weeks, 0.1, 1, recent_work_hours=work[0], **known)
    return take_step(SYSTEM, DEMAND, recommend(SYSTEM, DEMAND, SETTINGS), SETTINGS, experience, today)


def test_a_plan_that_the_model_expects_to_miss_is_not_ok_and_says_why_it_hires_nobody():
    plan, step = after_good_weeks([[1], [1]])
    assert (plan.status, plan.score.workers) == ("unmet", 2)
    [finding] = step.findings
    assert finding.severity == "attention"
    assert "against a target of 90%. The model would staff 4 workers, but the desk has long" in message(
        finding
    )


@pytest.mark.parametrize(("paid", "past_work"), [(0.7, 1), (1, 1.3)])
def test_a_load_is_not_seen_through_a_thin_log_or_a_low_forecast(paid, past_work):
    plan, step = after_good_weeks([[6], [6]], paid, past_work)
    assert plan.score.workers < 12
    assert step.basis == "step"


def test_a_load_that_was_carried_is_seen():
    plan, step = after_good_weeks([[2], [2]])
    assert (plan.score.workers, step.basis) == (4, "seen")


@pytest.mark.parametrize(("busy", "on_time", "most"), [(0.85, 0.75, 115), (0.85, 0.4, 120), (0.5, 0.4, 100)])
def test_under_a_model_that_differs_only_a_busy_desks_own_misses_allow_hires(busy, on_time, most):
    work, judged = np.full(6, 100 * busy), np.full((6, 1), 1000.0)
    weeks = Weeks(work, work, np.full(6, 100.0), judged, on_time * judged, np.array([0.9]))

    assert allowance(Experience(weeks, 0.1, 1, differs=True), work[0], 100).most_hours == pytest.approx(most)
