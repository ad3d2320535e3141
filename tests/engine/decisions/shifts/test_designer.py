import itertools
from dataclasses import replace

import numpy as np
import pytest

from desks import daily, demand, desk
from sasoc_engine.decisions.shifts import chooser, designer
from sasoc_engine.decisions.shifts.days import Splitter
from sasoc_engine.decisions.shifts.designer import design_shifts
from sasoc_engine.decisions.shifts.rules import Premium, ShiftRules, allowed_shifts
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.system import Break, Limit, Shift, Sla, weekly_mask
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.scoring import score
from sasoc_flows.text.hours import shift_hours
from sasoc_flows.wording import messages
from sasoc_flows.wording.design import verdict

WEEKDAYS = range(5)
QUICK = SearchSettings(iterations=20)
SLA = Sla("P1", 0.9, 20, measure="response")
EARLY = Shift("early", daily(6, 8, WEEKDAYS))
LATE = Shift("late", daily(14, 8, WEEKDAYS))


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(chooser, "CHOOSER", chooser.ChooserParams(steps=12_000))
    monkeypatch.setattr(designer, "_CHAINS", 2)
    monkeypatch.setattr(designer, "_REHEATS", (0.5,))


def arriving(system, windows, rate=3.0):
    return demand(system, rate * weekly_mask(windows)[::60], minutes=20)


def design(system, windows, **rules):
    return design_shifts(system, arriving(system, windows), ShiftRules(**rules), QUICK)


def hours(found):
    return [tuple(shift_hours(shift).values()) for shift in found.designed.system.shifts]


def kinds(found):
    return {note.kind for note in found.notes}


@pytest.mark.slow
def test_one_shift_takes_the_place_of_two_that_straddle_the_work():
    system = desk(SLA, shifts=[EARLY, LATE], limits=(Limit("early", "agent", least=9),))
    found = design(system, daily(10, 8, WEEKDAYS), max_shifts=2)
    assert hours(found) == [("Mon-Fri", "10:00", "18:00")]
    # Each half of the day needs as many as the whole, and the limit is left out on both sides.
    assert found.saving == pytest.approx(0.5, abs=0.11)
    assert not found.keep_current
    assert any("`limits`" in note for note in messages(found.notes))
    assert not {"design_at_max_shifts", "design_short_weeks", "breaks_as_today"} & kinds(found)


@pytest.mark.slow
def test_no_pair_of_allowed_shifts_holds_for_less():
    system = desk(SLA, shifts=[EARLY, LATE])
    rates = 2.0 * weekly_mask(daily(8, 12, WEEKDAYS)) + 4.0 * weekly_mask(daily(8, 4, WEEKDAYS))
    model = demand(system, rates[::60], minutes=20)
    rules = ShiftRules((240, 480), start_every_minutes=240, max_shifts=2, open=daily(8, 12, WEEKDAYS))
    found = design_shifts(system, model, rules, QUICK).designed

    assert not score(found.system, model, found.score.staffing, seed=9).breaches
    for pair in itertools.combinations(allowed_shifts(rules, 40), 2):
        other = replace(system, shifts=pair)
        cheaper = [one for one in np.ndindex(11, 11) if other.cost(np.c_[list(one)]) < found.score.cost]
        # More workers never do worse here, so only those that cannot take another need be tried.
        for first, second in cheaper:
            if (first + 1, second) not in cheaper and (first, second + 1) not in cheaper:
                assert score(other, model, np.array([[first], [second]]), replications=40).breaches


def test_todays_shifts_are_kept_where_they_are_as_good():
    found = design(desk(SLA, shifts=[EARLY]), EARLY.windows, max_shifts=2)
    assert found.keep_current
    assert found.designed.system.shifts == (EARLY,)
    assert verdict(found).startswith("Keep today's shifts")


def test_work_that_can_wait_is_done_outside_the_premium_hours():
    system = desk(Sla("P1", 0.9, 24 * 60), shifts=[EARLY])
    found = design(system, EARLY.windows, max_shifts=1, premiums=(Premium(daily(22, 14), 2.0),))
    assert found.designed.system.shifts[0].cost == 1
    assert found.current.system.shifts[0].cost == (6 * 2 + 2) / 8
    assert "design_at_max_shifts" in kinds(found)


def test_min_on_duty_holds_in_all_of_todays_hours():
    system = desk(SLA, shifts=[EARLY, LATE], min_on_duty=2)
    found = design(system, daily(10, 8, WEEKDAYS), length_minutes=(240, 480), max_shifts=3).designed
    on_duty = found.score.staffing.sum(axis=1) @ found.system.duty()
    assert on_duty[system.duty().any(axis=0)].min() >= 2


@pytest.mark.slow
def test_a_design_staffs_the_open_hours_though_no_request_comes_in_some():
    system = desk(SLA, shifts=[EARLY, LATE], open=daily(7, 13, WEEKDAYS))
    found = design(system, daily(10, 8, WEEKDAYS), length_minutes=(300, 480), max_shifts=3)
    staffed = found.designed.system.staffed_minutes(found.designed.score.staffing)
    assert staffed[weekly_mask(system.open)].all()
    assert found.saving > 0


def test_rules_that_shut_open_hours_are_refused_unless_those_were_assumed():
    system = desk(SLA, shifts=[EARLY, LATE], open=daily(6, 16, WEEKDAYS))
    with pytest.raises(FindingError) as refusal:
        design(system, EARLY.windows, open=EARLY.windows)
    assert "no shift Mon-Fri 14:00-22:00" in messages([refusal.value.finding])[0]
    found = design(replace(system, open_is_assumed=True), EARLY.windows, open=EARLY.windows)
    said = " ".join(messages(found.notes))
    assert found.rejected
    assert "no shift Mon-Fri 14:00-22:00" in said
    assert "max_workers" not in said


@pytest.mark.slow
def test_rules_that_cannot_cover_an_slas_hours_are_named_and_claim_no_saving():
    found = design(desk(SLA, shifts=[EARLY, LATE]), daily(6, 16, WEEKDAYS), open=EARLY.windows)
    assert found.designed.status == "unmet"
    assert found.keep_current
    assert found.saving is None
    assert "cannot cover the hours of P1 requests from A" in messages(found.notes)[0]
    assert "Mon-Thu 14:00-06:00" in messages(found.notes)[0]
    assert (found.advised, found.rejected) == (found.current, found.designed)


@pytest.mark.slow
def test_too_few_shifts_are_named():
    found = design(desk(SLA, shifts=[EARLY, LATE]), daily(6, 16, WEEKDAYS), max_shifts=1)
    assert found.saving is None
    assert "Raise `max_shifts`" in messages(found.notes)[0]


def test_no_saving_is_claimed_by_leaving_out_hours_that_min_on_duty_covers_today():
    found = design(desk(SLA, shifts=[EARLY, LATE], min_on_duty=1), daily(10, 8, WEEKDAYS), max_shifts=1)
    assert (found.keep_current, found.saving) == (True, None)
    assert "is staffed at all hours" in messages(found.notes)[0]


@pytest.mark.slow
def test_max_shifts_is_not_to_be_raised_past_its_own_limit(monkeypatch):
    monkeypatch.setattr(designer, "MOST_SHIFTS", 1)
    found = design(desk(SLA, shifts=[EARLY, LATE]), daily(6, 16, WEEKDAYS), max_shifts=1)
    assert "too_few_shifts" in kinds(found)
    assert "Raise `max_shifts`" not in " ".join(messages(found.notes))


@pytest.mark.slow
@pytest.mark.parametrize(("least", "week", "is_told"), [(None, 6, True), (0, 6, False), (20, 30, False)])
def test_a_week_of_one_short_shift_is_told_until_a_least_week_is_set(least, week, is_told):
    rules = {"length_minutes": (360,), "days_in_a_row": (1, 5), "max_shifts": 1, "min_weekly_hours": least}
    found = design(desk(SLA, shifts=[EARLY]), daily(7, 6, [4]), **rules)
    assert found.advised.system.shift_hours.tolist() == [week]
    said = " ".join(messages(found.notes))
    assert ("under 20 hours a week, and as little as 6" in said) == is_told
    assert ("Set `shift_rules.min_weekly_hours`" in said) == is_told


@pytest.mark.slow
def test_no_saving_comes_from_leaving_out_todays_breaks():
    today = replace(EARLY, breaks=(Break(90, 120, 270),))
    system = desk(SLA, shifts=[today])
    model = arriving(system, EARLY.windows, rate=12)
    found = design_shifts(system, model, ShiftRules(max_shifts=1), QUICK)
    assert (found.keep_current, found.rejected) == (True, None)
    assert found.designed.system.shifts == (today,)
    assert "breaks_as_today" in kinds(found)
    # There was such a saving to be had.
    fewer = found.current.score.staffing - 1
    assert not score(replace(system, shifts=(EARLY,)), model, fewer, seed=9).breaches


def heavy_monday(system):
    rates = weekly_mask(daily(10, 8, WEEKDAYS)) * 6.0 + weekly_mask(daily(10, 8, [0])) * 18.0
    return demand(system, rates[::60], minutes=20)


@pytest.mark.slow
def test_a_desk_that_staffs_by_day_gets_designed_shifts_that_do():
    system = desk(SLA, shifts=[*EARLY.by_day(), *LATE.by_day()])
    model = heavy_monday(system)
    found = design_shifts(system, model, ShiftRules(max_shifts=1), QUICK)
    designed = found.designed

    assert hours(found) == [(day, "10:00", "18:00") for day in ("Mon", "Tue", "Wed", "Thu", "Fri")]
    monday, *others = designed.score.staffing[:, 0]
    assert monday > 2 * max(others)  # eight people's work, and then two's
    assert not score(designed.system, model, designed.score.staffing, seed=9).breaches
    assert found.saving == pytest.approx(0.5, abs=0.11)
    assert "A design of 1 shift " in verdict(found)
    assert list(found.cost_by_shifts) == [1]
    assert not {"design_part_time", "design_short_weeks"} & kinds(found)


@pytest.mark.slow
def test_splitting_a_shift_by_day_does_not_pass_for_a_saving():
    unused = Shift("early", daily(2, 8, WEEKDAYS))
    system = desk(SLA, shifts=[*unused.by_day(), Shift("day", daily(10, 8, WEEKDAYS))])
    found = design_shifts(system, heavy_monday(system), ShiftRules(max_shifts=2), QUICK)

    assert found.keep_current
    assert found.rejected is None


def test_a_shift_is_split_only_as_a_configuration_could_state_it():
    prices = np.where(weekly_mask(daily(0, 24, [5, 6])), 1.5, 1)
    into_the_weekend = Shift("late", daily(14, 8, range(2, 7)), cost=1.2)
    many = [replace(EARLY, name=f"early {number}") for number in range(30)]

    system, staffing = Splitter(prices, True).split(
        desk(SLA, shifts=[EARLY, into_the_weekend]), np.c_[[3, 4]]
    )
    assert [shift.day for shift in system.shifts] == ["Mon", "Tue", "Wed", "Thu", "Fri", None]
    assert staffing[:, 0].tolist() == [3, 3, 3, 3, 3, 4]
    system, _ = Splitter(prices, True).split(desk(SLA, shifts=many), np.c_[:30])
    assert (len(system.shifts), system.shifts[0].day, system.shifts[-1].day) == (98, None, "Fri")
