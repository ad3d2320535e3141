"""Finds where a history begins to fade, for a vendor that moves old closed tickets out of its list.

Each function gives the moment from which no ticket can have been archived, or minus infinity where the
tickets show no archiving.
"""

import math
import time

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Ints
from sasoc_flows.inputs.sources.vendor import Moment

_FADED = 0.25  # of what the recent tickets show
_FEWEST_STRAGGLERS = 10


def faded_until(tickets: pd.DataFrame) -> Moment:
    """Archiving leaves a past with few ordinary tickets, but with all its stragglers: the open and the slow.

    A desk that was merely smaller then had fewer of both. The tickets are in order of opening.
    """
    lives = tickets.resolved_at - tickets.opened_at
    ordinary_life = lives.quantile(0.9)
    is_ordinary = np.asarray(lives <= ordinary_life, np.bool_)
    opened = tickets.opened_at.to_numpy()
    if not is_ordinary.any() or opened[0] == opened[-1]:
        return -math.inf
    # The step is where the count of ordinary tickets is furthest behind an even pace.
    elapsed = (opened - opened[0]) / (opened[-1] - opened[0])
    before: Ints = np.cumsum(is_ordinary) - is_ordinary
    step = int(np.argmax(elapsed * is_ordinary.sum() - before))
    old, recent = is_ordinary[:step], is_ordinary[step:]
    is_quieter = old.sum() * (1 - elapsed[step]) < _FADED * recent.sum() * elapsed[step]
    is_straggling = old.sum() * (~recent).sum() < _FADED * recent.sum() * (~old).sum()
    if (~old).sum() < _FEWEST_STRAGGLERS or not (is_quieter and is_straggling):
        return -math.inf
    return float(opened[step] + ordinary_life)  # rules go by the day of closing, which blurs the step


def idle_until(tickets: pd.DataFrame, archives_after: float) -> Moment:
    """For a vendor that archives at a known age: it then lists hardly any closed ticket that is so idle."""
    line = tickets.updated_at.max() - archives_after
    old = tickets[tickets.opened_at < line]
    recent = tickets[tickets.opened_at >= line]
    if old.empty or not recent.closed.any():
        return -math.inf
    idle = old.closed & (old.updated_at < line)
    if idle.mean() >= _FADED * recent.closed.mean():
        return -math.inf
    # A desk that has been idle for a while has had more archived.
    oldest_listed = tickets.updated_at[tickets.closed].min()
    return float(min(max(line, oldest_listed), time.time() - archives_after))
