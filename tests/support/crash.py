"""Kills runs at one point after another. Usage: `crash.py publishing|flow CONFIG`.

It loads the libraries once, and forks a victim for each point. After each death it copies the database to
`after-N/`, for the test to examine, and it cleans up nothing.
"""

import itertools
import os
import shutil
import signal
import sys
import threading
import traceback
from pathlib import Path

from made_up import made_up_run
from sasoc_engine.week import planning
from sasoc_flows import weekly
from sasoc_flows.answers import jobs
from sasoc_flows.apps.cli import main
from sasoc_flows.store import database, publishing

STAGES = [
    (jobs, "vetted_desk"),
    (planning, "explain"),
    (publishing, "insert_run"),
    (weekly, "write_report"),
]


def die(*_arguments, **_others):
    os.kill(os.getpid(), signal.SIGKILL)


def die_in_flow(config, point):
    if point < len(STAGES):
        setattr(*STAGES[point], die)
    assert main(["run", str(config)]) == 0


def die_in_publishing(config, point):
    """Before the n-th line that holds the lock, or, for the first points, inside DuckDB's checkpoint."""
    lines = itertools.count()
    steps = {"_draft_of", "_migrated", "_replace", "_flush"}

    def trace(frame, event, _argument):
        if frame.f_code.co_filename != database.__file__ or frame.f_code.co_name not in steps:
            return None
        if event == "line" and "CHECKPOINT" in source[frame.f_lineno - 1] and point < len(delays):
            threading.Timer(delays[point], die).start()
        if event == "line" and next(lines) == 2 * (point - len(delays)):
            die()
        return trace

    delays = (0.002, 0.01, 0.03)
    source = Path(database.__file__).read_text().splitlines()
    sys.settrace(trace)
    publishing.publish(config.parent / "out", made_up_run(f"victim-{point}"))
    if point < len(delays):
        die()


def kill_until_one_survives(victim, config):
    for point in itertools.count():
        if not (child := os.fork()):
            try:
                victim(config, point)
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if status != -signal.SIGKILL:
            sys.exit(status)
        after = config.with_name(f"after-{point}")
        after.mkdir()
        for file in (config.parent / "out").glob("staffing.duckdb*"):
            shutil.copy(file, after)


if __name__ == "__main__":
    victims = {"publishing": die_in_publishing, "flow": die_in_flow}
    kill_until_one_survives(victims[sys.argv[1]], Path(sys.argv[2]))
