"""Efforts that nobody can have worked, as of a chat that was left open or a timer that ran on."""

import numpy as np

from sasoc_engine.model.system import Bools, Floats
from sasoc_flows.inputs.ingest.limits import LONGEST_CALL_MINUTES

_WORKING_DAY_MINUTES = 8 * 60
_WORKING_WEEK_MINUTES = 40 * 60
_SIGMAS = 4  # of the efforts' logarithms; three in 100,000 real ones lie further out


def are_impossible(efforts: Floats, lives: Floats | float, *, is_live: bool) -> Bools:
    """An effort must be both too long for its request and far out among the others.

    `lives` holds the minutes from opening to end, or NaN. Work on a ticket may be booked before it is opened.
    """
    longest = np.maximum(np.nan_to_num(lives, nan=_WORKING_WEEK_MINUTES), _WORKING_DAY_MINUTES)
    too_long: Bools = efforts > (LONGEST_CALL_MINUTES if is_live else longest)
    if not too_long.any():
        return too_long
    # The spread is that of the shorter half, which the impossible ones cannot widen.
    short, middle = np.quantile(efforts[efforts > 0], [0.16, 0.5])
    return too_long & (efforts > float(middle * max(middle / short, 1.5) ** _SIGMAS))
