"""The fit as a planner meets it: from a configuration and a log on disk."""

import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks import public_logs
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting import fit as fitting
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError, fit_system, history_of
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.wording import message

NO_BANK = public_logs.missing("technion_bank")
AS_OF = date(2026, 4, 13)
WEEKLY = 168 * 6
CONFIGURATION = """
timezone = "{zone}"
logs.paths = ["log.csv"]
[systems.desk]
priorities = ["P1", "P2"]
shifts = [{{ name = "all", days = "Mon-Sun", start = "00:00", end = "24:00" }}]
slas = [{{ priority = "P1", target = 0.9, within = "4h" }}]
"""


def steady(first, end=AS_OF, zone="Europe/Amsterdam"):
    """A request every ten real minutes, so that any error in the fitted volume is the fit's own."""
    times = pd.date_range(str(first), str(end), freq="10min", tz=zone, inclusive="left")
    turn = np.arange(len(times))
    customer, priority = np.where(turn % 3, "Acme", "Zeta"), np.where(turn % 2, "P2", "P1")
    opened = times.tz_convert("UTC").tz_localize(None).to_numpy("datetime64[s]").astype(str) + "Z"
    return pd.DataFrame(
        {"opened_at": opened, "customer": customer, "priority": priority, "effort_minutes": 20}
    )


@pytest.fixture
def read(tmp_path):
    def run(rows, settings="", as_of=AS_OF, zone="Europe/Amsterdam"):
        rows.to_csv(tmp_path / "log.csv", index=False)
        (tmp_path / "sasoc.toml").write_text(CONFIGURATION.format(zone=zone) + settings)
        config = load_config(tmp_path / "sasoc.toml")
        return config, "desk", read_requests(config, as_of), as_of

    return run


def messages(fit):
    return {d.kind: message(d) for d in fit.diagnostics}


@pytest.mark.parametrize("settings", ["", 'arrivals = "poisson"'])
@pytest.mark.parametrize(
    ("spans", "as_of"),
    [
        pytest.param(
            [("2026-01-05", "2026-01-28"), ("2026-02-18", "2026-03-09")], date(2026, 3, 9), id="hole"
        ),
        pytest.param([("2026-02-19 14:00", "2026-03-09")], date(2026, 3, 9), id="starts on a Thursday"),
        pytest.param([("2026-02-16", "2026-03-09")], date(2026, 3, 5), id="planned on a Thursday"),
        pytest.param([("2026-02-16", "2026-03-04 11:00")], date(2026, 3, 9), id="ends early"),
        pytest.param([("2026-03-23", "2026-04-06")], date(2026, 4, 6), id="clocks go forward"),
        pytest.param([("2025-10-20", "2025-11-03")], date(2025, 11, 3), id="clocks go back"),
    ],
)
def test_only_the_hours_really_watched_count(read, spans, as_of, settings):
    fit = fit_system(*read(pd.concat([steady(*span) for span in spans]), settings, as_of)).fit

    assert fit.demand.weekly_requests == pytest.approx(WEEKLY, rel=0.002)
    assert fit.demand.rates.sum(axis=(0, 1)) == pytest.approx(6, rel=0.1)  # the last hour is cut short
    assert fit.demand.week_start == date.fromordinal(as_of.toordinal() + -as_of.weekday() % 7)


@pytest.mark.parametrize(
    ("zone", "monday", "hours"),
    [
        ("Europe/Amsterdam", date(2026, 3, 23), 167),
        ("Europe/Amsterdam", date(2025, 10, 20), 169),
        ("Australia/Lord_Howe", date(2025, 9, 29), 167.5),
        ("America/Santiago", date(2025, 9, 1), 167),  # midnight itself is skipped
        ("Asia/Kolkata", date(2026, 3, 23), 168),
    ],
)
def test_a_week_has_the_hours_that_really_passed(read, zone, monday, hours):
    end = date.fromordinal(monday.toordinal() + 7)
    config, name, log, _ = read(steady(monday, f"{end} 03:00", zone), as_of=end, zone=zone)

    history = history_of(config, name, log, monday, end)

    assert history.exposure.sum() == hours
    assert history.counts() == pytest.approx(6 * history.exposure)


@pytest.mark.parametrize(("region", "left_out"), [("BY", True), ("HH", False)])
def test_holidays_go_by_country_and_region(read, region, left_out):
    settings = f'holidays = {{ country = "DE", region = "{region}" }}'
    fit = fit_system(*read(steady("2026-01-05", "2026-01-26"), settings, date(2026, 1, 26))).fit

    # Epiphany is a holiday in Bavaria and not in Hamburg.
    assert fit.weeks[0].observed_share == pytest.approx(6 / 7 if left_out else 1, abs=0.001)
    assert fit.requests == 3 * WEEKLY


def test_easter_monday_is_planned_from_christmas(read):
    rows = steady("2025-12-15", "2026-03-30")
    closed = rows["opened_at"].str[:10].isin(["2025-12-25", "2025-12-26", "2026-01-01"])
    rows = rows[~closed | (np.arange(len(rows)) % 4 == 0)]

    demand = fit_system(*read(rows, 'holidays = "NL"', date(2026, 4, 2))).fit.demand

    assert demand.rates.sum(axis=(0, 1))[::24] / 6 == pytest.approx([0.28, *[1] * 6], abs=0.05)


def test_an_excluded_storm_leaves_no_trace(read):
    rows = pd.concat([steady("2026-03-02"), *[steady("2026-03-10", "2026-03-11")] * 5]).assign(
        id=lambda t: range(len(t))
    )

    assert fit_system(*read(rows)).fit.lone_storm
    assert fit_system(*read(rows, "exclude_dates = [2026-03-10]")).fit.demand.day_cv == 0


def test_volume_factors_multiply_and_an_unknown_customer_is_warned_of(read):
    settings = 'volume_factor = 1.5\ncustomer_volume_factors = { "zeta" = 2, "Acne" = 3 }'
    fit = fit_system(*read(steady("2026-03-02"), settings)).fit

    assert fit.demand.rates.sum(axis=(1, 2)) / WEEKLY == pytest.approx([2 / 3 * 1.5, 1 / 3 * 3], rel=0.002)
    assert '"Acne" changes nothing' in messages(fit)["unused_volume_factors"]


def test_assumed_effort_for_a_priority_wins_over_the_general_one(read):
    settings = 'assumed_effort = [{ priority = "P2", mean = "1h" }, { mean = "30m" }]'
    fit = fit_system(*read(steady("2026-03-02").drop(columns="effort_minutes"), settings)).fit

    assert fit.demand.effort.mean_minutes.ravel() == pytest.approx([30, 60])
    assert fit.effort_assumed.all()


def test_without_effort_or_an_assumption_the_error_says_what_to_supply(read):
    with pytest.raises(InputError, match=r'sasoc.toml: system "desk": .*no effort.*assumed_effort = \['):
        fit_system(*read(steady("2026-03-02").drop(columns="effort_minutes")))


@pytest.mark.parametrize(
    ("span", "reason"),
    [
        (("2026-04-03", AS_OF), "Only 1.4 weeks"),
        (("2024-01-01", "2024-02-01"), "logs run from 2024-01-01 to 2024-01-31, so add newer exports"),
        (("2026-04-03", "2026-06-01"), "choose a later as-of date"),
        (
            ("2026-05-01", "2026-06-01"),
            "2026-05-01 to 2026-05-31, so choose an as-of date at least two weeks after",
        ),
    ],
)
def test_too_little_history_gives_the_reason_and_can_cross_processes(read, span, reason):
    with pytest.raises(TooLittleHistoryError) as caught:
        fit_system(*read(steady(*span)))

    assert reason in pickle.loads(pickle.dumps(caught.value)).reason


def test_an_unsound_fit_is_stopped(read, monkeypatch):
    arguments = read(steady("2026-03-02"))
    sound = fit_system(*arguments).fit
    monkeypatch.setattr(fitting, "fit_demand", lambda *_: replace(sound, demand=sound.demand.scaled(np.nan)))

    with pytest.raises(SasocError, match="arrival rates are unsound"):
        fit_system(*arguments)


@pytest.mark.slow
@pytest.mark.skipif(bool(NO_BANK), reason=str(NO_BANK))
def test_the_banks_calls_keep_their_count_and_their_mean_effort():
    config = public_logs.load("technion_bank")
    fit = fit_system(config, "bank", read_requests(config, config.as_of), config.as_of).fit

    assert fit.requests == 33_066
    assert 3600 * fit.demand.load().sum() / fit.demand.weekly_requests == pytest.approx(176.5, rel=0.02)
