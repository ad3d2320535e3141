"""A week's promised share on time, and what it is unsure of."""

from dataclasses import dataclass

UNTRIED_MODEL_SD = 0.05  # assumed of a model without a record: five points at a share of one half


@dataclass(frozen=True)
class Uncertainty:
    """What a real week adds to the chance that the simulation already has."""

    effort_sd: float = 0.0  # of the logarithm of a week's mean effort
    model_sd: float = UNTRIED_MODEL_SD  # of the angle whose squared sine is the share on time


@dataclass(frozen=True)
class Promise:
    """One week's share on time: as expected, and the range that holds eight weeks in ten."""

    expected: float
    low: float
    high: float

    def around(self, expected: float) -> "Promise":
        """With an expectation from a longer simulation. The range always holds it."""
        return Promise(expected, min(self.low, expected), max(self.high, expected))
