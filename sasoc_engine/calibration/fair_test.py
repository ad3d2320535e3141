"""Scores the promise on a roster that was fixed before its week.

A real week's duty follows its calls, because managers know what is coming and react. A promise for that duty
therefore seems too gloomy. Here the roster is the duty of the week before, and the outcome is the week's real
requests replayed on it. So the test judges the forecast, and leaves the model of the desk to the check.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sasoc_engine.calibration.calibrate import RECENT_WEEKS, Calibration
from sasoc_engine.calibration.past import Inputs, PastWeeks
from sasoc_engine.calibration.record import Record
from sasoc_engine.calibration.results import FairTest, Trust, ValidatedWeek
from sasoc_engine.model.findings import Finding, Severity, found
from sasoc_engine.model.schedule import Schedule

_SLIGHT = 0.005  # of the share on time; a smaller loss is told, but is no risk to a plan


def baseline_on(
    roster: Schedule, before: Record, inputs: Inputs, week: int, calibration: Calibration
) -> float | None:
    """The share on time of the four weeks before, if that roster had served them."""
    if calibration.effort is None:
        return None
    weeks = range(max(week - RECENT_WEEKS, 0), week)
    past = calibration.past if calibration.weeks == weeks else None
    past = past or PastWeeks(before, inputs, weeks, calibration.effort)
    return past.share_under(roster, calibration.behaviour, calibration.effort_factor)


def fair_test(weeks: Sequence[ValidatedWeek]) -> FairTest | None:
    """Of the weeks that have all three figures, so that both guesses meet the same ones."""
    rows = [(week.fixed_replayed, week.fixed_promised, week.fixed_baseline) for week in weeks]
    if not (known := [row for row in rows if None not in row]):
        return None
    replayed, promised, baseline = np.array(known).T
    return FairTest(
        weeks=len(known),
        promise_error=float(np.abs(promised - replayed).mean()),
        promise_bias=float((promised - replayed).mean()),
        baseline_error=float(np.abs(baseline - replayed).mean()),
    )


def verdict(test: FairTest | None, trust: Trust) -> Iterator[Finding]:
    if test is None:
        return
    loss = test.promise_error - test.baseline_error
    error, baseline, weeks, bias = test.promise_error, test.baseline_error, test.weeks, test.promise_bias
    if loss > 0:
        severity: Severity = "warning" if loss > _SLIGHT else "note"
        yield found("promise_lost", severity, value=error, bound=baseline, weeks=weeks, bias=bias)
    elif trust != "differs":  # to agree with the replays of a wrong model is no merit
        yield found("promise_tested", value=error, bound=baseline, weeks=weeks, bias=bias)
