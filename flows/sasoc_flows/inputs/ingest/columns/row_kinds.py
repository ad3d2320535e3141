"""Tells what a row is, by how ids repeat and by what changes between the rows of one id."""

from dataclasses import dataclass, field
from enum import Enum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Floats, Ints
from sasoc_flows.inputs.ingest.columns.contents import Headers, median
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import (
    CALLER,
    DIALLED,
    DONE,
    IDENTIFIER,
    REQUEST,
    SIGNS,
    TEAM,
    UPDATE,
    WORKER,
    says,
)
from sasoc_flows.inputs.ingest.limits import LONGEST_CALL_MINUTES

_NUMBERING = rf"{TEAM}|line|trunk|site|project|branch|source"  # what may number its own requests
ROWS_TO_COMPARE = 50_000
_MOST_STATES = 40
_MOST_PHONES = 100  # that ring at once
_MOST_ROWS_AN_ID = 200


class RowKind(Enum):
    REQUEST = "a request"
    UPDATE = "an update of a request"
    LEG = "a leg of a call"
    TIME_ENTRY = "a time entry"
    INTERVAL = "the total of an interval"


@dataclass(frozen=True)
class Rows:
    kind: RowKind = RowKind.REQUEST
    columns: dict[str, Headers] = field(default_factory=dict)  # id, count, state and updated_at, where found
    rows_an_id: float = 1.0
    sums_effort: bool = False
    handed_on: float = 0.0  # the share of requests that change teams
    count_candidates: tuple[str, ...] = ()


class _Groups:
    """The rows of the sample, grouped by a column that may be the id."""

    def __init__(self, sample: Sample, names: Headers) -> None:
        self.sample = sample
        self.names = names
        self._filled = sample.filled(names[-1])
        self.codes = sample.joined(names).codes[self._filled]
        self.ids = len(np.unique(self.codes))
        self.rows_an_id = len(self.codes) / max(self.ids, 1)

    def varying(self, names: Headers) -> float:
        """The share of ids whose rows differ in a column. Blanks do not count."""
        known = self.sample.filled(names[0])[self._filled]
        values = pd.Series(self.sample.joined(names).codes[self._filled][known])
        return float((values.groupby(self.codes[known]).nunique() > 1).sum()) / max(self.ids, 1)

    def lives(self, times: Floats) -> Floats:
        """Minutes from the first to the last row, of each id that has several.

        Each row counts, so that the many who call once do not hide the regular callers.
        """
        groups = pd.Series(times[self._filled]).groupby(self.codes)
        lives = np.repeat(groups.max() - groups.min(), groups.count() * (groups.count() > 1))
        return np.asarray(lives, np.float64)

    def in_order(self, values: Floats, times: Floats | None) -> "pd.Series[float]":
        """Indexed by id."""
        order = slice(None) if times is None else np.argsort(times[self._filled], kind="stable")
        return pd.Series(values[self._filled][order], index=self.codes[order])

    def is_in_sequence(self, times: Floats) -> bool:
        """Whether each id's rows stand together or ids rise with time, and several ids begin on most days."""
        firsts = pd.Series(times[self._filled]).groupby(self.codes).min().dropna()
        if (firsts // 1440).value_counts().median() <= 2:  # it numbers days or shifts
            return False
        texts = self.sample.joined(self.names).texts
        by_id = firsts[sorted(firsts.index, key=lambda code: (len(texts[code]), texts[code]))]
        are_together = np.count_nonzero(np.diff(self.codes)) < 1.05 * self.ids
        return bool(are_together or np.mean(np.diff(by_id) >= 0) > 0.8)

    def has_life_cycle(self, name: str, times: Floats | None) -> bool:
        """Whether first rows have other labels than later rows, as with a state and not with a team."""
        labels = self.in_order(self.sample.columns[name].codes.astype(np.float64), times)
        is_later = labels.index.duplicated()
        if is_later.sum() < 10:
            return False
        first, later = (labels[rows].value_counts(normalize=True) for rows in (~is_later, is_later))
        return bool(first.sub(later, fill_value=0).abs().sum() / 2 > 0.4)

    def with_several_lengths(self, name: str) -> float:
        """The share of ids that have a length on more than one row. Often one leg has all the talk."""
        return (
            float(np.sum(np.bincount(self.codes[~self.sample.without_length(name)[self._filled]]) > 1))
            / self.ids
        )

    def is_itemised(self, effort: str, times: Floats | None) -> bool:
        """Whether each row has an effort of its own."""
        if (minutes := self.sample.lengths(effort)) is None:
            return False
        order = np.zeros(self.sample.rows) if times is None else times
        return are_entries(effort_steps(self.codes + 1, order[self._filled], minutes[self._filled]))


def effort_steps(ids: NDArray[Any], order: NDArray[Any], efforts: Floats) -> Floats:
    """How the effort changes from each row of a request to its next. An id of zero is none."""
    rows = np.flatnonzero((ids != 0) & (efforts > 0))[:ROWS_TO_COMPARE]
    rows = rows[np.lexsort((order[rows], ids[rows]))]
    steps: Floats = np.diff(efforts[rows])[ids[rows][1:] == ids[rows][:-1]]
    return steps


def are_entries(steps: Floats) -> bool:
    """A running total moves one way. Time entries and the legs of a call go up and down."""
    return bool(min(np.sum(steps > 0), np.sum(steps < 0)) > max(np.count_nonzero(steps) / 10, 2))


def judge_rows(sample: Sample, columns: dict[str, Headers]) -> Rows:
    """`columns` holds the fields that are settled so far. An empty entry rules a field out."""
    opened = columns["opened_at"]
    groups = _find_id(sample, columns)
    if counts := _count_columns(sample, columns, groups):
        return Rows(RowKind.INTERVAL, {"count": (counts[0],)}, count_candidates=tuple(counts[1:]))
    if (
        "id" not in columns
        and (groups is None or groups.rows_an_id < 1.02)
        and (rang := _same_call(sample, columns))
    ):
        return Rows(RowKind.LEG, {"id": rang.names}, rang.rows_an_id, sums_effort=True)
    if groups is None:
        return Rows()
    found = {"id": groups.names}
    repeating = float(np.mean(np.bincount(groups.codes)[np.unique(groups.codes)] > 1))
    clocks = [names for names in sample.time_columns if groups.varying(names) > repeating / 2]
    clocks.sort(key=lambda names: not says(UPDATE, names[0]))
    updated = columns.get("updated_at") or next(iter(clocks), None)
    times = sample.times(updated) if updated else None
    effort = columns.get("effort")
    is_itemised = bool(effort and groups.is_itemised(effort[0], times))
    if repeating < 0.02 and not is_itemised:
        return Rows(columns=found)
    if (
        opened in clocks
        and _are_legs(groups, opened)
        and (sample.is_live or any(says("call|leg", name) for name in sample.columns))
    ):
        is_summed = bool(effort and (is_itemised or groups.with_several_lengths(effort[0]) < repeating / 10))
        return Rows(RowKind.LEG, found, groups.rows_an_id, sums_effort=is_summed)
    state = columns.get("state") or _state(groups, columns, times, repeating)
    if not (is_itemised or updated or state):  # copies, as from exports that overlap
        return Rows(RowKind.REQUEST, found, groups.rows_an_id)
    if updated:
        found["updated_at"] = updated
    if is_itemised and not (state and groups.has_life_cycle(state[0], times)):
        return Rows(RowKind.TIME_ENTRY, found, groups.rows_an_id, sums_effort=True)
    if state and updated:
        found["state"] = state
    team = columns.get("system")
    handed_on = groups.varying(team) if team and updated else 0.0
    return Rows(RowKind.UPDATE, found, groups.rows_an_id, is_itemised, handed_on)


def _same_call(sample: Sample, columns: dict[str, Headers]) -> _Groups | None:
    """Rows from one caller in the same second are one call, which rang several phones."""
    opened = columns["opened_at"]
    if not sample.is_live or (rows_a_time := _Groups(sample, opened).rows_an_id) < 1.1:
        return None
    times = np.asarray(sample.times(opened))
    _, firsts, rows = np.unique(times[~np.isnan(times)], return_index=True, return_counts=True)
    if len(rows) < 2 or rows.max(initial=0) > _MOST_PHONES:  # such a time is a placeholder
        return None
    # A caller's number is long, and seldom that of the call before. In whole minutes others may coincide.
    callers = [
        name
        for name, column in sample.columns.items()
        if np.mean(np.diff(column.codes[~np.isnan(times)][firsts]) != 0) > 0.9
        and np.median(column.map(len, np.int64)) > 5
        and (median(times % 1) > 0 or says(CALLER, name))
        and not any(name in names for names in [*sample.moments, *columns.values()])
    ]
    calls = (_Groups(sample, (name, *opened)) for name in callers)
    return next((groups for groups in calls if groups.rows_an_id - 1 > max((rows_a_time - 1) / 2, 0.1)), None)


def _find_id(sample: Sample, columns: dict[str, Headers]) -> _Groups | None:
    if "id" in columns:
        return _Groups(sample, columns["id"]) if columns["id"] else None
    taken = {name for names in columns.values() for name in names}
    candidates = [name for name in sample.columns if name not in taken and _may_be_id(sample, name)]
    usual = [name for name in sample.usual("id") if name in candidates]
    named = [name for name in candidates if says(REQUEST, name) and says(IDENTIFIER, name)]
    named = list(dict.fromkeys([*usual, *named]))
    sound = [
        groups
        for name in dict.fromkeys([*named, *candidates])
        if _is_id(groups := _Groups(sample, (name,)), columns, name in named)
    ]
    specific = [name for name in named if says(REQUEST, name)]
    # An update or a time entry may have an id of its own, beside that of its request.
    for groups in sound:
        name = groups.names[0]
        is_outranked = name not in specific and any(other.names[0] in specific for other in sound)
        if groups.rows_an_id >= 1.15 and not is_outranked and not says(r"parent|problem|master|batch", name):
            return groups
    for groups in sound:
        name = groups.names[0]
        if name in named or (says(IDENTIFIER, name) and name in list(sample.columns)[:3]):
            return groups
    return _joined_id(sample, named, columns["opened_at"])


def _may_be_id(sample: Sample, name: str) -> bool:
    labels = sample.labels(name)
    if len(labels) * _MOST_ROWS_AN_ID < sample.rows or any(name in names for names in sample.time_columns):
        return False
    if name in sample.usual("id"):
        return True
    some = list(labels)[:200]
    is_code = sum(any(map(str.isdigit, text)) and text.count(" ") <= 2 for text in some) > 0.9 * len(some)
    is_someone = says(f"{CALLER}|{DIALLED}|{WORKER}|{TEAM}", name)
    return (
        is_code and not is_someone and not sample.is_clock(name) and sum(labels.values()) > 0.9 * sample.rows
    )


def _is_id(groups: _Groups, columns: dict[str, Headers], is_named: bool) -> bool:
    """The rows of a request share an opening time, or follow each other soon. Those of a customer do not."""
    sample, opened = groups.sample, columns["opened_at"]
    varying = groups.varying(opened)
    if varying <= 0.01:
        return True
    times = sample.times(opened)
    if times is None or groups.ids < 10:
        return False
    lives = groups.lives(times)
    is_brief = median(lives) < float(np.nanmax(times) - np.nanmin(times)) / 8
    if not is_named and groups.rows_an_id < 1.3:
        return False
    if _are_legs(groups, opened) and (is_named or says("id$", groups.names[0])):
        return True
    labels = [name for name in sample.columns if sample.is_label(name, _MOST_STATES)]
    joined = None if says(UPDATE, opened[0]) else _joined_id(sample, list(groups.names), opened)
    if joined and (not is_brief or says(_NUMBERING, joined.names[0])):
        return False
    if (is_named or is_brief) and any(groups.has_life_cycle(name, times) for name in labels):
        return True
    if not is_brief or groups.rows_an_id < 1.3:
        return False
    is_updated = says(UPDATE, opened[0]) or any(name in labels for name in sample.named("state"))
    return (is_named and (is_updated or bool(columns.get("effort")))) or groups.is_in_sequence(times)


def _are_legs(groups: _Groups, opened: Headers) -> bool:
    times = groups.sample.times(opened)
    lives = groups.lives(times) if times is not None else np.zeros(0)
    return len(lives) > 0 and bool(np.mean(lives < LONGEST_CALL_MINUTES) > 0.9)


def _joined_id(sample: Sample, named: list[str], opened: Headers) -> _Groups | None:
    """Each line or queue may number its own requests."""
    scopes = [
        name
        for name in sample.columns
        if sample.is_label(name, 200)
        and name not in sample.named("state")
        and not says(WORKER, name)
        and not any(says(DONE, label) for label in sample.labels(name))
    ]
    joined = (_Groups(sample, (scope, name)) for name in named[:1] for scope in scopes if scope != name)
    return next((groups for groups in joined if groups.varying(opened) <= 0.001), None)


def _state(
    groups: _Groups, columns: dict[str, Headers], times: Floats | None, repeating: float
) -> Headers | None:
    sample = groups.sample
    taken = {name for names in columns.values() for name in names}
    labels = [
        name
        for name in sample.columns
        if name not in taken
        and sample.is_label(name, _MOST_STATES)
        and not says(f"{CALLER}|{WORKER}", name)
        and groups.varying((name,)) > repeating / 2
    ]
    named = [name for name in sample.named("state") if name in labels]
    cyclic = [name for name in labels if not sample.is_numeric(name) and groups.has_life_cycle(name, times)]
    return next(((name,) for name in [*named, *cyclic]), None)


def _count_columns(sample: Sample, columns: dict[str, Headers], groups: _Groups | None) -> list[str]:
    """Where rows are totals of intervals, the columns that may count the requests, the likeliest first."""
    if "count" in columns:
        return list(columns["count"])
    times = sample.times(columns["opened_at"])
    if times is None or np.mean(times[~np.isnan(times)] % 5 == 0) < 0.99:
        return []
    taken = {name for names in columns.values() for name in names}
    taken.update(groups.names if groups else ())
    whole = [
        name
        for name in sample.columns
        if name not in taken and len(sample.labels(name)) > 1 and sample.is_numeric(name)
    ]
    named = [name for name in sample.named("count") if name in whole]
    # Tickets whose times are rounded lie on a grid too, but do not fill it evenly.
    starts, rows = np.unique(times[~np.isnan(times)], return_counts=True)
    density = _commonest_share(np.diff(starts)) if len(starts) > 1 else 1
    is_even = len(starts) > 20 and density > 0.7 and _commonest_share(rows) > 0.7
    if named and (is_even or (groups is None and density > 0.3)):
        return named
    unnamed = [name for name in whole if not says(f"{SIGNS['count'].never}|{IDENTIFIER}", name)]
    return unnamed if is_even and groups is None else []


def _commonest_share(values: Floats | Ints) -> float:
    return float(np.unique(values, return_counts=True)[1].max() / len(values))
