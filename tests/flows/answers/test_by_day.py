"""A headcount for each day of a shift."""

import re

import pandas as pd
import pytest

import sasoc
from benchmarks.peers.centre import Centre
from sasoc_flows.inputs.configuration import current_staffing, load_config, service_system

QUICK = "[search]\niterations = 20\n"
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


def centre(folder, settings="", *, by_day=True, calls=6_000):
    config = Centre(calls).write(folder, weeks=5, settings=settings + QUICK)
    if by_day:
        config.write_text(config.read_text().replace('days = "Mon-Fri"', 'by_day = true, days = "Mon-Fri"'))
    return config


def staffing(*rows):
    return pd.DataFrame(rows, columns=["shift", "day", "workers"]).assign(skill="agent")


@pytest.fixture(scope="module")
def desk(tmp_path_factory):
    return sasoc.fit(centre(tmp_path_factory.mktemp("centre"), calls=1_000), "centre")


def test_a_row_without_a_day_holds_for_each_day(desk):
    whole = desk.evaluate(staffing(("early", None, 3), ("late", None, 2)))
    days = desk.evaluate(staffing(*[("early", day, 3) for day in WEEKDAYS], ("late", "", 2)))

    assert (whole.attainment, whole.cost, whole.workers) == (days.attainment, 5, 5)


def test_a_day_costs_its_own_hours_and_the_fullest_counts_as_the_places(desk):
    score = desk.evaluate(staffing(("early", "monday", 4), ("early", "Tue", 1), ("saturday", None, 2)))

    assert list(score.days["paid_hours"]) == [32, 8, 0, 0, 0, 16, 0]
    assert (score.workers, score.cost) == (6, pytest.approx(56 / 40))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("early", "Sun", 1), "does not work on Sun"),
        (("saturday", "Sat", 1), "one headcount for the week"),
        (("early", "someday", 1), "someday"),
    ],
)
def test_a_day_that_cannot_be_staffed_is_refused(desk, row, cause):
    with pytest.raises(sasoc.InputError, match=cause):
        desk.evaluate(staffing(row))


def test_a_row_may_name_several_days(desk):
    score = desk.evaluate(staffing(("early", "Mon, Fri", 3), ("early", "Tue\N{EN DASH}Thursday", 1)))

    assert list(score.days["paid_hours"]) == [24, 8, 8, 8, 24, 0, 0]


@pytest.mark.parametrize(("days", "cause"), [(("Mon", "Mon-Tue"), "same day"), (("", ""), "without a day")])
def test_a_day_that_is_staffed_twice_is_refused(desk, days, cause):
    with pytest.raises(sasoc.InputError, match=f"line 2: line 1 .*{cause}"):
        desk.evaluate(staffing(*[("early", day, 3) for day in days]))


def test_todays_people_and_limits_may_name_a_day(tmp_path):
    settings = """current = { early = { agent = 3 }, "early Mon" = { agent = 5 } }
limits = [{ shift = "late", max = 4 }, { shift = "late Fri", max = 2 }]
"""
    config = load_config(centre(tmp_path, settings, calls=300))

    assert current_staffing(config, "centre")[:6, 0].tolist() == [5, 3, 3, 3, 3, 0]
    assert service_system(config, "centre", config.as_of).bounds()[1][10:15, 0].tolist() == [4, 4, 4, 4, 2]


@pytest.mark.slow
def test_a_heavy_monday_gets_its_own_people_for_less(tmp_path):
    weekly = sasoc.plan(centre(tmp_path, "max_cut = false\n", by_day=False))["centre"]
    config = centre(tmp_path, "max_cut = false\n")
    daily = sasoc.plan(config)["centre"]

    assert weekly.staffing["day"].isna().all()
    assert any("by_day = true" in remark for remark in weekly.remarks)
    assert daily.status == "ok"
    assert daily.cost < 0.9 * weekly.cost
    people = daily.staffing.groupby("day")["workers"].sum()
    assert people["Mon"] > 1.25 * people["Fri"]


@pytest.mark.slow
def test_an_absence_from_a_shift_is_one_from_each_of_its_days(tmp_path):
    config = centre(tmp_path, calls=300)
    people = staffing(("early", None, 3), ("late", None, 2), ("saturday", None, 1))
    start = f"{load_config(config).as_of} 00:00"
    rest = sasoc.replan(config, "centre", start=start, staffing=people, absent=["early=1", "early Tue=1"])

    at_nine = rest.intervals[pd.to_datetime(rest.intervals["start"]).dt.strftime("%H:%M") == "09:00"]
    assert at_nine["on_duty"][:5].round().tolist() == [2, 1, 2, 2, 2]


@pytest.mark.slow
def test_designed_shifts_go_by_day_and_cost_the_same_once_they_are_pasted(tmp_path):
    rules = """max_cut = false
shift_rules = { max_shifts = 4, days_in_a_row = [1, 5], start_every = "2h" }
"""
    config = centre(tmp_path, rules, calls=3_000)
    config.write_text(config.read_text().replace('"08:00"', '"02:00"'))  # nobody calls so early
    design = sasoc.design(config, "centre")

    assert not design.keep_current
    people = design.staffing.groupby("day")["workers"].sum()
    assert people["Mon"] > 1.2 * people["Fri"]
    pasted = re.sub(r"(?ms)^shifts = \[.*?^\]", design.toml, config.read_text())
    assert pasted != config.read_text()
    config.write_text(pasted)
    assert sasoc.evaluate(config, "centre", design.staffing).cost == pytest.approx(design.cost)
