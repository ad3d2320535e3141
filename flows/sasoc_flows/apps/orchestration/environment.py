"""Prefect's settings. It reads them from the environment when it is first imported, so these come before."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

_DEFAULTS = {
    # No usage reports.
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    # A quiet console. The logs still reach the server, and so the UI.
    "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL",
    "PREFECT_SERVER_LOGGING_LEVEL": "CRITICAL",
    "PREFECT_INTERNAL_LOGGING_LEVEL": "CRITICAL",
    "DASK_LOGGING__DISTRIBUTED": "critical",
}


def prepare_environment() -> None:
    """Fill in what the user has not set."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    if not os.environ.get("PREFECT_HOME"):
        os.environ["PREFECT_HOME"] = str(_own_home())

    # A company's proxy cannot reach this machine's own server.
    direct = os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")
    if "127.0.0.1" not in direct and direct != "*":
        os.environ["no_proxy"] = os.environ["NO_PROXY"] = f"{direct},127.0.0.1".lstrip(",")


def _own_home() -> Path:
    """Not ~/.prefect: its profile may point at another server, and its database suit another version."""
    try:
        home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state") / "sasoc"
        home.mkdir(mode=0o700, parents=True, exist_ok=True)
        if os.access(home, os.W_OK):
            return home
    except (OSError, RuntimeError):  # a read-only home, or none
        pass
    folder = tempfile.mkdtemp(prefix="sasoc-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
