"""What keeping a fitted desk saves: one score from it, beside `sasoc.evaluate`, on the demo.

python -m benchmarks.fitted_desk [--quick]
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import sasoc
from benchmarks.tables import print_table
from sasoc_flows.apps.cli import main as command
from sasoc_flows.apps.demo.generator import write_demo

_ROUNDS = 1 if "--quick" in sys.argv else 7


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _row(config: Path, name: str) -> list[str]:
    plan = config.parent / "out" / "reports" / "latest.csv"
    desk = sasoc.fit(config, name)
    whole = partial(sasoc.evaluate, config, name, plan)
    quick = partial(desk.evaluate, plan)
    turns = [(_seconds(whole), _seconds(quick)) for _ in range(_ROUNDS)]
    slow, fast = map(statistics.median, zip(*turns, strict=True))
    precise = whole().attainment
    worst = max(abs(desk.evaluate(plan, seed=seed).attainment - precise) for seed in range(1, 3 * _ROUNDS))
    is_same = sasoc.Desk.load(config, name).evaluate(plan).slas.equals(quick().slas)
    return [name, f"{slow:.2f}", f"{fast:.3f}", f"{fast / slow:.3f}", f"{100 * worst:.1f}", str(is_same)]


def main() -> None:
    with TemporaryDirectory() as folder:
        config = write_demo(Path(folder))
        command(["run", str(config)])
        headings = [
            "System",
            "`evaluate`, s",
            "`Desk.evaluate`, s",
            "Ratio",
            "Worst error",
            "Stored is equal",
        ]
        print_table(headings, [_row(config, name) for name in ("unix", "workplace")])


if __name__ == "__main__":
    main()
