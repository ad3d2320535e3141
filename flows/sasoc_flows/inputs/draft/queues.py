"""Drafts a system's queues, and a few skills from who answered what. No person is named or kept."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sasoc_engine.calibration.skill_sets import find_sets
from sasoc_flows.inputs.draft.toml import Document
from sasoc_flows.inputs.ingest.rows.requests import Requests
from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.people import NOBODY
from sasoc_schemas.spelling import quote

_MOST_QUEUES = 20
_LEAST_SHARE = 0.01  # of the requests; a smaller queue joins another
_LEAST_HANDLED = 30
_LONGEST_NAME = 40


@dataclass(frozen=True)
class SkillSets:
    takes: dict[str, list[str]]  # by skill
    joined: dict[str, str]  # each small queue, and the one whose people answer most of it

    @property
    def queues(self) -> list[str]:
        return list(dict.fromkeys(queue for queues in self.takes.values() for queue in queues))


def skill_sets(requests: Requests, queues: Column) -> SkillSets | None:
    """None where everybody takes every queue, or the log does not say who answered."""
    if "agent" not in requests.values:
        return None
    labels = np.array(queues.texts)[queues.codes]
    served = requests.values["agent"] != NOBODY
    volumes = pd.Series(labels).value_counts()
    table = (
        pd.crosstab(requests.values["agent"][served], labels[served]).reindex(columns=volumes.index).fillna(0)
    )
    is_large = (
        (volumes >= _LEAST_SHARE * len(labels)) & (table.sum() >= _LEAST_HANDLED) & (volumes.index != "")
    )
    large = list(volumes.index[is_large][:_MOST_QUEUES])
    if len(large) < 2 or (sets := find_sets(table[large].to_numpy(np.float64))).shape[1] < 2:
        return None
    hosts = table.T @ table[large].div(table.sum(axis=1), axis=0)
    takes = [[queue for queue, is_taken in zip(large, one, strict=True) if is_taken] for one in sets.T]
    return SkillSets(
        {_name(queues, len(large), number): queues for number, queues in enumerate(takes, start=1)},
        {str(queue): str(host) for queue, host in hosts.drop(large).idxmax(axis=1).items()},
    )


def _name(queues: list[str], of: int, number: int) -> str:
    name = "all queues" if len(queues) == of else "+".join(queues)
    return name if len(name) <= _LONGEST_NAME else f"set {number}"


def write_skill_sets(file: Document, sets: SkillSets, who: str) -> None:
    file.guess(
        "takes",
        f"From who answered what, {who} fall into {len(sets.takes)} skills. A request tries them in this "
        "order. Move a queue to helps where a skill takes it only while its own are empty.",
    )
    file.set("skills", list(sets.takes))
    for skill, queues in sets.takes.items():
        file.set(skill, queues, within="takes")


def write_small_queues(file: Document, sets: Mapping[str, SkillSets]) -> None:
    if joined := {queue: host for one in sets.values() for queue, host in one.joined.items()}:
        file.table("logs", "values", "queue")
        example = quote(next(iter(joined)))
        file.guess(
            "logs.values.queue", f"A small queue, such as {example}, counts with one that has its people."
        )
        for queue, host in joined.items():
            file.set(queue, host)
