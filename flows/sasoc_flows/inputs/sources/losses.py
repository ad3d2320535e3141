"""Decides which tickets a pull may drop. What it drops may be the last copy that the planner can reach.

A ticket goes only if its vendor says that it was deleted, or that it has changed and left the query.
"""

from collections.abc import Collection

import pandas as pd

from sasoc_engine.model.findings import Finding
from sasoc_flows.inputs.ingest.findings import misread, oddity
from sasoc_flows.inputs.sources.replica import Replica
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_flows.inputs.sources.vendor import DAY
from sasoc_flows.text.formatting import counted

_FEW = 10
_MANY = 0.1  # of the tickets that are here
_RECENT = 28 * DAY  # too young to have been archived


def refuse_many(lost: int, held: int, cause: str) -> None:
    if lost > max(_FEW, _MANY * held):
        raise SourceError(
            f"this pull would lose {lost:,} of its {held:,} tickets, as {cause}. Nothing has changed. "
            "Check the query, and what the account may read. If the loss is right, run "
            "`sasoc pull --drop-missing`."
        )


def drop_gone(replica: Replica, systems: Collection[str | None], *, however_many: bool) -> Finding | None:
    """Drops what the vendor says is gone, and returns any warning. `systems` had tickets in this pull."""
    gone = replica.absent().dropna(subset="gone")
    if however_many:
        replica.drop(gone.key)
        return None
    is_moved = gone.gone == "moved"
    cause = "they no longer pass the query" if is_moved.mean() > 0.5 else "the vendor has deleted them"
    refuse_many(len(gone), replica.count(), cause)
    # A query that names a team by its old name gives none of its tickets, though none has moved.
    is_team_alive = gone.system.isin(systems) | (gone.system.isna() & bool(systems))
    is_kept = is_moved & ~is_team_alive
    replica.drop(gone.key[~is_kept])
    if not (kept := int(is_kept.sum())):
        return None
    warning = (
        f"its query no longer gives {counted(kept, 'changed ticket')}, nor any other of the same team, so "
        "nothing of that team is dropped. If the query has a name that is out of date, correct it. If the "
        "team has left, run `sasoc pull --drop-missing`."
    )
    return misread(warning) if kept > _FEW else oddity(warning)


def of_unlisted(tickets: pd.DataFrame, *, is_relabelled: bool) -> Finding | None:
    """The warning for a full sweep that did not meet all of these tickets."""
    if tickets.listed.all():
        return None
    kept = f"it no longer lists {counted(int((~tickets.listed).sum()), 'ticket')}, kept here as last pulled."
    remedy = "`sasoc pull --full --drop-missing` drops what was deleted."
    recent = tickets[tickets.opened_at > tickets.opened_at.max() - _RECENT]
    if (~recent.listed).sum() > max(_FEW, _MANY * len(recent)):
        check = "Check the query, and what the account may read."
        return misread(f"{kept} Many are recent, so new ones may be missing too. {check} {remedy}")
    if is_relabelled and (~tickets.listed).sum() > _FEW:
        return misread(f"{kept} Their labels come from the earlier fields: map those under [logs.values].")
    return oddity(f"{kept} Archiving does that. {remedy}")
