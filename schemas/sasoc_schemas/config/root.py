"""The whole configuration, and the checks that span its tables."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from sasoc_engine.search.settings import Algorithm, SearchSettings
from sasoc_schemas.config.calendars import CalendarConfig
from sasoc_schemas.config.logs import LogsConfig
from sasoc_schemas.config.schedule import Schedule
from sasoc_schemas.config.sources import SourceConfig
from sasoc_schemas.config.system import SystemConfig
from sasoc_schemas.config.values import (
    ByName,
    Date,
    KeyFaultError,
    Label,
    Place,
    Section,
    Share,
    Whole,
    Zone,
    key_name,
    known,
)
from sasoc_schemas.spelling import quote


class SearchConfig(Section):
    algorithm: Algorithm = SearchSettings.algorithm
    objective: Literal["cost", "utilization"] = SearchSettings.objective
    seed: Annotated[Whole, Field(ge=0, lt=2**63)] = SearchSettings.seed
    iterations: Annotated[Whole, Field(ge=1, le=1_000_000)] | None = None
    replications: Annotated[Whole, Field(ge=1, le=10_000)] | None = None
    hessian: Literal["full", "diagonal"] = SearchSettings.hessian
    constants: Literal["tuned", "paper"] = SearchSettings.constants
    keep_margin: Share = SearchSettings.keep_margin
    threads: Annotated[Whole, Field(ge=1, le=1024)] | None = None


class ClusterConfig(Section):
    address: Label  # of a Dask scheduler


class Config(Section):
    timezone: Zone = "UTC"
    output: Place = Field(default=Path("out"), validate_default=True)
    schedule: Schedule = "0 6 * * 4"
    history_weeks: Annotated[Whole, Field(ge=1, le=520)] = 26
    as_of: Date | None = None
    currency: Annotated[Label, Field(max_length=12)] | None = None  # of `skill_cost`
    logs: LogsConfig = Field(default_factory=LogsConfig)
    sources: ByName[SourceConfig] = Field(default_factory=dict)
    defaults: dict[str, Any] = Field(default_factory=dict)  # as written; merged into each system
    systems: Annotated[ByName[SystemConfig], Field(min_length=1)]
    calendars: ByName[CalendarConfig] = Field(default_factory=dict)
    search: SearchConfig = Field(default_factory=SearchConfig)
    cluster: ClusterConfig | None = None

    # Not keys: the loader passes them as the validation's context.
    _path: Path = PrivateAttr(default=Path("sasoc.toml"))
    _text: str = PrivateAttr(default="")

    def model_post_init(self, context: Any) -> None:
        if context:
            self._path = context["path"]
            self._text = context["text"]

    @property
    def path(self) -> Path:
        return self._path

    @property
    def text(self) -> str:
        return self._text

    def with_output(self, folder: Path | None) -> Self:
        """The same, with its results in that folder if one is given."""
        return self.model_copy(update={"output": folder.absolute()}) if folder else self

    def pulled_path(self, source: str) -> Path:
        """The file that a source's last whole pull wrote."""
        return self.output / "sources" / source / "tickets.parquet"

    @model_validator(mode="before")
    @classmethod
    def _merge_defaults(cls, file: Any) -> Any:
        if not isinstance(file, dict):
            return file
        keys = {key_name(key): key for key in file}
        defaults = file.get(keys.get("defaults"))
        systems = file.get(keys.get("systems"))
        if not isinstance(defaults, dict) or not isinstance(systems, dict):
            return file

        def merged(own: dict[str, Any]) -> dict[str, Any]:
            taken = set(map(key_name, own))
            return {key: value for key, value in defaults.items() if key_name(key) not in taken} | own

        systems = {name: merged(own) if isinstance(own, dict) else own for name, own in systems.items()}
        return file | {keys["systems"]: systems}

    @model_validator(mode="after")
    def _check_inputs(self) -> Self:
        if not self.logs.paths and not self.sources:
            raise KeyFaultError("the key is missing; name the exports, or add a source", "logs", "paths")
        for name in self.sources:
            if not re.fullmatch(r"\w[\w -]{0,59}", name):
                message = "the name is a folder's too; use up to 60 letters, digits, spaces and dashes"
                raise KeyFaultError(message, "sources", name)
        return self

    @model_validator(mode="after")
    def _check_references(self) -> Self:
        for name, system in self.systems.items():
            for position, sla in enumerate(system.slas):
                if sla.clock and not self.calendars:
                    message = f"there is no calendar {quote(sla.clock)}; define it under [calendars]"
                    raise KeyFaultError(message, "systems", name, "slas", position, "clock")
                if sla.clock:
                    known(sla.clock, self.calendars, "calendar", "systems", name, "slas", position, "clock")
        if len(self.systems) > 1 and not self.logs.columns.system.any_of:
            raise KeyFaultError(
                "several systems need a column to tell them apart", "logs", "columns", "system"
            )
        priorities = [priority for system in self.systems.values() for priority in system.priorities]
        for label, priority in self.logs.values.priority.items():
            known(priority, priorities, "priority", "logs", "values", "priority", label)
        skills = [skill for system in self.systems.values() for skill in system.skills]
        for label, skill in self.logs.values.complexity.items():
            known(skill, skills, "skill", "logs", "values", "complexity", label)
        queues = [queue for system in self.systems.values() if system.takes for queue in system.queues]
        for label, queue in self.logs.values.queue.items():
            known(queue, queues, "queue in takes", "logs", "values", "queue", label)
        for name, system in self.systems.items():
            if system.takes and not self.logs.columns.queue.any_of:
                message = (
                    "the logs must tell each request's queue; name its column as queue under [logs.columns]"
                )
                raise KeyFaultError(message, "systems", name, "takes")
        return self
