"""What each ticket system's API is reduced to: feeds that give pages of changes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal, NamedTuple

from sasoc_flows.inputs.sources.api import Api, OAuth
from sasoc_flows.text.formatting import listed
from sasoc_schemas.config import SourceConfig
from sasoc_schemas.spelling import fold

DAY = 86_400.0
LABELS = ("system", "customer", "priority", "complexity")

Moment = float  # seconds since 1970, UTC
Record = dict[str, Any]  # as the vendor sent it
Bookmark = dict[str, Any]  # where a feed goes on. Empty at its start
Status = Literal["open", "resolved", "closed"]


class Ticket(NamedTuple):
    key: str  # the vendor's own, which never changes
    id: str  # as an export shows it
    opened_at: Moment
    updated_at: Moment
    status: Status
    system: str | None = None  # a label is a name, or an id that a `Name` explains
    customer: str | None = None
    priority: str | None = None
    complexity: str | None = None
    started_at: Moment | None = None
    resolved_at: Moment | None = None
    effort_minutes: float | None = None
    hold_minutes: float | None = None
    agent: str | None = None


class Entry(NamedTuple):
    """A length of time that the vendor keeps apart from its ticket."""

    kind: Literal["effort", "hold"]
    key: str
    ticket: str
    minutes: float
    ended_at: Moment | None = None  # of the timer that measured a hold


class Name(NamedTuple):
    label: str  # one of LABELS
    id: str
    name: str


@dataclass(frozen=True)
class Page:
    tickets: Sequence[Ticket] = ()
    deleted: Sequence[str] = ()  # keys
    moved: Sequence[str] = ()  # the keys of tickets that have left the query, unless they come again
    entries: Sequence[Entry] = ()
    names: Sequence[Name] = ()
    bookmark: Bookmark = field(default_factory=dict)
    share: float = 0  # of the feed that is done, where that is known
    warning: str | None = None  # that rows are missing


@dataclass(frozen=True)
class Feed:
    """`pages` gives what changed since a moment, from a bookmark on."""

    name: str
    pages: Callable[[Moment, Bookmark], Iterator[Page]]
    gives: Literal["tickets", "deletions", "moves", "effort", "hold"]
    without: str | None = None  # what follows if it is refused. None: the pull fails
    keeps_bookmark: bool = False  # whether the next pull goes on from it too
    once: bool = False  # too dear to read again for what changed during the pull


class Vendor(ABC):
    MAY_ARCHIVE: ClassVar[bool] = True  # whether old tickets can leave the feed without a word
    # For how long a closed ticket that nobody touches stays in it, where the vendor fixes that.
    ARCHIVES_AFTER: ClassVar[float | None] = None

    def __init__(self, source: SourceConfig, secret: str, on_wait: Callable[[str], None]) -> None:
        self.source = source
        self.api = Api(source, secret, self.login(secret), self.login_advice(), on_wait)
        self.warnings: list[str] = []
        # The vendor's field for each label, once `feeds` has found them. Commas join fields of one name.
        self.fields: dict[str, str] = {}

    @abstractmethod
    def login(self, secret: str) -> str | OAuth: ...

    @abstractmethod
    def feeds(self) -> list[Feed]:
        """Tries the login, and finds out what this account has. Deletions and moves come before tickets."""

    def login_advice(self) -> str:
        return "Check the secret, which may have expired, and user or client_id."

    def has_archived(self, since: Moment) -> bool:
        """Whether the vendor says that it has archived a ticket that was opened since then."""
        return False

    def cell(self, label: str, cells: Record) -> Any:
        """A ticket's value for a label. Fields of one name serve different projects or forms."""
        fields = [field for field in self.fields.get(label, "").split(",") if text_of(cells.get(field))]
        if len({text_of(cells[field]) for field in fields}) > 1:
            self.warn(
                f"the fields {listed(fields)} share a name and disagree, so the {label} is the first one's. "
                "Give the right one's id under fields."
            )
        return cells[fields[0]] if fields else None

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def name_lists(self) -> dict[str, Callable[[], Iterator[Record]]]:
        """For each label that tickets give as an id, how to list the ids with their names."""
        return {}


def ids_by_name(fields: Iterable[tuple[str, str]]) -> dict[str, str]:
    """From each field's id and name, the ids that each folded name stands for."""
    ids: dict[str, list[str]] = {}
    for id, name in sorted(fields):
        ids.setdefault(fold(name), []).append(id)
    return {name: ",".join(each) for name, each in ids.items()}


def moment(text: str) -> Moment:
    """An ISO time, in UTC unless it has an offset."""
    read = datetime.fromisoformat(text)
    return (read if read.tzinfo else read.replace(tzinfo=UTC)).timestamp()


def optional_moment(text: str | None) -> Moment | None:
    return moment(text) if text else None


def utc(at: Moment) -> datetime:
    return datetime.fromtimestamp(at, UTC)


def share_of(at: Moment, since: Moment) -> float:
    """How far a feed that is in order of time has come."""
    return min(max((at - since) / max(datetime.now(UTC).timestamp() - since, 1), 0), 1)


def text_of(value: Any) -> str | None:
    """A field as a label. Of several values, the first is taken."""
    if isinstance(value, list):
        return text_of(value[0]) if value else None
    if isinstance(value, dict):
        return text_of(value.get("name") or value.get("value") or value.get("title") or value.get("id"))
    return None if value is None or value == "" else str(value)
