"""Tells lengths of time apart: the talk from the whole work, its wrap-up, and time that merely passed."""

from itertools import product

import numpy as np

from sasoc_flows.inputs.ingest.columns.contents import Headers, median
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import SIGNS, WRAP_UP, says

_NOT_A_LENGTH = r"code|reason|name|note|\bid\b|count|%|max|start|\bend|stamp"


def elapsed_until(sample: Sample, name: str, opened: Headers) -> str | None:
    """The later time that a duration runs up to from the opening, in any unit. A call's duration may."""
    lengths, start = sample.lengths(name), sample.times(opened)
    if lengths is None or start is None or sample.is_live:
        return None
    step = np.diff(np.unique(lengths[lengths > 0])).min(initial=np.inf)
    for names, unit in product(sample.moments, (1 / 60, 1, 60)):
        gaps = np.asarray(sample.times(names)) - start
        rounding = np.clip(step * unit, 2 / 60 if median(start % 1) else 1, 1)
        if median(np.abs(gaps - lengths * unit)) <= rounding < median(gaps) / 15:
            return names[0]
    return None


def is_talk_alone(name: str) -> bool:
    """Whether a header names the conversation, and not all the work on a request."""
    return SIGNS["effort"].rank(name) in (1, 2)


def wrap_up_column(sample: Sample) -> str | None:
    """The time that agents spend on a call after it. Codes for how it ended have such names too."""
    names = (name for name in sample.columns if says(WRAP_UP, name) and not says(_NOT_A_LENGTH, name))
    return next((name for name in names if median(sample.lengths(name)) > 0), None)
