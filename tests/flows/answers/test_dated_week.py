"""The week's own holidays and backlog, against a simulator that shares no code with ours."""

import re
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

import sasoc
from benchmarks.peers.office import Office
from sasoc_flows.answers.evaluate import fit_desk
from sasoc_flows.answers.options import Choices, resolve_options
from sasoc_flows.answers.promise import score_last_week
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests
from sasoc_flows.store.desks import from_json, to_json
from sasoc_flows.store.history import PlannedWeek

QUICK = "[search]\niterations = 20\n"
ORDINARY = Office(date(2026, 6, 22), workers=10, daily_tickets=128)
HOLIDAY = replace(ORDINARY, monday=date(2026, 5, 25), on_a_holiday=0.9, within=120)
BEHIND = replace(ORDINARY, outages=frozenset({date(2026, 6, 17), date(2026, 6, 18), date(2026, 6, 19)}))


def fitted(config):
    return fit_desk(resolve_options(load_config(config), Choices()))[0]


def foreseen_holiday(folder):
    """With the true forecast, since a few more requests would cost this week many points."""
    days = [f"2026-05-{25 + day},{128 if day else 115}" for day in range(5)]
    (folder / "forecast.csv").write_text("\n".join(["date,requests", *days]))
    return HOLIDAY.write(folder, settings='forecast = "forecast.csv"\n')


def edited(config, change):
    log = pd.read_csv(config.parent / "log.csv")
    change(log).to_csv(config.parent / "log.csv", index=False)
    return config


@pytest.mark.slow
def test_the_work_of_a_holiday_is_late_as_it_really_would_be(tmp_path):
    score = sasoc.evaluate(foreseen_holiday(tmp_path), "desk", tmp_path / "staffing.csv")

    assert score.attainment == pytest.approx(HOLIDAY.on_time(seed=0, weeks=40), abs=0.08)
    assert score.ordinary_attainment > score.attainment + 0.3
    assert list(score.days["paid_hours"][:2]) == [0, 80]
    assert np.average(score.days["attainment"][:5], weights=score.days["requests"][:5]) == pytest.approx(
        score.attainment, abs=0.01
    )


@pytest.mark.slow
def test_a_holiday_takes_nobody_from_the_other_days(tmp_path):
    workers = []
    for desk in ORDINARY, replace(ORDINARY, monday=HOLIDAY.monday, on_a_holiday=0.02):
        workers.append(sasoc.plan(desk.write(tmp_path, settings="max_cut = false\n" + QUICK))["desk"].workers)
    assert workers == [10, 10]  # 64 hours of work a day, within the cap on occupancy


@pytest.mark.slow
@pytest.mark.parametrize(("stated", "monday"), [("", 0), ("closed_on_holidays = false\n", 1)])
def test_who_works_on_a_holiday_is_as_stated_or_as_before(tmp_path, stated, monday):
    desk = fitted(HOLIDAY.write(tmp_path, settings=stated))

    assert desk.dates.attendance == (monday, 1, 1, 1, 1, 1, 1)
    assert from_json(to_json(desk)).dates == desk.dates


def test_a_skeleton_crew_on_past_holidays_is_expected_again(tmp_path):
    def with_three_at_work(log):
        on_holiday = log["opened_at"].str[:10].isin(["2026-04-03", "2026-04-06", "2026-05-04"])
        log.loc[on_holiday, ["started_at", "resolved_at"]] = log["opened_at"][on_holiday]
        log.loc[on_holiday, "agent"] = [f"agent {row % 3}" for row in range(on_holiday.sum())]
        return log

    assert fitted(edited(HOLIDAY.write(tmp_path), with_three_at_work)).dates.attendance[0] == 0.3


@pytest.mark.slow
def test_a_backlog_that_breaks_the_targets_takes_extra_hours_and_no_hires(tmp_path):
    settings = "current = { day = { agent = 10 } }\ncalibrate = false\nmax_cut = false\n" + QUICK
    plan = sasoc.plan(BEHIND.write(tmp_path, settings=settings))["desk"]

    assert plan.workers == 10
    assert plan.attainment == pytest.approx(BEHIND.on_time(seed=0, weeks=10), abs=0.03)
    # Half an hour for each open ticket, less the 80 hours that ten people can spare in a week.
    waiting = pd.read_csv(tmp_path / "log.csv")["resolved_at"].isna().sum()
    [hours] = re.findall(
        r"(\d+) extra hours, which are not hires, would clear it by 28 Jun", str(plan.attention)
    )
    assert int(hours) == pytest.approx(waiting / 2 - 80, rel=0.15)


@pytest.mark.slow
def test_tickets_that_were_passed_over_hold_no_new_one_up(tmp_path):
    def with_a_tenth_left_open(log):
        log.loc[log.index % 10 == 0, ["resolved_at", "effort_minutes"]] = None
        return log

    config = edited(ORDINARY.write(tmp_path, settings="calibrate = false\n"), with_a_tenth_left_open)

    assert sum(one.requests for one in fitted(config).dates.queued) < 30
    assert sasoc.evaluate(config, "desk", tmp_path / "staffing.csv").attainment > 0.95


@pytest.mark.slow
def test_no_cover_is_asked_for_on_a_day_that_is_shut(tmp_path):
    config = foreseen_holiday(tmp_path)
    rest = sasoc.replan(config, "desk", start="2026-05-25 00:00", staffing=tmp_path / "staffing.csv")

    assert rest.attainment == pytest.approx(HOLIDAY.on_time(seed=0, weeks=40), abs=0.1)
    assert rest.attainment_with_cover >= 0.89
    assert pd.to_datetime(rest.cover["start"]).min() >= pd.Timestamp("2026-05-26")


@pytest.mark.slow
@pytest.mark.parametrize(
    "cause", [{"events": {date(2026, 6, 19): 2.0}}, {"outages": frozenset({date(2026, 6, 17)})}]
)
def test_what_caused_a_backlog_is_not_expected_to_go_on(tmp_path, cause):
    office = replace(ORDINARY, workers=20, daily_tickets=256, within=120, **cause)
    config = office.write(tmp_path)
    desk = fitted(config)

    mean_surge = 256 * len(office.events) / 12  # over the log's weeks
    assert desk.demand.weekly_requests == pytest.approx(5 * 256 + mean_surge, rel=0.03)
    assert desk.system.behaviour.overhead_minutes < 0.4  # there is none
    score = sasoc.evaluate(config, "desk", tmp_path / "staffing.csv")
    assert score.attainment == pytest.approx(office.on_time(seed=0, weeks=40), abs=0.08)


@pytest.mark.slow
def test_outages_that_recur_slow_the_fitted_desk(tmp_path):
    wednesdays = frozenset(date(2026, 6, 17) - timedelta(weeks=weeks) for weeks in (0, 2))
    office = replace(ORDINARY, workers=20, daily_tickets=256, outages=wednesdays)

    assert fitted(office.write(tmp_path)).system.behaviour.overhead_minutes > 1


def with_other_efforts(office):
    """The share on time of the tickets that came in the planned week, each with some older one's effort."""
    tickets, first, shares = office.past(0, weeks_later=1), len(office.past(0)), []
    for seed in range(30):
        efforts = np.random.default_rng(seed).choice(tickets["effort_minutes"][:first], len(tickets) - first)
        tickets.loc[first:, "effort_minutes"] = efforts
        served = office.served(tickets)[first:]
        shares.append((served["end"] - served["come"] <= office.within).mean())
    return np.mean(shares)


@pytest.mark.slow
@pytest.mark.parametrize(
    "office",
    [
        replace(HOLIDAY, on_a_holiday=0.5, events={date(2026, 5, 27): 2.0}),
        replace(ORDINARY, events={date(2026, 6, 19): 2.0, date(2026, 6, 24): 2.2}),
    ],
    ids=["holiday", "backlog"],
)
def test_an_unforeseen_day_in_such_a_week_is_put_down_to_the_volume(tmp_path, office):
    config = office.write(tmp_path)
    desk, promise = fitted(config), sasoc.evaluate(config, "desk", tmp_path / "staffing.csv")
    planned = PlannedWeek(
        office.monday,
        {("day", "agent"): office.workers},
        {},
        tuple(desk.demand.rates.sum(axis=(0, 1))),
        promise.attainment,
        desk=desk,
        ordinary_attainment=promise.ordinary_attainment,
    )
    config = load_config(office.write(tmp_path, weeks_later=1))
    log = read_requests(config, config.as_of)

    _, card = score_last_week(
        config, model_desk(config, "desk", log, config.as_of), log, config.as_of, planned
    )

    assert card.parts["volume"] < -0.1
    assert card.promised + card.parts["volume"] == pytest.approx(with_other_efforts(office), abs=0.06)
    assert (card.parts["people"], card.parts["model"]) == pytest.approx((0, 0), abs=0.05)
