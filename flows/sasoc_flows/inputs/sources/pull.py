"""Pulls one source: all of it, or nothing that a run reads."""

import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import duckdb
from filelock import FileLock, Timeout
from pydantic import ValidationError

from sasoc_engine.model.findings import Finding
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration.secrecy import refuse_secret
from sasoc_flows.inputs.ingest.findings import is_doubt, oddity, text_of
from sasoc_flows.inputs.ingest.pulled import PullNotes, read_notes, systems_in
from sasoc_flows.inputs.sources import losses, parquet
from sasoc_flows.inputs.sources.api import RefusedError
from sasoc_flows.inputs.sources.freshdesk import Freshdesk
from sasoc_flows.inputs.sources.jira import Jira
from sasoc_flows.inputs.sources.privacy import Pseudonyms, read_secret
from sasoc_flows.inputs.sources.replica import Replica
from sasoc_flows.inputs.sources.results import Pulled, SourceError
from sasoc_flows.inputs.sources.servicenow import ServiceNow
from sasoc_flows.inputs.sources.sweeping import Progress, Sweeper
from sasoc_flows.inputs.sources.vendor import LABELS, Vendor, utc
from sasoc_flows.inputs.sources.zendesk import Zendesk
from sasoc_schemas.config import Config, SourceConfig
from sasoc_schemas.spelling import find, quote

HISTORY_WEEKS = 110  # two years and a little, from which an outlook can learn the seasons
_LOCK_WAIT_SECONDS = 600
_VENDORS: dict[str, Callable[[SourceConfig, str, Callable[[str], None]], Vendor]] = {
    "servicenow": ServiceNow,
    "jira": Jira,
    "zendesk": Zendesk,
    "freshdesk": Freshdesk,
}
_COLUMNS = {
    "id": "id::VARCHAR",
    **{name: f"to_timestamp({name}::DOUBLE)" for name in ("opened_at", "started_at", "resolved_at")},
    **{name: f"{name}::VARCHAR" for name in (*LABELS, "agent")},
    **{name: f"round({name}::DOUBLE, 6)" for name in ("effort_minutes", "hold_minutes")},
}


def source_names(config: Config, chosen: Sequence[str] = ()) -> list[str]:
    """The chosen sources as the configuration spells them, or else all."""
    if not config.sources:
        raise InputError(f"{config.path}: there is no source to pull; add a [sources.NAME] table")
    try:
        return list(dict.fromkeys(find(name, config.sources, "source") for name in chosen or config.sources))
    except ValueError as unknown:
        raise InputError(f"{config.path}: {unknown}") from None


def pull_source(
    config: Config,
    name: str,
    *,
    as_of: date | None = None,
    full: bool = False,
    drop_missing: bool = False,
    progress: Progress | None = None,
    every_column: bool = False,
) -> Pulled:
    """Fetches what is new, and replaces the source's file. A `SasocError` leaves that file as it was.

    `drop_missing` lets it lose however many tickets, and with `full` those that are merely not listed.
    `every_column` keeps all that a query gives, people too. It is for a look at a source that is not mapped.
    """
    source = config.sources[name]
    folder = config.pulled_path(name).parent
    with _explained(name, folder):
        secret = read_secret(source)
        refuse_secret(config, config.path, secret)
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / ".lock", timeout=_LOCK_WAIT_SECONDS):
            report = progress or (lambda stage, share: None)
            pull = _Pull(config, name, as_of, drop_missing, Pseudonyms(folder), report)
            pull.progress("connecting", 0)
            pulled = pull.query(secret, every_column) if source.kind == "sql" else pull.vendor(secret, full)
            pull.progress("done", 1)
            return pulled


def failed_systems(config: Config, failures: Mapping[str, SasocError]) -> dict[str, str]:
    """The systems that had tickets from a source that has now failed, each with the reason.

    Raises the failure of a source that was never pulled: any system may rest on that one.
    """
    reasons: dict[str, str] = {}
    for name, failure in failures.items():
        if not config.pulled_path(name).is_file():
            raise failure
        reasons = dict.fromkeys(systems_in(config, name), str(failure)) | reasons
    return reasons


@contextmanager
def _explained(name: str, folder: Path) -> Iterator[None]:
    """Names the source in every failure. Causes are cut off, as a traceback would print their messages."""
    where = f"Source {quote(name)}"
    try:
        yield
    except RefusedError as refusal:
        raise SourceError(f"{where}: {refusal}. Check its url and query, and the account's access.") from None
    except SasocError as failure:
        raise type(failure)(f"{where}: {failure}") from None
    except Timeout:
        raise SourceError(f"{where}: another pull of it is under way. Try again once that ends.") from None
    except (OSError, sqlite3.OperationalError, duckdb.OperationalError) as failure:
        cause = getattr(failure, "strerror", None) or str(failure).partition("\n")[0]
        raise SourceError(f"{where}: cannot write in {folder}: {cause}. Check space and access.") from None
    except (sqlite3.DatabaseError, ValidationError):
        raise SourceError(f"{where}: {folder / 'replica.sqlite'} is damaged. Remove it, and pull.") from None


@dataclass(frozen=True)
class _Pull:
    config: Config
    name: str
    as_of: date | None
    drop_missing: bool
    people: Pseudonyms
    progress: Progress

    @property
    def source(self) -> SourceConfig:
        return self.config.sources[self.name]

    @property
    def path(self) -> Path:
        return self.config.pulled_path(self.name)

    def vendor(self, secret: str, full: bool) -> Pulled:
        vendor = _VENDORS[self.source.kind](self.source, secret, lambda cause: self.progress(cause, 0))
        needed_since = self._weeks_back(self.source.history_weeks or 0).timestamp()
        with closing(vendor.api), closing(Replica(self.path.with_name("replica.sqlite"))) as replica:
            sweeper = Sweeper(vendor, replica, self.people, self.progress)
            since = self._since().timestamp()
            sweeper.update(since=since, needed_since=needed_since, full=full, drop_missing=self.drop_missing)
            self.progress("writing", 0.99)
            columns, said = _sound_columns(replica)
            warnings = [*map(oddity, said), *sweeper.warnings, *map(oddity, self._of_blank_fields(replica))]
            whole_since = replica.state.whole_since or 0
            if whole_since > (since if sweeper.was_full else needed_since) and not self.config.logs.paths:
                warnings.append(
                    oddity(
                        f"older tickets are archived, so its history starts on {utc(whole_since):%Y-%m-%d}. "
                        "For more, add an export under [logs]."
                    )
                )
            with parquet.drafting(self.path.parent) as draft:
                draft.add(replica.rows(), columns)
                if draft.rows:
                    draft.drop_if_blank(columns.keys() - {"id", "opened_at"})
                notes = self._notes(warnings, has_typed_times=True)
                return self._publish(draft, notes, sweeper.fetched, vendor.api.requests)

    def query(self, secret: str, every_column: bool) -> Pulled:
        from sasoc_flows.inputs.sources.sql import Query  # SQLAlchemy is slow to import

        query = Query(self.source, secret, self.config.path.parent)
        with parquet.drafting(self.path.parent) as draft:
            for frame in query.frames(self._since(), None if every_column else self.config.logs, self.people):
                draft.add([frame], {header: f"{parquet.quoted(header)}::VARCHAR" for header in frame.columns})
                self.progress(f"rows: {draft.rows:,}", 0)
            if draft.rows and not self.drop_missing:
                held = round(draft.rows_of(self.path) * self._share_still_asked_for(query.weeks))
                losses.refuse_many(held - draft.rows, held, "the query gives so many fewer rows")
            notes = self._notes(
                list(map(oddity, query.warnings)), has_typed_times=query.has_typed_times, weeks=query.weeks
            )
            return self._publish(draft, notes, draft.rows, 1)

    def _share_still_asked_for(self, weeks: float | None) -> float:
        """Of the last pull's history, which a run as of an earlier date makes longer."""
        try:
            before = read_notes(self.path).weeks
        except InputError:
            return 0
        return min(weeks / before, 1) if weeks and before else 1

    def _of_blank_fields(self, replica: Replica) -> Iterator[str]:
        for label, field in self.source.fields.chosen().items():
            if not replica.count(label):
                blank = f"no ticket has a value in {quote(field)}. Choose another field for fields.{label}."
                if label == "system":  # all tickets would be taken for one system's
                    raise InputError(blank)
                yield blank

    def _notes(
        self, warnings: list[Finding], *, has_typed_times: bool, weeks: float | None = None
    ) -> PullNotes:
        where = f"Source {quote(self.name)}"
        return PullNotes(
            selection=self.source.selection,
            has_typed_times=has_typed_times,
            weeks=weeks,
            warnings=tuple(f"{where}: {text_of(one)}" for one in warnings),
            doubts=tuple(f"{where}: {text_of(one)}" for one in warnings if is_doubt(one)),
        )

    def _publish(self, draft: parquet.Draft, notes: PullNotes, fetched: int, requests: int) -> Pulled:
        if not draft.rows:
            raise SourceError("it gives no ticket. Check its query, and what the account may read.")
        draft.publish(self.path, notes)
        return Pulled(self.name, self.path, draft.rows, fetched, requests, notes.warnings)

    def _since(self) -> datetime:
        return self._weeks_back(self.source.history_weeks or HISTORY_WEEKS)

    def _weeks_back(self, weeks: int) -> datetime:
        """Midnight so many weeks ago, and never later than the start of a run's history."""
        zone = ZoneInfo(self.config.timezone)
        today = datetime.now(zone).date()
        day = min(self.as_of or self.config.as_of or today, today)
        return datetime.combine(day - timedelta(weeks=max(weeks, self.config.history_weeks)), time(), zone)


def _sound_columns(replica: Replica) -> tuple[dict[str, str], list[str]]:
    """Leaves out a time that most resolved tickets lack: it would be read as work that was never done."""
    columns = dict(_COLUMNS)
    warnings = []
    if (replica.share_of_resolved_with("started_at") or 0) < 0.5:
        del columns["started_at"]
    share = replica.share_of_resolved_with("resolved_at")
    if share is not None and share < 0.5:
        del columns["resolved_at"]
        warnings.append("most resolved tickets came without the time of that, so outcomes are unknown.")
    return columns, warnings
