"""Where the logs are and how to read them."""

import codecs
import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PrivateAttr, field_validator, model_validator

from sasoc_schemas.config.values import (
    ByName,
    Customer,
    KeyFaultError,
    Label,
    Many,
    Number,
    Place,
    Section,
    Share,
    Text,
    Whole,
    Zone,
    key_name,
    known,
)
from sasoc_schemas.spelling import fold, quote

REST = "*"
OUTCOMES = ("handled", "abandoned")
STATES = ("open", "on_hold", "resolved")
Unit = Literal["milliseconds", "seconds", "minutes", "hours"]
Work = Literal["tickets", "calls", "chats"]
Combine = Literal["join", "sum", "span", "total"]
# The keys of a table that computes the effort. They name its columns, in this order.
COMBINE_KEYS: dict[Combine, tuple[str, ...]] = {"span": ("from", "to"), "total": ("total", "per")}
_DATE_DIRECTIVES = "YymdbBaAHIMSfpzZ%"


class Column(Section):
    """Where a value is found. Each choice is one header, or several whose cells are joined."""

    any_of: tuple[Annotated[Many[Label], Field(min_length=1)], ...]


def _one_choice(value: Any) -> Any:
    if value is False:  # the column is not to be read, though the log has one of the default name
        return {"any_of": []}
    return value if isinstance(value, dict | Column) else {"any_of": [value]}


_Mapped = Annotated[Column, BeforeValidator(_one_choice)]


class EffortColumn(Column):
    """The cells of several headers may also be added up, subtracted as times, or divided."""

    combine: Combine = "join"


def _effort_choice(value: Any) -> Any:
    if not isinstance(value, dict) or "any_of" in value:
        return _one_choice(value)
    table = {key_name(key): headers for key, headers in value.items()}
    if list(table) == ["sum"]:
        return {"any_of": [table["sum"]], "combine": "sum"}
    for combine, keys in COMBINE_KEYS.items():
        if set(table) == set(keys) or list(table) == [combine] == ["total"]:
            *first, last = (table[key] for key in keys if key in table)
            ends = last if combine == "span" and isinstance(last, list) else [last]
            return {"any_of": [[*first, *ends]], "combine": combine}
    raise ValueError(
        'write a header, { sum = ["talk", "wrap"] }, { from = "answered", to = "ended" } or '
        '{ total = "handle time", per = "handled" }'
    )


def _headed(name: str) -> Any:
    return Field(default=name, validate_default=True)


_UNMAPPED = Column(any_of=())


class Columns(Section):
    """A column that is named here must be in the logs. One left at its default may be absent."""

    id: _Mapped = _headed("id")
    opened_at: _Mapped = _headed("opened_at")
    system: _Mapped = _headed("system")
    customer: _Mapped = _headed("customer")
    priority: _Mapped = _headed("priority")
    complexity: _Mapped = _headed("complexity")
    effort: Annotated[EffortColumn, BeforeValidator(_effort_choice)] = _headed("effort_minutes")
    # These have no default header: they are read only when named.
    queue: _Mapped = _UNMAPPED
    started_at: _Mapped = _UNMAPPED
    resolved_at: _Mapped = _UNMAPPED
    wait: _Mapped = _UNMAPPED
    outcome: _Mapped = _UNMAPPED
    answered: _Mapped = _UNMAPPED  # blank or zero where a request ended unanswered
    agent: _Mapped = _UNMAPPED
    hold: _Mapped = _UNMAPPED
    state: _Mapped = _UNMAPPED
    updated_at: _Mapped = _UNMAPPED
    updated_by: _Mapped = _UNMAPPED
    count: _Mapped = _UNMAPPED

    def is_declined(self, field: str) -> bool:
        """Whether the user has set a field to false."""
        return field in self.model_fields_set and not getattr(self, field).any_of

    @field_validator("opened_at")
    @classmethod
    def _check_opened_at(cls, column: Column) -> Column:
        if not column.any_of:
            raise ValueError("a log must tell when each request was opened; name its column")
        return column

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.state.any_of and not self.updated_at.any_of:
            raise KeyFaultError("a state needs the time of its update; name updated_at as well", "state")
        if self.updated_by.any_of and not self.updated_at.any_of:
            raise KeyFaultError("an update needs its time; name updated_at as well", "updated_by")
        if self.answered.any_of and self.outcome.any_of:
            raise KeyFaultError("outcome tells that already; keep one of the two", "answered")
        if self.effort.combine == "total" and not self.count.any_of:
            raise KeyFaultError("a total is an interval's; name its count as well", "effort")
        if self.effort.combine == "span" and any(len(choice) < 2 for choice in self.effort.any_of):
            raise KeyFaultError('name two columns, as { from = "answered", to = "ended" }', "effort")
        for key in ("agent", "updated_by"):
            people = {fold(heading) for choice in getattr(self, key).any_of for heading in choice}
            for field in ("system", "customer", "priority", "complexity", "queue", "outcome", "state"):
                choices = getattr(self, field).any_of
                if any(set(map(fold, choice)) == people for choice in choices):
                    message = f"its column is also that of {field}, whose labels are shown; choose another"
                    raise KeyFaultError(message, key)
        return self


def _one_meaning(table: dict[str, str]) -> dict[str, str]:
    meanings: dict[str, str] = {}
    for label, meaning in table.items():
        if fold(meanings.setdefault(fold(label), meaning)) != fold(meaning):
            raise ValueError(f"{quote(label)} has two meanings (case and spaces do not count); keep one")
    return table


_Renames = Annotated[dict[str, Label], AfterValidator(_one_meaning)]


class Values(Section):
    """From a log's labels to the configuration's. `*` stands for every label that is not listed."""

    system: _Renames = Field(default_factory=dict)
    customer: Annotated[dict[str, Customer], AfterValidator(_one_meaning)] = Field(default_factory=dict)
    priority: _Renames = Field(default_factory=dict)
    complexity: _Renames = Field(default_factory=dict)
    queue: _Renames = Field(default_factory=dict)
    outcome: _Renames = Field(default_factory=dict)
    state: _Renames = Field(default_factory=dict)

    @field_validator("outcome")
    @classmethod
    def _check_outcomes(cls, table: dict[str, str]) -> dict[str, str]:
        return {label: known(meaning, OUTCOMES, "outcome", label) for label, meaning in table.items()}

    @field_validator("state")
    @classmethod
    def _check_states(cls, table: dict[str, str]) -> dict[str, str]:
        return {label: known(key_name(meaning), STATES, "state", label) for label, meaning in table.items()}


def _cell(value: Any) -> Any:
    return str(value) if isinstance(value, bool | float) else value


class LogsConfig(Section):
    paths: Many[Place] = ()  # may be left out where there are sources
    format: Label | None = None  # a known export, or the path of a format's file
    header: Many[Label] = ()  # of files that have none
    sql: Annotated[str, Field(min_length=1)] | None = None
    columns: Columns = Field(default_factory=Columns)
    values: Values = Field(default_factory=Values)
    exclude: ByName[Many[Annotated[Text, BeforeValidator(_cell)]]] = Field(default_factory=dict)
    max_rejected: Share = 0.05
    timezone: Zone | None = None  # of times without an offset; default: the configuration's
    effort_unit: Unit | None = None  # default: the header's, or minutes
    wait_unit: Unit | None = None  # of wait and hold; default: the header's, or the effort's
    effort_rows: Literal["latest", "sum"] = "latest"  # "sum" where each row is a time entry
    hand_offs: bool = False  # whether a request counts for every team that had it
    # The rest are needed only where a file leaves the matter open.
    date_format: Label | None = None
    effort_clock: Literal["h:mm", "m:ss"] | None = None
    hours_per_day: Annotated[Number, Field(gt=0, le=24)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Label | None = None
    sheet: Label | None = None

    _known: "LogFormat | None" = PrivateAttr(default=None)

    @property
    def known(self) -> "LogFormat | None":
        """The format that `format` names, once the loader has applied it."""
        return self._known

    def with_defaults(self, known: "LogFormat") -> Self:
        """A format only changes the defaults, so the user's keys win, and its columns may be absent."""
        given = known.logs
        keys = {key: getattr(given, key) for key in given.model_fields_set - self.model_fields_set - {"sql"}}
        own = self.columns.model_fields_set
        columns = {field: getattr(given.columns, field) for field in given.columns.model_fields_set - own}
        # What a format says of a column's cells does not hold for another column.
        replaced = own | ({"outcome", "answered"} if own & {"outcome", "answered"} else set())
        if "effort" in own:
            keys.pop("effort_unit", None)
        keys["columns"] = Columns.model_construct(
            own, **dict(self.columns) | {field: columns[field] for field in columns.keys() - replaced}
        )
        keys["values"] = self.values.model_copy(
            update={
                field: labels | getattr(self.values, field)
                for field, labels in given.values
                if field not in replaced
            }
        )
        keys["exclude"] = given.exclude | self.exclude
        merged = self.model_copy(update=keys)
        merged._known = known
        return merged

    @model_validator(mode="after")
    def _check_totals(self) -> Self:
        if self.columns.answered.any_of and self.values.outcome:
            raise KeyFaultError("answered has no labels; remove this or answered", "values", "outcome")
        if self.columns.count.any_of and self.hand_offs:
            raise KeyFaultError("totals of intervals show no hand-offs; remove this or count", "hand_offs")
        if self.columns.count.any_of and self.effort_rows == "sum":
            raise KeyFaultError("with count, effort is a mean; remove this or count", "effort_rows")
        return self

    @field_validator("date_format")
    @classmethod
    def _check_date_format(cls, pattern: str) -> str:
        pattern = pattern.replace("%-", "%").replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S")
        used = "".join(re.findall("%(.?)", pattern)).replace("%", "")
        parts = [sum(map(used.count, letters)) for letters in ("Yy", "mbB", "d")]
        repeated = any(sum(map(used.count, letters)) > 1 for letters in ("HI", *"MSfpzZ"))
        if parts != [1, 1, 1] or repeated or set(used) - set(_DATE_DIRECTIVES):
            raise ValueError(
                f'{quote(pattern)} is no date format; write one such as "%d/%m/%Y %H:%M", with one year, '
                f"month and day, from %{' %'.join(_DATE_DIRECTIVES[:-1])}"
            )
        if "I" in used and "p" not in used:
            raise ValueError("%I is a twelve-hour clock and needs %p for AM and PM; or use %H")
        return pattern

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f'there is no encoding {quote(name)}; name one such as "cp1252"') from None
        return codecs.lookup(name).name


def _pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except re.error as error:
        raise ValueError(f"{quote(text)} is no regular expression: {error}") from None


class LogFormat(Section):
    """What is known of one product's export. `docs/reference/formats.md` describes every key."""

    title: Label
    work: Work = "tickets"
    signs: Many[Label] = ()  # headers that give the export away
    least_signs: Annotated[Whole, Field(ge=1)] | None = None  # default: all of them
    # What most cells of a column begin with. These give away a file that has no header.
    cells: dict[Label, Annotated[str, AfterValidator(_pattern)]] = Field(default_factory=dict)
    numbers: Many[Label] = ()  # the columns that its query gets as numbers, and not as text
    priorities_count_up: bool = False  # whether a higher number is more urgent
    caveat: Text = ""  # which `sasoc init` passes on
    logs: LogsConfig

    @model_validator(mode="after")
    def _check_cells(self) -> Self:
        for heading in self.cells:
            if heading not in self.logs.header:
                raise KeyFaultError("it is not in logs.header; add it there", "cells", heading)
        return self
