"""Chooses among the candidates by what each implies, and finds the rivals that the data cannot rule out."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, reduce
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_engine.model.system import Bools, Floats
from sasoc_flows.inputs.draft import candidates
from sasoc_flows.inputs.draft.candidates import ELAPSED, NAMELESS, SPAN, WHOLE_CALL, Candidate, Settings
from sasoc_flows.inputs.ingest.columns.contents import Headers, median
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import SIGNS, says
from sasoc_flows.inputs.ingest.guards.contents import elapsed_sign
from sasoc_flows.inputs.ingest.guards.implied import Implied
from sasoc_flows.inputs.ingest.guards.plausible import MATERIAL, doubts_of, names_several
from sasoc_flows.inputs.ingest.values import computed
from sasoc_flows.inputs.ingest.values.efforts import unit_in
from sasoc_flows.inputs.ingest.values.outcome_cells import MOMENTS
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_schemas.config.logs import Columns

ANSWER_SECONDS = {"calls": 20, "chats": 60}
# Each range spans less than a factor of 60, so at most one unit puts a median inside it.
_USUAL_EFFORT_MINUTES = {"tickets": (5, 100), "calls": (0.5, 20), "chats": (1, 45)}
_USUAL_WAIT_MINUTES = (1 / 60, 10)  # of the mean
_BRIEF_MINUTES = 10
_MOST_AGENTS = 300
_CELL_KEYS = ("effort_clock", "hours_per_day", "decimal")


class Trial:
    """One reading of the sample: the settled fields, with candidates for the start, end and effort."""

    def __init__(self, sample: Sample, kept: Bools, settled: Settings, *parts: Candidate) -> None:
        self.sample, self._kept, self._parts = sample, kept, parts
        self.settings = dict(settled)
        for part in parts:
            self.settings.update(part.settings)
        self._headers = {
            field: names for field in Columns.model_fields if (names := self.settings.get(field))
        }
        self.values = dict(self._values())
        self.effort_rank = parts[-1].rank
        self.shows = cache(self._shows)

    @cached_property
    def implied(self) -> Implied:
        return Implied.of(
            self.sample, self._headers, self.settings.get("effort_unit"), self.values, self._kept
        )

    @cached_property
    def faults(self) -> int:
        efforts = self.implied.effort[self.implied.effort > 0]
        return len(doubts_of(self.implied)) + bool(len(efforts) and elapsed_sign("", efforts))

    @cached_property
    def unproven(self) -> set[str]:
        """The fields that no name proposes, and that the data do not show either."""
        nameless = (
            field for part in self._parts if part.rank in (NAMELESS, ELAPSED) for field in part.settings
        )
        return {field for field in nameless if field in Columns.model_fields and not self.shows(field)}

    @cached_property
    def standing(self) -> tuple[float, ...]:
        """The lower the better. Tests come first, then names, then evidence, and last what is usual."""
        ranks = sum(part.rank for part in self._parts)
        return self.faults, ranks, not self.shows("effort"), *self._oddities()

    @cached_property
    def figures(self) -> tuple[float, float]:
        """The mean effort, and the share of calls answered in time or of tickets resolved in a day."""
        implied, seconds = self.implied, ANSWER_SECONDS.get(self.sample.work)
        took = (implied.started if seconds else implied.ended) - implied.opened
        is_quick = took[took >= 0] * 60 <= (seconds or 86_400) + 1e-3
        return _mean(implied.effort[implied.effort > 0]), _mean(is_quick)

    def _shows(self, field: str) -> bool:
        """Whether each person does one thing at a time, and would not if this field's cells were shuffled.

        Only the right agent, effort and start or end fit together so.
        """
        real = self.implied
        order = np.random.default_rng(0).permutation(len(real.rows))
        shuffled: dict[str, dict[str, Any]] = {
            "agent": {"agent": real.agent[order]},
            "effort": {"effort": real.effort[order]},
            "resolved_at": {"ended": real.opened + (real.ended - real.opened)[order]},
        }
        waits = {"started": real.opened + (real.started - real.opened)[order]}
        return real.is_tighter_than(replace(real, **shuffled.get(field, waits)))

    def differs_from(self, other: "Trial") -> bool:
        return not np.allclose(self.figures, other.figures, rtol=MATERIAL, equal_nan=True)

    def _oddities(self) -> tuple[bool, bool, bool]:
        least, most = _USUAL_EFFORT_MINUTES[self.sample.work]
        typical, wait = median(self.implied.effort), _mean(self.implied.started - self.implied.opened)
        unit = self.settings.get("wait_unit")
        return (
            typical < least or typical > most,
            bool(unit) and not _USUAL_WAIT_MINUTES[0] <= wait <= _USUAL_WAIT_MINUTES[1],
            unit not in (None, self.settings.get("effort_unit") or "seconds"),
        )

    def _values(self) -> Iterator[tuple[str, NDArray[Any]]]:
        for field, names in self._headers.items():
            if field in ("opened_at", *MOMENTS):
                yield field, self._known(self.sample.times(names))
            elif field in ("agent", "id"):
                yield field, self.sample.agents(names)
            elif field == "count":
                yield field, self._known(self.sample.lengths(names[0]))
            elif field == "wait":
                yield field, self._minutes(names[0], self.settings["wait_unit"])
            elif field == "effort":
                yield field, self._efforts(names)

    def _efforts(self, names: Headers) -> Floats:
        unit = self.settings.get("effort_unit")
        match self.settings["combine"]:
            case "span":
                moments = {each[-1]: each for each in self.sample.moments}
                start, *ends = (self._known(self.sample.times(moments.get(name, (name,)))) for name in names)
                return reduce(lambda first, other: np.where(np.isnan(first), other, first), ends) - start
            case "total":
                counts = self.sample.lengths([*names[1:], *self.settings.get("count", names)][0])
                return computed.mean_of(self._minutes(names[0], unit), self._known(counts))
        return computed.summed([self._minutes(name, unit_in(name) or unit) for name in names])

    def _minutes(self, name: str, unit: str | None) -> Floats:
        keys = {key: self.settings[key] for key in _CELL_KEYS if key in self.settings}
        return self.sample.readings(name, unit or "minutes", **keys)[0][1]

    def _known(self, values: Floats | None) -> Floats:
        return np.full(self.sample.rows, np.nan) if values is None else values


def choose(sample: Sample, kept: Bools, settled: Settings, answers: Settings) -> list[Trial]:
    """The best reading that fits the `answers`, and then its rivals. Only the `kept` rows are judged."""
    chosen = _best_and_rivals(sample, kept, settled, answers)
    if (
        sample.known
        or sample.is_live
        or chosen[0].settings.get("resolved_at")
        or not chosen[0].shows("effort")
    ):
        return chosen
    # Where no header and no end tells the kind of work, brief work that people take up at once is calls.
    calls = copy(sample)
    calls.work = "calls"
    return (
        _best_and_rivals(calls, kept, settled, answers) if chosen[0].figures[0] < _BRIEF_MINUTES else chosen
    )


def _best_and_rivals(sample: Sample, kept: Bools, settled: Settings, answers: Settings) -> list[Trial]:
    if not settled.get("count") and (agent := _nameless_agent(sample, kept, settled)):
        settled = {**settled, "agent": agent}
    trials = sorted(_trials(sample, kept, settled), key=lambda trial: trial.standing)
    trials = [
        each for each in trials if all(each.settings.get(key) == answers[key] for key in answers)
    ] or trials
    chosen = [next((each for each in trials if each.unproven <= set(answers)), trials[0])]
    for rival in trials:
        if _contends(rival, chosen[0]) and all(map(rival.differs_from, chosen)):
            chosen.append(rival)
    return chosen


def _trials(sample: Sample, kept: Bools, settled: Settings) -> Iterator[Trial]:
    for start, end in product(candidates.starts(sample, settled), candidates.ends(sample, settled)):
        if start.settings.get("started_at", ()) != end.settings.get("resolved_at"):
            for effort in candidates.efforts(sample, {**settled, **start.settings, **end.settings}):
                yield Trial(sample, kept, settled, start, end, effort)


def _nameless_agent(sample: Sample, kept: Bools, settled: Settings) -> Headers | None:
    """The column of people who do one thing at a time, if no header names one with several people."""
    named = settled.get("agent")
    if named is not None and (not named or names_several(sample, named[0])):
        return None
    taken = {name for names in settled.values() if isinstance(names, tuple) for name in names}
    labels = [name for name in sample.columns if name not in taken and sample.is_label(name, _MOST_AGENTS)]
    labels = [name for name in labels if names_several(sample, name) and not says(SIGNS["agent"].never, name)]
    for name in sorted(labels, key=lambda name: len(sample.labels(name))):
        for trial in _trials(sample, kept, {**settled, "agent": (name,)}):
            if trial.shows("agent") and trial.shows("effort") and _mean(trial.implied.agent >= 0) > 0.9:
                # A trunk line carries one call at a time too, but it also has the calls that nobody took.
                untaken = np.setdiff1d(np.arange(trial.implied.rows[-1]), trial.implied.rows)
                if not (sample.is_live and _mean(sample.agents((name,))[untaken] != NOBODY) > 0.9):
                    return (name,)
    return None


def _contends(rival: Trial, best: Trial) -> bool:
    """Whether a reading may be right though another stands better."""
    if rival.faults > best.faults or rival.unproven - {"effort"}:
        return False
    is_vague = best.effort_rank >= SPAN  # no name says that this length is the work
    if not rival.unproven:
        is_fuller = rival.shows("effort") and (rival.figures[0] > best.figures[0] or not best.shows("effort"))
        return rival.standing == best.standing or (is_vague and is_fuller)
    if rival.effort_rank == ELAPSED or rival.faults:
        return False
    if best.faults or best.effort_rank >= WHOLE_CALL or np.isnan(best.figures[0]):
        return True
    # Lengths that rise and fall together are a part and its whole, and either may be the work.
    together = pd.Series(rival.values["effort"]).corr(pd.Series(best.values["effort"]), method="spearman")
    return is_vague and not best.shows("effort") and together > 0.5


def _mean(values: Floats | Bools) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
