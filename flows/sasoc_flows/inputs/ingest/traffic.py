"""The days on which an export has its real traffic, and the average week that they make."""

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Bools, Floats


def live_days(daily: "pd.Series[float]") -> "pd.Series[float]":
    """Requests by day, without the stray ones that often lead or trail the real traffic by months."""
    counts = np.asarray(daily, np.float64)

    def is_live(values: Floats, share: float) -> Bools:
        """Which days, or weeks, have at least this share of the requests of a typical one."""
        return values >= share * float(np.quantile(values, 0.5, weights=counts, method="inverted_cdf"))

    weeks: Floats = np.convolve(counts, np.ones(7)).astype(np.float64)
    usual = daily.groupby(pd.DatetimeIndex(daily.index).day_of_week).transform("median").to_numpy()
    is_as_usual = (usual > 0) & (counts >= usual / 2)  # as a quiet Saturday may be
    is_busy = (is_live(counts, 1 / 20) | is_as_usual) & (counts > 0)
    firsts = np.flatnonzero(is_busy & is_live(weeks[6:], 1 / 5))
    lasts = np.flatnonzero(is_busy & is_live(weeks[:-6], 1 / 5))
    if len(firsts) and len(lasts) and firsts[0] <= lasts[-1]:
        return daily.iloc[firsts[0] : lasts[-1] + 1]
    return daily


def weekly_mean(daily: "pd.Series[float]") -> float:
    """Each weekday is averaged over the times that it came, so part of a week does not count as a whole."""
    return float(daily.groupby(pd.DatetimeIndex(daily.index).day_of_week).mean().sum())
