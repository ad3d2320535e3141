"""Where a staffing stands against its targets and limits, and what the search made of them."""

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Breach, Reason, Score
from sasoc_engine.model.system import Bools, Sla
from sasoc_flows.text.formatting import counted, goal, listed, percent, promise, requests_of
from sasoc_flows.text.hours import days_of, stretches
from sasoc_flows.wording.words import Words, wording, words
from sasoc_schemas.spelling import quote

_NO_GROWTH = 0.0005  # Less would print as none.
_FAULTS = {
    "limits": "is outside the limits",
    "close": "is now too close to a limit",
    "fails": "no longer holds",
}


def of_breach(breach: Breach) -> Words:
    standing = words(breach.standing)
    if breach.cause:
        cause = words(breach.cause)
        return Words(standing.headline, cause.headline, cause.remedy)
    return standing._replace(detail="That is too close to call.") if breach.is_close else standing


def breach_messages(score: Score) -> tuple[str, ...]:
    return tuple(of_breach(breach).message for breach in score.breaches)


def of_reason(reason: Reason) -> str:
    standing = words(reason.standing).headline
    return standing if reason.breaks else f"Nothing clearly breaks. Closest: {standing}"


def sla_requests(customer: str, sla: Sla) -> str:
    return requests_of(customer, sla.priority, sla.queue)


@wording
def sla_attainment(value: float, bound: float, subject: str, sla: Sla) -> Words:
    return Words(
        f"{percent(value, bound)} of {sla_requests(subject, sla)} are {_promise(sla)}, against a target of "
        f"{goal(bound)}."
    )


@wording
def sla_months(value: float, bound: float, subject: str, sla: Sla) -> Words:
    return Words(
        f"The target for {sla_requests(subject, sla)} {_promise(sla)} is met in {percent(value, bound)} of "
        f"months, against the {goal(bound)} asked for."
    )


@wording
def floor_attainment(
    value: float, bound: float, subject: str | None, sla: Sla, is_day: bool, hours: Bools, all_hours: Bools
) -> Words:
    headline = (
        f"On {periods(is_day, hours)}, {percent(value, bound)} of {sla_requests(subject or 'all', sla)} are "
        f"{_promise(sla)}, against a floor of {goal(bound)}."
    )
    if (others := all_hours & ~hours).any():
        headline += f" A floor is also missed on {periods(is_day, others)}."
    return Words(headline, remedy=f"The SLA's `{'min_day' if is_day else 'min_hour'}` sets that.")


def periods(is_day: bool, hours: Bools) -> str:
    return days_of(hours) if is_day else stretches(hours.repeat(60))


@wording
def occupancy(value: float, bound: float, subject: str) -> Words:
    return Words(
        f"Shift {subject} is busy {percent(value, bound)} of the time against a cap of {goal(bound)}."
    )


@wording
def backlog_growth(value: float, bound: float, subject: str) -> Words:
    if value < _NO_GROWTH:
        return Words(f"The backlog of {subject} work does not grow.")
    return Words(
        f"The backlog of {subject} work grows by {percent(value, bound)} of its arrivals against a cap of "
        f"{goal(bound)}."
    )


@wording
def abandonment(value: float, bound: float) -> Words:
    return Words(
        f"Customers abandon {percent(value, bound)} of their requests against a cap of {goal(bound)}."
    )


@wording
def backlog_surges(value: float) -> Words:
    return Words(f"Some backlog surges in {percent(value)} of months.")


@wording
def cell_workers(value: float, bound: float, subject: str, skill: str) -> Words:
    if value == bound:
        return Words(f"Shift {subject} is at its limit of {value:.0f} of skill {skill}.")
    side = "at least" if value < bound else "at most"
    return Words(f"Shift {subject} has {value:.0f} of skill {skill}, and its limit is {side} {bound:.0f}.")


@wording
def on_duty(value: float, bound: float, shifts: list[str]) -> Words:
    remedy = "`min_on_duty` sets that."
    if value == bound:
        fewest = counted(int(bound), "person is", "people are")
        return Words(f"At times only {fewest} on duty, the fewest allowed.", remedy=remedy)
    return Words(f"Fewer than the {bound:.0f} required are on duty during {listed(shifts)}.", remedy=remedy)


@wording
def open_unstaffed(minutes: Bools, is_assumed: bool) -> Words:
    why = "which are served today" if is_assumed else "when somebody must be"
    return Words(f"Nobody is on duty {stretches(minutes)}, {why}.", remedy="`open` sets the hours to staff.")


@wording
def open_with_one(minutes: Bools) -> Words:
    return Words(
        f"One person keeps the desk open {stretches(minutes)}.", remedy="`open` sets the hours to staff."
    )


@wording
def all_workers(value: float, bound: float) -> Words:
    limit = "the most allowed" if value == bound else f"and at most {bound:.0f} are allowed"
    return Words(f"It has {counted(int(value), 'worker')}, {limit}.", remedy="`max_workers` sets that.")


@wording
def perfect_target() -> Words:
    return Words(
        "A 100% target allows no late request ever, which no staffing can promise.", remedy="Try 99%."
    )


@wording
def limits_too_low(value: float) -> Words:
    return Words(
        f"The limits allow too few workers: with all of them, it is about {_about(value)}.",
        remedy="Raise `limits` or `max_workers`.",
    )


@wording
def beyond_any_staffing(value: float) -> Words:
    return Words(f"{_at_best(value)}.")


@wording
def wait_or_shortage(value: float) -> Words:
    return Words(
        f"The model cannot tell why {value:.0%} of these requests are late: they may wait on others, or the "
        "desk may lack people."
    )


@wording
def waits_past_deadline(value: float, share: float, is_near: bool) -> Words:
    waiting = f"{share:.0%} of these requests wait on others past the deadline"
    if is_near:
        return Words(
            f"{_at_best(value)}, as {waiting}. That is too near the target, for so few requests, to staff "
            "for it."
        )
    return Words(f"In the model, no staffing reaches more than about {value:.0%}, as {waiting}.")


@wording
def deadlines_outside_shifts(value: float, too_long: float) -> Words:
    also = f", and {_too_long(too_long)}" if too_long else ""
    return Words(
        f"{_at_best(value)}: deadlines pass in hours that no shift covers{also}.",
        remedy="Add a shift, put the SLA on a business-hours clock, or lower the target.",
    )


@wording
def work_past_deadline(value: float, too_long: float) -> Words:
    return Words(
        f"{_at_best(value)}: {_too_long(too_long)}.", remedy="Lengthen the deadline or lower the target."
    )


@wording
def too_few_to_show(value: float) -> Words:
    return Words(
        f"{_at_best(value)}, and too few such requests arrive to show that this meets the target.",
        remedy="Lower the target.",
    )


@wording
def unmet(score: Score) -> Words:
    worst = of_breach(score.breaches[0])
    headline = f"Even the best staffing found would {shortfall(score)}."
    if beyond := sum(sla.status == "unattainable" for sla in score.slas):
        slas = len(score.judged_slas)
        subject = (
            "Every SLA is" if beyond == slas else f"{beyond} of {slas} SLAs {'is' if beyond == 1 else 'are'}"
        )
        headline = f"{subject} out of reach in the model."
    return Words(headline, f"{worst.headline} {worst.detail}".strip(), worst.remedy)


@wording
def chosen_falls_short(score: Score) -> Words:
    return Words(f"The chosen staffing would {shortfall(score)}.", of_breach(score.breaches[0]).message)


def shortfall(score: Score) -> str:
    """What an infeasible staffing would do. A miss that sampling error could explain is not called one."""
    breaches = [sla.breach for sla in score.judged_slas if sla.breach]
    of_all = f"of {counted(len(score.judged_slas), 'SLA')}"
    if missed := sum(not breach.is_close for breach in breaches):
        return f"miss {missed} {of_all}"
    clear = next((breach for breach in score.breaches if not breach.is_close), None)
    if clear is None:
        return f"be too close to call on {f'{len(breaches)} {of_all}' if breaches else 'a limit'}"
    match standing := clear.standing:
        case Finding(kind="occupancy", value=float(busy), bound=float(cap)):
            return f"keep shift {standing.subject} {percent(busy, cap)} busy, over the cap of {goal(cap)}"
        case Finding(kind="abandonment", value=float(lost), bound=float(cap)):
            return f"lose {percent(lost, cap)} of its requests, over the limit of {goal(cap)}"
        case Finding(kind="floor_attainment", facts=facts):
            return f"fall under its floor on {periods(facts['is_day'], facts['all_hours'])}"
        case Finding(kind="backlog_growth"):
            return "let a backlog grow"
    return "break a staffing limit"


@wording
def nothing_feasible() -> Words:
    return Words(
        "No staffing was found that meets everything, and this one comes closest.",
        remedy="Raise `max_workers` or `limits`, or ease an SLA.",
    )


@wording
def previous_fails() -> Words:
    return Words("Last week's staffing does not hold.")


@wording
def previous_staffing(value: float, bound: float, kept: bool, fault: str | None) -> Words:
    subject = "Last week's staffing"
    if fault:
        subject += f" {_FAULTS[fault]}. With the fewest changes that mend it, it"
    saving = percent(value, bound)
    if not kept:
        return Words(f"{subject} would do, but this one saves {saving}, over {goal(bound)}.")
    if value > 1e-6:
        return Words(f"{subject} is kept: the best other saves {saving}, within {goal(bound)}.")
    return Words(f"{subject} is kept: nothing cheaper was found.")


@wording
def limits_conflict(subject: str) -> Words:
    return Words(
        f"No staffing of {subject} satisfies all its limits together.",
        remedy="Relax one of `limits`, `min_on_duty` and `max_workers`.",
    )


@wording
def calendar_hardly_open(subject: str) -> Words:
    return Words(f"Calendar {quote(subject)} is hardly ever open.", remedy="Give it more hours.")


def _promise(sla: Sla) -> str:
    return promise(sla.measure, sla.within_minutes, sla.clock.name if sla.clock else None)


def _about(share: float) -> str:
    return f"{share:.0%}" if 0.02 < share < 0.9 else percent(share)


def _at_best(share: float) -> str:
    return f"However many people work, it is about {_about(share)}"


def _too_long(share: float) -> str:
    return f"{percent(share)} of these requests take longer to do than the deadline allows"
