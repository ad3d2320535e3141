"""A desk whose occupancy cap decides its size, so that each cause's part can be worked out by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.move import LastPlan, ModelledDesk, explain_move
from sasoc_flows.wording import worded

ALWAYS = Shift("all", (Window(0, WEEK_MINUTES),))
SYSTEM = ServiceSystem(
    "desk", ("P1",), ("agent",), (1,), (ALWAYS,), (Sla("P1", 0.8, 1440),), max_occupancy=0.5
)


def demand_of(hourly, hours, priorities=1):
    """It needs twice hourly x hours workers, rounded up."""
    effort = Effort(*(np.full((priorities, 1), x) for x in (np.log(60 * hours) - 0.02, 0.2, np.inf)))
    rates = np.full((1, priorities, 168), hourly / priorities)
    return DemandModel(date(2026, 1, 5), ("A",), rates, np.ones((1, priorities, 1)), effort)


DEMAND = demand_of(2.8, 1)
LAST = LastPlan(6, DEMAND.weekly_requests, 60, ModelledDesk(SYSTEM, DEMAND))
TWO_PRIORITIES = replace(SYSTEM, priorities=("P1", "P2"), max_occupancy=0.3)
TWO_SHIFTS = replace(
    SYSTEM, shifts=(Shift("a", (Window(0, 5040),)), Shift("b", (Window(5040, 5040),))), min_on_duty=7
)


def explained(system, demand, staffing, last=LAST):
    return explain_move(last, system, demand, np.array(staffing), SearchSettings(threads=1))


@pytest.mark.parametrize(
    ("system", "demand", "staffing", "parts"),
    [
        (SYSTEM, demand_of(4.8, 1), [[10]], {"volume": 4}),
        (SYSTEM, demand_of(4.8, 0.25), [[3]], {"effort": -7, "volume": 4}),
        (replace(SYSTEM, max_occupancy=0.3), DEMAND, [[10]], {"configuration": 4}),
        (TWO_PRIORITIES, demand_of(2.8, 1, priorities=2), [[10]], {"configuration": 4}),
        (TWO_SHIFTS, DEMAND, [[7], [7]], {"configuration": 8}),
        (SYSTEM, demand_of(3.8, 1), [[9]], {"volume": 2, "method": 1}),
    ],
)
def test_each_cause_gets_its_part(system, demand, staffing, parts):
    assert explained(system, demand, staffing).facts["parts"] == parts


def test_time_after_each_request_is_behaviour():
    slower = replace(SYSTEM, behaviour=Behaviour(overhead_minutes=140))  # 9.3 workers' worth in all
    finding = explained(slower, DEMAND, [[10]])
    assert finding.facts["parts"]["behaviour"] >= 4
    assert "chiefly for how the desk behaves" in worded([finding])[0].headline


def test_a_plan_that_stored_no_desk_still_shows_volume_and_effort():
    finding = explained(SYSTEM, demand_of(4.8, 1), [[12]], replace(LAST, desk=None))
    assert finding.facts["parts"] == {"volume": 4, "unknown": 2}


def test_effort_in_another_unit_is_a_warning_that_gives_both_figures():
    [said] = worded([explained(SYSTEM, demand_of(2.8, 1 / 60), [[1]])])
    assert said.severity == "warning"
    assert said.headline == "The plan falls from 6 to 1 worker, chiefly for the effort of a request."
    assert said.detail == "It has 5 fewer for the effort of a request (60 s, from 60 min)."


@pytest.mark.parametrize(("before", "now"), [(6, 7), (6, 5), (100, 109)])
def test_a_small_move_needs_no_cause(before, now):
    assert explained(SYSTEM, DEMAND, [[now]], replace(LAST, workers=before)) is None
