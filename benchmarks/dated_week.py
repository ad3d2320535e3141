"""The promise of a week with a holiday, a backlog or a known event, against a simulator that is not ours.

python -m benchmarks.dated_week [--desks N] [--first SEED]

The rules were developed on seeds 0 to 7. The last two kinds show whether they make other desks too hopeful.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import sasoc
from benchmarks.peers.office import Office
from benchmarks.tables import print_table

_ORDINARY, _WITH_A_HOLIDAY = date(2026, 6, 22), date(2026, 5, 25)
KINDS = (
    "holiday",
    "backlog from a surge",
    "known event",
    "backlog from an outage",
    "tight target",
    "growth after a surge",
)


def office(kind: str, seed: int) -> Office:
    """Of 5 to 30 people, who are busy for 75% to 88% of their time."""
    rng = np.random.default_rng([KINDS.index(kind), seed])
    workers = int(rng.integers(5, 31))
    desk = Office(_ORDINARY, workers, workers * 16 * rng.uniform(0.75, 0.88), within=rng.choice([120, 240]))
    if kind == "holiday":
        return replace(desk, monday=_WITH_A_HOLIDAY, on_a_holiday=rng.uniform(0.2, 0.9))
    if kind == "backlog from an outage":
        return replace(desk, outages=frozenset({_ORDINARY - timedelta(days=int(rng.integers(3, 6)))}))
    if kind == "tight target":
        return replace(desk, within=60)
    if kind == "growth after a surge":
        desk = replace(desk, within=60, growth=rng.uniform(0.01, 0.04))
        day = _ORDINARY - timedelta(weeks=int(rng.integers(1, 4)))
    else:
        day = _ORDINARY + timedelta(days=int(rng.integers(4)) if kind == "known event" else -3)
    return replace(desk, events={day: rng.uniform(1.5, 3)})


def promised(desk: Office, folder: Path, seed: int) -> sasoc.Score:
    """The planner knows of the events to come, and says nothing of past ones."""
    coming = [
        f"{day},{factor * desk.daily_tickets:.0f}\n"
        for day, factor in desk.events.items()
        if day >= desk.monday
    ]
    (folder / "forecast.csv").write_text("date,requests\n" + "".join(coming))
    settings = 'forecast = "forecast.csv"\n' if coming else ""
    return sasoc.evaluate(desk.write(folder, seed, settings), "desk", folder / "staffing.csv")


def _rows(seeds: range) -> Iterator[list[object]]:
    for kind in KINDS:
        shares = []
        for seed in seeds:
            desk = office(kind, seed)
            with tempfile.TemporaryDirectory() as folder:
                score = promised(desk, Path(folder), seed)
            shares.append([desk.on_time(seed, weeks=60), score.attainment, score.ordinary_attainment])
        true, dated, ordinary = 100 * np.array(shares, np.float64).T
        errors = [np.abs(dated - true).mean(), np.abs(dated - true).max(), np.abs(ordinary - true).mean()]
        yield [
            kind,
            f"{true.mean():.0f}%",
            f"{(dated - true).mean():+.1f}",
            *(f"{one:.1f}" for one in errors),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--desks", type=int, default=8, help="of each kind; default: 8")
    parser.add_argument("--first", type=int, default=8, metavar="SEED", help="default: 8")
    given = parser.parse_args()
    headings = ["Week with a", "True share", "Bias", "Error", "Worst", "Error of the long run"]
    print_table(headings, _rows(range(given.first, given.first + given.desks)))


if __name__ == "__main__":
    main()
