"""The weekly flow, run once from a terminal."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.progress import TaskProgress
from sasoc_flows.apps.orchestration.server import Server, server_for_one_run
from sasoc_flows.apps.runners.compile_ahead import compiling_ahead
from sasoc_flows.errors import SasocError
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.output.console.terminal import error, progress

if TYPE_CHECKING:
    from prefect import State

    from sasoc_flows.output.console.summary import PublishedRun


def run_once(config_path: Path, choices: Choices, verbose: bool = False) -> int:
    """Run the flow, print its summary and return the exit status."""
    config = load_config(config_path)
    with compiling_ahead() as finish_compiling, server_for_one_run() as server, progress() as report:
        # The server needs some seconds. Meanwhile the libraries load, and a wrong choice is refused.
        from sasoc_flows.answers.options import resolve_options, writable
        from sasoc_flows.output.console.summary import print_summary

        writable(resolve_options(config, choices).output)
        outcome = _run_flow(server, config.path, choices, report, finish_compiling)
    print_summary(outcome, verbose)
    for result in outcome.failed:
        error(f"{result.system.name} failed: {result.error}")
    return SasocError.exit_status if outcome.failed else 0


def _run_flow(
    server: Server, config: Path, choices: Choices, report: TaskProgress, finish_compiling: Callable[[], None]
) -> "PublishedRun":
    from sasoc_flows.apps.orchestration.failures import IncompleteError
    from sasoc_flows.apps.orchestration.tracking import TERMINAL, send_last_records
    from sasoc_flows.weekly import weekly

    report("Starting", "compiling", 0.5)
    finish_compiling()
    with server.connected():
        report("Starting", "done", 1)
        token = TERMINAL.set(report)
        try:
            state: State[Any] = weekly(str(config), **choices.as_parameters(), return_state=True)
        finally:
            TERMINAL.reset(token)
            if server.process:
                send_last_records()
        outcome: PublishedRun | BaseException = state.result(raise_on_failure=False)
    if isinstance(outcome, IncompleteError):  # the summary says what is missing
        return cast("PublishedRun", outcome.outcome)
    if isinstance(outcome, BaseException):
        raise outcome
    return outcome
