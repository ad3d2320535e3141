"""The log as it was understood, in words."""

from sasoc_flows.inputs.ingest.reading import Example, Figures, Reading
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.text.formatting import counted, rough_duration


def print_reading(reading: Reading) -> None:
    if reading.systems:
        console.print("\nThe log was read like this. Is it the desk that you know?", style="bold")
    for example in reading.examples:
        console.print(plain(f"  {_request(example)}"))
    for name, figures in reading.systems.items():
        console.print(plain(f"  {name}: {_figures(figures)}"))


def _request(example: Example) -> str:
    lengths = {
        "started after {}": example.wait_minutes,
        "{} of work": example.effort_minutes,
        "given up after {}" if example.abandoned else "finished after {}": example.ended_after_minutes,
    }
    events = [
        words.format(rough_duration(minutes)) for words, minutes in lengths.items() if minutes is not None
    ]
    if example.abandoned and example.ended_after_minutes is None:
        events.append("given up")
    priority = "" if example.priority == "all" else f" ({example.priority})"
    return (
        ", ".join(
            [f"{example.opened_at:%a %Y-%m-%d %H:%M}: a request for {example.system}{priority}", *events]
        )
        + "."
    )


def _figures(figures: Figures) -> str:
    amounts = {
        "{:,.0f} a week": figures.weekly_requests,
        "{:,.1f} minutes each": figures.effort_minutes,
        "{:.0%} on time": figures.on_time,
        "{:.1%} abandoned": figures.abandoned,
    }
    told = [words.format(amount) for words, amount in amounts.items() if amount is not None]
    return ", ".join([counted(figures.requests, "request"), *told]) + "."
