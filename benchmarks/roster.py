"""Solves one of Curtois and Qu's staff scheduling instances with the roster's own solver.

python -m benchmarks.roster FILE [FILE ...] [--write CSV] [--effort SECONDS] [--seed N] [--cp-sat SECONDS]

The penalty is counted, and the rules are checked, by code that shares nothing with the solver.
"""

import argparse
import csv
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.peers.nurses import Instance, Roster, read_instance
from benchmarks.tables import print_table

# From NurseScheduler's list, by the number of the instance.
_BEST_KNOWN = {
    1: 607,
    2: 828,
    3: 1001,
    4: 1716,
    5: 1143,
    6: 1950,
    7: 1056,
    8: 1300,
    10: 4631,
    11: 3443,
    12: 4040,
}
_TOLERANCE = 0.99  # penalties are whole numbers


def solved(instance: Instance, effort: float, seed: int) -> Roster:
    # Imported here, as HiGHS and OR-Tools cannot share a process.
    from sasoc_engine.decisions.roster.solver.people import People
    from sasoc_engine.decisions.roster.solver.problem import OFF, Cover, Period, Person, Problem, Rules, Tally
    from sasoc_engine.decisions.roster.solver.search import solve

    days, shifts = instance.days, list(instance.minutes)
    clashes = frozenset((shifts.index(one), shifts.index(other)) for one, other in instance.clashes)

    def tally(name: str, amounts: object, least: int, most: int) -> Tally:
        table = tuple(map(tuple, np.broadcast_to(amounts, (days, len(shifts))).astype(int).tolist()))
        return Tally(name, table, (Period(days - 1, least, most),), once_a_weekend=name == "weekends")

    people = []
    for name, one in instance.staff.items():
        costs = np.zeros((days, len(shifts) + 1))
        for day, shift, weight in instance.wanted[name]:
            costs[day] += weight * (np.arange(len(shifts) + 1) != shifts.index(shift))
        for day, shift, weight in instance.unwanted[name]:
            costs[day, shifts.index(shift)] += weight
        banned = np.tile([one.most_shifts.get(shift) == 0 for shift in shifts], (days, 1))
        banned[instance.days_off[name]] = True
        tallies = (
            tally("minutes", list(instance.minutes.values()), one.least_minutes, one.most_minutes),
            tally("weekends", np.arange(days)[:, None] % 7 >= 5, 0, one.most_weekends),
            *(
                tally("shifts", np.equal(shifts, shift), 0, most)
                for shift, most in one.most_shifts.items()
                if 0 < most < days
            ),
        )
        rules = Rules(0, 0, one.most_in_a_row, one.least_in_a_row, one.least_off, clashes=clashes)
        people.append(Person(0, rules, {"days": banned}, tallies, costs))

    steps, slopes = np.zeros((days, len(shifts), 1), np.int64), np.zeros((days, len(shifts), 2))
    for (day, shift), (need, under, over) in instance.cover.items():
        steps[day, shifts.index(shift)], slopes[day, shifts.index(shift)] = need, (-under, over)
    times = np.zeros((days, len(shifts)), np.int64)
    cover = Cover(np.eye(len(shifts), dtype=np.bool_)[..., None], steps, slopes)
    rows = solve(
        People(Problem(times, times, tuple(people))), cover, np.random.default_rng(seed), effort, _TOLERANCE
    )
    return {
        name: [None if shift == OFF else shifts[shift] for shift in row]
        for name, row in zip(instance.staff, rows, strict=True)
    }


def _rows(given: argparse.Namespace) -> Iterator[list[object]]:
    for path in given.files:
        started = time.perf_counter()
        instance = read_instance(path)
        if given.cp_sat:
            from benchmarks.peers.nurses_cp_sat import by_cp_sat

            roster = by_cp_sat(instance, given.cp_sat, given.seed)
        else:
            roster = solved(instance, given.effort, given.seed)
        seconds = f"{time.perf_counter() - started:.0f}"
        if roster is None:
            yield [path.stem, "none found", "", "", seconds]
            continue
        if given.write:
            with given.write.open("w", newline="", encoding="utf-8") as file:
                lines = (
                    (name, day, shift)
                    for name, row in roster.items()
                    for day, shift in enumerate(row)
                    if shift
                )
                csv.writer(file).writerows([("person", "day", "shift"), *lines])
        penalty = instance.penalty(roster)
        best = {f"Instance{number}": best for number, best in _BEST_KNOWN.items()}.get(path.stem)
        yield [
            path.stem,
            penalty,
            f"{penalty / best - 1:.1%}" if best else "",
            len(instance.faults(roster)),
            seconds,
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--write", type=Path, metavar="CSV", help="person, day and shift, in the file's ids")
    parser.add_argument(
        "--effort", type=float, default=35, help="about seconds, counted in work; default: 35"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--cp-sat", type=float, metavar="SECONDS", help="use plain CP-SAT on all cores instead"
    )
    given = parser.parse_args()
    if given.write and len(given.files) > 1:
        parser.error("--write takes the roster of one file")
    print_table(["Instance", "Penalty", "Over the best known", "Broken rules", "Seconds"], _rows(given))


if __name__ == "__main__":
    main()
