"""The rules on the order of days: as one step from day to day, and as the graph of all legal steps."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.solver.problem import (
    OFF,
    SATURDAY,
    SUNDAY,
    Days,
    Person,
    Problem,
    Rules,
    Work,
)
from sasoc_engine.model.system import DAY_MINUTES, Bools, Ints

_MOST_DATES_BETWEEN_RESTS = 6
_CLOCK_CHANGE_MINUTES = 120  # no day begins so much earlier than its number says


class State(NamedTuple):
    """All that the rules need to know of the days so far. The default is a past that is not known."""

    shift: int = OFF  # the last, unless a week has begun with a day off since
    free_at: int | None = None  # the end of that shift, while a rest may depend on it
    worked: int | None = None  # days in a row
    owed: int = 0  # days until this run of work, or of days off, is long enough
    dates: int = 0  # since the last weekly rest
    weekends: int = 0  # in a row


def step(state: State, day: int, work: Work | None, rules: Rules) -> tuple[State, list[str]]:
    """The state after that day, and the names of the rules that it breaks."""
    shift, free_at, worked, owed, dates, weekends = state
    broken = []
    if worked is not None and bool(worked) != bool(work):
        if owed:
            broken.append("min_days_in_a_row" if worked else "min_days_off")
        owed = rules.min_days_in_a_row if work else rules.min_days_off
    owed = max(owed - 1, 0)
    longest_rest = max(rules.min_rest, rules.weekly_rest)

    if work is None:
        if free_at is not None and free_at + longest_rest <= (day + 1) * DAY_MINUTES - _CLOCK_CHANGE_MINUTES:
            free_at, dates = None, 0
        weekends = 0 if day % 7 == SUNDAY and not worked else weekends
        shift = OFF if day % 7 in (SUNDAY, 0) else shift
        return State(shift, free_at, 0, owed, dates and dates + 1, weekends), broken

    rest = longest_rest if free_at is None else work.start - free_at
    if rest < rules.min_rest:
        broken.append("min_rest")
    if worked and (shift, work.shift) in rules.clashes:
        broken.append("clashes")
    if rules.weekly_rest:
        dates = 1 if rest >= rules.weekly_rest else dates + 1
        if dates > _MOST_DATES_BETWEEN_RESTS:
            broken.append("weekly_rest")
    if rules.max_weekends_in_a_row is not None and (
        day % 7 == SATURDAY or (day % 7 == SUNDAY and not worked)
    ):
        weekends += 1
        if weekends > rules.max_weekends_in_a_row:
            broken.append("max_weekends_in_a_row")
    worked = (worked or 0) + 1
    if rules.max_days_in_a_row is None:
        worked = min(worked, 2)  # which tells a run's first day from the others
    elif worked > rules.max_days_in_a_row:
        broken.append("max_days_in_a_row")
    return State(work.shift, work.end, worked, owed, dates, weekends), broken


def walk(state: State, first_day: int, days: Days, rules: Rules) -> Iterator[tuple[State, list[str]]]:
    for day, work in enumerate(days, first_day):
        state, broken = step(state, day, work, rules)
        yield state, broken


def first_state(person: Person) -> State:
    """A rule that the past has broken is past mending."""
    walked = [state for state, _ in walk(State(), -len(person.before), person.before, person.rules)]
    return walked[-1] if walked else State()


class Graph(NamedTuple):
    """Its nodes are states, in a layer for the start and one after each day."""

    layers: Ints  # the first node of each, and then the number of nodes
    follows: Ints  # by node and choice: the next node, or -1
    label: Ints  # by node: the place of the choice that led to it, plus all choices on a run's later days
    last_shift: Ints  # by node


class Sequences:
    """The graph that all people under the same rules share."""

    def __init__(self, problem: Problem, rules: Rules, firsts: Iterable[State]) -> None:
        self._rules = rules
        self._days, shifts = problem.starts.shape
        self.firsts = layer = {state: node for node, state in enumerate(dict.fromkeys(firsts))}
        states, layers, follows = list(layer), [0, len(layer)], []
        forgets_shift = not problem.change_cost
        for day in range(self._days):
            choices = [problem.work(day, shift) for shift in (*range(shifts), OFF)]
            reached: dict[State, int] = {}
            for state in layer:
                for work in choices:
                    after, broken = step(state, day, work, rules)
                    if forgets_shift and work is None:
                        after = after._replace(shift=OFF)
                    follows.append(-1 if broken else reached.setdefault(after, layers[-1] + len(reached)))
            layer = reached
            states += layer
            layers.append(len(states))
        self._lasts = list(layer)
        labels = [one.shift + (shifts + 1) * (one.worked > 1) if one.worked else shifts for one in states]
        tables = layers, follows, labels, [one.shift for one in states]
        layers_, follows_, label, last_shift = (np.array(table, np.int64) for table in tables)
        self.graph = Graph(layers_, follows_.reshape(-1, shifts + 1), label, last_shift)

    def endings(self, after: Days) -> Bools:
        """By node of the last layer: whether the days after can follow it, as well as they can follow any."""
        faults = [
            sum(len(broken) for _, broken in walk(state, self._days, after, self._rules))
            for state in self._lasts
        ]
        return np.asarray(np.equal(faults, min(faults, default=0)))
