"""Reads the exports once under guessed columns, as a run would, to see what is in them."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfoNotFoundError, available_timezones

from tzlocal import get_localzone_name

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.draft.candidates import Settings
from sasoc_flows.inputs.draft.layout import Layout, guess_layout
from sasoc_flows.inputs.draft.mappings import headers_of, mapping_of
from sasoc_flows.inputs.draft.questions import Option, Question, UnansweredError
from sasoc_flows.inputs.draft.toml import assignment
from sasoc_flows.inputs.formats.catalogue import known_formats
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.known import format_of, recognise
from sasoc_flows.inputs.ingest.columns.row_kinds import RowKind, Rows
from sasoc_flows.inputs.ingest.exports import Progress, people_in, read_exports
from sasoc_flows.inputs.ingest.guards.implied import ENOUGH
from sasoc_flows.inputs.ingest.reshaping.shapes import reshaped
from sasoc_flows.inputs.ingest.rows.long_efforts import without_impossible
from sasoc_flows.inputs.ingest.rows.merging import Requests, merge
from sasoc_flows.inputs.ingest.rows.rejections import unread_rows
from sasoc_flows.inputs.ingest.tables.files import find_files, reading, shown_name
from sasoc_flows.inputs.ingest.tables.opening import open_tables
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column, Table, header_key
from sasoc_flows.inputs.ingest.values.people import People
from sasoc_schemas.config import Config, LogsConfig
from sasoc_schemas.config.logs import Columns, Work
from sasoc_schemas.spelling import quote, suggest

_ANY_SYSTEM = """
[systems.any]
shifts = [{ name = "any", days = "daily", start = "00:00", end = "24:00" }]
slas = [{ target = 0.9, within = "1h" }]
"""
_ONLY_LIKELY = "The file does not say, and no other choice makes as likely a desk"
_REASONS = {
    "date_format": "The dates are six digits, which make a run of days with the year first",
    "timezone": "A column of absolute times shows that the others are in UTC",
}
_OFTEN_HANDED_ON = 0.05
_T = TypeVar("_T")


NO_FORMAT = "none"


@dataclass(frozen=True)
class Choices:
    """What the user has settled."""

    timezone: str | None
    logs: dict[str, Any]  # keys of [logs]
    columns: Mapping[str, Headers]  # an empty one rules a field out
    answers: Settings  # to the questions of an earlier draft


@dataclass(frozen=True, eq=False)
class Survey:
    work: Work
    rows: Rows
    logs: dict[str, Any]  # keys of [logs]
    settings: LogsConfig  # all that the requests were read with, the format's keys too
    open_points: dict[str, str]  # the keys that the files do not state, with the reason for their values
    question: Question | None  # the requests were read as its first option has it
    columns: dict[str, Any]  # values of [logs.columns], for the fields that the format gives too
    chosen: frozenset[str]  # the fields that the user has settled
    from_format: frozenset[str]  # the fields that are read as the format has them
    defaulted: frozenset[str]  # the fields that would be read if no column were named
    candidates: dict[str, list[str]]  # by field: other columns that may hold it
    meanings: dict[str, dict[str, str]]  # [logs.values] for outcome and state
    requests: Requests  # without the excluded ones
    timezone: str
    timezone_origin: str | None  # unless the user gave it


def survey(paths: Sequence[Path], target: Path, choices: Choices, progress: Progress | None) -> Survey:
    folder = target.absolute().parent
    logs: dict[str, Any] = {"paths": [_as_written(path, folder) for path in paths], **choices.logs}
    if logs.get("format") == NO_FORMAT:
        del logs["format"]
    elif "format" not in logs and (name := _format_of_all(provisional(target, "UTC", logs))):
        logs["format"] = name
    start = provisional(target, choose_timezone(choices.timezone, [])[0], logs)
    open_points: dict[str, str] = {}

    def look(extra: dict[str, Any]) -> list[Layout]:
        return _layouts(provisional(target, start.timezone, logs | extra), choices)

    layouts = _resolving_ambiguities(look, logs, open_points)
    _refuse_backlog(layouts, choices)
    timezone, timezone_origin = choose_timezone(choices.timezone, layouts)
    defaulted = frozenset(field for layout in layouts for field in layout.defaults)
    defaulted |= {"resolved_at"} & set(choices.columns)
    columns = {field: _mapping(field, layouts) for field in Columns.model_fields}
    columns = {field: mapping for field, mapping in columns.items() if mapping or field in defaulted}
    from_format = frozenset(
        field
        for field in (defaulted if start.logs.known else ())
        if columns.get(field) and all(each.columns.get(field) == each.defaults.get(field) for each in layouts)
    )
    kinds = (layout.rows for layout in layouts)
    rows = max(kinds, key=lambda rows: (rows.kind is not RowKind.REQUEST, rows.rows_an_id))
    meanings = _meanings(layouts)
    unstated = {key: value for layout in reversed(layouts) for key, value in layout.keys.items()}
    logs |= unstated | dict(_keys_of_rows(layouts, rows, columns))
    open_points |= {key: _REASONS.get(key, _ONLY_LIKELY) for key in unstated}

    def read(extra: dict[str, Any]) -> tuple[LogsConfig, Requests, People]:
        named = {
            field: mapping for field, mapping in columns.items() if field not in from_format or not mapping
        }
        config = provisional(target, timezone, logs | extra | {"columns": named, "values": meanings})
        exports = read_exports(config, progress)
        unread_rows(exports, config)
        merged = merge(exports, config)
        if (
            merged.ids_are_reused
            and "id" not in {*choices.columns, *from_format}
            and rows.kind is RowKind.REQUEST
        ):
            columns["id"] = False  # the guess was a counter that starts again
            return read(extra)
        wanted = merged.requests.only(~merged.requests.excluded)
        teams = wanted.texts.get("system") or Column.filled(len(wanted))
        return config.logs, without_impossible(wanted, teams, exports)[0], people_in(exports)

    settings, requests, people = _resolving_ambiguities(read, logs, open_points)
    meanings = {
        field: {people.hide(label): each[label] for label in each} for field, each in meanings.items()
    }
    for labels in logs.get("exclude", {}).values():
        labels[:] = map(people.hide, labels)
    if not len(requests):
        raise InputError("No row of the exports is demand. To keep them all, draft with --format none.")
    return Survey(
        work=next((layout.work for layout in layouts if layout.work != "tickets"), "tickets"),
        rows=rows,
        logs=logs,
        settings=settings,
        open_points=open_points,
        question=layouts[0].question,
        columns=columns,
        chosen=frozenset(choices.columns),
        from_format=from_format,
        defaulted=defaulted,
        candidates=_candidates(layouts),
        meanings=meanings,
        requests=requests,
        timezone=timezone,
        timezone_origin=timezone_origin,
    )


def _refuse_backlog(layouts: list[Layout], choices: Choices) -> None:
    is_backlog = all(layout.only_open for layout in layouts) and layouts[0].size >= ENOUGH
    if is_backlog and "resolved_at" not in choices.columns:
        raise InputError(
            f"Every ticket in the export is still open, by {quote(layouts[0].only_open or '')}, so it holds "
            "the backlog and not the demand. Export the finished tickets too. If this desk never closes a "
            "ticket, add --column resolved_at="
        )


def _keys_of_rows(layouts: list[Layout], rows: Rows, columns: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    if rows.sums_effort and not columns.get("count"):
        yield "effort_rows", "sum"
    if rows.handed_on >= _OFTEN_HANDED_ON and columns.get("updated_at") and not columns.get("count"):
        yield "hand_offs", True
    excludes: dict[str, list[str]] = {}
    for layout in layouts:
        for name, labels in layout.excludes.items():
            excludes[name] = list(dict.fromkeys([*excludes.get(name, ()), *labels]))
    # Every file must have a column that excludes.
    if shared := {
        name: labels for name, labels in excludes.items() if all(name in each.header for each in layouts)
    }:
        yield "exclude", shared


def _resolving_ambiguities(
    read: Callable[[dict[str, Any]], _T], logs: dict[str, Any], open_points: dict[str, str]
) -> _T:
    """Where a file reads in two ways, the likelier goes into `logs` and the reason into `open_points`."""
    while True:
        try:
            return read({})
        except AmbiguityError as doubt:
            cause = str(doubt).rpartition("; ")[0]
            choices = list(doubt.choices)
            if doubt.key == "date_format":  # never guessed, but another file may rule one order out
                choices = [each for each in choices if _reads(read, {doubt.key: each})]
                if len(choices) != 1:
                    first, second = (quote(str(each)) for each in doubt.choices)
                    remedy = f"give the date_format with --date-format {first} or --date-format {second}"
                    orders = zip(doubt.choices, ("day first", "month first"), strict=True)
                    options = tuple(Option({doubt.key: each}, {}, meaning) for each, meaning in orders)
                    raise UnansweredError(
                        f"{cause}; {remedy}", Question(f"{cause}. Which is it?", options)
                    ) from None
            logs[doubt.key] = choices[0]
            open_points[doubt.key] = cause


def _reads(read: Callable[[dict[str, Any]], object], extra: dict[str, Any]) -> bool:
    try:
        read(extra)
    except InputError as error:
        return isinstance(error, AmbiguityError)  # some other point is open; this one is not at fault
    return True


def choose_timezone(given: str | None, layouts: list[Layout]) -> tuple[str, str | None]:
    if given:
        return given, None
    named = next(filter(None, (layout.timezone for layout in layouts)), None)
    if named and named in available_timezones():
        return named, "The zone that the export's times name. Use the one in which your shifts are rostered."
    origin = "This computer's zone. Use the one in which the export shows its times."
    try:
        return (get_localzone_name() or "UTC").removeprefix("Etc/"), origin
    except (ZoneInfoNotFoundError, ValueError):
        return "UTC", origin


def _as_written(path: Path, folder: Path) -> str:
    path = path.absolute()
    name = (path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix()
    try:
        return os.fsencode(name).decode()
    except UnicodeDecodeError:
        raise InputError(f"{quote(name)}: the name is not UTF-8; rename the file") from None


def provisional(
    target: Path, timezone: str, logs: dict[str, Any], sources: dict[str, Any] | None = None
) -> Config:
    keys = {"timezone": timezone, "logs": logs, "sources": sources or {}}
    try:
        return parse_config("\n".join([*map(assignment, keys, keys.values()), _ANY_SYSTEM]), target)
    except InputError as error:  # the fault is an option's: the file does not exist yet
        raise InputError(str(error).removeprefix(f"{target}: ").removeprefix("logs.")) from None


def _tables(settings: Config, chosen: Mapping[str, Headers]) -> Iterator[Table]:
    wanted = {header_key(name) for names in chosen.values() for name in names}

    def recogniser(row: Sequence[str]) -> int:
        return recognise(row) + len(wanted & set(map(header_key, row)))

    for path in find_files(settings.logs.paths):
        name = shown_name(path, settings.path.parent)
        with reading(name):
            yield from open_tables(path, name, recogniser, encoding=settings.logs.encoding)


def _format_of_all(settings: Config) -> str | None:
    """The user's own header or query is for the file as it is, so no format's query may come first."""
    names = set()
    for table in _tables(settings, {}):
        with reading(table.name):
            names.add(format_of(table))
    name = names.pop() if len(names) == 1 else None
    is_shaped = settings.logs.sql or settings.logs.header
    return None if name and is_shaped and known_formats()[name].logs.sql else name


def _layouts(settings: Config, choices: Choices) -> list[Layout]:
    """The largest sample first, as it tells most."""
    layouts = []
    for table in _tables(settings, choices.columns):
        with reading(table.name):
            layouts.append(
                guess_layout(reshaped(table, settings), settings, choices.columns, choices.answers)
            )
    headers = {header_key(heading): heading for layout in layouts for heading in layout.header}
    for field, names in choices.columns.items():
        for name in (name for name in names if header_key(name) not in headers):
            remedy = suggest(name, filter(None, headers.values()))
            raise InputError(f"--column {field}: there is no column {quote(name)}; {remedy}")
    return sorted(layouts, key=lambda layout: -layout.size)


def _mapping(field: str, layouts: list[Layout]) -> Any:
    """False where the field is not to be read. Rows are sorted into teams only if every file names one."""
    found = [mapping_of(layout.columns, field) for layout in layouts if field in layout.columns]
    if not found or (field == "system" and len(found) < len(layouts)):
        return False
    if isinstance(found[0], dict):  # a computed effort has no alternatives
        return found[0]
    distinct = {
        tuple(map(header_key, headers_of(each)[0])): each for each in found if not isinstance(each, dict)
    }
    return {"any_of": list(distinct.values())} if len(distinct) > 1 else found[0]


def _meanings(layouts: list[Layout]) -> dict[str, dict[str, str]]:
    meanings: dict[str, dict[str, str]] = {}
    for layout in layouts:
        for field, labels in layout.meanings.items():
            meanings[field] = labels | meanings.get(field, {})
    return meanings


def _candidates(layouts: list[Layout]) -> dict[str, list[str]]:
    pairs = (
        (field, name) for layout in layouts for field, names in layout.candidates.items() for name in names
    )
    candidates: dict[str, list[str]] = {}
    for field, name in dict.fromkeys(pairs):
        candidates.setdefault(field, []).append(name)
    return candidates
