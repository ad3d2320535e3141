"""Rosters of generated teams, against a checker that shares no code with the solver."""

import itertools
from dataclasses import asdict, replace
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from desks import daily, demand, desk
from roster_checker import Worked, faults
from sasoc_engine.decisions.roster import covers
from sasoc_engine.decisions.roster.horizon import Horizon, Week, places
from sasoc_engine.decisions.roster.mending import mend
from sasoc_engine.decisions.roster.rostering import full_timers, make_roster
from sasoc_engine.decisions.roster.rules import ConflictError, broken_rules
from sasoc_engine.decisions.roster.service import service_of
from sasoc_engine.decisions.roster.solver import people as solver_people
from sasoc_engine.decisions.roster.solver.people import People
from sasoc_engine.decisions.roster.solver.problem import OFF, Period, Rules, Tally, Work
from sasoc_engine.decisions.roster.solver.search import solve
from sasoc_engine.decisions.roster.team import Member, Team, Wish, problem_of
from sasoc_engine.decisions.roster.timetable import Timetable
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.model.system import Break, Shift, Sla
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.dated_week import DatedWeek

ZONE = "Europe/Amsterdam"
TIMES = (7, 8), (15, 8), (23, 8)  # each shift's start and length, in hours
SPRING, SUMMER, AUTUMN = (
    date(2026, 3, 23),
    date(2026, 6, 1),
    date(2026, 10, 19),
)  # the clocks change on two Sundays
LAW = Rules(min_rest=660, weekly_rest=2100, max_days_in_a_row=6)
FULL_TIMER = Member(0, 2400, 0, 2400)
SETTINGS = SearchSettings(seed=1)


def horizon(staffing, monday=SUMMER, weeks=2, rate=2.0, breaks=(), days=range(7)):
    staffing = np.array(staffing).reshape(len(staffing), -1)
    shifts = [
        Shift(f"s{start}", daily(start, hours, days), breaks=breaks)
        for start, hours in TIMES[: len(staffing)]
    ]
    skills = ("junior", "senior")[: staffing.shape[1]]
    system = desk(Sla("P1", 0.8, 10, measure="response"), shifts=shifts, skills=skills, timezone=ZONE)
    mondays = [monday + timedelta(weeks=week) for week in range(weeks)]
    return Horizon(
        tuple(
            Week(system, replace(demand(system, rate), week_start=one), Dates(), staffing) for one in mondays
        )
    )


def faults_of(member, rules, monday, row):
    worked = []
    for day, shift in enumerate(row):
        if shift != OFF:
            start = datetime.combine(monday + timedelta(day), time(TIMES[shift][0]), ZoneInfo(ZONE))
            worked.append(Worked(shift, start, start + timedelta(hours=TIMES[shift][1])))
    stated = {
        key: value / 60 if "rest" in key else value
        for key, value in asdict(rules).items()
        if key != "clashes"
    }
    own = {
        "shifts": member.shifts,
        "days": member.weekdays,
        "leave": member.leave,
        "start": member.start,
        "end": member.end,
    }
    hours = {"min_hours": member.min_minutes / 60, "max_hours": member.max_minutes / 60}
    return faults(worked, monday, monday + timedelta(len(row) - 1), **stated, **own, **hours)


def generated_team(rng, monday, size=9):
    rules = Rules(
        60 * int(rng.choice([8, 11, 16, 30])), 60 * int(rng.choice([24, 35, 48])), int(rng.integers(4, 9)),
        int(rng.integers(1, 3)), int(rng.integers(1, 3)), [None, 1, 2][rng.integers(3)],
    )  # fmt: skip
    if rules.min_rest > 16 * 60:  # somebody with one shift can then never work two days in a row
        rules = replace(rules, min_days_in_a_row=1)
    members = []
    for _ in range(size):
        minutes, leave = 60 * int(rng.choice([24, 32, 40])), monday + timedelta(int(rng.integers(20)))
        member = Member(
            int(rng.integers(2)), minutes, int(rng.choice([0, 480])), minutes + int(rng.choice([0, 480]))
        )
        limits = [
            {"shifts": frozenset(rng.choice(3, 2).tolist())},
            {"weekdays": frozenset(range(int(rng.integers(3)), 6))},
            {"leave": frozenset(leave + timedelta(day) for day in range(rng.integers(1, 6)))},
            {"start": leave},
            {"end": leave},
        ]
        members.append(replace(member, **limits[rng.integers(5)]))
    return Team(tuple(members), rules)


def for_the_plan(weeks, team):
    """Without the simulator's prices, which only change what cover is worth."""
    return solve(
        People(problem_of(weeks, team)),
        covers.as_planned(weeks, weeks.need),
        np.random.default_rng(0),
        0.03,
        5,
    )


def as_days(weeks, row, moved_by):
    starts, ends = weeks.real
    return tuple(
        None if one == OFF else Work(0, starts[day, one] + moved_by, ends[day, one] + moved_by)
        for day, one in enumerate(row)
    )


@pytest.mark.parametrize("seed", range(9))
def test_no_rule_is_broken_across_joins_and_clock_changes(seed):
    """The first week and the last are made apart, and then the two between them."""
    rng, monday = (
        np.random.default_rng(seed),
        (SPRING, SUMMER, AUTUMN)[seed % 3] - timedelta(weeks=seed // 3 % 2),
    )
    team, staffing = generated_team(rng, monday), rng.integers(0, 3, (3, 2))
    first, middle, last = (
        horizon(staffing, monday + timedelta(weeks=week), weeks) for week, weeks in [(0, 1), (1, 2), (3, 1)]
    )
    before, after = for_the_plan(first, team), for_the_plan(last, team)
    if team.rules.min_days_in_a_row > 1:  # a run that the last week begins with could need a day of leave
        after = after[:, :0]
    origins = [
        datetime.combine(one.dates[0], time(), ZoneInfo(ZONE)).timestamp() // 60
        for one in (first, middle, last)
    ]
    joined = [
        replace(
            member,
            before=as_days(first, one, origins[0] - origins[1]),
            after=as_days(last, other, origins[2] - origins[1]),
        )
        for member, one, other in zip(team.members, before, after, strict=True)
    ]
    rows = np.hstack([before, for_the_plan(middle, replace(team, members=tuple(joined))), after])
    assert (rows != OFF).sum() > 40
    assert [
        faults_of(member, team.rules, monday, row) for member, row in zip(team.members, rows, strict=True)
    ] == [set()] * len(rows)


def test_the_rules_that_are_named_are_those_that_the_checker_finds():
    seen = set()
    for seed in range(12):
        rng, monday = np.random.default_rng(seed), (SPRING, AUTUMN)[seed % 2]
        team = generated_team(rng, monday, size=20)
        team = replace(team, members=tuple(replace(one, min_minutes=0) for one in team.members))
        rows = np.where(
            rng.random((20, 21)) < rng.uniform(0.1, 0.9, (20, 1)), rng.integers(0, 3, (20, 21)), OFF
        )
        named = broken_rules(horizon([[1, 1]] * 3, monday, 3), team, rows)
        for person, (member, row) in enumerate(zip(team.members, rows, strict=True)):
            seen |= (expected := faults_of(member, team.rules, monday, row))
            assert {one.rule for one in named if one.person == person} == expected
    assert len(seen) == 11


@pytest.mark.parametrize("seed", range(3))
def test_the_cheapest_row_is_that_of_trying_them_all(seed):
    rng, weeks = np.random.default_rng(seed), horizon([[1, 1]] * 2, weeks=1)
    team = generated_team(rng, SUMMER + timedelta(weeks=9), size=1)
    team = replace(
        team, members=(replace(team.members[0], min_minutes=960, shifts=None, start=date.min, end=date.max),)
    )
    problem = problem_of(weeks, team, is_new=False)
    people, prices = People(problem), rng.normal(-100, 100, (7, 3))
    legal = [
        np.array(row)
        for row in itertools.product([OFF, 0, 1], repeat=7)
        if not faults_of(team.members[0], team.rules, SUMMER, row)
    ]
    row, cost = people.cheapest(0, prices)
    assert cost + prices[range(7), row].sum() == pytest.approx(
        min(people.cost(0, one) + prices[range(7), one].sum() for one in legal)
    )


@pytest.mark.parametrize("most_states", [1, 6_000])
def test_a_cap_holds_whether_or_not_it_can_be_counted(monkeypatch, most_states):
    monkeypatch.setattr(solver_people, "_MOST_STATES", most_states)
    problem = problem_of(horizon([1, 1]), Team((FULL_TIMER,), LAW), is_new=False)
    caps = (
        Tally("late", ((0, 1),) * 14, (Period(13, 0, 3),)),
        Tally("weekends", (((0, 0),) * 5 + ((1, 1),) * 2) * 2, (Period(13, 0, 1),), True),
    )
    people = People(
        replace(problem, people=(replace(problem.people[0], tallies=problem.people[0].tallies + caps),))
    )
    row, _ = people.cheapest(0, np.outer(np.arange(14) % 7 + 1, [-200.0, -400, 0]))
    assert (row == 1).sum() in ([3] if most_states > 1 else [1, 2, 3])
    assert (row.reshape(2, 7)[:, 5:] != OFF).any(axis=1).sum() == 1


@pytest.fixture(scope="module")
def around_the_clock():
    weeks, team = horizon([3, 2, 2], weeks=4), Team((FULL_TIMER,) * 12, LAW)
    return weeks, team, make_roster(weeks, team, SETTINGS)


def test_equal_contracts_share_nights_and_weekends_and_mostly_keep_one_shift(around_the_clock):
    weeks, team, rows = around_the_clock
    assert (weeks.headcounts(rows, team.skills) == weeks.need).all()
    assert np.ptp((rows == 2).sum(axis=1)) <= 1
    assert np.ptp((rows.reshape(12, 4, 7)[..., 5:] != OFF).any(axis=2).sum(axis=1)) <= 1
    assert np.mean([len(set(week) - {OFF}) for week in rows.reshape(-1, 7).tolist()]) < 1.7


@pytest.mark.parametrize("day", [2, 12, 20])
def test_a_sick_day_is_covered_with_at_most_three_other_changes(around_the_clock, day):
    weeks, team, rows = around_the_clock
    sick = int(np.flatnonzero(rows[:, day] != OFF)[0])
    members = [
        replace(one, absent=frozenset([weeks.dates[day]] * (place == sick)))
        for place, one in enumerate(team.members)
    ]
    mended = mend(weeks, replace(team, members=tuple(members)), rows, sick, day, 0)
    assert mended[sick, day] == OFF
    assert (mended[:, :day] == rows[:, :day]).all()
    assert 2 <= (mended != rows).sum() <= 4
    assert (weeks.headcounts(mended, team.skills) == weeks.need).all()
    assert not any(faults_of(FULL_TIMER, LAW, SUMMER, row) for row in mended)


def test_wishes_are_granted_unless_they_cost_cover():
    weeks, day = horizon([2], weeks=1, days=range(5)), SUMMER + timedelta(2)
    off, on = (replace(FULL_TIMER, wishes=(Wish(day, None, wants),)) for wants in (False, True))
    assert make_roster(weeks, Team((off, on, FULL_TIMER), LAW), SETTINGS)[:, 2].tolist() == [OFF, 0, 0]
    assert make_roster(weeks, Team((off, on), LAW), SETTINGS)[:, 2].tolist() == [0, 0]


def test_a_senior_stands_in_for_a_junior_and_not_the_reverse():
    weeks = horizon([[1, 1]], weeks=1, days=range(5))
    for skill, gaps in (1, [0, 0]), (0, [0, 5]):
        team = Team((replace(FULL_TIMER, skill=skill),) * 2, LAW)
        counts = weeks.headcounts(for_the_plan(weeks, team), team.skills)
        assert covers.gaps_of(weeks, counts).sum(axis=(0, 1)).tolist() == gaps


def test_rules_that_leave_no_roster_are_named_with_their_week():
    part_timer = replace(
        FULL_TIMER, min_minutes=2400, weekdays=frozenset(range(3)), start=SUMMER + timedelta(7)
    )
    with pytest.raises(ConflictError) as raised:
        make_roster(horizon([1]), Team((FULL_TIMER, part_timer), LAW), SETTINGS)
    assert raised.value.args == (1, SUMMER + timedelta(7), SUMMER + timedelta(13), ["min_hours", "days"])


def test_leave_and_a_longer_night_count_toward_the_least_hours():
    nights = replace(FULL_TIMER, min_minutes=2400, shifts=frozenset([2]), weekdays=frozenset(range(2, 7)))
    on_leave = replace(
        FULL_TIMER,
        min_minutes=2400,
        weekdays=frozenset(range(5)),
        leave=frozenset([AUTUMN]),
        shifts=frozenset([0]),
    )
    rows = for_the_plan(horizon([1, 0, 1], AUTUMN, 1), Team((nights, on_leave), LAW))
    assert (rows != OFF).sum(axis=1).tolist() == [4, 4]


def test_numbered_full_timers_are_as_few_as_the_hours_allow():
    skills, rows = full_timers(weeks := horizon([2, 1, 1]), LAW, lambda _, skill: FULL_TIMER, 0)
    assert len(skills) == 6  # for 28 shifts a week
    assert (weeks.headcounts(rows, np.array(skills)) == weeks.need).all()


def test_scarce_people_go_where_the_requests_are():
    """The plan has as many on a quiet day as on a busy one."""
    rate = np.outer([9, 9, 9, 2, 2, 0, 0], (np.arange(24) >= 7) & (np.arange(24) < 14)).ravel()
    weeks, team = (
        horizon([7], weeks=1, rate=rate, days=range(5)),
        Team((replace(FULL_TIMER, max_minutes=1920),) * 7, LAW),
    )
    priced, even = make_roster(weeks, team, SETTINGS), for_the_plan(weeks, team)
    late = [sum(day.late for day in service_of(weeks, team, rows, 5).days) for rows in (priced, even)]
    assert (priced[:, :3] != OFF).all()
    assert late[0] < 0.75 * late[1]
    assert (make_roster(weeks, team, replace(SETTINGS, threads=1)) == priced).all()


def test_a_roster_of_the_plans_places_is_simulated_as_the_plan_is_with_its_breaks():
    weeks = horizon([3, 3, 2], weeks=1, rate=3.0, breaks=(Break(45, 120, 300),))
    [week] = weeks.weeks
    dated = DatedWeek(week.system, week.demand, week.dates, Uncertainty(), 0, replications=100)
    timetable = Timetable(weeks, *places(weeks.need))
    schedule = timetable.schedule(0)
    assert schedule.headcount()[10080 // timetable.step :][
        : 10080 // timetable.step
    ].sum() * timetable.step == 8 * 7 * (480 - 45)
    assert dated.run(schedule).share_on_time() == pytest.approx(
        dated.run(week.staffing).share_on_time(), abs=0.01
    )
