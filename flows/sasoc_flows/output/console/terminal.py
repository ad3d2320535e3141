"""What the commands print. Results go to standard output; warnings, errors and progress to standard error."""

import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from sasoc_flows.answers.progress import TaskProgress, quiet
from sasoc_flows.text.escaping import plain

_PIPE_WIDTH = 200

console = Console(
    markup=False,
    highlight=False,
    emoji=False,
    soft_wrap=True,
    width=None if sys.stdout.isatty() else _PIPE_WIDTH,
)
_aside = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


def warn(message: str) -> None:
    _aside.print(f"Warning: {plain(message)}", style="yellow")


def error(message: str) -> None:
    lines = "\n".join(plain(line) for line in message.split("\n"))
    _aside.print(f"Error: {lines}", style="red")


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2, allow_nan=False, default=str))


@contextmanager
def progress() -> Iterator[TaskProgress]:
    """A bar for each task, gone when the work ends. Only a terminal gets them: logs and pipes stay clean."""
    if not _aside.is_terminal:
        yield quiet
        return

    from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TaskProgressColumn, TextColumn

    bars = Progress(
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[stage]}", markup=False),
        console=_aside,
        transient=True,
        redirect_stdout=False,
    )
    known: dict[str, TaskID] = {}

    # It shows whenever no task does, as while the libraries load and the results are written.
    working = bars.add_task("Working", total=None, stage="")

    def report(task: str, stage: str, share: float) -> None:
        if task not in known:
            known[task] = bars.add_task(plain(task), total=1, stage="")
        bars.update(known[task], completed=share, stage=plain(stage), visible=share < 1)
        bars.update(working, visible=not any(one.visible for one in bars.tasks if one.id != working))

    with bars:
        yield report
