"""Finds where a function of one number is zero."""

from collections.abc import Callable

from scipy.optimize import brentq


def root(function: Callable[[float], float], low: float, high: float, within: float = 2e-12) -> float:
    """SciPy keeps what it solves in a reference cycle, with every array that it sees, but not its `args`."""
    return float(brentq(lambda x, solved: solved(x), low, high, args=(function,), xtol=within))
