"""What a user may choose for one run. It is light to import, so that `sasoc --help` stays quick."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sasoc_engine.model.system import Policy
    from sasoc_engine.search.settings import Algorithm


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The weekly flow's parameters, under the same names. None leaves a choice to the configuration."""

    as_of: date | None = None
    systems: Sequence[str] = ()
    algorithm: "Algorithm | None" = None
    seed: int | None = None
    volume_factor: float = 1.0
    effort_factor: float = 1.0
    policy: "Policy | None" = None
    publish: bool = True
    output: str | None = None
    accept_history: bool = False

    def as_parameters(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}
