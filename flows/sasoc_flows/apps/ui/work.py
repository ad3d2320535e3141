"""Runs simulations for the page: a limited number at once, each only for as long as somebody waits for it."""

import asyncio
import json
import logging
import time
from collections.abc import AsyncIterator, Callable
from contextlib import suppress
from threading import BoundedSemaphore, Event, Thread

from starlette.requests import Request
from starlette.responses import StreamingResponse

from sasoc_engine.model.findings import FindingError
from sasoc_engine.model.results import Progress
from sasoc_flows.errors import SasocError
from sasoc_flows.output.report.words import quoted
from sasoc_flows.wording import reason_of

Message = dict[str, object]
Work = Callable[[Progress, Callable[[Message], None]], None]  # it is given its progress, and a way to answer

_MOST_MINUTES = 10
_WAIT_FOR_A_PLACE_SECONDS = 2  # the work that a changed cell replaces takes a moment to stop
_LOOK_SECONDS = 0.2


class _AbandonedError(Exception):
    pass


class Workshop:
    def __init__(self, places: int, what: str) -> None:
        self._places = BoundedSemaphore(places)
        self._busy = f"The page runs at most {places} {what} at a time. Try again in a moment."

    def streamed(self, request: Request, work: Work) -> StreamingResponse:
        """A line of JSON for each answer, and for the progress between them."""
        return StreamingResponse(self._lines(request, work), media_type="application/x-ndjson")

    async def _lines(self, request: Request, work: Work) -> AsyncIterator[str]:
        loop = asyncio.get_running_loop()
        messages: asyncio.Queue[Message | None] = asyncio.Queue()
        is_abandoned = Event()

        def send(message: Message | None) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(messages.put_nowait, message)

        Thread(target=self._run, args=[work, send, is_abandoned], daemon=True).start()
        try:
            while not await request.is_disconnected():
                with suppress(TimeoutError):
                    if (message := await asyncio.wait_for(messages.get(), _LOOK_SECONDS)) is None:
                        return
                    yield json.dumps(message) + "\n"
        finally:
            is_abandoned.set()

    def _run(self, work: Work, send: Callable[[Message | None], None], is_abandoned: Event) -> None:
        started = shown = time.monotonic()

        def progress(stage: str, share: float) -> None:
            nonlocal shown
            if is_abandoned.is_set():
                raise _AbandonedError
            if (now := time.monotonic()) - started > 60 * _MOST_MINUTES:
                raise SasocError(
                    f"That takes over the page's limit of {_MOST_MINUTES} minutes. Use the command line."
                )
            if now - shown > _LOOK_SECONDS:
                shown = now
                send({"stage": stage, "share": share})

        has_place = self._places.acquire(timeout=_WAIT_FOR_A_PLACE_SECONDS)
        try:
            if not has_place:
                raise SasocError(self._busy)
            work(progress, send)
        except _AbandonedError:
            pass
        except Exception as failure:
            if not isinstance(failure, SasocError | FindingError):
                logging.getLogger(__name__).exception("The page's work failed.")
            send({"error": quoted(reason_of(failure))})
        finally:
            if has_place:
                self._places.release()
            send(None)
