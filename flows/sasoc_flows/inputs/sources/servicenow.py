"""ServiceNow's tickets, time entries, SLA pauses and deletions."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal

from sasoc_flows.inputs.sources.api import OAuth, RefusedError, basic
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.table_api import Rows, TableQuery, display, value, values
from sasoc_flows.inputs.sources.vendor import (
    DAY,
    Bookmark,
    Entry,
    Feed,
    Moment,
    Name,
    Page,
    Record,
    Ticket,
    Vendor,
    moment,
    optional_moment,
    utc,
)
from sasoc_flows.text.formatting import counted, listed

_LABELS = {"system": "assignment_group", "customer": "company", "priority": "priority"}
_NEEDED = ("sys_id", "number", "opened_at", "sys_updated_on")
_WANTED = (
    *("sys_created_on", "work_start", "resolved_at", "closed_at"),
    *("resolved_by", "assigned_to", "time_worked"),
)
_FREE_TEXT = {"short_description", "description", "comments", "work_notes", "close_notes"}
_FIELD_OF_CLAUSE = re.compile(r"(?:^|\^(?:OR|NQ)?)([a-z_][a-z0-9_.]*)")
_OAUTH_ADVICE = "The client needs an OAuth Application User, and the instance must allow client credentials."
_BASIC_ADVICE = "The account may need the role snc_basic_auth_api_access, or to be for web services only."


class ServiceNow(Vendor):
    def login(self, secret: str) -> str | OAuth:
        if client := self.source.client_id:
            form = {"grant_type": "client_credentials", "client_id": client, "client_secret": secret}
            return OAuth("/oauth_token.do", form=form, advice=_OAUTH_ADVICE)
        return basic(self.source.user or "", secret)

    def login_advice(self) -> str:
        return f"{super().login_advice()} {_OAUTH_ADVICE if self.source.client_id else _BASIC_ADVICE}"

    def feeds(self) -> list[Feed]:
        self.fields = _LABELS | self.source.fields.chosen()
        self._check_filter()
        effort = partial(self._entries, "effort", "task_time_worked", ("time_in_seconds", "time_worked"))
        holds = partial(self._entries, "hold", "task_sla", ("pause_duration",))
        return [
            Feed("deletions", self._deletions, "deletions", "deleted tickets stay"),
            *([Feed("changes", self._changes, "moves")] if self.source.query else []),
            Feed("tickets", self._tickets, "tickets"),
            Feed("time entries", effort, "effort", "effort is each ticket's own time_worked"),
            Feed("SLA pauses", holds, "hold", "time on hold is unknown"),
        ]

    def has_archived(self, since: Moment) -> bool:
        bound = f"opened_at>={utc(since):%Y-%m-%d %H:%M:%S}"
        try:
            return TableQuery(self.api, f"ar_{self.source.table}", [], bound=bound).first() is not None
        except SourceError:  # only an archive rule makes that table, and few accounts may read it
            return False

    def _check_filter(self) -> None:
        """A clause on a field that does not exist is dropped without a word, as the field is from a row."""
        if fields := sorted(set(_FIELD_OF_CLAUSE.findall(self.source.query or "")) - _FREE_TEXT):
            record = TableQuery(self.api, self.source.table, fields, self.source.query).first()
            if unknown := [field for field in fields if record and field not in record]:
                self.warn(
                    f"its query names {listed(unknown)}, which the table lacks or the account cannot read. "
                    "ServiceNow ignores such a condition: correct it."
                )

    def _tickets(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        fields = [*_NEEDED, *_WANTED, *self.fields.values()]
        for rows in self._rows(
            self.source.table, self.source.query, "sys_updated_on", since, fields, bookmark
        ):
            self._check_columns(rows.records)
            yield Page(
                tickets=[self._ticket(record) for record in rows.records],
                names=[
                    Name(label, key, name)
                    for record in rows.records
                    for label, field in self.fields.items()
                    if (key := value(record, field)) and (name := display(record, field))
                ],
                bookmark=rows.bookmark,
                share=rows.share,
                warning=_hidden(rows, "ticket", "Let it read them, or leave them out with query."),
            )

    def _ticket(self, record: Record) -> Ticket:
        needed = (*_NEEDED, self.fields["system"], self.fields["priority"])
        if lacking := [field for field in needed if field not in record]:
            raise SourceError(
                f"the table {self.source.table} came without {listed(lacking)}. Let the account read that, "
                "or choose another field under fields."
            )
        resolved_at = optional_moment(value(record, "resolved_at") or value(record, "closed_at"))
        labels = {label: value(record, field) for label, field in self.fields.items()}
        return Ticket(
            key=value(record, "sys_id") or "",
            id=value(record, "number") or "",
            opened_at=moment(value(record, "opened_at") or value(record, "sys_created_on") or ""),
            updated_at=moment(value(record, "sys_updated_on") or ""),
            status="resolved" if resolved_at else "open",
            system=labels["system"],
            customer=labels["customer"],
            priority=labels["priority"],
            complexity=labels.get("complexity"),
            started_at=optional_moment(value(record, "work_start")),
            resolved_at=resolved_at,
            effort_minutes=_minutes(value(record, "time_worked")),
            agent=value(record, "resolved_by") or value(record, "assigned_to"),
        )

    def _check_columns(self, records: list[Record]) -> None:
        """A field that the account cannot read is left out without a word."""
        lacking = [field for field in self.fields.values() if any(field not in each for each in records)]
        if any("resolved_at" not in each and "closed_at" not in each for each in records):
            lacking.append("resolved_at")
        if lacking:
            self.warn(f"tickets came without {listed(lacking)}. Let the account read that.")

    def _changes(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        """A changed ticket may no longer pass the filter. Those that do come back with the tickets."""
        for rows in self._rows(self.source.table, None, "sys_updated_on", since, ["sys_id"], bookmark):
            yield Page(moved=values(rows.records, "sys_id"), bookmark=rows.bookmark)

    def _deletions(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        query = f"tablename={self.source.table}"
        for rows in self._rows("sys_audit_delete", query, "sys_created_on", since, ["documentkey"], bookmark):
            yield Page(
                deleted=values(rows.records, "documentkey"),
                bookmark=rows.bookmark,
                warning=_hidden(rows, "deletion", "Their tickets stay."),
            )

    def _entries(
        self,
        kind: Literal["effort", "hold"],
        table: str,
        lengths: Sequence[str],
        since: Moment,
        bookmark: Bookmark,
    ) -> Iterator[Page]:
        fields = ["task", *lengths, *(["end_time"] if kind == "hold" else [])]
        for rows in self._rows(table, None, "sys_updated_on", since, fields, bookmark):
            for needed in (["sys_id"], ["task"], lengths):
                if any(record.keys().isdisjoint(needed) for record in rows.records):
                    raise RefusedError(f"the table {table} came without {needed[0]}")
            entries = [
                Entry(kind, value(record, "sys_id") or "", task, _length(record, lengths), _end(record))
                for record in rows.records
                if (task := value(record, "task"))
            ]
            warning = _hidden(rows, f"{table} row", f"If they are of these tickets, {kind} is too low.")
            yield Page(entries=entries, bookmark=rows.bookmark, share=rows.share, warning=warning)

    def _rows(
        self,
        table: str,
        filter: str | None,
        time_field: str,
        since: Moment,
        fields: Sequence[str],
        bookmark: Bookmark,
    ) -> Iterator[Rows]:
        bound = f"{time_field}>={utc(since):%Y-%m-%d %H:%M:%S}"
        for rows in TableQuery(self.api, table, [time_field, *fields], filter, bound).pages(bookmark):
            # A day is allowed for an instance that reads the bound in the account's time zone.
            if any(moment(time) < since - DAY for time in values(rows.records, time_field)):
                self.warn(
                    f"{table} ignores a condition on {time_field}, so every pull takes all of its rows."
                )
            yield rows


def _hidden(rows: Rows, noun: str, consequence: str) -> str | None:
    if not rows.hidden:
        return None
    return f"access rules hide {counted(rows.hidden, noun)} from the account. {consequence}"


def _minutes(length: str | None) -> float | None:
    """A length is a number of seconds, or the time that lies so long after the start of 1970."""
    if not length:
        return None
    return (moment(length) if ":" in length else float(length)) / 60


def _end(record: Record) -> Moment | None:
    """When a timer stopped. Where that cannot be read, its last change is the nearest time."""
    return optional_moment(value(record, "end_time" if "end_time" in record else "sys_updated_on"))


def _length(record: Record, fields: Sequence[str]) -> float:
    return next((minutes for field in fields if (minutes := _minutes(value(record, field)))), 0.0)
