"""Who may use the page: its own pages, on loopback or with the Prefect server's login."""

import base64
import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sasoc_flows.apps.ui.origins import OwnPagesOnly

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def guarded(app: ASGIApp, login: str | None) -> ASGIApp:
    return OwnPagesOnly(_Guard(app, login), any_host=login is not None)


@dataclass(frozen=True)
class _Guard:
    app: ASGIApp
    login: str | None  # user:password

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self.app if scope["type"] != "http" else self._refusal(scope) or self.app
        await app(scope, receive, with_headers)

    def _refusal(self, scope: Scope) -> ASGIApp | None:
        headers = Headers(scope=scope)
        # An image or a script on another site's page sends no origin. A link that somebody follows is fine.
        is_link = scope["method"] == "GET" and headers.get("sec-fetch-dest") == "document"
        if headers.get("sec-fetch-site") in ("cross-site", "same-site") and not is_link:
            return PlainTextResponse("Only this server's own pages may use it.", 403)
        if self.login is None:
            return None
        expected = b"Basic " + base64.b64encode(self.login.encode())
        if secrets.compare_digest(headers.get("authorization", "").encode("latin-1"), expected):
            return None
        return PlainTextResponse("This page needs a login.", 401, {"WWW-Authenticate": 'Basic realm="SASOC"'})
