"""How work with several tasks tells its caller how far it has come."""

from collections.abc import Callable
from functools import partial

# Told a task, its stage and the share of it that is done.
TaskProgress = Callable[[str, str, float], None]


def quiet(task: str, stage: str, share: float) -> None:
    """For a caller that shows no progress."""


def of_task(report: TaskProgress, task: str) -> Callable[[str, float], None]:
    """The callback that the engine takes."""
    return partial(report, task)
