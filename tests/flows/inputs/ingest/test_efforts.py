from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column
from sasoc_flows.inputs.ingest.values.efforts import read_efforts
from sasoc_schemas.config import LogsConfig

EUROPEAN = str.maketrans(",.", ".,")
SPELLINGS = {
    "minutes": lambda s: str(s / 60),
    "decimal comma": lambda s: f"{s / 60:.6f}".replace(".", ","),
    "thousands commas": lambda s: f"{s / 60:,.6f}",
    "thousands points": lambda s: f"{s / 60:,.6f}".translate(EUROPEAN),
    "thousands spaces": lambda s: f"{s / 60:,.6f}".replace(",", "\u00a0").replace(".", ","),
    "exponent": lambda s: f"{s / 60:.8E}",
    "clock": lambda s: f"{s // 3600:02}:{s // 60 % 60:02}:{s % 60:02}",
    "clock with days": lambda s: str(timedelta(seconds=s)),
    "short units": lambda s: f"{s // 3600}h{s // 60 % 60}m{s % 60}s",
    "working days": lambda s: f"{s // 144_000}w {s // 28_800 % 5}d {s // 3600 % 8}h {s % 3600}s",
    "words": lambda s: f"{s // 3600} Hours {s // 60 % 60} Minutes {s % 60} Seconds",
    "Portuguese": lambda s: f"{s // 3600} horas {s // 60 % 60} minutos {s % 60} segundos",
    "decimal hours": lambda s: f"{s / 3600:.8f} hrs",
    "ISO": lambda s: f"PT{s // 3600}H{s // 60 % 60}M{s % 60}S",
    "since 1970": lambda s: str(datetime(1970, 1, 1) + timedelta(seconds=s)),
}


def minutes(texts, heading="effort", point_is_decimal=False, **keys):
    column = Column.of(texts)
    logs = LogsConfig(paths="log.csv", **keys)
    return read_efforts(column, heading, logs, point_is_decimal=point_is_decimal).tolist()


@pytest.mark.parametrize("spelling", SPELLINGS)
@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.integers(1, 500_000))
def test_lengths_round_trip(spelling, seconds):
    assert minutes([SPELLINGS[spelling](seconds)], hours_per_day=8) == pytest.approx([seconds / 60], abs=1e-5)


def test_the_unit_of_bare_numbers_is_the_settings_or_the_headings():
    assert minutes(["12.5", "30m"], effort_unit="hours") == [750, 30]
    assert minutes(["90"], "handleSecs") == minutes(["0.025"], "Effort (h)") == [1.5]
    assert minutes(["90"], "Time Spent") == [90]


def test_blank_and_zero_are_no_observation_and_nonsense_is_unreadable():
    assert np.isnan(minutes(["", " ", "?", "N/A", "0", "00:00:00"])).all()
    assert max(minutes(["-5", "inf", "about 5", "#REF!", "1.2.3", "5%"])) < 0


def test_the_rest_of_the_column_tells_a_decimal_mark_from_a_thousands_mark():
    assert minutes(["1.234", "12,5"]) == [1234, 12.5]
    assert minutes(["1.234", "12.5"]) == [1.234, 12.5]
    assert minutes(["1,234", "12.5"]) == [1234, 12.5]
    assert minutes(["1.234"], point_is_decimal=True) == [1.234]


@pytest.mark.parametrize(
    ("text", "key", "readings"),
    [
        ("1,234", "decimal", {".": 1234, ",": 1.234}),
        ("1.234", "decimal", {".": 1.234, ",": 1234}),
        ("1:30", "effort_clock", {"h:mm": 90, "m:ss": 1.5}),
        ("1d 2h", "hours_per_day", {8: 600, 24: 1560}),
    ],
)
def test_an_ambiguous_value_names_the_setting_that_resolves_it(text, key, readings):
    with pytest.raises(AmbiguityError, match=f"set {key} = "):
        minutes([text, "30"])
    assert {choice: minutes([text, "30"], **{key: choice})[0] for choice in readings} == readings
