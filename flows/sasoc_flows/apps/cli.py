"""The `sasoc` command: finds the subcommand, and turns expected errors into one line and an exit status."""

import atexit
import gc
import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version

from cyclopts import App, CycloptsError, Group, Parameter

from sasoc_engine.model.findings import FindingError
from sasoc_flows.answers.questions import QUESTIONS
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.output.console.terminal import error

# The summaries live here so that `sasoc --help` imports no command.
_COMMANDS = {
    "demo": "Run the weekly flow on a bundled synthetic sample.",
    "init": "Draft a configuration from ticket exports.",
    "pull": "Fetch the tickets from the configured sources.",
    "check": "Read and fit the logs, and say what was understood.",
    "run": "Plan next week's staffing, publish it and write the report.",
    **{name: question.__doc__ for name, question in QUESTIONS.items()},
    "report": "Draw a stored run's report again.",
    "sql": "Query the results, read-only.",
    "withdraw": "Take a run out of the latest views and files.",
    "ui": "Serve the planner's page.",
    "serve": "Run the weekly schedule, the planner's page and the Prefect UI.",
}
_JOBS = {
    "From an export to a roster": ("init", "run", "roster", "ui"),
    "See whether to trust it": ("demo", "check", "validate", "backtest"),
    "Ask another question": ("evaluate", "allocate", "replan", "design", "outlook"),
    "Run it every week": ("pull", "serve", "report", "sql", "withdraw"),
}
_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_INTERRUPTED = 128 + signal.SIGINT
_PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def _app() -> App:
    app = App(
        name="sasoc",
        help="Weekly service desk staffing: the cheapest shifts that meet every SLA, with evidence.",
        help_format="plaintext",
        version=lambda: version("sasoc"),
        default_parameter=Parameter(negative=()),
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    for job, names in _JOBS.items():
        group = Group.create_ordered(job)
        for place, name in enumerate(names):
            path = f"sasoc_flows.apps.commands.{'asking' if name in QUESTIONS else name}:{name}"
            app.command(path, name=name, help=_COMMANDS[name], group=group, sort_key=place)
    app["--help"].group = app["--version"].group = Group.create_ordered("Options")
    return app


def _spare_the_collector() -> None:
    # Libraries load a great many objects that live to the end. Searching them for garbage, as they load
    # and again at exit, would take a good part of a short command's time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def main(words: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    if words is None:
        words = sys.argv[1:]
        _spare_the_collector()
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its own threads would only spin beside ours
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks
    try:
        status: int | None = _app()(words, print_error=False, exit_on_error=False, verbose=False)
        sys.stdout.flush()
    except CycloptsError as mistake:
        command = f"sasoc {words[0]}" if words and words[0] in _COMMANDS else "sasoc"
        error(f"{' '.join(str(mistake).split())} See `{command} --help`.")
        return InputError.exit_status
    except SasocError as expected:
        error(str(expected))
        return expected.exit_status
    except FindingError as impossible:
        from sasoc_flows.wording import reason_of

        error(reason_of(impossible))
        return InputError.exit_status
    except BrokenPipeError:
        # A reader such as `head` has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except OSError as refusal:
        error(f"{refusal.filename}: {refusal.strerror}." if refusal.filename else str(refusal))
        return SasocError.exit_status
    except KeyboardInterrupt:
        error("Interrupted.")
        return _INTERRUPTED
    return status or 0
