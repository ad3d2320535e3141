"""Five generated systems, after the SS1 to SS5 of the SASOC paper. They are synthetic, not IBM's data.

The paper gives the mean service times and each system's hours of customer and internal work per worker.
The volumes, hourly profiles, shifts, SLAs and wages are ours.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from sasoc_engine.demand.model import DemandModel, Effort
from sasoc_engine.model.system import WEEK_HOURS, Floats, ServiceSystem, Shift, Sla, Window

_CUSTOMERS = 30
_MEAN_MINUTES = np.array([[56, 60, 79], [56, 60, 79], [50, 40, 64], [45, 40, 44]], dtype=np.float64)
_SIGMA = 0.6
_PRIORITY_SHARES = np.array([0.08, 0.17, 0.45, 0.30])
_COMPLEXITY_SHARES = np.array([0.5, 0.3, 0.2])

SS1_STAFFING = np.array([[3, 0, 1], [6, 5, 5], [4, 1, 1], [2, 0, 1], [3, 0, 0], [3, 1, 1]])  # it holds


@dataclass(frozen=True)
class _Recipe:
    weekly_requests: float
    customer_hours: float  # per worker and day, in the paper
    internal_hours: float
    bursty: bool


_RECIPES = {
    "SS1": _Recipe(1300, 3.8, 2.7, bursty=False),
    "SS2": _Recipe(1500, 5.3, 7.0, bursty=False),
    "SS3": _Recipe(1200, 2.7, 5.8, bursty=False),
    "SS4": _Recipe(1100, 0.7, 4.9, bursty=True),
    "SS5": _Recipe(1400, 7.6, 5.8, bursty=True),
}


def _shift(name: str, days: range, hour: int, cost: float) -> Shift:
    return Shift(name, tuple(Window((24 * day + hour) * 60, 8 * 60) for day in days), cost)


_SHIFTS = (
    _shift("night", range(5), 0, 1.2),
    _shift("day", range(5), 8, 1.0),
    _shift("evening", range(5), 16, 1.1),
    _shift("weekend-night", range(5, 7), 0, 1.4),
    _shift("weekend-day", range(5, 7), 8, 1.2),
    _shift("weekend-evening", range(5, 7), 16, 1.3),
)
_SLAS = (Sla("P1", 0.95, 4 * 60), Sla("P2", 0.95, 8 * 60), Sla("P3", 0.9, 24 * 60), Sla("P4", 0.9, 48 * 60))


def paper_systems() -> dict[str, tuple[ServiceSystem, DemandModel]]:
    """Each system with its true demand: plain Poisson, three flat and two bursty."""
    return {
        name: (_system(name), _demand(recipe, np.random.default_rng(seed)))
        for seed, (name, recipe) in enumerate(_RECIPES.items())
    }


def _system(name: str) -> ServiceSystem:
    return ServiceSystem(
        name,
        priorities=("P1", "P2", "P3", "P4"),
        skills=("low", "medium", "high"),
        skill_costs=(1.0, 1.25, 1.6),
        shifts=_SHIFTS,
        slas=_SLAS,
        internal_customers=("internal",),
        preempt=("P1",),
    )


def _demand(recipe: _Recipe, rng: np.random.Generator) -> DemandModel:
    sizes = 1 / np.arange(1, _CUSTOMERS + 1)
    bursts = _bursts(rng) if recipe.bursty else np.ones(WEEK_HOURS)
    profiles = np.array([_office_hours(rng.normal(13, 2.5), recipe.bursty) * bursts for _ in sizes])
    profiles *= (sizes / sizes.sum() / profiles.sum(axis=1))[:, None]

    rates = np.zeros((_CUSTOMERS + 1, len(_PRIORITY_SHARES), WEEK_HOURS))
    minutes = _MEAN_MINUTES @ _COMPLEXITY_SHARES
    rates[:-1] = profiles[:, None] * _PRIORITY_SHARES[:, None] * recipe.customer_hours
    rates[:-1] /= _PRIORITY_SHARES @ minutes
    internal = _office_hours(13, recipe.bursty)
    rates[-1, -1] = internal / internal.sum() * recipe.internal_hours / minutes[-1]

    sigma = np.full(_MEAN_MINUTES.shape, _SIGMA)
    return DemandModel(
        week_start=date(2026, 1, 5),
        customers=(*(f"Customer {number:02}" for number in range(1, _CUSTOMERS + 1)), "internal"),
        rates=rates * recipe.weekly_requests / rates.sum(),
        mix=np.tile(_COMPLEXITY_SHARES, (*rates.shape[:2], 1)),
        effort=Effort(np.log(_MEAN_MINUTES) - sigma**2 / 2, sigma, np.full(sigma.shape, np.inf)),
    )


def _office_hours(peak_hour: float, bursty: bool) -> Floats:
    """A daily hump above a steady floor, and a quieter weekend."""
    hours = np.arange(WEEK_HOURS)
    from_peak = (hours + 0.5 - peak_hour + 12) % 24 - 12
    hump = np.exp(-0.5 * (from_peak / 3.5) ** 2)
    return np.asarray((1 + (4 if bursty else 1.2) * hump) * np.where(hours < 120, 1, 0.35 if bursty else 0.6))


def _bursts(rng: np.random.Generator) -> Floats:
    """Eight hours of the working week that bring five times their share."""
    factors = np.ones(WEEK_HOURS)
    factors[24 * rng.integers(0, 5, size=8) + rng.integers(6, 21, size=8)] = 5
    return factors
