"""Brings a replica up to date with its vendor.

A pull is two sweeps of the feeds. The first takes the history, or what has changed, or finishes a sweep that
was interrupted. The second takes what changed while the first was under way.
"""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from sasoc_engine.model.findings import Finding
from sasoc_flows.inputs.ingest.findings import is_doubt, misread, oddity, text_of
from sasoc_flows.inputs.sources import archiving, losses
from sasoc_flows.inputs.sources.api import RefusedError
from sasoc_flows.inputs.sources.privacy import Pseudonyms
from sasoc_flows.inputs.sources.replica import FORMAT, Replica, Sweep
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.vendor import DAY, Feed, Moment, Name, Page, Vendor, utc
from sasoc_flows.text.formatting import counted

Progress = Callable[[str, float], None]  # told a stage and the share of it that is done

_OVERLAP = DAY  # covers a search index that lags, a clock that is off, and a time read in another zone
_DEPARTURES = ("deletions", "moves")


@contextmanager
def documented_shape(what: str) -> Iterator[None]:
    """Turns a reply that lacks what its vendor documents into a refusal, which repeats none of its values."""
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError) as fault:
        lacking = f", as they lack {fault.args[0]}" if isinstance(fault, KeyError) else ""
        raise RefusedError(f"the {what} are not in the vendor's form{lacking}") from None


class Sweeper:
    def __init__(self, vendor: Vendor, replica: Replica, people: Pseudonyms, progress: Progress) -> None:
        self.fetched = 0
        self.was_full = False
        self._vendor = vendor
        self._replica = replica
        self._people = people
        self._progress = progress
        self._warnings: dict[str, str] = {}  # by feed
        self._refused: set[str] = set()  # the feeds that the last sweep did without
        self._losses: dict[str, Finding] = {}  # by kind
        self._systems: set[str | None] = set()  # of the tickets that came

    @property
    def warnings(self) -> list[Finding]:
        """Those that say that tickets are missing or wrong are doubts."""
        lasting = self._replica.state.history_warnings
        warnings = [*lasting.values(), *self._warnings.values(), *self._vendor.warnings]
        doubts = {lasting.get("unlisted"), lasting.get("tickets"), self._warnings.get("tickets")}
        findings = [(misread if text in doubts else oddity)(text) for text in dict.fromkeys(warnings)]
        return [*findings, *self._losses.values()]

    def update(self, *, since: Moment, needed_since: Moment, full: bool, drop_missing: bool) -> None:
        """`since` is where a new history starts. One that starts after `needed_since` is fetched again."""
        with documented_shape("replies"):
            feeds = self._vendor.feeds()
        self._follow_place(feeds)
        self._prepare(feeds, since, needed_since, full)
        state = self._replica.state
        self.was_full = bool(state.sweep and state.sweep.is_full)
        self._sweep(feeds, drop_unlisted=full and drop_missing)
        self._sweep([feed for feed in feeds if not feed.once and feed.name not in self._refused])
        try:
            if warning := losses.drop_gone(self._replica, self._systems, however_many=drop_missing):
                self._losses["moves"] = warning
        finally:
            self._rewind(feeds)
        if self._vendor.MAY_ARCHIVE:
            whole_since = state.whole_since or 0
            state.whole_since = max(whole_since, archiving.faded_until(self._replica.lifetimes(whole_since)))
        self._replica.save()
        self._fetch_names()

    def _follow_place(self, feeds: list[Feed]) -> None:
        """A new url may lead to the same desk. Another desk's tickets are not mixed with these."""
        state = self._replica.state
        place = self._vendor.source.place
        if state.place in ("", place):
            return
        [feed] = (feed for feed in feeds if feed.gives == "tickets")
        pages = _checked(feed.name, feed.pages(state.since, {}))
        if self._replica.has_any(next((page.tickets for page in pages if page.tickets), ())):
            return
        held = counted(self._replica.count(), "ticket")
        self._warnings["place"] = (
            f"it is another desk than before. The last one's copy, with {held}, is set aside in "
            f"{self._replica.switch_to(place).name}, and comes back with its url and table."
        )

    def _prepare(self, feeds: list[Feed], since: Moment, needed_since: Moment, full: bool) -> None:
        """Starts a full sweep, if what is here cannot be built on."""
        source = self._vendor.source
        state = self._replica.state
        if state.format < FORMAT:
            self._outdate_format_1(feeds)
        labelling = f" {self._vendor.fields} {self._people.key_id}"
        changed = state.selection != source.selection + labelling or state.since > needed_since
        under_way = state.sweep is not None and state.sweep.is_full
        idle = time.time() - (state.sweep.started_at if state.sweep else state.swept_at)
        missed_some = idle > (self._vendor.ARCHIVES_AFTER or state.archives_after or math.inf)
        if changed or missed_some or (full and not under_way):
            # Under another query, a ticket may have left without changing.
            going_on = ["deletions"] if changed and state.query != source.query else ["deletions", "moves"]
            names = {feed.name for feed in feeds if feed.gives in going_on}
            state.marks = {name: mark for name, mark in state.marks.items() if name in names}
            state.since = min(since, state.since) if state.place else since
            state.generation += 1
            state.bookmarks = {}
            state.history_warnings = {}
            state.sweep = Sweep(
                is_full=True,
                started_at=time.time(),
                is_relabelled=not state.selection.endswith(labelling),
                # A first sweep has no ticket to lose.
                read=[] if self._replica.count() else [f.name for f in feeds if f.gives in _DEPARTURES],
            )
        state.place = source.place
        state.selection = source.selection + labelling
        state.query = source.query
        self._replica.save()

    def _outdate_format_1(self, feeds: list[Feed]) -> None:
        """That format lacks the ends of the SLAs' pauses, and any label that came inside another record."""
        state = self._replica.state
        state.format = FORMAT
        for feed in feeds:
            if feed.gives == "hold":
                state.marks.pop(feed.name, None)
        if not all(map(self._replica.count, self._vendor.source.fields.chosen())):
            state.selection = ""

    def _rewind(self, feeds: list[Feed]) -> None:
        """Tickets that were kept may pass the query again without changing, and so may those it missed."""
        state = self._replica.state
        absent = self._replica.absent()
        last_seen = min(absent.updated_at[absent.gone == "moved"], default=math.inf)
        for feed in feeds:
            if feed.gives in ("moves", "tickets"):
                state.marks[feed.name] = min(state.marks[feed.name], last_seen)
        self._replica.save()

    def _sweep(self, feeds: list[Feed], *, drop_unlisted: bool = False) -> None:
        state = self._replica.state
        sweep = state.sweep = state.sweep or Sweep(is_full=False, started_at=time.time())
        self._refused.clear()
        for feed in feeds:
            if feed.name in sweep.read:
                continue
            try:
                self._read(feed, sweep)
                sweep.read.append(feed.name)
            except RefusedError as refusal:
                self._do_without(feed, refusal)
            if not feed.keeps_bookmark:
                state.bookmarks.pop(feed.name, None)
            self._replica.save()
        if sweep.is_full:
            self._close_history(feeds, sweep, drop_unlisted)
        mark = min(sweep.started_at, self._replica.newest_update() or state.since)
        state.marks |= dict.fromkeys(sweep.read, mark)
        state.swept_at = sweep.started_at
        state.sweep = None
        self._replica.save()

    def _read(self, feed: Feed, sweep: Sweep) -> None:
        state = self._replica.state
        since = max(state.marks.get(feed.name, -math.inf) - _OVERLAP, state.since)
        warnings = state.history_warnings if sweep.is_full else self._warnings
        rows = 0
        for page in _checked(feed.name, feed.pages(since, state.bookmarks.get(feed.name, {}))):
            tickets = [
                each._replace(agent=each.agent and self._people.of(str(each.agent))) for each in page.tickets
            ]
            if page.bookmark:
                state.bookmarks[feed.name] = page.bookmark
            if page.warning and (sweep.is_full or feed.name not in state.history_warnings):
                warnings.setdefault(feed.name, page.warning)
            self._replica.save(replace(page, tickets=tickets))
            self.fetched += len(tickets)
            self._systems.update(each.system for each in tickets)
            rows += len(tickets) + len(page.deleted) + len(page.moved) + len(page.entries)
            self._progress(f"{feed.name}: {rows:,}", min(page.share, 0.99))

    def _do_without(self, feed: Feed, refusal: RefusedError) -> None:
        if feed.without is None:
            if refusal.status in (400, 422):  # it may be the bookmark that is refused
                self._replica.state.bookmarks.pop(feed.name, None)
                self._replica.save()
            raise refusal
        self._refused.add(feed.name)
        self._warnings[feed.name] = f"its {feed.name} cannot be read ({refusal}), so {feed.without}."

    def _close_history(self, feeds: list[Feed], sweep: Sweep, drop_unlisted: bool) -> None:
        """Ends a full sweep: settles from when on the history is whole, and what becomes of the unlisted."""
        state = self._replica.state
        tickets = self._replica.lifetimes(-math.inf)
        history = tickets[tickets.opened_at >= state.since]
        if not history.listed.any():
            state.sweep = None
            state.selection = ""  # so that the next pull starts again
            self._replica.save()
            hidden = "".join(f" Note that {warning}" for warning in state.history_warnings.values())
            raise SourceError(
                f"it has no ticket that was opened since {utc(state.since):%Y-%m-%d}. "
                f"Check its query, and what the account may read.{hidden}"
            )
        listed_since = self._listed_since(tickets[tickets.listed])
        state.archives_after = time.time() - listed_since if listed_since > state.since else None
        # What has been archived since an earlier pull is still here.
        if state.whole_since is None or state.swept_at < listed_since or listed_since < state.since:
            state.whole_since = max(state.since, listed_since)
        for feed in feeds:
            if feed.gives in ("effort", "hold") and feed.name in sweep.read:
                self._replica.drop_unseen_entries(feed.gives)
        if drop_unlisted:
            absent = self._replica.absent()
            self._replica.drop(absent.key[absent.opened_at >= listed_since])
        elif warning := losses.of_unlisted(history, is_relabelled=sweep.is_relabelled):
            (state.history_warnings if is_doubt(warning) else self._warnings)["unlisted"] = text_of(warning)

    def _listed_since(self, tickets: pd.DataFrame) -> Moment:
        if not self._vendor.MAY_ARCHIVE:
            return -math.inf
        if age := self._vendor.ARCHIVES_AFTER:
            return archiving.idle_until(tickets, age)
        since = self._replica.state.since
        history = tickets[tickets.opened_at >= since]  # of older tickets, only stragglers are asked for
        line = archiving.faded_until(history)
        with documented_shape("archived tickets"):
            if line == -math.inf and self._vendor.has_archived(since):
                return float(min(history.dropna().opened_at, default=line))  # the first that is resolved
        return line

    def _fetch_names(self) -> None:
        for label, records in self._vendor.name_lists().items():
            # Teams are few, and a new name matters. Customers may be a great many.
            if not (self.was_full or label == "system" or self._replica.unnamed(label)):
                continue
            self._progress(f"{label} names", 0.99)
            cause = "has no name"
            try:
                with documented_shape("names"):
                    names = [Name(label, str(record["id"]), record["name"]) for record in records()]
                self._replica.save(Page(names=names))
            except RefusedError as refusal:
                cause = f"cannot be named ({refusal})"
            if tickets := self._replica.unnamed(label):
                self._warnings[f"{label} names"] = (
                    f"the {label} of {counted(tickets, 'ticket')} {cause}, and goes by its id. "
                    f"Name it under [logs.values.{label}]."
                )


def _checked(name: str, pages: Iterator[Page]) -> Iterator[Page]:
    with documented_shape(name):
        yield from pages
