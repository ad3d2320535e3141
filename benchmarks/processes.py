"""Runs a command as a user would, and measures it."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import psutil

OURS = Path(sys.executable).with_name("sasoc")


def measure(command: Sequence[object], home: Path) -> tuple[float, float]:
    """Its seconds, and the peak gigabytes of all its processes. It keeps its own state under `home`."""
    environment = {**os.environ, "PREFECT_HOME": str(home / "prefect"), "XDG_CACHE_HOME": str(home / "cache")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # a user's second command finds the sources compiled
    if Path(str(command[0])).parent != OURS.parent:  # another installation runs the code that it came with
        environment.pop("PYTHONPATH", None)
    words = list(map(str, command))
    began = time.perf_counter()
    peak = 0
    with psutil.Popen(
        words, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(one.memory_info().rss for one in family))
            time.sleep(0.1)
        if status := process.wait():
            raise subprocess.CalledProcessError(status, words)
    return time.perf_counter() - began, peak / 1e9
