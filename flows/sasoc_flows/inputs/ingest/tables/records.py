"""JSON objects: one a line, end to end, or in an array. A nested key is named with dots: `fields.created`."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.tables.pages import page_of
from sasoc_flows.inputs.ingest.tables.table import (
    Page,
    Recogniser,
    Row,
    Table,
    batched,
    clean_header,
    header_key,
    refuse_rows_past_limit,
)
from sasoc_flows.inputs.ingest.tables.text import Text
from sasoc_schemas.spelling import find

_MOST_KEYS = 16_384
# Numbers stay as they were written: an id may have more digits than a float.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
_HALF_A_CHARACTER = re.compile(r"[\ud800-\udc7f\udd00-\udfff]")
_BETWEEN = re.compile(r"(?:[\s,\x00\x1a]|(?://|#|```).*)*+")  # documents: space, and lines of remarks
_TIME = re.compile(r"\d:\d\d|^1\d{9}")
_REQUEST_LISTS = re.compile(r"(ticket|issue|incident|case|request|call|conversation|interaction|task)s?")
_SIDE_LISTS = re.compile(
    r"(user|agent|group|team|organi[sz]ation|contact|customer|brand|comment|audit|metricset|field|column|"
    r"link|error|warning)s?|companies|people|included"
)
_PERSONAL_KEYS = frozenset(
    ["name", "email", "login", "username", "firstname", "role", "nombre", "nom", "naam"]
)


def looks_like_json(start: str) -> bool:
    return bool(re.match(r'(?:(?://|#|```).*\s*){0,5}(?:\{\s*["}]|\[\s*[{\]])', start))


def table(text: Text, recognise: Recogniser, chosen: str | None) -> Table:
    is_lines = _has_a_record_a_line(text)
    listed, pages = ([], []) if is_lines else _unwrap(text, recognise, chosen)

    def records() -> Iterator[tuple[int, dict[str, Any] | None]]:
        return _lines(text) if is_lines else enumerate(map(_flat, listed), 1)

    # Exports leave out a key whose value is empty, so only the whole file tells which there are.
    keys: dict[str, Any] = {}
    for _, record in records():
        if record and len(keys) < _MOST_KEYS:
            keys.update(record)
    if not keys:
        raise InputError(f"{text.name}: the file holds no JSON objects; export it again, or remove it")
    header = list(keys)

    def rows(places: Sequence[int]) -> Iterator[Row]:
        wanted = [header[place] for place in places]
        for line, record in records():
            yield (
                line,
                "this is no JSON object" if record is None else [_text(record.get(key)) for key in wanted],
            )

    headings = clean_header([_text(key) for key in header])
    return Table(text.name, headings, lambda places: batched(rows(places)), pages=tuple(pages))


def _has_a_record_a_line(text: Text) -> bool:
    """Such a file is read a line at a time, and a damaged line costs only its own record."""
    lines = [line for line in text.head.split("\n") if line.strip()][:20]
    objects = [line for line in lines if line.startswith("{")]
    values = [value for value in map(_parse, objects) if isinstance(value, dict)]
    if not values or lines[0].lstrip().startswith("[") or any(map(_has_several, objects)):
        return False
    return not _lists(_flat(values[0]) or {}) or (len(lines) > 1 and _is_record(values[0]))


def _has_several(line: str) -> bool:
    try:
        return line[_DECODER.raw_decode(line)[1] :].lstrip(", ").startswith("{")
    except (ValueError, RecursionError):
        return False


def _is_record(document: Any) -> bool:
    """A record may hold a list too, of its comments say, but it has a time of its own. A reply has none."""
    flat = _flat(document) or {}
    if any(_REQUEST_LISTS.fullmatch(header_key(key)) for key in _lists(flat)) and page_of("", flat, [flat]):
        return False
    has_time = any(isinstance(value, str) and _TIME.search(value) for value in flat.values())
    return has_time or not (_lists(flat) or page_of("", flat, [flat]) or not flat)


def _lines(text: Text) -> Iterator[tuple[int, dict[str, Any] | None]]:
    for number, line in enumerate(text.lines(), 1):
        refuse_rows_past_limit(number, text.name)
        if line.strip("\x00\x1a \t\n") and not line.startswith(("//", "#", "```")):
            record = _flat(_parse(line))
            if record is None and line.startswith("{") and not line.endswith("\n"):
                raise InputError(
                    f"{text.name}, line {number}: the file is cut short in the middle of a record; export "
                    "or copy it again, or wait until it is written"
                )
            yield number, record


def _parse(line: str) -> Any:
    try:
        return _DECODER.decode(line.strip("\ufeff\x00\x1a,\n"))
    except (ValueError, RecursionError):
        return None


def _documents(file: Text) -> Iterator[Any]:
    """One, or several that were saved end to end."""
    text = file.whole()
    place = 0
    while (between := _BETWEEN.match(text, place)) and between.end() < len(text):
        try:
            document, place = _DECODER.raw_decode(text, between.end())
        except (ValueError, RecursionError) as error:
            line = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
            raise InputError(
                f"{file.name}{line}: this is not valid JSON, or it is cut short; export it again"
            ) from None
        yield document


def _unwrap(text: Text, recognise: Recogniser, chosen: str | None) -> tuple[list[Any], list[Page]]:
    """The records of arrays, also where a reply wraps them, as `{"tickets": [...], "count": 2}`."""
    records: list[Any] = []
    pages: list[Page] = []
    documents = list(_documents(text))
    if len(documents) > 1 and _is_record(documents[0]):
        return documents, []
    for document in documents:
        reply = _flat(document) or {"": document}
        try:
            own = _requests_in(_lists(reply), recognise, chosen)
        except ValueError as error:
            raise InputError(f"{text.name}: {error}") from None
        records += own
        if page := page_of(text.name, reply, own):
            pages.append(page)
        elif isinstance(document, dict):  # some APIs mark the last page only by leaving out the link
            pages.append(Page(text.name, repr(own[:1]), len(own), total=None, has_next=False))
    return records, pages


def _lists(reply: dict[str, Any]) -> dict[str, list[Any]]:
    return {
        key: value
        for key, value in reply.items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    }


def _requests_in(lists: dict[str, list[Any]], recognise: Recogniser, chosen: str | None) -> list[Any]:
    """A reply may also list the users and groups that its tickets refer to, and have more of those."""
    if chosen and len(lists) > 1:
        return lists[find(chosen, lists, "list")]
    keys = {
        name: {key for record in items[:100] for key in _flat(record) or ()} for name, items in lists.items()
    }

    def merit(name: str) -> tuple[bool, ...]:
        word = header_key(name.rpartition(".")[2])
        is_of_people = not _PERSONAL_KEYS.isdisjoint(map(header_key, keys[name]))
        return (
            bool(_REQUEST_LISTS.fullmatch(word)),
            not _SIDE_LISTS.fullmatch(word),
            not is_of_people,
            recognise(list(keys[name])) > 0,
        )

    best = max(lists, key=merit, default="")
    # Lists of one kind, such as the open tickets and the closed ones, are one table.
    alike = [name for name in lists if keys[name] == keys[best] and merit(name) == merit(best)]
    return [record for name in alike for record in lists[name]]


def _flat(record: Any, prefix: str = "") -> dict[str, Any] | None:
    if not isinstance(record, dict):
        return None
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 4:
            flat |= _flat(value, f"{prefix}{key}.") or {}
        else:
            flat[prefix + key] = value
    return flat


def _text(value: Any) -> str:
    text = "" if value is None else str(value)
    return text if text.isascii() else _HALF_A_CHARACTER.sub("\ufffd", text)
