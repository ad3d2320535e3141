"""How long the plan takes to work off the requests that are open, and what would do it sooner."""

from dataclasses import replace
from functools import partial

import numpy as np

from sasoc_engine.calibration.results import OpenRequests
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.demand.sample import WHOLE_WEEKS
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.model.request import DAY_MS, HOUR_MS
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import Floats, ServiceSystem
from sasoc_engine.simulation.dated_week import MONDAY, DatedWeek
from sasoc_engine.simulation.experiment import Trial
from sasoc_engine.week.prospects.params import PROSPECTS, SAMPLE
from sasoc_engine.week.prospects.results import Backlog

_DAYS = 7 * WHOLE_WEEKS


def work_off(
    waiting: tuple[OpenRequests, ...],
    system: ServiceSystem,
    demand: DemandModel,
    dates: Dates,
    plan: Score,
    seed: int,
) -> Backlog:
    """Simulates the coming weeks with the queue and without, on the same requests.

    It is cleared once the desk has as little work in hand as it would have had without it.
    """
    backlog = Backlog(
        requests=sum(one.requests for one in waiting),
        overdue=sum(one.overdue for one in waiting),
        internal=sum(one.requests for one in waiting if one.customer in system.internal_customers),
        queued=sum(one.requests for one in dates.queued),
        attainment=plan.expected,
    )
    if not dates.queued:
        return backlog
    week = partial(DatedWeek, system, demand, uncertainty=Uncertainty(), seed=seed, days_after=_DAYS - 7)
    count = SAMPLE.replications(WHOLE_WEEKS * demand.weekly_requests + backlog.queued)
    burdened = week(dates, replications=count).run(plan.staffing)
    usual = week(replace(dates, queued=()), replications=count).run(plan.staffing)
    left = _hours_in_hand(burdened) - _hours_in_hand(usual)
    traces = burdened.experiment.traces
    work_hours = float(
        traces.requests["effort_ms"][burdened.experiment.is_backlog].sum() / HOUR_MS / len(traces)
    )
    lost = (usual.share_on_time() or 0) - (burdened.share_on_time() or 0)
    return replace(
        backlog,
        work_hours=work_hours,
        weeks_to_clear=_weeks_to_clear(left / work_hours),
        extra_hours=float(left[6]) if left[6] > PROSPECTS.cleared_share * work_hours else 0.0,
        breaks_targets=falls_short(plan) and lost >= PROSPECTS.least_miss,
    )


def falls_short(plan: Score) -> bool:
    """Whether this week is clearly under its targets, and under an ordinary week too."""
    if plan.week_attainment is None or plan.attainment is None:
        return False
    return plan.week_attainment <= min(plan.target, plan.attainment) - PROSPECTS.least_miss


def short_week(plan: Score, dates: Dates) -> Finding:
    return found("week_falls_short", "attention", value=plan.expected, bound=plan.attainment, dates=dates)


def _hours_in_hand(trial: Trial) -> Floats:
    """The effort of the unfinished requests at the end of each day from Monday, as a mean."""
    traces = trial.experiment.traces
    days = MONDAY + _DAYS
    hours = traces.requests["effort_ms"] / HOUR_MS / len(traces)
    came = np.bincount(np.minimum(traces.requests["arrival_ms"] // DAY_MS, days), hours, days + 1)
    went = np.bincount(np.minimum(trial.times.finish_ms // DAY_MS, days), hours, days + 1)
    return np.asarray((came - went).cumsum()[MONDAY:days], np.float64)


def _weeks_to_clear(left: Floats) -> float | None:
    """`left` is the share of the backlog, by day. Past the simulated weeks, their pace is carried on."""
    if (left <= PROSPECTS.cleared_share).any():
        return (int(np.argmax(left <= PROSPECTS.cleared_share)) + 1) / 7
    pace = float(left[6] - left[-1]) / (WHOLE_WEEKS - 1)
    weeks = WHOLE_WEEKS + float(left[-1]) / max(pace, 1e-9)
    return weeks if weeks < PROSPECTS.most_weeks_to_clear else None
