"""A fitted desk as a value, and its stored form: JSON with a version, and with no request or person."""

from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError

from sasoc_engine.calibration.results import Trust
from sasoc_engine.demand.model import DemandModel, Effort, Storms
from sasoc_engine.promise.results import Uncertainty
from sasoc_engine.system import ServiceSystem
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.store.database import connect
from sasoc_schemas.spelling import quote

_Table = list[list[float]]


@dataclass(frozen=True, eq=False)
class FittedDesk:
    """All that scoring a staffing needs, and how far to trust the score."""

    system: ServiceSystem
    demand: DemandModel
    seed: int
    trust: Trust
    real_attainment: float | None
    warnings: tuple[str, ...]  # about the logs and the fit
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    least_hours: float = 0.0  # paid; a staffing with fewer goes beyond what the real desk has shown


class _Version1(BaseModel):
    """A field that is added later, here or in the engine's types, needs a default that means what it did."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    version: Literal[1] = 1
    system: ServiceSystem
    seed: int
    trust: Trust
    real_attainment: float | None
    warnings: tuple[str, ...]
    week_start: date
    customers: tuple[str, ...]
    rates: list[_Table]
    mix: list[_Table]
    effort: tuple[_Table, _Table, _Table]  # mu, sigma and the cap
    busyness: tuple[float, float, float]  # of a week, a day and an hour
    storms: Storms | None
    uncertainty: Uncertainty
    least_hours: float = 0.0


def to_json(desk: FittedDesk) -> str:
    demand = desk.demand
    effort = demand.effort
    stored = _Version1(
        system=desk.system,
        seed=desk.seed,
        trust=desk.trust,
        real_attainment=desk.real_attainment,
        warnings=desk.warnings,
        week_start=demand.week_start,
        customers=demand.customers,
        rates=demand.rates.tolist(),
        mix=demand.mix.tolist(),
        effort=(effort.mu.tolist(), effort.sigma.tolist(), effort.cap_minutes.tolist()),
        busyness=(demand.week_cv, demand.day_cv, demand.hour_cv),
        storms=demand.storms,
        uncertainty=desk.uncertainty,
        least_hours=desk.least_hours,
    )
    return stored.model_dump_json()


def from_json(text: str) -> FittedDesk:
    try:
        stored = _Version1.model_validate_json(text)
    except ValidationError:
        raise SasocError("The desk was stored by a newer SASOC. Upgrade SASOC, or fit it again.") from None
    demand = DemandModel(
        stored.week_start,
        stored.customers,
        np.array(stored.rates),
        np.array(stored.mix),
        Effort(*map(np.array, stored.effort)),
        *stored.busyness,
        storms=stored.storms,
    )
    return FittedDesk(
        stored.system,
        demand,
        stored.seed,
        stored.trust,
        stored.real_attainment,
        stored.warnings,
        stored.uncertainty,
        stored.least_hours,
    )


def stored_desk(output_dir: Path, system: str, run_id: str | None = None) -> FittedDesk:
    """That of a run, or by default that of the system's standing plan."""
    query = """
        SELECT desk FROM desks WHERE system = $system
        AND run_id = coalesce($run, (SELECT run_id FROM latest_systems WHERE system = $system))
    """
    with connect(output_dir) as connection:
        row = connection.execute(query, {"system": system, "run": run_id}).fetchone()
    if row is None:
        run = f"Run {quote(run_id)}" if run_id else "The standing plan"
        raise InputError(
            f"{run} has no stored desk for {quote(system)}. The table `desks` lists those that there are, "
            "and `sasoc run` stores one."
        )
    return from_json(row[0])
