"""People on duty, as a schedule of whole workers."""

import numpy as np
import pytest

from sasoc_engine.calibration.duty import as_schedule


@pytest.mark.parametrize("seed", range(5))
def test_places_keep_each_skills_hours_and_stay_empty_while_nobody_works(seed):
    rng = np.random.default_rng(seed)
    people = (rng.uniform(0, 3, (2, 210)) * (rng.random((2, 210)) < 0.6)).repeat(32, axis=1)

    schedule = as_schedule(people)

    on_duty = schedule.staffing.T @ schedule.at_desk
    assert on_duty.sum(axis=1) == pytest.approx(people.sum(axis=1), rel=0.01)
    assert not on_duty[people == 0].any()
