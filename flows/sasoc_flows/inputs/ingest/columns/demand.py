"""Finds the rows that are no demand: outbound calls, spam, merged tickets, and chats that a machine had."""

from collections.abc import Iterator, Mapping

import numpy as np

from sasoc_flows.inputs.ingest.columns import words
from sasoc_flows.inputs.ingest.columns.contents import Headers
from sasoc_flows.inputs.ingest.columns.sample import Sample
from sasoc_flows.inputs.ingest.columns.words import says

_MOST_LABELS = 30
_DIRECTION = r"direc|richtung|sentido|\bsens\b|direzione|richting"
_ENDING = r"\bstat[eou]|estado|etat|zustand|resolution|clos\w* (code|reason)|outcome|disposition"
_ENOUGH_ROWS = 20


def no_demand(sample: Sample, agent: Headers) -> dict[str, list[str]]:
    """By column, the labels whose words say that a row asked nothing of the desk."""
    found = {name: _labels_of_no_demand(sample, name) for name in sample.columns if name not in agent}
    if sample.is_live and len(agent) == 1:  # a ticket that a system closed was still worked on
        found[agent[0]] = [label for label in sample.labels(agent[0]) if says(words.MACHINE, label)]
    return {name: labels for name, labels in found.items() if labels}


def _labels_of_no_demand(sample: Sample, name: str) -> list[str]:
    labels = sample.labels(name)
    if len(labels) > _MOST_LABELS:
        return []
    if says(words.VOID, name):
        return [label for label in labels if says(words.YES, label)]
    is_of_calls = sample.is_live or says(r"\bcall", name)
    if says(_DIRECTION, name) or (is_of_calls and any(says(words.INBOUND, label) for label in labels)):
        return [
            label
            for label in labels
            if says(f"{words.OUTBOUND}|{words.INTERNAL}", label) and not says(words.INBOUND, label)
        ]
    return [label for label in labels if says(words.VOID, label)] if says(_ENDING, name) else []


def without_work(sample: Sample, mapped: Mapping[str, Headers]) -> Iterator[tuple[str, str]]:
    """Each column and label of an ending whose rows have no effort, where the other rows have one."""
    idle = sample.without_length(mapped["effort"][0])
    for name in sample.columns:
        if says(_ENDING, name) and sample.is_label(name, _MOST_LABELS):
            for label in sample.labels(name):
                rows = sample.columns[name].map(label.__eq__, np.bool_)
                is_apart = (
                    _ENOUGH_ROWS <= rows.sum() < sample.rows
                    and idle[rows].mean() > 0.95
                    and idle[~rows].mean() < 0.5
                )
                if is_apart and not says(f"{words.OPEN}|{words.ON_HOLD}|{words.ABANDONED}", label):
                    yield name, label


def only_open(sample: Sample) -> str | None:
    """The column that shows every ticket as still open, if one does."""
    states = [name for name in sample.named("state") if sample.is_label(name, _MOST_LABELS)]
    ends = [name for name in sample.named("resolved_at") if sample.is_date(name) or not sample.labels(name)]
    labels = [label for name in states[:1] for label in sample.labels(name)]
    is_any_over = any(map(sample.labels, ends)) or any(says(words.DONE, label) for label in labels)
    if sample.is_live or is_any_over:
        return None
    if labels:
        # A label that is not known may mean "closed", but would then be the commonest.
        rows = sample.labels(states[0])
        is_open = [says(f"{words.OPEN}|{words.ON_HOLD}", label) for label in labels]
        return states[0] if np.average(is_open, weights=list(rows.values())) > 0.6 else None
    return next(iter(ends), None)
