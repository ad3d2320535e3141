"""Keeps what a run fitted and planned, so that later questions about the same log need not start again.

It is only a cache. It lies in the user's own folder, because loading a pickle that others can write would run
their code. It holds no request and nothing of any person.
"""

import hashlib
import os
import pickle
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from filelock import FileLock

import sasoc_engine
import sasoc_flows
import sasoc_schemas
from sasoc_engine.week.desk import Desk
from sasoc_engine.week.result import SystemResult
from sasoc_flows.answers.options import RunOptions
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.ingest.tables.files import find_files
from sasoc_flows.store.access import save_whole

_KEPT_SECONDS = 8 * 24 * 3600  # by then the next week is planned


@dataclass(frozen=True, eq=False)
class Kept:
    desk: Desk
    result: SystemResult
    log_warnings: tuple[str, ...]
    earlier: str  # what it took from earlier plans, as `EarlierPlans.basis` gives it


class Keeper:
    """For the inputs as they are when it is made. A run makes it before it reads them."""

    def __init__(self, options: RunOptions) -> None:
        self._inputs = None
        config = options.config
        with suppress(OSError, SasocError):  # whoever goes on to read the file says what is wrong
            files = [
                *find_files(config.logs.paths),
                *map(config.pulled_path, config.sources),
                *(system.forecast for system in config.systems.values() if system.forecast),
            ]
            self._inputs = repr((config.text, config.logs, options.as_of, _states(files), _program()))

    def load(self, system: str) -> Kept | None:
        with suppress(OSError, RuntimeError, pickle.UnpicklingError, EOFError):
            if self._inputs:
                kept: Kept = pickle.loads(self._path(system).read_bytes())
                return kept
        return None

    def keep(self, kept: Kept) -> None:
        """A folder that is full or read-only costs only time."""
        with suppress(OSError, RuntimeError):
            if self._inputs:
                path = self._path(kept.desk.system.name)
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                with FileLock(path.parent / ".lock"):
                    for old in path.parent.glob("*.pickle"):
                        if time.time() - old.stat().st_mtime > _KEPT_SECONDS:
                            old.unlink()
                    save_whole(path, pickle.dumps(kept))

    def _path(self, system: str) -> Path:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "sasoc"
        return folder / f"{hashlib.sha256(ascii((self._inputs, system)).encode()).hexdigest()}.pickle"


def _states(files: Iterable[Path]) -> list[tuple[Path, int, int, int]]:
    """The time of the last change of any kind counts too, as a copy may keep the other."""
    return [(file, *((now := file.stat()).st_size, now.st_mtime_ns, now.st_ctime_ns)) for file in files]


@cache
def _program() -> list[tuple[Path, int, int, int]]:
    """An upgrade in place may keep the version's number."""
    folders = (Path(package.__path__[0]) for package in (sasoc_engine, sasoc_flows, sasoc_schemas))
    return _states(sorted(file for folder in folders for file in folder.rglob("*.py")))
