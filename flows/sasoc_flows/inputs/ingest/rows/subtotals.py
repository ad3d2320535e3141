"""Rows of a file of totals that add up its other rows: of a day, of a week, or of all queues."""

from collections.abc import Iterator

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.labels import relabel
from sasoc_flows.inputs.ingest.values.times import Times, wall_clock
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import Config

_MANY_PARTS = 8  # no ordinary row is the sum of so many by chance
_LEVELS = 3  # of subtotals that may share a date: its day's, its week's and its month's
_ENOUGH_GROUPS = 10
_MOST = 0.8
_NEARLY = 0.25


def find_subtotals(export: Export, config: Config) -> tuple[Bools, list[Finding]]:
    """Marks them among the file's rows, and gives the warnings."""
    rows = np.flatnonzero(~np.isnat(export.times) & ~export.excluded & (export.values["count"] > 0))
    times = wall_clock(export.times[rows], config.logs.timezone or config.timezone)
    days = times.astype("datetime64[D]")
    counts = export.values["count"][rows]
    labels = [column.codes[rows] for field, column in export.texts.items() if field != "effort"]
    systems = _systems(export, config)[rows]
    # A subtotal may share all of its parts' labels, one or none. Another system's rows are never its parts.
    scopes = [Groups.by(systems, *kept) for kept in (labels, *([each] for each in labels), [])]
    scopes = list({scope.number.tobytes(): scope for scope in scopes}.values())
    looks = Groups.by(times - days, *labels).number

    left = np.arange(len(rows))
    for period in _periods(times):
        for scope in scopes:
            groups = Groups.by((period.view(np.int64) * scope.count + scope.number)[left])
            left = np.delete(left, _sums(counts[left], groups, looks[left]))

    found = np.zeros(len(export.times), np.bool_)
    found[np.delete(rows, left)] = True
    warnings = []
    if found.any():
        warnings.append(
            oddity(
                f"{export.file.file} has {counted(int(found.sum()), 'subtotal')} of its other rows, left out "
                f"here; the first is line {export.lines[found][0]}."
            )
        )
    for scope in scopes:
        near, share = _near_sums(counts[left], Groups.by(days[left], scope.number[left]))
        if len(near) and (found.any() or share > 0.5):
            doubt = misread(
                f"{export.file.file} has {counted(len(near), 'row')} with about as many requests as the rest "
                f"of the day; the first is line {export.lines[rows[left[near]]].min()}. A subtotal would "
                "count them twice: export the file without subtotals, or name them under [logs.exclude]."
            )
            return found, [*warnings, doubt]
    return found, warnings


def _systems(export: Export, config: Config) -> Ints:
    labels = export.texts.get("system") or Column.filled(len(export.times))
    return relabel(labels, config.logs.values.system, config.systems).codes.astype(np.int64)


def _periods(times: Times) -> Iterator[Times]:
    """Each row's interval, hour, day, week, month and file."""
    yield times.astype("datetime64[m]")
    yield times.astype("datetime64[h]")
    yield times.astype("datetime64[D]")
    for shift in (3, 4):  # NumPy's weeks start on Thursday, and a desk's on Monday or Sunday
        yield (times + np.timedelta64(shift, "D")).astype("datetime64[W]")
    yield times.astype("datetime64[M]")
    yield np.zeros_like(times)


def _sums(counts: Floats, groups: Groups, looks: Ints) -> Ints:
    """The rows that are the sum of their group's smaller rows, where that is no chance.

    `looks` numbers the rows by their time of day and labels, which a file's subtotals tend to share.
    """
    found = []
    counts = counts.copy()
    for level in range(_LEVELS):
        parts = groups.sizes() - 1 - level
        largest = np.zeros(groups.count)
        np.maximum.at(largest, groups.number, counts)
        is_largest = counts == largest[groups.number]
        top = groups.last(is_largest)
        is_sum = 2 * largest == groups.total(counts)
        found.append(top[is_sum & (parts >= _MANY_PARTS)])
        judged = parts >= 2
        if level == 0 and _is_habit(is_sum[judged], largest[judged]):
            # A subtotal of a single part equals that part, so its look decides.
            is_like = is_largest & np.isin(looks, looks[top[is_sum & judged]])
            found.append(np.where(groups.any(is_like), groups.last(is_like), top)[is_sum])
        # A larger subtotal that hides a smaller one is a good part of its group.
        if not ((parts > _MANY_PARTS) & ((_LEVELS + 1) * largest >= groups.total(counts))).any():
            break
        counts[top] = 0
    return np.concatenate(found)


def _is_habit(is_sum: Bools, largest: Floats) -> bool:
    """Whether the largest row is the sum in so many groups that even those of few rows are no chance."""
    return len(is_sum) >= _ENOUGH_GROUPS and bool(is_sum.mean() >= _MOST and np.ptp(largest))


def _near_sums(counts: Floats, groups: Groups) -> tuple[Ints, float]:
    """The rows that are nearly the sum of the rest of their group, and the share of groups that have one."""
    rest = groups.total(counts)[groups.number] - counts
    is_large = groups.sizes() > _MANY_PARTS
    near = np.flatnonzero(is_large[groups.number] & (abs(counts - rest) <= _NEARLY * rest))
    return near, len(near) / max(int(is_large.sum()), 1)
