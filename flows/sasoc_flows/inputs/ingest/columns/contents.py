"""What kind of value each column of a table's first rows holds, by the readers that a run uses."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, reduce
from itertools import islice
from typing import Any

import numpy as np

from sasoc_engine.model.system import DAY_MINUTES, Bools, Floats
from sasoc_flows.errors import InputError
from sasoc_flows.inputs.ingest.columns.words import LATER, NO, YES, says
from sasoc_flows.inputs.ingest.tables.table import AmbiguityError, Column, Table
from sasoc_flows.inputs.ingest.values.efforts import BLANKS, read_lengths, unit_in
from sasoc_flows.inputs.ingest.values.people import read_agents
from sasoc_flows.inputs.ingest.values.times import Times, parse_times, wall_clock
from sasoc_schemas.config import Config
from sasoc_schemas.spelling import simplify

Headers = tuple[str, ...]  # one header, or several whose cells are joined

_CELLS = 400_000  # of the sample, which has 2,000 to 50,000 rows
_GLANCE = 200  # distinct values that tell a column's kind
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[ap]m)?|0[.,]\d{4,}")  # or a spreadsheet's part of a day
_NUMBER = re.compile(r"[+-]?[\d.,' ]*\d(e[+-]?\d+)?")
_ANY_LENGTH = {"effort_clock": "m:ss", "hours_per_day": 24, "decimal": "."}


class Contents:
    """Columns are keyed by their headers. `init` looks at all of them, and a run at fewer."""

    def __init__(
        self, table: Table, config: Config, places: Sequence[int] = (), rows: int | None = None
    ) -> None:
        self.config = config
        self._table = table
        places = places or range(len(table.header))
        first = table.first_rows(places, rows or min(max(_CELLS // max(len(places), 1), 2_000), 50_000))
        self.rows = len(first)
        names = [table.header[place] for place in places]
        # A name that is repeated cannot be mapped.
        self.columns = {
            name: Column.stacked([Column.of([row[at] for row in first])])
            for at, name in enumerate(names)
            if table.header.count(name) == 1 and 0 < len(name) <= 200
        }
        self.labels = cache(self._labels)
        self._times_in = cache(self._times)
        self.lengths = cache(self._lengths)
        self.readings = cache(self._readings)
        self.agents = cache(lambda names: read_agents(self.joined(names)))
        self._is_mostly = cache(self._matches_mostly)

    def times(self, names: Headers, zone: str | None = None) -> Floats | None:
        """Minutes since 1970 on the desk's clock, if the cells are times."""
        return self._times_in(names, zone or self._table.zone_under(self.config, " ".join(names)))

    def filled(self, name: str) -> Bools:
        return self.columns[name].map(self.labels(name).__contains__, np.bool_)

    def is_numeric(self, name: str) -> bool:
        return self._is_mostly(name, _NUMBER)

    def is_bare(self, name: str) -> bool:
        """Whether it holds numbers in no named unit."""
        return self.is_numeric(name) and not unit_in(name)

    def is_flag(self, name: str) -> bool:
        return all(says(f"{YES}|{NO}", label) for label in self._glance(name)[:5])

    def is_clock(self, name: str) -> bool:
        return self._is_mostly(name, _CLOCK)

    def is_date(self, name: str) -> bool:
        return not self.is_numeric(name) and self.times((name,)) is not None

    def is_label(self, name: str, most: int) -> bool:
        """Whether it holds a few short texts, each on several rows."""
        labels = self.labels(name)
        is_few = 0 < len(labels) <= min(most, max(self.rows / 3, 2))
        return is_few and not self.is_date(name) and max(map(len, labels)) < 100

    def without_length(self, name: str) -> Bools:
        """The rows on which a column of lengths is blank or zero."""
        lengths = self.lengths(name)
        return np.zeros(self.rows, np.bool_) if lengths is None else np.isnan(lengths)

    def joined(self, names: Headers) -> Column:
        return reduce(Column.joined, (self.columns[name] for name in names))

    @cached_property
    def time_columns(self) -> list[Headers]:
        """From the left. A date may have its time of day in another column."""
        found = [names for name in self.columns if (names := self._as_time(name))]
        clocks = {names[1:] for names in found}
        return [names for names in found if names not in clocks]

    @cached_property
    def moments(self) -> list[Headers]:
        """The columns of times and, where a row has one date, each further time of day on that date."""
        used = {name for names in self.time_columns for name in names}
        clocks = [name for name in self.columns if name not in used and self.is_clock(name)]
        dated = [(names[0], clock) for names in self.time_columns[:1] if names[1:] for clock in clocks]
        return [*self.time_columns, *(names for names in dated if self._has_clock(names))]

    def _as_time(self, name: str) -> Headers | None:
        if not any(char.isdigit() for text in self._glance(name) for char in text):
            return None
        if self._has_clock((name,)):
            return (name,)
        if self.is_numeric(name) and not self.is_label(name, self.rows):  # days repeat, and ids do not
            return None
        place = list(self.columns).index(name)
        before, after = list(self.columns)[:place], list(self.columns)[place + 1 :]
        clocks = [each for each in after[:1] if self._has_dummy_date(each) and not says(LATER, name)]
        clocks += filter(self.is_clock, [*after, *reversed(before)])
        return next(((name, clock) for clock in clocks if self._has_clock((name, clock))), None)

    def _has_dummy_date(self, name: str) -> bool:
        """A spreadsheet gives a time of day some date, which is the same on every row."""
        dates = {re.split("[ T]", text)[0] for text in self.labels(name)}
        return len(dates) == 1 < len(self.labels(name))

    def _has_clock(self, names: Headers) -> bool:
        if (times := self.times(names, self.config.timezone)) is None:  # on the clock as it is written
            return False
        first, last = np.nanquantile(times, [0.05, 0.95])
        # Ids and phone numbers may read as times too, but then they span minutes or decades.
        if self.is_numeric(names[0]) and not 60 < last - first < 15 * 365 * DAY_MINUTES:
            return False
        # A length of time is spelled like a time of day, and would put most requests just after midnight.
        return median(times % DAY_MINUTES) > 60

    def _labels(self, name: str) -> dict[str, int]:
        """Rows by text, the commonest first, without the blanks."""
        counts = self.columns[name].counts()
        return {text: rows for text, rows in counts.items() if text.strip().lower() not in BLANKS}

    def _times(self, names: Headers, zone: str) -> Floats | None:
        column, filled = self.joined(names), self.filled(names[0]) & self.filled(names[-1])
        glance = Column.of(column.take(filled).texts[:_GLANCE])
        if not glance.texts or all(np.isnan(each).mean() > 0.5 for each in self._orders(glance, zone)):
            return None
        every = (np.where(filled, each, np.nan) for each in self._orders(column, zone))
        orders = [each for each in every if np.isnan(each[filled]).mean() < 0.9]
        # Days that are taken for months lie far apart.
        return min(orders, key=lambda each: np.nanmax(each) - np.nanmin(each), default=None)

    def _orders(self, column: Column, zone: str) -> Iterator[Floats]:
        def read(date_format: str | None) -> Floats:
            return minutes_of(wall_clock(parse_times(column, zone, date_format).times, self.config.timezone))

        try:
            yield read(self.config.logs.date_format)
        except AmbiguityError as doubt:  # they are times; the whole column may tell in which order
            for choice in doubt.choices:
                with suppress(InputError):
                    yield read(str(choice))
        except InputError:
            return

    def _lengths(self, name: str) -> Floats | None:
        """Minutes, and NaN for zero, if the cells are lengths of time or numbers in a unit yet unknown."""
        if any(name in names for names in self.moments) or not self.labels(name):
            return None
        unit, logs = unit_in(name) or "minutes", self.config.logs.model_copy(update=_ANY_LENGTH)
        if np.mean(read_lengths(Column.of(self._glance(name)), unit, logs) < 0) > 0.3:
            return None
        minutes = read_lengths(self.columns[name], unit, logs)
        return np.where(minutes == 0, np.nan, minutes)

    def _readings(self, name: str, unit: str, **keys: Any) -> list[tuple[dict[str, Any], Floats]]:
        """A column's minutes, under each choice of those keys of [logs] that it leaves open."""
        logs = self.config.logs.model_copy(update=keys)
        try:
            return [
                (
                    keys,
                    read_lengths(
                        self.columns[name], unit, logs, point_is_decimal=self._table.point_is_decimal
                    ),
                )
            ]
        except AmbiguityError as doubt:
            choices = (keys | {doubt.key: choice} for choice in doubt.choices)
            return [reading for each in choices for reading in self.readings(name, unit, **each)]

    def _glance(self, name: str) -> list[str]:
        return list(islice(self.labels(name), _GLANCE))

    def _matches_mostly(self, name: str, pattern: re.Pattern[str]) -> bool:
        texts = self._glance(name)
        misses = (
            text for text in texts if not (pattern.fullmatch(text) or pattern.fullmatch(simplify(text)))
        )
        return len(list(islice(misses, len(texts) // 10 + 1))) < len(texts) / 10


def minutes_of(times: Times) -> Floats:
    return np.asarray((times - np.datetime64(0, "us")) / np.timedelta64(1, "m"), np.float64)


def median(values: Floats | None) -> float:
    """Of the values that are known; NaN without any."""
    known = np.empty(0) if values is None else values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
