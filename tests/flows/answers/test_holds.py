"""Only a hold's business hours stop a business clock."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.true_desks import DAY, WEEK, write_desk
from sasoc_engine.calibration.past import RESOLUTION, RealTimes
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.fitting.desk import model_desk
from sasoc_flows.inputs.ingest import read_requests

OFFICE = """
calibrate = false
[calendars.office]
hours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]
"""


def at(day, hour):
    return day * DAY + hour * 60


@pytest.mark.parametrize(
    ("opened", "resolved", "hold_hours", "clock", "on_time"),
    [
        (at(4, 15), at(9, 16), 66, ', clock = "office"', 0),  # 25 office hours, and at most 24 of them held
        (at(4, 15), at(7, 16), 48, ', clock = "office"', 1),  # a third of 9 office hours runs
        (at(4, 15), at(7, 16), 30, ', clock = "office"', 0),
        (at(1, 9), at(1, 16), 3, ', clock = "office"', 1),  # exactly four hours
        (at(1, 9), at(1, 16), 2.9, ', clock = "office"', 0),
        (at(3, 9), at(4, 17), 26, ', clock = "office"', 1),  # 3 of 16 office hours run, but 6 of all hours
        (at(3, 9), at(4, 17), 26, "", 0),
        (at(4, 15), at(9, 16), 118, "", 1),
    ],
)
def test_a_hold_stops_its_share_of_the_clock(tmp_path, opened, resolved, hold_hours, clock, on_time):
    later = np.arange(6).repeat(20) * WEEK
    log = pd.DataFrame({"opened": opened + later, "resolved": resolved + later, "started": np.nan})
    log = log.assign(hold=60 * hold_hours, effort_minutes=10 + np.arange(len(log)) / 100)
    sla = f'{{ target = 0.9, within = "4h", pause_on_hold = true{clock} }}'
    config = load_config(write_desk(tmp_path, log, 6, ("resolved_at", "hold", "effort_minutes"), sla, OFFICE))
    outcomes = model_desk(config, "desk", read_requests(config, config.as_of), config.as_of).outcomes

    last = len(outcomes.record.history.exposure) - 2
    real = RealTimes(outcomes.record, outcomes.inputs, range(last - 3, last))

    assert real.share_on_time() == on_time
    assert real.took[:, RESOLUTION] + real.paused == pytest.approx(resolved - opened)
