"""Finds gaps in a log. Those hours are missing data; read as zero demand, they would cut staff."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc

from sasoc_engine.demand.history import History
from sasoc_engine.demand.lone_storm import find_lone_storm
from sasoc_engine.demand.tables import by_day, ratio, row_and_column_factors
from sasoc_engine.model.system import Bools, Floats, Ints

_BUSYNESS_CV = 0.3  # assumed, as the real busyness cannot be measured until the gaps are out
_IMPROBABLE = 1e-4  # so that half a year of normal days seldom raises one false alarm
_TRICKLE = 0.1  # of a full week
_QUIET = 1 / 3  # of the usual day
_NEIGHBOURS = 10  # days on each side of a day, against which it is judged
_MAD_TO_SD = 1.4826


@dataclass(frozen=True, eq=False)
class Screening:
    """A history and the part that shows ordinary demand. The masks, by week and hour, mark the rest."""

    whole: History
    kept: History
    days_off: Bools
    gaps: Bools
    quiet_days: Bools
    lone_storm: Bools


def screen(history: History, days_off: frozenset[date]) -> Screening:
    off = history.hours_on(days_off) & (history.exposure > 0)
    counts = history.counts()
    storm = find_lone_storm(counts * ~off, history.exposure * ~off)
    rest = ~(off | storm)
    gaps, quiet_days = find_gaps(counts * rest, history.exposure * rest)
    return Screening(history, history.without(~rest | gaps | quiet_days), off, gaps, quiet_days, storm)


def find_gaps(counts: Floats, exposure: Floats) -> tuple[Bools, Bools]:
    """By week and hour: the gaps, and the quiet days among the rest."""
    gaps = _gaps(counts, exposure)
    return gaps, _quiet_days(counts * ~gaps, exposure * ~gaps)


def runs(flags: Bools) -> Ints:
    """Where each unbroken run of true flags starts, and where it has ended."""
    return np.flatnonzero(np.diff(flags.ravel(), prepend=False, append=False)).reshape(-1, 2)


def _gaps(counts: Floats, exposure: Floats) -> Bools:
    """Weeks with a mere trickle, and silences of a day or more that chance cannot explain."""
    gaps = np.broadcast_to(_trickles(counts, exposure)[:, None], counts.shape)
    # A long silence drags down the rates that judge the shorter ones, so look twice.
    for _ in range(2):
        rates = ratio((counts * ~gaps).sum(axis=0), (exposure * ~gaps).sum(axis=0))
        gaps = gaps | _silences(counts, exposure * rates)
    return np.asarray(gaps & (exposure > 0))


def _quiet_days(counts: Floats, exposure: Floats) -> Bools:
    """Days far too quiet for this desk's own variation, such as unlisted holidays."""
    rates = ratio(counts.sum(axis=0), exposure.sum(axis=0))
    seen = by_day(counts).ravel()
    usual = by_day(exposure * rates).ravel()
    telling = usual > -np.log(_IMPROBABLE)  # on a day with fewer, even zero is plausible
    quiet = np.zeros(len(seen), dtype=np.bool_)
    if telling.sum() > _NEIGHBOURS:
        seen = seen[telling]
        usual = usual[telling]
        padded = np.pad(seen / usual, _NEIGHBOURS, mode="reflect")
        sides = np.median(sliding_window_view(padded, _NEIGHBOURS), axis=1)
        # The lower side counts. Otherwise the days just before a lasting rise would all look quiet.
        low = usual * np.minimum(sides[: len(seen)], sides[-len(seen) :])
        middle = usual * np.median(sliding_window_view(padded, 2 * _NEIGHBOURS + 1), axis=1)
        cv = max(_MAD_TO_SD * float(np.median(np.abs(ratio(seen, middle) - 1))), 0.05)
        quiet[telling] = (seen < _QUIET * low) & (_chance_of_at_most(seen, low, cv) < _IMPROBABLE)
    return np.repeat(quiet, 24).reshape(counts.shape) & (exposure > 0)


def _trickles(counts: Floats, exposure: Floats) -> Bools:
    _, rates = row_and_column_factors(counts, exposure, pull=1.0)
    observed = ratio((exposure * rates).sum(axis=1), rates.sum(axis=1))
    seen = counts.sum(axis=1)
    volumes = np.sort(seen[observed > 0.5] / observed[observed > 0.5])
    if len(volumes) < 3:
        return np.zeros(len(counts), dtype=np.bool_)
    # The median is weighted by requests, so that empty weeks cannot lower it. It is capped at the third
    # busiest week, so that one or two outliers cannot raise it.
    typical = volumes[np.searchsorted(volumes.cumsum(), volumes.sum() / 2)]
    full = min(typical, volumes[-3]) * observed
    trickles = (seen < _TRICKLE * full) & (_chance_of_at_most(seen, full, _BUSYNESS_CV) < _IMPROBABLE)
    # An export breaks off suddenly. Weeks that are not far below those beside them are a low season.
    padded = np.pad(ratio(seen, observed), 1)
    for first, end in runs(trickles):
        beside = max(padded[first], padded[end + 1])
        volume = seen[first:end].sum() / observed[first:end].sum()
        trickles[first:end] = beside == 0 or volume < _QUIET * beside
    return np.asarray(trickles)


def _silences(counts: Floats, expected: Floats) -> Bools:
    silent = np.zeros(counts.size, dtype=np.bool_)
    empty = runs(counts == 0)
    for first, last in empty[empty[:, 1] - empty[:, 0] >= 24]:
        days = np.bincount(np.arange(first, last) // 24, expected.ravel()[first:last])
        chances = _chance_of_at_most(0.0, days.astype(np.float64), _BUSYNESS_CV)
        silent[first:last] = chances.prod() < _IMPROBABLE
    return silent.reshape(counts.shape)


def _chance_of_at_most(count: Floats | float, mean: Floats, cv: float) -> Floats:
    """The count is negative binomial: Poisson, with a mean that is itself gamma."""
    return np.asarray(betainc(cv**-2, count + 1, 1 / (1 + mean * cv**2)))
