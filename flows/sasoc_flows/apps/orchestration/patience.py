"""Prefect answers 503 while its SQLite database is locked. Its client tries again, and its UI does not."""

import asyncio
from dataclasses import dataclass, field

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)
_BUSY = 503


@dataclass(frozen=True)
class Patient:
    """Submits runs one at a time, and again where the application was too busy to take one."""

    app: ASGIApp
    _turn: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].endswith("/create_flow_run"):
            await self.app(scope, receive, send)
            return
        body = await Request(scope, receive).body()
        async with self._turn:
            for pause in _PAUSES_SECONDS:
                if await self._answers(scope, _again(body, receive), send):
                    return
                await asyncio.sleep(pause)
            await self.app(scope, _again(body, receive), send)

    async def _answers(self, scope: Scope, receive: Receive, send: Send) -> bool:
        is_busy = False

        async def unless_busy(message: Message) -> None:
            nonlocal is_busy
            is_busy = is_busy or message.get("status") == _BUSY
            if not is_busy:
                await send(message)

        try:
            await self.app(dict(scope), receive, unless_busy)
        except Exception:  # Starlette raises an error again after it has answered for it.
            if not is_busy:
                raise
        return not is_busy


def _again(body: bytes, receive: Receive) -> Receive:
    unread = [{"type": "http.request", "body": body}]

    async def next_message() -> Message:
        return unread.pop() if unread else await receive()

    return next_message
