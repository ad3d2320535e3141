"""The check against real outcomes, as tables for a planner and as JSON for a program."""

from collections.abc import Mapping
from dataclasses import asdict, replace

from rich import box
from rich.table import Table

from sasoc_engine.calibration.results import Check, Validation
from sasoc_flows.output.console.score import percent
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain
from sasoc_flows.wording import messages
from sasoc_flows.wording.check import of_parameter
from sasoc_flows.wording.promise import week_range
from sasoc_flows.wording.records import parameter_record

_STYLES = {"matches": "bold green", "differs": "bold yellow", "unchecked": "bold"}
_LEGEND = (
    "Shares of each week's requests that were on time. Simulated: with that week's requests and people,\n"
    "by a model calibrated on the weeks before. Promised: with its people, and the forecast made before it;\n"
    "the range should hold eight weeks in ten. Baseline: the real share of the four weeks before."
)


def as_json(check: Check) -> dict[str, object]:
    figures = asdict(replace(check.validation, findings=()))
    del figures["findings"]
    parameters = [parameter_record(one) for one in check.parameters]
    return figures | {"messages": messages(check.validation.findings), "parameters": parameters}


def print_validations(systems: Mapping[str, Check]) -> None:
    for name, check in systems.items():
        console.print(plain(f"{name}: {check.trust}."), style=_STYLES[check.trust])
        for message in messages(check.validation.findings):
            console.print(plain(f"  {message}"))
        if check.validation.weeks:
            console.print(_table(check.validation))
        for parameter in check.parameters:
            console.print(plain(f"  {of_parameter(parameter)}"))
        console.print()
    if any(check.validation.weeks for check in systems.values()):
        console.print(_LEGEND, style="dim")


def _table(validation: Validation) -> Table:
    table = Table("Week of", box=box.SIMPLE_HEAD)
    for heading in "Requests", "Real", "Simulated", "Promised", "Range", "Baseline":
        table.add_column(heading, justify="right")
    for week in validation.weeks:
        shares = map(percent, (week.real, week.simulated, week.promised))
        ends = week_range(week.promised_low, week.promised_high) or "-"
        table.add_row(str(week.week_start), f"{week.requests:,}", *shares, ends, percent(week.baseline))
    replay, promise, baseline = (
        "-" if error is None else f"{100 * error:.1f}"
        for error in (validation.error, validation.promise_error, validation.baseline_error)
    )
    table.add_row("Error, points", "", "", replay, promise, "", baseline, style="bold")
    return table
