"""Whatever the cells hold, a log is read into frames that pass their schemas, or is clearly refused."""

import random
from datetime import timedelta

import pytest

from desk_logs import DESK, MIDNIGHT, table
from sasoc_flows.errors import InputError
from ticket_exports import read

HEADER = "id,opened_at,system,effort_minutes,began,ended,at,how,state,who,n,h"
COLUMNS = {
    "started_at": "began",
    "resolved_at": "ended",
    "updated_at": "at",
    "outcome": "how",
    "agent": "who",
    "wait": "n",
    "hold": "h",
}
JUNK = ["", "", "?", "x", "-1", "0", "1e30", "999999999999999", "0000-00-00", "2026-03-20"]


def messy_rows(draw):
    def moment():
        return MIDNIGHT + timedelta(minutes=30 * draw.randint(-200, 40))

    def row():
        opened = moment()
        times = [opened + timedelta(minutes=draw.randint(-2, 900)) for _ in range(3)]
        labels = [draw.choice(["handled", "abandoned"]), draw.choice(["open", "on_hold", "resolved"])]
        cells = [draw.randrange(ids), opened, draw.choice(["unix", "db"]), draw.randrange(9), *times, *labels]
        cells += [draw.choice(["Zenobia", "Bo"]), draw.randrange(9), draw.randrange(99)]
        return [draw.choice(JUNK) if draw.random() < junk else cell for cell in cells]

    ids, junk = draw.choice([1, 5, 500]), draw.choice([0, 0.1, 0.3])
    return [row() for _ in range(draw.choice([1, 3, 60]))]


def any_settings(draw):
    columns = {field: header for field, header in COLUMNS.items() if draw.random() < 0.6}
    if "updated_at" in columns and draw.random() < 0.5:
        columns["state"] = "state"
    kind = draw.choice(
        ["", "hand_offs = true", 'effort_rows = "sum"', 'hand_offs = true\neffort_rows = "sum"', "n"]
    )
    lines = [f'columns.{field} = "{header}"' for field, header in columns.items()]
    return "\n".join([*lines, 'columns.count = "n"' if kind == "n" else kind, "max_rejected = 1"])


@pytest.mark.parametrize("seed", range(40))
def test_every_row_is_accounted_for_and_nothing_is_known_too_soon(tmp_path, seed):
    draw = random.Random(seed)
    files = {f"{number}.csv": table(HEADER, messy_rows(draw)) for number in range(draw.randint(1, 3))}
    logs = any_settings(draw)
    try:
        log = read(tmp_path, files, logs, DESK)
    except InputError as error:
        message = str(error)
        assert ".csv" in message or "sasoc.toml" in message or "count" in message
        return
    assert sum(log.intake.rows.values()) == sum(file.rows for file in log.intake.files)
    assert (log.requests.resolved_at.dropna().dt.tz_localize(None) < MIDNIGHT).all()
