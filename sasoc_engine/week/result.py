"""One system's week: its plan, the evidence for it, and all that was found on the way."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from sasoc_engine.calibration.results import Check, Trust
from sasoc_engine.decisions.allocation.weekly import Monday
from sasoc_engine.decisions.outlook.results import Outlook
from sasoc_engine.demand.model import Fit
from sasoc_engine.model.findings import Finding, found, gravest_first
from sasoc_engine.model.promise import Promise
from sasoc_engine.model.results import Evidence, Recommendation, Replay, Score
from sasoc_engine.model.system import ServiceSystem
from sasoc_engine.simulation.intervals.week import Intervals
from sasoc_engine.week.promise.results import Scorecard
from sasoc_engine.week.promise.scorecard import verdict
from sasoc_engine.week.prospects import advice, risks
from sasoc_engine.week.prospects.backlog import falls_short, short_week
from sasoc_engine.week.prospects.results import Prospects
from sasoc_engine.week.steps.step import Step


@dataclass(frozen=True, eq=False)
class SystemResult:
    system: ServiceSystem
    status: Literal["ok", "unmet", "skipped", "failed"]
    error: str | None = None  # why it is skipped or failed
    fit: Fit | None = None
    recommendation: Recommendation | None = None
    evidence: Evidence | None = None
    last_week: Replay | None = None  # how an earlier run's recommendation did
    check: Check | None = None  # None without a fit
    prospects: Prospects = field(default_factory=Prospects)
    log_findings: tuple[Finding, ...] = ()  # its log is stale, or seems to be partial
    step: Step | None = None  # how the recommendation stands to the model's own plan
    move: Finding | None = None  # why it is far from the last plan
    promise: Promise | None = None
    safer: Finding | None = None  # what nine weeks of ten on target would take
    scorecard: Scorecard | None = None  # of the last plan
    outlook: Outlook | None = None  # of a system with `hiring`
    outlook_error: str | None = None  # why such a system has none
    seconds: float = 0.0
    intervals: Intervals | None = None
    monday: Monday | None = None  # where the plan needs other people than today's
    closing: Finding | None = None  # the hours that the targets could do without

    @property
    def trust(self) -> Trust:
        return self.check.trust if self.check else "unchecked"

    @property
    def may_be_short(self) -> bool:
        """Whether what the model takes for waiting on others could be a lack of people."""
        checked = self.check.validation.findings if self.check else ()
        is_doubted = any(finding.severity == "attention" for finding in checked)
        return is_doubted or self.system.behaviour.owned or bool(self.step and self.step.is_busy)

    @property
    def attention(self) -> tuple[Finding, ...]:
        """Why somebody should look before the plan is used. It is empty when nobody need."""
        return tuple(finding for finding in self.findings if finding.severity == "attention")

    @property
    def findings(self) -> tuple[Finding, ...]:
        return gravest_first(self._findings())

    def advice(self) -> Iterator[Finding]:
        """What the plan changes, and what would help."""
        if not (self.fit and self.check and self.recommendation):
            return
        plan = self.recommendation.score
        current = self.evidence.current if self.evidence else None
        yield from advice.on_hours(self.system, self.fit.demand, plan, current)
        yield from self.step.findings if self.step and self.step.need is None else ()
        if self.monday:
            # A model that misses the past cannot say who should move.
            finding = self.monday.finding
            yield replace(finding, severity="note") if self.trust == "differs" else finding
        yield from advice.on_remedies(self.system, self.check, plan, self.prospects, self.may_be_short)
        yield from advice.on_floors(self.evidence) if self.evidence and self.status == "ok" else ()
        yield from advice.on_queues(self.system, plan, self.intervals) if self.trust != "differs" else ()
        yield from advice.on_gain(self.check, plan, current, self.promise)
        if self.closing and self.trust != "differs":
            yield self.closing
        yield from filter(None, (self.prospects.by_day, self.prospects.training, self.safer))

    def _findings(self) -> Iterator[Finding]:
        """Within a severity, what comes first here is shown first."""
        if self.status == "failed":
            yield found("failed", "attention", error=self.error)
        if self.status == "skipped":
            yield found("skipped", "attention", error=self.error)
        if self.scorecard:
            yield verdict(self.scorecard)
        yield from self.log_findings
        if not (self.fit and self.recommendation):
            return

        checked = self.check.validation.findings if self.check else ()
        yield from (finding for finding in checked if self.trust == "differs")
        if self.step and self.step.need is not None:
            yield from self.step.findings
        if self.status == "unmet" and not (self.step and self.step.overrules_the_model):
            yield found("unmet", "attention", score=self.recommendation.score)
        dated = self._of_the_dates(self.fit, self.recommendation.score)
        if dated:
            yield dated
        yield from self.advice()
        # A step gives its own reason.
        if self.move and not (
            self.step and self.step.findings and list(self.move.facts["parts"]) == ["method"]
        ):
            yield self.move
        staffing = self.recommendation.score.staffing
        if (people := sum(self.system.people_to_employ(staffing))) > self.system.places(staffing):
            full_time = self.system.full_time_equivalents(staffing)
            yield found("people_to_employ", value=people, bound=full_time, system=self.system)
        if self.outlook_error:
            yield found("outlook_not_refreshed", "warning", error=self.outlook_error)
        if pooling := self.prospects.pooling:
            yield found("pooling_would_free", "advice", value=pooling.owned - pooling.pooled, pooling=pooling)
        if ends := self.prospects.effort_ends:
            yield found("effort_range", "warning", ends=ends)
        yield from (finding for finding in checked if self.trust != "differs")
        # Every figure rests on the effort.
        yield from sorted(self.fit.diagnostics, key=lambda finding: "effort" not in finding.kind)
        if storm := self.prospects.storm:
            yield found("storm_repeat", "warning", value=storm.attainment, storm=storm)
        if (backlog := self.prospects.backlog) and not (dated and backlog.breaks_targets):
            yield found("backlog", value=backlog.requests, backlog=backlog)
        # A model that misses the past cannot weigh the risks.
        if self.evidence and self.trust != "differs":
            yield from risks.of_plan(self.recommendation, self.evidence)
        yield from self.recommendation.notes
        if self.last_week:
            yield found("last_plan", replay=self.last_week)

    def _of_the_dates(self, fit: Fit, plan: Score) -> Finding | None:
        """What an ordinary week's people cannot do in this one takes extra hours, and no hires."""
        # A model that misses the past cannot size those hours.
        if self.trust == "differs" or not falls_short(plan):
            return None
        if (backlog := self.prospects.backlog) and backlog.breaks_targets:
            monday = fit.demand.week_start
            return found(
                "backlog_breaks_targets", "attention", value=plan.expected, backlog=backlog, monday=monday
            )
        return short_week(plan, fit.dates)
