"""Reads all rows of a ServiceNow query, and counts those that access rules hide.

The rules apply after the limit, so neither a short page nor an empty one is the end. Only the total tells.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from sasoc_flows.inputs.sources.api import Api, PageSize, RefusedError
from sasoc_flows.inputs.sources.vendor import Bookmark, Record, text_of

PAGE_ROWS = 1000


class Rows(NamedTuple):
    records: list[Record]
    bookmark: Bookmark
    share: float
    hidden: int = 0  # known on the last page


@dataclass
class _Position:
    after: str = ""  # the last sys_id
    offset: int = 0
    by_offset: bool = False  # whether the instance ignores a condition on sys_id
    seen: int = 0
    expected: int = 0  # by the first page's total
    was_short: bool = False  # whether any page had fewer rows than its total promised


@dataclass(frozen=True)
class TableQuery:
    api: Api
    table: str
    fields: Sequence[str]
    filter: str | None = None  # the user's, which may be several queries
    bound: str = ""  # a condition for each of those

    def first(self) -> Record | None:
        records, _ = self._get()
        return records[0] if records else None

    def pages(self, bookmark: Bookmark) -> Iterator[Rows]:
        """In order of sys_id and from after the last one, so that a row that changes shifts no other."""
        at = _Position(**bookmark)
        size = PageSize("sysparm_limit", PAGE_ROWS)
        last_total = None
        while True:
            records, total = self._get("" if at.by_offset else at.after, at.offset, size)
            keys = values(records, "sys_id")
            if at.by_offset and last_total and total is not None and total < last_total:
                at.offset = max(at.offset - (last_total - total), 0)  # rows have gone, and others moved up
                at.after = ""
                last_total = total
                continue
            last_total = total
            if keys and at.after and not at.by_offset and keys[0] <= at.after:
                at = _Position(by_offset=True)
                continue
            at.seen += len(records)
            at.expected = at.expected or total or 0
            at.was_short |= len(records) < min(size.rows, (total or 0) - at.offset)
            passed = at.offset + (len(records) if records and not at.by_offset else size.rows)
            if (total is None and not records) or (total is not None and passed >= total):
                yield Rows(records, {}, 1, self._hidden(at))
                return
            if records and (keys != sorted(keys) or len(keys) < len(records) or keys[-1] == at.after):
                raise RefusedError(f"the table {self.table} does not page in order of sys_id")
            at.after = keys[-1] if keys else at.after
            at.offset = 0 if keys and not at.by_offset else passed
            yield Rows(records, asdict(at), at.seen / max(at.expected, 1))

    def _hidden(self, at: _Position) -> int:
        if not at.was_short or at.seen >= at.expected:
            return 0
        _, total = self._get()  # some may only have been deleted meanwhile
        return max(min(at.expected, total or at.expected) - at.seen, 0)

    def _get(
        self, after: str = "", offset: int = 0, size: PageSize | None = None
    ) -> tuple[list[Record], int | None]:
        """A page, or without a size one row; and how many rows the query has, hidden ones too."""
        clauses = [self.bound, f"sys_id>{after}" if after else ""]
        # ^NQ starts another query, whose rows are added. Each needs the clauses.
        parts = re.sub(r"\^(EQ)?$", "", self.filter or "").split("^NQ")
        query = "^NQ".join("^".join(filter(None, [part, *clauses])) for part in parts)
        reply = self.api.get(
            f"/api/now/table/{self.table}",
            {
                "sysparm_query": f"{query}^ORDERBYsys_id",
                "sysparm_fields": ",".join(dict.fromkeys(["sys_id", *self.fields])),
                "sysparm_display_value": "all",
                "sysparm_exclude_reference_link": "true",
                # Links to other pages repeat the query, and a long one is refused.
                "sysparm_suppress_pagination_header": "true",
                "sysparm_limit": 1,
                "sysparm_offset": offset,
            },
            size,
        )
        total = reply.headers.get("X-Total-Count")
        return reply.body["result"], int(total) if total else None


def value(record: Record, field: str) -> str | None:
    """As it is stored: a time in UTC, a reference as its sys_id."""
    return _text(record.get(field), "value")


def display(record: Record, field: str) -> str | None:
    return _text(record.get(field), "display_value")


def values(records: list[Record], field: str) -> list[str]:
    return [found for record in records if (found := value(record, field))]


def _text(cell: object, part: str) -> str | None:
    return text_of(cell.get(part) if isinstance(cell, dict) else cell)
