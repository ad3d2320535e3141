"""Prefect answers 503 while its SQLite database is locked. Its client tries again, and its UI does not."""

import asyncio
from dataclasses import dataclass

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_PAUSES_SECONDS = (0.1, 0.3, 1, 2, 4)
_BUSY = 503


@dataclass(frozen=True)
class Patient:
    """Puts a request to the application again, where that was too busy to take it."""

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received: list[Message] = []
        for pause in _PAUSES_SECONDS if scope["type"] == "http" else ():
            if await self._answers(scope, _again(received, receive), send):
                return
            await asyncio.sleep(pause)
        await self.app(scope, _again(received, receive) if scope["type"] == "http" else receive, send)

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


def _again(received: list[Message], receive: Receive) -> Receive:
    """Gives what an earlier try has received, and then keeps what is new."""
    earlier = iter(list(received))

    async def next_message() -> Message:
        if (message := next(earlier, None)) is None:
            received.append(message := await receive())
        return message

    return next_message
