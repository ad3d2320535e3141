"""`import sasoc`, against the commands and against the desk that made the log."""

import json
import subprocess
import sys
from datetime import timedelta

import pandas as pd
import pytest

import sasoc as api
from tiny_desk import AS_OF, MEAN_EFFORT_MINUTES, query, staffing, write_desk

_WATCHED_CALLS = """
import csv, gc, logging, os, signal, sys, threading, warnings
import numpy, scipy.linalg
saved = dict(os.environ)
import threadpoolctl
os.environ.clear(); os.environ.update(saved)
threadpoolctl.threadpool_limits(2)

def state():
    return {
        "environment": dict(os.environ),
        "blas": {pool["num_threads"] for pool in threadpoolctl.threadpool_info()},
        "gc": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)],
        "csv": csv.field_size_limit(),
        "logging": (logging.root.level, list(logging.root.handlers)),
        "warnings": list(warnings.filters),
        "numpy": numpy.geterr(),
        "folder": os.getcwd(),
    }

before = state()
import sasoc
assert "pandas" not in sys.modules
sasoc.check(sys.argv[1])
plan = sasoc.plan(sys.argv[1])["north"]
sasoc.evaluate(sys.argv[1], "north", plan.staffing, replications=4)
after = state()
assert after == before, {name: after[name] for name in after if after[name] != before[name]}
assert "prefect" not in sys.modules
"""


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    return write_desk(tmp_path_factory.mktemp("api"), ["north"], bottom="[systems.new]")


@pytest.fixture(scope="module")
def plans(config):
    return api.plan(config, as_of=str(AS_OF))


def test_check_finds_the_desk_that_made_the_log(config):
    systems = api.check(config).systems
    assert systems.loc["north", "weekly_requests"] == pytest.approx(200, rel=0.1)
    assert systems.loc["north", "mean_effort_minutes"] == pytest.approx(MEAN_EFFORT_MINUTES, rel=0.05)
    assert "no requests" in systems.loc["new", "skipped"]


@pytest.mark.slow
def test_a_plan_is_what_a_run_publishes(config, plans, sasoc, tmp_path):
    assert {path.name for path in config.parent.iterdir()} == {"log.csv", "sasoc.toml"}
    sasoc("run", config, "--output", tmp_path)
    north = plans["north"]
    cells = north.staffing.drop(columns="day")
    assert [("north", *row) for row in cells.itertuples(index=False)] == staffing(tmp_path)
    published = query(tmp_path, "SELECT status, cost, attainment, trust FROM systems WHERE system = 'north'")
    assert published == [(north.status, north.cost, north.attainment, north.trust)]
    assert (plans["new"].status, plans["new"].needs_attention, plans["new"].cost) == ("skipped", True, None)


def test_a_score_is_what_the_command_prints(config, plans, sasoc, tmp_path):
    plans["north"].staffing.to_csv(tmp_path / "staffing.csv", index=False)
    options = "--staffing", tmp_path / "staffing.csv", "--replications", 16, "--volume-factor", 2, "--json"
    printed = json.loads(sasoc("evaluate", config, "--system", "north", *options).stdout)
    score = api.evaluate(config, "north", plans["north"].staffing, replications=16, volume_factor=2)
    assert score.slas.to_dict("records") == printed["slas"]
    assert score.attainment == printed["attainment"] < plans["north"].attainment
    assert not score.holds


def test_a_backtest_replays_the_requests_of_the_log(config):
    [result] = api.backtest(config, weeks=1, systems="north").values()
    opened = pd.read_csv(config.parent / "log.csv")["opened_at"]
    monday = AS_OF - timedelta(weeks=1)
    assert result.weeks[["week_start", "requests"]].values.tolist() == [[monday, sum(opened >= str(monday))]]
    assert result.replayed == result.slas["replayed"].item()


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ({"as_of": "6 July"}, "2026-07-06"),
        ({"systems": ["west"]}, "north"),
        ({"seed": 1.5}, "whole number"),
        ({"policy": "fifo"}, "edf"),
        ({"algorithm": "best"}, "sasoc-w"),
        ({"volume_factor": "1.2"}, "volume factor"),
    ],
)
def test_a_wrong_argument_raises_the_packages_own_error(config, arguments, named):
    with pytest.raises(api.InputError, match=named):
        api.plan(config, **arguments)


@pytest.mark.slow
def test_the_callers_process_is_left_as_it_was(config):
    ended = subprocess.run([sys.executable, "-c", _WATCHED_CALLS, config], capture_output=True, text=True)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, "", "")
