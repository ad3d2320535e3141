"""Everything that a system's plan takes for granted, by topic."""

from collections.abc import Iterator
from datetime import timedelta

from sasoc_engine.model.system import MAX_BACKLOG_GROWTH
from sasoc_flows.output.report import words
from sasoc_flows.output.report.plan import Plan
from sasoc_flows.text.formatting import counted, goal, listed, money, short_day

_POLICIES = {
    "prio-pull": "Most urgent priority first, then the oldest request.",
    "edf": "Earliest deadline first.",
}
_HOLIDAYS_SHOWN_FOR = timedelta(weeks=5)


def assumptions(plan: Plan) -> dict[str, list[str]]:
    topics = {
        "SLAs": _slas(plan),
        "Shifts": _shifts(plan),
        "Cost": _cost(plan),
        "Order of work": _order_of_work(plan),
        "Limits": _limits(plan),
        "People": _people(plan),
        "Demand": _demand(plan),
        "Behaviour": _behaviour(plan),
    }
    return {topic: sentences for topic, lines in topics.items() if (sentences := list(lines))}


def _slas(plan: Plan) -> Iterator[str]:
    for sla in plan.configured_slas:
        customer = "each customer" if sla.only_customer is None else sla.only_customer
        customer += f", in the queue {sla.queue}" if sla.queue else ""
        pause = ", not counting time on hold" if sla.pause_on_hold else ""
        floors = {"day": sla.min_day, "hour": sla.min_hour}
        kept = " and ".join(f"{goal(floor)} in any open {unit}" for unit, floor in floors.items() if floor)
        terms = f"{goal(sla.target)} {words.promise(sla)}{pause}{kept and f', and at least {kept}'}"
        yield f"{sla.priority}, for {customer}: {terms}."
    if confidence := plan.system.monthly_confidence:
        yield f"Each must hold in {goal(confidence)} of months, not just on average."
    start = plan.system.week_start
    for calendar in plan.calendars:
        coming = [short_day(d) for d in calendar.holidays if start <= d < start + _HOLIDAYS_SHOWN_FOR]
        closed = f" Closed on {listed(coming)}." if coming else ""
        yield f"The {calendar.calendar} hours are {calendar.times}, {calendar.timezone} time.{closed}"
    if internal := [row.customer for row in plan.customers if row.internal]:
        yield f"Work for {listed(internal)} has no SLA and is done last, but must not pile up."


def _shifts(plan: Plan) -> Iterator[str]:
    for shift in plan.shifts:
        premium = "" if shift.cost_factor == 1 else f", at {shift.cost_factor:g} times the usual cost"
        breaks = f" Paid breaks: {shift.breaks}." if shift.breaks else ""
        yield f"{shift.label}: {shift.times}, {shift.weekly_hours:g} hours a week{premium}.{breaks}"
    but = ", but for its breaks" if any(shift.breaks for shift in plan.shifts) else ""
    yield f"Times are in {plan.system.timezone}. A worker is on duty for the whole of one shift{but}."


def _cost(plan: Plan) -> Iterator[str]:
    highest = max(skill.skill_cost for skill in plan.skills)
    costs = [
        f"{money(skill.skill_cost, highest, plan.system.currency)} for {skill.skill}" for skill in plan.skills
    ]
    yield f"A 40-hour week costs {listed(costs)}. The weekly cost is of rostered hours, without absence."
    yield "FTE are full-time equivalents: the paid hours, absence included, over a contract's hours."


def _order_of_work(plan: Plan) -> Iterator[str]:
    is_owned = any(parameter.name == "owned" for parameter in plan.parameters)
    if is_owned:
        yield "A request is given at random to somebody on duty, or next to come, and waits for that person."
        yield "It is given to another only if its owner is away for over four days."
    yield _POLICIES[plan.system.policy]
    if len(plan.priorities) > 1:
        yield f"Priorities, most urgent first: {', '.join(row.priority for row in plan.priorities)}."
    if urgent := [row.priority for row in plan.priorities if row.preempts]:
        yield f"A {' or '.join(urgent)} request interrupts less urgent work."
    if plan.system.finish_at_shift_end:
        yield "At the end of a shift, workers finish the request in hand."
    else:
        yield "At the end of a shift, workers put the request in hand back in its queue."
    for row in plan.skills:
        if row.takes:
            helps = f", and helps with {listed(row.helps)} while those are empty" if row.helps else ""
            yield f"The skill {row.skill} takes {listed(row.takes)}{helps}."
    if len(plan.skills) > 1 and not plan.skills[0].takes:
        threshold = plan.system.swing_threshold
        when = f" while more than {threshold} wait, or nobody of that skill is on duty" if threshold else ""
        if is_owned:
            when = " while nobody of that skill is on duty"
        yield f"Skills, lowest first: {', '.join(row.skill for row in plan.skills)}."
        yield f"Workers also take requests of a lower skill{when}."


def _limits(plan: Plan) -> Iterator[str]:
    system = plan.system
    yield f"No shift is busy for more than {goal(system.max_occupancy)} of its hours."
    yield f"In four weeks, no backlog grows by more than {goal(MAX_BACKLOG_GROWTH)} of its arrivals."
    if system.max_abandoned is not None:
        yield f"At most {goal(system.max_abandoned)} of requests are abandoned."
    if system.open_hours:
        yield f"Somebody is on duty {system.open_hours}."
    yield from (row.headline for row in plan.findings if row.kind in ("open_as_today", "estimated_breaks"))
    if system.min_on_duty:
        yield f"At least {system.min_on_duty} on duty whenever a shift is open."
    if system.max_workers is not None:
        yield f"At most {counted(system.max_workers, 'worker')} in all."
    for limit in plan.limits:
        most = "or more" if limit.max_workers is None else f"to {limit.max_workers}"
        yield f"{limit.shift}, {limit.skill}: {limit.min_workers} {most} workers."


def _people(plan: Plan) -> Iterator[str]:
    if plan.system.current_is_estimated:
        yield "The current staffing is estimated from who was active in the logs."
    if hours := plan.system.contract_hours:
        yield f"One person works at most {hours:g} hours a week."
    if shrinkage := plan.system.shrinkage:
        yield f"Leave, sickness and training take {goal(shrinkage)} of paid time."
    else:
        yield "Nothing is allowed for leave, sickness or training."


def _demand(plan: Plan) -> Iterator[str]:
    forecast = plan.forecast
    if forecast is None:
        return
    spreads = {"the week": forecast.week_cv, "a day": forecast.day_cv, "an hour": forecast.hour_cv}
    swings = [f"{words.whole_percent(cv)} for {span}" for span, cv in spreads.items() if cv >= 0.005]
    if swings:
        yield f"Beyond plain chance, volume typically strays from the forecast by {listed(swings)}."
    storms = [row.message for row in plan.findings if row.kind == "storms"]
    yield from storms
    if not swings and not storms:
        yield "Requests arrive at random at the forecast rates, with no unusually busy days."


def _behaviour(plan: Plan) -> Iterator[str]:
    """What the model leaves out. What it has is among the parameters, each with its source."""
    if plan.forecast is None:
        return
    modelled = " ".join(parameter.name for parameter in plan.parameters if parameter.value)
    if "patience" in modelled:
        yield "A request that is given up counts as late."
    else:
        yield "Every request waits until it is served: nobody gives up."
    if "overhead" not in modelled:
        yield "A request takes none of a worker's time beyond its effort."
    if "time_on_queue" in modelled:
        yield "Other duties are done between requests. They do not count as busy time or as absence."
    if "owned" not in modelled:
        yield "Whoever is free takes the next request: none waits for one person."
    if "outside_wait" not in modelled and "hold" not in modelled:
        yield "A request waits for a worker, and for nobody else."
