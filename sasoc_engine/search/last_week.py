"""Keeps a plan steady: last week's staffing stays, mended if need be, unless another saves enough."""

import copy
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.limits import StaffingLimits
from sasoc_engine.model.system import Staffing
from sasoc_engine.search.problem import Problem
from sasoc_engine.search.race import Trial
from sasoc_engine.search.refine import Refinement, full_budget
from sasoc_engine.search.verify import Verdict, Verifier
from sasoc_engine.search.warm_start import nearest

_LEFT_BY_A_QUICK_SEARCH = 0.03  # the share that a full search may go on to save


@dataclass(frozen=True, eq=False)
class Choice:
    verdict: Verdict
    kept: bool = False
    old: Verdict | None = None  # on last week's staffing, where it is feasible or was mended
    saving: float = 0  # of the best other staffing over that


def verify(verifier: Verifier, problem: Problem, previous: Staffing) -> Verdict:
    """The verdict on last week's staffing, or on the fewest changes that mend it."""
    # The search stops at the most workers that could be of use, but a staffing with more may be feasible.
    limits = copy.copy(problem.limits)
    allowed = StaffingLimits(problem.simulator.system).most
    limits.most = np.maximum(limits.most, np.minimum(previous, allowed))
    mending = replace(problem, limits=limits, keep=previous)
    return verifier.verify(mending, nearest(mending, previous))


def challenge(refinement: Refinement, old: Verdict) -> Trial:
    """The best other staffing. Only a large saving would count, so a quick search mostly settles it."""
    problem = refinement.problem
    margin = problem.settings.keep_margin
    best = refinement.scout()
    most_saving = min(
        _saving(problem, old, best.bar) + _LEFT_BY_A_QUICK_SEARCH,
        _saving(problem, old, problem.least_objective),
    )
    return refinement.run(full_budget(problem)) if most_saving > margin else best


def choose(verifier: Verifier, refinement: Refinement, best: Trial, old: Verdict | None) -> Choice:
    """What was found is verified only if it might be used."""
    problem = refinement.problem
    if old is None or not old.is_feasible:
        return Choice(verifier.verify(problem, best.staffing, refinement))

    margin = problem.settings.keep_margin
    saving = 0 if np.array_equal(best.staffing, old.staffing) else _saving(problem, old, best.bar)
    if saving > margin:
        new = verifier.verify(problem, best.staffing, refinement)
        saving = _saving(problem, old, problem.objective(new.stats)) if new.is_feasible else 0
        if saving > margin:
            return Choice(new, kept=False, old=old, saving=saving)
    return Choice(old, kept=True, old=old, saving=saving)


def note(problem: Problem, previous: Staffing, choice: Choice) -> Finding:
    """What became of last week's staffing, and why."""
    if choice.old is None:
        return found("previous_fails")
    old = choice.verdict if choice.kept else choice.old
    fault = None if np.array_equal(previous, old.staffing) else _fault(problem, previous, old)
    margin = problem.settings.keep_margin
    return found("previous_staffing", value=choice.saving, bound=margin, kept=choice.kept, fault=fault)


def _fault(problem: Problem, previous: Staffing, mended: Verdict) -> Literal["limits", "close", "fails"]:
    if not StaffingLimits(problem.simulator.system).admits(previous):
        return "limits"
    if mended.problem.limits.admits(previous) and not problem.constraints.refuted(mended.failures[0]).any():
        return "close"
    return "fails"


def _saving(problem: Problem, old: Verdict, objective: float) -> float:
    was = problem.objective(old.stats)
    return max(0, 1 - objective / was) if was else 0
