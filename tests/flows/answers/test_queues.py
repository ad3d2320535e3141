"""Queues, skill sets and chats, on centres that the engine did not simulate."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sasoc
from benchmarks.peers.skilled_centre import Line, SkilledCentre
from benchmarks.skills import drafted, six_queues
from desks import daily, demand, desk
from sasoc_engine.decisions.allocation.allocate import allocate
from sasoc_engine.decisions.allocation.pool import Pool, Team
from sasoc_engine.decisions.outlook.hiring import Workforce, plan_hires
from sasoc_engine.model.behaviour import Behaviour
from sasoc_engine.model.system import Shift, Sla
from sasoc_engine.search.need import Need, in_mix_of
from sasoc_engine.search.pipeline import recommend
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.simulation.replications import Simulator
from sasoc_engine.simulation.scoring import score
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.desks import FittedDesk, from_json, to_json

LINES = {"orders": Line(1200, 4, 6, -0.6), "returns": Line(700, 6, 1.5, 0.6), "invoices": Line(500, 5, 3)}
GROUPS = {("orders",): 2, ("returns",): 2, ("orders", "invoices"): 2, ("returns", "invoices"): 1}
CENTRE = SkilledCentre(LINES, GROUPS)
CONFIG = """
[logs]
paths = ["calls.csv"]
columns = {{ queue = "Queue" }}
[systems.phones]
shifts = [{{ name = "day", days = "Mon-Fri", start = "09:00", end = "17:00" }}]
slas = [{{ target = 0.8, within = "20s", measure = "response"{sla} }}]
{keys}
"""
TWO = 'skills = ["a", "b"]\n'


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return drafted(CENTRE, tmp_path_factory.mktemp("centre"), 5)


@pytest.fixture(scope="module")
def modelled(config):
    [name] = config.systems
    return model_desk(config, name, read_requests(config, config.as_of), config.as_of)


def shares_of(log):
    return (log.started - log.opened <= 1 / 3).groupby(log.queue).mean()


def test_the_draft_finds_the_skill_sets_and_their_people_and_names_nobody(config, modelled):
    system = modelled.system

    found = dict(zip(map(frozenset, system.takes), modelled.current[0].tolist(), strict=True))

    assert found == {frozenset(queues): people for queues, people in GROUPS.items()}
    assert "Agent 1" not in config.path.read_text()


def test_each_queue_has_its_own_hours_effort_and_patience(modelled):
    fitted, behaviour = modelled.fit.demand, modelled.system.behaviour
    lines = [LINES[queue] for queue in modelled.system.queues]
    true = CENTRE.log(5, seed=1)
    mornings = (true.opened % 1440 < 13 * 60).groupby(true.queue).mean()[list(modelled.system.queues)]

    by_hour = fitted.requests("kh").reshape(3, 7, 24).sum(axis=1)

    assert by_hour.sum(axis=1) == pytest.approx([line.weekly_calls for line in lines], rel=0.05)
    assert by_hour[:, :13].sum(axis=1) / by_hour.sum(axis=1) == pytest.approx(mornings, abs=0.04)
    assert fitted.effort.mean_minutes[0] == pytest.approx([line.minutes for line in lines], rel=0.05)
    patience = behaviour.patience.mean_minutes * np.array(behaviour.patience_factors)
    assert patience == pytest.approx([line.patience for line in lines], rel=0.25)


def test_another_staffing_gets_each_queues_true_share(config, modelled):
    other = GROUPS | {("orders",): 1, ("returns", "invoices"): 3}
    people = {frozenset(queues): count for queues, count in other.items()}
    system = modelled.system
    cells = [
        ("day", skill, people[frozenset(own)]) for skill, own in zip(system.skills, system.takes, strict=True)
    ]

    scored = sasoc.evaluate(
        config.path, system.name, pd.DataFrame(cells, columns=["shift", "skill", "workers"]), replications=16
    )

    true = shares_of(SkilledCentre(LINES, other).log(12, seed=2))
    assert scored.queues.set_index("queue").attainment.to_dict() == pytest.approx(true.to_dict(), abs=0.03)


@pytest.mark.slow
def test_the_check_replays_each_queue(config):
    [validation] = sasoc.validate(config.path).values()

    queues = pd.DataFrame(itertools.chain(*validation.weeks.queues)).groupby("queue").mean()

    assert queues.simulated.to_dict() == pytest.approx(queues.real.to_dict(), abs=0.03)
    assert set(queues.index) == set(LINES)


def test_a_stored_desk_keeps_its_queues(modelled):
    stored = from_json(to_json(FittedDesk(modelled.system, modelled.fit.demand, 0, "matches", None, ())))

    assert stored.system == modelled.system
    assert np.array_equal(stored.demand.requests("kh"), modelled.fit.demand.requests("kh"))


def test_a_planners_forecast_sets_one_queue_on_one_date(config, modelled, tmp_path):
    monday = modelled.fit.demand.week_start
    (tmp_path / "forecast.csv").write_text(f"date,queue,requests\n{monday},Returns,400\n")
    stated = parse_config(f'{config.path.read_text()}\nforecast = "{tmp_path}/forecast.csv"', config.path)
    [name] = stated.systems

    fit = model_desk(stated, name, read_requests(stated, stated.as_of), stated.as_of).fit

    by_day, before = (one.demand.requests("kh").reshape(3, 7, 24).sum(axis=2) for one in (fit, modelled.fit))
    before[modelled.system.queues.index("returns"), 0] = 400
    assert by_day == pytest.approx(before, rel=0.005)


@pytest.mark.slow
def test_chats_that_overlap_are_staffed_once(tmp_path):
    chats = SkilledCentre({"web": Line(2400, 10)}, {("web",): 5}, (1, 1.7, 2.5))
    config = drafted(chats, tmp_path, 5, "Chat")

    found = model_desk(config, "web", read_requests(config, config.as_of), config.as_of)

    assert found.system.behaviour.concurrency == pytest.approx(chats.speeds, rel=0.08)
    assert found.fit.demand.mean_effort_minutes == pytest.approx(10, rel=0.08)
    other = replace(chats, groups={("web",): 4}).log(12, seed=1)
    expected = score(found.system, found.fit.demand, np.array([[4]]), replications=16).attainment
    assert expected == pytest.approx((other.started - other.opened <= 1).mean(), abs=0.03)


def test_three_chats_a_minute_need_fourteen_agents():
    """Dividing the time by 2.5 would say 16, and three seats at a lone chat's time 12."""
    behaviour = Behaviour(concurrency=(1, 1.7, 2.5))
    system = desk(Sla("P1", 0.8, 0.5, measure="response"), behaviour=behaviour, max_occupancy=1)
    chats = demand(system, rate=180, minutes=10, sigma=np.sqrt(np.log(2)))

    fewer, enough = (score(system, chats, np.array([[people]]), replications=4) for people in (13, 14))

    assert fewer.breaches
    assert not enough.breaches


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_cost_of_an_exhaustive_one(seed):
    rng = np.random.default_rng(seed)
    queues = "a", "b", "c"
    system = desk(
        *(Sla("P1", 0.8, 0.5, measure="response", queue=queue, min_day=None) for queue in queues),
        shifts=[Shift("day", daily(9, 8, range(5)))],
        skills=("a", "ab", "bc", "c"),
        skill_costs=tuple(1 + rng.uniform(0, 0.1, 4) + [0, 0.15, 0.15, 0]),
        takes=(("a",), ("a", "b"), ("b",), ("c",)),
        helps=((), (), ("c",), ()),
    )
    hourly = 45.0 * system.hourly_duty()[0] * (np.arange(168) % 24 < 16)
    calls = demand(system, rate=hourly, minutes=5, mix=rng.dirichlet([6] * 3))

    plan = recommend(system, calls, SearchSettings(seed=seed)).score

    assert not plan.breaches
    others = np.array(list(itertools.product(range(7), repeat=4)))[:, None]
    costs = np.array([system.cost(one) for one in others])
    # Whatever holds still does with one more person, so only the largest of the cheaper ones are tried.
    for other in others[(costs < plan.cost - 1e-9) & (costs >= plan.cost - 1.25)]:
        rough = score(system, calls, other, replications=2)
        if min(one.attainment for one in rough.slas) > 0.74:
            assert min(one.attainment for one in score(system, calls, other, replications=100).slas) < 0.805


@pytest.mark.slow
def test_ninety_four_people_with_two_queues_each_do_the_work_of_a_hundred_and_eight():
    """Untrained, so few do best by giving up a queue."""
    system, calls = six_queues(hours=24)
    team = Team(Simulator(system, calls), np.full((1, 6), 18), 0)

    [trained] = allocate([team], Pool(94, learners=94), SearchSettings()).teams

    assert not score(trained.system, calls, trained.score.staffing, seed=1, replications=40).breaches
    assert trained.score.workers == 94
    assert trained.system.routing.can_take.sum(axis=0).max() == 2


def test_somebody_spare_who_takes_both_queues_saves_one_hire_and_not_two():
    system = desk(skills=("a", "b", "both"), takes=(("a",), ("b",), ("a", "b")))
    workforce = Workforce(employed=(2, 2, 3), attrition=0, lead_weeks=0, ramp_weeks=0)

    assert plan_hires(system, workforce, np.array([[3, 3, 2]])).hires.sum() == 1
    assert plan_hires(system, workforce, np.array([[1, 1, 4]])).hires.sum() == 0
    assert plan_hires(system, workforce, np.array([[4, 0, 3]])).hires.tolist() == [[2, 0, 0]]


@pytest.mark.slow
def test_todays_people_are_told_who_should_learn_what(config):
    untrained, trained = (sasoc.allocate(config.path, train=people) for people in (None, 2))

    assert trained.training.workers.sum() == 2
    assert trained.workers == untrained.workers == sum(GROUPS.values())
    assert trained.attainment > untrained.attainment + 0.02
    assert untrained.training.empty


@pytest.mark.parametrize(
    ("keys", "sla", "message"),
    [
        (TWO + 'takes = { a = ["x"] }', "", r'takes.*skill "b" takes no queue'),
        (TWO + 'takes = { a = ["x"], c = ["y"] }', "", r"takes\.c.*skill"),
        (TWO + 'takes = { a = ["x"], b = ["y"] }\nhelps = { a = ["z"] }', "", r'helps\.a.*"z"'),
        (TWO + 'helps = { a = ["z"] }', "", r'helps\.a.*nobody takes the queue "z"'),
        (TWO + 'takes = { a = ["x"], b = ["y"] }', ', queue = "z"', r'slas.*queue.*"z"'),
        (f"takes = {{ agent = {[f'q{n}' for n in range(51)]} }}", "", "takes.*51 queues .* limit of 50"),
        (f"skills = {[f's{n}' for n in range(31)]}", "", "skills.*30"),
        (f"skills = {[f's{n}' for n in range(11)]}", "", "takes.*ladder has at most 10"),
        ("concurrency = [2, 3]", "", "concurrency.*begin with 1"),
        ("concurrency = [1, 2.5]", "", "concurrency.*from 1 to 2"),
        ("concurrency = [1, 0.6]", "", "concurrency.*from 1 to 2"),
        ('concurrency = [1, 2]\nassignment = "owned"', "", "concurrency.*least loaded"),
    ],
)
def test_a_routing_that_makes_no_sense_is_refused_by_its_key(tmp_path, keys, sla, message):
    with pytest.raises(sasoc.InputError, match=message):
        parse_config(CONFIG.format(keys=keys, sla=sla), tmp_path / "sasoc.toml")


def test_a_queue_of_the_log_that_nobody_takes_is_named(config):
    text = config.path.read_text().replace('"invoices"]', '"bills"]')

    with pytest.raises(sasoc.InputError, match=r"line \d+: Queue is no known queue.*takes"):
        read_requests(parse_config(text, config.path), config.as_of)


@pytest.mark.slow
def test_a_desk_of_specialists_is_sized_as_specialists_at_other_volumes():
    system, week = six_queues(hours=48)
    too_few = Need(np.full((1, 6), 15), is_feasible=True)

    need = in_mix_of(system, week, SearchSettings(), np.full((1, 6), 3), too_few)

    assert need.staffing.tolist() == [[18] * 6]  # Erlang C's answer for 14 Erlangs


def test_six_small_skills_hire_for_their_leavers_and_not_one_each():
    system, _ = six_queues()
    workforce = Workforce((2,) * 6, attrition=0.1, lead_weeks=0, ramp_weeks=0)

    plan = plan_hires(system, workforce, np.full((52, 6), 2))

    assert plan.hires.sum() == 2  # 1.2 people leave in the year
    assert not plan.missing.any()
