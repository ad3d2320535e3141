"""Working off a backlog, against arithmetic on paper."""

from dataclasses import replace

import numpy as np
import pytest

from desks import demand, desk
from sasoc_engine.calibration.results import OpenRequests
from sasoc_engine.model.dates import Dates, Queued
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.model.system import Sla
from sasoc_engine.simulation.dated_week import DatedWeek
from sasoc_engine.simulation.scoring import score
from sasoc_engine.week.prospects.backlog import work_off

SYSTEM = desk(Sla("P1", 0.9, 8 * 60))


def backlog_of(system, load, customer, requests, workers):
    dates = Dates(queued=(Queued(customer, "P1", requests),), lead_days=0)
    plan = score(system, load, np.array([[workers]]), replications=8)
    plan = DatedWeek(system, load, dates, Uncertainty(), 0).rescored(plan)
    return work_off((OpenRequests(customer, "P1", 7, requests, 0),), system, load, dates, plan, seed=0)


def worked_off(requests, workers):
    """Eight hours of work arrive every hour, around the clock."""
    return backlog_of(SYSTEM, demand(SYSTEM, rate=16, minutes=30), "A", requests, workers)


def test_two_spare_workers_clear_336_hours_a_week():
    backlog = worked_off(2000, 10)

    assert backlog.work_hours == pytest.approx(1000, rel=0.02)
    assert backlog.weeks_to_clear == pytest.approx(1000 / 336, abs=0.25)
    assert backlog.extra_hours == pytest.approx(1000 - 336, rel=0.05)
    assert backlog.attainment < 0.01
    assert backlog.breaks_targets


def test_a_small_backlog_needs_no_extra_hours():
    backlog = worked_off(40, 10)

    assert (backlog.weeks_to_clear, backlog.extra_hours) == (pytest.approx(1 / 7), 0)
    assert backlog.attainment > 0.99
    assert not backlog.breaks_targets


def test_a_desk_without_spare_time_never_clears_it():
    assert worked_off(2000, 7).weeks_to_clear is None


@pytest.mark.parametrize(("customer", "delays_others"), [("A", True), ("internal", False)])
def test_open_requests_keep_their_customer_though_another_is_larger(customer, delays_others):
    system = replace(SYSTEM, internal_customers=("internal",))
    one = demand(system, rate=4, minutes=30)
    rates = np.concatenate([one.rates, 3 * one.rates])
    both = replace(one, customers=("A", "internal"), rates=rates, mix=one.mix.repeat(2, axis=0))
    backlog = backlog_of(system, both, customer, 2000, 10)
    assert (backlog.attainment < 0.5) == delays_others
    assert backlog.internal == (0 if delays_others else 2000)
