"""Reads JSON from one origin, with a login, limits on time and size, and a bounded number of retries."""

import base64
import json
import ssl
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, cast

import httpx
from tenacity import (
    RetryCallState,
    Retrying,
    retry_if_exception_type,
    stop_after_attempt,
    stop_before_delay,
    wait_exponential,
)

from sasoc_flows.inputs.sources.privacy import censored
from sasoc_flows.inputs.sources.results import SourceError
from sasoc_schemas.config import SourceConfig
from sasoc_schemas.config.sources import is_loopback

TIMEOUT_SECONDS = 90.0
MAX_REPLY_BYTES = 2**26
RETRIES = 6
FIRST_WAIT_SECONDS = 0.5  # each further wait is twice as long
_MAX_WAIT_SECONDS = 3900  # for one request in all. ServiceNow's rate limits are by the hour
_MAX_REDIRECTS = 3
_MAX_RENEWALS = 2
_PAGES_BEFORE_GROWING = 10

Params = Mapping[str, str | int]


class RefusedError(SourceError):
    """The server will not give this, however often it is asked. What it gives elsewhere may be sound."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class _PassingError(Exception):
    """A fault that another try may not meet."""

    def __init__(self, cause: str, retry_after: float = 0, *, may_be_heavy: bool = True) -> None:
        super().__init__(cause)
        self.retry_after = retry_after
        self.may_be_heavy = may_be_heavy  # whether a smaller page might have come


class _TooLargeError(SourceError):
    pass


class PageSize:
    """How many records to ask for. A heavy page fails every time, so it shrinks, and later grows back."""

    def __init__(self, parameter: str, most: int) -> None:
        self.parameter = parameter
        self.rows = most  # as the last request asked
        self._most = most
        self._pages = 0  # since the size last changed

    def shrink(self) -> bool:
        """Whether it could."""
        could = self.rows > 1
        self.rows = max(self.rows // 4, 1)
        self._pages = 0
        return could

    def next_page(self) -> None:
        self._pages += 1
        if self._pages > _PAGES_BEFORE_GROWING:
            self.rows = min(2 * self.rows, self._most)
            self._pages = 0


@dataclass(frozen=True)
class Reply:
    body: Any
    headers: httpx.Headers
    has_next_link: bool


@dataclass(frozen=True, repr=False)
class OAuth:
    """The client credentials grant."""

    path: str
    form: dict[str, str] | None = None
    json: dict[str, str] | None = None
    advice: str = ""  # what else may keep the vendor from giving a token


def basic(user: str, password: str) -> str:
    return "Basic " + base64.b64encode(f"{user}:{password}".encode(errors="surrogateescape")).decode()


class Api:
    """`login` is the Authorization header's value, or how to get one. It goes to no other origin."""

    def __init__(
        self,
        source: SourceConfig,
        secret: str,
        login: str | OAuth,
        login_advice: str,
        on_wait: Callable[[str], None],
    ) -> None:
        self.requests = 0
        self._login_advice = login_advice
        self._base = source.url.rstrip("/")
        self._url = httpx.URL(self._base)
        self._timeout = source.timeout * 60 if source.timeout else TIMEOUT_SECONDS
        self._oauth = login if isinstance(login, OAuth) else None
        self._authorization = "" if isinstance(login, OAuth) else login
        self._secrets = [secret, self._authorization.rpartition(" ")[2]]
        self._on_wait = on_wait
        self._client = httpx.Client(
            headers={"Accept": "application/json", "User-Agent": f"sasoc/{version('sasoc')}"},
            timeout=self._timeout,
            verify=_authorities(self._url),
            trust_env=not is_loopback(self._url.host),  # a proxy could read plain HTTP
        )

    def close(self) -> None:
        self._client.close()

    def get(self, path: str, params: Params | None = None, size: PageSize | None = None) -> Reply:
        if size:
            size.next_page()
        return self._logged_in("GET", httpx.URL(self._base + path, params=params), size)

    def ask(self, path: str, params: Params, body: object) -> Reply:
        """A question that changes nothing, though it is sent as a POST."""
        return self._logged_in("POST", httpx.URL(self._base + path, params=params), json=body)

    def follow(self, link: str) -> Reply:
        """The page that a reply links to."""
        return self._logged_in("GET", self._within_origin(self._url, link))

    def _logged_in(self, method: str, url: httpx.URL, size: PageSize | None = None, **content: Any) -> Reply:
        for _ in range(1 + _MAX_RENEWALS if self._oauth else 1):
            if self._oauth and not self._authorization:
                self._authorization = self._new_token(self._oauth)
            try:
                login = {"Authorization": self._authorization}
                return self._persist(method, url, size, headers=login, **content)
            except RefusedError as refusal:
                if refusal.status != httpx.codes.UNAUTHORIZED:
                    raise
                cause = str(refusal)
            if self._oauth:
                self._authorization = ""
        raise SourceError(f"{self._url.host} did not accept the login: {cause}. {self._login_advice}")

    def _new_token(self, oauth: OAuth) -> str:
        try:
            reply = self._persist(
                "POST", httpx.URL(self._base + oauth.path), data=oauth.form, json=oauth.json
            )
            token = str(reply.body["access_token"])
        except (RefusedError, KeyError, TypeError) as refusal:
            cause = f": {refusal}" if isinstance(refusal, RefusedError) else ""
            advice = f"Check url, client_id and the secret. {oauth.advice}".strip()
            raise SourceError(f"the login gave no OAuth token{cause}. {advice}") from None
        self._secrets.append(token)
        return f"Bearer {token}"

    def _persist(self, method: str, url: httpx.URL, size: PageSize | None = None, **content: Any) -> Reply:
        heavy_faults = 0

        def before_waiting(state: RetryCallState) -> None:
            nonlocal heavy_faults
            fault = _fault_in(state)
            heavy_faults += fault.may_be_heavy
            if size and fault.may_be_heavy and heavy_faults > 1:  # one fault may be chance
                size.shrink()
            cause = censored(str(fault), self._secrets)
            self._on_wait(f"{cause}; trying again in {state.upcoming_sleep:g} s")

        retrying = Retrying(
            retry=retry_if_exception_type(_PassingError),
            wait=_wait,
            stop=stop_after_attempt(1 + RETRIES) | stop_before_delay(_MAX_WAIT_SECONDS),
            before_sleep=before_waiting,
            reraise=True,
        )
        try:
            return retrying(self._fitting, method, url, size, content)
        except _PassingError as fault:
            raise SourceError(
                f"{url.host}{url.path} keeps failing: {censored(str(fault), self._secrets)}. Check the "
                "address and the network. The next pull goes on from here."
            ) from None

    def _fitting(self, method: str, url: httpx.URL, size: PageSize | None, content: dict[str, Any]) -> Reply:
        """Asks for smaller pages until one is within the limit."""
        while size:
            try:
                return self._request(method, url.copy_set_param(size.parameter, size.rows), content)
            except _TooLargeError:
                if not size.shrink():
                    raise
        return self._request(method, url, content)

    def _request(self, method: str, url: httpx.URL, content: dict[str, Any]) -> Reply:
        for _ in range(1 + _MAX_REDIRECTS):
            response, data = self._exchange(method, url, content)
            if not response.has_redirect_location or method != "GET":
                break
            url = self._within_origin(url, response.headers["Location"])
        return self._judge(response, data)

    def _exchange(self, method: str, url: httpx.URL, content: dict[str, Any]) -> tuple[httpx.Response, bytes]:
        self.requests += 1
        deadline = time.monotonic() + self._timeout
        data = bytearray()
        try:
            with self._client.stream(method, url, **content) as response:
                for chunk in response.iter_bytes():
                    data += chunk
                    if len(data) > MAX_REPLY_BYTES:
                        limit = f"{MAX_REPLY_BYTES / 2**20:g} MB"
                        raise _TooLargeError(f"{url.path} answers past the limit of {limit}. Check url.")
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("")
        except httpx.TimeoutException:
            raise _PassingError(f"no whole reply came in {self._timeout:g} s (timeout)") from None
        except (httpx.LocalProtocolError, UnicodeError):
            # Their messages quote the header.
            raise SourceError("the secret has a character that cannot be sent. Copy it again.") from None
        except httpx.RequestError as fault:
            was_asked = not isinstance(fault, httpx.ConnectError)
            raise _PassingError(str(fault) or "the connection was lost", may_be_heavy=was_asked) from None
        return response, bytes(data)

    def _judge(self, response: httpx.Response, data: bytes) -> Reply:
        status = response.status_code
        answer = f"{status} {httpx.codes.get_reason_phrase(status)}"
        path = response.url.path
        if status in (408, 429) or (status >= 500 and status != httpx.codes.NOT_IMPLEMENTED):
            retry_after = _retry_after(response.headers)
            asked = f", and a wait of {retry_after:,.0f} s" if retry_after else ""
            is_rate_limit = status == httpx.codes.TOO_MANY_REQUESTS or retry_after > 0
            raise _PassingError(f"the answer is {answer}{asked}", retry_after, may_be_heavy=not is_rate_limit)
        try:
            body = json.loads(data)
        except (ValueError, RecursionError):
            body = None
        if not response.is_success:
            said = censored(_complaint(body), self._secrets)
            raise RefusedError(f"{path} answered {answer}" + (f" ({said})" if said else ""), status)
        if body is None and not data.lstrip().startswith((b"{", b"[")) and data.strip():
            raise RefusedError(f"{path} answered with a web page, not with JSON", status)
        # ServiceNow ends a query that took too long by adding an error to the rows that it has sent.
        if body is None or (isinstance(body, dict) and body.get("error")):
            raise _PassingError("the reply is cut short")
        return Reply(body, response.headers, "next" in response.links)

    def _within_origin(self, page: httpx.URL, link: str) -> httpx.URL:
        try:
            url = page.join(link)
        except httpx.InvalidURL:
            url = httpx.URL()
        if (url.scheme, url.netloc, url.userinfo) != (self._url.scheme, self._url.netloc, b""):
            elsewhere = censored(f"{url.scheme}://{url.netloc.decode()}", self._secrets)
            raise RefusedError(f"it points to {elsewhere}, and the login goes only to the configured url")
        return url


def _fault_in(state: RetryCallState) -> _PassingError:
    return cast(_PassingError, state.outcome and state.outcome.exception())


def _wait(state: RetryCallState) -> float:
    return max(wait_exponential(FIRST_WAIT_SECONDS)(state), _fault_in(state).retry_after)


def _authorities(url: httpx.URL) -> ssl.SSLContext:
    """The public ones, and this machine's: a desk on a company's network may have its own."""
    if url.scheme != "https":
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)  # none is needed, and they are slow to load
    context = httpx.create_ssl_context()
    context.load_default_certs()
    return context


def _retry_after(headers: httpx.Headers) -> float:
    """In seconds, whether it is given so or as a date."""
    text = headers.get("Retry-After", "")
    try:
        return max(0.0, float(text))
    except ValueError:
        pass
    try:
        return max(0.0, (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds())
    except (ValueError, TypeError):
        return 0.0


def _complaint(body: Any) -> str:
    """The first sentence of an error, wherever the vendor puts it, and its detail."""
    if isinstance(body, list):
        return _complaint(body[0]) if body else ""
    if isinstance(body, dict):
        keys = ("errorMessages", "errors", "error_description", "description", "message", "error")
        first = next((said for key in keys if (said := _complaint(body.get(key)))), "")
        return ": ".join(filter(None, [first, _complaint(body.get("detail"))]))
    return body if isinstance(body, str) else ""
