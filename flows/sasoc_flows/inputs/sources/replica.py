"""The working copy of a ticket system, in SQLite. No run reads it.

A page and the place to go on from are saved in one transaction, so a pull that is killed loses one page.
A page only marks the tickets that it says are gone. They are dropped once the pull has counted them.
"""

import hashlib
import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing
from pathlib import Path

import pandas as pd
from pydantic import BaseModel

from sasoc_flows.inputs.sources.vendor import LABELS, Bookmark, Entry, Moment, Page, Ticket

FORMAT = 2
_CHUNK_ROWS = 50_000
_SCHEMA = f"""
CREATE TABLE IF NOT EXISTS state (only INTEGER PRIMARY KEY, json TEXT);
CREATE TABLE IF NOT EXISTS tickets ({", ".join(Ticket._fields)}, generation, PRIMARY KEY (key));
CREATE TABLE IF NOT EXISTS entries (kind, key, ticket, minutes, generation, PRIMARY KEY (kind, key));
CREATE INDEX IF NOT EXISTS entries_of_ticket ON entries (ticket, kind);
CREATE TABLE IF NOT EXISTS names (label, id, name, PRIMARY KEY (label, id));
"""
_ADDED_IN_FORMAT_2 = {"tickets": "gone", "entries": "ended_at"}
_NAMED = ", ".join(
    f"coalesce((SELECT name FROM names n WHERE n.label = '{label}' AND n.id = t.{label}), {label}) AS {label}"
    for label in LABELS
)
# Every SLA of a ticket pauses for the same hold, so pauses are not added up. An SLA that runs until the
# ticket is closed may be paused from its resolution on, which is no hold. Nor is a pause that outlasts the
# ticket. A minute is allowed for the time between two records' updates.
_HOLD = """
SELECT max(held) FROM (
    SELECT CASE WHEN minutes >= since_resolved - 1 THEN max(minutes - since_resolved, 0) ELSE minutes END held
    FROM (
        SELECT minutes, max(coalesce(ended_at - t.resolved_at, 0) / 60.0, 0) AS since_resolved
        FROM entries e WHERE e.ticket = t.key AND kind = 'hold'
    )
) WHERE t.resolved_at IS NULL OR held <= (t.resolved_at - t.opened_at) / 60.0 + 1
"""
_ROWS = f"""
SELECT id, opened_at, {_NAMED}, started_at, agent,
    CASE WHEN status != 'open' THEN coalesce(resolved_at, updated_at) END AS resolved_at,
    coalesce(
        (SELECT nullif(sum(minutes), 0) FROM entries e WHERE e.ticket = t.key AND kind = 'effort'),
        effort_minutes
    ) AS effort_minutes,
    coalesce(({_HOLD}), hold_minutes) AS hold_minutes
FROM tickets t WHERE opened_at >= ? ORDER BY opened_at, id
"""


class Sweep(BaseModel):
    """One reading of every feed, which may be left unfinished."""

    is_full: bool
    started_at: Moment
    is_relabelled: bool = False  # whether labels or people were read otherwise before it
    read: list[str] = []  # the feeds that it has finished


class State(BaseModel):
    format: int = 1
    place: str = ""  # as `SourceConfig` has these three
    selection: str = ""
    query: str | None = None
    since: Moment = 0  # the start of the history that was asked for
    whole_since: Moment | None = None  # and of that which is complete. None before the first full sweep ends
    archives_after: float | None = None  # the age at which tickets were seen to leave the feed
    swept_at: Moment = 0  # when the last finished sweep began
    generation: int = 0  # counts the full sweeps
    marks: dict[str, Moment] = {}  # for each feed, the time up to which its changes are here
    bookmarks: dict[str, Bookmark] = {}
    sweep: Sweep | None = None
    history_warnings: dict[str, str] = {}  # by feed. They hold until the next full sweep


class Replica:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._db = sqlite3.connect(path)
        try:
            self._load()
        except BaseException:
            self._db.close()
            raise

    def _load(self) -> None:
        self._db.executescript(_SCHEMA)
        for table, column in _ADDED_IN_FORMAT_2.items():
            if (column,) not in self._db.execute("SELECT name FROM pragma_table_info(?)", [table]).fetchall():
                self._db.execute(f"ALTER TABLE {table} ADD {column}")
        saved = self._db.execute("SELECT json FROM state").fetchone()
        self.state = State.model_validate_json(saved[0]) if saved else State()

    def close(self) -> None:
        self._db.close()

    def save(self, page: Page | None = None) -> None:
        """Commits the state, together with the page and with any rows that were dropped."""
        page = page or Page()
        generation = self.state.generation
        marks = ", ".join("?" * (len(Ticket._fields) + 1))
        gone = [*(("deleted", key) for key in page.deleted), *(("moved", key) for key in page.moved)]
        with self._db:
            self._db.executemany("UPDATE tickets SET gone = ? WHERE key = ?", gone)
            self._db.executemany(
                f"REPLACE INTO tickets VALUES ({marks}, NULL)", ((*each, generation) for each in page.tickets)
            )
            self._db.executemany(
                f"REPLACE INTO entries ({', '.join(Entry._fields)}, generation) VALUES (?, ?, ?, ?, ?, ?)",
                ((*each, generation) for each in page.entries),
            )
            self._db.executemany("REPLACE INTO names VALUES (?, ?, ?)", dict.fromkeys(page.names))
            self._db.execute("REPLACE INTO state VALUES (1, ?)", [self.state.model_dump_json()])

    def switch_to(self, place: str) -> Path:
        """Sets all aside, and takes up what was once set aside for that place. Returns where it went."""
        aside, wanted = (
            self._path.with_stem(f"replica-{hashlib.sha256(each.encode()).hexdigest()[:8]}")
            for each in (self.state.place, place)
        )
        with closing(sqlite3.connect(aside)) as other:
            self._db.backup(other)
        with closing(sqlite3.connect(wanted)) as other:  # empty, if the place is new
            other.backup(self._db)
        wanted.unlink()
        self._load()
        return aside

    def drop(self, keys: Collection[str]) -> None:
        self._db.executemany("DELETE FROM tickets WHERE key = ?", ((key,) for key in keys))

    def drop_unseen_entries(self, kind: str) -> None:
        """Drops the entries that the last full sweep did not meet, though it met their ticket."""
        self._db.execute(
            "DELETE FROM entries WHERE kind = :kind AND generation < :now "
            "AND ticket NOT IN (SELECT key FROM tickets WHERE generation < :now)",
            {"kind": kind, "now": self.state.generation},
        )

    def has_any(self, tickets: Sequence[Ticket]) -> bool:
        query = "SELECT 1 FROM tickets WHERE key = ? AND opened_at = ?"
        return any(self._db.execute(query, [each.key, each.opened_at]).fetchone() for each in tickets)

    def count(self, column: str = "key") -> int:
        """How many tickets have a value in that column."""
        return int(self._db.execute(f"SELECT count({column}) FROM tickets").fetchone()[0])

    def absent(self) -> pd.DataFrame:
        """The tickets that are marked as gone, or that the last full sweep did not meet."""
        columns = "key, system, opened_at, updated_at, gone"
        query = f"SELECT {columns} FROM tickets WHERE gone IS NOT NULL OR generation < ?"
        return pd.read_sql(query, self._db, params=[self.state.generation])

    def newest_update(self) -> Moment | None:
        newest: Moment | None = self._db.execute("SELECT max(updated_at) FROM tickets").fetchone()[0]
        return newest

    def lifetimes(self, since: Moment) -> pd.DataFrame:
        """The times of each ticket that is here since then, and whether the last full sweep listed it."""
        query = (
            "SELECT opened_at, updated_at, resolved_at, status = 'closed' AS closed, "
            "generation = ? AS listed FROM tickets WHERE opened_at >= ? AND gone IS NULL ORDER BY opened_at"
        )
        types = {"opened_at": float, "resolved_at": float, "closed": bool, "listed": bool}
        return pd.read_sql(query, self._db, params=[self.state.generation, since]).astype(types)

    def unnamed(self, label: str) -> int:
        """How many tickets have an id for this label that no name explains."""
        query = (
            f"SELECT count({label}) FROM tickets WHERE {label} NOT IN (SELECT id FROM names WHERE label = ?)"
        )
        return int(self._db.execute(query, [label]).fetchone()[0])

    def share_of_resolved_with(self, column: str) -> float | None:
        """None where no ticket is resolved."""
        query = f"SELECT avg({column} IS NOT NULL) FROM tickets WHERE status != 'open'"
        share: float | None = self._db.execute(query).fetchone()[0]
        return share

    def rows(self) -> Iterator[pd.DataFrame]:
        """The tickets of the history that is whole. Of older ones, only those that changed have come."""
        return pd.read_sql(_ROWS, self._db, params=[self.state.whole_since], chunksize=_CHUNK_ROWS)
