"""What a large pull costs in memory, and what a week's increment costs in requests.

    python -m benchmarks.pull [--vendor NAME]... [--quick]

The server is the tests', on loopback, with 26 weeks of tickets. A week later it has a week of new ones, and
as many older ones have changed. Each vendor is pulled in a fresh process. Nothing here is timed.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from random import Random

from benchmarks.tables import print_table
from sasoc_flows.inputs.configuration import parse_config
from sasoc_flows.inputs.sources import pull_source
from sasoc_flows.inputs.sources.results import Pulled

# Not as `tests.support`: Ciw installs a package named `tests`.
sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
from vendor_servers import DAY, SECRET, VENDORS, Server, make_tickets

_WEEKS = 26
_WEEK = 7 * DAY
_SYSTEM = """
[systems.Unix]
shifts = [{ name = "all", days = "daily", start = "00:00", end = "24:00" }]
slas = [{ target = 0.9, within = "4h" }]
"""


def _pull(text: str, folder: str) -> tuple[Pulled, int]:
    """With the peak of this process's memory so far, in bytes."""
    pulled = pull_source(parse_config(text, Path(folder) / "sasoc.toml"), "desk")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return pulled, peak * (1 if sys.platform == "darwin" else 1024)


def _measure(vendor: type[Server], count: int, process: ProcessPoolExecutor) -> list[str]:
    now = int(time.time())
    last_week = now - _WEEK
    old = make_tickets(count, last_week - _WEEKS * _WEEK, last_week)
    new = make_tickets(count // _WEEKS, last_week, now, first=count + 1, seed=1)
    random = Random(0)
    changed = [
        replace(each, updated=random.randrange(last_week, now)) for each in random.sample(old, len(new))
    ]

    with vendor(old) as server, tempfile.TemporaryDirectory() as folder:
        server.most_histories = 40  # as on Jira Cloud
        text = server.source() + _SYSTEM
        first, _ = process.submit(_pull, text, folder).result()
        server.put(*new, *changed)
        second, peak = process.submit(_pull, text, folder).result()
    if (first.rows, second.rows) != (count, count + len(new)):
        sys.exit(f"{vendor.__name__}: the pulls have {first.rows:,} and {second.rows:,} tickets")
    counts = [f"{each:,}" for each in (count, round(peak / 1e6), first.requests, second.requests)]
    return [vendor.__name__, *counts, f"{second.requests / first.requests:.1%}"]


def main() -> None:
    vendors = {vendor.__name__: vendor for vendor in VENDORS}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--vendor", action="append", choices=vendors, help="default: Zendesk")
    parser.add_argument("--quick", action="store_true", help="10,000 tickets in place of 500,000")
    options = parser.parse_args()
    os.environ["DESK_SECRET"] = SECRET

    # A process starts with its parent's peak, so all are started before the tickets are made.
    names = options.vendor or ["Zendesk"]
    processes = [ProcessPoolExecutor(1, get_context("spawn")) for _ in names]
    for process in processes:
        process.submit(int).result()

    def rows():
        for name, process in zip(names, processes, strict=True):
            with process:
                yield _measure(vendors[name], 10_000 if options.quick else 500_000, process)

    print_table(["Vendor", "Tickets", "Peak MB", "First pull's requests", "A week's", "Share"], rows())


if __name__ == "__main__":
    main()
