"""Turns a count of replications into a share of the job done."""

from sasoc_engine.model.results import Progress
from sasoc_engine.simulation.replications import Simulator


class Stages:
    def __init__(self, simulator: Simulator, progress: Progress | None) -> None:
        self._simulator, self._progress, self._done = simulator, progress, 0.0

    def begin(self, name: str, ends_at: float, replications: int) -> None:
        """A stage that is expected to run so many replications, and to bring the job to `ends_at`."""
        simulator, progress, starts_at = self._simulator, self._progress, self._done
        if progress is None:
            return
        before, self._done = simulator.simulations, ends_at

        def tick() -> None:
            share = min(1, (simulator.simulations - before) / max(replications, 1))
            progress(name, starts_at + share * (ends_at - starts_at))

        simulator.tick = tick
        tick()
