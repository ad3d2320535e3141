"""What is needed, under limits that allow it and under limits that do not."""

from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.findings import found
from sasoc_engine.model.system import WEEK_HOURS, Limit, ServiceSystem, Shift, Sla, Window
from sasoc_engine.search.need import find_need
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.prospects.survey import _effort_ends
from sasoc_flows.wording import message

ALWAYS = Shift("always", (Window(0, 60 * WEEK_HOURS),))
SYSTEM = ServiceSystem(
    "desk", ("all",), ("low", "high"), (1.0, 1.5), (ALWAYS,), (Sla("all", 0.8, 600, measure="response"),)
)
HOUR = Effort(np.full((1, 2), np.log(60) - 0.125), np.full((1, 2), 0.5), np.full((1, 2), np.inf))
# Four people's work, all of it simple. The SLA is loose, so that 85% occupancy decides: it takes five.
DEMAND = DemandModel(date(2026, 1, 5), ("a",), np.full((1, 1, WEEK_HOURS), 4.0), np.array([[[1.0, 0]]]), HOUR)
START = np.array([[2, 0]])


@pytest.mark.parametrize(
    ("rules", "staffing", "exceeds_limits"),
    [
        ({"max_workers": 5}, [5, 0], False),
        ({"max_workers": 4}, [5, 0], True),
        ({"limits": (Limit("always", "low", most=2),)}, [2, 3], False),
        ({"limits": (Limit("always", "low", most=2), Limit("always", "high", most=1))}, [5, 0], True),
    ],
)
def test_limits_are_kept_only_where_they_allow_enough(rules, staffing, exceeds_limits):
    need = find_need(replace(SYSTEM, **rules), DEMAND, SearchSettings(), START)

    assert (need.staffing.tolist(), need.exceeds_limits) == ([staffing], exceeds_limits)


def test_the_ends_of_an_efforts_range_are_not_cut_by_a_limit():
    check = SimpleNamespace(parameters=[SimpleNamespace(name="effort_minutes", value=60, low=30, high=120)])
    ends = tuple(_effort_ends(check, replace(SYSTEM, max_workers=6), DEMAND, START, SearchSettings(), None))
    said = message(found("effort_range", ends=ends))

    assert "needs 3 to 10 workers" in said
    assert "At its upper end, the limits on workers allow too few" in said
