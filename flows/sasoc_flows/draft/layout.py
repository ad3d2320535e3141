"""Guesses which column holds what, from a table's header and its first rows."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from sasoc_flows.draft.urgency import are_priorities
from sasoc_flows.errors import InputError
from sasoc_flows.ingest.columns import outcomes, words
from sasoc_flows.ingest.columns.demand import no_demand
from sasoc_flows.ingest.columns.efforts import effort_columns, elapsed_until, whole_effort
from sasoc_flows.ingest.columns.mapping import find_fields
from sasoc_flows.ingest.columns.row_kinds import RowKind, Rows, judge_rows
from sasoc_flows.ingest.columns.sample import Headers, Sample, find_header, median, minutes_of
from sasoc_flows.ingest.columns.words import SIGNS, says
from sasoc_flows.ingest.tables.table import Table, header_key
from sasoc_flows.ingest.values.efforts import unit_in
from sasoc_schemas.config import LogsConfig
from sasoc_schemas.config.logs import REST, Combine, Work
from sasoc_schemas.spelling import fold, listing

_YEAR_FIRST = ("%y%m%d %H:%M:%S", "%y%m%d %H:%M")
_ZONE_NAME = re.compile(r"[(\[ ]([A-Z][a-z]+(?:/[\w-]+){1,2})[)\]]?\s*$")
_MONTH_MINUTES = 30 * 1440


@dataclass(frozen=True)
class Layout:
    header: list[str]
    work: Work
    columns: dict[str, Headers]  # by field
    defaults: dict[str, Headers]  # what would be read if no column were named
    combine: Combine  # how the columns of the effort make it
    rows: Rows
    excludes: dict[str, list[str]]  # by column: the labels of rows that are no demand
    meanings: dict[str, dict[str, str]]  # of the labels of outcome and state
    candidates: dict[str, list[str]]  # by field: other columns that may hold it
    date_format: str | None  # where one had to be guessed
    timezone: str | None  # that the times name
    bare_wait: bool  # whether the waits are numbers in no named unit


def guess_layout(table: Table, logs: LogsConfig, chosen: Mapping[str, Headers]) -> Layout:
    """`chosen` holds the user's own choices. An empty one rules a field out."""
    sample = Sample(table, logs)
    if not sample.rows:
        raise InputError(f"{table.name}: there are no rows below the header; export it again, or remove it")
    if not logs.date_format and not sample.time_columns and (compact := _compact_format(sample)):
        sample = Sample(table, logs.model_copy(update={"date_format": compact}))
    defaults = _defaults(table, logs)
    given = _given_by_format(sample, logs, defaults, chosen)
    columns = given | _present(chosen, sample)
    settled = set(columns)
    opened = columns["opened_at"] = _opening_columns(table, sample, columns.get("opened_at"))
    candidates: dict[str, list[str]] = {}

    def settle(field: str, options: list[Headers]) -> None:
        taken = {names for other, names in columns.items() if other != field}
        options = [names for names in options if names not in taken]
        if field not in columns and options:
            columns[field] = options[0]
            candidates[field] = [names[0] for names in options[1:]]

    for field, names in _described(sample, columns):
        settle(field, [(name,) for name in names])
    rows = judge_rows(sample, columns)
    columns = rows.columns | columns
    if columns.get("state") and not columns.get("updated_at") and "state" not in chosen:
        del columns["state"]
    candidates["count"] = list(rows.count_candidates)
    if rows.kind is RowKind.INTERVAL:
        columns.pop("agent", None)
    else:
        for field, options in _outcomes(sample, columns):
            settle(field, options)
    combine = logs.columns.effort.combine if "effort" in given else "join"
    if "effort" not in settled:
        combine, columns["effort"] = whole_effort(sample, columns)
    if sample.is_live and rows.kind is not RowKind.INTERVAL and not {"outcome", "answered"} & set(columns):
        columns["answered"] = outcomes.answer_column(sample, columns)
    if "resolved_at" in defaults:  # an empty one stays, as it shows that the finished requests are missing
        columns.setdefault("resolved_at", defaults["resolved_at"])
    columns = {field: names for field, names in columns.items() if names}
    for field, names in _unsettled(sample, columns, rows.kind):
        if field not in chosen and field not in columns:
            candidates[field] = names
    excludes = _excludes(sample, columns, logs)
    taken = {name for names in [*columns.values(), excludes] for name in names}
    zone = _ZONE_NAME.search(next(iter(sample.labels(opened[-1])), ""))
    return Layout(
        header=table.header,
        work=sample.work,
        columns=columns,
        defaults=defaults,
        combine=combine,
        rows=rows,
        excludes=excludes,
        meanings={
            field: labels for field, labels in _meanings(sample, columns).items() if field not in given
        },
        candidates={
            field: [name for name in names if name not in taken] for field, names in candidates.items()
        },
        date_format=None if logs.date_format else sample.date_format,
        timezone=zone[1] if zone else table.zone,
        bare_wait="wait" in columns and _is_bare(sample, columns["wait"][0]),
    )


def _defaults(table: Table, logs: LogsConfig) -> dict[str, Headers]:
    """A column whose name is repeated cannot be mapped, and is left for the reader to refuse."""
    single = replace(table, header=list(dict.fromkeys(map(header_key, table.header))))
    names = dict(zip(map(header_key, reversed(table.header)), reversed(table.header), strict=True))
    return {
        field: tuple(names[single.header[place]] for place in at)
        for field, at in find_fields(single, logs).items()
    }


def _given_by_format(
    sample: Sample, logs: LogsConfig, defaults: dict[str, Headers], chosen: Mapping[str, Headers]
) -> dict[str, Headers]:
    """A format's column is taken unless it is empty or holds agents where labels are shown."""
    fields = logs.known.logs.columns.model_fields_set - set(chosen) if logs.known else set()
    if {"outcome", "answered"} & set(chosen):
        fields -= {"outcome", "answered"}
    given = {
        field: names
        for field, names in defaults.items()
        if field in fields and set(names) <= set(sample.columns)
    }
    people = {label for name in given.get("agent", ()) for label in sample.labels(name)}
    for field in {"system", "customer"} & set(given):
        if _is_of_people(sample, given[field][0], people):
            given[field] = ()
    # An empty column of organisations gives way to none: the next best may hold the callers' names.
    return {
        field: names
        for field, names in given.items()
        if field == "customer" or not names or sample.labels(names[0])
    }


def _opening_columns(table: Table, sample: Sample, named: Headers | None) -> Headers:
    opened = named or _opened_at(sample)
    if not opened:
        raise InputError(
            f"{table.name}: no column holds the date and time at which a request was opened, among "
            f"{listing(filter(None, table.header))}; export one, name it with --column opened_at=HEADER, "
            "or give its spelling with --date-format"
        )
    # A date may have been named without its time of day.
    return next((names for names in sample.time_columns if names[:1] == opened), opened)


def _excludes(sample: Sample, columns: dict[str, Headers], logs: LogsConfig) -> dict[str, list[str]]:
    """Those that the format lacks. Where every row seems no demand, they are kept, and a run doubts them."""
    known = {header_key(name): labels for name, labels in logs.exclude.items()}
    excludes = {}
    for name, labels in no_demand(sample, columns.get("agent", ())).items():
        given = known.get(header_key(name), ())
        new = [label for label in labels if fold(label) not in map(fold, given)]
        if new and sum(sample.labels(name)[label] for label in labels) < sample.rows:
            excludes[name] = [*given, *new]
    return excludes


def _present(chosen: Mapping[str, Headers], sample: Sample) -> dict[str, Headers]:
    """The choices that this table has the columns for. Another file may have the others."""
    found = {
        field: [find_header(name, list(sample.columns)) for name in names] for field, names in chosen.items()
    }
    return {field: tuple(filter(None, names)) if all(names) else () for field, names in found.items()}


def _compact_format(sample: Sample) -> str | None:
    """Six digits such as 990201 are a date, year first, if they make days that lie close together."""
    clock = next(filter(sample.is_clock, sample.columns), None)
    dates = [
        name for name in sample.columns if all(re.fullmatch(r"\d{6}", text) for text in sample.labels(name))
    ]
    for name in dates if clock else ():
        for pattern in _YEAR_FIRST:
            with suppress(InputError):
                days = minutes_of(sample.joined((name, str(clock))), pattern) // 1440
                if np.isnan(days).mean() < 0.01 and median(np.diff(np.unique(days))) == 1:
                    return pattern
    return None


def _opened_at(sample: Sample) -> Headers | None:
    """By name, or else the earliest. A log of events may have only the time of each."""
    times = {names[0]: names for names in sample.time_columns if sample.filled(names[0]).mean() > 0.5}
    usual = [name for name in sample.usual("opened_at") if not says(words.UPDATE, name)]
    if named := [name for name in usual if name in times]:
        return times[named[0]]
    others = [
        name for name in [*sample.named("opened_at"), *times] if name in times and not says(words.LATER, name)
    ]
    dates = [
        name for name in [*usual, *sample.columns] if not says(words.LATER, name) and sample.is_date(name)
    ]
    if not others and (usual or dates):
        return ([*dates, *usual][0],)  # of daily totals; otherwise reading it will say what is wrong with it
    options = [times[name] for name in others or times if others or says(words.UPDATE, name)]
    earliest = next(iter(options), None)
    for names in options[1:]:
        if earliest and earliest in outcomes.later_times(sample, names):
            first, second = sample.times(names), sample.times(earliest)
            if first is not None and second is not None and 0 <= median(second - first) < _MONTH_MINUTES:
                earliest = names
    if earliest and not others and judge_rows(sample, {"opened_at": earliest}).kind is RowKind.REQUEST:
        return None  # when a ticket last changed says nothing of when it came
    return earliest


def _described(sample: Sample, columns: dict[str, Headers]) -> Iterator[tuple[str, list[str]]]:
    """The columns that may describe a request, for each field the likeliest first."""
    # On the phone a server or a user is an agent. On a ticket desk they are a machine and a caller.
    servers = [name for name in sample.columns if sample.is_live and says("^(server|users?( name)?)$", name)]
    agents = [name for name in [*sample.named("agent"), *servers] if _is_of_names(sample, name)]
    yield "agent", agents
    people = {label for name in [*agents, *columns.get("agent", ())] for label in sample.labels(name)}
    for field in ("system", "customer", "complexity"):
        usual = sample.usual(field)
        names = [name for name in sample.named(field) if name in usual or sample.is_label(name, 500)]
        yield (
            field,
            _filled_first(sample, [name for name in names if not _is_of_people(sample, name, people)]),
        )
    labels = [name for name in sample.columns if sample.is_label(name, 12)]
    named = [name for name in sample.named("priority") if name in labels or name in sample.usual("priority")]
    worded = [
        name
        for name in labels
        if are_priorities(sample.labels(name)) and not says("complex|skill|risk|satisf", name)
    ]
    yield "priority", sorted(dict.fromkeys([*named, *worded]), key=lambda name: len(sample.labels(name)) < 2)
    yield "effort", _filled_first(sample, effort_columns(sample, columns["opened_at"]))


def _filled_first(sample: Sample, names: list[str]) -> list[str]:
    """An empty column comes last but is kept, since the rows below the sample may fill it."""
    return sorted(names, key=lambda name: not sample.labels(name))


def _is_of_names(sample: Sample, name: str) -> bool:
    is_repeated = len(sample.labels(name)) <= max(sample.rows / 2, 3)
    return is_repeated and not _is_flag(sample, name) and not sample.is_date(name)


def _is_flag(sample: Sample, name: str) -> bool:
    return all(says(f"{words.YES}|{words.NO}", label) for label in list(sample.labels(name))[:5])


def _is_of_people(sample: Sample, name: str, people: set[str]) -> bool:
    """Labels are written into the configuration and shown in reports, which a person's name never is."""
    labels = list(sample.labels(name))
    some = labels[:200]
    # A numbered team may have the number of an agent.
    known = sum("@" in label or (label in people and not re.search(r"\d", label)) for label in some)
    if known > len(some) / 2 or (people and set(labels) == people):
        return True
    full_names = sum(bool(re.fullmatch(r"[^\W\d]+,? [^\W\d]+", label)) for label in some)
    may_be_person = says(r"^(customer|client|cliente|kunde|klant)( name)?$", name) and len(labels) > 50
    return may_be_person and full_names > 0.9 * len(some)


def _outcomes(sample: Sample, columns: dict[str, Headers]) -> Iterator[tuple[str, list[Headers]]]:
    """Each field is asked for once the earlier ones are settled in `columns`."""
    later = list(outcomes.later_times(sample, columns["opened_at"]))
    yield "resolved_at", outcomes.named_times("resolved_at", later)
    yield "started_at", outcomes.named_times("started_at", later)
    if not columns.get("answered"):
        yield "outcome", [(name,) for name in outcomes.outcome_columns(sample)]
    is_live = bool(columns.get("outcome")) or sample.is_live
    # On a ticket desk waiting is for the customer. On the phone a hold keeps the agent busy.
    if is_live and not columns.get("started_at"):
        yield "wait", [(name,) for name in _spans(sample, "wait")]
    elif not is_live and columns.get("resolved_at") and not columns.get("state"):
        yield "hold", [(name,) for name in _spans(sample, "hold") if not _is_bare(sample, name)]


def _spans(sample: Sample, field: str) -> list[str]:
    return [name for name in sample.named(field) if sample.lengths(name) is not None]


def _is_bare(sample: Sample, name: str) -> bool:
    return sample.is_numeric(name) and not unit_in(name)


def _unsettled(sample: Sample, columns: dict[str, Headers], kind: RowKind) -> Iterator[tuple[str, list[str]]]:
    """Columns whose contents would fit a field, though their names do not say so."""
    free = [name for name in sample.columns if not any(name in names for names in columns.values())]
    other = f"{words.WORKER}|{words.CALLER}|{SIGNS['state'].likely[0]}|{'|'.join(SIGNS['priority'].likely)}"
    labels = [
        name
        for name in free
        if sample.is_label(name, 50)
        and len(sample.labels(name)) > 1
        and sample.lengths(name) is None
        and not says(other, name)
        and not _is_flag(sample, name)
    ]
    yield "system", labels
    lengths = [name for name in free if sample.lengths(name) is not None and not says(words.IDENTIFIER, name)]
    yield (
        "effort",
        [
            name
            for name in lengths
            if not says(SIGNS["effort"].never, name)
            and not elapsed_until(sample, name, columns["opened_at"])
            and (
                unit_in(name) or says("time|dur|zeit|temp|tiempo|tijd", name) or len(sample.labels(name)) > 20
            )
        ],
    )
    if kind is not RowKind.INTERVAL and "state" not in columns:
        yield "hold", _spans(sample, "hold") if "resolved_at" in columns and "outcome" not in columns else []
        later = outcomes.later_times(sample, columns["opened_at"])
        yield (
            "resolved_at",
            [names[0] for names in later if not says(f"{words.PROMISE}|{words.UPDATE}", names[0])],
        )


def _meanings(sample: Sample, columns: dict[str, Headers]) -> dict[str, dict[str, str]]:
    meanings = {}
    if "outcome" in columns:
        header = columns["outcome"][0]
        meanings["outcome"] = outcomes.outcome_meanings(header, sample.labels(header)) or {REST: "handled"}
    if "state" in columns:
        labels = sample.labels(columns["state"][0])
        meanings["state"] = outcomes.state_meanings(labels, outcomes.final_labels(sample, columns))
    return meanings
