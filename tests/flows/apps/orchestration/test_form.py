from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from prefect.exceptions import ParameterTypeError

from sasoc_flows.allocate import allocate
from sasoc_flows.apps.orchestration.failures import understood_call
from sasoc_flows.design import design
from sasoc_flows.errors import InputError
from sasoc_flows.outlook import outlook
from sasoc_flows.replan import replan
from sasoc_flows.weekly import weekly

JULY_13 = date(2026, 7, 13)


def as_of(value):
    return understood_call(weekly.fn, "sasoc.toml", value).arguments["as_of"]


@pytest.mark.parametrize(
    "value",
    [
        JULY_13,
        datetime(2026, 7, 13),
        *["2026-07-13", "2026-07-13T00:00:00Z", " 2026/7/13\n", "20260713"],
        *["13/07/2026", "7/13/2026", "13.7.2026", "13 July 2026", "Jul 13, 2026"],
    ],
)
def test_a_date_that_can_mean_one_day_is_understood(value):
    assert as_of(value) == JULY_13


def test_no_date_leaves_the_choice_to_the_run():
    assert [as_of(value) for value in (None, "", " ")] == [None] * 3


@pytest.mark.parametrize(
    ("value", "said"),
    [
        ("2026-02-30", "no date of the calendar"),
        ("2026-13-07", "no date of the calendar"),
        ("13/07/26", "year-month-day"),
        ("next week", "year-month-day"),
        ("06/07/2026", "7 June 2026 or 6 July 2026. Write 2026-06-07 or 2026-07-06."),
        ("2026-07-13 09:30", "exact date"),
    ],
)
def test_any_other_date_is_refused(value, said):
    with pytest.raises(InputError, match=said):
        as_of(value)


@settings(derandomize=True, deadline=None, database=None)
@given(st.dates(date(1980, 1, 1), date(2100, 12, 31)), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_a_typed_date_is_never_taken_for_another(day, spelling):
    if day.day > 12 or day.day == day.month:
        assert as_of(day.strftime(spelling)) == day
    else:
        with pytest.raises(InputError, match=str(day)):
            as_of(day.strftime(spelling))


@pytest.mark.parametrize("flow", [weekly, allocate, replan, design, outlook])
def test_each_field_is_explained_and_none_is_a_calendar(flow):
    fields = flow.parameters.model_dump_for_openapi()["properties"]
    assert all(field["description"] and "`" not in field["description"] for field in fields.values())
    assert "'format'" not in str(fields)  # the UI's calendar drops what it cannot read


@pytest.mark.parametrize(
    ("flow", "wrong", "said"),
    [
        (weekly, {"systems": "north"}, "systems cannot be 'north'"),
        (weekly, {"policy": "fifo"}, "'prio-pull' or 'edf'"),
        (allocate, {"workers": 2.5}, "workers cannot be 2.5"),
        (replan, {"system": "north", "until": "2026-02-30"}, "until cannot be '2026-02-30'"),
        (design, {}, "missing a required argument: 'system'"),
        (outlook, {"weeks": 53}, "less than or equal to 52"),
    ],
)
def test_a_wrong_value_is_named_in_one_line(flow, wrong, said):
    with pytest.raises(ParameterTypeError, match=said) as caught:
        flow.fn("sasoc.toml", **wrong)
    assert "\n" not in str(caught.value)
