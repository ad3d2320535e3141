"""How a table is declared: as a class whose fields are its columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from inspect import get_annotations
from typing import Annotated, ClassVar, NamedTuple, Self, dataclass_transform

import pandas as pd

from sasoc_engine.model.system import shift_label

# These are Excel's number formats.
WHOLE = "#,##0"
TENTHS = "#,##0.0"
AMOUNT = "#,##0.00"
ROUGH_SHARE = "0%"
SHARE = "0.0%"
FINE_SHARE = "0.00%"


class Heading(NamedTuple):
    """A column that is annotated with one appears on its table's sheet, in the order of the fields."""

    text: str
    number_format: str = "General"


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Row:
    """Each subclass is a frozen dataclass. It leaves out the run, week and system, which the writer adds.

    The keywords `table`, `where` and `order_by` of its class statement say where its rows are read from.
    """

    table: ClassVar[str]
    where: ClassVar[str] = "true"
    order_by: ClassVar[str] = "rowid"  # Rows are only ever appended, so this is the order of writing.
    columns: ClassVar[tuple[str, ...]]
    headings: ClassVar[dict[str, Heading]] = {}

    def __init_subclass__(cls, *, table: str = "", where: str = "", order_by: str = "") -> None:
        cls.table = table or getattr(cls, "table", "")
        cls.where = where or cls.where
        cls.order_by = order_by or cls.order_by
        declared: type = dataclass(frozen=True, kw_only=True)(cls)
        cls.columns = tuple(field.name for field in fields(declared))
        cls.headings = cls.headings | {
            name: heading
            for name, annotation in get_annotations(cls).items()
            for heading in getattr(annotation, "__metadata__", ())
        }

    @classmethod
    def of(cls, *sources: object, **given: object) -> Self:
        """Takes each column that is not given from the first source with an attribute of that name."""
        for name in cls.columns:
            for source in sources:
                if name not in given and hasattr(source, name):
                    given[name] = getattr(source, name)
        return cls(**given)


class OfShift(Row):
    """A row of one shift, or of one day of a shift that has a headcount for each."""

    shift: Annotated[str, Heading("Shift")]
    day: Annotated[str | None, Heading("Day")]

    @property
    def label(self) -> str:
        return shift_label(self.shift, self.day)


class Listed(Row):
    """A row of a list. The writer numbers each batch from 1, in the column `ordinal`."""


class Part(Row):
    """Some columns of a wide row. The writer joins the parts that have one key."""


class Sentence(Listed):
    message: str


class Frame(NamedTuple):
    """Rows that are worked out as arrays, and are too many to make an object of each."""

    kind: type[Row]
    rows: pd.DataFrame


Batches = Iterator[Sequence[Row] | Frame]  # Each batch is of one kind.
