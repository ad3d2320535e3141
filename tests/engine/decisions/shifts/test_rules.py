import itertools

import numpy as np
import pytest

from desks import daily
from sasoc_engine.decisions.shifts.rules import Premium, ShiftRules, allowed_shifts, minute_prices, priced
from sasoc_engine.model.system import Shift, weekly_mask
from sasoc_flows.text.hours import shift_hours, stretches
from sasoc_schemas.config.calendars import Hours


def test_the_default_rules_allow_each_hour_of_each_first_day():
    shifts = allowed_shifts(ShiftRules(), 40)
    assert len({frozenset(shift.windows) for shift in shifts}) == len(shifts) == 7 * 24
    assert {shift.weekly_hours for shift in shifts} == {40}


@pytest.mark.parametrize("seed", range(8))
def test_every_allowed_shift_obeys_the_rules_and_reads_back_from_its_spelling(seed):
    rng = np.random.default_rng(seed)
    opens = daily(rng.integers(48) / 2, rng.integers(12, 25), range(rng.integers(5, 8)))
    rules = ShiftRules((240, 450, 720), (1, int(rng.integers(2, 6)), 7), 180, open=opens)
    contract_hours = rng.uniform(20, 50)
    shifts = allowed_shifts(rules, contract_hours)

    assert len({shift.name for shift in shifts}) == len(shifts) > 0
    for shift in shifts:
        assert shift.weekly_hours <= contract_hours
        assert not (weekly_mask(shift.windows) & ~weekly_mask(opens)).any()
        assert Hours(**shift_hours(shift)).windows() == shift.windows


@pytest.mark.parametrize(
    ("least", "weeks"), [(None, {6, 8, 30, 40}), (0, {6, 8, 30, 40}), (8, {8, 30, 40}), (20, {30, 40})]
)
def test_only_a_stated_least_week_rules_out_short_ones(least, weeks):
    rules = ShiftRules((360, 480), (1, 5), min_weekly_hours=least)
    assert {shift.weekly_hours for shift in allowed_shifts(rules, 40)} == weeks


def test_shifts_may_begin_at_opening_and_end_at_closing_off_the_grid():
    rules = ShiftRules(open=daily(7.5, 9.75, range(5)))
    assert [tuple(shift_hours(shift).values()) for shift in allowed_shifts(rules, 40)] == [
        ("Mon-Fri", "07:30", "15:30"),
        ("Mon-Fri", "08:00", "16:00"),
        ("Mon-Fri", "09:00", "17:00"),
        ("Mon-Fri", "09:15", "17:15"),
    ]


def test_a_shift_costs_the_mean_of_its_hours_and_the_highest_premium_counts():
    premiums = Premium(daily(22, 8), 1.3), Premium(daily(0, 24, [5, 6]), 1.5)
    prices = minute_prices(ShiftRules(premiums=premiums), ())
    # Thursday: six plain hours and two of night. Saturday: all at the weekend's rate.
    assert priced(Shift("late", daily(16, 8, [3, 5])), prices).cost == (6 + 2 * 1.3 + 8 * 1.5) / 16


def test_without_premiums_todays_shifts_keep_their_costs():
    today = [
        Shift("early", daily(7, 8, range(5))),
        Shift("late", daily(13, 8, range(5)), 1.1),
        Shift("weekend", daily(9, 8, [5, 6]), 1.25),
    ]
    for shifts in itertools.permutations(today):
        prices = minute_prices(ShiftRules(), shifts)
        assert [priced(shift, prices) for shift in today] == today
        assert priced(Shift("night", daily(22, 8)), prices).cost == 1.25


def test_stretches_are_grouped_by_their_hours():
    closed = ~weekly_mask(daily(7, 15, range(6)))
    assert stretches(closed) == "Mon-Fri 22:00-07:00 and Sat 22:00 to Mon 07:00"
