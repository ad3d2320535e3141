from dataclasses import fields
from datetime import date
from pathlib import Path

import pytest

from sasoc_engine.model.system import Limit, Window
from sasoc_engine.search.settings import SearchSettings
from sasoc_flows.errors import InputError
from sasoc_flows.inputs import configuration
from sasoc_schemas.config.root import SearchConfig

MONDAY = date(2026, 12, 21)
CONFIG = configuration.parse_config(
    """
timezone = "Europe/Amsterdam"
logs.paths = "log.csv"
search = { algorithm = "sasoc-g", iterations = 20 }

[defaults]
skills = ["low", "high"]
skill_cost = { HIGH = 1.5 }
policy = "edf"
shifts = [
  { name = "night", days = "Sat-Sun", start = "22:00", end = "06:00", cost = 1.25 },
  { name = "long", days = ["Mon", "Wednesday"], start = "00:00", end = "24:00" },
]
slas = [{ target = 0.9, within = "2d" }]

[systems.unix]

[systems.desk]
policy = "prio-pull"
slas = [{ target = 0.9, within = "16h", clock = "US", measure = "response" }]
limits = [{ shift = "Night", skill = "high", min = 1, max = 3 }]
current = { long = { High = 2 } }
holidays = "Netherlands"
exclude_dates = [2026-12-31, 2027-06-01]

[calendars.us]
timezone = "America/New_York"
holidays = { country = "US" }
hours = [{ days = "Fri", start = "09:00", end = "13:00" }, { days = "Fri", start = "17:00", end = "01:00" }]
""",
    Path("sasoc.toml"),
)


def test_shifts_become_windows_and_costs():
    system = configuration.service_system(CONFIG, "unix", MONDAY)
    assert system.shifts[0].windows == (Window(5 * 1440 + 1320, 480), Window(6 * 1440 + 1320, 480))
    assert system.cell_costs().ravel().tolist() == pytest.approx([0.5, 0.75, 1.2, 1.8])
    assert (system.slas[0].priority, system.slas[0].within_minutes, system.slas[0].clock) == (
        "all",
        2880,
        None,
    )


def test_a_systems_own_key_wins_over_the_default():
    unix, desk = (configuration.service_system(CONFIG, name, MONDAY) for name in ("unix", "desk"))
    assert (unix.policy, desk.policy) == ("edf", "prio-pull")
    assert (unix.limits, desk.limits) == ((), (Limit("night", "high", 1, 3),))


def test_a_calendar_has_its_own_zone_and_holidays():
    clock = configuration.service_system(CONFIG, "desk", MONDAY).slas[0].clock
    assert clock.timezone == "America/New_York"
    assert clock.windows == (Window(4 * 1440 + 540, 240), Window(4 * 1440 + 1020, 480))
    assert {date(2026, 12, 25), date(2027, 7, 4)} <= clock.holidays
    assert date(2026, 12, 26) not in clock.holidays


def test_holidays_and_excluded_dates_within_a_period():
    days = configuration.holiday_dates(CONFIG, "desk", MONDAY, date(2027, 1, 1))
    assert sorted(days) == [date(2026, 12, 25), date(2026, 12, 26), date(2026, 12, 31), date(2027, 1, 1)]


def test_current_staffing():
    assert configuration.current_staffing(CONFIG, "desk").tolist() == [[0, 0], [0, 2]]
    assert configuration.current_staffing(CONFIG, "unix") is None


def test_every_search_setting_is_a_key():
    assert set(SearchConfig.model_fields) == {field.name for field in fields(SearchSettings)}
    assert configuration.search_settings(CONFIG) == SearchSettings(algorithm="sasoc-g", iterations=20)


def test_an_unknown_system_lists_the_known():
    with pytest.raises(InputError, match='no system "nix"; choose from "unix", "desk"'):
        configuration.service_system(CONFIG, "nix", MONDAY)


def test_the_planned_week_starts_on_or_after_the_as_of_date():
    assert configuration.planned_monday(MONDAY) == MONDAY
    assert configuration.planned_monday(date(2026, 12, 22)) == date(2026, 12, 28)
    pinned = CONFIG.model_copy(update={"as_of": MONDAY})
    assert configuration.resolve_as_of(pinned, None) == MONDAY
    assert configuration.resolve_as_of(pinned, date(2020, 1, 1)) == date(2020, 1, 1)
