"""Serves the page: alone, or within another server. Its libraries load only when it is first asked for."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from threading import Lock, Thread

import uvicorn
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Receive, Scope, Send

from sasoc_flows.apps.ui.addresses import PAGE, REPORTS

_STOP_SECONDS = 3


class WithPage:
    """Answers the page's addresses, and leaves the rest to another application if there is one."""

    def __init__(self, output: Path, login: str | None, other: ASGIApp | None = None) -> None:
        self._output = output
        self._login = login
        self._other = other
        self._loading = Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_ours = scope["type"] == "http" and f"{scope['path']}/".startswith((PAGE, REPORTS))
        app = self._other if self._other and not is_ours else await run_in_threadpool(self.load)
        await app(scope, receive, send)

    def load(self) -> ASGIApp:
        with self._loading:
            return self._page

    @cached_property
    def _page(self) -> ASGIApp:
        from sasoc_engine.precompile import compile_all_but_kernel, compile_kernel
        from sasoc_flows.apps.ui.app import create_app

        # By the first what-if, the simulator is ready.
        for compiling in compile_kernel, compile_all_but_kernel:
            Thread(target=compiling, daemon=True).start()
        return create_app(self._output, self._login)


@contextmanager
def page_server(
    output: Path, listener: socket.socket, login: str | None, *, at_once: bool = False
) -> Iterator[Thread]:
    """In a thread of this process. `at_once` loads it before it is asked for."""
    app = WithPage(output, login)
    if at_once:
        app.load()
    config = uvicorn.Config(app, log_config=None, lifespan="off", ws="none", timeout_graceful_shutdown=1)
    server = uvicorn.Server(config)
    # A busy server may stop after its caller has closed the listener, so it closes one of its own.
    thread = Thread(target=server.run, args=[[listener.dup()]], daemon=True)
    thread.start()
    try:
        yield thread
    finally:
        server.should_exit = True
        thread.join(_STOP_SECONDS)
