"""A Prefect server as a child process. It takes an open port, and ends when its standard input does."""

import asyncio
import gc
import os
import socket
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from starlette.types import ASGIApp

_STOP_SECONDS = 3


def _main(listener: socket.socket) -> None:
    stoppers: list[Callable[[], None]] = []
    threading.Thread(target=_end_with_parent, args=[stoppers], daemon=True).start()

    os.environ["PREFECT_SERVER_DATABASE_MIGRATE_ON_START"] = "false"  # done below, under a lock
    gc.disable()  # the imports make a great many objects, and no garbage
    import uvicorn

    server = uvicorn.Server(uvicorn.Config(_app(), log_config=None, lifespan="on", access_log=False))
    gc.freeze()
    gc.enable()

    async def serve() -> None:
        await _migrate(Path(os.environ["PREFECT_HOME"]))
        stoppers.append(lambda: setattr(server, "should_exit", True))
        await server.serve([listener])

    asyncio.run(serve())


def _end_with_parent(stoppers: list[Callable[[], None]]) -> None:
    while os.read(sys.stdin.fileno(), 1):
        pass
    for stop in stoppers:
        stop()
        time.sleep(_STOP_SECONDS)  # an open browser tab would keep it waiting
    os._exit(0)


def _app() -> "ASGIApp":
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    from sasoc_flows.apps.orchestration.patience import Patient
    from sasoc_flows.apps.orchestration.server import PAGE_RESULTS
    from sasoc_flows.apps.ui.origins import OwnPagesOnly
    from sasoc_flows.apps.ui.serving import WithPage

    settings = get_current_settings().server
    app = create_app(ephemeral=not settings.ui.enabled, final=True)
    login = settings.api.auth_string.get_secret_value() if settings.api.auth_string else None
    prefect = OwnPagesOnly(Patient(app), any_host=login is not None)
    return WithPage(Path(results), login, prefect) if (results := os.environ.get(PAGE_RESULTS)) else prefect


async def _migrate(home: Path) -> None:
    """Bring Prefect's database up to date, though another server may be at it or have died halfway."""
    from filelock import FileLock
    from prefect.server.database import provide_database_interface

    home.mkdir(parents=True, exist_ok=True)
    unfinished = home / "prefect.db.unfinished"
    with FileLock(home / "migration.lock"):
        if unfinished.exists():
            for suffix in "", "-wal", "-shm":
                (home / f"prefect.db{suffix}").unlink(missing_ok=True)
        if not (home / "prefect.db").exists():
            unfinished.touch()
        await provide_database_interface().create_db()
        unfinished.unlink(missing_ok=True)


if __name__ == "__main__":
    try:
        _main(socket.socket(fileno=int(sys.argv[1])))
    except Exception as failure:
        print(str(failure).partition("\n")[0] or repr(failure), file=sys.stderr, flush=True)
        os._exit(1)
    os._exit(0)  # nothing is left to save, and unloading the libraries takes a second
