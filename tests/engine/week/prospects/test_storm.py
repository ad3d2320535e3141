"""A storm's repeat, against arithmetic on paper."""

from datetime import date

import numpy as np
import pytest

from desks import demand, desk
from sasoc_engine.demand.model import LoneStorm
from sasoc_engine.model.system import Sla
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.week.prospects.storm import repeat_storm

SYSTEM = desk(Sla("P1", 0.9, 8 * 60))


def repeated(requests):
    """Ten workers clear 20 requests an hour, and 16 arrive. The storm comes as the week begins."""
    extra = np.zeros((1, 1, 168))
    extra[0, 0, 0] = requests
    storm = LoneStorm((date(2026, 6, 1), date(2026, 6, 1)), extra)
    simulator = Simulator(SYSTEM, demand(SYSTEM, rate=16, minutes=30))
    return repeat_storm(storm, simulator, np.array([[10]]), seed=0)


def test_requests_are_late_until_the_queue_is_back_under_eight_hours():
    repeat = repeated(550)

    in_time = 7.5 * 20  # the longest queue that a request can join and still be done
    late = (550 - in_time) + 16 * (550 - in_time) / 4
    assert repeat.attainment == pytest.approx(1 - late / (550 + 16 * 168), abs=0.07)
    assert repeat.week_after > 0.95


def test_a_large_storm_spoils_the_next_week_too():
    assert repeated(2000).week_after < 0.01


def test_a_storm_that_the_desk_can_absorb_does_no_harm():
    assert repeated(50).attainment > 0.99
