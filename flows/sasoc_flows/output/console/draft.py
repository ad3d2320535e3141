"""What `sasoc init` asks, and the five lines with which it ends."""

import sys
from collections.abc import Callable

from rich.prompt import Prompt

from sasoc_engine.model.system import weekly_mask
from sasoc_flows.inputs.draft import Draft
from sasoc_flows.inputs.draft.questions import Option, Question
from sasoc_flows.inputs.ingest.reading import Figures
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.hours import stretches
from sasoc_schemas.config.calendars import windows_of

_UNKNOWN = "unknown"


def print_question(question: Question) -> None:
    console.print(f"\n{plain(question.text)}", style="bold")
    for number, option in enumerate(question.options, 1):
        console.print(plain(f"  {number}. {option.meaning}"))


def ask(question: Question) -> Option | None:
    """None without a terminal, and where the user does not know."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        return None
    print_question(question)
    numbers = [str(number + 1) for number in range(len(question.options))]
    try:
        reply = Prompt.ask(
            "Its number, or Enter to decide later",
            console=console,
            choices=numbers,
            default="",
            show_default=False,
        )
    except EOFError:
        return None
    return question.options[int(reply) - 1] if reply else None


def print_glance(draft: Draft) -> None:
    systems = draft.log.intake.reading.systems

    def each(told: Callable[[str, Figures], str]) -> str:
        texts = {name: told(name, figures) for name, figures in systems.items()}
        if len(set(texts.values())) == 1:
            return texts.popitem()[1] + (" in each team" if len(systems) > 1 else "")
        return "; ".join(f"{name} {text}" for name, text in texts.items())

    def minutes(name: str, figures: Figures) -> str:
        if figures.effort_minutes:
            return f"{figures.effort_minutes:,.1f} (recorded)"
        if name in draft.estimates:
            return f"{draft.estimates[name]:,.1f} (estimated)"
        assumed = draft.config.systems[name].assumed_effort
        return f"{assumed[0].mean_minutes:,.1f} (assumed)" if assumed else _UNKNOWN

    if not systems:
        return
    shifts = next(iter(draft.config.systems.values())).shifts
    lines = {
        "Requests a week": each(
            lambda _, figures: _known("{:,.0f}", figures.weekly_requests, "too few days to tell")
        ),
        "Minutes each": each(minutes),
        "Share on time": each(lambda _, figures: _known("{:.0%} by the guessed SLAs", figures.on_time)),
        "People": each(lambda _, figures: _known("{:,}", figures.people)),
        "Hours": f"{stretches(weekly_mask(windows_of(shifts)))}, {draft.config.timezone} time",
    }
    console.print("\nIs this the desk that you know?", style="bold")
    for subject, text in lines.items():
        console.print(plain(f"  {subject:<17}{text}"))


def _known(form: str, amount: float | None, otherwise: str = _UNKNOWN) -> str:
    return otherwise if amount is None else form.format(amount)
