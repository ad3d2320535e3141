"""Guesses which column holds what, from a table's header and its first rows."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sasoc_engine.model.system import DAY_MINUTES, Bools
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.draft.candidates import NAMELESS, Settings, effort_columns
from sasoc_flows.inputs.draft.questions import Question, question_of
from sasoc_flows.inputs.draft.trials import choose
from sasoc_flows.inputs.draft.urgency import are_priorities
from sasoc_flows.inputs.ingest.columns import outcomes, words
from sasoc_flows.inputs.ingest.columns.contents import Headers, median
from sasoc_flows.inputs.ingest.columns.demand import no_demand, only_open
from sasoc_flows.inputs.ingest.columns.mapping import find_fields
from sasoc_flows.inputs.ingest.columns.row_kinds import RowKind, Rows, judge_rows
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import SIGNS, says
from sasoc_flows.inputs.ingest.guards.plausible import agent_columns, is_measure, names_several
from sasoc_flows.inputs.ingest.tables.table import Table, header_key
from sasoc_flows.inputs.ingest.values.efforts import unit_in
from sasoc_flows.inputs.ingest.values.labels import is_among, relabel
from sasoc_schemas.config import Config, LogsConfig
from sasoc_schemas.config.logs import REST, Columns, Work
from sasoc_schemas.spelling import fold, listing

_YEAR_FIRST = ("%y%m%d %H:%M:%S", "%y%m%d %H:%M")
_ZONE_NAME = re.compile(r"(?:^|[(\[ ])([A-Z][a-z]+(?:/[\w-]+){1,2})[)\]]?\s*$")


@dataclass(frozen=True)
class Layout:
    header: list[str]
    size: int  # rows of the sample
    work: Work
    columns: Settings  # the headers of each field that is read, and how those of the effort combine
    keys: dict[str, Any]  # of [logs], where the file does not state them
    question: Question | None  # the columns and keys are those of its first option
    defaults: dict[str, Headers]  # what would be read if no column were named
    rows: Rows
    excludes: dict[str, list[str]]  # by column: the labels of rows that are no demand
    meanings: dict[str, dict[str, str]]  # of the labels of outcome and state
    candidates: dict[str, list[str]]  # by field: other columns that may hold it
    timezone: str | None  # that the file names
    only_open: str | None  # the column of states that shows every ticket as still open


def guess_layout(table: Table, config: Config, chosen: Mapping[str, Headers], answers: Settings) -> Layout:
    """`chosen` holds the user's own columns, of which an empty one rules a field out."""
    sample, keys = _sample(table, config)
    defaults = _defaults(table, config.logs)
    given = _given_by_format(sample, config.logs, defaults, chosen)
    columns: dict[str, Any] = given | _present(chosen, table, sample)
    columns["opened_at"] = _opening_columns(table, sample, columns.get("opened_at"))
    candidates: dict[str, list[str]] = {}
    for field, names in _described(sample, columns):
        if field not in columns and (free := [name for name in names if (name,) not in columns.values()]):
            columns[field], candidates[field] = (free[0],), free[1:]
    rows = _with_rows(sample, columns, chosen)
    meanings = {field: labels for field, labels in _meanings(sample, columns).items() if field not in given}
    excludes = _excludes(sample, columns, config.logs)
    kept = _worked_rows(sample, columns, config.logs.exclude | excludes, meanings)

    columns["combine"] = config.logs.columns.effort.combine if "effort" in given else "join"
    columns["effort_unit"] = config.logs.effort_unit if "effort" in given else None
    trials = choose(sample, kept, columns, answers)
    sample, found = trials[0].sample, trials[0].settings
    keys |= _unstated(found, columns, config.logs)
    columns = {field: found[field] for field in [*Columns.model_fields, "combine"] if found.get(field)}
    _add_outcomes(sample, columns, kept, settled={*given, *chosen})
    if "resolved_at" in defaults and "resolved_at" not in chosen:  # an empty one shows that ends are missing
        columns.setdefault("resolved_at", defaults["resolved_at"])
    has_updaters = rows.kind is RowKind.UPDATE and {"agent", "updated_at"} <= set(columns)
    if has_updaters and "updated_by" not in chosen and (updaters := sample.named("updated_by")):
        columns["updated_by"] = (updaters[0],)
    candidates["count"] = list(rows.count_candidates)
    candidates |= {
        field: names for field, names in _unsettled(sample, columns) if field not in {*chosen, *columns}
    }
    taken = {name for names in [*columns.values(), excludes] for name in names}
    still_open = only_open(sample)
    return Layout(
        header=table.header,
        size=sample.rows,
        work=sample.work,
        columns=columns,
        keys=keys,
        question=question_of(trials),
        defaults=defaults,
        rows=rows,
        excludes=excludes,
        meanings={field: labels for field, labels in meanings.items() if field in columns},
        candidates={
            field: [name for name in names if name not in taken] for field, names in candidates.items()
        },
        timezone=_named_zone(sample, columns["opened_at"]) or table.zone,
        only_open=still_open if still_open and sample.labels(still_open) else None,
    )


def _sample(table: Table, config: Config) -> tuple[Sample, dict[str, Any]]:
    """With the keys of [logs] that its times need."""

    def under(**keys: str) -> tuple[Sample, dict[str, Any]]:
        return Sample(table, config.model_copy(update={"logs": config.logs.model_copy(update=keys)})), keys

    sample, keys = under()
    if not sample.rows:
        raise InputError(f"{table.name}: there are no rows below the header; export it again, or remove it")
    # Six digits such as 990201 are a date, year first, if they make a run of days.
    for pattern in () if config.logs.date_format or sample.time_columns else _YEAR_FIRST:
        compact, compact_keys = under(date_format=pattern)
        for names in compact.time_columns:
            if median(np.diff(np.unique(np.asarray(compact.times(names)) // DAY_MINUTES))) == 1:
                return compact, compact_keys
    # A time that states its offset, such as seconds since 1970, shows whether the others are in UTC.
    opened = sample.opening
    is_in_utc = (
        opened and sample.is_absolute(opened) and opened in map(sample.utc_witness, sample.time_columns)
    )
    return under(timezone="UTC") if is_in_utc else (sample, keys)


def _with_rows(sample: Sample, columns: dict[str, Any], chosen: Mapping[str, Headers]) -> Rows:
    """Adds the fields that follow from what a row is."""
    efforts = [name for name, rank in effort_columns(sample, columns).items() if rank < NAMELESS]
    rows = judge_rows(sample, {"effort": tuple(efforts[:1])} | columns)
    columns |= rows.columns | columns
    if not columns.get("updated_at") and "state" not in chosen:
        columns.pop("state", None)
    if rows.kind is RowKind.INTERVAL:
        columns.pop("agent", None)
    elif not {"outcome", "answered"} & set(columns) and (names := outcomes.outcome_columns(sample)):
        columns["outcome"] = (names[0],)
    return rows


def _worked_rows(
    sample: Sample, columns: Settings, excludes: Mapping[str, Any], meanings: dict[str, dict[str, str]]
) -> Bools:
    """The rows that are demand and that no label shows as abandoned."""
    idle = np.zeros(sample.rows, np.bool_)
    columns_by_key = {header_key(name): column for name, column in sample.columns.items()}
    for heading, labels in excludes.items():
        if column := columns_by_key.get(header_key(heading)):
            idle |= is_among(column, labels)
    if names := columns.get("outcome"):
        renames = meanings.get("outcome") or sample.config.logs.values.outcome
        idle |= is_among(relabel(sample.joined(names), renames, ()), ["abandoned"])
    return ~idle


def _unstated(found: Settings, settled: Settings, logs: LogsConfig) -> dict[str, Any]:
    """The keys of a reading that neither a format nor a header gives."""
    stated = {
        "effort_unit": settled["effort_unit"] or unit_in(next(iter(found.get("effort") or ()), "")),
        "wait_unit": logs.wait_unit or unit_in(next(iter(found.get("wait") or ()), "")),
    }
    return {
        key: value
        for key, value in found.items()
        if key in LogsConfig.model_fields and value != stated.get(key)
    }


def _add_outcomes(sample: Sample, columns: dict[str, Any], kept: Bools, settled: set[str]) -> None:
    """On the phone, which calls were answered; and for tickets, the time on hold."""
    if "count" in columns:
        return
    if sample.is_live:
        if not {"outcome", "answered"} & settled and (name := outcomes.answer_column(sample, columns, kept)):
            columns.pop("outcome", None)
            columns["answered"] = (name,)
    elif "resolved_at" in columns and not {"hold", "state", "outcome"} & {*columns, *settled}:
        holds = [name for name in sample.named("hold") if sample.lengths(name) is not None]
        for name in [name for name in holds if not sample.is_bare(name)][:1]:
            columns["hold"] = (name,)


def _named_zone(sample: Sample, opened: Headers) -> str | None:
    """The zone that stands beside the opening times, or in a column of its own."""
    names = [opened[-1], *(name for name in sample.columns if says("zone", name))]
    return next(
        (zone[1] for name in names if (zone := _ZONE_NAME.search(next(iter(sample.labels(name)), "")))), None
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
    opened = named or sample.opening or _opening_without_clock(sample)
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


def _present(chosen: Mapping[str, Headers], table: Table, sample: Sample) -> dict[str, Headers]:
    """The choices that this table has the columns for. Another file may have the others."""
    places = {field: list(map(table.find, names)) for field, names in chosen.items()}
    found = {
        field: tuple("" if at is None else table.header[at] for at in each) for field, each in places.items()
    }
    return {field: names if set(names) <= set(sample.columns) else () for field, names in found.items()}


def _opening_without_clock(sample: Sample) -> Headers | None:
    """The date of a day's total, or the time of each event. Reading it will say what is wrong with it."""
    usual = [name for name in sample.usual("opened_at") if not says(words.UPDATE, name)]
    dates = [
        name for name in [*usual, *sample.columns] if not says(words.LATER, name) and sample.is_date(name)
    ]
    if usual or dates:
        return ([*dates, *usual][0],)
    updates = (names for names in sample.time_columns if says(words.UPDATE, names[0]))
    # When a ticket last changed says nothing of when it came.
    return next(
        (names for names in updates if judge_rows(sample, {"opened_at": names}).kind is not RowKind.REQUEST),
        None,
    )


def _described(sample: Sample, columns: Settings) -> Iterator[tuple[str, list[str]]]:
    """The columns that may describe a request, for each field the likeliest first."""
    agents = sorted(agent_columns(sample), key=lambda name: not names_several(sample, name))
    yield "agent", agents
    people = {label for name in [*agents, *columns.get("agent", ())] for label in sample.labels(name)}
    for field in ("system", "customer", "complexity"):
        names = [
            name for name in sample.named(field) if name in sample.usual(field) or sample.is_label(name, 500)
        ]
        names = [name for name in names if not _is_of_people(sample, name, people)]
        names = [name for name in names if field != "system" or not is_measure(sample, name)]
        # An empty column comes last but is kept, since the rows below the sample may fill it.
        yield field, sorted(names, key=lambda name: not sample.labels(name))
    labels = [name for name in sample.columns if sample.is_label(name, 12)]
    named = [name for name in sample.named("priority") if name in labels or name in sample.usual("priority")]
    worded = [
        name
        for name in labels
        if are_priorities(sample.labels(name)) and not says("complex|skill|risk|satisf", name)
    ]
    yield "priority", sorted(dict.fromkeys([*named, *worded]), key=lambda name: len(sample.labels(name)) < 2)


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


def _unsettled(sample: Sample, columns: Settings) -> Iterator[tuple[str, list[str]]]:
    """Columns whose contents would fit a field, though their names do not say so."""
    other = f"{words.WORKER}|{words.CALLER}|{SIGNS['state'].likely[0]}|{'|'.join(SIGNS['priority'].likely)}"
    labels = [name for name in sample.columns if sample.is_label(name, 50) and len(sample.labels(name)) > 1]
    yield (
        "system",
        [
            name
            for name in labels
            if sample.lengths(name) is None and not (says(other, name) or sample.is_flag(name))
        ],
    )
    if not {"count", "state"} & set(columns):
        yield "resolved_at", [names[-1] for names in sample.nameless_steps(columns["opened_at"])]


def _meanings(sample: Sample, columns: dict[str, Headers]) -> dict[str, dict[str, str]]:
    meanings = {}
    if columns.get("outcome"):
        header = columns["outcome"][0]
        meanings["outcome"] = outcomes.outcome_meanings(header, sample.labels(header)) or {REST: "handled"}
    if columns.get("state"):
        labels = sample.labels(columns["state"][0])
        meanings["state"] = outcomes.state_meanings(labels, outcomes.final_labels(sample, columns))
    return meanings
