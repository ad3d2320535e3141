"""How well real ticket teams are replayed and promised, under the configuration that `sasoc init` drafts.

python -m benchmarks.ticket_teams [--quick]

Errors are means over six weeks, in points of the share on time. The model was developed on the first four.
"""

import sys
from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks import public_logs
from benchmarks.tables import print_table
from sasoc_engine.calibration.results import ValidatedWeek, Validation
from sasoc_flows.answers import validate
from sasoc_flows.answers.questions import Validate
from sasoc_flows.inputs.draft.drafting import draft_config

_QUICK = "--quick" in sys.argv
_SETS = {
    "First four": slice(4),
    "Second four": slice(4, 8),
    "All eight": slice(8),
    "Next eight": slice(8, 16),
}


def validations(teams: int, weeks: int = 6) -> dict[str, Validation]:
    """Of the UCI log's largest teams."""
    folder = public_logs.folder("uci_servicenow")
    draft = draft_config([folder / "incident_event_log.csv.gz"], folder / "sasoc.toml", most_teams=teams)
    checks = validate.answer(draft.config, Validate(weeks=weeks)).systems
    return {name: check.validation for name, check in checks.items()}


def _figures(weeks: Sequence[ValidatedWeek]) -> Iterator[str]:
    weeks = [week for week in weeks if week.promised is not None]
    real, baseline, simulated, promised, low, high = (
        100 * np.array([getattr(week, figure) for week in weeks])
        for figure in ("real", "baseline", "simulated", "promised", "promised_low", "promised_high")
    )
    yield f"{abs(baseline - real).mean():.1f}"
    for errors in simulated - real, promised - real:
        yield f"{abs(errors).mean():.1f} ({errors.mean():+.1f})"
    yield f"{np.mean((low <= real) & (real <= high)):.0%}"
    yield f"{np.mean(high - low):.0f}"


def main() -> None:
    teams = validations(2, 2) if _QUICK else validations(16)
    headings = ["Baseline", "Replay (bias)", "Promise (bias)", "In range", "Its width"]
    print_table(
        ["Team", *headings, "Check"], ([name, *_figures(one.weeks), one.trust] for name, one in teams.items())
    )
    sets = {
        name: [week for one in [*teams.values()][part] for week in one.weeks] for name, part in _SETS.items()
    }
    print_table(["Teams", *headings], ([name, *_figures(weeks)] for name, weeks in sets.items() if weeks))


if __name__ == "__main__":
    main()
