"""Reductions over the rows that make up each request."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.values.times import Times


class Groups:
    """Rows, each with the number of its group. Numbers run from zero, and none is skipped."""

    def __init__(self, number: Ints) -> None:
        self.number = number
        self.count = int(number.max(initial=-1)) + 1

    @classmethod
    def by(cls, *keys: NDArray[Any]) -> "Groups":
        """Rows that agree in every key, numbered as they first appear."""
        number = pd.factorize(keys[0], use_na_sentinel=False)[0].astype(np.int64, copy=False)
        for key in keys[1:]:
            codes, distinct = pd.factorize(key, use_na_sentinel=False)
            number = pd.factorize(number * len(distinct) + codes)[0]
        return cls(number)

    def sizes(self) -> Ints:
        return np.bincount(self.number, minlength=self.count)

    def first(self) -> Ints:
        rows = np.full(self.count, len(self.number))
        np.minimum.at(rows, self.number, np.arange(len(self.number)))
        return rows

    def last(self, preferred: Bools | None = None) -> Ints:
        """Each group's last row, among the preferred ones if it has any."""
        rows = len(self.number)
        merit = np.arange(rows) if preferred is None else np.arange(rows) + rows * preferred
        best = np.zeros(self.count, np.int64)
        np.maximum.at(best, self.number, merit)
        return best % max(rows, 1)

    def earliest(self, times: Times) -> Times:
        never = np.iinfo(np.int64).max
        least = np.full(self.count, never)
        known = ~np.isnat(times)
        np.minimum.at(least, self.number[known], times[known].view(np.int64))
        return np.where(least == never, np.datetime64("NaT"), least.view(times.dtype))

    def total(self, amounts: Floats | Bools) -> Floats:
        return np.bincount(self.number, np.nan_to_num(amounts), self.count).astype(np.float64)

    def any(self, flags: Bools) -> Bools:
        return self.total(flags) > 0

    def place_within(self) -> Ints:
        """How many rows of its group come before each row."""
        return np.asarray(pd.Series(self.number).groupby(self.number).cumcount(), np.int64)
