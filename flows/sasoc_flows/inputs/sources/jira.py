"""Jira's search, on Cloud and on Data Center."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.sources.api import PageSize, Params, RefusedError, basic
from sasoc_flows.inputs.sources.paging import Position, by_time
from sasoc_flows.inputs.sources.privacy import censored
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.vendor import (
    Bookmark,
    Feed,
    Moment,
    Name,
    Page,
    Record,
    Ticket,
    Vendor,
    ids_by_name,
    moment,
    optional_moment,
    share_of,
    text_of,
)
from sasoc_flows.text.formatting import counted
from sasoc_schemas.spelling import fold, quote, suggest

PAGE_ISSUES = 100
_CLOUD_SEARCH = "/rest/api/3/search/jql"
_DATA_CENTER_SEARCH = "/rest/api/2/search"
_LABELS = {"system": "project", "priority": "priority"}
_FIELDS = ("created", "updated", "status", "resolutiondate", "assignee", "timespent")
_ORGANIZATIONS = "com.atlassian.servicedesk:sd-customer-organizations"
_ON_HOLD = re.compile(r"pending|hold|blocked|a?waiting (?!for (support|triage)|support|triage)")
_TRIES_FOR_AN_EMPTY_PAGE = 3
_MOST_LOST = 0.01  # the share of issues that Data Center's index may count, and not give
_CUT_CHANGELOG = 40  # Cloud's search gives no more entries, and its total may not tell
_GATEWAY = "https://api.atlassian.com/ex/jira/"


class _Transition(NamedTuple):
    at: Moment
    status: str


class Jira(Vendor):
    def login(self, secret: str) -> str:
        return basic(self.source.user, secret) if self.source.user else f"Bearer {secret}"

    def login_advice(self) -> str:
        expired = "Check user and the secret, which may have expired."
        if "/ex/jira/" in self.source.url:
            return f"{expired} The token needs the scopes read:jira-work and read:jira-user."
        return (
            f'{expired} A Cloud token with scopes works only with url = "{_GATEWAY}CLOUD_ID". '
            "Your site's page /_edge/tenant_info shows that id."
        )

    def feeds(self) -> list[Feed]:
        self._size = PageSize("maxResults", PAGE_ISSUES)
        self._lost = 0  # issues that the last search counted, and did not give
        self._is_cloud = self._find_edition()
        self._root = f"/rest/api/{3 if self._is_cloud else 2}"
        self.fields = self._find_fields()
        if self._is_cloud and self.source.query:
            self._check_filter(self.source.query)
        changes = [Feed("changes", self._changes, "moves")] if self.source.query else []
        return [*changes, Feed("tickets", self._tickets, "tickets")]

    def _get(self, path: str, params: Params | None = None, size: PageSize | None = None) -> Record:
        """Jira may take an expired token for a visitor's, and answer with what a visitor may see."""
        reply = self.api.get(path, params, size)
        failed = "FAILED" in reply.headers.get("X-Seraph-LoginReason", "")
        if failed or reply.headers.get("X-AUSERNAME") == "anonymous":
            raise self._unknown_account()
        body: Record = reply.body
        return body

    def _check_login(self) -> None:
        account = self._get(self._myself)
        if not any(account.get(key) for key in ("accountId", "key", "name", "emailAddress", "displayName")):
            raise self._unknown_account()

    def _unknown_account(self) -> SourceError:
        return SourceError(f"Jira does not know the account. {self.login_advice()}")

    def _check_filter(self, query: str) -> None:
        """Cloud's search finds nothing for a field or a value that it does not know, and gives no error."""
        try:
            reply = self.api.ask(f"{self._root}/jql/parse", {"validation": "strict"}, {"queries": [query]})
        except SourceError as failure:
            self.warn(f"its query cannot be checked ({failure}), so a name in it may be out of date.")
            return
        if errors := reply.body["queries"][0].get("errors"):
            said = censored(" ".join(errors), [])
            raise InputError(f"Jira does not accept its query: {said}. Correct it. Nothing has changed.")

    def _find_edition(self) -> bool:
        """Whether it is Cloud, which has the newer search."""
        self._myself = f"/rest/api/{3 if self.source.user else 2}/myself"
        try:
            self._check_login()
        except RefusedError:
            self._myself = f"/rest/api/{2 if self.source.user else 3}/myself"
            self._check_login()
        probe: Params = {"jql": self._jql(self.source.query, 0, 0), "fields": "created", "maxResults": 1}
        guess = self._myself.startswith("/rest/api/3")
        try:
            self._get(_CLOUD_SEARCH if guess else _DATA_CENTER_SEARCH, probe)
        except RefusedError as refusal:
            if refusal.status not in (404, 405, 410):
                raise
            return not guess
        return guess

    def _find_fields(self) -> dict[str, str]:
        """The id of the field that gives each label."""
        chosen = self.source.fields.chosen()
        try:
            fields: list[Record] = self.api.get(f"{self._root}/field").body
        except RefusedError as refusal:
            if "customer" not in chosen:
                self.warn(f"its fields cannot be listed ({refusal}), so customers are unknown.")
            return _LABELS | chosen
        labels = dict(_LABELS)
        if organizations := sorted(field["id"] for field in fields if _is_organizations(field)):
            labels["customer"] = ",".join(organizations)
        ids = ids_by_name((field["id"], field["name"]) for field in fields)
        ids |= {fold(field["id"]): field["id"] for field in fields}
        for label, wanted in chosen.items():
            if fold(wanted) not in ids:
                remedy = suggest(wanted, (field["name"] for field in fields))
                raise InputError(f"Jira has no field {quote(wanted)} for fields.{label}; {remedy}")
            labels[label] = ids[fold(wanted)]
        return labels

    def _changes(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        """A changed issue may no longer pass the filter. Those that do come back with the tickets."""
        for issues, floor in self._search(None, since, bookmark, {"fields": "created"}):
            yield Page(moved=[str(issue["id"]) for issue in issues], bookmark={"created": floor})

    def _tickets(self, since: Moment, bookmark: Bookmark) -> Iterator[Page]:
        params = {"fields": ",".join([*_FIELDS, *self.fields.values()]), "expand": "changelog"}
        for issues, floor in self._search(self.source.query, since, bookmark, params):
            values = [pair for issue in issues for pair in self._labels(issue).items()]
            yield Page(
                tickets=[self._ticket(issue) for issue in issues],
                names=[
                    Name(label, key, text_of(value) or key) for label, value in values if (key := _id(value))
                ],
                bookmark={"created": floor},
                share=share_of(floor, since),
            )
        if self._lost:
            yield Page(
                warning=f"Jira counts {counted(self._lost, 'issue')} that it does not give. Reindex it."
            )

    def _search(
        self, filter: str | None, since: Moment, bookmark: Bookmark, params: Params
    ) -> Iterator[tuple[list[Record], Moment]]:
        """Pages in order of creation, which an update does not change, each with the time to go on from."""
        self._lost = 0
        search = self._search_cloud if self._is_cloud else self._search_data_center
        yield from search(filter, since, bookmark.get("created", 0), params)
        self._check_login()  # a token that expired midway looks like the last page

    def _search_cloud(
        self, filter: str | None, since: Moment, floor: Moment, params: Params
    ) -> Iterator[tuple[list[Record], Moment]]:
        params = {**params, "jql": self._jql(filter, since, floor)}
        tokens = set()
        while True:
            page = self._get(_CLOUD_SEARCH, params, self._size)
            floor = _floor(page["issues"][-1]) if page["issues"] else floor
            yield page["issues"], floor
            token = page.get("nextPageToken")
            if page.get("isLast", not token):
                return
            if not token or token in tokens:
                raise SourceError("Jira's search does not move on to its next page. Pull again.")
            tokens.add(token)
            params = {**params, "nextPageToken": token}

    def _search_data_center(
        self, filter: str | None, since: Moment, floor: Moment, params: Params
    ) -> Iterator[tuple[list[Record], Moment]]:
        """Offsets stay small, as Data Center can fail past 10,000."""
        most = 0

        def fetch(position: Position) -> tuple[list[Record], bool]:
            nonlocal most
            asked = {**params, "jql": self._jql(filter, since, position.floor), "startAt": position.records}
            for _ in range(_TRIES_FOR_AN_EMPTY_PAGE):
                page = self._get(_DATA_CENTER_SEARCH, asked, self._size)
                left = page["total"] - position.records - len(page["issues"])
                most = max(most, page["total"])
                if page["issues"] or left <= 0:
                    return page["issues"], left > 0
            if left > _MOST_LOST * most:
                raise SourceError(f"Jira counts {counted(left, 'more issue')}, and gives none. Reindex it.")
            self._lost = left
            return [], False

        return by_time(fetch, floor, _floor)

    @staticmethod
    def _jql(filter: str | None, since: Moment, floor: Moment) -> str:
        """Milliseconds since 1970 are the one form of time that Jira does not read in the account's zone."""
        clauses = [f"({filter})"] if filter else []
        clauses.append(f"updated >= {max(int(since * 1000), 10**11)}")  # a small number may be read as a year
        if floor:
            clauses.append(f"created >= {int(floor * 1000)}")
        return " AND ".join(clauses) + " ORDER BY created ASC, key ASC"

    def _labels(self, issue: Record) -> Record:
        cells = {field: _unwrapped(value) for field, value in issue["fields"].items()}
        return {label: self.cell(label, cells) for label in self.fields}

    def _ticket(self, issue: Record) -> Ticket:
        fields = issue["fields"]
        labels = self._labels(issue)
        transitions = self._transitions(issue)
        resolved_at = optional_moment(fields.get("resolutiondate"))
        is_done = (fields.get("status") or {}).get("statusCategory", {}).get("key") == "done"
        if is_done and not resolved_at and transitions:  # a workflow that sets no resolution
            resolved_at = transitions[-1].at
        assignee = fields.get("assignee") or {}
        return Ticket(
            key=str(issue["id"]),
            id=issue["key"],
            opened_at=moment(fields["created"]),
            updated_at=moment(fields["updated"]),
            status="resolved" if is_done or resolved_at else "open",
            system=_label(labels["system"]),
            customer=_label(labels.get("customer")),
            priority=_label(labels["priority"]),
            complexity=_label(labels.get("complexity")),
            started_at=transitions[0].at if transitions else None,
            resolved_at=resolved_at,
            effort_minutes=fields["timespent"] / 60 if fields.get("timespent") else None,
            hold_minutes=None if transitions is None else self._hold_minutes(transitions, resolved_at),
            agent=assignee.get("accountId") or assignee.get("key") or assignee.get("name"),
        )

    def _transitions(self, issue: Record) -> list[_Transition] | None:
        """The changes of status, oldest first. None where they cannot all be had."""
        if not (changelog := issue.get("changelog")):
            return None
        histories = changelog["histories"]
        may_be_cut = self._is_cloud and len(histories) >= _CUT_CHANGELOG
        if may_be_cut or changelog.get("total", 0) > len(histories):
            try:
                histories = self._whole_changelog(issue["id"])
            except RefusedError:
                self.warn("some long changelogs cannot be read, so their holds are unknown.")
                return None
        return sorted(
            _Transition(moment(history["created"]), item.get("toString") or "")
            for history in histories
            for item in history["items"]
            if item.get("fieldId", item["field"]) == "status"
        )

    def _whole_changelog(self, issue: str) -> list[Record]:
        histories: list[Record] = []
        while True:
            page = self._get(f"{self._root}/issue/{int(issue)}/changelog", {"startAt": len(histories)})
            histories += page["values"]
            if not page["values"] or len(histories) >= page["total"]:
                return histories

    def _hold_minutes(self, transitions: Sequence[_Transition], resolved_at: Moment | None) -> float:
        """Of the holds that have ended."""
        seconds = sum(
            max(min(end.at, resolved_at or math.inf) - start.at, 0)
            for start, end in pairwise(transitions)
            if self._is_hold(start.status)
        )
        return seconds / 60

    def _is_hold(self, status: str) -> bool:
        if self.source.hold_statuses is None:
            return bool(_ON_HOLD.search(fold(status)))
        return fold(status) in map(fold, self.source.hold_statuses)


def _floor(issue: Record) -> Moment:
    """The minute of its creation: Jira's index may keep no finer time."""
    return moment(issue["fields"]["created"]) // 60 * 60


def _is_organizations(field: Record) -> bool:
    kind = (field.get("schema") or {}).get("custom")
    return bool(kind == _ORGANIZATIONS or field["name"] == "Organizations")


def _unwrapped(value: object) -> object:
    """A Request Type comes inside a record of the whole request."""
    return value.get("requestType", value) if isinstance(value, dict) else value


def _id(value: object) -> str | None:
    first = value[0] if isinstance(value, list) and value else value
    return text_of(first.get("id")) if isinstance(first, dict) else None


def _label(value: object) -> str | None:
    """By id where it has one, so that a project that is renamed stays one project."""
    return _id(value) or text_of(value)
