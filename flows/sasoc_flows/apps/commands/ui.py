"""`sasoc ui`"""

from sasoc_flows.apps.commands.options import ConfigFile, Port, ResultsFolder
from sasoc_flows.apps.orchestration.listening import LOOPBACK, listen, login_for, site_at, stopped_by_signals
from sasoc_flows.output.console.terminal import console


def ui(
    config: ConfigFile, /, *, port: Port = 4300, host: str = LOOPBACK, output: ResultsFolder = None
) -> None:
    """Serve the planner's page, until Ctrl-C or SIGTERM. It needs no Prefect server.

    Parameters
    ----------
    port
        The port of the page. 0 picks a free one.
    host
        The address to listen on. Any but loopback needs PREFECT_SERVER_API_AUTH_STRING=user:password.
    """
    from sasoc_flows.apps.commands.results import results_of
    from sasoc_flows.apps.ui.addresses import announced
    from sasoc_flows.apps.ui.serving import page_server

    results = results_of(config, output).absolute()
    login = login_for(host, "read and publish plans")
    with (
        stopped_by_signals(),
        listen(host, port) as listener,
        page_server(results, listener, login, at_once=True) as server,
    ):
        site = site_at(listener, for_others=True)
        with announced(results, site):
            console.print(f"Planner's page: {site}/")
            console.print("Ctrl-C stops it.")
            server.join()
    console.print("Stopped.")
