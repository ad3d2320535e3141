"""From the rows of all files to requests: one id is one request, as its latest row tells it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.model.findings import Finding
from sasoc_engine.model.system import Bools, Floats, Ints
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.mapping import missing_column
from sasoc_flows.inputs.ingest.exports import Export
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.ingest.groups import Groups
from sasoc_flows.inputs.ingest.guards.history import check_lifetimes
from sasoc_flows.inputs.ingest.rows import copies, hand_offs, overlaps, updaters, updates
from sasoc_flows.inputs.ingest.rows.hand_offs import Visits
from sasoc_flows.inputs.ingest.rows.requests import Requests, stack
from sasoc_flows.inputs.ingest.values.efforts import UNREADABLE
from sasoc_flows.inputs.ingest.values.outcome_cells import NO_TIME, UNREADABLE_TIME, has_outcome
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_flows.inputs.ingest.values.times import Times
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import listing

__all__ = ["ALL_TIME", "Merged", "Period", "Requests", "merge"]


class Period(NamedTuple):
    start: np.datetime64
    until: np.datetime64  # nothing from then on is known

    def contains(self, times: Times) -> Bools:
        return (times >= self.start) & (times < self.until)


ALL_TIME = Period(np.datetime64("1970", "us"), np.datetime64("2200", "us"))


@dataclass(frozen=True, eq=False)
class Merged:
    requests: Requests  # with hand-offs, visits; with counts, totals
    repeated: int  # rows
    ids_are_reused: bool
    warnings: list[Finding]
    updates: updaters.Updates | None  # where the log says who made each


def merge(exports: Sequence[Export], config: Config, period: Period = ALL_TIME) -> Merged:
    """Rows without a readable time are left out."""
    logs = config.logs
    warnings = [*map(oddity, _check_columns(exports, config)), *copies.check_overlaps(exports)]
    rows, requests, of_totals = _number_requests(exports, config)
    warnings += of_totals
    dated = sum(int((~np.isnat(export.times)).sum()) for export in exports)
    if reused := _reused_ids(rows, requests, config):
        warnings.append(
            misread(
                f"{reused:,} ids have rows that were opened more than a day apart, and each counts once. "
                'If ids are used again, join columns that tell them apart: id = ["queue", "number"]. '
                "If each row is an update, map that column as updated_at too."
            )
        )
    elif len(rows) > requests.count:
        warnings += check_lifetimes(rows.time, requests, exports)
    if logs.effort_rows == "sum":
        rows = replace(rows, effort=np.where(copies.repeated_entries(rows, requests), np.nan, rows.effort))
    is_timed = "updated_at" in rows.values
    if logs.hand_offs and not is_timed:
        _refuse_untimed_hand_offs(rows, requests, config)
    if is_timed or logs.hand_offs:
        rows, requests = updates.in_order_of_update(rows, requests)
        rows, requests = updates.known_before(rows, requests, period.until)
    if "state" in rows.texts and is_timed:
        warnings += map(oddity, updates.check_states(rows.texts["state"], logs))
        rows, held = updates.with_states(rows, requests, logs, period.until)
        if "hold" not in rows.values and len(rows) > requests.count:  # one row each shows no past holds
            rows = rows.having(held=held)
    made = None
    if {"updated_at", "updated_by", "agent"} <= rows.values.keys() and _has_updates(rows, requests):
        rows = updaters.as_agents(rows, requests)
        made = updaters.Updates(rows.values["updated_by"], rows.values["updated_at"])
    if logs.hand_offs or (is_timed and _has_updates(rows, requests)):
        rows = hand_offs.without_moves_to_close(rows, requests, config)

    if logs.hand_offs:
        merged = _visits(rows, requests, exports, config)
    else:
        merged = _combine(rows, requests, exports, config)
        if "system" in rows.texts and _has_updates(rows, requests):
            counts = period.contains(merged.time) & ~merged.excluded
            warnings += map(oddity, hand_offs.check_missed(rows, requests, requests.last(), counts, config))
    return Merged(merged, dated - len(merged), bool(reused), warnings, made)


def _number_requests(exports: Sequence[Export], config: Config) -> tuple[Requests, Groups, list[Finding]]:
    rows = stack(exports)
    kept = ~np.isnat(rows.time)
    keys = np.concatenate([export.keys for export in exports])
    keys = np.where(keys == 0, copies.own_keys(exports).astype(np.uint64), keys)
    warnings: list[Finding] = []
    if "count" in rows.values:
        is_counted, warnings = overlaps.counted_once(rows, exports, config)
        kept &= is_counted
        totals = np.flatnonzero(~np.isnan(rows.values["count"]))
        keys[totals] = len(rows) + totals
    return rows.only(kept), Groups.by(keys[kept]), warnings


def _has_updates(rows: Requests, requests: Groups) -> bool:
    """Whether one file has several rows of a request. Overlapping exports alone show no hand-offs."""
    if len(rows) == requests.count or not rows.export.any():
        return len(rows) > requests.count
    return Groups.by(requests.number, rows.export).count < len(rows)


def _reused_ids(rows: Requests, requests: Groups, config: Config) -> int:
    """How many ids seem to stand for several requests, if that is more than a few."""
    if config.logs.effort_rows == "sum" or config.logs.hand_offs:
        return 0  # the time may be that of each entry or leg
    apart = rows.time - requests.earliest(rows.time)[requests.number] > np.timedelta64(1, "D")
    if "updated_at" in rows.values:
        apart &= rows.time != rows.values["updated_at"]
    reused = len(np.unique(requests.number[apart]))
    return reused if reused > requests.count / 100 else 0


def _combine(
    rows: Requests, groups: Groups, exports: Sequence[Export], config: Config, teams: Bools | None = None
) -> Requests:
    """One entry for each group of rows. `teams` marks the rows whose system is to be preferred."""
    last = groups.last()

    def source(field: str) -> Ints:
        """A newer file that lacks a column does not erase what an older one told."""
        has = np.array([field in export.texts or field in export.values for export in exports])
        return last if has.all() or not has.any() else groups.last(has[rows.export])

    sources = {field: source(field) for field in (*rows.texts, *rows.values)}
    if teams is not None:
        sources["system"] = groups.last(teams)
    effort = rows.effort[sources.get("effort", last)]
    if config.logs.effort_rows == "sum":
        effort = _summed(rows.effort, groups)
        if "outcome" in sources:  # a call was handled if any of its legs was, and by whoever had that leg
            handled = has_outcome(rows.texts["outcome"], config.logs, "handled")
            sources["outcome"] = groups.last(handled)
            if "agent" in rows.values:
                rang = groups.any(handled)[groups.number] & ~handled
                rows = rows.having(agent=np.where(rang, NOBODY, rows.values["agent"]))
    opened = groups.earliest(rows.time)
    are_legs = config.logs.effort_rows == "sum" and all(export.work != "tickets" for export in exports)
    values = {field: array[sources[field]] for field, array in rows.values.items()}
    return Requests(
        export=rows.export[last],
        line=rows.line[last],
        time=opened,
        effort=effort,
        excluded=rows.excluded[last],
        texts={field: column.take(sources[field]) for field, column in rows.texts.items()},
        values=values | dict(_from_other_rows(rows, groups, opened, are_legs)),
    )


def _from_other_rows(
    rows: Requests, groups: Groups, opened: Times, are_legs: bool
) -> Iterator[tuple[str, NDArray[Any]]]:
    """The values that the latest row need not hold."""
    values = rows.values
    if "started_at" in values:
        yield "started_at", groups.earliest(values["started_at"])
    if "wait" in values:
        start = opened
        if are_legs:  # a caller waits through the legs that only rang, until one with work or the last
            worked = groups.earliest(np.where(rows.effort > 0, rows.time, NO_TIME))
            start = np.where(np.isnat(worked), rows.time[groups.last()], worked)
        waits = values["wait"][groups.last((rows.time == start[groups.number]) & ~np.isnan(values["wait"]))]
        yield "wait", np.where(waits >= 0, waits + (start - opened) / np.timedelta64(1, "m"), waits)
    if "agent" in values:
        yield "agent", values["agent"][groups.last(values["agent"] != NOBODY)]
    if "held" in values:
        yield "held", groups.total(values["held"])
    if "placeholder" in values:
        yield "placeholder", groups.any(values["placeholder"] & (rows.time == opened[groups.number]))


def _summed(efforts: Floats, groups: Groups) -> Floats:
    total = groups.total(efforts)
    return np.where(groups.any(efforts < 0), UNREADABLE, np.where(total > 0, total, np.nan))


def _visits(rows: Requests, requests: Groups, exports: Sequence[Export], config: Config) -> Requests:
    visits = Visits(rows, requests, config)
    merged = _combine(rows, visits, exports, config, visits.names_team)
    opened = requests.earliest(rows.time)[visits.request]
    reached = np.where(visits.is_first, opened, rows.values["updated_at"][visits.first()])
    left = np.where(visits.is_last, NO_TIME, np.roll(reached, -1))
    values = merged.values | {"left_at": left, "request": visits.request}
    if "agent" in values:  # the update that shows the next team is the one that handed the request on
        handed_by = (
            np.roll(rows.values["updated_by"][visits.first()], -1) if "updated_by" in values else NOBODY
        )
        values["agent"] = np.where(visits.is_last, values["agent"], handed_by)
    if "placeholder" in values:
        values["placeholder"] = values["placeholder"] & visits.is_first
    if "started_at" in values:  # a start with an earlier team is not this visit's
        started = values["started_at"]
        is_earlier = ~visits.is_first & (started < reached) & (started != UNREADABLE_TIME)
        values["started_at"] = np.where(is_earlier, NO_TIME, started)
    if "wait" in values:  # a wait is this visit's only if the visit is a leg with a time of its own
        values["wait"] = np.where(merged.time == reached, values["wait"], np.nan)
    if "hold" in values:
        values["hold"] = visits.shares_of(rows.values["hold"])
    effort = merged.effort
    if config.logs.effort_rows == "latest":
        shares = visits.shares_of(rows.effort)
        effort = np.where(effort < 0, effort, np.where(shares > 0, shares, np.nan))
    excluded = rows.excluded[requests.last()][visits.request]
    return replace(merged, time=reached, effort=effort, excluded=excluded, values=values)


def _refuse_untimed_hand_offs(rows: Requests, requests: Groups, config: Config) -> None:
    """Without `updated_at`, each row must have a time of its own, as the legs of a call do."""
    if len(rows) > requests.count and (rows.time == requests.earliest(rows.time)[requests.number]).all():
        raise InputError(
            f"{config.path.name}: logs.hand_offs: the logs do not tell when a request reached each team; "
            "name the time of each update as updated_at under [logs.columns]"
        )


def _check_columns(exports: Sequence[Export], config: Config) -> Iterator[str]:
    for field, mapped in config.logs.columns:
        lacking = [export for export in exports if mapped.any_of and field not in export.fields]
        if not lacking:
            continue
        everywhere = len(lacking) == len(exports)
        is_mapped = field in config.logs.columns.model_fields_set
        sorts_rows = field == "system" and len(config.systems) > 1 and not config.logs.values.system
        if (is_mapped and everywhere) or sorts_rows or (field == "system" and not everywhere):
            raise missing_column(lacking[0].file.file, lacking[0].header, config.logs, field)
        if not everywhere:
            names = listing((export.file.file for export in lacking), most=3)
            yield f"There is no {field} column in {names}, though other files have one; it is taken as blank."
