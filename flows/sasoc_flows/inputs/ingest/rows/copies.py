"""Rows that overlapping exports hold twice, where no id tells: time entries, and requests themselves."""

import hashlib
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.findings import misread
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.overlaps import are_close
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.values.times import Times

_ENOUGH_ENTRIES = 20
_HOUR = np.timedelta64(1, "h")


def own_keys(exports: Sequence[Export]) -> Ints:
    """What stands in for a missing id: the row's place, so that only a second copy of a file repeats it."""
    starts: dict[bytes, int] = {}
    keys, total = [], 0
    for export in exports:
        start = total if export.keys.all() else starts.setdefault(_content(export), total)
        keys.append(start + np.arange(len(export.lines)))
        total += len(export.lines)
    return np.concatenate(keys)


def repeated_entries(rows: Requests, requests: Groups) -> Bools:
    """The time entries that an older file has too.

    Two entries of one request may be alike by chance. So a file repeats others only if most of its entries
    on their requests are alike, or if their lengths go together, as rounded or revised ones do.
    """
    repeated = np.zeros(len(rows), np.bool_)
    if not rows.export.any():
        return repeated
    marks = [rows.values[field] for field in ("updated_at", "agent") if field in rows.values]
    entries = _nth_in_file(Groups.by(requests.number, rows.time, rows.effort, *marks), rows)
    alike = rows.export > rows.export[entries.first()][entries.number]
    seen = rows.export > rows.export[requests.first()][requests.number]
    files = Groups(rows.export)
    is_timed = "updated_at" in rows.values
    is_exact = files.total(alike) > files.total(seen) / 2
    repeated = alike & (is_timed | is_exact[rows.export])

    places = _nth_in_file(Groups.by(requests.number, rows.time, *marks), rows)
    older = places.first()[places.number]
    is_paired = rows.export > rows.export[older]
    for file in np.flatnonzero(files.any(is_paired) & (is_timed | ~is_exact)):
        in_file = rows.export == file
        pairs = in_file & is_paired
        if _go_together(rows.effort[pairs], rows.effort[older[pairs]]):
            repeated[in_file] = is_paired[in_file]
    return repeated


def _go_together(ours: Floats, theirs: Floats) -> bool:
    known = (ours > 0) & (theirs > 0)
    ours, theirs = ours[known], theirs[known]
    if len(ours) < _ENOUGH_ENTRIES or not np.ptp(ours) or not np.ptp(theirs):
        return False
    return bool(np.corrcoef(np.log(ours), np.log(theirs))[0, 1] > 0.8)


def check_overlaps(exports: Sequence[Export]) -> Iterator[Finding]:
    """At most one doubt for each file of requests: that an older one has them too, and no id says so."""
    requests = [each for each in exports if "count" not in each.fields]
    dated = [(each, times) for each in requests if len(times := each.times[~np.isnat(each.times)])]
    for place, (newer, later) in enumerate(dated):
        for older, earlier in reversed(dated[:place]):
            has_ids = "id" in older.fields and "id" in newer.fields
            if earlier.max() < later.min() or _are_matched(older, newer, has_ids):
                break
            if doubt := _of_shared_times(earlier, later, has_ids):
                yield misread(f"{older.file.file} and {newer.file.file} {doubt}")
                break


def _are_matched(older: Export, newer: Export, has_ids: bool) -> bool:
    """Whether the rows that both files have are known, and count once."""
    if has_ids:
        return bool(pd.Series(newer.keys).isin(older.keys[older.keys != 0]).any())
    return _content(older) == _content(newer)


def _of_shared_times(earlier: Times, later: Times, has_ids: bool) -> str | None:
    start, end = max(earlier.min(), later.min()), min(earlier.max(), later.max())
    earlier, later = (times[(times >= start) & (times <= end)] for times in (earlier, later))
    remedy = "Export both with the same id, or keep one." if has_ids else "Set id under [logs.columns]."
    twice = f"and no ids, so those requests may count twice. {remedy}"
    if not has_ids and (shared := int(np.isin(later, earlier).sum())) > len(later) / 2:
        return f"share {shared:,} opening times {twice}"
    # One file may have rounded its times.
    hours = Groups.by((np.concatenate([earlier, later]) - start) // _HOUR)
    is_later = np.arange(len(hours.number)) >= len(earlier)
    if are_close(hours.total(~is_later), hours.total(is_later)):
        return f"share their numbers of requests, hour by hour, {twice}"
    return None


def _nth_in_file(alike: Groups, rows: Requests) -> Groups:
    """Rows of one file that are alike are all real, so each is matched with its like in other files."""
    return Groups.by(alike.number, Groups.by(alike.number, rows.export).place_within())


def _content(export: Export) -> bytes:
    """The same for a file and for its copy in another format."""
    digest = hashlib.sha256(export.times.tobytes())
    for column in export.texts.values():
        digest.update(column.codes.tobytes() + repr(column.texts).encode())
    return digest.digest()
