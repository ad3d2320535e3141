"""Notices a log file that its exporter is still writing."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sasoc_engine.week.result import SystemResult
from sasoc_flows.inputs.ingest.tables.files import find_files, shown_name
from sasoc_flows.text.formatting import listed
from sasoc_schemas.config import Config

_QUIET_SECONDS = 1.0
_PATIENCE_SECONDS = 15


@dataclass(frozen=True)
class LogFiles:
    """The log files as they were at one moment."""

    folder: Path
    states: dict[Path, os.stat_result]

    @classmethod
    def now(cls, config: Config) -> "LogFiles":
        return cls(config.path.parent, {path: path.stat() for path in find_files(config.logs.paths)})

    def changed(self) -> list[Path]:
        """Those written to since. One that was replaced or removed was whole when it was read."""
        changed = []
        for path, before in self.states.items():
            with suppress(OSError):
                after = path.stat()
                if os.path.samestat(before, after) and after.st_size != before.st_size:
                    changed.append(path)
        return changed

    def vouch_for(self, results: list[SystemResult]) -> list[SystemResult]:
        """The results as they are, or each as a failure if a file has changed since it was read."""
        names = [shown_name(path, self.folder) for path in self.changed()]
        if not names:
            return results
        reason = (
            f"{listed(names)} changed while this run was under way, so only a part may have been read. "
            "Run again when the export has finished, or have it write to another name and then rename."
        )
        return [SystemResult(result.system, "failed", reason) for result in results]


def settled_logs(config: Config) -> LogFiles:
    """Wait a little for an export that is under way. Call this before reading, and ask the result after."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        files = LogFiles.now(config)
        age = time.time() - max((state.st_mtime for state in files.states.values()), default=0)
        time.sleep(min(max(_QUIET_SECONDS - age, 0), _QUIET_SECONDS))
        if not files.changed() or time.monotonic() > deadline:
            return files
