"""A process that plans each desk that it is sent. It loads the engine alone, and ends when its input does."""

import gc
import os
import pickle
import sys
import time
from contextlib import suppress
from typing import IO

_REPORT_SECONDS = 0.1


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve(desks: IO[bytes], answers: IO[bytes]) -> None:
    """For each desk it sends pairs of a stage and a share, and then the result or the failure."""
    gc.disable()  # the imports make a great many objects, and no garbage
    from sasoc_engine.week.planning import plan_week

    gc.freeze()
    gc.enable()
    last = "", 0.0

    def progress(stage: str, share: float) -> None:
        nonlocal last
        if stage != last[0] or time.monotonic() > last[1] + _REPORT_SECONDS:
            last = stage, time.monotonic()
            send(answers, (stage, share))

    while True:
        desk = pickle.load(desks)
        try:
            send(answers, plan_week(desk, progress))
        except Exception as failure:
            send(answers, failure)
        gc.collect()  # the search's traces are large


if __name__ == "__main__":
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no library's chatter gets into the pipe
    with suppress(EOFError, BrokenPipeError):
        _serve(sys.stdin.buffer, pipe)
    os._exit(0)
