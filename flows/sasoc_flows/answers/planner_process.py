"""A process that runs the searches that it is sent. It loads the engine alone, and ends with its input."""

import gc
import os
import pickle
import sys
import time
from contextlib import suppress
from importlib import import_module
from typing import IO

_REPORT_SECONDS = 0.1


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _serve(searches: IO[bytes], answers: IO[bytes]) -> None:
    """For each search it sends pairs of a stage and a share, and then the result or the failure."""
    gc.disable()  # the imports make a great many objects, and no garbage
    import_module("sasoc_engine.week.planning")  # while the first search is being prepared
    gc.freeze()
    gc.enable()
    last = "", 0.0

    def progress(stage: str, share: float) -> None:
        nonlocal last
        if stage != last[0] or time.monotonic() > last[1] + _REPORT_SECONDS:
            last = stage, time.monotonic()
            send(answers, (stage, share))

    while True:
        search = pickle.load(searches)
        try:
            send(answers, search(progress=progress))
        except Exception as failure:
            send(answers, failure)
        gc.collect()  # the search's traces are large


if __name__ == "__main__":
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # so that no library's chatter gets into the pipe
    with suppress(EOFError, BrokenPipeError):
        _serve(sys.stdin.buffer, pipe)
    os._exit(0)
