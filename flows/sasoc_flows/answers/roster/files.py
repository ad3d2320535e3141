"""Draws stored rosters into the folder `rosters`. It is not in `output`, as the API publishes too."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from filelock import FileLock

from sasoc_flows.answers.roster.formats import calendar_of, roster_csv, roster_workbook, version_of
from sasoc_flows.errors import SasocError
from sasoc_flows.store.access import save_whole
from sasoc_flows.store.database import connect
from sasoc_flows.store.reader import rows_of_run
from sasoc_flows.store.rosters import list_rosters, read_roster, read_standing
from sasoc_flows.store.tables.roster import Day, Gap
from sasoc_schemas.spelling import fold

SUFFIXES = ("xlsx", "csv")

_LOCK_WAIT_SECONDS = 600
_CALENDARS_REACH_BACK = timedelta(weeks=26)  # from the newest roster


def write_roster_files(output: Path, run_id: str) -> list[Path]:
    """A roster's own files are written once, so that a planner may edit them where they are."""
    system, stem, is_published = _about(output, run_id)
    with _drawing(output, system) as folder:
        paths = [
            _save(folder / f"{stem}.{suffix}", content) for suffix, content in drawn(output, run_id).items()
        ]
    if is_published:
        write_standing_files(output, run_id)
    return [*paths, *[folder / "calendars"] * is_published]


def write_standing_files(output: Path, run_id: str) -> None:
    """Brings latest.* and the calendars of that roster's system up to date."""
    system, *_ = _about(output, run_id)
    with _drawing(output, system) as folder:
        newest = next((one for one in list_rosters(output, system) if one.stands), None)
        files = (
            {folder / f"latest.{suffix}": one for suffix, one in drawn(output, newest.run_id).items()}
            if newest
            else {}
        )
        files |= {
            folder / "calendars" / name: content for name, content in calendars(output, system).values()
        }
        for path, content in files.items():
            _save(path, content)
        for path in {
            *(folder / f"latest.{suffix}" for suffix in SUFFIXES),
            *folder.glob("calendars/*.ics"),
        } - files.keys():
            path.unlink(missing_ok=True)


def drawn(output: Path, run_id: str) -> dict[str, bytes]:
    """By suffix."""
    roster = read_roster(output, run_id)
    with connect(output) as connection:
        days, gaps = rows_of_run(connection, Day, run_id), rows_of_run(connection, Gap, run_id)
    return {"xlsx": roster_workbook(roster, days, gaps), "csv": roster_csv(roster)}


def calendars(output: Path, system: str, only: str | None = None) -> dict[str, tuple[str, bytes]]:
    """By the folded name of each person of the published weeks: a file's name, and its content."""
    rosters = list_rosters(output, system)
    newest = next((one for one in rosters if one.stands), None)
    if newest is None:
        return {}
    standing = read_standing(output, system, newest.week_start - _CALENDARS_REACH_BACK)
    worked = defaultdict(list)
    for one in standing.assignments:
        worked[fold(one.person)].append(one)
    names = {fold(name): name for staff in standing.staffs.values() for name in staff.names}
    return {
        key: (
            f"{file_name(name)}.ics",
            calendar_of(system, name, worked[key], version_of(rosters), newest.made_at),
        )
        for key, name in names.items()
        if only is None or key == fold(only)
    }


def file_name(name: str) -> str:
    """Safe on any system. A digest keeps apart the names that lose something."""
    words = " ".join(re.findall(r"[^\W_]+(?:[-_][^\W_]+)*", name)).encode()[:100].decode(errors="ignore")
    is_device = re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", words)
    return (
        words
        if words == name and not is_device
        else f"{words} {hashlib.sha256(fold(name).encode()).hexdigest()[:6]}".strip()
    )


def _about(output: Path, run_id: str) -> tuple[str, str, bool]:
    with connect(output) as connection:
        query = "SELECT system, week_start, published FROM rosters WHERE run_id = ?"
        [(system, monday, published)] = connection.execute(query, [run_id]).fetchall()
    return system, f"{monday}_{run_id}{'' if published else '_draft'}", published


@contextmanager
def _drawing(output: Path, system: str) -> Iterator[Path]:
    folder = output / "rosters" / file_name(system)
    try:
        with FileLock(output / ".roster.lock", timeout=_LOCK_WAIT_SECONDS):
            yield folder
    except OSError as failure:
        raise SasocError(
            f"Could not write the roster's files in {folder}: {failure.strerror}. The roster is safe in the "
            "database, and the planner's page has its files. Free some space or close the file."
        ) from None


def _save(path: Path, content: bytes) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return save_whole(path, content)
