"""What replications say about one staffing, and how sure they are.

Every measure is a part of a whole: late requests of all requests, busy hours of paid hours. Its estimate is
a ratio of sums over replications, never a mean of ratios, which would weigh a quiet month like a busy one.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sasoc_engine.model.system import Floats, Singles, Staffing


@dataclass(frozen=True, eq=False)
class ReplicationStats:
    """Arrays have a row per replication. `Measures` names the columns of `part` and `whole`."""

    staffing: Staffing
    part: Singles
    whole: Singles
    busy_hours: Singles  # by replication, shift and skill
    _firsts: dict[int, "ReplicationStats"] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.part)

    def __getitem__(self, rows: slice) -> "ReplicationStats":
        return ReplicationStats(self.staffing, self.part[rows], self.whole[rows], self.busy_hours[rows])

    def first(self, replications: int) -> "ReplicationStats":
        """They are kept with their figures, as a control variate is often asked for the same ones."""
        if replications not in self._firsts:
            self._firsts[replications] = self[:replications]
        return self._firsts[replications]

    @staticmethod
    def joined(runs: Sequence["ReplicationStats"]) -> "ReplicationStats":
        arrays = zip(*((run.part, run.whole, run.busy_hours) for run in runs), strict=True)
        return ReplicationStats(runs[0].staffing, *(np.concatenate(rows) for rows in arrays))

    def pooled(self, columns: slice) -> "ReplicationStats":
        """These measures as one."""
        part, whole = (counts[:, columns].sum(axis=1, keepdims=True) for counts in (self.part, self.whole))
        return ReplicationStats(self.staffing, part, whole, self.busy_hours)

    @cached_property
    def totals(self) -> Floats:
        return np.asarray(self.whole.sum(axis=0, dtype=np.float64))

    @cached_property
    def shares(self) -> Floats:
        """Each part over its whole, or zero where there is no whole, as on a shift that nobody works."""
        return np.asarray(self.part.sum(axis=0, dtype=np.float64) / np.where(self.totals > 0, self.totals, 1))

    @cached_property
    def errors(self) -> Floats:
        """Standard errors of the shares. Replications are independent; the requests within one are not."""
        return _standard_error(self._residuals)

    def errors_of(self, replications: int) -> Floats:
        """The standard errors that so many replications would have."""
        return self.errors * math.sqrt(len(self) / replications)

    def with_control_variate(self, control: "ReplicationStats") -> tuple[Floats, Floats]:
        """Shares and errors, corrected for the luck of these traces.

        The control is a similar staffing that has met the same traces and many more, so it shows how much
        harder or easier than usual they were.
        """
        if len(control) <= len(self):
            return self.shares, self.errors
        same = control.first(len(self))
        paired = _standard_error(self._residuals - same._residuals) ** 2 + control.errors**2
        helps = (paired <= self.errors**2 + control.errors**2) & (self.totals > 0)
        shares = self.shares + np.where(helps, control.shares - same.shares, 0)
        return shares, np.where(helps, np.sqrt(paired), self.errors)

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

    @cached_property
    def _residuals(self) -> Floats:
        return np.asarray((self.part - self.shares * self.whole) * len(self) / np.maximum(self.totals, 1e-9))


def _standard_error(residuals: Floats) -> Floats:
    count = len(residuals)
    if count < 2:
        return np.ones(residuals.shape[1])
    return np.asarray(np.sqrt(np.einsum("ij,ij->j", residuals, residuals) / (count * (count - 1))))
