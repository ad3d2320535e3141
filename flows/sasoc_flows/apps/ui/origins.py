"""Keeps other web sites away from the Prefect API, through which they could run code on this machine.

Prefect's CORS setting only hides the answers: a page could still send a request that starts a run.
"""

from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

from sasoc_schemas.config.sources import is_loopback


@dataclass(frozen=True)
class OwnPagesOnly:
    app: ASGIApp
    any_host: bool  # safe only with a login: any site can point its own name at the loopback address

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan" or self._allows(Headers(scope=scope)):
            await self.app(scope, receive, send)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close"})
        else:
            await PlainTextResponse("Only this server's own pages may use it.", 403)(scope, receive, send)

    def _allows(self, headers: Headers) -> bool:
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            known_host = self.any_host or is_loopback(urlsplit(f"//{host}").hostname or "")
            return known_host and (origin is None or urlsplit(origin).netloc == host)
        except ValueError:
            return False
