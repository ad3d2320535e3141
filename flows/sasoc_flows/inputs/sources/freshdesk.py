"""Freshdesk's lists of tickets and time entries."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.sources.api import Params, RefusedError, basic
from sasoc_flows.inputs.sources.paging import Position, by_time
from sasoc_flows.inputs.sources.vendor import (
    DAY,
    Bookmark,
    Entry,
    Feed,
    Moment,
    Page,
    Record,
    Status,
    Ticket,
    Vendor,
    moment,
    optional_moment,
    share_of,
    text_of,
    utc,
)
from sasoc_schemas.spelling import quote, suggest

PAGE_ROWS = 100
MAX_PAGES = 300
_LABELS = {"system": "group_id", "customer": "company_id", "priority": "priority"}
_NAME_LISTS = {"group_id": "groups", "company_id": "companies", "product_id": "products"}
_PRIORITIES = {1: "Low", 2: "Medium", 3: "High", 4: "Urgent"}
_STATUSES: dict[int, Status] = {4: "resolved", 5: "closed"}
_ENTERED_LATE = 7 * DAY  # time entries are listed by the day of the work, which may be long before the entry


class Freshdesk(Vendor):
    ARCHIVES_AFTER = 120 * DAY

    def login(self, secret: str) -> str:
        return basic(secret, "X")

    def feeds(self) -> list[Feed]:
        self.fields = _LABELS | self.source.fields.chosen()
        return [
            Feed("deleted tickets", partial(self._removals, "deleted"), "deletions", "they stay"),
            Feed("spam tickets", partial(self._removals, "spam"), "deletions", "they stay"),
            Feed("tickets", self._tickets, "tickets"),
            Feed("time entries", self._time_entries, "effort", "effort is unknown", once=True),
        ]

    def name_lists(self) -> dict[str, Callable[[], Iterator[Record]]]:
        return {
            label: partial(self._list, _NAME_LISTS[field], {})
            for label, field in self.fields.items()
            if field in _NAME_LISTS
        }

    def _page(self, resource: str, params: Params, number: int) -> tuple[list[Record], bool]:
        """A page, and whether more may follow."""
        if number > MAX_PAGES:
            raise RefusedError(f"Freshdesk lists only {MAX_PAGES} pages of {resource}, and has more")
        reply = self.api.get(f"/api/v2/{resource}", {**params, "per_page": PAGE_ROWS, "page": number})
        if not isinstance(reply.body, list):
            raise RefusedError(f"the {resource} are not in the vendor's form")
        return reply.body, reply.has_next_link or len(reply.body) >= PAGE_ROWS

    def _list(self, resource: str, params: Params) -> Iterator[Record]:
        number = 0
        more = True
        while more:
            number += 1
            records, more = self._page(resource, params, number)
            yield from records

    def _by_update(
        self, params: Params, since: Moment, bookmark: Bookmark
    ) -> Iterator[tuple[list[Record], Moment]]:
        def fetch(position: Position) -> tuple[list[Record], bool]:
            order = {"updated_since": _written(position.floor), "order_by": "updated_at", "order_type": "asc"}
            return self._page("tickets", {**params, **order}, position.pages + 1)

        # A second early, in case that updated_since leaves out its own second.
        return by_time(fetch, bookmark.get("updated", since), lambda record: moment(record["updated_at"]) - 1)

    def _removals(self, filter: str, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        for records, floor in self._by_update({"filter": filter}, since, bookmark):
            yield Page(deleted=[str(record["id"]) for record in records], bookmark={"updated": floor})

    def _tickets(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        for records, floor in self._by_update({"include": "stats"}, since, bookmark):
            tickets = [
                self._ticket(each) for each in records if not (each.get("deleted") or each.get("spam"))
            ]
            yield Page(tickets=tickets, bookmark={"updated": floor}, share=share_of(floor, since))

    def _ticket(self, record: Record) -> Ticket:
        cells = dict.fromkeys(_NAME_LISTS) | record | (record.get("custom_fields") or {})
        cells["priority"] = _PRIORITIES.get(record["priority"], record["priority"])
        for label, field in self.fields.items():
            if field not in cells:
                remedy = suggest(field, cells)
                raise InputError(f"Freshdesk has no field {quote(field)} for fields.{label}; {remedy}")
        stats = record.get("stats") or {}
        status = _STATUSES.get(record["status"], "open")
        resolved_at = optional_moment(stats.get("resolved_at") or stats.get("closed_at"))
        return Ticket(
            key=str(record["id"]),
            id=str(record["id"]),
            opened_at=moment(record["created_at"]),
            updated_at=moment(record["updated_at"]),
            status=status,
            system=text_of(cells[self.fields["system"]]),
            customer=text_of(cells[self.fields["customer"]]),
            priority=text_of(cells[self.fields["priority"]]),
            complexity=text_of(cells.get(self.fields.get("complexity", ""))),
            started_at=optional_moment(stats.get("first_responded_at")),
            resolved_at=None if status == "open" else resolved_at,
            agent=text_of(record.get("responder_id")),
        )

    def _time_entries(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        """In periods that each fit in the pages that Freshdesk lists."""
        start: Moment = bookmark.get("executed", since - _ENTERED_LATE)
        last = time.time() + DAY
        length = last - start
        while start < last:
            end = min(start + length, last)
            period = {"executed_after": _written(start - 1), "executed_before": _written(end + 1)}
            if length > DAY and self._page("time_entries", period, MAX_PAGES)[0]:
                length /= 2
                continue
            entries = [
                Entry("effort", str(each["id"]), str(each["ticket_id"]), _minutes(each["time_spent"]))
                for each in self._list("time_entries", period)
            ]
            yield Page(entries=entries, bookmark={"executed": end}, share=share_of(end, since))
            start = end


def _written(at: Moment) -> str:
    return f"{utc(at):%Y-%m-%dT%H:%M:%SZ}"


def _minutes(spent: str) -> float:
    """From hours:minutes, which may have seconds too."""
    return sum(float(part) * scale for part, scale in zip(spent.split(":"), (60, 1, 1 / 60), strict=False))
