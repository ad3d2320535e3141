"""Absences and cover, against counts on paper."""

import numpy as np

from desks import daily, desk
from sasoc_engine.model.request import HOUR_MS, WEEK_MS
from sasoc_engine.model.schedule import Schedule, Stretch
from sasoc_engine.model.system import Shift

SYSTEM = desk(shifts=[Shift("day", daily(9, 8))])
# Three workers share a group, and have lunch at noon on Monday.
THREE = Schedule.on_shifts(SYSTEM, np.array([[3]]), np.array([0]), np.array([[0, 12 * 60, 30]]))


def simulated_workers(schedule, week, hour):
    duty = schedule.duty
    change = duty.change_ms.searchsorted((week * WEEK_MS + hour * HOUR_MS) % duty.period_ms, "right") - 1
    return duty.on_duty[change] @ schedule.staffing.sum(axis=1)


def test_each_worker_keeps_the_hours_and_breaks_of_their_group():
    workers = THREE.by_worker()
    assert workers.breaks.tolist() == [[worker, 720, 30] for worker in range(3)]
    assert workers.headcount()[[539, 540, 719, 720, 749, 750]].tolist() == [0, 3, 3, 0, 0, 3]


def test_absences_and_cover_change_one_week_alone():
    short = THREE.by_worker().without(np.array([[2]]), 10 * 60, 14 * 60)
    covered = short.with_cover([Stretch(13 * 60, 18 * 60, skill=0, workers=4)])
    hours = [9, 10, 13, 14, 17, 18]

    assert covered.headcount()[::60][hours].tolist() == [3, 1, 5, 7, 4, 0]
    before, changed, after = ([simulated_workers(covered, week, hour) for hour in hours] for week in range(3))
    assert changed == [3, 1, 5, 7, 4, 0]
    assert before == after == [3, 3, 3, 3, 0, 0]
