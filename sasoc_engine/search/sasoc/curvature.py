"""Running estimates of the Hessian's inverse, M, from one noisy rank-one sample at a time.

Both follow H <- (1 - gain) H + gain * column row'. SASOC-H keeps H and inverts it; SASOC-W keeps M.
"""

from dataclasses import dataclass

import numpy as np

from sasoc_engine.model.system import Floats

_NEAR_SINGULAR = 0.05


@dataclass(frozen=True)
class Spectrum:
    """The paper's Upsilon: a symmetric matrix with eigenvalues between `floor` and its reciprocal."""

    floor: float
    keep_trace: bool  # so that the matrix turns the step and does not also lengthen it

    def project(self, matrix: Floats) -> Floats:
        values, vectors = np.linalg.eigh((matrix + matrix.T) / 2)
        values = values.clip(self.floor, 1 / self.floor)
        if self.keep_trace:
            values = (values / values.mean()).clip(self.floor, 1 / self.floor)
        return np.asarray((vectors * values) @ vectors.T)


class Inverted:
    """SASOC-H. It projects and inverts after every `period` updates."""

    def __init__(self, size: int, spectrum: Spectrum, diagonal: bool, period: int = 1) -> None:
        self._hessian: Floats = np.eye(size)
        self.inverse: Floats = np.eye(size)
        self._spectrum = spectrum
        self._diagonal = diagonal
        self._period = period
        self._updates = 0

    def update(self, column: Floats, row: Floats, gain: float) -> None:
        sample = np.diag(column * row) if self._diagonal else np.outer(column, row)
        self._hessian = (1 - gain) * self._hessian + gain * sample  # H <- H + b (P Z Q - H)
        self._updates += 1
        if self._updates % self._period == 0:
            self._hessian = self._spectrum.project(self._hessian)
            self.inverse = np.linalg.inv(self._hessian).astype(np.float64)  # M = Upsilon(H)^-1


class Woodbury:
    """SASOC-W. It projects after every `period` updates."""

    def __init__(self, size: int, spectrum: Spectrum, period: int = 1) -> None:
        self.inverse: Floats = np.eye(size)
        self._spectrum = spectrum
        self._period = period
        self._updates = 0

    def update(self, column: Floats, row: Floats, gain: float) -> None:
        self.inverse = woodbury(self.inverse, column, row, gain)
        self._updates += 1
        if self._updates % self._period == 0:
            self.inverse = self._spectrum.project(self.inverse)


Curvature = Inverted | Woodbury


def woodbury(inverse: Floats, column: Floats, row: Floats, gain: float) -> Floats:
    """The inverse of (1 - gain) H + gain * column row', from that of H. A near-singular one is skipped.

    The paper's Woodbury update: M <- M / (1 - b) [I - b Z P Q M / (1 - b + b Z Q M P)]
    """
    left = inverse @ column
    right = row @ inverse
    denominator = 1 - gain + gain * (row @ left)
    if abs(denominator) < _NEAR_SINGULAR:
        return inverse
    return np.asarray((inverse - gain / denominator * np.outer(left, right)) / (1 - gain))
