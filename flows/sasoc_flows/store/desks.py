"""A fitted desk as a value, and the way to and from its stored form."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter, ValidationError

from sasoc_engine.calibration.results import Trust
from sasoc_engine.demand.model import DemandModel, Effort, StatedDay, Storms
from sasoc_engine.model.dates import Dates
from sasoc_engine.model.promise import Uncertainty
from sasoc_engine.model.system import ServiceSystem
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.store.database import connect
from sasoc_schemas.spelling import quote
from sasoc_schemas.stored_desk import StoredDesk

_SYSTEM = TypeAdapter(ServiceSystem)
_DATES = TypeAdapter(Dates)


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
    stated: tuple[StatedDay, ...] = field(default=(), kw_only=True)  # the dates that the planner forecast
    dates: Dates = field(default_factory=Dates, kw_only=True)

    @property
    def ordinary(self) -> DemandModel:
        return self.demand.ordinary(self.dates)


def to_json(desk: FittedDesk) -> str:
    demand = desk.demand
    effort = demand.effort
    stored = StoredDesk.model_validate(
        {
            "system": desk.system,
            "seed": desk.seed,
            "trust": desk.trust,
            "real_attainment": desk.real_attainment,
            "warnings": desk.warnings,
            "week_start": demand.week_start,
            "customers": demand.customers,
            "rates": demand.rates.tolist(),
            "mix": demand.mix.tolist(),
            "tilt": None if demand.tilt is None else demand.tilt.tolist(),
            "effort": (effort.mu.tolist(), effort.sigma.tolist(), effort.cap_minutes.tolist()),
            "busyness": (demand.week_cv, demand.day_cv, demand.hour_cv),
            "storms": demand.storms,
            "stated": desk.stated,
            "uncertainty": desk.uncertainty,
            "least_hours": desk.least_hours,
            "dates": desk.dates,
        }
    )
    return stored.model_dump_json()


def from_json(text: str) -> FittedDesk:
    try:
        stored = StoredDesk.model_validate_json(text)
    except ValidationError:
        raise SasocError("The desk was stored by a newer SASOC. Upgrade SASOC, or fit it again.") from None
    demand = DemandModel(
        stored.week_start,
        stored.customers,
        np.array(stored.rates),
        np.array(stored.mix),
        Effort(*map(np.array, stored.effort)),
        *stored.busyness,
        storms=Storms(stored.storms.chance, stored.storms.extra) if stored.storms else None,
        tilt=np.array(stored.tilt) if stored.tilt else None,
    )
    return FittedDesk(
        _SYSTEM.validate_python(stored.system.model_dump()),
        demand,
        stored.seed,
        stored.trust,
        stored.real_attainment,
        stored.warnings,
        Uncertainty(stored.uncertainty.effort_sd, stored.uncertainty.model_sd),
        stored.least_hours,
        dates=_DATES.validate_python(stored.dates.model_dump()) if stored.dates else Dates(),
        stated=tuple(StatedDay(**one.model_dump()) for one in stored.stated),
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
