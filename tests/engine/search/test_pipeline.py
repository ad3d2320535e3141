from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from benchmarks.small_systems import cheapest_by_enumeration, small_systems
from desks import daily, demand, desk
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.system import Limit, Shift, Sla
from sasoc_engine.search import ceiling, pipeline, verify, warm_start
from sasoc_engine.search.pipeline import recommend, resize
from sasoc_engine.search.refine import Refinement
from sasoc_engine.search.sasoc import stage as sasoc_stage
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.engines import Engines
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import score
from sasoc_engine.threads import one_blas_thread
from sasoc_flows.wording import messages
from sasoc_flows.wording.constraints import breach_messages, of_breach

QUICK = SearchSettings(iterations=30)
DAY, NIGHT = Shift("day", daily(8, 12)), Shift("night", daily(20, 12))
TWO_BY_TWO = desk(Sla("P1", 0.9, 90), shifts=[DAY, NIGHT], skills=("low", "high"))


def planned(system, rate=2.0, settings=QUICK, **keywords):
    return recommend(system, demand(system, rate), settings, **keywords)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["two skills", "overlapping shifts"])
def test_it_finds_what_exhaustive_search_finds(name):
    system, model = small_systems()[name]
    found = recommend(system, model, SearchSettings())
    assert found.status == "ok"
    assert found.score.cost == pytest.approx(system.cost(cheapest_by_enumeration(system, model)))
    assert 0.5 * found.score.cost < found.cost_floor <= found.score.cost


def test_two_workers_change_places_where_no_single_change_saves():
    found = recommend(*small_systems()["three skills"], SearchSettings(seed=1))
    assert found.score.staffing.tolist() == [[2, 0, 2], [0, 1, 0]]  # the cheapest by enumeration


def test_one_thread_and_two_give_the_same_answer_by_the_same_path():
    one, two = (planned(TWO_BY_TWO, 6, replace(QUICK, threads=threads)) for threads in (1, 2))
    assert (one.path, one.score.slas) == (two.path, two.score.slas)
    assert np.array_equal(one.score.staffing, two.score.staffing)


@pytest.mark.slow
def test_where_only_occupancy_binds_the_answer_is_the_load_over_the_cap():
    assert planned(desk(Sla("P1", 0.8, 48 * 60)), rate=60).score.staffing.tolist() == [
        [36]
    ]  # 30 / 0.85 = 35.3


@pytest.mark.slow
def test_the_luck_of_a_few_requests_that_wait_outside_never_makes_an_idle_desk_fail():
    waiting = Behaviour(outside_wait=(Delay(1e6, share=0.088),))  # so at best 91.2% are on time
    system = desk(Sla("P1", 0.9, 480), behaviour=waiting)
    simulator = Simulator(system, demand(system, 0.001))

    for seed in range(8):
        problem = ceiling.build_problem(simulator, replace(QUICK, seed=seed))
        assert Refinement(problem, [np.array([[1]])]).run(20).is_feasible


def test_a_hundred_percent_target_is_named_and_staffed_for_ninety_nine():
    perfect, nearly = (planned(desk(Sla("P1", target, 240))) for target in (1, 0.99))
    assert (perfect.status, perfect.score.slas[0].status) == ("unmet", "unattainable")
    assert "A 100% target" in breach_messages(perfect.score)[0]
    assert perfect.score.cost == nearly.score.cost


def test_a_deadline_shorter_than_the_effort_is_named_and_staffed_to_just_under_its_ceiling():
    found = planned(desk(Sla("P1", 0.9, 20)))
    (sla,) = found.score.slas
    assert sla.status == "unattainable"
    assert "71.3% of these requests take longer to do than the deadline" in of_breach(sla.breach).message
    assert 0.27 < sla.attainment < 0.29
    assert found.score.staffing.sum() <= 4


def test_uncovered_hours_are_named():
    found = planned(desk(Sla("P1", 0.9, 240), shifts=[DAY]), rate=0.5)
    assert "hours that no shift covers" in of_breach(found.score.slas[0].breach).message


def test_a_limit_below_the_load_is_named_and_used_in_full():
    found = planned(desk(Sla("P1", 0.9, 240), limits=(Limit("always", "agent", most=2),)), rate=6)
    assert (found.status, found.score.staffing.tolist()) == ("unmet", [[2]])
    assert all("The limits allow too few workers" in breach for breach in breach_messages(found.score))


def test_a_shift_too_small_to_be_of_use_is_closed():
    system = desk(Sla("P1", 0.9, 48 * 60), shifts=[DAY, NIGHT], limits=(Limit("night", "agent", most=1),))
    found = planned(system, rate=4)
    assert (found.status, found.score.staffing.tolist()) == ("ok", [[5], [0]])


def test_a_cap_below_the_load_is_kept_and_named():
    found = planned(replace(TWO_BY_TWO, max_workers=4), rate=6)
    assert (found.status, found.score.staffing.sum()) == ("unmet", 4)
    assert "max_workers" in messages(found.notes)[-1]


def test_limits_and_the_least_on_duty_are_kept():
    found = planned(replace(TWO_BY_TWO, min_on_duty=3, limits=(Limit("night", "high", least=2),)), rate=0.5)
    assert (found.status, found.score.staffing.tolist()) == ("ok", [[2, 1], [1, 2]])


def test_rules_that_contradict_each_other_are_named():
    with pytest.raises(FindingError, match=r"too_few_to_cover.*value=6"):
        planned(replace(TWO_BY_TWO, min_on_duty=3, max_workers=5))


def test_no_demand_needs_nobody():
    found = planned(TWO_BY_TWO, rate=0)
    assert (found.status, found.score.cost, found.score.slas[0].status) == ("ok", 0, "no_demand")


@pytest.mark.slow
def test_monthly_confidence_buys_the_months_that_an_average_misses():
    system = desk(Sla("P1", 0.9, 60), max_occupancy=1)
    model = demand(system, rate=16, minutes=25, day_cv=0.2, week_cv=0.1)
    average, sure = (
        recommend(replace(system, monthly_confidence=c), model, QUICK).score for c in (None, 0.95)
    )
    assert average.slas[0].monthly_chance < 0.95 <= sure.slas[0].monthly_chance
    assert sure.cost > average.cost


def test_the_utilization_objective_gives_a_verified_staffing_that_is_busy():
    found = planned(TWO_BY_TWO, 8, replace(QUICK, objective="utilization"))
    assert found.status == "ok"
    assert min(found.score.occupancy) > 0.6


class TestLastWeek:
    SYSTEM = desk(Sla("P1", 0.8, 48 * 60))  # 36 workers at 60 requests an hour, as above

    @pytest.mark.slow
    @pytest.mark.parametrize(
        ("previous", "workers", "kept", "note"),
        [(37, 37, True, "is kept"), (39, 36, False, "saves 7.7%"), (34, 36, True, "no longer holds")],
    )
    def test_it_stays_unless_it_fails_or_costs_too_much(self, previous, workers, kept, note):
        found = planned(self.SYSTEM, 60, replace(QUICK, iterations=10), previous=np.array([[previous]]))
        assert (found.score.staffing.item(), found.kept_previous) == (workers, kept)
        assert note in messages(found.notes)[0]

    def test_one_far_too_large_is_said_to_hold(self):
        found = planned(self.SYSTEM, 2, previous=np.array([[40]]))
        assert found.score.staffing.item() == 2
        assert messages(found.notes) == ("Last week's staffing would do, but this one saves 95.0%, over 5%.",)

    def test_one_outside_new_limits_is_not_said_to_fail(self):
        limited = replace(self.SYSTEM, limits=(Limit("always", "agent", most=2),))
        found = planned(limited, 2, previous=np.array([[3]]))
        assert messages(found.notes)[0].startswith("Last week's staffing is outside the limits.")

    @pytest.mark.slow
    def test_a_start_is_not_kept(self):
        found = planned(self.SYSTEM, 60, replace(QUICK, iterations=10), start=np.array([[37]]))
        assert (found.score.staffing.item(), found.kept_previous, found.notes) == (36, False, ())

    @pytest.mark.slow
    def test_one_far_too_small_is_no_obstacle(self):
        found = planned(TWO_BY_TWO, 10, replace(QUICK, iterations=10), previous=np.zeros((2, 2), np.int64))
        assert found.status == "ok"
        assert found.score.staffing.sum() <= 14  # 5 Erlangs on each of two shifts


@pytest.mark.slow
def test_a_staffing_that_fails_verification_is_repaired_and_verified_again():
    model = demand(TWO_BY_TWO, 6)
    problem = ceiling.build_problem(Simulator(TWO_BY_TWO, model), QUICK)
    verdict = verify.Verifier().verify(problem, np.array([[2, 1], [2, 1]]))
    assert (verdict.is_feasible, len(verdict.failures)) == (True, 1)
    assert score(TWO_BY_TWO, model, verdict.stats.staffing, seed=99).breaches == ()


def test_the_warm_start_covers_the_load_from_the_top_skill_down():
    problem = ceiling.build_problem(Simulator(TWO_BY_TWO, demand(TWO_BY_TWO, 10, mix=[0.7, 0.3])), QUICK)
    assert warm_start.cover(problem).tolist() == [[4, 2], [4, 2]]  # 1.5 and 5 Erlangs, over 0.85


def test_the_warm_start_leaves_room_for_overhead():
    system = desk(Sla("P1", 0.8, 48 * 60), behaviour=Behaviour(overhead_minutes=15))
    problem = ceiling.build_problem(Simulator(system, demand(system, 10)), QUICK)
    assert [start.item() for start in warm_start.covers(problem)] == [8, 8]  # 7.5 Erlangs with the overhead


def test_where_requests_may_be_abandoned_sasoc_goes_under_the_offered_load():
    system = desk(
        Sla("P1", 0.5, 60, measure="response"), max_occupancy=1, behaviour=Behaviour(patience=Delay(5))
    )
    problem = ceiling.build_problem(Simulator(system, demand(system, 20)), SearchSettings(iterations=150))
    assert sasoc_stage.run_sasoc(problem, np.array([[10]])).item() <= 7  # of 10 Erlangs


def test_refinement_does_not_go_on_from_a_point_worse_than_its_warm_start():
    problem = ceiling.build_problem(Simulator(TWO_BY_TWO, demand(TWO_BY_TWO, 6)), QUICK)
    refinement = Refinement(problem, warm_start.covers(problem))
    warm = refinement.best
    for worse in (2 * warm, warm // 2):
        refinement.add_start(worse)
        assert np.array_equal(refinement.best, warm)


def test_resizing_follows_the_load():
    system = desk(Sla("P1", 0.8, 48 * 60))
    staffing, holds = resize(system, demand(system, 20), QUICK, np.array([[9]]))
    assert (staffing.item(), holds) == (12, True)  # 10 / 0.85 = 11.8


def test_sasoc_stops_once_settled_unless_told_its_iterations():
    def replications(settings):
        problem = ceiling.build_problem(Simulator(TWO_BY_TWO, demand(TWO_BY_TWO, 2)), settings)
        before = problem.simulator.simulations
        sasoc_stage.run_sasoc(problem, warm_start.cover(problem))
        return problem.simulator.simulations - before

    assert replications(SearchSettings(replications=1)) < 2 * 200
    assert replications(SearchSettings(iterations=200, replications=1)) == 2 * 200


def test_the_published_score_is_not_flattered_by_verification(monkeypatch):
    """Verification is given traces that are far too easy. None of that may reach the score."""

    def lucky(problem, sample, staffing):
        stats = sample.stats(staffing, 8)
        return replace(stats, part=stats.part / 2)

    monkeypatch.setattr(verify, "_look", lucky)
    found = planned(desk(Sla("P1", 0.8, 48 * 60)), rate=10)
    assert found.score.occupancy[0] == pytest.approx(5 / 6, abs=0.005)


def test_a_verdict_never_stands_beside_figures_that_miss_a_limit():
    system = desk(Sla("P1", 0.8, 48 * 60))
    problem = ceiling.build_problem(Simulator(system, demand(system, 10.5)), QUICK)  # 6 would be 87.5% busy
    too_few = Replications(problem.simulator, 0, Stream.SCORE).stats(np.array([[6]]), 8)
    verdict, stats = verify.Verifier().score(verify.Verdict(too_few, True, (), problem, None))
    assert verdict.staffing.item() == stats.staffing.item() == 7


def test_a_large_desk_is_cross_checked_on_a_part_of_its_trace(monkeypatch):
    monkeypatch.setattr(pipeline, "_LEAST_CROSS_CHECKED", 10)
    system = desk(Sla("P1", 0.9, 90), priorities=("P1", "P2"), behaviour=Behaviour(patience=Delay(60)))
    checked = []
    monkeypatch.setattr(Engines, "cross_check", lambda _, trace, staffing: checked.append(trace))
    pipeline.cross_check(system, demand(system, 2), 0, np.array([[3]]))
    assert sorted(checked[0].requests["rank"]) == list(range(2 * 2 * 168))
    assert len(checked[0].give_up_ms) == 2 * 2 * 168


def test_blas_gets_its_threads_back_when_the_last_search_ends():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        first, second = one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        planned(TWO_BY_TWO, rate=0)
        assert threads() == {2}


@pytest.mark.slow
def test_sasoc_alone_comes_down_from_twice_the_staff():
    problem = ceiling.build_problem(Simulator(TWO_BY_TWO, demand(TWO_BY_TWO, 10)), SearchSettings())
    best = planned(TWO_BY_TWO, 10).score
    assert best.staffing.sum() <= 14
    assert TWO_BY_TWO.cost(sasoc_stage.run_sasoc(problem, 2 * best.staffing)) == pytest.approx(
        best.cost, rel=0.15
    )


def test_progress_rises_and_raising_in_it_cancels():
    shares = []

    def progress(stage, share):
        shares.append(share)
        if stage == "verifying":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        planned(TWO_BY_TWO, progress=progress)
    assert len(shares) > 100
    assert shares == sorted(shares)


@pytest.mark.slow
def test_among_many_shifts_it_beats_the_plan_for_a_few_of_them():
    def offered(every_hours):
        shifts = [Shift(f"at {hour}", daily(hour, 8)) for hour in range(0, 24, every_hours)]
        system = desk(Sla("P1", 0.9, 120), shifts=shifts, skills=("low", "high"))
        rates = 2 + 8 * np.exp(-0.5 * ((np.arange(168) % 24 - 12) / 3) ** 2)
        return recommend(system, demand(system, rates), QUICK)

    few, many = offered(8), offered(1)
    assert (few.status, many.status) == ("ok", "ok")
    assert many.cost_floor <= many.score.cost < few.score.cost


@pytest.mark.parametrize("seed", [2, 3])
def test_a_staffing_that_passed_early_is_not_lost_to_a_short_score(seed):
    cheapest = 14.616  # by enumeration, in `benchmarks.small_systems`
    plan = recommend(*small_systems()["three skills"], SearchSettings(seed=seed))
    assert plan.score.cost == pytest.approx(cheapest)
