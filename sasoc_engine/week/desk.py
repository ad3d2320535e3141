"""All that the engine knows of one system before it plans the week."""

from dataclasses import dataclass

from sasoc_engine.calibration.results import Check
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding
from sasoc_engine.model.results import Replay
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.week.move import LastPlan
from sasoc_engine.week.promise.results import Scorecard
from sasoc_engine.week.result import SystemResult
from sasoc_engine.week.steps.allowance import Experience


@dataclass(frozen=True, eq=False)
class Desk:
    """It names no file and holds no request, so it can be sent to a cluster."""

    system: ServiceSystem
    fit: Fit
    check: Check
    settings: SearchSettings
    today: Staffing | None = None  # who works there now
    experience: Experience | None = None  # what those people have shown that they can carry
    previous: Staffing | None = None  # the last plan's staffing, from which the search starts
    last_plan: LastPlan | None = None
    last_week: Replay | None = None  # how an earlier plan did on the requests that came
    scorecard: Scorecard | None = None
    log_findings: tuple[Finding, ...] = ()

    def without_a_plan(self, error: str | None = None) -> SystemResult:
        """What can be told of it even if planning fails."""
        return SystemResult(
            self.system,
            "failed",
            error,
            fit=self.fit,
            check=self.check,
            last_week=self.last_week,
            scorecard=self.scorecard,
            log_findings=self.log_findings,
        )
