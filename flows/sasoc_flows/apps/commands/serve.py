"""`sasoc serve`"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sasoc_flows.apps.commands.options import ConfigFile, Port
from sasoc_flows.apps.orchestration.listening import (
    LOOPBACK,
    PortInUseError,
    listen,
    login_for,
    site_at,
    stopped_by_signals,
)
from sasoc_flows.apps.orchestration.server import Server, server_with_ui
from sasoc_flows.errors import InputError
from sasoc_flows.output.console.terminal import console, warn


def serve(config: ConfigFile, /, *, port: Port = 4200, host: str = LOOPBACK) -> None:
    """Run the weekly schedule, the planner's page and the Prefect UI, until Ctrl-C or SIGTERM.

    With PREFECT_API_URL set, it uses that server, and serves only the page.

    Parameters
    ----------
    port
        The port of the page, the UI and the API. 0 picks a free one.
    host
        The address to listen on. Any but loopback needs PREFECT_SERVER_API_AUTH_STRING=user:password.
    """
    from sasoc_flows.inputs.configuration import load_config

    settings = load_config(config)
    results = settings.output.absolute()
    with (
        stopped_by_signals(),
        server_with_ui(host, port, results) as server,
        _page(server, results, host, port) as site,
    ):
        from sasoc_flows.apps.runners.schedule import serve_schedule

        serve_schedule(settings, server, site)
    console.print("Stopped.")


@contextmanager
def _page(server: Server, results: Path, host: str, port: int) -> Iterator[str]:
    """Where the page is served. Another's Prefect server cannot do that, and may have taken the port."""
    if server.site:
        yield server.site
        return
    from sasoc_flows.apps.ui.serving import page_server

    try:
        login = login_for(host, "read and publish plans")
    except InputError as refusal:  # the schedule needs no login, and must not stop for the page
        warn(f"The page is served on loopback alone. {refusal}")
        host, login = LOOPBACK, None
    try:
        listener = listen(host, port)
    except PortInUseError:
        listener = listen(host, 0)
    with listener, page_server(results, listener, login):
        yield site_at(listener, for_others=True)
