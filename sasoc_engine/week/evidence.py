"""What a planner needs to defend a recommendation: why each number, what binds, and what if."""

import numpy as np

from sasoc_engine.demand.model import DemandModel
from sasoc_engine.model.results import Evidence, Progress, Recommendation
from sasoc_engine.model.system import ServiceSystem, Staffing
from sasoc_engine.search.settings import SearchSettings
from sasoc_engine.search.surroundings import Surroundings
from sasoc_engine.simulation.replications import Simulator

_VOLUMES = (0.8, 0.9, 1.0, 1.1, 1.2, 1.3)


def explain(
    system: ServiceSystem,
    demand: DemandModel,
    recommendation: Recommendation,
    settings: SearchSettings,
    *,
    current: Staffing | None = None,
    progress: Progress | None = None,
) -> Evidence:
    score = recommendation.score
    done = 0.0

    def tick() -> None:
        if progress:
            progress("explaining", done)

    around = Surroundings(Simulator(system, demand, settings.threads, tick), settings, score)
    # Today's comes first, as a staffing keeps its first score.
    current_score = None if current is None else around.evaluated(current)
    done = 0.1
    alternatives = around.curve(current)
    done = 0.5
    reasons = tuple(around.reason(*cell) for cell in np.argwhere(score.staffing > 0).tolist())
    done = 0.7
    return Evidence(
        reasons=reasons,
        binding=tuple(around.binding()),
        volumes=tuple((volume, around.at_volume(volume)) for volume in _VOLUMES),
        alternatives=alternatives,
        current=current_score,
    )
