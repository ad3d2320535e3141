"""The check against real outcomes, as a record and as blocks."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from datetime import date

from sasoc_engine.calibration.results import Check, FairTest, Trust, ValidatedWeek, Validation
from sasoc_flows.answers.answer import Answer, Rows
from sasoc_flows.answers.blocks import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    Tone,
    percent_cell,
)
from sasoc_flows.wording import messages
from sasoc_flows.wording.check import of_parameter
from sasoc_flows.wording.promise import week_range
from sasoc_flows.wording.records import Record, parameter_record

_TONES: dict[Trust, Tone] = {"matches": "good", "differs": "doubtful", "unchecked": "strong"}
_LEGEND = (
    "Shares of each week's requests that were on time. Simulated: with that week's requests and people, "
    "by a model calibrated on the weeks before. Promised: with its people, and the forecast made before it; "
    "the range should hold eight weeks in ten. Baseline: the real share of the four weeks before."
)
_FIXED_LEGEND = (
    "A week's people follow its requests, so the fixed roster is the duty of the week before. "
    "Replayed: the week's real requests on that roster. Baseline: those of the four weeks before on it."
)


@dataclass(frozen=True, eq=False)
class Validations(Answer):
    as_of: date
    systems: dict[str, Check]

    def record(self) -> Record:
        return {
            "as_of": self.as_of,
            "systems": {name: _record(check) for name, check in self.systems.items()},
        }

    def blocks(self) -> Iterator[Block]:
        for name, check in self.systems.items():
            yield Heading(f"{name}: {check.trust}.", _TONES[check.trust])
            yield Bullets(messages(check.validation.findings))
            if check.validation.weeks:
                yield _table(check.validation)
            if queues := check.validation.by_queue():
                rows = [
                    [one.queue, f"{one.requests:,}", percent_cell(one.real), percent_cell(one.simulated)]
                    for one in queues
                ]
                yield Table(["Queue, in these weeks", "Requests", "Real", "Simulated"], rows)
            if check.validation.fixed_roster:
                yield _fixed_table(check.validation, check.validation.fixed_roster)
            if check.parameters:
                yield Bullets([of_parameter(parameter) for parameter in check.parameters])
        if any(check.validation.weeks for check in self.systems.values()):
            yield Paragraph(_LEGEND, "faint")
        if any(check.validation.fixed_roster for check in self.systems.values()):
            yield Paragraph(_FIXED_LEGEND, "faint")


def _record(check: Check) -> Record:
    validation = check.validation
    figures = {
        one.name: getattr(validation, one.name) for one in fields(validation) if one.name != "findings"
    }
    return figures | {
        "weeks": Rows.of(ValidatedWeek, validation.weeks),
        "fixed_roster": validation.fixed_roster and asdict(validation.fixed_roster),
        "messages": messages(validation.findings),
        "parameters": [parameter_record(one) for one in check.parameters],
    }


def _table(validation: Validation) -> Table:
    rows = [
        [
            str(week.week_start),
            f"{week.requests:,}",
            *map(percent_cell, (week.real, week.simulated, week.promised)),
            week_range(week.promised_low, week.promised_high) or "-",
            percent_cell(week.baseline),
        ]
        for week in validation.weeks
    ]
    replay, promise, baseline = (
        "-" if error is None else f"{100 * error:.1f}"
        for error in (validation.error, validation.promise_error, validation.baseline_error)
    )
    headings = ["Week of", "Requests", "Real", "Simulated", "Promised", "Range", "Baseline"]
    return Table(headings, rows, total=["Error, points", "", "", replay, promise, "", baseline])


def _fixed_table(validation: Validation, test: FairTest) -> Table:
    rows = [
        [
            str(week.week_start),
            *map(percent_cell, (week.fixed_replayed, week.fixed_promised, week.fixed_baseline)),
        ]
        for week in validation.weeks
        if week.fixed_replayed is not None
    ]
    errors = [f"{100 * error:.1f}" for error in (test.promise_error, test.baseline_error)]
    return Table(
        ["On a fixed roster", "Replayed", "Promised", "Baseline"], rows, total=["Error, points", "", *errors]
    )
