"""The text that goes to a database, and the text that its values are stored as."""

import re
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from sasoc_flows.inputs.sources.vendor import text_of

_STRING = r"'[^']*'"
_ESCAPING_STRING = r"'(?:[^'\\]|\\.)*'"
_COMMENTS_AND_NAMES = r'--[^\n]*|/\*.*?\*/|"[^"]*"|`[^`]*`'
_MYSQL_QUOTES = rf"{_ESCAPING_STRING}|#[^\n]*"
_QUOTES = {
    "postgresql": rf"\b[Ee]{_ESCAPING_STRING}|{_STRING}|(?P<tag>\$\w*\$).*?(?P=tag)",
    "mysql": _MYSQL_QUOTES,
    "mariadb": _MYSQL_QUOTES,
}
_PARAMETER = re.compile(r"(?<![:\w\\]):\w+(?![:\w])")  # as SQLAlchemy finds one


def with_only_since(query: str, backend: str) -> tuple[str, bool]:
    """The query with no parameter but each `:since` outside comments and quotes, and whether it has one."""
    skipped = f"{_COMMENTS_AND_NAMES}|{_QUOTES.get(backend, _STRING)}"
    parts = []
    start = 0
    for found in re.finditer(rf"{skipped}|(?P<since>(?<![:\w\\]):since\b)", query, re.DOTALL):
        if found["since"]:
            is_cast = query.startswith("::", found.end())  # which would hide it from SQLAlchemy
            parts += [_escaped(query[start : found.start()]), "(:since)" if is_cast else ":since"]
            start = found.end()
    return "".join([*parts, _escaped(query[start:].rstrip("; \n"))]), bool(parts)


def _escaped(text: str) -> str:
    return _PARAMETER.sub(r"\\\g<0>", text)


def as_text(value: object) -> str | None:
    """As an export would write it, and so that it can be read in one way only."""
    match value:
        case None:
            return None
        case date():
            return value.isoformat() if date.min.year < value.year < date.max.year else None  # "never"
        case timedelta():
            return f"{value.total_seconds():f}s"
        case float() | Decimal():
            number = Decimal(str(value))
            # With three decimals, 1.125 could be a thousand and more.
            return re.sub(r"\.\d{3}$", r"\g<0>0", f"{number:f}") if number.is_finite() else None
        case bytes() | memoryview():
            return value.hex()
        case list():
            return as_text(value[0]) if value else None
        case dict():
            return text_of(value)
    return str(value)


def blank_infinite_times(connection: Any) -> None:
    """Python has no time for PostgreSQL's 'infinity', so psycopg would fail the whole query."""
    import psycopg
    from psycopg.adapt import Loader

    class Finite(Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            usual: Any = psycopg.adapters.get_loader(oid, self.format)
            self._usual = usual(oid, context)

        def load(self, data: Any) -> Any:
            try:
                return self._usual.load(data)
            except psycopg.DataError:
                return None

    for name in ("date", "timestamp", "timestamptz", "interval"):
        connection.adapters.register_loader(name, Finite)
