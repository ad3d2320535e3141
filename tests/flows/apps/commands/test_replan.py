"""`sasoc replan`, on a phone desk whose truth another simulator knows."""

import json
import shutil
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import sasoc as api
from benchmarks.peers.phones import Phones
from benchmarks.replan import WEDNESDAY, replanned, truth, write_phones
from tiny_desk import AS_OF, write_desk

PHONES = Phones(40)
AGENTS = 6


@pytest.fixture(scope="module")
def config(tmp_path_factory):
    folder = tmp_path_factory.mktemp("phones")
    (folder / "roster.csv").write_text(f"shift,skill,workers\nearly,agent,{AGENTS}\nlate,agent,{AGENTS}\n")
    return write_phones(folder, PHONES, AGENTS, seed=0)[0]


@pytest.fixture(scope="module")
def three_off(config):
    return replanned(config, AGENTS)


def asked(sasoc, config, *more, start=WEDNESDAY):
    return sasoc(
        "replan",
        config,
        "--system",
        "phones",
        "--from",
        start,
        "--staffing",
        config.parent / "roster.csv",
        *more,
    )


def test_it_knows_the_rest_of_the_week_and_its_cover_restores_the_target(three_off):
    cover = three_off.cover
    assert three_off.attainment == pytest.approx(truth(PHONES, 1, AGENTS, cover[:0], 12), abs=0.04)
    assert 0.79 < truth(PHONES, 1, AGENTS, cover, 12) < 0.85
    assert ((cover["end"] - cover["start"]) * cover["workers"]).sum() < timedelta(hours=3 * 16)
    assert three_off.attainment < three_off.week_attainment < three_off.week_attainment_with_cover
    intervals = three_off.intervals
    assert intervals["requests"].sum() == pytest.approx(three_off.requests)
    assert (intervals["start"][0], intervals["on_duty"][0]) == (WEDNESDAY, AGENTS - 3)


@pytest.mark.slow
def test_nothing_after_the_moment_reaches_it(config, three_off, tmp_path):
    calls = pd.read_csv(config.parent / "calls.csv", dtype=str)
    calls = calls[calls["opened_at"] < str(WEDNESDAY)].copy()
    calls.loc[calls["started_at"] >= str(WEDNESDAY), "started_at"] = None
    calls.loc[calls["resolved_at"] >= str(WEDNESDAY), ["resolved_at", "effort_minutes", "outcome"]] = None
    calls.to_csv(tmp_path / "calls.csv", index=False)
    cut = replanned(shutil.copy(config, tmp_path), AGENTS)
    assert (cut.attainment, cut.week_attainment) == (three_off.attainment, three_off.week_attainment)
    assert cut.cover.equals(three_off.cover)


def test_a_week_that_holds_gets_no_cover_and_an_absence_ends(sasoc, config):
    result = json.loads(
        asked(sasoc, config, "--absent", "late/agent=1", "--until", WEDNESDAY.date(), "--json").stdout
    )
    on_duty = {one["start"]: one["on_duty"] for one in result["intervals"]}
    afternoons = [on_duty[str(WEDNESDAY + timedelta(days=day, hours=5))] for day in (0, 1)]
    assert afternoons == [AGENTS - 1, AGENTS]
    assert result["cover"] == []
    assert result["attainment_with_cover"] == result["attainment"] > 0.8


@pytest.mark.parametrize(
    ("arguments", "start", "said"),
    [
        (["--absent", "early=4", "--absent", "early/agent=3"], WEDNESDAY, "only 2 people"),
        (["--absent", "night=1"], WEDNESDAY, "no shift"),
        (["--absent", "early"], WEDNESDAY, "SHIFT=N"),
        (["--until", "2020-01-01"], WEDNESDAY, "Give their last day"),
        ([], "Wednesday", "no date and time"),
        ([], WEDNESDAY + timedelta(days=5), "do not reach"),
        ([], WEDNESDAY + timedelta(days=70), "do not reach"),
    ],
)
def test_a_wrong_question_is_refused(sasoc, config, arguments, start, said):
    status, _, error = asked(sasoc, config, *arguments, start=start)
    assert status == 2
    assert said in error


@pytest.mark.usefixtures("shared_answers")
@pytest.mark.slow
def test_the_published_plan_is_the_default_and_stays_as_it_is(sasoc, tmp_path):
    config = write_desk(tmp_path, ["north"], end=AS_OF + timedelta(days=3))
    moment = f"{AS_OF + timedelta(days=2)} 12:00"
    assert "is not published" in sasoc("replan", config, "--system", "north", "--from", moment).stderr
    sasoc("run", config)
    stored = (tmp_path / "out" / "staffing.duckdb").read_bytes()

    status, printed, _ = sasoc("replan", config, "--system", "north", "--from", moment, "--absent", "early=2")

    assert status == 0
    assert "hours of overtime" in printed
    assert "under its published plan" in printed
    assert "the week so far is simulated" in printed
    assert (tmp_path / "out" / "staffing.duckdb").read_bytes() == stored

    moved = (tmp_path / "out").rename(tmp_path / "elsewhere")
    printed = sasoc("replan", config, "--system", "north", "--from", moment, "--output", moved).stdout
    assert "under its published plan" in printed


def test_open_tickets_take_their_toll(tmp_path):
    """The same arrivals twice: all done, or with two days of them still open."""
    shares = []
    for name, stopped in ("done", "2100"), ("open", str(AS_OF)):
        config = write_desk(
            tmp_path / name, ["north"], end=AS_OF + timedelta(days=2), bottom="calibrate = false"
        )
        log = pd.read_csv(config.parent / "log.csv", parse_dates=["opened_at"])
        ended = log["opened_at"] + pd.to_timedelta(np.ceil(log["effort_minutes"]), "m")
        log.assign(resolved_at=ended.where(log["opened_at"] < stopped)).to_csv(
            config.parent / "log.csv", index=False
        )
        config.write_text(
            config.read_text().replace("[search]", '[logs.columns]\nresolved_at = "resolved_at"\n[search]')
        )
        roster = pd.DataFrame({"shift": ["early", "late"], "skill": "senior", "workers": 3})
        result = api.replan(config, "north", f"{AS_OF + timedelta(days=2)} 07:00", staffing=roster)
        assert result.open_requests == (log["opened_at"] >= stopped).sum()
        shares.append(result.attainment)
    assert shares[0] > 0.95 > 0.6 > shares[1]


@pytest.mark.slow
def test_a_cover_that_lucky_futures_chose_is_made_larger(tmp_path):
    """On this seed, the first cover scores 79.9% against a target of 80%."""
    config, _ = write_phones(tmp_path, Phones(110, week_cv=0.1), 13, seed=3)
    result = replanned(config, 13)
    assert result.holds_with_cover
    assert 0.8 <= result.attainment_with_cover < 0.82
