"""A line of a sheet maps headings to values. A heading that is plain text has no number format."""

from collections.abc import Mapping
from datetime import date

from sasoc_flows.store.tables.row import Heading, Row

Value = str | float | date | None
Line = dict[Heading | str, Value]


def line(row: Row, after: Mapping[str, Line] | None = None) -> Line:
    """The row's columns that have a heading. `after` puts more behind the columns that it names."""
    return line_as(type(row), row, after)


def line_as(kind: type[Row], record: object | None, after: Mapping[str, Line] | None = None) -> Line:
    """The same for any record that has those columns. The cells of a missing record are blank."""
    cells: Line = {}
    for name, heading in kind.headings.items():
        cells[heading] = None if record is None else getattr(record, name)
        cells |= (after or {}).get(name, {})
    return cells
