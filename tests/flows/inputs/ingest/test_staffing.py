from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from sasoc_engine.model.system import ServiceSystem, Shift
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.staffing import named_week, read_staffing

SYSTEM = ServiceSystem("=1+1", ("P1",), ("low", "-high"), (1, 1), (Shift("day", ()), Shift("früh", ())), ())
CLEAN = "shift,skill,workers\nday,low,7\nfrüh,-high,12\n"


def staffing(folder, content):
    (folder / "staff.csv").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_staffing(folder / "staff.csv", SYSTEM).tolist()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.replace(",", "\t").encode("utf-16"),
        "Rota\r\n\r\nWorkers ;Skill;SHIFT;\r\n7,0; LOW;Day;\r\n12,00;-high;FRÜH;\r\n19;;Total;".encode(
            "cp1252"
        ),
        "week_start,shift,skill,workers\n,,,(people)\n,day,low,7\n,früh,-high,12\nTotal,,,19\n",
        "system,shift,skill,workers,change\n'=1+1,day,low,7,+1\n'=1+1,früh,'-high,12,0\nother,late,x,1,0\n",
    ],
)
def test_a_staffing_means_the_same_however_it_was_saved(tmp_path, content):
    assert staffing(tmp_path, content) == [[7, 0], [0, 12]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("day", "days", 'line 2: there is no shift "days"; did you mean "day"?'),
        ("day,low", ",", 'line 2: there is no shift ""'),
        ("low", "", 'line 2: there is no skill ""'),
        ("früh,-high", "Day,low", "line 3: line 2 has the same shift and skill"),
        (",7", ",7.5", '"7.5" is no number of workers'),
        (",7", ",-1", "is no number of workers"),
        (",7", ",1.000", "is no number of workers"),
        (",7", ",", "write a whole number, or 0"),
        (",7", ",7,5", "line 2: the row has 4 cells"),
        (",7", ",1e99", "past the limit of 5,000"),
        (",7", ",4999", "5,011 workers are past the limit"),
        ("workers", "people", 'no column "workers"'),
        (CLEAN, "shift,skill,workers", "no rows below the header"),
        (CLEAN, "", "the file is empty"),
        (CLEAN, "system,shift,skill,workers\nunix,day,low,1", 'no row is of system "=1+1"; it has "unix"'),
        (CLEAN, "system,shift,skill,workers\n=1+1,day,low,1\n=1+1.,früh,low,1", 'line 3: the system "=1+1."'),
        (CLEAN, "system,shift,skill,workers\n=1+1,day,low,1\n,früh,low,1", "line 3: the system is blank"),
    ],
)
def test_a_fault_names_its_line_and_remedy(tmp_path, old, new, message):
    with pytest.raises(InputError) as refusal:
        staffing(tmp_path, CLEAN.replace(old, new))
    assert message in str(refusal.value)


def week_of(folder, first, second=""):
    rows = f"=1+1;{first};day;low;7\n=1+1;{second};früh;low;1\nother;2026-01-01;day;low;1\n"
    (folder / "staff.csv").write_text(f"system;Week Start;shift;skill;workers\n{rows}", encoding="utf-8")
    return named_week(folder / "staff.csv", replace(SYSTEM, timezone="America/New_York"))


@pytest.mark.parametrize(
    "written",
    ["2026-07-06", "06/07/2026", "7/6/26", "06.07.2026 00:00", "6-Jul-26", "46209", "2026-07-06T00:00:00Z"],
)
def test_the_week_is_the_same_however_it_was_saved(tmp_path, written):
    assert week_of(tmp_path, written) == week_of(tmp_path, written, "2026-07-06") == date(2026, 7, 6)


def test_a_frame_names_its_week_and_a_blank_names_none(tmp_path):
    frame = pd.DataFrame({"shift": ["day"], "skill": "low", "workers": 1})
    assert named_week(frame.assign(week_start=pd.Timestamp("2026-07-06")), SYSTEM) == date(2026, 7, 6)
    assert named_week(frame.assign(week_start=pd.NaT), SYSTEM) is None
    assert named_week(frame, SYSTEM) is None
    assert week_of(tmp_path, "") is None


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("2026-07-06", "2026-07-13", "line 3: week_start is 2026-07-13, but 2026-07-06 on line 2; keep"),
        ("2026-07-08", "", 'line 2: week_start "2026-07-08" is Wednesday 2026-07-08; give the Monday'),
        ("next week", "", '"next week" is no date'),
        ("31/02/2026", "", "is no date"),
        ("01/07/2030", "", "reads as 2030-01-07 and as 2030-07-01"),
    ],
)
def test_a_week_in_doubt_is_refused(tmp_path, first, second, message):
    with pytest.raises(InputError) as refusal:
        week_of(tmp_path, first, second)
    assert message in str(refusal.value)
