"""Files of totals that cover the same times. One of them counts, or else a doubt says that both do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.rows.subtotals import find_subtotals
from sasoc_flows.inputs.ingest.rows.totals import LONGEST_FOR_A_PLAN, step_of
from sasoc_flows.inputs.ingest.values.times import wall_clock
from sasoc_flows.text.formatting import counted
from sasoc_schemas.config import Config

_ENOUGH_CELLS = 20
_MOST = 0.8
_CLOSE_COUNTS = 0.25  # of the variance that chance gives two queues
_CLOSE_EFFORTS = 0.15  # which allows for a short call in whole minutes
_DAY = 1440


def counted_once(rows: Requests, exports: Sequence[Export], config: Config) -> tuple[Bools, list[Finding]]:
    """Marks the rows of all files that are neither subtotals nor replaced, and gives the warnings."""
    kept = np.ones(len(rows), np.bool_)
    warnings = []
    for file, export in enumerate(exports):
        if "count" in export.fields:
            subtotals, said = find_subtotals(export, config)
            kept[rows.export == file] = ~subtotals
            warnings += said
    if len(exports) == 1:
        return kept, warnings
    overlaps = _Overlaps(rows, exports, config)
    return overlaps.resolve(kept), [*warnings, *overlaps.warnings.values()]


def are_close(ours: Floats, theirs: Floats) -> bool:
    """Whether two files' counts of the same intervals are more alike than chance leaves two queues."""
    if len(ours) < _ENOUGH_CELLS or min(ours.sum(), theirs.sum()) < _MOST * max(ours.sum(), theirs.sum()):
        return False
    both = ours + theirs
    share = ours.sum() / both.sum()
    return bool(((ours - share * both) ** 2).sum() < _CLOSE_COUNTS * both.sum() * share * (1 - share))


@dataclass(frozen=True, eq=False)
class _File:
    name: str
    rows: Ints  # those that still count
    step: int  # in minutes; zero for single requests
    labels: frozenset[str]


@dataclass(frozen=True, eq=False)
class _Cells:
    """What two files have in each of the shortest intervals, and each of the labels, that both can give."""

    starts: Ints
    ours: Floats  # requests
    theirs: Floats
    effort_ratios: Floats  # of the two means, or NaN
    of_our_rows: Ints

    @property
    def shared(self) -> Bools:
        return (self.ours > 0) & (self.theirs > 0)

    @property
    def whole(self) -> Bools:
        """The shared cells, without the last interval of a file that may end in the middle of it."""
        ends = [self.starts[counts > 0].max() for counts in (self.ours, self.theirs)]
        return np.asarray(self.shared & ((ends[0] == ends[1]) | (self.starts < min(ends))))

    def are_of_one_queue(self) -> bool:
        whole = self.whole
        if not whole.any():
            return True
        # Two quiet queues often have one request each, but seldom in the same intervals.
        meanwhile = (self.starts >= self.starts[whole].min()) & (self.starts <= self.starts[whole].max())
        if whole.sum() < _MOST * min(np.count_nonzero(each[meanwhile]) for each in (self.ours, self.theirs)):
            return False
        ours, theirs = self.ours[whole], self.theirs[whole]
        are_equal = bool(np.mean(ours == theirs) >= _MOST)
        if are_equal and len(ours) >= _ENOUGH_CELLS and len(np.unique(ours)) > 3:
            return True  # whatever became of the efforts
        ratios = self.effort_ratios[whole & ~np.isnan(self.effort_ratios)]
        if len(ratios) and np.median(abs(ratios - 1)) > _CLOSE_EFFORTS:
            return False
        return are_equal or are_close(ours, theirs)


class _Overlaps:
    def __init__(self, rows: Requests, exports: Sequence[Export], config: Config) -> None:
        self.warnings: dict[str, Finding] = {}  # one of each kind
        self._rows = rows
        self._exports = exports
        self._config = config
        local = wall_clock(rows.time, config.logs.timezone or config.timezone)
        self._minutes = local.astype("datetime64[m]").view(np.int64)
        self._counts = np.nan_to_num(rows.values["count"], nan=1)

    def resolve(self, kept: Bools) -> Bools:
        """Single requests go first, then totals that serve a plan, then more columns, then the newer file."""
        rows, exports = self._rows, self._exports
        steps = [(step_of(each, self._config) or 1) if "count" in each.fields else 0 for each in exports]

        def merit(file: int) -> tuple[bool, bool, int, int]:
            return not steps[file], steps[file] <= LONGEST_FOR_A_PLAN, len(exports[file].texts), file

        usable = kept & ~np.isnat(rows.time) & ~rows.excluded & (self._counts > 0)
        kept = kept.copy()
        better: list[_File] = []
        for file in sorted(range(len(exports)), key=merit, reverse=True):
            labels = frozenset(exports[file].texts) - {"effort"}
            own_rows = np.flatnonzero(usable & (rows.export == file))
            ours = _File(exports[file].file.file, own_rows, steps[file], labels)
            for theirs in better if ours.step else ():
                if len(ours.rows) and self._meet(ours, theirs):
                    is_replaced = self._replaced(ours, theirs)
                    kept[ours.rows[is_replaced]] = False
                    ours = replace(ours, rows=ours.rows[~is_replaced])
            if len(ours.rows):
                better.append(ours)
        return kept & ~self._repeated_zeros()

    def _repeated_zeros(self) -> Bools:
        """The intervals without requests that a newer file has too."""
        rows = self._rows
        labels = [column.codes for field, column in rows.texts.items() if field != "effort"]
        alike = Groups.by(rows.time, self._counts, *labels)
        return np.asarray((self._counts == 0) & (rows.export < rows.export[alike.last()][alike.number]))

    def _meet(self, ours: _File, theirs: _File) -> bool:
        one, other = self._minutes[ours.rows], self._minutes[theirs.rows]
        return bool(one.min() < other.max() + max(theirs.step, 1) and other.min() < one.max() + ours.step)

    def _replaced(self, ours: _File, theirs: _File) -> Bools:
        """Which of our rows their file holds too."""
        names = f"{ours.name} and {theirs.name}"
        cells = self._cells(ours, theirs, ours.labels & theirs.labels)
        if not cells.shared.any():
            cells = self._cells(ours, theirs, frozenset())
            if are_close(cells.ours[cells.shared], cells.theirs[cells.shared]):
                self.warnings["labels"] = misread(
                    f"{names} have nearly the same totals under different labels, and are added up. If they "
                    "are exports of one queue, keep one."
                )
        elif cells.are_of_one_queue():
            if revised := int((cells.whole & (cells.ours != cells.theirs)).sum()):
                self.warnings["revised"] = oddity(
                    f"{names} overlap, and differ in {counted(revised, 'total')} of {cells.shared.sum():,}. "
                    f"Only those of {theirs.name} count there."
                )
            return cells.shared[cells.of_our_rows]
        else:
            self.warnings["added"] = self._of_added(names, int(np.minimum(cells.ours, cells.theirs).sum()))
        return np.zeros(len(ours.rows), np.bool_)

    def _cells(self, ours: _File, theirs: _File, labels: frozenset[str]) -> _Cells:
        rows = np.concatenate([ours.rows, theirs.rows])
        starts = self._minutes[rows] // min(np.lcm(ours.step, theirs.step or 1), _DAY)
        cells = Groups.by(starts, *(self._rows.texts[field].codes[rows] for field in sorted(labels)))
        is_ours = np.arange(len(rows)) < len(ours.rows)
        counts = [self._counts[rows] * side for side in (is_ours, ~is_ours)]
        efforts = np.fmax(self._rows.effort[rows], 0)
        with np.errstate(invalid="ignore"):
            means = [cells.total(each * efforts) / cells.total(each * (efforts > 0)) for each in counts]
        return _Cells(
            starts=starts[cells.first()],
            ours=cells.total(counts[0]),
            theirs=cells.total(counts[1]),
            effort_ratios=means[0] / means[1],
            of_our_rows=cells.number[is_ours],
        )

    def _of_added(self, names: str, requests: int) -> Finding:
        warning = (
            f"{names} cover the same times and labels with different totals, and are added up as two queues. "
            f"If they are exports of one queue, up to {requests:,} requests count twice: keep one file."
        )
        columns = self._config.logs.columns
        if "system" in columns.model_fields_set and not columns.system.any_of:
            return oddity(warning)
        return misread(
            f"{warning} If they are two, map the queue's column as customer under [logs.columns], or set "
            "system = false there."
        )
