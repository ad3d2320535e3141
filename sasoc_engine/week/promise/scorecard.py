"""Sets the last plan beside its real week, and divides the difference among its causes.

The promise is turned into the real week one step at a time: the requests that came, their recorded effort,
and the people who were on duty. What is left is the model's own error.
"""

from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from sasoc_engine.calibration.calibrate import can_replay
from sasoc_engine.calibration.past import Inputs, PastWeeks, RealTimes
from sasoc_engine.calibration.record import Record
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.findings import Finding, Severity, found
from sasoc_engine.model.promise import UNTRIED_MODEL_SD, Uncertainty
from sasoc_engine.model.results import Attainment, Replay
from sasoc_engine.model.schedule import Schedule
from sasoc_engine.model.system import Staffing
from sasoc_engine.simulation.dated_week import DatedWeek
from sasoc_engine.simulation.replay import RealRequests, replay
from sasoc_engine.week.promise.results import Cause, Scorecard

_LEAST_MISS = 0.02  # as a share on time


class Promised(NamedTuple):
    staffing: Staffing
    attainment: float
    low: float | None
    high: float | None
    dates: Dates | None = None  # where its holidays or its backlog set the week apart from the long run


def score_week(
    promised: Promised,
    requests: RealRequests,
    replayed: Replay,
    outcomes: tuple[Record, Inputs] | None,
    seed: int,
) -> Scorecard | None:
    """`requests` has the plan's own effort and behaviour. None where no request of the week had an SLA."""
    history, plan = requests.history, promised.staffing
    if (ordinary := Attainment.of(replayed.slas)) is None:
        return None
    efforts = np.full(len(history.minute), np.nan)
    unrecorded = replace(requests, history=replace(history, effort_minutes=efforts))
    week = _week(requests, promised.dates or Dates(), replayed.week_start, seed)
    if promised.dates:
        with_volume, with_effort = week.replayed(unrecorded, plan), week.replayed(requests, plan)
    else:
        drawn = Attainment.of(replay(unrecorded, (replayed.week_start - history.start).days // 7, plan, seed))
        with_volume, with_effort = drawn.replayed if drawn else None, ordinary.replayed
    if with_volume is None or with_effort is None:
        return None

    shares: dict[Cause, float] = {"volume": with_volume, "effort": with_effort}
    if outcomes:
        shares |= _real_shares(*outcomes, requests, week.schedule(plan), replayed.week_start, with_effort)
    parts = np.diff([promised.attainment, *shares.values()]).tolist()
    return Scorecard(
        replayed.week_start,
        target=ordinary.target,
        promised=promised.attainment,
        low=promised.low,
        high=promised.high,
        replayed=shares["effort"],
        real=shares.get("model"),
        parts=dict(zip(shares, parts, strict=True)),
    )


def _week(requests: RealRequests, dates: Dates, monday: date, seed: int) -> DatedWeek:
    """The plan's queue and days off. The real requests have the holiday's volume in them already."""
    demand = replace(requests.demand, week_start=monday)
    queued = tuple(
        one
        for one in dates.queued
        if one.customer in demand.customers and one.priority in requests.system.priorities
    )
    dates = Dates(attendance=dates.attendance, queued=queued, lead_days=dates.lead_days)
    return DatedWeek(requests.system, demand, dates, Uncertainty(), seed)


def _real_shares(
    record: Record, inputs: Inputs, requests: RealRequests, plan: Schedule, monday: date, replayed: float
) -> dict[Cause, float]:
    """The replayed share with the people who were on duty, where they are known, and the real one."""
    week = (monday - record.history.start).days // 7
    weeks = range(week, week + 1)
    real = RealTimes(record, inputs, weeks).share_on_time()
    if real is None:
        return {}
    if not can_replay(record, inputs):
        return {"model": real}
    # Both the plan and the real people start from the open requests, so only the people differ.
    past = PastWeeks(record, inputs, weeks, requests.demand.effort)
    behaviour = requests.system.behaviour
    gain = float(past.shares_on_time(behaviour).mean()) - (past.share_under(plan, behaviour, 1.0) or 0)
    return {"people": replayed + gain, "model": real}


def verdict(card: Scorecard) -> Finding:
    """One week in ten is under its range by design, so only a clear miss needs attention."""
    low = card.promised - UNTRIED_MODEL_SD if card.low is None else card.low
    missed = min(card.target, low)
    clearly_missed = min(card.target - _LEAST_MISS, low - max((card.promised - low) / 2, _LEAST_MISS))
    # Other people than the plan's may have saved a week that it would have lost.
    was_saved = card.replayed < clearly_missed and card.ended >= missed
    severity: Severity = "note"
    if card.ended < clearly_missed:
        severity = "attention"
    elif card.ended < missed or was_saved:
        severity = "warning"
    return found("scorecard", severity, value=card.ended, bound=card.promised, card=card, was_saved=was_saved)
