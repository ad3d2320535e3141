"""What a little cross-training would add to the plan."""

import math

from sasoc_engine.decisions.allocation.training import people_saved, train
from sasoc_engine.model.findings import Finding, found
from sasoc_engine.model.results import Score
from sasoc_engine.simulation.replications import Replications, Simulator, Stream
from sasoc_engine.simulation.scoring import describe
from sasoc_engine.week.prospects.params import PROSPECTS


def gain_by_training(simulator: Simulator, plan: Score, seed: int) -> Finding | None:
    """None on a ladder, and where it would neither save anybody nor add a point."""
    routing = simulator.system.routing
    if routing.is_ladder or routing.can_take.all() or plan.attainment is None:
        return None
    most = math.ceil(PROSPECTS.trained_share * plan.workers)
    training = train(simulator, plan.staffing, most, seed, PROSPECTS.training_rounds)
    if not training.lessons:
        return None
    # These traces had no part in the choice.
    before, after = (
        describe(one, Replications(one, seed, Stream.EVIDENCE).stats(staffing, PROSPECTS.training_blocks))
        for one, staffing in ((simulator, plan.staffing), (training.simulator, training.staffing))
    )
    gain, saved = (after.attainment or 0) - (before.attainment or 0), people_saved(training, seed)
    if gain < PROSPECTS.notable_gain and not saved:
        return None
    return found("training_would_help", "advice", value=gain, saved=saved, lessons=training.lessons)
