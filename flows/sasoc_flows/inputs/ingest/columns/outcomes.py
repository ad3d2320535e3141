"""Finds the columns that say what became of each request, and what their labels mean."""

from collections.abc import Iterable, Mapping

import numpy as np

from sasoc_engine.model.system import Bools
from sasoc_flows.inputs.ingest.columns import words
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import SIGNS, says
from sasoc_flows.inputs.ingest.values.outcome_cells import shows_answer
from sasoc_schemas.config.logs import REST
from sasoc_schemas.spelling import tidy

_OUTCOME_FIELDS = ("started_at", "resolved_at", "wait", "agent")
_MOST_OUTCOMES = 30
_FEW = 0.03  # of the calls


def outcome_candidates(sample: Sample, mapped: Mapping[str, Headers]) -> dict[str, tuple[str, ...]]:
    """For each field of an outcome that is not mapped, the unused headers that look like it."""
    used = {name for names in mapped.values() for name in names}
    found = {
        field: tuple(name for name in sample.named(field) if name not in used and _fits(field, sample, name))
        for field in _OUTCOME_FIELDS
        if field not in mapped
    }
    return {field: names for field, names in found.items() if names}


def _fits(field: str, sample: Sample, name: str) -> bool:
    if field.endswith("_at"):
        return sample.is_date(name)
    if field == "wait":
        return sample.lengths(name) is not None
    return not sample.is_date(name) and len(sample.labels(name)) > 1


def outcome_columns(sample: Sample) -> list[str]:
    """Those that tell callers who gave up from the rest."""
    labels = [name for name in sample.columns if sample.is_label(name, _MOST_OUTCOMES)]
    named = [name for name in sample.named("outcome") if name in labels]
    # A ticket's status may be "Abandoned" too, without anyone having left a queue.
    if not sample.is_live and not any(says(r"\bcall\b", name) for name in sample.columns):
        labels = named = [name for name in named if SIGNS["outcome"].rank(name) == 0]
    others = [
        name for name in labels if not says(f"{words.WORKER}|{words.CALLER}|reason|topic|subject", name)
    ]
    return [name for name in dict.fromkeys([*named, *others]) if outcome_meanings(name, sample.labels(name))]


def answer_column(sample: Sample, columns: Mapping[str, Headers], is_worked: Bools) -> str | None:
    """The column that is blank for the calls that nobody took, if some of those count as worked."""
    names = [
        *columns.get("started_at", ())[-1:],
        *columns.get("effort", ())[:1],
        *columns.get("agent", ())[-1:],
    ]
    blanks = {name: ~sample.columns[name].map(shows_answer, np.bool_)[is_worked] for name in names}
    if columns.get("outcome"):  # to overrule its labels, a call must lack more than one thing
        is_untaken = np.all(list(blanks.values()), axis=0) & (len(blanks) > 1)
        return names[0] if np.sum(is_untaken) > _FEW * is_worked.sum() else None
    # A column may have gaps of its own too, so the fullest tells best.
    shares = {name: rows.mean() for name, rows in blanks.items() if 0 < rows.sum() < 0.7 * len(rows)}
    return min(shares, key=lambda name: (shares[name] < _FEW / 3, shares[name]), default=None)


def outcome_meanings(header: str, labels: Mapping[str, int]) -> dict[str, str]:
    """Empty where no label means that the caller gave up."""
    sign = words.ABANDONED
    if all(says(f"{words.YES}|{words.NO}", label) for label in labels) and SIGNS["outcome"].rank(header) == 0:
        if says(words.ABANDONED, header):
            sign = words.YES
        elif says("answered|atendid|angenommen", header):
            sign = words.NO
    meanings = {tidy(label): "abandoned" for label in labels if says(sign, label)}
    return meanings | {REST: "handled"} if meanings else {}


def state_meanings(labels: Mapping[str, int], final: Iterable[str]) -> dict[str, str]:
    """`final` holds the labels with which requests end, for a log whose words are not known."""
    meanings = {}
    for label in labels:
        if says(words.DONE, label):
            meanings[tidy(label)] = "resolved"
        elif says(words.ON_HOLD, label) and not says(words.NOT_ON_HOLD, label):
            meanings[tidy(label)] = "on_hold"
    if "resolved" not in meanings.values():
        meanings |= {tidy(label): "resolved" for label in final}
    return meanings | {REST: "open"}


def final_labels(sample: Sample, columns: Mapping[str, Headers]) -> list[str]:
    """The states that seldom have a later row."""
    times = sample.times(columns["updated_at"]) if columns.get("updated_at") else None
    if times is None or not columns.get("id"):
        return []
    order = np.argsort(-times, kind="stable")
    _, latest = np.unique(sample.joined(columns["id"]).codes[order], return_index=True)
    name = columns["state"][0]
    ends = sample.columns[name].take(order[latest]).counts()
    return [label for label, rows in sample.labels(name).items() if ends.get(label, 0) > max(0.8 * rows, 10)]
