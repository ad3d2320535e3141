"""Whether a desk's people differ by weekday, within a shift."""

import math

import numpy as np
from scipy.stats import friedmanchisquare

from sasoc_engine.calibration import duty
from sasoc_engine.calibration.record import Record
from sasoc_engine.model.system import WEEK_MINUTES, ServiceSystem

_MOST_WEEKS = 8
_LEAST_WEEKS = 4
_LEAST_DAYS = 3  # that the test can rank
_BY_CHANCE = 0.01
_LEAST_SHARE = 0.15  # by which the fullest day exceeds the emptiest; absence alone makes less
_LEAST_PEOPLE = 2


def differ_by_weekday(record: Record, system: ServiceSystem) -> bool:
    """Whether, week after week, some shift has clearly more people on one of its days than on another."""
    last = int(record.known_until // WEEK_MINUTES)
    first = max(last - _MOST_WEEKS, math.ceil(record.opened.min() / WEEK_MINUTES))
    if last - first < _LEAST_WEEKS or not duty.shows_duty(record):
        return False
    people = duty.people_paid(record, system, first, last - first).sum(axis=0).reshape(last - first, -1)
    for shift in system.shifts:
        steps = np.array([day.at_desk().reshape(duty.WEEK_STEPS, -1).mean(axis=1) for day in shift.by_day()])
        by_day = steps @ people.T / steps.sum(axis=1, keepdims=True)
        usual = np.median(by_day, axis=1)
        is_much = np.ptp(usual) >= max(_LEAST_SHARE * usual.min(), _LEAST_PEOPLE)
        if is_much and len(by_day) >= _LEAST_DAYS and friedmanchisquare(*by_day).pvalue < _BY_CHANCE:
            return True
    return False
