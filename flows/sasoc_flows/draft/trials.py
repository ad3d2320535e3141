"""Chooses among the candidates by what each implies, and finds the rivals that the data cannot rule out."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property, reduce
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sasoc_engine.system import Bools, Floats
from sasoc_flows.draft import candidates
from sasoc_flows.draft.candidates import NAMELESS, SPAN, Candidate, Settings
from sasoc_flows.ingest.columns.contents import Headers, median
from sasoc_flows.ingest.columns.sample import Sample
from sasoc_flows.ingest.columns.words import SIGNS, says
from sasoc_flows.ingest.guards.contents import elapsed_sign
from sasoc_flows.ingest.guards.implied import Implied
from sasoc_flows.ingest.guards.plausible import MATERIAL, doubts_of
from sasoc_flows.ingest.values import computed
from sasoc_flows.ingest.values.efforts import unit_in
from sasoc_flows.ingest.values.outcome_cells import MOMENTS
from sasoc_schemas.config.logs import Columns

ANSWER_SECONDS = {"calls": 20, "chats": 60}
# Each range spans less than a factor of 60, so at most one unit puts a median inside it.
_USUAL_EFFORT_MINUTES = {"tickets": (5, 100), "calls": (0.5, 20), "chats": (1, 45)}
_USUAL_WAIT_MINUTES = (1 / 60, 10)  # of the mean
_BEYOND_CHANCE = 5
_MOST_AGENTS = 300
_CELL_KEYS = ("effort_clock", "hours_per_day", "decimal")


class Trial:
    """One reading of the sample: the settled fields, with candidates for the start, end and effort."""

    def __init__(self, sample: Sample, kept: Bools, settled: Settings, *parts: Candidate) -> None:
        self.sample, self._kept, self._parts = sample, kept, parts
        self.settings: dict[str, Any] = {
            key: value
            for each in (settled, *(part.settings for part in parts))
            for key, value in each.items()
        }
        self.effort_rank = parts[-1].rank

    @cached_property
    def implied(self) -> Implied:
        headers = {
            field: names for field, names in self.settings.items() if field in Columns.model_fields and names
        }
        return Implied.of(
            self.sample, headers, self.settings.get("effort_unit"), dict(self._values(headers)), self._kept
        )

    @cached_property
    def faults(self) -> int:
        efforts = self.implied.effort[self.implied.effort > 0]
        return len(doubts_of(self.implied)) + bool(len(efforts) and elapsed_sign("", efforts))

    @cached_property
    def unproven(self) -> set[str]:
        """The fields that no name proposes, and that the data do not show either."""
        nameless = (field for part in self._parts if part.rank == NAMELESS for field in part.settings)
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
        return _mean(implied.effort[implied.effort > 0]), _mean(
            took[took >= 0] <= (seconds or 86_400) / 60 + 1e-6
        )

    def shows(self, field: str) -> bool:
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
        by_chance = replace(
            real, **shuffled.get(field) or {"started": real.opened + (real.started - real.opened)[order]}
        )
        return by_chance.overlap > _BEYOND_CHANCE * max(real.overlap, median(real.effort)) > 0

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

    def _values(self, headers: dict[str, Headers]) -> Iterator[tuple[str, NDArray[Any]]]:
        for field, names in headers.items():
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
                counts = self.sample.lengths([*names[1:], *self.settings["count"]][0])
                return computed.mean_of(self._minutes(names[0], unit), self._known(counts))
        return computed.summed([self._minutes(name, unit_in(name) or unit) for name in names])

    def _minutes(self, name: str, unit: str | None) -> Floats:
        keys = {key: self.settings[key] for key in _CELL_KEYS if key in self.settings}
        return self.sample.readings(name, unit or "minutes", **keys)[0][1]

    def _known(self, values: Floats | None) -> Floats:
        return np.full(self.sample.rows, np.nan) if values is None else values


def choose(sample: Sample, kept: Bools, settled: Settings, answers: Settings) -> list[Trial]:
    """The best reading that fits the `answers`, and then its rivals. Only the `kept` rows are judged."""
    if "agent" not in settled and not settled.get("count"):
        settled = {**settled, "agent": _nameless_agent(sample, kept, settled)}
    trials = list(_trials(sample, kept, settled))
    trials = [
        each for each in trials if all(each.settings.get(key) == answers[key] for key in answers)
    ] or trials
    best = min(
        [each for each in trials if not each.unproven - set(answers)] or trials,
        key=lambda each: each.standing,
    )
    chosen = [best]
    for rival in sorted((each for each in trials if _contends(each, best)), key=lambda each: each.standing):
        if all(map(rival.differs_from, chosen)):
            chosen.append(rival)
    return chosen


def _trials(sample: Sample, kept: Bools, settled: Settings) -> Iterator[Trial]:
    for start, end in product(candidates.starts(sample, settled), candidates.ends(sample, settled)):
        if start.settings.get("started_at", ()) != end.settings.get("resolved_at"):
            for effort in candidates.efforts(sample, {**settled, **start.settings, **end.settings}):
                yield Trial(sample, kept, settled, start, end, effort)


def _nameless_agent(sample: Sample, kept: Bools, settled: Settings) -> Headers:
    """A trunk line carries one call at a time too, but it also has the calls that nobody took."""
    taken = {name for names in settled.values() if isinstance(names, tuple) for name in names}
    names = [
        name
        for name in sample.columns
        if name not in taken and sample.is_label(name, _MOST_AGENTS) and not says(SIGNS["agent"].never, name)
    ]
    for name in sorted(
        (name for name in names if len(sample.labels(name)) > 1), key=lambda name: len(sample.labels(name))
    )[:12]:
        for trial in _trials(sample, kept, {**settled, "agent": (name,)}):
            if trial.shows("agent") and trial.shows("effort"):
                untaken = np.setdiff1d(np.arange(trial.implied.rows[-1]), trial.implied.rows)
                if not _mean(sample.agents((name,))[untaken] != 0) > 0.9 or not sample.is_live:
                    return (name,)
    return ()


def _contends(rival: Trial, best: Trial) -> bool:
    """Whether a reading may be right though another stands better."""
    if rival.unproven - {"effort"} or rival.faults > best.faults:
        return False
    if rival.unproven:
        is_lacking = best.effort_rank > NAMELESS or np.isnan(best.figures[0])
        return rival.faults < best.faults or (is_lacking and not rival.faults)
    # Where no name says that a length is the work, one that fills people's time better may be.
    is_fuller = not best.shows("effort") or rival.figures[0] > best.figures[0]
    return rival.standing == best.standing or (
        best.effort_rank >= SPAN and is_fuller and rival.shows("effort")
    )


def _mean(values: Floats | Bools) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan
