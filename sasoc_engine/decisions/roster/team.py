"""A team's contracts, leave and wishes, and the problem that they make for the solver."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.problem import (
    OFF,
    SATURDAY,
    SUNDAY,
    Days,
    Period,
    Person,
    Problem,
    Rules,
    Tally,
)
from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats, Ints

# What the solver weighs, in the order of its importance. Service is above them all.
WAGE = 100.0  # of the dearest shift
_WISH = 30.0
_UNFAIR = 10.0  # times the square of a person's nights, or weekends, from their share
_UNEVEN = 0.5  # likewise, of a week's shifts
_CHANGE_OF_SHIFT = 0.4


class Wish(NamedTuple):
    day: date
    shift: int | None  # None for any
    wants: bool

    def is_granted(self, shift: int) -> bool:
        return (shift != OFF and self.shift in (None, shift)) == self.wants


@dataclass(frozen=True)
class Member:
    """Minutes are of a calendar week, to which a shift belongs by its start."""

    skill: int
    minutes: int
    min_minutes: int
    max_minutes: int
    shifts: frozenset[int] | None = None  # None for all
    weekdays: frozenset[int] | None = None
    start: date = date.min
    end: date = date.max
    leave: frozenset[date] = frozenset()
    absent: frozenset[date] = frozenset()  # at short notice, which may cut a run of days short
    wishes: tuple[Wish, ...] = ()
    before: Days = ()
    after: Days = ()


@dataclass(frozen=True, eq=False)
class Team:
    members: tuple[Member, ...]
    rules: Rules
    overtime_cost: float = 1.5  # times the wage

    @property
    def skills(self) -> Ints:
        return np.array([member.skill for member in self.members], np.int64)


def problem_of(horizon: Horizon, team: Team, is_new: bool = True) -> Problem:
    """Each person's first tally is of hours. Only a new roster has more, for its fair shares."""
    bans = [_bans(horizon, member) for member in team.members]
    allowed = np.array([~np.any(list(one.values()), axis=0) for one in bans])
    wages = WAGE * horizon.wages / horizon.wages.max()
    shares = list(_fair_shares(horizon, team, allowed)) if is_new else []
    people = []
    for number, member in enumerate(team.members):
        own_wages = wages[..., member.skill]
        costs = np.pad(own_wages, [(0, 0), (0, 1)])
        for wish in member.wishes:
            if wish.day in horizon.dates:
                refused = [not wish.is_granted(shift) for shift in (*range(len(horizon.shifts)), OFF)]
                costs[horizon.dates.index(wish.day)] += _WISH * np.array(refused)
        overtime = max(team.overtime_cost - 1, 0) * own_wages.sum() / horizon.minutes.sum()
        fair = (tally for tallies in shares if (tally := tallies[number]))
        tallies = _hours(horizon, member, bans[number], overtime), *fair
        # A new roster ends no run of days too soon, as the next one may be unable to go on with it.
        after = member.after or (None,) * is_new
        people.append(Person(member.skill, team.rules, bans[number], tallies, costs, member.before, after))
    return Problem(*horizon.real, tuple(people), _CHANGE_OF_SHIFT)


def _bans(horizon: Horizon, member: Member) -> dict[str, Bools]:
    """A night that ends on a day of leave is banned too."""
    dates, shifts = horizon.dates, range(len(horizon.shifts))
    ends_next_day = horizon.wall[1][0] > DAY_MINUTES
    on_leave = np.array(
        [
            date.fromordinal(day) in member.leave
            for day in range(dates[0].toordinal(), dates[-1].toordinal() + 2)
        ]
    )
    bans = {
        "shift_days": ~horizon.runs,
        "shifts": np.array([member.shifts is not None and shift not in member.shifts for shift in shifts]),
        "days": np.array(
            [[member.weekdays is not None and day.weekday() not in member.weekdays] for day in dates]
        ),
        "closed": horizon.attendance[:, None] == 0,
        "employment": np.array([[not member.start <= day <= member.end] for day in dates]),
        "leave": on_leave[:-1, None] | (on_leave[1:, None] & ends_next_day),
        "absent": np.array([[day in member.absent] for day in dates]),
    }
    return {rule: np.broadcast_to(banned, horizon.runs.shape) for rule, banned in bans.items()}


def _hours(horizon: Horizon, member: Member, bans: dict[str, Bools], overtime: float) -> Tally:
    """A day that is lost to leave or a holiday counts toward the least hours, as its longest shift would.

    A night that the clocks make longer counts in full, and so a week's least gives way by that hour.
    """
    usual = ~(bans["shift_days"] | bans["shifts"] | bans["days"])
    allowed = ~np.any(list(bans.values()), axis=0)
    by_clock = horizon.wall[1] - horizon.wall[0]
    lost = (by_clock * usual).max(axis=1) - (by_clock * allowed).max(axis=1)
    lost += ((by_clock - horizon.minutes) * allowed).max(axis=1).clip(min=0)
    lost += (by_clock * (horizon.minutes > by_clock) * allowed).max(axis=1)
    is_there = allowed.reshape(len(horizon.weeks), -1).any(axis=1)
    least = ((member.min_minutes - lost.reshape(-1, 7).sum(axis=1)).clip(min=0) * is_there).tolist()
    periods = tuple(Period(7 * week + SUNDAY, one, member.max_minutes) for week, one in enumerate(least))
    spread = _UNEVEN / float(by_clock.mean()) ** 2
    return Tally(
        "hours", _table(horizon.minutes), periods, usual=member.minutes, spread=spread, excess=overtime
    )


def _fair_shares(horizon: Horizon, team: Team, allowed: Bools) -> Iterator[list[Tally | None]]:
    """A tally of nights, and one of weekends, for each person who can work any."""
    days, skills = len(horizon.dates), team.skills
    is_weekend = np.arange(days)[:, None] % 7 >= SATURDAY
    minutes = np.array([member.minutes for member in team.members])
    for name, counted in ("nights", horizon.is_night), ("weekends", is_weekend):
        counts = horizon.runs & counted
        needed = (horizon.need * counts[..., None]).sum(axis=1)
        if name == "weekends":
            needed = np.maximum(needed[SATURDAY::7], needed[SUNDAY::7])
        weights: Floats = minutes * (allowed & counts).any(axis=2).sum(axis=1)
        shares = needed.sum(axis=0)[skills] * weights / np.bincount(skills, weights)[skills].clip(min=1)
        amounts, whole = _table(counts), (Period(days - 1, 0, days),)
        # Halves keep the kinds of tally few, and a share's exact size decides nothing.
        yield [
            Tally(name, amounts, whole, name == "weekends", round(2 * share) / 2, _UNFAIR)
            if weight and needed.any()
            else None
            for share, weight in zip(shares.tolist(), weights.tolist(), strict=True)
        ]


def _table(by_day_and_shift: Ints | Bools) -> tuple[tuple[int, ...], ...]:
    return tuple(map(tuple, by_day_and_shift.astype(np.int64).tolist()))
