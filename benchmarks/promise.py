"""How far a week's real share on time is from what could have been promised before it.

The second table of each part is for a roster fixed beforehand: the duty of the week before.

python -m benchmarks.promise [--quick] [real | generated]...
"""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks import public_logs
from benchmarks import true_desks as true
from benchmarks.tables import print_table
from sasoc_engine.calibration.fair_test import fair_test
from sasoc_engine.calibration.results import ValidatedWeek
from sasoc_flows.answers import validate
from sasoc_flows.answers.questions import Validate
from sasoc_flows.inputs.configuration import load_config
from sasoc_schemas.config import Config

_QUICK = "--quick" in sys.argv
_OFFICE = '[calendars.office]\nhours = [{ days = "Mon-Fri", start = "09:00", end = "17:00" }]'
_IN_FOUR_HOURS = '{ target = 0.9, within = "4h", clock = "office" }'

_Weeks = Iterator[tuple[str, Sequence[ValidatedWeek]]]


@dataclass(frozen=True)
class _Generated:
    desk: true.TrueDesk
    columns: Sequence[str]
    sla: str


_GENERATED = {
    "Calls, 10 people": _Generated(
        true.TrueDesk(10, 3500, 4, overhead=0.5, patience=5, weekly_cv=0.1), true.CALL_COLUMNS, true.CALL_SLA
    ),
    "Calls, 3 people": _Generated(
        true.TrueDesk(3, 600, 5, overhead=0.5, patience=5, weekly_cv=0.15), true.CALL_COLUMNS, true.CALL_SLA
    ),
    "Tickets, effort estimated": _Generated(
        true.TrueDesk(12, 600, 40, waiting_share=0.2, weekly_cv=0.1), true.TICKET_COLUMNS, _IN_FOUR_HOURS
    ),
}


def _validated(config: Config, weeks: int) -> _Weeks:
    for name, check in validate.answer(config, Validate(weeks=weeks)).systems.items():
        yield name, [week for week in check.validation.weeks if week.promised is not None]


def _real() -> _Weeks:
    for source, weeks in ("technion_bank", 12), ("uci_servicenow", 6):
        yield from _validated(public_logs.load(source, calibrated=True), 3 if _QUICK else weeks)


def _generated() -> _Weeks:
    checked = 4 if _QUICK else 20
    for name, case in _GENERATED.items():
        with TemporaryDirectory() as folder:
            log = case.desk.log(checked + 8)
            path = true.write_desk(Path(folder), log, checked + 8, case.columns, case.sla, _OFFICE)
            yield from ((name, weeks) for _, weeks in _validated(load_config(path), checked))


def _row(name: str, weeks: Sequence[ValidatedWeek]) -> list[str]:
    real, low, high, *guesses = (
        np.array([getattr(week, figure) for week in weeks], np.float64)
        for figure in ("real", "promised_low", "promised_high", "promised", "simulated", "baseline")
    )
    errors = (f"{100 * np.nanmean(abs(guess - real)):.1f}" for guess in guesses)
    held = np.mean((low <= real) & (real <= high))
    return [name, str(len(weeks)), *errors, f"{held:.0%}", f"{100 * np.mean(high - low):.0f}"]


def _fixed_row(name: str, weeks: Sequence[ValidatedWeek]) -> list[str]:
    if not (test := fair_test(weeks)):
        return [name, "0", *"----"]
    errors = (f"{100 * error:.1f}" for error in (test.promise_error, test.baseline_error))
    ratio = test.promise_error / test.baseline_error
    return [name, str(test.weeks), f"{100 * test.promise_bias:+.1f}", *errors, f"{ratio:.2f}"]


def main() -> None:
    parts = {"real": _real, "generated": _generated}
    for name in [word for word in sys.argv[1:] if word in parts] or parts:
        desks = list(parts[name]())
        desks.append(("All of these", [week for _, weeks in desks for week in weeks]))
        headings = ["Desk", "Weeks", "Promise's error", "Replay's", "Baseline's", "In range", "Its width"]
        print_table(headings, [_row(*desk) for desk in desks])
        headings = ["On a fixed roster", "Weeks", "Promise's bias", "Its error", "Baseline's", "Their ratio"]
        print_table(headings, [_fixed_row(*desk) for desk in desks])


if __name__ == "__main__":
    main()
