"""Allocation against exhaustive search, and the promises that hold whatever the desk."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.paper import paper_systems
from desks import daily, demand, desk
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.merging import merged
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.system import Limit, Shift, Sla
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score, score_with
from sasoc_flows.wording import message

SETTINGS = SearchSettings(iterations=30)
HOUR = np.arange(168) % 24
IS_OPEN = (np.arange(168) < 120) & (HOUR >= 6) & (HOUR < 22)
EARLY, LATE = Shift("early", daily(6, 8, range(5))), Shift("late", daily(14, 8, range(5)), 1.2)
QUICK = Sla("P1", 0.8, 10, measure="response")


def team(name="desk", rate=6.0, today=None, least_hours=0, minutes=30, **rules):
    system = replace(desk(QUICK, **{"shifts": (EARLY, LATE), **rules}), name=name)
    simulator = Simulator(system, demand(system, rate * IS_OPEN, minutes))
    return Team(simulator, None if today is None else np.array(today), least_hours)


def shortfall_and_share(simulator, staffing):
    """By another seed, and from the published figures alone."""
    result = score_with(simulator, staffing, seed=99, replications=56)
    return np.linalg.norm([max(one.sla.target - one.attainment, 0) for one in result.slas]), result.attainment


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_answer_is_that_of_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    slas = Sla("P1", 0.9, 15, measure="response"), Sla("P2", 0.8, 120)
    system = desk(*slas, shifts=(EARLY, LATE), priorities=("P1", "P2"), skills=("low", "high"))
    rates = np.where(HOUR < 14, *rng.uniform(0.8, 2.6, 2)) * IS_OPEN
    simulator = Simulator(system, demand(system, rates, mix=[0.7, 0.3]))
    today = rng.integers(1, 3, (2, 2))
    every = np.array(list(itertools.product(range(5), repeat=4))).reshape(-1, 2, 2)
    costs = (every * system.cell_costs()).sum(axis=(1, 2))
    budget = system.cost(today)
    pool, allowed = [
        (Pool(), (every.sum(axis=1) == today.sum(axis=0)).all(axis=1)),
        (Pool(budget=budget), (costs <= budget + 1e-9) & (costs > budget - 1)),
    ][seed % 2]

    found = allocate([Team(simulator, today)], pool, SETTINGS).teams[0].score.staffing

    best = min(
        (shortfall_and_share(simulator, one) for one in every[allowed]), key=lambda one: (one[0], -one[1])
    )
    shortfall, share = shortfall_and_share(simulator, found)
    assert (
        system.cost(found) <= budget + 1e-9 if pool.budget else (found.sum(axis=0) == today.sum(axis=0)).all()
    )
    assert shortfall <= best[0] + 0.01
    assert shortfall > 0 or share >= best[1] - 0.005


@pytest.mark.slow
@pytest.mark.parametrize(
    "pools", [[Pool(workers=n) for n in (5, 7, 8, 11)], [Pool(budget=n) for n in (5.5, 8, 9.3, 14)]]
)
def test_more_people_or_money_never_do_worse(pools):
    results = [allocate([team()], pool, SETTINGS) for pool in pools]
    assert [one.attainment for one in results] == sorted(one.attainment for one in results)
    for pool, result in zip(pools, results, strict=True):
        assert result.workers == pool.workers if pool.workers else result.cost <= pool.budget


@pytest.mark.slow
def test_far_under_its_need_a_team_still_finds_the_mix_of_skills_that_meets_its_slas():
    simulator = Simulator(*paper_systems()["SS1"])
    [share] = allocate([Team(simulator, None)], Pool(budget=23), SearchSettings()).teams
    assert share.score.cost <= 23
    assert share.score.worst_shortfall < 0.01


def test_where_every_roster_fails_alike_it_keeps_the_shape_of_the_work():
    [share] = allocate([team(rate=40)], Pool(workers=8), SETTINGS).teams
    assert share.score.staffing.ravel().tolist() == [4, 4]


def test_a_small_customer_is_not_given_up_for_the_average():
    system = desk(QUICK, shifts=(EARLY, LATE))
    rates = np.array([(HOUR < 14) * 14.0, (HOUR >= 14) * 0.4]) * IS_OPEN
    simulator = Simulator(system, demand(system, rates[:, None], customers=("large", "small")))
    assert score_with(simulator, np.array([[9], [0]]), seed=0).attainment > 0.6
    [share] = allocate([Team(simulator, None)], Pool(workers=9), SETTINGS).teams
    assert share.score.staffing[1, 0] >= 1


@pytest.mark.slow
def test_two_teams_are_evened_out_and_the_stated_gain_is_true():
    over, under = team("over", today=[[7], [7]]), team("under", today=[[3], [3]])
    result = allocate([over, under], Pool(), SETTINGS)

    assert [share.score.workers for share in result.teams] == [10, 10]
    [move] = result.moves
    assert (move.source, move.destination, move.workers) == ("over", "under", 4)
    before, after = (
        score(under.system, under.simulator.demand, staffing, seed=7).attainment
        for staffing in (under.today, result.teams[1].score.staffing)
    )
    assert move.gained == pytest.approx(after - before, abs=0.03)
    assert "moves_assume_skills" in [finding.kind for finding in result.findings]


@pytest.mark.slow
def test_a_team_gives_up_no_more_than_its_evidence_allows():
    result = allocate(
        [team("over", today=[[7], [7]], least_hours=500), team("under", today=[[3], [3]])], Pool(), SETTINGS
    )
    assert [share.score.workers for share in result.teams] == [13, 7]
    assert "cut_is_limited" in [finding.kind for finding in result.findings]


def test_a_part_time_place_does_not_become_a_full_time_one():
    saturday = Shift("saturday", daily(8, 4, [5]))
    [share] = allocate([team(today=[[3], [3], [4]], shifts=(EARLY, LATE, saturday))], Pool(), SETTINGS).teams
    assert share.score.staffing.ravel().tolist() == [3, 3, 4]


def test_limits_hold_and_those_without_a_place_are_counted():
    limited = team(limits=(Limit("early", "agent", most=2), Limit("late", "agent", most=3)))
    result = allocate([limited], Pool(workers=8), SETTINGS)
    assert result.teams[0].score.staffing.ravel().tolist() == [2, 3]
    assert [(one.kind, one.value) for one in result.findings] == [("falls_behind", None), ("unplaced", 3)]


def test_a_pool_that_cannot_cover_the_hours_says_which_and_what_would():
    short_late = Shift("late", daily(14, 4, range(5)))
    with pytest.raises(FindingError) as refusal:
        allocate([team(shifts=(EARLY, short_late), min_on_duty=2)], Pool(workers=3), SETTINGS)
    said = message(refusal.value.finding)
    assert "Mon-Fri 14:00-18:00 in desk" in said
    assert "at least 4 workers" in said


def test_the_curve_runs_from_under_today_to_over_the_need():
    [share] = allocate([team(today=[[3], [3]])], Pool(), SETTINGS).teams
    workers = [point.workers for point in share.curve]
    need = next(point.workers for point in share.curve if not point.breaches)
    assert need == 10  # Erlang C's five on each shift
    assert workers == list(range(3, workers[-1] + 1))
    assert workers[-1] >= need + 2


@pytest.mark.slow
def test_merged_teams_serve_as_one_desk_with_both_demands_would():
    together = merged([team("a"), team("b")], None)
    staffing = np.array([[8], [8]])
    doubled = score_with(team(rate=12).simulator, staffing, seed=1).attainment
    assert score_with(together.simulator, staffing, seed=2).attainment == pytest.approx(doubled, abs=0.01)


def test_each_merged_team_keeps_its_own_effort_and_waits():
    def resolving(name, **behaviour):
        system = replace(
            desk(Sla("P1", 0.8, 240), shifts=(EARLY, LATE), behaviour=Behaviour(**behaviour)), name=name
        )
        return Team(
            Simulator(system, demand(system, 1.0 * IS_OPEN * (HOUR < 16), 10 + 20 * bool(behaviour))), None
        )

    together = merged([resolving("quick"), resolving("waiting", outside_wait=(Delay(1e6, 0.5),))], None)
    result = score_with(together.simulator, np.array([[9], [9]]), seed=0)
    assert [one.attainment for one in result.slas] == pytest.approx([1, 0.5], abs=0.01)
    assert sum(result.occupancy) * 9 * 8 == pytest.approx(10 * 40 / 60, rel=0.02)
