"""A log whose rows are the totals of intervals, as phone systems report them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sasoc_engine.model.system import Floats, Ints
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.rows.classifying import Classified
from sasoc_flows.inputs.ingest.rows.subtotals import find_subtotals
from sasoc_flows.inputs.ingest.values.times import Times, regular_step
from sasoc_flows.text.formatting import duration
from sasoc_schemas.config import Config

LONGEST_FOR_A_PLAN = 60  # minutes
_SHORTEST = 5
_DAY = 1440
_CREDIBLE_CVS = (0.25, 1.5)  # of single efforts
_USUAL_CV = 0.66  # that of `assumed_effort` without a sigma
_ENOUGH_PAIRS = 30


def interval_minutes(exports: Sequence[Export], config: Config) -> Floats:
    """The length of each file's intervals; zero for a file of single requests."""
    zone = config.logs.timezone or config.timezone
    totals = [export for export in exports if "count" in export.fields]
    minutes = np.zeros(len(exports))
    for export in totals:
        # A file of a row or two shows no step of its own.
        step = step_of(export, config) or regular_step(np.concatenate([each.times for each in totals]), zone)
        if not step or step < _SHORTEST:
            raise InputError(
                f"{export.file.file}: its times are not the starts of intervals of 5 minutes or more, so its "
                "rows are no totals; remove count from [logs.columns], or set opened_at to the interval"
            )
        if step > _DAY:
            raise InputError(
                f"{export.file.file}: its rows are totals of {step / _DAY:g} days, too long to plan or "
                "forecast by; export totals of 5 minutes to an hour"
            )
        minutes[exports.index(export)] = step
    return minutes


def step_of(export: Export, config: Config) -> int | None:
    """The minutes between a file's totals. Its subtotals may lie off their grid, as at 23:59."""
    zone = config.logs.timezone or config.timezone
    if step := regular_step(export.times, zone):
        return step
    subtotals, _ = find_subtotals(export, config)
    return regular_step(export.times[~subtotals & ~export.excluded], zone)


def refuse_long_intervals(used: Ints, minutes: Floats, exports: Sequence[Export]) -> None:
    """`used` has the file of each row in the history. Older totals of days do no harm beside finer logs."""
    is_long = minutes > LONGEST_FOR_A_PLAN
    in_use = np.arange(len(exports)) if is_long.all() else np.unique(used)
    for file in in_use[is_long[in_use]].tolist():
        length = "a day" if minutes[file] == _DAY else duration(minutes[file])
        raise InputError(
            f"{exports[file].file.file}: each row is the total of {length}, which does not tell at what "
            "hours requests come. That serves `sasoc outlook --forecast-only`; to plan shifts, export "
            "single requests, or totals of 5 minutes to an hour"
        )


def spread(system: Classified, minutes: Floats) -> Classified:
    """The requests that a system's totals stand for, drawn the same way every time.

    Given their number, Poisson arrivals are uniform over an interval, so these are neither burstier nor more
    regular than real ones. Efforts vary around their interval's mean, and add up to it exactly.
    """
    length = minutes[system.requests.export]
    usable = np.flatnonzero(system.sound() & (length <= LONGEST_FOR_A_PLAN))
    usable = usable[np.argsort(system.requests.time[usable], kind="stable")]
    totals = system.requests.take(usable)
    counts = np.nan_to_num(totals.values["count"], nan=1).astype(np.int64)
    if counts.sum() > limits.MAX_ROWS:
        raise InputError(
            f"The totals in the history add up to {counts.sum():,} requests, past the limit of "
            f"{limits.MAX_ROWS:,}; check count under [logs.columns], or lower history_weeks"
        )
    rows = np.repeat(usable, counts)
    requests = system.requests.take(rows)
    offsets = np.random.default_rng(0).random(len(rows)) * length[rows] * 60e6
    times: Times = requests.time + offsets.astype("timedelta64[us]")

    kinds = Groups.by(*(column.codes[usable] for column in system.labels.values()))
    sigma = np.sqrt(np.log1p(_effort_cv(totals.effort, counts.astype(np.float64), kinds) ** 2))
    weights = np.random.default_rng(1).lognormal(0, sigma, len(rows))
    intervals = Groups.by(rows)
    efforts = requests.effort * weights / (intervals.total(weights) / intervals.sizes())[intervals.number]
    labels = {field: column.take(rows) for field, column in system.labels.items()}
    return Classified(replace(requests, time=times, effort=efforts), labels, {}, {}, system.warnings)


def _effort_cv(means: Floats, counts: Floats, kinds: Groups) -> float:
    """The spread of single efforts, from that of the means: a mean of n has 1/n of their variance.

    Neighbouring intervals are compared, so that a slow change through the day is not taken for spread.
    """
    counts = np.where(means > 0, counts, 0)
    level = (kinds.total(means * counts) / np.maximum(kinds.total(counts), 1))[kinds.number]
    rows = np.flatnonzero(counts)
    rows = rows[np.argsort(kinds.number[rows], kind="stable")]
    is_pair = np.diff(kinds.number[rows]) == 0
    if is_pair.sum() < _ENOUGH_PAIRS:
        return _USUAL_CV
    steps = np.diff(means[rows] / level[rows])
    expected = 1 / counts[rows[1:]] + 1 / counts[rows[:-1]]
    cv = float(np.sqrt(np.mean((steps**2 / expected)[is_pair])))
    # Means that hardly vary were rounded or planned, and show nothing of single efforts.
    return min(cv, _CREDIBLE_CVS[1]) if cv >= _CREDIBLE_CVS[0] else _USUAL_CV
