from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from desk_logs import as_tickets, steady
from sasoc_flows.inputs.draft.days_off import choose_holidays
from sasoc_flows.inputs.fitting.fit import fit_system
from ticket_exports import draft, plain, tickets

DAYS = pd.date_range("2026-01-05", "2026-07-12")


def daily(*quiet):
    counts = pd.Series(np.random.default_rng(0).poisson(np.where(DAYS.day_of_week < 5, 80, 2)), DAYS, float)
    counts[pd.to_datetime([f"2026-{day}" for day in quiet])] = 3
    return counts


@pytest.mark.parametrize(
    ("zone", "quiet", "place"),
    [
        ("Europe/Amsterdam", [], {"country": "NL"}),
        ("Europe/London", ["04-03", "04-06", "05-04", "05-25"], {"country": "GB", "region": "ENG"}),
        ("UTC", ["02-11", "02-23", "03-20", "04-29", "05-04", "05-05", "05-06"], {"country": "JP"}),
        ("Europe/Paris", ["02-11", "02-23", "03-20", "04-29", "05-04", "05-05", "05-06"], {"country": "JP"}),
    ],
)
def test_the_zone_or_the_quiet_days_give_the_place(zone, quiet, place):
    assert choose_holidays(daily(*quiet), zone).place == place


def test_days_that_many_countries_keep_give_candidates_only():
    choice = choose_holidays(daily("04-03", "04-06", "05-01"), "UTC")
    assert not choice.place
    assert "candidates" in choice.reason


@pytest.mark.parametrize("quiet", [[], ["01-21", "03-11", "06-09"]])
def test_outages_point_to_no_country(quiet):
    assert choose_holidays(daily(*quiet), "UTC") is None


def test_a_quiet_holiday_stops_the_clock_too(tmp_path):
    before = tickets(400)
    after = [t._replace(opened=t.opened + pd.Timedelta(weeks=4)) for t in before]
    working = [t for t in before + after if f"{t.opened:%m-%d}" not in ("04-06", "04-27")]
    config = draft(tmp_path, plain(working), timezone="Europe/Amsterdam").config
    assert config.systems["desk"].holidays.country == config.calendars["open"].holidays.country == "NL"


@pytest.mark.parametrize("is_quiet", [True, False])
def test_a_lull_at_christmas_is_no_fall_in_demand(tmp_path, is_quiet):
    requests = steady(10, 400, until=datetime(2027, 1, 2))
    kept = [r for r in requests if not is_quiet or r.opened < datetime(2026, 12, 21) or r.number % 5 < 2]
    drafted = draft(tmp_path, as_tickets(kept), timezone="UTC", today=datetime(2027, 1, 2).date())
    fit = fit_system(drafted.config, "desk", drafted.log, drafted.as_of).fit
    assert fit.demand.weekly_requests == pytest.approx(400, rel=0.1)
    assert bool(drafted.config.systems["desk"].exclude_dates) == is_quiet
