"""A rostering problem: hard rules for each person, and a price on cover.

Day 0 is a Monday, and times are real minutes after its start. A roster has a row for each person, with a
shift or OFF for each day. Tables by choice have the shifts first, so that OFF indexes their last column.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sasoc_engine.model.system import Bools, Floats, Ints

OFF = -1
SATURDAY, SUNDAY = 5, 6


class Work(NamedTuple):
    shift: int
    start: int
    end: int


Days = tuple[Work | None, ...]


@dataclass(frozen=True)
class Rules:
    """The rules on the order of a person's days. Each default lifts its rule."""

    min_rest: int = 0  # minutes between two shifts
    weekly_rest: int = 0  # minutes; the shifts between two such rests start within six dates
    max_days_in_a_row: int | None = None
    min_days_in_a_row: int = 1
    min_days_off: int = 1  # together
    max_weekends_in_a_row: int | None = None
    clashes: frozenset[tuple[int, int]] = frozenset()  # a shift, and one that may not follow it the next day


class Period(NamedTuple):
    """The bounds on a tally, from the end of the period before."""

    last_day: int
    least: int
    most: int


@dataclass(frozen=True)
class Tally:
    """Something that a person's shifts add up to, such as minutes, nights or weekends."""

    name: str
    amounts: tuple[tuple[int, ...], ...]  # by day and shift
    periods: tuple[Period, ...]
    once_a_weekend: bool = False  # a Sunday adds nothing after a worked Saturday
    # A period costs `spread` times the square of its distance from `usual`, and `excess` for each unit over.
    usual: float = 0.0
    spread: float = 0.0
    excess: float = 0.0

    def cost(self, totals: Ints) -> Floats:
        over = totals - self.usual
        return np.asarray(self.spread * over**2 + self.excess * over.clip(min=0), np.float64)

    def added(self, rows: Ints) -> Ints:
        """By day, for one row or several."""
        added = np.where(rows == OFF, 0, self._table[np.arange(len(self.amounts)), rows])
        if self.once_a_weekend:
            added[..., SUNDAY::7] *= rows[..., SATURDAY:-1:7] == OFF
        return added

    @cached_property
    def _table(self) -> Ints:
        return np.array(self.amounts)

    def totals(self, row: Ints) -> list[int]:
        """By period."""
        ends = self.added(row).cumsum()[[period.last_day for period in self.periods]].tolist()
        return [end - start for start, end in zip([0, *ends], ends, strict=False)]

    def holds(self, row: Ints) -> bool:
        return all(
            one.least <= total <= one.most for one, total in zip(self.periods, self.totals(row), strict=True)
        )


@dataclass(frozen=True, eq=False)
class Person:
    skill: int
    rules: Rules
    bans: Mapping[str, Bools]  # by the rule's name, and then by day and shift
    tallies: tuple[Tally, ...]
    costs: Floats  # by day and choice; an infinite one is never chosen
    before: Days = ()  # what is settled up to day 0, as far as it is known
    after: Days = ()  # and from the last day on


@dataclass(frozen=True, eq=False)
class Cover:
    """A convex cost of each day's people in each of some sets of cells. A cell is a shift and a skill."""

    sets: Bools  # by set, shift and skill
    steps: Ints  # by day, set and step: the rising headcounts at which the slope changes
    slopes: Floats  # the cost of one more person, below the first step and then from each

    def counts(self, rows: Ints, skills: Ints) -> Ints:
        """By day and set."""
        return in_sets(headcounts(rows, skills, *self.sets.shape[1:]), self.sets)

    def prices(self, by_set: Floats, skill: int) -> Floats:
        """By day and choice, from prices by day and set."""
        prices = np.zeros((len(by_set), self.sets.shape[1] + 1))
        prices[:, :-1] = np.einsum("dg,gs->ds", by_set, self.sets[..., skill])  # BLAS may add in any order
        return prices

    def cost(self, counts: Ints) -> float:
        """It is zero at the first step."""
        beyond = counts[..., None] - self.steps
        bends = np.diff(self.slopes) * beyond.clip(min=0)
        return float((self.slopes[..., 0] * beyond[..., 0]).sum() + bends.sum())

    def next_costs(self, counts: Ints) -> Floats:
        """Of one more person."""
        passed = (counts[..., None] >= self.steps).sum(axis=-1, keepdims=True)
        return np.take_along_axis(self.slopes, passed, axis=-1)[..., 0]


@dataclass(frozen=True, eq=False)
class Problem:
    starts: Ints  # by day and shift
    ends: Ints
    people: tuple[Person, ...]
    change_cost: float = 0.0  # of a shift that differs from the person's last in that week

    def work(self, day: int, shift: int) -> Work | None:
        return None if shift == OFF else Work(shift, int(self.starts[day, shift]), int(self.ends[day, shift]))


def in_sets(counts: Ints, sets: Bools) -> Ints:
    """By day and set, from headcounts by day, shift and skill."""
    return np.asarray(counts.reshape(len(counts), -1) @ sets.reshape(len(sets), -1).T)


def headcounts(rows: Ints, skills: Ints, shifts: int, kinds: int) -> Ints:
    """By day, shift and skill."""
    counts = np.zeros((rows.shape[1], shifts + 1, kinds), np.int64)
    np.add.at(counts, (np.arange(rows.shape[1]), rows, skills[:, None]), 1)
    return counts[:, :shifts]
