"""`sasoc.fit`"""

from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from sasoc._arguments import DateLike, PathLike, as_date, options_of
from sasoc._evaluate import Score
from sasoc._results import result_of
from sasoc_engine.calibration.results import Trust
from sasoc_engine.model.system import Policy
from sasoc_flows.answers.choices import Choices
from sasoc_flows.answers.evaluate import Sampling, fit_desk, score_on, score_record, workers_of
from sasoc_flows.answers.options import WhatIf
from sasoc_flows.inputs.configuration import load_config
from sasoc_flows.inputs.ingest.staffing import named_week
from sasoc_flows.store.desks import FittedDesk, stored_desk

_ONE_POINT = 0.01


class Desk:
    """One system's rules, demand and behaviour for one week. It holds no request and nothing of any person.

    Attributes
    ----------
    system, week_start, weekly_requests
        What it models, and the requests that it expects.
    trust
        As in `Plan`.
    """

    def __init__(self, fitted: FittedDesk) -> None:
        self._fitted = fitted
        self.system: str = fitted.system.name
        self.week_start: date = fitted.demand.week_start
        self.weekly_requests: float = fitted.demand.weekly_requests
        self.trust: Trust = fitted.trust

    def __repr__(self) -> str:
        return f"Desk(system={self.system!r}, week_start={self.week_start}, trust={self.trust!r})"

    @classmethod
    def load(cls, config: PathLike, system: str, *, run_id: str | None = None) -> "Desk":
        """The desk that a run stored: by default, that of the system's standing plan. No log is read."""
        return cls(stored_desk(load_config(Path(config)).output, system, run_id))

    def evaluate(
        self,
        staffing: pd.DataFrame | PathLike,
        *,
        replications: int | None = None,
        seed: int | None = None,
        volume_factor: float = 1.0,
        effort_factor: float = 1.0,
        policy: Policy | None = None,
    ) -> Score:
        """Score a staffing, with the arguments of `sasoc.evaluate`.

        Without `replications`, it stops as soon as the share on time is known to within a point.
        """
        desk = self._fitted
        sampling = Sampling(replications, seed=seed, precision=None if replications else _ONE_POINT)
        what_if = WhatIf(volume_factor, effort_factor, policy)
        if (week := named_week(staffing, desk.system)) not in (None, self.week_start):
            warning = f"The staffing names the week of {week}, and is scored on that of {self.week_start}."
            desk = replace(desk, warnings=(warning, *desk.warnings))
        scored = score_on(desk, workers_of(staffing, desk.system), what_if, sampling)
        return result_of(Score, score_record(desk, scored), warnings=desk.warnings)


def fit(config: PathLike, system: str, *, as_of: DateLike = None) -> Desk:
    """Read the logs and fit a system once, to score many staffings quickly.

    Parameters
    ----------
    config
        The configuration file.
    system
        The system to fit.
    as_of
        As for `plan`.
    """
    fitted, _ = fit_desk(options_of(config, Choices(as_of=as_date(as_of), systems=[system])))
    return Desk(fitted)
