"""Who moves, on a desk that misses its targets with more people than the model needs."""

from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.steps.allowance import Experience
from sasoc_engine.steps.carried import Weeks
from sasoc_engine.steps.step import take_step
from sasoc_engine.system import Shift, Sla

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
