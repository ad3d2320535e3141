"""What the planner knows, from the configuration to each answer. The desk has 40 requests a working day."""

import json
from datetime import timedelta

import pytest

import sasoc as api
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import message
from tiny_desk import AS_OF, query, write_desk

KEY = 'forecast = "forecast.csv"\n'


def state(folder, days):
    rows = "".join(f"{AS_OF + timedelta(days=day)},{cells}\n" for day, cells in days.items())
    (folder / "forecast.csv").write_text(f"date,requests,effort_minutes\n{rows}")


def desk(folder, days=None, keys="", **more):
    config = write_desk(folder, ["north"], bottom=keys + (KEY if days else ""), **more)
    if days:
        state(folder, days)
    return config


def fitted(path):
    config = load_config(path)
    return model_desk(config, "north", read_requests(config, AS_OF), AS_OF).fit


def daily(fit):
    return fit.demand.rates.sum(axis=(0, 1)).reshape(7, 24).sum(axis=1)


def finding(fit, kind):
    [one] = (one for one in fit.diagnostics if one.kind == kind)
    return one


def test_the_listed_dates_are_set_whatever_else_is_stated_and_the_others_are_kept(tmp_path):
    keys = f"volume_factor = 1.1\nknown_changes = [{{ start = {AS_OF}, factor = 1.2 }}]\n"
    expected = daily(fitted(desk(tmp_path, keys=keys)))
    fit = fitted(desk(tmp_path, {-3: "999,", 1: "90,", 4: "0,", 5: "12,", 8: "999,"}, keys))

    expected[[1, 4, 5]] = 90, 0, 12
    assert daily(fit) == pytest.approx(expected, abs=0.001)
    assert fit.demand.rates[..., 5 * 24 + 8 : 5 * 24 + 18].sum() == pytest.approx(12, abs=0.1)
    assert "102 requests of 2026-03-03, 2026-03-06 and 2026-03-07 are stated" in message(
        finding(fit, "stated_forecast")
    )
    assert "counts twice" in message(finding(fit, "volume_factor"))


def test_requests_that_a_change_adds_are_not_multiplied(tmp_path):
    plain = fitted(desk(tmp_path)).demand.weekly_requests
    keys = f"volume_factor = 2\nknown_changes = [{{ start = {AS_OF}, weekly_requests = 100 }}]\n"

    assert fitted(desk(tmp_path, keys=keys)).demand.weekly_requests == pytest.approx(2 * plain + 100)


def test_a_stated_effort_gives_the_week_its_work(tmp_path):
    fit = fitted(desk(tmp_path, dict.fromkeys(range(4), "40,20") | {4: "10,60"}))

    assert 60 * fit.demand.load().sum() == pytest.approx(160 * 20 + 10 * 60, rel=0.001)
    assert not finding(fit, "stated_effort").is_warning


@pytest.mark.parametrize(
    ("days", "kind"),
    [({0: "40,1800"}, "stated_effort"), ({0: "400,"}, "stated_forecast"), ({-7: "40,"}, "unused_forecast")],
)
def test_a_forecast_that_may_be_a_slip_is_a_warning(tmp_path, days, kind):
    assert finding(fitted(desk(tmp_path, days)), kind).is_warning


def test_a_week_too_large_to_simulate_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"9,000,1\d\d requests.*`forecast`"):
        fitted(desk(tmp_path, {1: "9000000,"}))


def test_the_outlook_has_the_stated_dates_of_every_week(tmp_path):
    plain, stated = (
        api.outlook(desk(tmp_path, days), weeks=4, forecast_only=True)["north"].weeks["requests"].to_numpy()
        for days in (None, {1: "140,"} | dict.fromkeys(range(14, 19), "60,"))
    )

    assert stated - plain == pytest.approx([100, 0, 300 - plain[2], 0], abs=6)


@pytest.mark.slow
def test_a_backtest_does_not_plan_with_dates_that_were_filled_in_since(tmp_path, sasoc):
    plain, stated = (
        json.loads(sasoc("backtest", desk(tmp_path, days), "--weeks", 1, "--json").stdout)["systems"]
        for days in (None, {-7: "200,"})
    )

    assert stated == plain


@pytest.mark.slow
def test_a_replan_follows_a_forecast_that_changed_after_the_plan(tmp_path, sasoc):
    config = desk(tmp_path, {3: "40,"}, end=AS_OF + timedelta(days=2))
    assert sasoc("run", config).status == 0

    def attainment():
        asked = sasoc("replan", config, "--system", "north", "--from", "2026-03-03 18:00", "--json")
        return json.loads(asked.stdout)["attainment"]

    before = attainment()
    state(tmp_path, {3: "200,"})
    assert attainment() < before - 0.2


@pytest.mark.slow
@pytest.mark.parametrize(("error", "closer"), [(1, "your"), (30, "SASOC's")])
def test_the_scorecard_says_whose_forecast_was_closer_as_it_stood_then(tmp_path, sasoc, error, closer):
    config = desk(tmp_path, {0: "0,"}, top="")
    days = [line[:10] for line in (tmp_path / "log.csv").read_text().splitlines()]
    real = {day: days.count(str(AS_OF + timedelta(days=day))) for day in range(-7, -2)}
    state(tmp_path, {day: f"{count + error}," for day, count in real.items()})
    sasoc("run", config, "--as-of", AS_OF - timedelta(weeks=1))
    state(tmp_path, {day: f"{count}," for day, count in real.items()})
    sasoc("run", config, "--as-of", AS_OF)

    [(said,)] = query(tmp_path / "out", "SELECT detail FROM latest_findings WHERE kind = 'scorecard'")
    assert f"On the 5 dates that you stated, {closer} forecast was closer" in said
    assert ("off by 1 request a day" if error == 1 else "and yours by 30.") in said
