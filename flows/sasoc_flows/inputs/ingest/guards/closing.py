"""Tells an export that was chosen by closing date, and so lacks requests at both of its ends.

Of the requests opened before its first closing, it holds only the slow ones; and of the latest, only the
quick ones. Demand then seems to rise and fall.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Floats
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import PROMISE, says
from sasoc_flows.inputs.ingest.findings import misread
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_schemas.spelling import quote

SAMPLE_ROWS = 50_000
_MOST_COLUMNS = 2
_EARLIER_STEPS = ("opened_at", "started_at", "updated_at")
_STRAYS = 2  # so many closings may be mistyped
_BEYOND_CHANCE = 15  # requests that should have been seen, where at most a stray is
_LONG_WEEKEND_DAYS = 3
_THIN = 0.6  # of the usual rate of openings
_NEXT_TO_NONE = 0.005  # an open share this small counts as none
_WORTH_SAYING = 0.1  # of a week's requests


@dataclass(frozen=True, eq=False)
class Closings:
    """One column of a file, for a sample of its requests."""

    file: str
    heading: str
    is_named: bool  # as a time of closing; else it only holds later times
    opened: Times
    closed: Times


def closing_columns(sample: Sample, mapped: dict[str, Headers]) -> dict[str, bool]:
    """The columns that may hold times of closing, mapped or not, and whether their names say so."""
    resolved = mapped.get("resolved_at", ())
    used = {name for names in mapped.values() for name in names} - set(resolved)
    later = [
        name
        for name in sample.columns
        if name not in used and sample.follows((name,), mapped.get("opened_at", (name,)))
    ]
    named = [name for name in later if name in resolved or name in sample.named("resolved_at")]
    earlier_steps = {name for field in _EARLIER_STEPS for name in sample.named(field)}
    others = [
        name
        for name in later
        if name not in earlier_steps and not says(PROMISE, name) and sample.is_date(name)
    ]
    return dict.fromkeys((named or others)[:_MOST_COLUMNS], bool(named))


def check_closings(
    files: Sequence[Sequence[Closings]], start: np.datetime64, until: np.datetime64
) -> Iterator[Finding]:
    """Raises InputError where the history from `start` to `until` was chosen by closing date."""
    for columns in zip(*files, strict=False):  # a column is judged only if every file has it
        opened = _days(np.concatenate([each.opened for each in columns]))
        closed = _days(np.concatenate([each.closed for each in columns]))
        is_closed = closed >= opened
        if is_closed.sum() < 2 * _BEYOND_CHANCE:
            continue
        took = np.sort((closed - opened)[is_closed])
        first_closing = np.sort(closed[is_closed])[_STRAYS]
        is_open = np.isnan(closed[~np.isnan(opened)])
        none_open = is_open.mean() <= _NEXT_TO_NONE
        opened = opened[~np.isnan(opened)]
        is_chosen = _begins_with_closing(opened, took, first_closing)
        lacks_start = is_chosen and _days(start) < first_closing - 1
        lacks_end = none_open and _lacks_latest(
            opened, took, np.nanmax(closed), float(_days(until)), int(is_open.sum())
        )
        name, heading = columns[0].file, quote(columns[0].heading)
        day = np.datetime64(int(first_closing), "D")
        if is_chosen and none_open and (lacks_start or lacks_end):
            raise InputError(
                f"{name}: the export was chosen by closing date: {heading} begins on {day}, though many "
                "requests were opened long before, and none is still open. It lacks those that closed "
                "earlier or later, so demand would come out too low. Export by opening date, and include "
                "the open requests"
            )
        if lacks_start:
            yield misread(
                f"{name} seems to lack the requests that closed before {day}, where {heading} begins, so the "
                "weeks before then look too quiet. Export by opening date, or lower history_weeks."
            )
        elif lacks_end and columns[0].is_named:
            yield misread(
                f"{name} has no open requests: every row has a time under {heading}, so the latest weeks "
                "look too quiet and too quick. Export the open requests too, or set an earlier as_of."
            )


def _days(times: Times | np.datetime64) -> Floats:
    return np.asarray((times - np.datetime64(0, "us")) / np.timedelta64(1, "D"))


def _share_within(days: Floats, took: Floats) -> Floats:
    return np.searchsorted(took, days, side="right") / len(took)


def _begins_with_closing(opened: Floats, took: Floats, first_closing: float) -> bool:
    """Whether many requests should have closed before the first one did, and openings thin out there."""
    lead = first_closing - opened[opened < first_closing]
    if _share_within(lead[lead > _LONG_WEEKEND_DAYS], took).sum() < _BEYOND_CHANCE:
        return False
    # A desk that closes its tickets in batches also begins late, but its openings are as dense as later.
    middle, far = np.quantile(lead, [0.5, 0.9])
    early_rate = 0.4 * len(lead) / max(far - middle, 1e-9)
    span = np.clip(opened.max() - first_closing, 1, 14)
    later_rate = ((opened >= first_closing) & (opened < first_closing + span)).sum() / span
    return bool(early_rate < _THIN * later_rate)


def _lacks_latest(opened: Floats, took: Floats, last_closing: float, until: float, really_open: int) -> bool:
    """Whether a good part of the last week's requests should still be open, beyond those that are."""
    end = min(until, opened.max())
    usual_week = opened[(opened >= end - 14) & (opened < end - 7)] + 7
    still_open = (1 - _share_within(last_closing - usual_week, took)).sum()
    return bool(still_open - really_open >= max(_BEYOND_CHANCE, _WORTH_SAYING * len(usual_week)))
