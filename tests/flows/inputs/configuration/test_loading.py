import pickle
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import load_config, parse_config
from sasoc_flows.inputs.configuration.faults import describe
from sasoc_schemas.config import Config, LogsConfig, SystemConfig
from sasoc_schemas.config.root import SearchConfig

PAGE = (Path(__file__).parents[4] / "docs/reference/configuration.md").read_text(encoding="utf-8")
TEXT = """# Büro
timezone = "Europe/Amsterdam"
history_weeks = 12

[logs]
paths = ["logs/new.csv"]

[logs.values.priority]
"1 - Critical" = "P1"

[defaults]
priorities = ["P1", "P2"]
skills = ["low", "high"]
skill_cost = { high = 1.5 }
shrinkage = 0.25

[systems.unix]
policy = "edf"
preempt = ["P1"]
internal_customers = ["Müller"]
shifts = [
  { name = "day", days = "Mon-Fri", start = "08:00", end = "16:00" },
  { name = "night", days = "Sun-Thu", start = "22:00", end = "06:00" },
]
slas = [{ priority = "P1", target = 0.95, within = "4h", clock = "office" }]
limits = [{ shift = "night", skill = "high", min = 1, max = 3 }]
current = { day = { low = 7 } }
assumed_effort = [{ complexity = "low", mean = "50m" }]
complexity_mix = { low = 0.5, high = 0.5 }
holidays = { country = "DE", region = "BY" }

[calendars.office]
hours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]
"""

SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "Windows": TEXT.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "copied with its fence": f"```toml\n{TEXT}\n```\n".encode(),
    "old Mac": TEXT.replace("\n", "\r").encode(),
    "word processor": re.sub(r'"([^"]*)"', "\u201c\\1\u201d", TEXT).replace(" = ", "\u00a0= ").encode(),
    "case": TEXT.replace("history_weeks", "History-Weeks")
    .replace('"edf"', '" EDF"')
    .replace('t = ["P1"]', 't = "p1"')
    .encode(),
    "numbers as text": TEXT.replace("12", '"12"').replace("0.95", '"95%"').replace("0.25", '"0,25"').encode(),
    "other spellings": TEXT.replace('"4h"', '"240 minutes"')
    .replace('"16:00"', '"4 pm"')
    .replace('"08:00"', "08:00:00")
    .encode(),
    "backslashes": TEXT.replace('"logs/new.csv"', "'logs\\new.csv'").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_means_the_same_however_it_was_saved(tmp_path, way):
    path = tmp_path / "sasoc.toml"
    path.write_bytes(SAVED[way])
    saved, clean = load_config(path), parse_config(TEXT, path)
    assert saved.model_dump(exclude={"defaults"}) == clean.model_dump(exclude={"defaults"})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "shrinkage",
            "shrinkge",
            'defaults.shrinkge (for system "unix"): unknown key; did you mean "shrinkage"?',
        ),
        ("target", "traget", 'slas[1].traget: unknown key; did you mean "target"?'),
        ("[logs]", "[logs]\nas_of = 2026-01-05", "logs.as_of: unknown key here; it belongs at the top"),
        ("[logs]", 'text = ""\n[logs]', "text: unknown key"),
        ('paths = ["logs/new.csv"]', "", "logs.paths: the key is missing"),
        ("logs/new", "logs\\new", "forward slashes"),
        ("logs/new", "C:\\Users\\x", "line 6: "),
        ("0.95", "95", 'write 0.95 or "95%"'),
        ("0.95", "nan", "slas[1].target: "),
        ("0.25", "true", "a number is needed"),
        ("0.25", "0,25", "write decimals with a point"),
        ("0.25", "1.0", "give less than 1"),
        ('"4h"', "4", 'within: "4" is no length of time'),
        ('"4h"', '"2d"', "a working day has no fixed length"),
        ('"edf"', "edf", "put text, times and durations in double quotes"),
        ('"edf"', '"prio_pull"', 'did you mean "prio-pull"?'),
        ('"Sun-Thu"', '"Sun-Don"', 'shifts[2].days: "don" is no day of the week'),
        ('"22:00"', '"25:00"', "is no time of day"),
        ('"night", days', '"Day", days', '"Day" is given twice'),
        ('preempt = ["P1"]', 'preempt = ["P0"]', 'there is no priority "P0"'),
        ('l" = "P1"', 'l" = "P9"', 'logs.values.priority."1 - Critical": there is no priority "P9"'),
        ('{ priority = "P1", ', "{ ", "slas[1].priority: the key is missing"),
        ('{ priority = "P1"', '{ customer = "MÜLLER", priority = "P1"', "is in internal_customers"),
        ("slas = [", 'slas = [{ priority = "p1", target = 0.5, within = "1h" }, ', "entry 1 has the same"),
        ('clock = "office"', 'clock = "ofice"', 'no calendar "ofice"; did you mean "office"?'),
        ("high = 1.5", "hihg = 1.5", 'there is no skill "hihg"'),
        ('shift = "night"', 'shift = "nite"', 'limits[1].shift: there is no shift "nite"'),
        ("min = 1", "min = 4", "min 4 is above max 3"),
        ("low = 7", "low = 7.5", "current.day.low: a whole number is needed"),
        ("low = 7", "low = 5001", "past the limit; give at most 5,000"),
        ("policy", "min_on_duty = 3\nmax_workers = 2\npolicy", "2 is below the 3 workers"),
        ("high = 0.5", "high = 0.2", "add up to 0.7"),
        ('"BY"', '"Bayren"', 'did you mean "Bayern"?'),
        ('"DE"', '"XX"', 'there is no country "XX"'),
        ("Europe/Amsterdam", "amsterdam", 'did you mean "Europe/Amsterdam"?'),
        ("Europe/Amsterdam", "../x", "there is no time zone"),
        ("history_weeks = 12", 'schedule = "0 6 31 2 *"', "is no cron schedule"),
        ("history_weeks = 12", 'as_of = "01/02/2026"', "write it year first"),
        ("history_weeks = 12", "timezone = 'UTC'", "line 3: "),
        ("[logs]", '[logs]\ndate_format = "dd/mm/yyyy"', "is no date format"),
        ("[logs]", '[logs]\nencoding = "ansi-ish"', "there is no encoding"),
    ],
)
def test_a_fault_is_one_line_with_its_place_and_remedy(old, new, message):
    assert old in TEXT
    with pytest.raises(InputError) as refusal:
        parse_config(TEXT.replace(old, new, 1), Path("desk.toml"))
    assert str(refusal.value).startswith("desk.toml")
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


def _places(value):
    steps = value.keys() if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for step in steps:
        yield value, step
        yield from _places(value[step])


def test_a_value_of_the_wrong_kind_anywhere_is_taken_or_clearly_refused():
    file = tomllib.loads(re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1])
    refused = 0
    for holder, step in list(_places(file)):
        right = holder[step]
        for holder[step] in ["", "\0", -1, 10**400, 1e308, False, [], [[1]], {}, {"x": {}}]:
            try:
                Config.model_validate(file, context={"path": Path("desk.toml"), "text": ""})
            except ValidationError as error:
                assert "should" not in describe(error, file)  # Pydantic's wording, not ours
                refused += 1
        holder[step] = right
    assert refused > 500


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(st.integers(0, len(TEXT)), st.integers(0, 30), st.binary(max_size=30))
def test_any_bytes_give_a_configuration_or_a_clear_error(tmp_path_factory, start, length, noise):
    path = tmp_path_factory.getbasetemp() / "noisy.toml"
    path.write_bytes(TEXT.encode()[:start] + noise + TEXT.encode()[start + length :])
    try:
        assert load_config(path).systems
    except InputError as refusal:
        assert str(refusal).startswith(str(path))


def test_paths_start_at_the_files_folder_and_survive_pickling(tmp_path, monkeypatch):
    (tmp_path / "desk").mkdir()
    (tmp_path / "desk" / "sasoc.toml").write_text(TEXT, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    config = pickle.loads(pickle.dumps(load_config("desk/sasoc.toml")))
    assert (config.path, config.output) == (tmp_path / "desk/sasoc.toml", tmp_path / "desk/out")
    assert (config.logs.paths, config.text) == ((tmp_path / "desk/logs/new.csv",), TEXT)


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="sasoc init"):
        load_config(tmp_path / "none.toml")


def test_loading_needs_none_of_the_heavy_libraries():
    code = "import sys, sasoc_flows.inputs.configuration; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"pandas", "scipy", "numba", "holidays"}.isdisjoint(loaded)


@pytest.mark.parametrize("model", [Config, LogsConfig, SystemConfig, SearchConfig])
def test_the_manual_names_every_key(model):
    assert [key for key in model.model_fields if not re.search(rf"[`\[.]{key}[`\].]", PAGE)] == []
