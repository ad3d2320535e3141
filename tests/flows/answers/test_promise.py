"""The promise and its scorecard, on desks that the engine did not simulate."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import sasoc as api
from benchmarks.true_desks import CALL_COLUMNS, CALL_SLA, START, WEEK, TrueDesk, write_desk
from sasoc_engine.calibration import fair_test, hindcast
from sasoc_engine.calibration.results import ValidatedWeek
from sasoc_engine.model.behaviour import Behaviour, Delay
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.simulation.scoring import score
from sasoc_engine.simulation.single_weeks import SimulatedWeeks
from sasoc_engine.week.promise.results import Scorecard
from sasoc_engine.week.promise.safer import nine_in_ten
from sasoc_engine.week.promise.scorecard import verdict
from sasoc_flows.answers.promise import score_last_week
from sasoc_flows.answers.validate import check_desk
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.desks import FittedDesk
from sasoc_flows.store.history import PlannedWeek
from sasoc_flows.store.queries import ask
from sasoc_flows.wording import message

WEEKS = 5
CENTRE = TrueDesk(5, 1500, 4, overhead=0.5, patience=5)
PLANTED = {
    "volume": replace(CENTRE, weekly_requests=2000),
    "effort": replace(CENTRE, effort=5.5),
    "people": replace(CENTRE, people=4),
    "model": replace(CENTRE, overhead=2),
}


@cache
def history():
    return CENTRE.log(WEEKS)


def then_a_week_of(desk, seed=0):
    week = desk.log(1, seed + 1)
    week[["opened", "started", "resolved"]] += WEEKS * WEEK
    return pd.concat([history(), week], ignore_index=True)


def modelled(folder, log, weeks, columns=CALL_COLUMNS, settings=""):
    config = load_config(write_desk(folder, log, weeks, columns, CALL_SLA, settings))
    requests = read_requests(config, config.as_of)
    return config, model_desk(config, "desk", requests, config.as_of), requests


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    return modelled(tmp_path_factory.mktemp("desk"), history(), WEEKS)[1]


def test_with_chance_alone_the_range_is_the_binomial_one(desk):
    sla = replace(desk.system.slas[0], measure="resolution", within_minutes=600)
    fifth_wait = Behaviour(finish_at_shift_end=True, outside_wait=(Delay(1e7, share=0.2),))
    system = replace(desk.system, slas=(sla,), behaviour=fifth_wait)
    demand = replace(desk.fit.demand, week_cv=0, day_cv=0, hour_cv=0)
    promise = SimulatedWeeks(system, demand, Uncertainty(0, 0), seed=0).promise(np.array([[50]]))
    half = 1.2816 * np.sqrt(0.2 * 0.8 / demand.weekly_requests)
    assert (promise.low, promise.expected, promise.high) == pytest.approx(
        (0.8 - half, 0.8, 0.8 + half), abs=0.004
    )


def test_unsure_effort_and_an_unsure_model_each_widen_the_range(desk):
    def width(uncertainty):
        promise = SimulatedWeeks(desk.system, desk.fit.demand, uncertainty, 0).promise(np.array([[5]]))
        return promise.high - promise.low

    assert min(width(Uncertainty(0.15, 0)), width(Uncertainty(0, 0.08))) > 1.5 * width(Uncertainty(0, 0))


def test_nine_weeks_of_ten_takes_the_fewest_people_whose_range_is_on_target(desk):
    weeks = SimulatedWeeks(desk.system, desk.fit.demand, Uncertainty(0.2, 0.05), 0)
    plan = score(desk.system, desk.fit.demand, np.array([[5]]), replications=7)
    fewest = next(people for people in range(1, 12) if weeks.promise(np.array([[people]])).low >= 0.8)
    assert nine_in_ten(weeks, desk.system, plan).value == fewest > 5


def test_nothing_from_a_week_reaches_its_own_promise(tmp_path):
    columns = [column for column in CALL_COLUMNS if column != "agent"]
    last_weeks = []
    for truth in CENTRE, TrueDesk(5, 2500, 6, overhead=2, patience=1):
        log = then_a_week_of(truth)
        _, desk, requests = modelled(tmp_path, log, WEEKS + 1, columns, "current = { day = { agent = 5 } }")
        last_weeks += check_desk(desk, requests, weeks=1).validation.weeks
    usual, awful = last_weeks
    assert awful.real < usual.real - 0.2
    assert usual.promised_low < usual.real < usual.promised_high
    for figure in "promised", "promised_low", "promised_high":
        assert getattr(awful, figure) == getattr(usual, figure)


@pytest.mark.slow
def test_the_fixed_roster_is_that_of_the_week_before_whoever_really_came(tmp_path):
    """The last week has the same calls twice: with the usual five people, and with three."""
    last_weeks = []
    for truth in CENTRE, replace(CENTRE, people=3):
        _, desk, requests = modelled(tmp_path, then_a_week_of(truth), WEEKS + 1)
        last_weeks += check_desk(desk, requests, weeks=1).validation.weeks
    usual, short = last_weeks
    assert short.real < usual.real - 0.2
    assert short.fixed_replayed == pytest.approx(usual.real, abs=0.03)
    assert short.fixed_baseline == pytest.approx(short.baseline, abs=0.02)
    assert (short.fixed_promised, short.fixed_baseline) == (usual.fixed_promised, usual.fixed_baseline)


@pytest.mark.slow
def test_a_promise_that_loses_to_its_baseline_is_a_warning(sasoc, tmp_path, monkeypatch):
    def too_low(*arguments):
        fit = hindcast.forecast(*arguments)
        return fit and replace(fit, demand=fit.demand.scaled(0.6))

    monkeypatch.setattr("sasoc_engine.calibration.validate.forecast", too_low)
    config = write_desk(tmp_path, CENTRE.log(8), 8, CALL_COLUMNS, CALL_SLA)
    checked = json.loads(sasoc("validate", config, "--json").stdout)["systems"]["desk"]
    weeks = pd.DataFrame(checked["weeks"]).dropna()
    test = checked["fixed_roster"]
    assert test["promise_bias"] == pytest.approx((weeks["fixed_promised"] - weeks["real"]).mean(), abs=0.02)
    assert test["promise_bias"] > 0.08 > 0.04 > test["baseline_error"]
    assert "The promise has lost to its baseline" in sasoc("validate", config).stdout
    assert api.validate(config)["desk"].fixed_roster == test
    assert "Largest risk: The promise has lost" in " ".join(sasoc("run", config).stdout.split())


@pytest.mark.parametrize(
    ("promised", "trust", "said"),
    [
        (0.81, "matches", [("promise_tested", "note")]),
        (0.81, "differs", []),
        (0.778, "matches", [("promise_lost", "note")]),
        (0.75, "differs", [("promise_lost", "warning")]),
    ],
)
def test_a_loss_to_the_baseline_is_always_told(promised, trust, said):
    week = ValidatedWeek(START.date(), 100, 0.8, 0.8, 0.8, fixed_replayed=0.8, fixed_baseline=0.82)
    test = fair_test.fair_test([week, replace(week, fixed_promised=promised)])
    assert test.weeks == 1
    assert [(one.kind, one.severity) for one in fair_test.verdict(test, trust)] == said


@pytest.mark.slow
def test_the_scorecard_names_a_planted_cause_nine_times_in_ten(desk, tmp_path):
    demand = desk.fit.demand
    promise = SimulatedWeeks(desk.system, demand, Uncertainty(), 0).promise(np.array([[5]]))
    planned = PlannedWeek(
        demand.week_start,
        staffing={("day", "agent"): 5},
        promised={},
        hourly_forecast=tuple(demand.rates.sum(axis=(0, 1))),
        attainment=promise.expected,
        attainment_range=(promise.low, promise.high),
        desk=FittedDesk(desk.system, demand, 0, "matches", None, ()),
    )
    named = []
    for cause, truth in PLANTED.items():
        for seed in range(3):
            config, later, log = modelled(tmp_path, then_a_week_of(truth, seed), WEEKS + 1)
            _, card = score_last_week(config, later, log, config.as_of, planned)
            assert card.promised + sum(card.parts.values()) == pytest.approx(card.real)
            named.append(card.cause == cause)
    assert np.mean(named) >= 0.9


@pytest.mark.parametrize(
    ("replayed", "real", "severity", "says"),
    [
        (0.8, 0.75, "note", "75% were on time"),
        (0.8, 0.69, "warning", "chiefly for"),
        (0.8, 0.6, "attention", "60% were on time"),
        (0.49, None, "attention", "the plan reaches 49%"),
        (0.49, 0.85, "warning", "The week ended at 85%"),
    ],
)
def test_only_a_week_clearly_under_its_target_and_its_range_needs_attention(replayed, real, severity, says):
    card = Scorecard(START.date(), 0.8, 0.82, 0.7, 0.9, replayed, real, {"volume": replayed - 0.82})
    assert verdict(card).severity == severity
    assert says in message(verdict(card))
    assert verdict(replace(card, target=0.4)).severity == "note"


@pytest.mark.slow
def test_a_missed_week_leads_the_next_run_and_stays_on_record(sasoc, tmp_path):
    log = then_a_week_of(replace(CENTRE, weekly_requests=2600))
    for weeks in WEEKS, WEEKS + 1:
        config = write_desk(tmp_path, log, weeks, CALL_COLUMNS, CALL_SLA, "[search]\niterations = 20")
        status, stdout, _ = sasoc("run", config)
        assert status == 0
    out = tmp_path / "out"
    _, [(low, high)] = ask(
        out, "SELECT attainment_low, attainment_high FROM weekly_systems ORDER BY week_start LIMIT 1"
    )
    _, [card] = ask(out, "SELECT promised_low, promised_high, real_attainment, cause FROM latest_scorecard")
    week = log[log.opened >= WEEKS * WEEK]
    real = (week.started - week.opened <= 0.5).mean()
    assert card == (low, high, pytest.approx(real, abs=0.01), "volume")
    assert ask(out, "SELECT kind, severity FROM latest_findings WHERE ordinal = 1")[1] == [
        ("scorecard", "attention")
    ]
    assert "chiefly for the requests that came" in " ".join(stdout.split())
    assert "Promises and what came of them" in (out / "reports/latest.html").read_text("utf-8")
