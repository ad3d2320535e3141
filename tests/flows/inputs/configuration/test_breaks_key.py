import itertools
import random
from datetime import date
from pathlib import Path

import pytest

from sasoc_engine.model.system import Break
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config, service_system
from sasoc_flows.text.hours import describe_breaks

TEXT = """
logs.paths = ["log.csv"]
[systems.desk]
slas = [{ target = 0.8, within = "20s" }]
shifts = [{ name = "night", days = "Sun", start = "22:00", end = "06:00", breaks = [BREAKS] }]
"""


def shift(*breaks):
    keys = ("length", "earliest", "latest")
    tables = (", ".join(f'{key} = "{text}"' for key, text in zip(keys, one, strict=False)) for one in breaks)
    text = TEXT.replace("BREAKS", ", ".join(f"{{ {table} }}" for table in tables))
    return service_system(parse_config(text, Path("desk.toml")), "desk", date(2026, 7, 6)).shifts[0]


def test_breaks_come_in_order_and_a_night_shifts_fall_on_the_next_day():
    night = shift(("30m", "3h", "7h 30m"), ("15 min", "0m"))
    assert night.breaks == (Break(15, 0, 0), Break(30, 180, 450))
    assert describe_breaks(night) == "15 min at 22:00 and 30 min starting 01:00-05:30"


@pytest.mark.parametrize(
    ("breaks", "fault"),
    [
        ([("30m", "3h", "7h 45m")], 'into shift "night", which lasts 8h, ends after it; start it by 7h 30m'),
        ([("9h", "0m")], "shifts[1].breaks[1]: a break of 9h that starts"),
        ([("30m", "5h", "3h")], "breaks[1].latest: 3h is before the earliest start, 5h; swap them"),
        ([("15m", "3h 10m"), ("30m", "3h")], "breaks[1]: it must start by 3h 10m into"),
        ([("90s", "3h")], 'breaks[1].length: "90s" is no whole number of minutes'),
        ([("0m", "3h")], "breaks[1].length: "),
        ([("30m", "02:00")], 'breaks[1].earliest: "02:00" looks like a time of day'),
        ([("30m", "3h", "soon")], 'breaks[1].latest: "soon" is no length of time'),
        ([("30m",)], "breaks[1].earliest: the key is missing"),
        ([("4h", "0m"), ("4h", "4h")], "shifts[1].breaks: they fill the whole of"),
    ],
)
def test_a_break_that_does_not_fit_is_named(breaks, fault):
    with pytest.raises(InputError) as refusal:
        shift(*breaks)
    assert fault in str(refusal.value)


@pytest.mark.parametrize("seed", range(30))
def test_the_windows_are_the_starts_of_all_timetables_without_a_clash(seed):
    draw = random.Random(seed)
    windows = sorted((first, first + draw.randrange(9)) for first in draw.sample(range(12), 3))
    lengths = [draw.randint(1, 6) for _ in windows]
    written = [[f"{n}m" for n in (length, *window)] for length, window in zip(lengths, windows, strict=True)]
    timetables = [
        starts
        for starts in itertools.product(*(range(first, last + 1) for first, last in windows))
        if all(starts[n] + lengths[n] <= starts[n + 1] for n in range(2))
    ]
    if not timetables:
        with pytest.raises(InputError, match="cannot end until"):
            shift(*written)
        return
    by_break = zip(lengths, zip(*timetables, strict=True), strict=True)
    assert shift(*reversed(written)).breaks == tuple(Break(n, min(at), max(at)) for n, at in by_break)
