"""A planner's rules for shifts, the shifts that they allow, and what each minute of the week costs."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.decisions.shifts.breaks import with_breaks
from sasoc_engine.model.system import (
    DAY_MINUTES,
    WEEK_MINUTES,
    WEEKDAYS,
    Bools,
    Floats,
    ServiceSystem,
    Shift,
    Window,
    weekly_mask,
)

MOST_SHIFTS = 100  # as a system may have
_COST_DIGITS = 4  # a shift's cost is printed to be pasted, and must then be the very number that was used


@dataclass(frozen=True)
class Premium:
    """Hours in which a worker costs so many times the plain wage."""

    windows: tuple[Window, ...]
    cost: float


@dataclass(frozen=True)
class ShiftRules:
    length_minutes: tuple[int, ...] = (480,)
    days_in_a_row: tuple[int, ...] = (5,)
    start_every_minutes: int = 60
    max_shifts: int = 8
    open: tuple[Window, ...] = ()  # no shift runs outside these; empty for any hour
    premiums: tuple[Premium, ...] = ()
    min_weekly_hours: float | None = None  # None where the planner has not said: any week is then allowed

    def open_mask(self) -> Bools:
        return weekly_mask(self.open or (Window(0, WEEK_MINUTES),))

    def is_long_enough(self, weekly_hours: float) -> bool:
        return weekly_hours >= (self.min_weekly_hours or 0) - 1e-6

    def patterns(self, contract_hours: float) -> list[tuple[int, int]]:
        """The lengths and days in a row that make a week from the least allowed to one contract."""
        return [
            (minutes, days)
            for minutes, days in itertools.product(self.length_minutes, self.days_in_a_row)
            if self.is_long_enough(minutes * days / 60) and minutes * days <= contract_hours * 60 + 1e-6
        ]


def allowed_shifts(rules: ShiftRules, contract_hours: float) -> tuple[Shift, ...]:
    """Every shift that the rules allow: the same hours on some days in a row, within one contract."""
    is_open = rules.open_mask()
    candidates = []
    for minutes, days in rules.patterns(contract_hours):
        first_days = range(7 if days < 7 else 1)
        for first_day, start in itertools.product(first_days, _starts(rules, is_open, minutes)):
            weekdays = sorted((first_day + later) % 7 for later in range(days))
            windows = tuple(Window(day * DAY_MINUTES + start, minutes) for day in weekdays)
            if is_open[weekly_mask(windows)].all():
                candidates.append(Shift(_name(rules, first_day, days, start, minutes), windows))
    return tuple(candidates)


def _starts(rules: ShiftRules, is_open: Bools, minutes: int) -> list[int]:
    """The minutes at which a shift may start: on the grid, at an opening, or so as to end at a closing."""
    was_open = np.roll(is_open, 1)
    openings = np.flatnonzero(is_open & ~was_open)
    closings = np.flatnonzero(was_open & ~is_open)
    grid = np.arange(0, DAY_MINUTES, rules.start_every_minutes)
    return [int(start) for start in np.unique(np.r_[grid, openings, closings - minutes] % DAY_MINUTES)]


def _name(rules: ShiftRules, first_day: int, days: int, start: int, minutes: int) -> str:
    """A name such as `sat-wed-0700`, with the end too where lengths differ."""
    ends = dict.fromkeys([first_day, (first_day + days - 1) % 7])
    times = [start, (start + minutes) % DAY_MINUTES] if len(rules.length_minutes) > 1 else [start]
    day_words = [WEEKDAYS[day][:3].lower() for day in ends]
    time_words = [f"{time // 60:02}{time % 60:02}" for time in times]
    return "-".join(day_words + time_words)


def candidate_shifts(rules: ShiftRules, today: ServiceSystem) -> tuple[Shift, ...]:
    """The allowed shifts, with prices and breaks like those of today's."""
    prices = minute_prices(rules, today.shifts)
    allowed = allowed_shifts(rules, today.contract_hours)
    todays = today.stated_shifts
    return tuple(with_breaks(priced(shift, prices), todays) for shift in allowed)


def priced(shift: Shift, prices: Floats) -> Shift:
    """The shift at the mean price of its minutes."""
    return replace(shift, cost=round(float(prices[weekly_mask(shift.windows)].mean()), _COST_DIGITS))


def minute_prices(rules: ShiftRules, todays_shifts: tuple[Shift, ...]) -> Floats:
    """What each minute costs, against the plain wage. Of overlapping premiums the highest counts."""
    if not rules.premiums:
        return _implied_prices(todays_shifts)
    prices = np.full(WEEK_MINUTES, np.nan)
    for premium in rules.premiums:
        applies = weekly_mask(premium.windows)
        prices[applies] = np.fmax(prices[applies], premium.cost)
    return np.where(np.isnan(prices), 1.0, prices)


def _implied_prices(shifts: tuple[Shift, ...]) -> Floats:
    """The prices under which today's shifts cost what they do. Flat prices would invent a saving.

    From the cheapest shift up, each puts its extra cost on the minutes that no cheaper one works. Minutes
    that nobody works today cost as much as the dearest shift.
    """
    prices = np.full(WEEK_MINUTES, np.nan)
    for shift in sorted(shifts, key=lambda one: one.cost):
        works = weekly_mask(shift.windows)
        unpriced = works & np.isnan(prices)
        if unpriced.any():
            left = shift.cost * works.sum() - np.nansum(prices[works])
            prices[unpriced] = max(left / unpriced.sum(), shift.cost)
    return np.where(np.isnan(prices), max(shift.cost for shift in shifts), prices)
