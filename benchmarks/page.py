"""How soon the page answers a changed cell, beside `sasoc evaluate`, and with ten people at once.

python -m benchmarks.page [--quick]
"""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb
import httpx
import psutil

from benchmarks.flow import OURS, measure
from benchmarks.generated_logs import call_centre, write_logs
from benchmarks.tables import print_table
from sasoc_flows.apps.demo.generator import write_demo

_PEOPLE = 10
_CHANGES = 5  # of a cell, by each of them


def _first_answer(site: str, name: str, workers: list[int], more: int, stay: float = 0) -> float:
    """The seconds until it shows. The next change comes `stay` seconds later, and ends this simulation."""
    fields = {"name": name, "workers": [workers[0] + more, *workers[1:]]}
    with httpx.Client(trust_env=False, timeout=60) as client:
        started = time.perf_counter()
        with client.stream("GET", f"{site}plans/answers", params=fields) as answers:
            messages = map(json.loads, answers.iter_lines())
            first = next(message for message in messages if "stage" not in message)
            seconds = time.perf_counter() - started
            time.sleep(stay)
    assert "html" in first, first
    return seconds


def _row(title: str, config: Path, name: str, home: Path) -> list[str]:
    output = home / name
    measure([OURS, "run", config, "--system", name, "--output", output], home)
    roster = output / "reports" / "latest.csv"
    evaluate, _ = measure([OURS, "evaluate", config, "--system", name, "--staffing", roster], home)
    with duckdb.connect(output / "staffing.duckdb", read_only=True) as database:
        workers = [count for (count,) in database.sql("SELECT workers FROM recommendations").fetchall()]

    command = [str(OURS), "ui", str(config), "--output", str(output), "--port", "0"]
    with psutil.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            site = server.stdout.readline().split()[-1]
            _first_answer(site, name, workers, 0, stay=2)  # as when the page is opened
            alone = statistics.median(_first_answer(site, name, workers, more) for more in range(1, 8))
            with ThreadPoolExecutor(_PEOPLE) as people:
                changes = [
                    people.submit(_first_answer, site, name, workers, n, 2) for n in range(_PEOPLE * _CHANGES)
                ]
                peak = 0
                while not all(change.done() for change in changes):
                    peak = max(peak, server.memory_info().rss)
                    time.sleep(0.05)
        finally:
            server.terminate()
    crowded = [change.result() for change in changes]
    return [
        title,
        f"{alone:.2f} s",
        f"{alone / evaluate:.2f}",
        f"{statistics.median(crowded):.1f} s, at worst {max(crowded):.1f}",
        f"{peak / 1e9:.2f}",
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows = [_row("The demo", write_demo(folder / "demo"), "unix", folder)]
        if "--quick" not in sys.argv:
            system, demand = call_centre()
            config = write_logs(folder / "logs", system, {"centre": demand})
            rows.append(_row("35,000 calls a week", config, "centre", folder))
    print_table(["Desk", "First answer", "Over `sasoc evaluate`", "With ten people at once", "GB"], rows)


if __name__ == "__main__":
    main()
