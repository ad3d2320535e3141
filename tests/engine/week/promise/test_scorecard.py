"""The scorecard's parts, on a week that can be worked out on paper."""

from datetime import timedelta

import numpy as np
import pytest

from desks import MONDAY, demand, desk
from sasoc_engine.calibration.past import Inputs
from sasoc_engine.calibration.record import NOBODY, Completions, Record
from sasoc_engine.demand.effort import AssumedEffort
from sasoc_engine.demand.history import History
from sasoc_engine.model.dates import Dates, Queued
from sasoc_engine.model.results import Replay
from sasoc_engine.model.system import WEEK_HOURS, WEEK_MINUTES, Sla
from sasoc_engine.simulation.replay import RealRequests, replay
from sasoc_engine.week.promise.scorecard import Promised, score_week

SYSTEM = desk(Sla("P1", 0.9, 20))
DEMAND = demand(SYSTEM, minutes=10, sigma=0.01)
WEEK = 2
MIDWEEK = (WEEK + 0.5) * WEEK_MINUTES


def record_of(workers):
    """A request of ten minutes comes every hour of the week. An old one keeps a worker until midweek."""
    opened = np.r_[WEEK_MINUTES - 1, WEEK * WEEK_MINUTES + 60 * np.arange(WEEK_HOURS)].astype(float)
    effort = np.r_[1.5 * WEEK_MINUTES - 1, np.full(WEEK_HOURS, 10.0)]
    resolved = np.r_[MIDWEEK, opened[1:] + 10]
    if workers == 1:
        for row in range(1, len(opened)):
            resolved[row] = max(opened[row], resolved[row - 1]) + 10
    zeros, unknown = np.zeros(len(opened), np.int64), np.full(len(opened), np.nan)
    return Record(
        History(MONDAY, np.ones((4, WEEK_HOURS)), ("A",), opened, zeros, zeros, zeros, effort),
        started=unknown,
        resolved=resolved,
        abandoned=zeros > 0,
        handed_on=zeros > 0,
        known=zeros == 0,
        agent=zeros + NOBODY,
        hold_minutes=unknown,
        elsewhere=Completions(zeros[:0], unknown[:0], unknown[:0], zeros[:0] > 0),
        known_until=4 * WEEK_MINUTES,
        has_starts=False,
        has_resolutions=True,
    )


# Alone, a worker starts on the week's nth request 5039 + 10n minutes in, and it came at 60n.
# It is resolved within 20 minutes from n = 101 on.
LOST_ALONE = 101 / WEEK_HOURS


@pytest.mark.parametrize(
    ("planned", "on_duty", "people", "model"),
    [(1, 1, 0, -LOST_ALONE), (2, 1, -LOST_ALONE, 0), (1, 2, LOST_ALONE, -LOST_ALONE), (2, 2, 0, 0)],
)
def test_the_people_are_not_blamed_for_the_backlog(planned, on_duty, people, model):
    record = record_of(on_duty)
    plan = np.array([[planned]])
    requests = RealRequests(record.history, SYSTEM, DEMAND)
    inputs = Inputs(SYSTEM, DEMAND, np.array([[on_duty]]), AssumedEffort(*np.empty((2, 0))), frozenset())
    slas = replay(requests, WEEK, plan)
    replayed = Replay(MONDAY + timedelta(weeks=WEEK), 0, WEEK_HOURS, WEEK_HOURS, None, 0, None, 1, slas)

    card = score_week(Promised(plan, 1.0, None, None), requests, replayed, (record, inputs), seed=0)

    assert card.parts == pytest.approx({"volume": 0, "effort": 0, "people": people, "model": model})


def test_a_backlog_that_was_promised_for_is_blamed_on_nothing():
    record, plan = record_of(1), np.array([[1]])
    requests = RealRequests(record.history, SYSTEM, DEMAND)
    inputs = Inputs(SYSTEM, DEMAND, plan, AssumedEffort(*np.empty((2, 0))), frozenset())
    slas = replay(requests, WEEK, plan)
    replayed = Replay(MONDAY + timedelta(weeks=WEEK), 0, WEEK_HOURS, WEEK_HOURS, None, 0, None, 1, slas)
    # As much work as the old request has left: 504 times ten minutes.
    dates = Dates(queued=(Queued("A", "P1", 504),), lead_days=0)

    card = score_week(
        Promised(plan, 1 - LOST_ALONE, None, None, dates), requests, replayed, (record, inputs), 0
    )

    assert card.parts == pytest.approx({"volume": 0, "effort": 0, "people": 0, "model": 0}, abs=0.01)
