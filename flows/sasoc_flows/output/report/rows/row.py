"""What every kind of row has."""

from dataclasses import dataclass
from typing import ClassVar


@dataclass(frozen=True)
class Row:
    """Each subclass says where its rows come from. Its fields are the columns to select."""

    table: ClassVar[str]
    where: ClassVar[str] = "true"
    order: ClassVar[str] = "rowid"  # rows are only ever appended, so this is the configuration's order
