"""What one run has been asked to do: the configuration, with the choices made for this run laid over it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from numbers import Integral, Real
from pathlib import Path
from typing import get_args
from zoneinfo import ZoneInfo

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.system import Policy, ServiceSystem
from sasoc_engine.search.settings import Algorithm, SearchSettings
from sasoc_flows.answers.choices import Choices
from sasoc_flows.errors import InputError, SasocError
from sasoc_flows.inputs.configuration import planned_monday, resolve_as_of, search_settings, service_system
from sasoc_flows.text.formatting import listed
from sasoc_schemas.config import Config

_MOST_SEED = 2**63 - 1  # as in the configuration, and as the database can hold
LEAST_FACTOR = 0.1
MOST_FACTOR = 10.0


@dataclass(frozen=True)
class WhatIf:
    """A departure from the forecast or the configuration, tried to see what would follow."""

    volume_factor: float = 1.0
    effort_factor: float = 1.0
    policy: Policy | None = None  # None keeps each system's own

    def __post_init__(self) -> None:
        for name, factor in ("volume", self.volume_factor), ("effort", self.effort_factor):
            if not (isinstance(factor, Real) and LEAST_FACTOR <= factor <= MOST_FACTOR):
                raise InputError(
                    f"The {name} factor is {factor!r}, and must be from {LEAST_FACTOR:g} to {MOST_FACTOR:g}. "
                    "For 20% more, give 1.2."
                )
        if self.policy is not None:
            require_one_of("policy", self.policy, get_args(Policy))

    def system(self, system: ServiceSystem) -> ServiceSystem:
        return replace(system, policy=self.policy or system.policy)

    def demand(self, demand: DemandModel) -> DemandModel:
        return demand.scaled(self.volume_factor, self.effort_factor)

    def changes(self) -> list[str]:
        """What differs, in words. Empty when nothing does."""
        factors = ("volume", self.volume_factor), ("effort", self.effort_factor)
        scaled = [f"{factor:g} times the {name}" for name, factor in factors if factor != 1]
        return [*scaled, f"the {self.policy} policy"] if self.policy else scaled


@dataclass(frozen=True, eq=False)
class RunOptions:
    config: Config
    as_of: date
    as_of_is_given: bool  # by somebody, and not by the clock
    week_start: date
    systems: tuple[ServiceSystem, ...]
    search: SearchSettings
    what_if: WhatIf
    trial: bool
    accept_history: bool  # even if its past has changed since the last plan, or it ended long ago
    started_at: datetime

    @property
    def output(self) -> Path:
        return self.config.output


def resolve_options(config: Config, choices: Choices, slot: datetime | None = None) -> RunOptions:
    """Check the choices. `slot` is when the run was due, so that a late run still plans its own week."""
    as_of = choices.as_of
    if as_of is None and config.as_of is None and slot is not None:
        as_of = slot.astimezone(ZoneInfo(config.timezone)).date()
    as_of = resolve_as_of(config, as_of)
    week_start = planned_monday(as_of)
    what_if = WhatIf(choices.volume_factor, choices.effort_factor, choices.policy)
    names = dict.fromkeys(choices.systems or config.systems)
    if choices.output:
        config = config.with_output(config.path.parent / choices.output)
    return RunOptions(
        config=config,
        as_of=as_of,
        as_of_is_given=bool(choices.as_of or config.as_of),
        week_start=week_start,
        systems=tuple(what_if.system(service_system(config, name, week_start)) for name in names),
        search=chosen_search(config, choices.algorithm, choices.seed),
        what_if=what_if,
        # A what-if is always a trial, so that it never becomes the plan that people are hired on.
        trial=not choices.publish or bool(what_if.changes()),
        accept_history=choices.accept_history,
        started_at=datetime.now(UTC),
    )


def chosen_search(
    config: Config, algorithm: Algorithm | None = None, seed: int | None = None
) -> SearchSettings:
    """The configured search, with this algorithm and seed where they are given."""
    require_seed(seed)
    if algorithm is not None:
        require_one_of("algorithm", algorithm, get_args(Algorithm))
    search = search_settings(config)
    return replace(
        search, algorithm=algorithm or search.algorithm, seed=search.seed if seed is None else int(seed)
    )


def require_seed(seed: int | None) -> None:
    if seed is not None and not (isinstance(seed, Integral) and 0 <= seed <= _MOST_SEED):
        raise InputError(f"The seed is {seed!r}, and must be a whole number from 0 to {_MOST_SEED}.")


def require_one_of(kind: str, choice: str, known: Sequence[str]) -> None:
    if choice not in known:
        raise InputError(f"There is no {kind} {choice!r}; choose from {listed(known)}.")


def writable(output: Path) -> Path:
    """Refuse a folder that results cannot go to, before the time for a search is spent."""
    nearest = next(folder for folder in (output, *output.parents) if folder.exists())
    if not nearest.is_dir():
        raise InputError(f"Results cannot go to {output}: {nearest} is a file. Name a folder as the output.")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise SasocError(f"Results cannot go to {output}: {nearest} is read-only. Choose another output.")
    return output
