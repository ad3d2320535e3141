"""What `init` asks where the data leave several readings open."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sasoc_flows.errors import InputError
from sasoc_flows.inputs.configuration.open_choices import OPEN
from sasoc_flows.inputs.draft.candidates import Settings
from sasoc_flows.inputs.draft.mappings import described, mapping_of
from sasoc_flows.inputs.draft.trials import ANSWER_SECONDS, Trial
from sasoc_flows.text.formatting import rough_duration
from sasoc_schemas.config.logs import Columns
from sasoc_schemas.spelling import listing

_MOST_OPTIONS = 6
_WORDS = {
    "started_at": "work begins at {}",
    "wait": "the wait is {}",
    "resolved_at": "a request ends at {}",
    "effort": "the effort is {}",
}


@dataclass(frozen=True)
class Option:
    answer: Settings  # as `draft_config` takes it back
    keys: dict[str, Any]  # the same, as [logs] and [logs.columns] spell it
    meaning: str


@dataclass(frozen=True)
class Question:
    text: str
    options: tuple[Option, ...]  # the likeliest first

    def open_keys(self) -> dict[str, Any]:
        """Each key that the options set, with the values that they give it."""
        values: dict[str, list[Any]] = {}
        for option in self.options:
            for key, value in option.keys.items():
                if value not in values.setdefault(key, []):
                    values[key].append(value)
        return {key: {OPEN: each} if each[1:] else each[0] for key, each in values.items()}


class UnansweredError(InputError):
    """Nothing can be drafted before this question is answered."""

    def __init__(self, message: str, question: Question) -> None:
        super().__init__(message)
        self.question = question


def question_of(trials: Sequence[Trial]) -> Question | None:
    trials = trials[:_MOST_OPTIONS]
    every = dict.fromkeys(key for trial in trials for key in trial.settings)
    keys = [
        key for key in every if any(each.settings.get(key) != trials[0].settings.get(key) for each in trials)
    ]
    if not keys:
        return None
    if "effort" in keys:
        text = "Where is the hands-on time of a request?"
    elif set(keys) & set(_WORDS):
        text = "Which columns tell when work on a request began and ended?"
    else:
        text = f"In which unit are the lengths under {trials[0].implied.columns('effort', 'wait')}?"
    return Question(text, tuple(_option(trial, keys) for trial in trials))


def _option(trial: Trial, keys: list[str]) -> Option:
    answer = {key: trial.settings.get(key) for key in keys}
    spelled = {key: value for key, value in answer.items() if value and key != "combine"}
    columns = {field: mapping_of(trial.settings, field) for field in keys if field in Columns.model_fields}
    told = [_WORDS[field].format(described(mapping)) for field, mapping in columns.items() if mapping]
    told += [f"{key} is {value}" for key, value in spelled.items() if key not in columns]
    effort, quick = trial.figures
    figures = ["effort is estimated or assumed"]
    if effort > 0:
        # Only cells that read as lengths or times are shown, so none is a name.
        cells = trial.sample.columns[trial.settings["effort"][0]].take(trial.implied.rows).texts[:3]
        figures = [f"{rough_duration(effort)} a request, from cells such as {listing(cells)}"]
    if not np.isnan(quick):
        seconds = ANSWER_SECONDS.get(trial.sample.work)
        figures.append(
            f"{quick:.0%} " + (f"of answers within {seconds} s" if seconds else "resolved within a day")
        )
    return Option(answer, spelled | columns, f"{', '.join(told) or 'none of these'}: {'; '.join(figures)}")
