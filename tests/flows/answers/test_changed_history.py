"""Exports that are cut short, doubled or in another unit, and ordinary ones that only grow or roll."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from sasoc_flows.answers.changed_history import ChangedHistoryError
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.log_concerns import vetted_desk
from sasoc_flows.answers.options import resolve_options
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.fit import TooLittleHistoryError
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.history import SeenHistory

WEEK = timedelta(weeks=1)
THURSDAY = date(2026, 3, 5)
CONFIGURATION = """
[logs]
paths = ["log.csv"]
[systems.desk]
shifts = [{ name = "day", days = "Mon-Fri", start = "08:00", end = "18:00" }]
slas = [{ target = 0.8, within = "4h" }]
"""


@pytest.fixture(scope="module")
def requests():
    """100 a week around THURSDAY, in weeks that differ by a tenth. The last customer's take longest."""
    random = np.random.default_rng(3)
    days = pd.bdate_range(THURSDAY - 12 * WEEK, THURSDAY + 12 * WEEK)
    days = days.repeat(
        random.poisson(20 * random.gamma(100, 0.01, len(days) // 5 + 1).repeat(5)[: len(days)])
    )
    opened = days + pd.to_timedelta(random.integers(8 * 3600, 18 * 3600, len(days)), unit="s")
    customers = random.choice(["Acme", "Globex", "Zenith"], len(days), p=[0.6, 0.35, 0.05])
    effort = np.where(customers == "Zenith", 90, 30) * random.lognormal(0, 0.3, len(days))
    return pd.DataFrame({"opened_at": opened, "customer": customers, "effort_minutes": effort.round(1)})


@pytest.fixture
def vet(tmp_path):
    """Returns what a plan on these rows would leave for the next one, and the concerns about them."""
    (tmp_path / "sasoc.toml").write_text(CONFIGURATION)
    config = load_config(tmp_path / "sasoc.toml")

    def run(rows, as_of, seen=None, **choices):
        rows.to_csv(tmp_path / "log.csv", index_label="id")
        options = resolve_options(config, Choices(as_of=as_of, **choices))
        desk, concerns = vetted_desk(options, "desk", read_requests(config, as_of), seen)
        demand = desk.fit.demand
        figures = demand.weekly_requests, demand.load().sum(), demand.mean_effort_minutes
        return SeenHistory(as_of, desk.fit.weeks, *figures), concerns

    return run


def between(requests, first, end):
    return requests[requests["opened_at"].between(str(first), str(end))]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("column", "ascending"), [("customer", True), ("opened_at", True), ("opened_at", False)]
)
def test_no_cut_lowers_the_demand_by_a_tenth_unnoticed(requests, vet, column, ascending):
    last_plan, _ = vet(between(requests, THURSDAY - 12 * WEEK, THURSDAY - WEEK), THURSDAY - WEEK)
    export = between(requests, THURSDAY - 12 * WEEK, THURSDAY).sort_values(column, ascending=ascending)
    whole, concerns = vet(export, THURSDAY, last_plan)
    assert not concerns
    refused = 0
    for share in np.linspace(0.04, 0.98, 20):
        try:
            cut, concerns = vet(export[: int(share * len(export))], THURSDAY, last_plan)
        except (ChangedHistoryError, TooLittleHistoryError):
            refused += 1
            continue
        kept = min(cut.weekly_requests / whole.weekly_requests, cut.work_hours / whole.work_hours)
        assert concerns or kept > 0.9, share
    assert refused >= 8


@pytest.mark.slow
@pytest.mark.parametrize("export", ["growing", "60 days", "this month and the last"])
def test_twelve_ordinary_weeks_raise_no_alarm(requests, vet, export):
    seen = None
    for week in range(12):
        as_of = THURSDAY + week * WEEK
        first = {
            "growing": THURSDAY - 12 * WEEK,
            "60 days": as_of - timedelta(days=60),
            "this month and the last": (as_of.replace(day=1) - timedelta(days=1)).replace(day=1),
        }[export]
        # A few requests are later cancelled, or moved to another team.
        rows = between(requests, first, as_of).sample(frac=0.995, random_state=week)
        seen, concerns = vet(rows, as_of, seen)
        assert not concerns, as_of


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_requests_and_effort_that_come_late_raise_no_alarm(requests, vet, seed):
    random = np.random.default_rng(seed)
    days_late = random.exponential(6, len(requests)) * (random.random(len(requests)) < 0.3)
    logged = requests["opened_at"] + pd.to_timedelta(days_late, unit="D")
    # Long efforts are booked over more days.
    days_of_work = random.exponential(requests["effort_minutes"] / 10)
    seen = None
    for week in range(12):
        as_of = THURSDAY + week * WEEK
        booked = ((pd.Timestamp(as_of) - logged) / pd.Timedelta(days=1) / days_of_work).clip(upper=1)
        rows = requests.assign(effort_minutes=(requests["effort_minutes"] * booked).where(booked > 0.3))
        seen, concerns = vet(rows[logged < str(as_of)], as_of, seen)
        assert not concerns, as_of


def under_new_ids(rows, since):
    again = rows[rows["opened_at"] >= str(since)]
    return pd.concat([rows, again.set_axis(again.index + 10**6)])


def with_effort_times(rows, factor, since=date.min):
    is_changed = rows["opened_at"].dt.date >= since
    return rows.assign(effort_minutes=rows["effort_minutes"] * np.where(is_changed, factor, 1))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda rows: under_new_ids(rows, THURSDAY - 12 * WEEK), r"grown by .* \(100%\)"),
        (lambda rows: under_new_ids(rows, THURSDAY - 5 * WEEK), "has grown"),
        (lambda rows: with_effort_times(rows, 1 / 60), r"now 3\d s .* saw 3\d min"),
        (lambda rows: with_effort_times(rows, 1 / 60, THURSDAY - 3 * WEEK), "effort of past requests"),
        (lambda rows: with_effort_times(rows, np.nan, THURSDAY - 5 * WEEK), "now records none"),
        (lambda rows: with_effort_times(rows, 2), r"now 6\d min .* saw 3\d min"),
    ],
)
def test_a_past_that_has_grown_or_has_other_efforts_is_refused_until_accepted(requests, vet, spoil, said):
    seen, _ = vet(between(requests, THURSDAY - 12 * WEEK, THURSDAY - WEEK), THURSDAY - WEEK)
    export = spoil(between(requests, THURSDAY - 12 * WEEK, THURSDAY))
    with pytest.raises(ChangedHistoryError, match=said):
        vet(export, THURSDAY, seen)
    accepted, concerns = vet(export, THURSDAY, seen, accept_history=True)
    assert not concerns
    assert not vet(export, THURSDAY, accepted)[1]


def test_a_gap_that_is_filled_and_one_huge_effort_are_no_fault(requests, vet):
    rows = between(requests, THURSDAY - 6 * WEEK, THURSDAY).copy()
    gap = between(rows, THURSDAY - 4 * WEEK, THURSDAY - 2 * WEEK)
    seen, _ = vet(rows.drop(gap.index), THURSDAY)
    rows.loc[rows.index[120], "effort_minutes"] = 6_000
    assert not vet(rows, THURSDAY, seen)[1]


@pytest.mark.parametrize("factor", [1 / 60, 8])
def test_another_unit_shows_against_a_plan_that_stored_no_effort_by_week(requests, vet, factor):
    rows = between(requests, THURSDAY - 6 * WEEK, THURSDAY)
    seen, _ = vet(rows, THURSDAY - WEEK)
    weeks = tuple(replace(week, recorded_efforts=0, typical_effort_minutes=None) for week in seen.weeks)
    seen = replace(seen, weeks=weeks)
    assert not vet(rows, THURSDAY, seen)[1]
    with pytest.raises(ChangedHistoryError, match="effort of past requests"):
        vet(with_effort_times(rows, factor), THURSDAY, seen)


def test_an_export_that_has_rolled_past_every_week_of_the_last_plan_is_no_fault(requests, vet):
    seen, _ = vet(between(requests, THURSDAY - 6 * WEEK, THURSDAY), THURSDAY)
    later = THURSDAY + 10 * WEEK
    assert not vet(between(requests, later - 6 * WEEK, later), later, seen)[1]


def test_without_an_earlier_plan_a_cut_in_time_shows_as_a_stale_log(requests, vet):
    _, concerns = vet(between(requests, THURSDAY - 12 * WEEK, THURSDAY - 2 * WEEK), THURSDAY)
    assert [concern.kind for concern in concerns] == ["stale_log"]
