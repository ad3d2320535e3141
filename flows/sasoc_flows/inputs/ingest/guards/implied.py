"""What a reading of a table says of its requests: when each came, who had it, and for how long."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.columns.contents import Headers, median, minutes_of
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.values.impossible import are_impossible
from sasoc_flows.inputs.ingest.values.outcome_cells import UNREADABLE_TIME
from sasoc_flows.inputs.ingest.values.times import wall_clock
from sasoc_schemas.spelling import listing

ENOUGH = 30  # requests, to judge by
_ROWS = 2_000
_BEYOND_CHANCE = 5


@dataclass(frozen=True, eq=False)
class Implied:
    """A run of rows. Times, on the desk's clock, and lengths are in minutes. NaN is what it does not tell."""

    sample: Sample
    headers: Mapping[str, Headers]  # by field
    unit: str | None  # of the effort's bare numbers, if anything states one
    rows: Ints
    opened: Floats
    started: Floats
    ended: Floats
    effort: Floats
    count: Floats
    agent: Ints  # below zero for nobody

    @classmethod
    def of(
        cls,
        sample: Sample,
        headers: Mapping[str, Headers],
        unit: str | None,
        values: Mapping[str, NDArray[Any]],
        kept: Bools,
    ) -> Self:
        """`values` holds each field as it was read. Of the `kept` rows, those with an effort are judged."""
        worked = kept & (values["effort"] > 0) if "effort" in values else kept
        rows = np.flatnonzero(worked if worked.any() else kept)[:_ROWS].copy()
        rows = rows[rows < sample.rows] if (rows < sample.rows).sum() >= ENOUGH else rows

        def numbers(field: str) -> Floats:
            some = values[field][rows] if field in values else np.full(len(rows), np.nan)
            if some.dtype.kind == "f":
                return some
            return np.where(
                some > UNREADABLE_TIME, minutes_of(wall_clock(some, sample.config.timezone)), np.nan
            )

        # One of a request's several rows tells neither its whole life nor who had it.
        ids = values["id"][rows] if "id" in values else np.zeros(len(rows))
        alone = (ids == 0) | ~pd.Index(ids).duplicated(keep=False)
        people = values["agent"][rows] if "agent" in values else np.zeros(len(rows))
        agent = np.where(alone & (people != 0), pd.factorize(people)[0], -1)
        opened, wait, effort = numbers("opened_at"), numbers("wait"), numbers("effort")
        started = numbers("started_at")
        started = np.where(np.isnan(started) & (wait >= 0), opened + wait, started)
        started, ended = np.where(alone, [started, numbers("resolved_at")], np.nan)
        effort = np.where(are_impossible(effort, ended - opened, is_live=sample.is_live), np.nan, effort)
        return cls(sample, headers, unit, rows, opened, started, ended, effort, numbers("count"), agent)

    def beside(self, values: Floats | None) -> Floats:
        """A column of the sample, on these rows."""
        is_sampled = values is not None and self.rows[-1] < self.sample.rows
        return np.asarray(values)[self.rows] if is_sampled else np.full(len(self.rows), np.nan)

    def is_tighter_than(self, other: "Implied") -> bool:
        """Whether people are far less often at two things at once, by more than a few requests' worth."""
        return other.overlap > _BEYOND_CHANCE * max(self.overlap, median(self.effort)) > 0

    def columns(self, *fields: str) -> str:
        return listing(dict.fromkeys(name for field in fields for name in self.headers.get(field, ())))

    @cached_property
    def overlap(self) -> float:
        """The minutes of work that fall while the same person is still at an earlier request."""
        begins = self.started if self.sample.is_live else np.full_like(self.started, np.nan)
        for otherwise in (self.ended - self.effort, self.opened):
            begins = np.where(np.isnan(begins), otherwise, begins)
        known = (self.agent >= 0) & (self.effort > 0)
        begins = begins[known] + self.agent[known] * 1e8  # each person gets a stretch of time to themselves
        order = np.argsort(begins)
        begins, ends = begins[order], (begins + self.effort[known])[order]
        rounding = 1 if (self.opened % 1 == 0).all() else 1 / 60
        shared = np.minimum(ends[1:], np.maximum.accumulate(ends)[:-1]) - begins[1:]
        return float(np.maximum(shared - rounding, 0).sum())
