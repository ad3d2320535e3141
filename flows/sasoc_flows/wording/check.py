"""The model beside the real desk: the verdict, its causes, and what was fitted."""

from collections.abc import Sequence

from sasoc_engine.calibration.effort_estimate import EffortEstimate
from sasoc_engine.calibration.results import Parameter
from sasoc_engine.calibration.validate import TOLERANCE
from sasoc_flows.text.formatting import (
    capital,
    counted,
    listed,
    rough_duration,
)
from sasoc_flows.wording.words import Words, wording
from sasoc_schemas.spelling import quote

_MOST_CANDIDATES = 3
_BASES = {"estimated": "fitted to recent weeks", "stated": "as stated", "recorded": "as recorded"}


@wording
def replayed(value: float, weeks: int, real: float, simulated: float) -> Words:
    chance = ", which is within chance" if value > TOLERANCE else ""
    return Words(
        _both_figures(weeks, real, simulated),
        f"A week is off by {100 * value:.1f} points on average{chance}.",
    )


@wording
def differs(value: float, bound: float, weeks: int, real: float, simulated: float) -> Words:
    """The headline gives whichever test failed, as weeks that are far off can average out."""
    if value > bound and abs(real - simulated) < value / 2:
        headline = f"The model misses a real week's share on time by {100 * value:.0f} points on average."
        return Words(headline, _both_figures(weeks, real, simulated))
    return Words(
        f"Lately {real:.0%} of requests were really on time, where the model gives {simulated:.0%}.",
        f"Over {counted(weeks, 'recent week')}, it is off by {100 * value:.1f} points a week on average.",
    )


@wording
def queue_differs(subject: str, value: float, bound: float) -> Words:
    return Words(
        f"Lately {value:.0%} of the queue {subject} were really on time, where the model gives {bound:.0%}.",
        remedy="Check who takes it, and who only helps, in `takes` and `helps`.",
    )


@wording
def promise_tested(value: float, bound: float, weeks: int, bias: float) -> Words:
    return Words(
        f"On a roster fixed beforehand, the promise was {100 * value:.1f} points from a week's replayed "
        f"share on time, and a replay of the four weeks before was {100 * bound:.1f} from it.",
        _leaning(weeks, bias),
    )


@wording
def promise_lost(value: float, bound: float, weeks: int, bias: float) -> Words:
    return Words(
        f"The promise has lost to its baseline here: it was off by {100 * value:.1f} points a week, "
        f"and a replay of the four weeks before by {100 * bound:.1f}.",
        "Both were made for a roster fixed beforehand, and judged by the real requests replayed on it. "
        f"{_leaning(weeks, bias)}",
    )


@wording
def unchecked(value: float | None, missing: dict[str, Sequence[str]], lacks_people: bool) -> Words:
    """`missing` has each column that would check it, with the log's headers that seem to hold it."""
    if missing:
        columns = listed([_column(field, headers) for field, headers in missing.items()])
        remedy = f"To check it, map {columns} under [logs.columns]"
        remedy += "; `current` can stand in for `agent`." if "agent" in missing else "."
    elif lacks_people:
        remedy = "Most requests name no agent, so set `current` to check it."
    else:
        remedy = "That takes three weeks of outcomes, with deadlines that have passed."
    real = "" if value is None else f"Of recent requests, {value:.0%} were really on time."
    return Words("The model has not been checked against what really happened.", real, remedy)


@wording
def check_cannot_fail(factors: list[float], is_measured: bool) -> Words:
    amounts = " or ".join("half the work" if factor < 1 else "half as much work again" for factor in factors)
    busier = "A few weeks with less spare time would settle it"
    return Words(
        "Past weeks cannot check the model, as a very different effort would fit them too.",
        f"It would pass with {amounts}. "
        f"{busier}{'' if is_measured else ', and so would a record of the effort'}.",
        "" if is_measured else "Map a column of hands-on time as `effort`, or time a sample of requests.",
    )


@wording
def discarded_outcomes(value: float) -> Words:
    return Words(
        f"{value:.0%} of the outcomes are impossible or unreadable, and the rest may mislead.",
        "Requests that end before they begin usually mean that two columns are in different time zones.",
        "Export all times in one time zone.",
    )


@wording
def shared_logins(value: float, accounts: int) -> Words:
    return Words(
        f"Several people seem to share a login, which resolves {value:.0%} of the requests.",
        f"{capital(counted(accounts, 'account does', 'accounts do'))} more than one person can, so neither "
        "effort nor today's people are estimated from that.",
        "Export who really resolved each request, or state today's people in `current`.",
    )


@wording
def effort_at_range_end(value: float, estimate: EffortEstimate) -> Words:
    end = "bottom" if value**2 < estimate.low_minutes * estimate.high_minutes else "top"
    return Words(
        f"The estimated effort, {rough_duration(value)}, is at the very {end} of its range.",
        "The resolution times and the past weeks disagree on it.",
        "Time a sample, and set `assumed_effort`.",
    )


@wording
def overhead_at_cap(value: float, bound: float) -> Words:
    return Words(
        "Requests wait far longer than the people on duty explain.",
        f"The fit stopped at its limit, where a request of {rough_duration(bound)} takes "
        f"{rough_duration(value)} more.",
        "Check the effort and its unit, and set `time_on_queue` if people have other duties.",
    )


@wording
def fewer_than_stated(value: float, bound: float, is_assumed: bool) -> Words:
    longer = ", or requests took far longer than assumed" if is_assumed else ""
    keys = "`current` or `assumed_effort`" if is_assumed else "`current`"
    return Words(
        f"The desk behaves as if far fewer people worked there than are stated{longer}.",
        f"To explain its waits, each request of {rough_duration(bound)} had to take {rough_duration(value)} "
        "more.",
        f"Correct {keys}, map `agent`, or set `time_on_queue` if people have other duties.",
    )


@wording
def not_calibrated() -> Words:
    return Words("The model is not fitted to the outcomes.", remedy="Remove `calibrate = false` to fit it.")


@wording
def stated_behaviour(parameters: list[Parameter]) -> Words:
    return Words(
        "What is stated about the desk may be wrong.",
        " ".join(map(of_parameter, parameters)),
        "Check what is stated and its units, or remove it to have it fitted.",
    )


@wording
def unsteady_desk(lowest: float, highest: float) -> Words:
    return Words(
        f"Real weeks range from {lowest:.0%} to {highest:.0%}, which requests and people do not explain.",
        "The way of working may be changing.",
    )


@wording
def model_leans(value: float, effort_source: str, waits: bool) -> Words:
    leaning, wrong = ("optimistic", "understated") if value > 0 else ("pessimistic", "overstated")
    cause = "waiting on others has changed" if waits else f"the {effort_source} effort may be {wrong}"
    return Words(f"The model is too {leaning}: {cause}.")


@wording
def duty_as_stated() -> Words:
    return Words(
        "The people on duty are taken from the stated staffing.",
        remedy="Map `agent` to count who really worked, instead of `current`.",
    )


@wording
def work_outside_shifts(value: float) -> Words:
    return Words(f"{value:.0%} of the work is finished outside its worker's shift.", remedy="Check `shifts`.")


@wording
def abandonment_not_modelled() -> Words:
    return Words("Real customers give up, and the model's do not.")


@wording
def estimated_effort(value: float, estimate: EffortEstimate) -> Words:
    robots = f", without {counted(estimate.robots, 'automatic account')}" if estimate.robots else ""
    return Words(
        "Effort is estimated from resolution times, not recorded.",
        f"{_effort(value, estimate.low_minutes, estimate.high_minutes)}, from the gaps between "
        f"{estimate.timed:,} resolutions{robots}. That can include idle time and other duties.",
    )


@wording
def refuted_effort(
    value: float, too_quick: tuple[float, float] | None, estimate: EffortEstimate | None
) -> Words:
    signs = []
    if too_quick:
        signs.append(f"{too_quick[0]:.0%} of requests are resolved within {rough_duration(too_quick[1])}")
    if estimate and not estimate.admits(value):
        low, high = map(rough_duration, (estimate.low_minutes, estimate.high_minutes))
        signs.append(f"the gaps between resolutions point to {low} to {high}")
    return Words(
        f"The log speaks against the assumed effort of {rough_duration(value)}: {', and '.join(signs)}.",
        remedy="Remove `assumed_effort` to have effort estimated, or time a sample."
        if estimate
        else "Time a sample, and correct `assumed_effort`.",
    )


def of_parameter(parameter: Parameter) -> str:
    value = parameter.value
    if parameter.low is not None and parameter.high is not None:
        return f"{_effort(value, parameter.low, parameter.high)}."
    length = rough_duration(value)
    basis = _BASES[parameter.source]
    return {
        "patience_minutes": f"Customers give up after {length} on average, {basis}.",
        "overhead_minutes": f"Each request takes a worker {length} beyond its effort, {basis}.",
        "concurrency": f"A worker has up to {value:.0f} requests open at once, {basis}.",
        "speed_when_full": f"With so many, a worker is {value:.3g} times as fast as with one, {basis}.",
        "time_on_queue": f"Other duties leave {value:.0%} of a shift for these requests, {basis}.",
        "owned": f"Each request is given to one person and waits for them, {basis}.",
        "hold_share": f"{value:.0%} of requests go on hold, {basis}.",
        "hold_minutes": f"A hold lasts {length} on average.",
        "outside_wait_share": f"{value:.0%} of requests wait for something other than the queue, {basis}.",
        "outside_wait_minutes": f"Such a wait lasts {length} on average.",
    }[parameter.name]


def _leaning(weeks: int, bias: float) -> str:
    return (
        f"Over {counted(weeks, 'week')}, the promise was {100 * abs(bias):.1f} points "
        f"too {'high' if bias > 0 else 'low'} on average."
    )


def _both_figures(weeks: int, real: float, simulated: float) -> str:
    return (
        f"Over {counted(weeks, 'recent week')}, {real:.0%} of requests were really on time, and the model "
        f"gives {simulated:.0%} with the people who were on duty."
    )


def _effort(minutes: float, low: float, high: float) -> str:
    return (
        f"A request takes about {rough_duration(minutes)}, likely between {rough_duration(low)} and "
        f"{rough_duration(high)}"
    )


def _column(field: str, headers: Sequence[str]) -> str:
    perhaps = " or ".join(map(quote, headers[:_MOST_CANDIDATES]))
    return f"`{field}` (perhaps {perhaps})" if perhaps else f"`{field}`"
