"""What a plan changes for the desk, what is at risk under it, and what would help."""

import math
from datetime import date, timedelta

from sasoc_engine.calibration.results import TimeSpent
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Reason, Replay, Score
from sasoc_engine.model.system import Bools, ServiceSystem, Sla, Window
from sasoc_engine.week.prospects.results import Backlog, EffortEnd, Margin
from sasoc_flows.text.formatting import counted, day, listed, money, number, rough_duration, short_day
from sasoc_flows.text.hours import describe_windows, stretches
from sasoc_flows.wording.constraints import periods, shortfall, sla_requests
from sasoc_flows.wording.promise import promised
from sasoc_flows.wording.words import Words, wording

_AT_THE_FLOOR = 0.0005  # a smaller share to save would print as nothing


@wording
def closed_hours(minutes: Bools) -> Words:
    return Words(
        f"The plan closes {stretches(minutes)}, which are staffed today.",
        remedy="Put those hours in `open` if somebody must be there.",
    )


@wording
def open_as_today(windows: tuple[Window, ...]) -> Words:
    return Words(
        "The hours that are served today are assumed to stay open.",
        f"They are {describe_windows(windows)}.",
        "Set the system's `open` to other hours, or to `[]` to let a plan close any.",
    )


@wording
def served_without_a_shift(value: float, minutes: Bools) -> Words:
    return Words(
        f"The desk starts {value:.0%} of its work {stretches(minutes)}, and the plan has no shift then.",
        remedy="Add a shift for those hours, or set `open` to close them.",
    )


@wording
def could_close(
    value: float, minutes: Bools, requests: float, plan: Score, closed: Score, currency: str | None
) -> Words:
    return Words(
        f"Closing {stretches(minutes)} would save up to {money(value, currency=currency)} a week, with "
        f"{closed.attainment or 0:.0%} on time instead of {plan.attainment or 0:.0%}.",
        f"About {counted(round(requests), 'request')} a week would find nobody there, and the SLAs hold.",
        "To close them, set `open` to the hours that must stay staffed.",
    )


@wording
def unanswered_hours(value: float, minutes: Bools) -> Words:
    return Words(
        f"The plan has nobody on duty when {value:.0%} of the requests arrive.",
        f"That is {stretches(minutes)}.",
        "Add shifts, or set `open` or `max_abandoned`, if those must be answered.",
    )


@wording
def floors_decide(shifts: list[str], example: Reason) -> Words:
    floor = example.standing
    when = periods(floor.facts["is_day"], floor.facts["hours"])
    return Words(
        f"The worst days and hours set the size of {listed(shifts)}: with one fewer on {example.shift}, "
        f"{when} would be under its floor of {floor.bound:.0%}.",
        remedy="An SLA's `min_day` and `min_hour` set the floors.",
    )


@wording
def queue_left_behind(subject: str, value: float, bound: float) -> Words:
    return Words(
        f"The queue {subject} would have only {value:.0%} on time. All together meet their {bound:.0%}.",
        remedy="To staff for it, give it an SLA of its own, with the key `queue`.",
    )


@wording
def attainment(
    value: float, bound: float, promise: Promise | None, today: float | None, real: float | None
) -> Words:
    share = promised(promise) if promise else f"{value:.0%} of requests on time"
    beside = "" if today is None else f", against {today:.0%} with today's people"
    lately = "" if real is None else f" Of recent requests, {real:.0%} were really on time."
    return Words(
        f"The plan would have {share}{beside}.",
        f"The targets are about {bound:.0%}.{lately}",
    )


@wording
def people_to_employ(value: float, bound: float, system: ServiceSystem) -> Words:
    why = f"some shifts exceed a contract of {system.contract_hours:g} hours"
    if system.shrinkage:
        why = f"{system.shrinkage:.0%} of paid time is absence"
    return Words(
        f"The plan takes {bound:,.1f} full-time equivalents, as {why}.",
        f"That is {value:,.0f} heads if nobody works two shifts.",
    )


@wording
def current_falls_short(score: Score) -> Words:
    return Words(f"Today's staffing would {shortfall(score)}.")


@wording
def unchecked_gain(value: float, bound: float) -> Words:
    return Words(
        f"Do not count on the gain from {bound:.0%} to {value:.0%} on time: no real week has checked it."
    )


@wording
def today_under_real(value: float, bound: float, is_estimated: bool) -> Words:
    rough = ", or the estimate of today's staffing may miss how the real roster follows the work"
    return Words(
        f"The model expects only {value:.0%} on time from today's people, who lately reached {bound:.0%}.",
        f"More requests may be expected{rough if is_estimated else ''}.",
    )


@wording
def today_over_real(value: float, bound: float) -> Words:
    return Words(
        f"The model expects {value:.0%} on time from today's people, who lately reached {bound:.0%}.",
        "That assumes an ordinary week, in which the last weeks' pace lasts and every shift is filled.",
    )


@wording
def hiring_cannot_help(value: float, could_pause: bool) -> Words:
    return Words(
        f"Hiring cannot close the gap: any number of people would reach about {value:.0%}.",
        "What would help is to find out what requests wait for, and to shorten that or agree deadlines that "
        "allow for it.",
        "If your contracts stop the clock while a request is on hold, set `pause_on_hold`."
        if could_pause
        else "",
    )


@wording
def more_people(value: float, workers: int, most: float) -> Words:
    return Words(f"{counted(workers, 'worker')} would reach {value:.0%}, and any number {most:.0%}.")


@wording
def time_spent(spent: TimeSpent) -> Words:
    parts = {
        "waiting for a worker or a shift": spent.queue_hours,
        "in work": spent.work_hours,
        "on recorded hold": spent.hold_hours,
        "that neither the queue nor a hold explains": spent.unexplained_hours,
    }
    shown = [f"{rough_duration(60 * hours)} {what}" for what, hours in parts.items() if hours > 0.005]
    hours = sum(parts.values())
    elsewhere = (spent.hold_hours + spent.unexplained_hours) / max(hours, 1e-9)
    takes = f"A request takes {rough_duration(60 * hours)} on average"
    if elsewhere <= 0.5:
        return Words(f"{takes}: {listed(shown)}.")
    return Words(
        f"{takes}, and for {elsewhere:.0%} of that it seems to wait on others. Look there before you hire.",
        f"That is {listed(shown)}.",
    )


@wording
def todays_people(value: float, bound: float, weeks: int, margin: Margin) -> Words:
    def points(change: float) -> str:
        return counted(round(100 * abs(change)), "point") if abs(change) >= 0.005 else "under a point"

    fewer = "" if margin.one_fewer is None else f", and one fewer loses {points(margin.one_fewer)}"
    return Words(
        f"The desk has kept {math.floor(100 * value)}% on time in {weeks - 1} of its last {weeks} weeks, "
        f"against targets of about {bound:.0%}. "
        f"In the model, one more person adds {points(margin.one_more)}{fewer}."
    )


@wording
def effort_range(ends: tuple[EffortEnd, EffortEnd]) -> Words:
    low, high = ends
    efforts = f"{rough_duration(low.effort_minutes)} to {rough_duration(high.effort_minutes)}"
    fewest, most = sorted(end.workers for end in ends)
    workers = counted(most, "worker") if fewest == most else f"{fewest} to {most} workers"
    needs = f"At {efforts} a request, the model needs {workers}."
    if not high.exceeds_limits:
        return Words(needs, "That is the range of the estimated effort.")
    where = "both ends" if low.exceeds_limits else "its upper end"
    return Words(
        needs,
        f"That is the range of the estimated effort. At {where}, the limits on workers allow too few.",
        "Raise `max_workers` or `limits`.",
    )


@wording
def backlog(backlog: Backlog) -> Words:
    internal = f", and {backlog.internal:,} internal with no deadline" if backlog.internal else ""
    details = []
    if aside := max(backlog.requests - backlog.queued, 0):
        details.append(f"Of those, {aside:,} seem to wait on others, and hold no new request up.")
    if backlog.queued:
        details += [f"The queue is up to {backlog.work_hours:,.0f} hours of work.", _clearing(backlog)]
    if backlog.extra_hours:
        details.append(f"{counted(math.ceil(backlog.extra_hours), 'extra hour')} would do it in a week.")
    requests = counted(backlog.requests, "request is", "requests are")
    return Words(f"{requests} open: {backlog.overdue:,} overdue{internal}.", " ".join(details))


@wording
def backlog_breaks_targets(value: float, backlog: Backlog, monday: date) -> Words:
    behind = (
        f"Behind the {backlog.queued:,} requests in the queue, {value:.0%} of this week's will be on time."
    )
    if backlog.extra_hours:
        hours = counted(math.ceil(backlog.extra_hours), "extra hour")
        help_ = f"{hours}, which are not hires, would clear it by {short_day(monday + timedelta(days=6))}."
    else:
        hours = counted(math.ceil(backlog.work_hours), "extra hour")
        help_ = f"Up to {hours}, which are not hires, would clear it by {short_day(monday)}."
    return Words(
        f"{behind} {help_}",
        _clearing(backlog),
        f'`sasoc replan --from "{monday} 00:00"` places the hours.',
    )


def _clearing(backlog: Backlog) -> str:
    if (weeks := backlog.weeks_to_clear) is None:
        return "The plan's people have no spare time to clear it."
    takes = counted(round(7 * weeks), "day") if weeks < 2 else counted(round(weeks), "week")
    return f"The plan's people clear it in about {takes}."


@wording
def by_day_would_save(value: float, wages: float, currency: str | None) -> Words:
    return Words(
        f"A headcount for each day would save {value:.0%}, about {money(wages, currency=currency)} a week.",
        "The quieter days now have as many people as the busiest.",
        "If you can roster people by the day, set `by_day = true` on the shifts.",
    )


@wording
def monthly_risk(value: float, subject: str, sla: Sla, misses: float, slas: int) -> Words:
    if value >= 0.95:
        return Words("Each SLA should hold in at least 19 months out of 20.")
    months = counted(round(10 * value), "month")
    many = f"Though met on average, about {misses:.0f} of the {slas} SLAs miss in any one month."
    return Words(
        f"Most at risk are {sla_requests(subject, sla)}, whose target should hold in about {months} out of "
        "10.",
        many if round(misses) >= 2 else "",
    )


@wording
def volume_risk(value: float, score: Score) -> Words:
    outcome = shortfall(score) if score.breaches else "still hold in the model"
    return Words(f"With {value:.0%} more requests the plan would {outcome}.")


@wording
def left_to_save(value: float) -> Words:
    if value < _AT_THE_FLOOR:
        return Words("No cheaper staffing of these shifts can hold.")
    return Words(f"At most {math.ceil(100 * value)}% is left to save on these shifts.")


@wording
def last_plan(replay: Replay) -> Words:
    usual = replay.baseline_requests
    average = "" if usual is None else f" (the eight-week average said {number(usual)})"
    return Words(
        f"In the week of {day(replay.week_start)}, {counted(replay.requests, 'request')} came against a "
        f"forecast of {number(replay.forecast_requests)}{average}."
    )
