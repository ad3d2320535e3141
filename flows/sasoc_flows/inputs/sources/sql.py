"""Runs a source's query, read-only. Every pull takes all of its rows, so changes and deletions follow."""

import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote as percent_encoded

import pandas as pd
import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError
from tenacity import Retrying, retry_if_exception, stop_after_attempt, wait_exponential

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest import limits
from sasoc_flows.inputs.ingest.tables.table import header_key
from sasoc_flows.inputs.ingest.values.people import is_nobody
from sasoc_flows.inputs.sources import api
from sasoc_flows.inputs.sources.privacy import Pseudonyms, censored
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.sql_text import as_text, blank_infinite_times, with_only_since
from sasoc_schemas.codes import code_of, without_contact
from sasoc_schemas.config import LogsConfig, SourceConfig
from sasoc_schemas.config.logs import Column
from sasoc_schemas.spelling import fold, quote, suggest

_TIMEOUT_SECONDS = 1800.0
_PASSING = re.compile(r"refused|time|starting|shutting|closed|reset|too many")
_CONNECT_SECONDS = 30
_CHUNK_ROWS = 20_000
_EXTRAS = {"postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql"}
# What makes the transaction read-only, and limits its time.
_GUARDS = {
    "postgresql": ("SET TRANSACTION READ ONLY", "SET LOCAL statement_timeout = {milliseconds}"),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
    "sqlite": ("PRAGMA query_only = ON",),
}
# SQLite puts all numbers before all text, and compares text letter by letter. Only numbers lie between the
# first pair of values, and only dates that do not start with their year between the second.
_MISCOMPARED = [
    (-math.inf, "", "numbers. For seconds since 1970, write unixepoch(:since)"),
    ("01!", "1700-01-01", "dates that do not start with their year. Leave that condition out"),
]

_Writer = Callable[[object], str | None]
_without_contact = lru_cache(maxsize=10_000)(without_contact)


class Query:
    """A source's rows, as text. With `logs`, only the columns that those name, and people as hashes."""

    def __init__(self, source: SourceConfig, secret: str, folder: Path) -> None:
        self.warnings: list[str] = []
        self.has_typed_times = False
        self.weeks: float | None = None  # up to today, where the query has `:since`
        self._source = source
        self._secret = secret
        self._timeout = source.timeout * 60 if source.timeout else _TIMEOUT_SECONDS
        self._url = self._full_url(folder)

    def frames(self, since: datetime, logs: LogsConfig | None, people: Pseudonyms) -> Iterator[pd.DataFrame]:
        deadline = time.monotonic() + self._timeout
        backend = self._url.get_backend_name()
        text, has_since = with_only_since(self._source.query or "", backend)
        statement = sqlalchemy.text(text)
        rows = 0
        with self._read_only(deadline) as connection:
            if has_since and backend == "sqlite":
                _check_comparisons(connection, statement)
            if has_since:
                statement = statement.bindparams(since=since.date())
                self.weeks = (datetime.now(since.tzinfo) - since).days / 7
            result = connection.execution_options(stream_results=True).execute(statement)
            header = list(result.keys())
            kept = _kept(header, logs)
            writers = _writers(header, logs, people) if logs else {}
            opened = _places(header, [logs.columns.opened_at]) if logs else []
            for chunk in result.partitions(_CHUNK_ROWS):
                rows += len(chunk)
                if rows > limits.MAX_ROWS:
                    raise SourceError(f"the query gives over {limits.MAX_ROWS:,} rows. Leave out the oldest.")
                if time.monotonic() > deadline:
                    raise SourceError(f"the query takes over {self._timeout:g} s. Raise timeout.")
                self.has_typed_times |= any(isinstance(row[at], datetime) for at in opened for row in chunk)
                columns = {}
                for place in kept:
                    write = writers.get(place, as_text)
                    if any(isinstance(row[place], list) and len(row[place]) > 1 for row in chunk):
                        self._warn(f"{quote(header[place])} has arrays, of which the first value is taken.")
                    columns[header[place]] = pd.array([write(row[place]) for row in chunk], dtype="string")
                yield pd.DataFrame(columns)

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def _full_url(self, folder: Path) -> sqlalchemy.URL:
        try:
            url = sqlalchemy.make_url(self._source.url)
        except (ArgumentError, ValueError):
            raise InputError(
                'its url is not SQLAlchemy\'s. Write it as "postgresql://user@host/desk".'
            ) from None
        if url.get_backend_name() == "sqlite" and url.database and "uri" not in url.query:
            path = percent_encoded(str(folder / url.database))
            return url.set(database=f"file:{path}").update_query_dict({"mode": "ro", "uri": "true"})
        if url.drivername in ("mysql", "mariadb"):
            url = url.set(drivername=f"{url.drivername}+pymysql")
        if url.drivername == "postgres":
            url = url.set(drivername="postgresql")
        return url.set(username=self._source.user, password=self._secret or None)

    @contextmanager
    def _read_only(self, deadline: float) -> Iterator[sqlalchemy.Connection]:
        """A connection whose transaction is never committed."""
        backend = self._url.get_backend_name()
        if backend not in _GUARDS:
            self.warnings.append(
                f"{backend} has no read-only transaction here. The query is rolled back, but give it an "
                "account that can only read."
            )
        try:
            with self._connect() as connection:
                for guard in _GUARDS.get(backend, ()):
                    connection.exec_driver_sql(guard.format(milliseconds=math.ceil(self._timeout * 1000)))
                driver: Any = connection.connection.driver_connection
                if self._url.get_driver_name() == "psycopg":
                    blank_infinite_times(driver)
                if backend == "sqlite":
                    driver.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
                yield connection
        except SQLAlchemyError as fault:
            raise SourceError(f"the query failed: {self._cause(fault)}. Check it, and its access.") from None

    def _connect(self) -> sqlalchemy.Connection:
        def may_pass(fault: BaseException) -> bool:
            """Drivers give a refused login no class of its own, and repeating it may lock the account."""
            return isinstance(fault, DBAPIError) and bool(_PASSING.search(self._cause(fault)))

        retrying = Retrying(
            retry=retry_if_exception(may_pass),
            wait=wait_exponential(api.FIRST_WAIT_SECONDS),
            stop=stop_after_attempt(1 + api.RETRIES),
            reraise=True,
        )
        try:
            return retrying(self._engine().connect)
        except DBAPIError as fault:
            raise SourceError(f"cannot connect: {self._cause(fault)}. Check url and the secret.") from None

    def _engine(self) -> sqlalchemy.Engine:
        backend = self._url.get_backend_name()
        try:
            options: dict[str, object] = {}
            if self._url.get_driver_name() in ("psycopg", "psycopg2", "pymysql"):
                options["connect_timeout"] = _CONNECT_SECONDS
            if self._url.get_driver_name() == "pymysql":
                options["read_timeout"] = math.ceil(self._timeout)
            return sqlalchemy.create_engine(self._url, poolclass=sqlalchemy.NullPool, connect_args=options)
        except (ImportError, ArgumentError) as fault:
            wanted = f"sasoc[{_EXTRAS[backend]}]" if backend in _EXTRAS else "its SQLAlchemy dialect"
            raise InputError(
                f"there is no driver for {backend} ({self._cause(fault)}). Install {wanted}."
            ) from None

    def _cause(self, fault: Exception) -> str:
        """The first line alone: the rest repeats the query, and may quote a row."""
        said = str(getattr(fault, "orig", None) or fault).strip()
        return censored(said.partition("\n")[0], [self._secret, percent_encoded(self._secret, safe="")])


def _check_comparisons(connection: sqlalchemy.Connection, statement: sqlalchemy.TextClause) -> None:
    """Two values of `:since` that are both before any date must give the same rows."""

    def rows(since: object) -> int:
        return sum(1 for _ in connection.execute(statement, {"since": since}))

    for lower, higher, remedy in _MISCOMPARED:
        if rows(lower) > rows(higher):
            raise InputError(f"its query loses rows, as it compares :since, which is text, with {remedy}.")


def _places(header: Sequence[str], columns: Sequence[Column]) -> list[int]:
    keys = {header_key(name) for column in columns for choice in column.any_of for name in choice}
    return [place for place, name in enumerate(header) if header_key(name) in keys]


def _kept(header: Sequence[str], logs: LogsConfig | None) -> list[int]:
    """The positions of the columns to store."""
    kept = list(range(len(header)))
    if logs:
        if not _places(header, [logs.columns.opened_at]):
            wanted = logs.columns.opened_at.any_of[0][0]
            raise InputError(
                f"the query gives no column {quote(wanted)}. Select it, or set opened_at under "
                f"[logs.columns]: {suggest(wanted, header)}"
            )
        excluding = Column(any_of=tuple((name,) for name in logs.exclude))
        kept = _places(header, [*(column for _, column in logs.columns), excluding])
    names = [header[place].lower() for place in kept]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"the query gives two columns called {quote(twice[0])}. Rename one with AS.")
    return kept


def _writers(header: Sequence[str], logs: LogsConfig, people: Pseudonyms) -> dict[int, _Writer]:
    """For the columns whose cells may not be stored as they are."""
    agents = {place: _hashing(people, logs, header[place]) for place in _places(header, [logs.columns.agent])}
    return dict.fromkeys(_places(header, [logs.columns.customer]), _as_customer) | agents


def _as_customer(value: object) -> str | None:
    return (text := as_text(value)) and _without_contact(text)


def _hashing(people: Pseudonyms, logs: LogsConfig, heading: str) -> _Writer:
    # An agent whose rows are excluded gets the code that the configuration's name matches.
    excluding = {
        code_of(label)
        for column, labels in logs.exclude.items()
        if header_key(column) == header_key(heading)
        for label in labels
    }

    def write(value: object) -> str | None:
        name = fold(as_text(value) or "")
        if name and excluding and code_of(name) in excluding:
            return name if is_nobody(name) else f"person-{code_of(name)}"
        return None if is_nobody(name) else people.of(name)

    return write
