"""Arithmetic on tables of counts, which the parts of the fit share."""

import numpy as np
from scipy.special import gammaln, softmax

from sasoc_engine.model.system import Floats

_SWEEPS = 40
# The Dirichlet prior's strengths, in requests. The last is for a row that follows the pattern exactly.
_STRENGTHS = np.append(4.0 ** np.arange(-1, 8), 1e9)
_STRENGTH_PRIOR = 2.0 ** np.arange(len(_STRENGTHS))  # the larger a departure, the more evidence it needs


def ratio(above: Floats, below: Floats, otherwise: float = 0.0) -> Floats:
    """A division that has an answer where there is nothing to divide by."""
    result = np.full(np.broadcast_shapes(above.shape, below.shape), otherwise)
    np.divide(above, below, out=result, where=below > 0)
    return result


def shares(amounts: Floats, axis: int = -1) -> Floats:
    """Scaled so that an axis sums to one, unless it is all zero."""
    return ratio(amounts, amounts.sum(axis=axis, keepdims=True))


def by_day(hourly: Floats) -> Floats:
    """Hours of the week, on the last axis, summed into weekdays."""
    return np.asarray(hourly.reshape(*hourly.shape[:-1], 7, 24).sum(axis=-1))


def row_and_column_factors(counts: Floats, exposure: Floats, pull: float = 0.0) -> tuple[Floats, Floats]:
    """The Poisson fit of counts = exposure x row x column, over the last two axes.

    `pull` is a pseudo-count of requests, which keeps a row with little exposure near one.
    """
    rows = np.ones((*counts.shape[:-1], 1))
    for _ in range(_SWEEPS):
        columns = ratio(counts.sum(-2, keepdims=True), (exposure * rows).sum(-2, keepdims=True))
        rows = ratio(counts.sum(-1, keepdims=True) + pull, (exposure * columns).sum(-1, keepdims=True) + pull)
    return rows, columns


def departures(counts: Floats, pattern: Floats) -> Floats:
    """Factors that move each row's pattern toward its counts, as far as the counts bear out.

    A row is Dirichlet-multinomial around its pattern, with a strength estimated from its counts. So a thin
    row, or one that differs only by chance, keeps the pattern, and one that truly differs keeps its counts.
    The row's total does not change. The pattern must be above zero wherever there is a count.
    """
    expected = shares(pattern)
    totals = counts.sum(axis=1)
    row, column = np.nonzero(counts)
    seen = counts[row, column]
    share = expected[row, column]
    evidence = [
        gammaln(strength)
        - gammaln(totals + strength)
        + np.bincount(row, gammaln(seen + strength * share) - gammaln(strength * share), len(counts))
        for strength in _STRENGTHS
    ]
    posterior = softmax(np.transpose(evidence) + np.log(_STRENGTH_PRIOR), axis=1)
    trust = (posterior * totals[:, None] / (totals[:, None] + _STRENGTHS)).sum(axis=1, keepdims=True)
    return np.asarray(1 - trust + trust * ratio(shares(counts), expected, otherwise=1.0))
