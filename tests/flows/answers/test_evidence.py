"""A plan goes no further than its evidence, on true desks that the engine did not simulate."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sasoc as api
from benchmarks.true_desks import CALL_COLUMNS, CALL_SLA, DAY, TICKET_COLUMNS, WEEK, TrueDesk, write_desk
from sasoc_engine.calibration.logins import without_shared_logins
from sasoc_engine.calibration.record import Completions
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from tiny_desk import query

pytestmark = pytest.mark.usefixtures("shared_answers")

ROOMY = TrueDesk(10, 360, effort=40)  # 60% busy
SLA = '{ target = 0.9, within = "4h", clock = "office" }'
SECTIONS = """
[calendars.office]
hours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]
[search]
iterations = 20
"""


@cache
def log_of(truth, weeks=8, seed=0):
    return truth.log(weeks, seed)


def written(folder, log, settings="", columns=TICKET_COLUMNS, weeks=8, sla=SLA):
    return write_desk(folder, log, weeks, columns, sla, settings + SECTIONS)


def plan_of(*arguments, **settings):
    return api.plan(written(*arguments, **settings))["desk"]


def desk_of(path):
    config = load_config(path)
    return model_desk(config, "desk", read_requests(config, config.as_of), config.as_of)


def attention(plan):
    return set(plan.findings.kind[plan.findings.severity == "attention"])


def really_on_time(truth, people):
    log = log_of(replace(truth, people=people), seed=1)
    due = log.opened + 240
    due += np.where(due % DAY > 17 * 60, np.where(due % WEEK > 4 * DAY, 64 * 60, 16 * 60), 0)
    return (log.resolved <= due).mean()


@pytest.mark.slow
def test_a_roomy_desk_takes_one_step_and_is_told_what_to_watch(tmp_path, sasoc):
    stdout = sasoc("run", written(tmp_path, log_of(ROOMY))).stdout
    [(workers, model_workers, basis, trust, needs_attention)] = query(
        tmp_path / "out", "SELECT workers, model_workers, basis, trust, needs_attention FROM latest_systems"
    )
    assert (workers, basis, trust, needs_attention) == (9, "step", "unchecked", False)
    assert f"a step toward the model's {model_workers}. Go back to today's 10 if under 90%" in stdout
    assert plan_of(tmp_path / "free", log_of(ROOMY), "max_cut = false").workers == model_workers < 9


@pytest.mark.slow
@pytest.mark.parametrize("people", [6, 7, 10])
@pytest.mark.parametrize("seed", range(3))
def test_no_assumed_effort_gives_a_plan_that_fails_badly_in_silence(tmp_path, people, seed):
    truth = replace(ROOMY, people=people)
    factor = 0.1 * 30 ** ((seed + np.random.default_rng([people, seed]).random()) / 3)
    columns = TICKET_COLUMNS[: 1 + seed % 2]
    settings = (
        f'assumed_effort = [{{ mean = "{40 * factor:.1f}m" }}]\ncurrent = {{ day = {{ agent = {people} }} }}'
    )
    plan = plan_of(tmp_path, log_of(truth), settings, columns)
    assert plan.needs_attention or really_on_time(truth, plan.workers) >= 0.8
    assert plan.workers >= people - 1


@pytest.mark.slow
def test_an_effort_of_one_minute_does_not_match_and_cuts_nobody(tmp_path):
    plan = plan_of(tmp_path, log_of(ROOMY), 'assumed_effort = [{ mean = "1m" }]')
    assert (plan.workers, plan.trust) == (10, "unchecked")
    assert plan.model_workers < 4
    assert "refuted_effort" in attention(plan)


@pytest.mark.slow
def test_a_desk_that_long_met_its_targets_is_not_told_to_hire_for_a_wrong_assumption(tmp_path):
    settings = 'assumed_effort = [{ mean = "80m" }]\ncurrent = { day = { agent = 10 } }'
    plan = plan_of(tmp_path, log_of(ROOMY), settings, columns=("resolved_at",))
    assert plan.model_workers > 12
    assert plan.workers == 10 or plan.needs_attention


@pytest.mark.slow
def test_twelve_ordinary_weeks_raise_no_alarm(tmp_path):
    log = log_of(replace(ROOMY, people=8), 20)
    for weeks in range(8, 20):
        assert plan_of(tmp_path, log, weeks=weeks).attention == (), weeks


@pytest.mark.slow
def test_a_phone_desk_whose_model_matches_takes_one_step_too(tmp_path):
    phones = TrueDesk(16, 5000, effort=3, overhead=0.75, patience=3)
    plan = plan_of(tmp_path, log_of(phones, 4), columns=CALL_COLUMNS, weeks=4, sla=CALL_SLA)
    assert (plan.trust, plan.workers) == ("matches", 15)
    assert plan.model_workers <= 12


@pytest.mark.slow
def test_outcomes_in_another_time_zone_need_attention(tmp_path):
    plan = plan_of(tmp_path, log_of(ROOMY).assign(resolved=lambda log: log.resolved - 60))
    assert "discarded_outcomes" in attention(plan)
    assert "time zone" in " ".join(plan.attention)
    assert plan.trust == "unchecked"


@pytest.mark.parametrize("sharing", [2, 4])
def test_a_shared_login_gives_neither_effort_nor_people(tmp_path, sharing):
    log = log_of(replace(ROOMY, people=7))
    desk = desk_of(written(tmp_path, log.replace({f"Person {n}": "Desk" for n in range(sharing)})))
    assert desk.is_doubted
    assert desk.current is None
    assert desk.fit.demand.mean_effort_minutes == pytest.approx(40, rel=0.1)


@pytest.mark.parametrize(("ours", "is_doubted"), [(1, False), (60, True)])
def test_another_teams_shared_login_counts_only_if_it_does_our_work(tmp_path, ours, is_doubted):
    desk = desk_of(written(tmp_path, log_of(ROOMY)))
    record = desk.outcomes.record
    done = np.isfinite(record.resolved)
    elsewhere = Completions(np.full(done.sum(), 99), record.opened[done], record.resolved[done], ~done[done])
    agent = np.where(np.arange(len(done)) < ours, 99, record.agent)
    cleaned = without_shared_logins(replace(record, agent=agent, elsewhere=elsewhere), desk.system)
    assert bool(cleaned.shared_logins) == is_doubted


@pytest.mark.slow
def test_an_overstated_current_is_named(tmp_path):
    columns = "started_at", "resolved_at", "effort_minutes"
    plan = plan_of(tmp_path, log_of(replace(ROOMY, people=7)), "current = { day = { agent = 14 } }", columns)
    assert "`current`" in plan.attention[0]


def test_idle_agents_on_a_quiet_line_are_on_duty(tmp_path):
    quiet = TrueDesk(2, 200, effort=5, patience=3)
    path = written(tmp_path, log_of(quiet), columns=CALL_COLUMNS, sla=CALL_SLA)
    assert desk_of(path).current.tolist() == [[2]]
    assert api.validate(path)["desk"].error < 0.04


def test_holidays_do_not_thin_todays_staffing_and_a_new_roster_shows_at_once(tmp_path):
    log = log_of(ROOMY)
    closed = (log.opened // DAY).isin([7 * 5, 7 * 5 + 4, 7 * 6, 7 * 7, 7 * 7 + 1])
    assert desk_of(written(tmp_path, log[~closed])).current.tolist() == [[10]]
    fewer = log_of(replace(ROOMY, people=8))
    before = log[log.resolved < 7 * WEEK]
    assert desk_of(
        written(tmp_path, pd.concat([before, fewer[fewer.opened >= 7 * WEEK]]))
    ).current.tolist() == [[8]]


@pytest.mark.parametrize(
    ("mix", "current"), [("", [10, 0]), ("complexity_mix = { low = 0.7, high = 0.3 }", [7, 3])]
)
def test_without_complexities_todays_people_are_mixed_as_the_work_is(tmp_path, mix, current):
    desk = desk_of(written(tmp_path, log_of(ROOMY), f'skills = ["low", "high"]\n{mix}'))
    assert desk.current.tolist() == [current]


@pytest.mark.slow
def test_without_agents_a_step_is_measured_from_the_staffing_that_each_run_was_told(tmp_path, sasoc):
    log = log_of(TrueDesk(30, 500, effort=40))

    def run(weeks, people):
        settings = f"current = {{ day = {{ agent = {people} }} }}"
        assert (
            sasoc("run", written(tmp_path, log, settings, ("resolved_at", "effort_minutes"), weeks)).status
            == 0
        )
        return query(tmp_path / "out", "SELECT workers FROM latest_systems")[0][0]

    first = run(7, 30)
    alone = plan_of(
        tmp_path / "alone",
        log,
        f"current = {{ day = {{ agent = {first} }} }}",
        ("resolved_at", "effort_minutes"),
    )
    assert 26 <= first <= 29
    assert alone.workers < run(8, first)
