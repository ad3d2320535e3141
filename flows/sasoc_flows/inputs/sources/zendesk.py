"""Zendesk's incremental export."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.sources.api import OAuth, PageSize, Params, RefusedError, basic
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.vendor import (
    Bookmark,
    Feed,
    Moment,
    Page,
    Record,
    Status,
    Ticket,
    Vendor,
    ids_by_name,
    moment,
    optional_moment,
    share_of,
    text_of,
)
from sasoc_schemas.spelling import fold, quote, suggest

PAGE_TICKETS = 1000
_EXPORT = "/api/v2/incremental/tickets/cursor"
_LABELS = {"system": "group_id", "customer": "organization_id", "priority": "priority"}
_NAME_LISTS = {"group_id": "groups", "organization_id": "organizations", "brand_id": "brands"}
_OWN_FIELDS = (*_NAME_LISTS, "priority", "type")
_TIME_SPENT = "total time spent (sec)"  # kept by Zendesk's Time Tracking app
_STATUSES: dict[str, Status] = {"solved": "resolved", "closed": "closed"}
_HOLDS = ("on_hold_time_in_minutes", "agent_wait_time_in_minutes")  # on hold, and pending
_TRIES_FOR_ONE_CURSOR = 3


class Zendesk(Vendor):
    MAY_ARCHIVE = False  # the export has the archive too

    def login(self, secret: str) -> str | OAuth:
        if client := self.source.client_id:
            grant = {"grant_type": "client_credentials", "client_id": client, "client_secret": secret}
            return OAuth("/oauth/tokens", json=grant | {"scope": "read"})
        return basic(f"{(self.source.user or '').removesuffix('/token')}/token", secret)

    def login_advice(self) -> str:
        if self.source.client_id:
            return super().login_advice()
        return (
            "Check the secret and user. Zendesk turns off an API token that is unused for 30 days, makes no "
            "new ones, and ends them all on 2027-04-30: make an OAuth client, and set client_id."
        )

    def feeds(self) -> list[Feed]:
        self.fields = self._find_fields()
        # The export follows a time that updated_at does not show. Only the cursor misses nothing.
        return [Feed("tickets", self._tickets, "tickets", keeps_bookmark=True)]

    def name_lists(self) -> dict[str, Callable[[], Iterator[Record]]]:
        return {
            label: partial(self._list, _NAME_LISTS[field])
            for label, field in self.fields.items()
            if field in _NAME_LISTS
        }

    def _find_fields(self) -> dict[str, str]:
        """For each label and for effort: a ticket's own field, or the id of a custom one."""
        try:
            custom = [(str(field["id"]), field["title"]) for field in self._list("ticket_fields")]
        except RefusedError as refusal:
            self.warn(f"its fields cannot be listed ({refusal}), so effort is unknown.")
            custom = []
        ids = ids_by_name(custom)
        fields = _LABELS | ({"effort": ids[_TIME_SPENT]} if _TIME_SPENT in ids else {})
        for label, wanted in self.source.fields.chosen().items():
            if wanted in _OWN_FIELDS or wanted.isdigit():
                fields[label] = wanted
            elif fold(wanted) in ids:
                fields[label] = ids[fold(wanted)]
            else:
                remedy = suggest(wanted, [*_OWN_FIELDS, *(title for _, title in custom)])
                raise InputError(f"Zendesk has no field {quote(wanted)} for fields.{label}; {remedy}")
        return fields

    def _list(self, resource: str) -> Iterator[Record]:
        page = self.api.get(f"/api/v2/{resource}", {"page[size]": 100}).body
        followed = set()
        while True:
            yield from page[resource]
            link = page.get("next_page") or (page.get("meta", {}).get("has_more") and page["links"]["next"])
            if not link:
                return
            if link in followed:
                raise RefusedError(f"the list of {resource} does not move on to its next page")
            followed.add(link)
            page = self.api.follow(link).body

    def _tickets(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        cursor = bookmark.get("cursor")
        size = PageSize("per_page", PAGE_TICKETS)
        tries = 0
        while True:
            start: Params = {"cursor": cursor} if cursor else {"start_time": int(since)}
            page = self.api.get(_EXPORT, {**start, "include": "metric_sets"}, size).body
            after = page.get("after_cursor") or cursor
            tries = tries + 1 if after == cursor else 0
            cursor = after
            metrics = {each["ticket_id"]: each for each in page.get("metric_sets") or ()}
            records = {record["id"]: record for record in page["tickets"]}.values()  # the last of each
            tickets = [
                self._ticket(record, record.get("metric_set") or metrics.get(record["id"]))
                for record in records
                if record["status"] != "deleted"
            ]
            yield Page(
                tickets=tickets,
                deleted=[str(record["id"]) for record in records if record["status"] == "deleted"],
                bookmark={"cursor": cursor},
                share=share_of(tickets[-1].updated_at, since) if tickets else 0,
            )
            if page["end_of_stream"]:
                return
            if tries == _TRIES_FOR_ONE_CURSOR:
                raise SourceError("Zendesk's export does not move on to its next page. Pull again.")

    def _ticket(self, record: Record, metrics: Record | None) -> Ticket:
        cells = record | {str(each["id"]): each["value"] for each in record.get("custom_fields") or ()}
        values = {name: text_of(self.cell(name, cells)) for name in self.fields}
        opened_at = moment(record["created_at"])
        status = _STATUSES.get(record["status"], "open")
        metrics = metrics or {}
        first_reply = _calendar_minutes(metrics.get("reply_time_in_minutes"))
        holds = [_calendar_minutes(metrics.get(name)) or 0 for name in _HOLDS]
        return Ticket(
            key=str(record["id"]),
            id=str(record["id"]),
            opened_at=opened_at,
            updated_at=moment(record["updated_at"]),
            status=status,
            system=values["system"],
            customer=values["customer"],
            priority=values["priority"],
            complexity=values.get("complexity"),
            started_at=None if first_reply is None else opened_at + 60 * first_reply,
            resolved_at=None if status == "open" else optional_moment(metrics.get("solved_at")),
            effort_minutes=_effort_minutes(values.get("effort")),
            hold_minutes=sum(holds) if metrics else None,
            agent=text_of(record.get("assignee_id")),
        )


def _calendar_minutes(metric: Any) -> float | None:
    minutes: float | None = metric.get("calendar") if isinstance(metric, dict) else metric
    return minutes


def _effort_minutes(seconds: str | None) -> float | None:
    try:
        return float(seconds or "") / 60
    except ValueError:  # agents can type in the field
        return None
