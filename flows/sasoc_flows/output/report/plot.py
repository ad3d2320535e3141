"""The geometry of a chart, in percent of its plotting area.

Percentages let the browser stretch the drawing to any width while its text keeps one size, so the same
SVG serves a desk, a phone and paper, with no script.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

Point = tuple[float, float]


class Tick(NamedTuple):
    at: float
    label: str


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: Sequence[Tick]
    title: str = ""
    rules: Sequence[float] = ()  # lines across the chart, between the ticks

    def place(self, value: float) -> float:
        return round(100 * max(value - self.low, 0) / (self.high - self.low), 2)


def round_axis(
    low: float,
    high: float,
    label: Callable[[float], str] = "{:,.12g}".format,
    title: str = "",
    least_step: float = 0,
) -> Axis:
    """An axis from one round number to another that holds the range in a few steps."""
    rough = max((high - low) / 5, least_step) or abs(high) / 10 or 1
    unit = 10 ** math.floor(math.log10(rough))
    step = next(unit * times for times in (1, 2, 5, 10) if unit * times >= rough * (1 - 1e-9))
    first = math.floor(round(low / step, 9))
    last = max(math.ceil(round(high / step, 9)), first + 1)
    values = [float(f"{n * step:.12g}") for n in range(first, last + 1)]
    return Axis(values[0], values[-1], [Tick(value, label(value)) for value in values], title)


class Series(NamedTuple):
    label: str
    # Steps, areas and bars span x to x + 1. A band's points go round it; a box has its two ends.
    shape: Literal["line", "steps", "area", "bars", "band", "boxes", "dots"]
    tone: Literal["plan", "demand", "faint", "other", "bad"]
    points: Sequence[Point]


@dataclass(frozen=True)
class Chart:
    description: str  # for those who cannot see it
    x: Axis
    y: Axis
    series: Sequence[Series]
    hints: Sequence[str] = ()  # shown on pointing, one for each equal slice of the width

    def place(self, point: Point) -> Point:
        return self.x.place(point[0]), round(100 - self.y.place(point[1]), 2)

    def path(self, series: Series) -> str:
        floor = self.y.low
        if series.shape == "bars":
            bars = (
                [(x + 0.15, floor), (x + 0.15, y), (x + 0.85, y), (x + 0.85, floor)] for x, y in series.points
            )
            return "".join(map(self._through, bars))
        if series.shape == "boxes":
            ends = zip(series.points[::2], series.points[1::2], strict=True)
            boxes = (
                [(x + 0.3, low), (x + 0.3, high), (x + 0.7, high), (x + 0.7, low)]
                for (x, low), (_, high) in ends
            )
            return "".join(map(self._through, boxes))
        if series.shape == "band":
            return self._through(series.points) + "Z"
        if series.shape == "line":
            return self._through(series.points)
        steps = [corner for x, y in series.points for corner in ((x, y), (x + 1, y))]
        if series.shape == "area":
            steps = [(steps[0][0], floor), *steps, (steps[-1][0], floor)]
        return self._through(steps)

    def _through(self, points: Sequence[Point]) -> str:
        return "M" + " ".join("{:g},{:g}".format(*self.place(point)) for point in points)
