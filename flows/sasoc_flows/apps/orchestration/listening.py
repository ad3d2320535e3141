"""Where a server of ours may listen, and under which login."""

import errno
import os
import signal
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from ipaddress import ip_address

from sasoc_flows.errors import InputError

LOOPBACK = "127.0.0.1"
LOGIN = "PREFECT_SERVER_API_AUTH_STRING"


class PortInUseError(InputError):
    pass


def login_for(host: str, risk: str) -> str | None:
    """Any host but loopback needs one. `risk` is what anybody could do without it."""
    from dotenv import dotenv_values  # Prefect reads that file too

    from sasoc_schemas.config.sources import is_loopback  # too heavy for `--help`

    login = os.environ.get(LOGIN) or dotenv_values(".env").get(LOGIN) or None
    if not login and not is_loopback(host):
        raise InputError(
            f"--host {host} would let anyone who reaches this machine {risk}. "
            f"Set {LOGIN} to user:password first, or leave --host out."
        )
    return login


def listen(host: str, port: int, or_else: str = "") -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as refusal:
        if refusal.errno == errno.EADDRINUSE:
            raise PortInUseError(
                f"Port {port} is already in use. Choose another with --port{or_else}."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {refusal.strerror}.") from None


def site_at(listener: socket.socket, *, for_others: bool = False) -> str:
    """Its scheme, host and port. One that listens everywhere has this machine's name for others."""
    address, port = listener.getsockname()[:2]
    if ip_address(address).is_unspecified:
        address = socket.gethostname() if for_others else "::1" if ":" in address else LOOPBACK
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"


@contextmanager
def stopped_by_signals() -> Iterator[None]:
    """While a server is still starting, too, a request to stop is no error."""
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            yield
    finally:
        signal.signal(signal.SIGTERM, before)
