"""Reads the exports once under guessed columns, as a run would, to see what is in them."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar
from zoneinfo import ZoneInfoNotFoundError, available_timezones

from tzlocal import get_localzone_name

from sasoc_flows.configuration import parse_config
from sasoc_flows.draft.layout import Layout, guess_layout
from sasoc_flows.draft.toml import assignment
from sasoc_flows.errors import InputError
from sasoc_flows.formats.catalogue import known_formats
from sasoc_flows.ingest.columns.known import format_of, recognise
from sasoc_flows.ingest.columns.row_kinds import RowKind, Rows
from sasoc_flows.ingest.columns.sample import Headers
from sasoc_flows.ingest.exports import Progress, people_in, read_exports
from sasoc_flows.ingest.reshaping.shapes import reshaped
from sasoc_flows.ingest.rows.merging import Requests, merge
from sasoc_flows.ingest.rows.rejections import unread_rows
from sasoc_flows.ingest.tables.files import find_files, reading, shown_name
from sasoc_flows.ingest.tables.opening import open_tables
from sasoc_flows.ingest.tables.table import AmbiguityError, Table, header_key
from sasoc_flows.ingest.values.people import People
from sasoc_schemas.config import Config, LogsConfig
from sasoc_schemas.config.logs import COMBINE_KEYS, Columns, Work
from sasoc_schemas.spelling import quote, suggest

_ANY_SYSTEM = """
[systems.any]
shifts = [{ name = "any", days = "daily", start = "00:00", end = "24:00" }]
slas = [{ target = 0.9, within = "1h" }]
"""
_OPTIONAL = ("started_at", "resolved_at", "wait", "hold", "agent", "outcome")
_OFTEN_HANDED_ON = 0.05
_T = TypeVar("_T")


NO_FORMAT = "none"


@dataclass(frozen=True)
class Choices:
    """What the user has settled."""

    timezone: str | None
    logs: dict[str, Any]  # keys of [logs]
    columns: Mapping[str, Headers]  # an empty one rules a field out


@dataclass(frozen=True, eq=False)
class Survey:
    work: Work
    rows: Rows
    logs: dict[str, Any]  # keys of [logs]
    settings: LogsConfig  # all that the requests were read with, the format's keys too
    open_points: dict[str, str]  # the keys that the files leave open, with the reason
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
    start = provisional(target, choices.timezone or "UTC", logs)
    open_points: dict[str, str] = {}

    def look(extra: dict[str, Any]) -> list[Layout]:
        return _layouts(provisional(target, start.timezone, logs | extra), choices.columns)

    layouts = _resolving_ambiguities(look, logs, open_points)
    timezone, timezone_origin = choose_timezone(choices.timezone, layouts)
    defaulted = frozenset(field for layout in layouts for field in layout.defaults)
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
    for key, value, reason in _guessed_keys(layouts, rows, columns, start.logs):
        logs[key] = value
        open_points |= {key: reason} if reason else {}

    def read(extra: dict[str, Any]) -> tuple[LogsConfig, Requests, People]:
        named = {
            field: mapping for field, mapping in columns.items() if field not in from_format or not mapping
        }
        config = provisional(target, timezone, logs | extra | {"columns": named, "values": meanings})
        try:
            exports = read_exports(config, progress)
        except InputError as error:
            field = _unreadable_guess(error, columns, choices)
            if field is None:
                raise
            columns[field] = False
            meanings.pop(field, None)
            return read(extra)
        unread_rows(exports, config)
        merged = merge(exports, config)
        if (
            merged.ids_are_reused
            and "id" not in {*choices.columns, *from_format}
            and rows.kind is RowKind.REQUEST
        ):
            columns["id"] = False  # the guess was a counter that starts again
            return read(extra)
        return config.logs, merged.requests.only(~merged.requests.excluded), people_in(exports)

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


def _guessed_keys(
    layouts: list[Layout], rows: Rows, columns: dict[str, Any], given: LogsConfig
) -> Iterator[tuple[str, Any, str | None]]:
    """Keys of [logs] with their values, and the reason for those that the user should look at."""
    if compact := next(filter(None, (layout.date_format for layout in layouts)), None):
        yield "date_format", compact, "The dates are six digits, which make a run of days with the year first"
    if rows.sums_effort and not columns.get("count"):
        yield "effort_rows", "sum", None
    if rows.handed_on >= _OFTEN_HANDED_ON and columns.get("updated_at") and not columns.get("count"):
        yield "hand_offs", True, None
    if any(layout.bare_wait for layout in layouts) and not given.wait_unit:
        yield "wait_unit", "seconds", "The waits name no unit"
    excludes: dict[str, list[str]] = {}
    for layout in layouts:
        for name, labels in layout.excludes.items():
            excludes[name] = list(dict.fromkeys([*excludes.get(name, ()), *labels]))
    # Every file must have a column that excludes.
    if shared := {
        name: labels for name, labels in excludes.items() if all(name in each.header for each in layouts)
    }:
        yield "exclude", shared, None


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
                    raise InputError(f"{cause}; {remedy}") from None
            logs[doubt.key] = choices[0]
            open_points[doubt.key] = cause


def _reads(read: Callable[[dict[str, Any]], object], extra: dict[str, Any]) -> bool:
    try:
        read(extra)
    except InputError as error:
        return isinstance(error, AmbiguityError)  # some other point is open; this one is not at fault
    return True


def _unreadable_guess(error: InputError, columns: dict[str, Any], choices: Choices) -> str | None:
    """The field to do without, if the fault is in an outcome column that nobody asked for."""
    if isinstance(error, AmbiguityError):
        return None
    guessed = (field for field in _OPTIONAL if columns.get(field) and field not in choices.columns)
    headings = {field: " ".join(names) for field in guessed for names in headers_of(columns[field])}
    return next(
        (field for field, heading in headings.items() if f"column {quote(heading)}: " in str(error)), None
    )


def headers_of(mapping: Any) -> list[Headers]:
    """The choices that a value of [logs.columns] stands for."""
    if isinstance(mapping, dict) and "any_of" not in mapping:  # a computed effort
        return [tuple(mapping.get("sum") or mapping.values())]
    choices = mapping["any_of"] if isinstance(mapping, dict) else [mapping] if mapping else []
    return [(choice,) if isinstance(choice, str) else tuple(choice) for choice in choices]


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


def _layouts(settings: Config, chosen: Mapping[str, Headers]) -> list[Layout]:
    layouts = []
    for table in _tables(settings, chosen):
        with reading(table.name):
            layouts.append(guess_layout(reshaped(table, settings), settings.logs, chosen))
    headers = {header_key(heading): heading for layout in layouts for heading in layout.header}
    for field, heading in _absent(chosen, headers):
        remedy = suggest(heading, filter(None, headers.values()))
        raise InputError(f"--column {field}: there is no column {quote(heading)}; {remedy}")
    return layouts


def _absent(chosen: Mapping[str, Headers], keys: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    return (
        (field, name) for field, names in chosen.items() for name in names if header_key(name) not in keys
    )


def _mapping(field: str, layouts: list[Layout]) -> Any:
    """False where the field is not to be read. Rows are sorted into teams only if every file names one."""
    found = [layout.columns[field] for layout in layouts if field in layout.columns]
    if not found or (field == "system" and len(found) < len(layouts)):
        return False
    combine = (
        next(layout.combine for layout in layouts if field in layout.columns) if field == "effort" else "join"
    )
    if combine != "join":
        return (
            {"sum": list(found[0])}
            if combine == "sum"
            else dict(zip(COMBINE_KEYS[combine], found[0], strict=False))
        )
    distinct = {tuple(map(header_key, names)): names for names in found}
    choices = [names[0] if len(names) == 1 else list(names) for names in distinct.values()]
    return choices[0] if len(choices) == 1 else {"any_of": choices}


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
