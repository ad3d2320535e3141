"""What the solver is told that people are worth: by the plan's headcounts, or by the simulator's prices."""

from typing import NamedTuple

import numpy as np

from sasoc_engine.decisions.roster.horizon import Horizon
from sasoc_engine.decisions.roster.solver.problem import Cover, in_sets
from sasoc_engine.decisions.roster.team import WAGE
from sasoc_engine.model.system import Bools, Floats, Ints

_MISSING = 10 * WAGE  # of a head on the longest shift; it grows with the share that is missing
_FIRM = 1_000 * WAGE
# The steps, as shares of the need, and beyond each the cost of a spare person, which spreads them out.
_SHORT_BY = np.array([0.6, 0.4, 0.25, 0.15, 0.1, 0.05, 0])
_OVER_BY, _SPARE = np.array([0.1, 0.25, 0.5, 1]), np.array([0.05, 0.1, 0.2, 0.4, 0.6]) * WAGE
_TOLL = 0.05  # of a cell's price and of the typical one
_TOGETHER = 0.5  # of the mean change in their prices from one unit of people to the next


class Prices(NamedTuple):
    """By day, shift and skill: what a person is worth, over so many more or fewer than there are."""

    counts: Ints
    unit: Ints
    more: Floats
    fewer: Floats


def as_planned(horizon: Horizon, need: Ints) -> Cover:
    """A skill may stand in for another, so the heads of each bottleneck are counted together."""
    sets = horizon.system.routing.bottlenecks
    wanted = (need @ sets.T)[..., None]
    steps = wanted + np.concatenate(
        [-np.floor(wanted * _SHORT_BY), np.ceil(wanted * _OVER_BY)], axis=-1
    ).astype(np.int64)
    lacking = 1 - np.concatenate([0 * wanted, steps[..., : len(_SHORT_BY) - 1]], axis=-1) / wanted.clip(min=1)
    length = (horizon.minutes / horizon.minutes.max())[..., None, None]
    # Heads count first, and the skills share a head's worth.
    weights = np.r_[1, np.full(len(sets) - 1, 1 / max(len(sets) - 1, 2))][:, None]
    missing = -_MISSING * (0.2 + length) * weights * (1 + 3 * lacking) * (wanted > 0)
    spare = np.broadcast_to(_SPARE * (np.arange(len(sets)) == 0)[:, None], (*wanted.shape[:3], len(_SPARE)))
    return _of_each_shift(sets, steps, np.concatenate([missing, spare], axis=-1))


def as_published(horizon: Horizon, counts: Ints, missing: Floats) -> Cover:
    """`missing` is the cost of a lost head, by bottleneck."""
    sets = horizon.system.routing.bottlenecks
    steps = (counts @ sets.T)[..., None]
    return _of_each_shift(
        sets, steps, np.stack([-missing * (steps[..., 0] > 0), np.zeros(steps.shape[:3])], axis=-1)
    )


def as_priced(horizon: Horizon, prices: Prices, caution: float) -> Cover:
    """Prices hold near today's headcounts, and for one cell at a time.

    Cells that work at the same time stand in for each other, so it costs more to move them the same way.
    `caution` scales that, and a toll on every move, which keeps the sample's noise from moving anybody.
    """
    more = prices.more.clip(min=0)
    fewer = np.where(prices.counts > 0, prices.fewer, more).clip(min=0)
    more, fewer = np.minimum(more, (more + fewer) / 2), np.maximum(fewer, (more + fewer) / 2)
    typical = fewer[prices.counts > 0].mean() if prices.counts.any() else 0
    toll = caution * _TOLL * (typical + fewer)
    bend = np.maximum(fewer - more, toll)
    worth = [
        fewer + 3 * bend + _MISSING,
        fewer + toll + bend,
        fewer + toll,
        more - toll,
        more - toll - bend,
        -toll - bend,
    ]
    steps = prices.counts[..., None] + prices.unit[..., None] * np.arange(-2, 3)
    cells = _of_each_shift(np.eye(more.shape[2], dtype=np.bool_), steps, -np.stack(worth, axis=-1))

    sets = _working_together(horizon)
    staffed = (prices.counts > 0)[:, None] & sets
    bends = (
        caution
        * _TOGETHER
        * (bend[:, None] * staffed).sum(axis=(2, 3))
        / staffed.sum(axis=(2, 3)).clip(min=1)
    )
    units = (prices.unit[:, None] * sets).max(axis=(2, 3))
    steps = in_sets(prices.counts, sets)[..., None] + units[..., None] * np.array([-3, -2, -1, 1, 2, 3])
    return together(cells, Cover(sets, steps, bends[..., None] * np.arange(-3, 4)))


def _working_together(horizon: Horizon) -> Bools:
    """Sets of cells: all of a day's, those of each skill, and those on duty as each shift starts."""
    starts, ends = (times[0] for times in horizon.wall)
    at_once = (starts <= starts[:, None]) & (starts[:, None] < ends)
    shifts, skills = horizon.need.shape[1:]
    tables = np.ones((1, 1, 1)), at_once[..., None], np.eye(skills)[:, None]
    sets = np.unique(
        np.vstack([np.broadcast_to(one, (len(one), shifts, skills)) for one in tables]) > 0, axis=0
    )
    return np.asarray(sets)


def firm(horizon: Horizon) -> Cover:
    """What no price overrules: the limits of each cell, and somebody on each shift that the plan staffs."""
    system, need = horizon.system, horizon.need
    least, most = (horizon.dated(np.array([bound] * len(horizon.weeks))) for bound in system.bounds())
    staffed = np.minimum(need.sum(axis=2, keepdims=True), max(system.min_on_duty, 1))
    lower = np.concatenate([staffed, np.minimum(least, need)], axis=2)
    upper = np.concatenate([staffed, np.maximum(most, need)], axis=2)
    is_capped = np.concatenate([staffed < 0, (most < system.max_workers) & horizon.runs[..., None]], axis=2)
    slopes = _FIRM * np.stack([-1.0 * (lower > 0), 0 * lower, is_capped], axis=-1)
    sets = np.vstack([np.ones(len(system.skills)), np.eye(len(system.skills))]).astype(np.bool_)
    return _of_each_shift(sets, np.stack([lower, upper], axis=-1), slopes)


def unchanged(counts: Ints) -> Cover:
    slopes = np.broadcast_to([-_MISSING, _MISSING], (*counts.shape, 2))
    return _of_each_shift(np.eye(counts.shape[2], dtype=np.bool_), counts[..., None], slopes)


def on_days(cover: Cover, days: Bools) -> Cover:
    return Cover(cover.sets, cover.steps, cover.slopes * days[:, None, None])


def together(*covers: Cover) -> Cover:
    most = max(cover.steps.shape[-1] for cover in covers)
    pads = [[(0, 0), (0, 0), (0, most - cover.steps.shape[-1])] for cover in covers]
    return Cover(
        np.vstack([cover.sets for cover in covers]),
        np.hstack([np.pad(cover.steps, pad, "edge") for cover, pad in zip(covers, pads, strict=True)]),
        np.hstack([np.pad(cover.slopes, pad, "edge") for cover, pad in zip(covers, pads, strict=True)]),
    )


def _of_each_shift(skills: Bools, steps: Ints, slopes: Floats) -> Cover:
    """From sets of skills, and tables by day, shift and such a set."""
    days, shifts = steps.shape[:2]
    sets = np.eye(shifts, dtype=np.bool_)[:, None, :, None] & skills[:, None]
    return Cover(
        sets.reshape(-1, *sets.shape[2:]),
        steps.reshape(days, -1, steps.shape[3]),
        slopes.reshape(days, -1, slopes.shape[3]),
    )


def gaps_of(horizon: Horizon, counts: Ints) -> Ints:
    """The plan's places that nobody fills. A spare person fills one whose queues they can all take."""
    can_take = horizon.system.routing.can_take
    gaps, spare = (horizon.need - counts).clip(min=0), (counts - horizon.need).clip(min=0)
    narrowest_first = np.argsort(can_take.sum(axis=0), kind="stable")
    for skill in narrowest_first[::-1]:
        for other in narrowest_first:
            if (can_take[:, other] >= can_take[:, skill]).all():
                filled = np.minimum(gaps[..., skill], spare[..., other])
                gaps[..., skill] -= filled
                spare[..., other] -= filled
    return np.asarray(gaps)
