"""The requests of the history, and an account of every row that did not become one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sasoc_engine.model.system import Floats
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.exports import Export, Progress
from sasoc_flows.inputs.ingest.findings import oddity, text_of
from sasoc_flows.inputs.ingest.guards.closing import check_closings
from sasoc_flows.inputs.ingest.guards.history import check_history
from sasoc_flows.inputs.ingest.intake import Intake
from sasoc_flows.inputs.ingest.pulled import read_inputs
from sasoc_flows.inputs.ingest.reading import reading_of
from sasoc_flows.inputs.ingest.rows import totals
from sasoc_flows.inputs.ingest.rows.classifying import Classified, classify
from sasoc_flows.inputs.ingest.rows.frame import completions_frame, daily_frame, requests_frame, updates_frame
from sasoc_flows.inputs.ingest.rows.long_efforts import check_impossible, without_impossible
from sasoc_flows.inputs.ingest.rows.merging import Period, merge
from sasoc_flows.inputs.ingest.rows.outcomes import check_empty_columns, check_outcomes, fields_of, settle
from sasoc_flows.inputs.ingest.rows.placeholders import check_placeholders, place_in_day
from sasoc_flows.inputs.ingest.rows.rejections import (
    Rejection,
    refuse_too_many,
    rejected_frame,
    rejection_warnings,
    unread_rows,
)
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column, header_key
from sasoc_flows.inputs.ingest.values.labels import relabel, swallowed
from sasoc_flows.inputs.ingest.values.times import in_zone
from sasoc_flows.text.formatting import counted, duration
from sasoc_schemas.config import Config
from sasoc_schemas.config.calendars import region_warnings
from sasoc_schemas.spelling import quote, suggest


@dataclass(frozen=True, eq=False)
class Log:
    """What the logs told on the as-of date. The schemas in `sasoc_schemas.frames` describe the columns."""

    requests: pd.DataFrame
    intake: Intake
    first_seen: datetime  # of any row of any system, which tells when the desk was being observed
    last_seen: datetime
    outcome_fields: frozenset[str] = frozenset()  # those that are mapped
    outcome_candidates: dict[str, tuple[str, ...]] = field(default_factory=dict)  # headers for the others
    completions: pd.DataFrame = field(default_factory=pd.DataFrame)  # of every team, as people serve several
    updates: pd.DataFrame = field(default_factory=pd.DataFrame)  # by those same people
    daily: pd.DataFrame = field(default_factory=pd.DataFrame)  # system, day, requests; before the history too


def read_requests(
    config: Config,
    as_of: date,
    *,
    weeks: int | None = None,
    until: datetime | None = None,
    forecast_only: bool = False,
    progress: Progress | None = None,
) -> Log:
    """The configured systems' requests that were opened in so many weeks before a date, oldest first.

    `until` adds those from that date up to a moment on the wall clock.
    With `forecast_only`, totals of whole days are accepted. They are in `daily`, and not in `requests`.
    """
    exports = read_inputs(config, progress)
    unread = unread_rows(exports, config)
    intervals = totals.interval_minutes(exports, config)
    first, last = _first_and_last(exports, intervals, config)
    start = as_of - timedelta(weeks=weeks or config.history_weeks)
    end = until or datetime.combine(as_of, time())
    period = Period(_in_utc(datetime.combine(start, time()), config), _in_utc(end, config))
    doubts = list(check_closings([export.closings for export in exports], *period))

    merged = merge(exports, config, period)
    wanted = settle(merged.requests.only(~merged.requests.excluded), exports, config.logs, period.until)
    teams = _systems_of(wanted, config)
    wanted = place_in_day(wanted, teams, period.contains(wanted.time), config.timezone)
    in_history = period.contains(wanted.time)
    wanted, impossible = without_impossible(wanted, teams, exports)
    if not forecast_only:
        totals.refuse_long_intervals(wanted.export[in_history], intervals, exports)
    names = teams.take(in_history)
    counts = names.counts()
    systems = [
        classify(wanted.take(in_history & (teams.codes == teams.texts.index(name))), name, exports, config)
        for name in names.texts
        if name in config.systems
    ]
    rejections = _all_rejections(unread, systems, exports, config)

    others = {name or "(blank)": count for name, count in counts.items() if name not in config.systems}
    excluded_undated = sum(int((np.isnat(export.times) & export.excluded).sum()) for export in exports)
    rows = {
        "used": sum(int(system.sound().sum()) for system in systems),
        "repeated": merged.repeated,
        "excluded": len(merged.requests) - len(wanted) + excluded_undated,
        "outside_history": int((~in_history).sum()),
        "other_system": sum(others.values()),
        "rejected": len(rejections),
    }
    is_used = in_history & teams.map(lambda name: name in config.systems, np.bool_)
    labels = wanted.texts["system"].take(in_history) if "system" in wanted.texts else None
    remarks = tuple(_remarks(exports, systems, intervals))
    if intervals.any():
        systems = [totals.spread(system, intervals) for system in systems]
    requests = requests_frame(systems, config)
    reading = reading_of(
        requests,
        fields_of(exports),
        config,
        min(last, end.replace(tzinfo=last.tzinfo)),
        are_totals=bool(intervals.any()),
    )
    findings = [
        *doubts,
        *(finding for export in exports for finding in export.warnings),
        *merged.warnings,
        *map(oddity, _check_systems(labels, counts, config, f"from {start} to {as_of}", (first, last))),
        *(oddity(warning) for system in systems for warning in system.warnings),
        *map(oddity, rejection_warnings(rejections, sum(rows.values()))),
        *check_history(reading, exports, config),
        *map(oddity, check_impossible(impossible & is_used, wanted, exports)),
        *map(oddity, check_placeholders(wanted, is_used)),
        *map(oddity, check_empty_columns(exports, config.logs)),
        *map(oddity, check_outcomes(wanted, is_used, exports)),
        *map(oddity, region_warnings([*config.systems.values(), *config.calendars.values()], as_of.year)),
    ]
    intake = Intake(
        files=tuple(export.file for export in exports),
        rows=rows,
        other_systems=others,
        rejected=rejected_frame(rejections),
        findings=tuple({text_of(one): one for one in findings}.values()),
        remarks=remarks,
        reading=reading,
    )
    return Log(
        requests=requests,
        intake=intake,
        first_seen=first,
        last_seen=last,
        outcome_fields=fields_of(exports),
        outcome_candidates=_candidates(exports),
        completions=completions_frame(wanted, teams, period, config),
        updates=updates_frame(merged.updates, wanted, period, config),
        daily=daily_frame(wanted, teams, period.until, config),
    )


def _first_and_last(
    exports: Sequence[Export], intervals: Floats, config: Config
) -> tuple[datetime, datetime]:
    """A total covers its interval, up to the second before the next."""
    moments = []
    for export, minutes in zip(exports, intervals, strict=True):
        if len(dated := export.times[~np.isnat(export.times)]):
            moments += [dated.min(), dated.max() + np.timedelta64(max(int(minutes) * 60 - 1, 0), "s")]
    times = in_zone(np.array(moments, "datetime64[us]"), config.timezone)
    if times.empty:
        name = exports[0].file.file
        raise InputError(f"{name}: no row has a date and time; check opened_at under [logs.columns]")
    return times.min().to_pydatetime(), times.max().to_pydatetime()


def _in_utc(wall: datetime, config: Config) -> np.datetime64:
    moment = wall.replace(tzinfo=ZoneInfo(config.timezone)).astimezone(UTC)
    return np.datetime64(moment.replace(tzinfo=None), "us")


def _systems_of(requests: Requests, config: Config) -> Column:
    if "system" not in requests.texts and len(config.systems) == 1:
        return Column.filled(len(requests), *config.systems)
    labels = requests.texts.get("system") or Column.filled(len(requests))
    return relabel(labels, config.logs.values.system, config.systems)


def _candidates(exports: Sequence[Export]) -> dict[str, tuple[str, ...]]:
    mapped = {name for export in exports for name in export.fields}
    found: dict[str, tuple[str, ...]] = {}
    for export in exports:
        for name, headings in export.candidates.items():
            found[name] = tuple(dict.fromkeys([*found.get(name, ()), *headings]))
    return {name: headings for name, headings in found.items() if name not in mapped}


def _remarks(exports: Sequence[Export], systems: Sequence[Classified], intervals: Floats) -> Iterator[str]:
    if queried := [(export.rows_before, export.file.rows) for export in exports if export.rows_before]:
        before, after = map(sum, zip(*queried, strict=True))
        yield f"A query made {counted(after, 'row')} of the {before:,} that were exported."
    if intervals.any():
        lengths = " or ".join(duration(minutes) for minutes in np.unique(intervals[intervals > 0]))
        yield (
            f"Rows are totals of {lengths}. Their numbers and mean efforts are recorded; the times within an "
            "interval, and how single efforts vary, are estimated."
        )
    for system in systems:
        if "request" in system.requests.values:
            visits = system.requests.values["request"][system.sound()]
            yield (
                f"With hand-offs, {quote(system.labels['system'][0])} had {counted(len(visits), 'visit')} "
                f"by {counted(len(np.unique(visits)), 'request')}."
            )


def _all_rejections(
    unread: list[Rejection], systems: Sequence[Classified], exports: Sequence[Export], config: Config
) -> list[Rejection]:
    unfit = [
        Rejection(exports[system.requests.export[row]].file.file, int(system.requests.line[row]), reason)
        for system in systems
        for row, reason in system.faults.items()
    ]
    # Labels are judged only in the history, so old rows and repeats must not thin their share.
    judged = max(sum(len(system.requests) for system in systems), 1)
    share = len(unread) / sum(export.file.rows for export in exports) + len(unfit) / judged
    unknown = {field: places for system in reversed(systems) for field, places in system.unknown.items()}
    refuse_too_many([*unread, *unfit], share, config, unknown)
    return [*unread, *unfit]


def _check_systems(
    labels: Column | None,
    counts: dict[str, int],
    config: Config,
    period: str,
    seen: tuple[datetime, datetime],
) -> Iterator[str]:
    if not counts:
        yield (
            f"No request was opened {period}; the logs run from {seen[0]:%Y-%m-%d} to {seen[1]:%Y-%m-%d}. "
            "Export the logs of that period, or choose another as-of date."
        )
        return
    if labels:
        yield from swallowed("system", labels, config.logs.values.system, config.systems)
    others = {header_key(name): name for name in counts if name not in config.systems}
    for name in config.systems:
        if name not in counts:
            yield f"The logs have no request of system {quote(name)} {period}; {suggest(name, counts)}"
        elif twin := others.get(header_key(name)):
            yield (
                f"Requests of {quote(twin)} ({counts[twin]:,}) are left out as another system's. If it is "
                f"{quote(name)}, say so under [logs.values.system]."
            )
