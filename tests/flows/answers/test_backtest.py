import json
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from sasoc_flows.answers import backtest as backtesting
from sasoc_flows.answers.backtest import backtest_system, last_whole_week, replay_last_week
from sasoc_flows.answers.backtest.weeks import Summary
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.history import PlannedWeek

FIRST, LAST, AS_OF = date(2026, 1, 5), date(2026, 1, 26), date(2026, 2, 2)
CUSTOMER = "[red]O'Neil; --"
CONFIGURATION = """
as_of = 2026-02-02
logs.paths = ["log.csv"]
search.iterations = 10
[systems."[bold]desk"]
shifts = [{ name = "all", days = "Mon-Sun", start = "00:00", end = "24:00" }]
slas = [{ target = 0.8, within = "5m", measure = "response" }]
"""
NAME = "[bold]desk"
PLANNED = PlannedWeek(LAST, {("all", "agent"): 1}, {(CUSTOMER, "all", "response"): 0.9}, (2.0,) * 168)


def hourly(first, end, together=1, effort=10):
    """So many requests at once, a minute past every hour."""
    times = pd.date_range(first, end, freq="h", inclusive="left") + pd.Timedelta(minutes=1)
    return pd.DataFrame({"opened_at": times.repeat(together), "customer": CUSTOMER, "effort_minutes": effort})


@pytest.fixture
def write(tmp_path):
    def run(*parts):
        pd.concat(parts, ignore_index=True).to_csv(tmp_path / "log.csv", index_label="id")
        (tmp_path / "sasoc.toml").write_text(CONFIGURATION)
        return tmp_path / "sasoc.toml"

    return run


def replayed(path, planned=PLANNED):
    config, name, log, as_of = read(path)
    played = replay_last_week(config, model_desk(config, name, log, as_of), log, as_of, planned)
    return played and played.replay


def read(path, as_of=AS_OF):
    config = load_config(path)
    return config, NAME, read_requests(config, as_of), as_of


@pytest.mark.parametrize("as_of", [AS_OF, date(2026, 2, 5), date(2026, 2, 8)])
def test_the_last_whole_week_ended_before_the_date(as_of):
    assert last_whole_week(as_of) == LAST


@pytest.mark.parametrize(("effort", "on_time"), [(10, 1), (4, 2), (2, 3)])
def test_last_weeks_plan_meets_the_real_arrivals_and_their_real_effort(write, effort, on_time):
    # Four come at once to one worker, who starts them after 0, 1, 2 and 3 efforts; five minutes are allowed.
    replay = replayed(write(hourly(FIRST, LAST), hourly(LAST, AS_OF, 4, effort)))

    [sla] = replay.slas
    assert (sla.requests, sla.on_time, sla.promised) == (4 * 168, on_time * 168, 0.9)
    assert (replay.requests, replay.forecast_requests, replay.real_effort_share) == (4 * 168, 2 * 168, 1)
    assert replay.cost == pytest.approx(168 / 40)
    assert replay.forecast_error == (4 - 2) / 4
    assert (replay.baseline_requests, replay.baseline_error) == pytest.approx((168, (4 - 1) / 4), rel=0.001)


def test_the_baseline_is_the_mean_of_eight_weeks_and_no_more(write):
    eight_before = LAST - timedelta(weeks=8)
    path = write(hourly(eight_before - timedelta(weeks=2), eight_before, 9), hourly(eight_before, AS_OF, 2))

    assert replayed(path).baseline_requests == 2 * 168


@pytest.mark.parametrize(
    ("end", "planned"),
    [
        pytest.param(date(2026, 1, 30), PLANNED, id="the log stops in mid-week"),
        pytest.param(AS_OF, replace(PLANNED, week_start=AS_OF), id="the week is not over"),
        pytest.param(AS_OF, replace(PLANNED, staffing={("gone", "agent"): 1}), id="the shift is gone"),
    ],
)
def test_a_plan_that_cannot_be_judged_fairly_is_not(write, end, planned):
    assert replayed(write(hourly(FIRST, end)), planned) is None


def test_nothing_from_a_replayed_week_reaches_its_fit(write, monkeypatch):
    fitted = []

    def recommend(system, demand, *arguments, real=backtesting.recommend, **keywords):
        fitted.append(demand)
        return real(system, demand, *arguments, **keywords)

    monkeypatch.setattr(backtesting, "recommend", recommend)
    past, usual = hourly(FIRST, LAST), hourly(LAST, AS_OF)
    wild = hourly(LAST, AS_OF, 5, effort=55).assign(customer="Newcomer")
    wild["opened_at"] -= pd.Timedelta(minutes=1)  # from the week's very first instant
    [calm], [storm] = (backtest_system(*read(write(past, week)), weeks=1) for week in (usual, wild))

    for values in lambda d: d.rates, lambda d: d.load(), lambda d: (d.week_cv, d.day_cv, d.hour_cv):
        assert np.array_equal(values(fitted[0]), values(fitted[1]))
    assert np.array_equal(calm.recommendation.score.staffing, storm.recommendation.score.staffing)
    assert Summary.of([calm.replay]).attainment.replayed == 1
    assert Summary.of([storm.replay]).attainment.replayed < 0.2


def test_the_command_pools_weeks_by_their_requests_and_says_which_it_skipped(sasoc, write, tmp_path):
    path = write(hourly(FIRST, LAST), hourly(LAST, AS_OF, 3))
    status, stdout, _ = sasoc("backtest", path, "--weeks", 3, "--json")

    system = json.loads(stdout)["systems"][NAME]
    early, calm, busy = system["weeks"]
    assert (status, early["status"], calm["status"], busy["week_start"]) == (0, "skipped", "ok", str(LAST))
    assert "Only 1.0 weeks" in early["reason"]
    assert (calm["replayed"], busy["replayed"]) == (1, pytest.approx(busy["workers"] / 3))
    assert system["replayed"] == pytest.approx((calm["replayed"] + 3 * busy["replayed"]) / 4)
    assert system["promised"] == pytest.approx((calm["promised"] + 3 * busy["promised"]) / 4)
    assert system["forecast_error"] == pytest.approx(system["baseline_error"], abs=0.01)
    assert system["weekly_forecast_error"] == pytest.approx(2 / 4, abs=0.01)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["log.csv", "sasoc.toml"]


def test_the_table_names_the_sla_that_was_missed_as_it_was_typed(sasoc, write):
    status, stdout, _ = sasoc("backtest", write(hourly(FIRST, LAST), hourly(LAST, AS_OF, 3)), "--weeks", 1)

    assert status == 0
    assert stdout.startswith(NAME)
    assert "points short of the promise" in stdout
    assert f"{CUSTOMER}, all, response: 33.3% of 504, for a target of 80.0%" in stdout


def test_a_system_that_cannot_be_planned_leaves_the_others_results(sasoc, write):
    path = write(
        hourly(FIRST, AS_OF).assign(system=NAME), hourly(FIRST, AS_OF, effort=None).assign(system="other")
    )
    path.write_text(CONFIGURATION + CONFIGURATION[CONFIGURATION.index("[systems") :].replace(NAME, "other"))

    status, stdout, _ = sasoc("backtest", path, "--weeks", 1, "--json")

    sound, other = json.loads(stdout)["systems"].values()
    assert (status, sound["replayed"], other["weeks"][0]["status"]) == (1, 1, "failed")
    assert "assumed_effort" in other["weeks"][0]["reason"]
    assert sasoc("backtest", path, "--system", "other").status == 2


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--weeks", 0], "from 1 to 104"),
        (["--system", "dusk"], 'there is no system "dusk"'),
        (["--as-of", "2026-01-19"], "no week before 2026-01-19 can be replayed"),
        (["--as-of", "2026-04-06"], "The logs do not cover that week"),
    ],
)
def test_a_backtest_that_cannot_be_run_says_why(sasoc, write, options, complaint):
    status, stdout, stderr = sasoc("backtest", write(hourly(FIRST, AS_OF)), *options)

    assert (status, stdout) == (2, "")
    assert complaint in stderr
