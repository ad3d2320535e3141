"""The paper's generalised projection, Gamma: from real numbers of workers to whole ones."""

import numpy as np

from sasoc_engine.model.system import Floats, Ints


def project(point: Floats, draws: Floats, band: float) -> Ints:
    """Round, except within `band` (zeta) of a midpoint, where the chance of rounding up rises evenly.

    That makes the expected result continuous in the point. `draws` are uniform; two points projected with the
    same draws differ only where they must.
    """
    floor = np.floor(point)
    chance_up = (point - floor - (0.5 - band)) / (2 * band)  # the paper's 1 - f, with f linear
    return np.asarray(floor + (draws < chance_up), dtype=np.int64)
