"""Loads the simulator while Prefect starts, or compiles it on the first run after an installation.

Compiling holds the interpreter lock, so the kernel is compiled by another process and comes back through
Numba's cache on disk. If that process fails, the run compiles the kernel when it first needs it.
"""

import gc
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import sasoc_engine

_KERNEL = Path(sasoc_engine.__file__).parent / "simulation" / "kernel.py"


@contextmanager
def compiling_ahead() -> Iterator[Callable[[], None]]:
    """Yields a function that does this process's part of the compiling, and then waits for the other's."""
    if _kernel_is_cached():
        yield _load
        return

    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],  # -P: no file in the working directory passes for a library
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as compiler:

        def finish() -> None:
            from sasoc_engine.precompile import compile_all_but_kernel

            compile_all_but_kernel()
            compiler.wait()

        try:
            yield finish
        finally:
            compiler.kill()


def _load() -> None:
    from sasoc_engine.precompile import compile_all_but_kernel, compile_kernel

    compile_kernel()
    compile_all_but_kernel()


def _kernel_is_cached() -> bool:
    """Judged by file times, as asking Numba would first take a second to load it."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        folder = Path(chosen)
    elif os.access(_KERNEL.parent, os.W_OK):
        folder = _KERNEL.parent
    else:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "numba"  # noqa: PTH111
    with suppress(OSError):
        indexes = folder.glob("*/kernel.simulate-*.nbi")
        return any(index.stat().st_mtime >= _KERNEL.stat().st_mtime for index in indexes)
    return False


if __name__ == "__main__":
    gc.disable()  # compiling makes a great many objects, and this process is short-lived
    from sasoc_engine.precompile import compile_kernel

    compile_kernel()
    os._exit(0)  # the cache is written, and unloading the libraries takes time
