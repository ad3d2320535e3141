from datetime import date
from pathlib import Path

import pytest

from sasoc_engine.model.system import Window
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config, service_system

TEXT = """
logs.paths = ["log.csv"]
defaults.open = [{ days = "Mon", start = "08:00", end = "20:00" }]

[systems.desk]
slas = [{ target = 0.8, within = "20s" }]
shifts = [
  { name = "day", days = "Mon", start = "08:00", end = "16:00" },
  { name = "late", days = "Mon", start = "14:00", end = "22:00" },
]
"""


def system(own):
    return service_system(parse_config(TEXT + own, Path("desk.toml")), "desk", date(2026, 7, 6))


def test_a_system_takes_the_default_hours_unless_it_has_its_own():
    assert system("").open == (Window(8 * 60, 12 * 60),)
    assert system("open = []").open == ()


@pytest.mark.parametrize(
    ("own", "fault"),
    [
        (
            'open = { days = "Mon", start = "07:30", end = "09:00" }',
            "systems.desk.open: no shift covers Mon 07:30-08:00; add a shift",
        ),
        (
            'limits = [{ shift = "late", max = 0 }]',
            'defaults.open (for system "desk"): limits close every shift that covers Mon 16:00-20:00; raise',
        ),
    ],
)
def test_hours_that_nobody_can_work_are_named(own, fault):
    with pytest.raises(InputError) as refusal:
        system(own)
    assert fault in str(refusal.value)
