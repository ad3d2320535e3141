"""What to do with the people and the money that there are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sasoc_engine.decisions.allocation.results import Allocation, Move
from sasoc_engine.decisions.allocation.training import Lesson
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Score
from sasoc_engine.model.system import Bools, ServiceSystem, Staffing
from sasoc_flows.text.formatting import counted, listed, money
from sasoc_flows.text.hours import stretches
from sasoc_flows.wording.constraints import periods
from sasoc_flows.wording.words import Words, wording, words

BEST = "Best means any floors kept, then the least shortfall from the targets, and then the most on time."
CURVE = "Each row of a curve adds people to the one above it. Another roster of that size may do better."

_MOST_NAMED = 3


def summary(allocation: Allocation) -> str:
    cost = money(allocation.cost, currency=allocation.teams[0].system.currency)
    people = f"{counted(allocation.workers, 'worker')}, at {cost} a week,"
    if allocation.attainment is None:
        return f"{people} would serve requests that have no SLA."
    today = allocation.current_attainment
    beside = "" if today is None else f", against {today:.0%} as staffed today"
    return f"{people} would have {allocation.attainment:.0%} of requests on time{beside}."


def of_move(move: Move) -> str:
    change = f"{_points(move.gained, 'gained')}, {_points(move.lost, 'lost')}"
    return f"{move.workers} from {move.source} to {move.destination}: {change}."


def of_merger(merged: Allocation, apart: Allocation) -> str:
    together, alone = merged.attainment or 0, apart.attainment or 0
    return (
        f"As one pool the teams would have {together:.0%} on time, and apart {alone:.0%}. That assumes that "
        "everybody can do every team's work, and that the teams' busy days do not come together."
    )


def reshuffle(system: ServiceSystem, today: Staffing, staffing: Staffing) -> str:
    """For example `move 2 from early to late`. Each skill's people go from the shifts that lose some."""
    moves = []
    for skill, change in zip(system.skills, (staffing - today).T, strict=True):
        leaving = np.arange(len(change)).repeat((-change).clip(min=0))
        joining = np.arange(len(change)).repeat(change.clip(min=0))
        pairs = list(zip(leaving.tolist(), joining.tolist(), strict=False))
        who = f" {skill}" if len(system.skills) > 1 else ""
        for one, other in dict.fromkeys(pairs):
            count = pairs.count((one, other))
            moves.append(
                (count, f"{count}{who} from {system.shifts[one].name} to {system.shifts[other].name}")
            )
    if len(moves) > _MOST_NAMED:
        return f"move {sum(count for count, _ in moves)} to other shifts"
    return f"move {listed([text for _, text in moves])}" if moves else ""


@wording
def monday(system: ServiceSystem, best: Score, current: Score) -> Words:
    if not (moves := reshuffle(system, current.staffing, best.staffing)):
        return Words("Until the plan's people are there, leave today's on their shifts.", BEST)
    shares = f"{best.attainment or 0:.0%} on time instead of {current.attainment or 0:.0%}"
    if best.week_attainment is not None:
        shares += " in an ordinary week"
    if current.missed_floors and not best.missed_floors:
        shares = f"every day and hour keeps its floor, with {shares}"
    elif round(100 * (best.attainment or 0)) <= round(100 * (current.attainment or 0)):
        shares = f"{_points(current.worst_shortfall - best.worst_shortfall, 'more')} on the worst SLA"
    return Words(f"On Monday, with today's people, {moves}: {shares}.", BEST)


@wording
def monday_uncovered(cause: Finding) -> Words:
    why = words(cause)
    return Words(
        "Today's people cannot cover the hours that must be staffed.", f"{why.headline} {why.detail}"
    )


@wording
def people_lacking(value: float, bound: float, workers: int) -> Words:
    lacking = counted(int(value), "person", "people")
    return Words(
        f"The limits leave it {lacking} short: it needs {bound:,.0f}, and they allow {workers:,}.",
        f"The search gave the best staffing within the limits. {BEST}",
        "Raise `max_workers` or `limits`.",
    )


@wording
def too_few_to_cover(
    value: float, cost: float, currency: str | None, uncovered: dict[str, Bools], is_pool: bool
) -> Words:
    hours = listed([f"{stretches(minutes)} in {name}" for name, minutes in uncovered.items()])
    remedy = "Give more with --workers or --budget" if is_pool else "Raise `max_workers`"
    return Words(
        f"There are too few people to staff {hours or 'the least that the limits ask for'}.",
        f"That takes at least {counted(int(value), 'worker')}, and {money(cost, currency=currency)} a week.",
        f"{remedy}, or ease `open`, `min_on_duty` or `limits`.",
    )


@wording
def moves_assume_skills() -> Words:
    return Words("A move assumes that people can do the other team's work, as quickly as its own people do.")


@wording
def beyond_evidence(value: float, bound: float, subject: str) -> Words:
    return Words(
        f"{subject} gets {value:,.0f} paid hours, and its real weeks justify no fewer than {bound:,.0f}.",
        "Its figures rest on the model alone.",
    )


@wording
def falls_behind(subject: str, worst: Finding) -> Words:
    return Words(
        f"{subject} would not keep up with its work, so this staffing cannot last.", words(worst).headline
    )


@wording
def floors_given_up(subject: str, missed: list[Finding]) -> Words:
    """`missed` has the days first, if any is missed."""
    first = missed[0].facts
    return Words(
        f"{subject} cannot keep its floors, and gives up {periods(first['is_day'], first['all_hours'])}.",
        words(replace(missed[0], facts={**first, "all_hours": first["hours"]})).headline,
    )


@wording
def cut_is_limited(subject: str) -> Words:
    return Words(
        f"{subject} can give up nobody else yet: its real weeks justify no deeper cut.",
        remedy="`max_cut` sets the size of a step.",
    )


@wording
def unplaced(value: float) -> Words:
    return Words(
        f"The limits leave no place for {counted(int(value), 'person', 'people')}.",
        remedy="Raise `max_workers` or `limits`.",
    )


@wording
def skills_differ(subject: str, other: str) -> Words:
    return Words(
        f"{subject} and {other} cannot be merged, as their skills differ.",
        remedy="Give both the same `skills`, or leave one out with --system.",
    )


@wording
def desks_differ(subject: str, other: str) -> Words:
    return Words(
        f"{subject} and {other} cannot be merged, as only one of them has customers who wait on the line.",
        remedy="Leave one out with --system.",
    )


def _points(share: float, verb: str) -> str:
    points = round(100 * share)
    return f"{counted(points, 'point')} {verb}" if points > 0 else f"none {verb}"


def of_lessons(lessons: Sequence[Lesson], most: int = 3) -> str:
    """Such as `3 of billing learn orders`."""
    named = [f"{one.workers} of {one.skill} learn{'s' * (one.workers == 1)} {one.queue}" for one in lessons]
    rest = sum(one.workers for one in lessons[most:])
    return listed([*named[:most], *([f"{rest} more learn another queue"] if rest else [])])


@wording
def training_would_help(value: float, saved: int, lessons: Sequence[Lesson]) -> Words:
    instead = f", or {counted(saved, 'place')} could go" if saved else ""
    people = sum(one.workers for one in lessons)
    return Words(
        f"If {of_lessons(lessons)}, the share on time rises by {100 * value:.1f} points{instead}.",
        "Each would help with that queue while their own are empty, as fast as its own people.",
        f"`sasoc allocate --train {people}` does the same for today's people.",
    )
