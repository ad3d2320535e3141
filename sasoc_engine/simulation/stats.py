"""What replications say about one staffing, and how sure they are.

Every measure is a part of a whole: late requests of all requests, busy hours of paid hours. Its estimate is
a ratio of sums over replications, never a mean of ratios, which would weigh a quiet month like a busy one.
It is then corrected, by regression, for the luck of the traces that `luck.py` measures.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sasoc_engine.model.system import Floats, Singles, Staffing

_LEAST_TO_REGRESS = 8  # replications; with fewer, the slope's own error outweighs the gain


@dataclass(frozen=True, eq=False)
class ReplicationStats:
    """Arrays have a row per replication. `Measures` names the columns of `part` and `whole`."""

    staffing: Staffing
    part: Singles
    whole: Singles
    busy_hours: Singles  # by replication, shift and skill
    luck: Singles  # the work beyond the usual, in the hours that bear on each column
    _firsts: dict[int, "ReplicationStats"] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.part)

    def __getitem__(self, rows: slice) -> "ReplicationStats":
        return ReplicationStats(self.staffing, *(array[rows] for array in self._arrays))

    @property
    def _arrays(self) -> tuple[Singles, Singles, Singles, Singles]:
        return self.part, self.whole, self.busy_hours, self.luck

    def first(self, replications: int) -> "ReplicationStats":
        """They are kept with their figures, as a control variate is often asked for the same ones."""
        if replications not in self._firsts:
            self._firsts[replications] = self[:replications]
        return self._firsts[replications]

    @staticmethod
    def joined(runs: Sequence["ReplicationStats"]) -> "ReplicationStats":
        arrays = zip(*(run._arrays for run in runs), strict=True)
        return ReplicationStats(runs[0].staffing, *(np.concatenate(rows) for rows in arrays))

    def pooled(self, columns: slice) -> "ReplicationStats":
        """These measures as one."""
        part, whole, luck = (
            counts[:, columns].sum(axis=1, keepdims=True) for counts in (self.part, self.whole, self.luck)
        )
        return ReplicationStats(self.staffing, part, whole, self.busy_hours, luck)

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.whole.sum(axis=0, dtype=np.float64))

    @property
    def shares(self) -> Floats:
        """Each part over its whole, or zero where there is no whole, as on a shift that nobody works."""
        return self._corrected[0]

    @cached_property
    def errors(self) -> Floats:
        """Standard errors of the shares. Replications are independent; the requests within one are not."""
        return _standard_error(self._residuals)

    def errors_of(self, replications: int) -> Floats:
        """The standard errors that so many replications would have."""
        return self.errors * math.sqrt(len(self) / replications)

    @cached_property
    def spread(self) -> Floats:
        """The standard deviation between single replications, luck and all."""
        return _standard_error(self._plain[1]) * math.sqrt(len(self))

    def with_control_variate(self, control: "ReplicationStats", doubt: float = 1) -> tuple[Floats, Floats]:
        """Shares and errors, corrected for how hard these traces are.

        The control is a similar staffing that has met the same traces and many more, so it shows how much
        harder or easier than usual they were. `doubt` is the part of its own error that counts.
        """
        if len(control) <= len(self):
            return self.shares, self.errors
        same = control.first(len(self))
        paired = _standard_error(self._residuals - same._residuals) ** 2
        helps = (paired <= self.errors**2) & (self.totals > 0)
        shares = self.shares + np.where(helps, control.shares - same.shares, 0)
        return shares, np.where(helps, np.sqrt(paired + (doubt * control.errors) ** 2), self.errors)

    def regressed_on(self, control: "ReplicationStats") -> tuple[Floats, Floats]:
        """Each share's regression weight on a control's sampling error, and the standard errors left.

        The control has met the same traces, or ones much like them.
        """
        ours = self._residuals
        theirs = control._residuals
        variances = np.einsum("ij,ij->j", theirs, theirs)
        common = np.einsum("ij,ij->j", ours, theirs) / np.maximum(variances, 1e-18)
        weights = np.where(variances > 1e-18, common.clip(0, 1), 1)
        return weights, _standard_error(ours - weights * theirs)

    @property
    def _residuals(self) -> Floats:
        return self._corrected[1]

    @cached_property
    def _plain(self) -> tuple[Floats, Floats]:
        """The shares as they were counted, and each replication's part in their error."""
        shares = self.part.sum(axis=0, dtype=np.float64) / np.where(self.totals > 0, self.totals, 1)
        return shares, (self.part - shares * self.whole) * (len(self) / np.maximum(self.totals, 1e-9))

    @cached_property
    def _corrected(self) -> tuple[Floats, Floats]:
        shares, residuals = self._plain
        count = len(self)
        if count < _LEAST_TO_REGRESS:
            return shares, residuals
        mean = self.luck.mean(axis=0, dtype=np.float64)
        luck = self.luck - mean
        squares = np.maximum(np.einsum("ij,ij->j", luck, luck), 1e-18)
        slope = np.einsum("ij,ij->j", luck, residuals) / squares
        # The slope is an estimate too. It counts for more where the sample is far from the usual work.
        inflation = np.sqrt((count - 1) / (count - 2) * (1 + count * mean**2 / squares))
        corrected = (shares - slope * mean).clip(np.minimum(shares, 0), np.maximum(shares, 1))
        return corrected, (residuals - slope * luck) * inflation


def _standard_error(residuals: Floats) -> Floats:
    count = len(residuals)
    if count < 2:
        return np.ones(residuals.shape[1])
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", residuals, residuals) / (count * (count - 1))))
