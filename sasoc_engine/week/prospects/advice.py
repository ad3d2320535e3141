"""Sets a plan beside today's people and the real desk: what it changes, and what would help."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sasoc_engine.calibration.results import Check
from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Breach, Evidence, Score
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.simulation.intervals.week import Intervals, is_telling
from sasoc_engine.week.prospects.results import Prospects

_CLEAR_GAIN = 0.05
_MANY_UNANSWERED = 0.02
_LEAST_WEEKS = 4
_FAR_UNDER = 0.1  # as far as a day may usually fall under its target


def on_hours(
    system: ServiceSystem, demand: DemandModel, plan: Score, current: Score | None
) -> Iterator[Finding]:
    """An SLA of 80% can be met by leaving the phones alone for days, which nobody should miss."""
    if system.open_is_assumed:
        yield found("open_as_today", windows=system.open)
    empty = ~system.staffed_minutes(plan.staffing)
    if empty.all():
        return
    if current and (closed := empty & system.staffed_minutes(current.staffing)).any():
        yield found("closed_hours", "warning", minutes=closed)
    hourly = demand.rates.sum(axis=(0, 1))
    share = hourly @ empty.reshape(len(hourly), -1).mean(axis=1) / max(hourly.sum(), 1e-9)
    if system.behaviour.patience and share >= _MANY_UNANSWERED:
        yield found("unanswered_hours", "warning", value=share, minutes=empty)


def on_floors(evidence: Evidence) -> Iterator[Finding]:
    """A plan far over its weekly target looks overstaffed, unless it says which hours need its people."""
    reasons = [one for one in evidence.reasons if one.breaks and one.standing.kind == "floor_attainment"]
    if reasons:
        shifts = list(dict.fromkeys(reason.shift for reason in reasons))
        yield found("floors_decide", "advice", shifts=shifts, example=reasons[0])


def on_queues(system: ServiceSystem, plan: Score, week: Intervals | None) -> Iterator[Finding]:
    """A target for all queues together can be met by giving one of them up."""
    if week is None or week.by_queue is None or plan.breaches or not plan.slas:
        return
    own = {sla.queue for sla in system.slas}
    is_pooled = np.array([queue not in own for queue in system.queues]) & is_telling(week.by_queue.judged)
    shares = np.where(is_pooled, week.by_queue.attainment, np.inf)
    if shares.min() < plan.target - _FAR_UNDER:
        queue = system.queues[shares.argmin()]
        yield found("queue_left_behind", "warning", subject=queue, value=shares.min(), bound=plan.target)


def on_gain(check: Check, plan: Score, current: Score | None, promise: Promise | None) -> Iterator[Finding]:
    """What the plan changes in the share on time. A promise above the real share must say why."""
    if plan.attainment is None:
        return
    real = check.validation.real
    today = current.attainment if current else None
    yield found(
        "attainment",
        "advice",
        value=plan.expected,
        bound=plan.target,
        promise=promise,
        today=current.expected if current else None,
        real=real,
    )
    if current and current.breaches and not np.array_equal(current.staffing, plan.staffing):
        yield found("current_falls_short", "advice", score=current)
    if real is None:
        return

    promises_more = min(plan.attainment, plan.expected or 0) > real + _CLEAR_GAIN
    if promises_more and not check.validation.weeks:
        yield found("unchecked_gain", "warning", value=plan.attainment, bound=real)
    elif today is not None and today < real - _CLEAR_GAIN:
        is_estimated = check.current_is_estimated
        yield found("today_under_real", "advice", value=today, bound=real, is_estimated=is_estimated)
    elif today is not None and promises_more and today > real + 0.005:
        yield found("today_over_real", "advice", value=today, bound=real)


def on_remedies(
    system: ServiceSystem, check: Check, plan: Score, prospects: Prospects, may_be_short: bool
) -> Iterator[Finding]:
    """Why the real desk misses its targets, and whether more people would help."""
    real = check.validation.real
    if real is None or not prospects.reach:
        return
    target = plan.target
    *_, more, unlimited = prospects.reach
    is_hopeless = unlimited.attainment < target and system.behaviour.waits_outside
    if is_hopeless and not may_be_short:
        could_pause = bool(system.behaviour.hold) and not any(sla.pause_on_hold for sla in system.slas)
        yield found(
            "hiring_cannot_help", "warning", value=unlimited.attainment, bound=target, could_pause=could_pause
        )
    elif real < target and not is_hopeless:
        yield found("more_people", value=more.attainment, workers=more.workers, most=unlimited.attainment)
    if check.time_spent and (real < target or (plan.breaches and system.behaviour.waits_outside)):
        yield found("time_spent", spent=check.time_spent)
        weeks = sorted(week.real for week in check.validation.weeks)
        if prospects.margin and len(weeks) >= _LEAST_WEEKS:
            # One bad week, such as a holiday's, does not set what the desk can keep.
            yield found(
                "todays_people", value=weeks[1], bound=target, weeks=len(weeks), margin=prospects.margin
            )


def with_doubted_waits(plan: Score) -> Score:
    """The same score, but no miss is put down to waiting on others as if that were known."""

    def doubted(breach: Breach) -> Breach:
        if breach.cause and breach.cause.kind == "waits_past_deadline":
            return replace(breach, cause=found("wait_or_shortage", value=breach.cause.facts["share"]))
        return breach

    slas = tuple(replace(sla, breach=sla.breach and doubted(sla.breach)) for sla in plan.slas)
    return replace(plan, slas=slas, breaches=tuple(map(doubted, plan.breaches)))
