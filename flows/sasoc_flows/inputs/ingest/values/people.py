"""The people in a log. They are told apart by a hash, and a label that names one shows a code instead."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sasoc_flows.inputs.ingest.tables.table import Column
from sasoc_flows.inputs.ingest.values.efforts import BLANKS
from sasoc_schemas.codes import EMAIL, code_of, without_contact
from sasoc_schemas.spelling import fold, tidy

NOBODY = np.uint64(0)
_NO_AGENT = BLANKS | {"0", "unassigned", "not assigned", "nobody", "no agent", "no_server"}
# Shared accounts and mailboxes are called by these words, and people are not.
_ROLES = frozenset(
    re.findall(
        r"\w+",
        "accounts admin administrator agent api assistant automation billing bot chat chatbot customer desk "
        "group help helpdesk info it ivr level line office operator person queue root sales service "
        "servicedesk sistema support system team tier user virtual",
    )
)
_LEVELS = frozenset(["low", "high", "minor", "major", "junior", "senior"])  # these are surnames too
_UNSPACED = r"\u3040-\u9fff\uac00-\ud7af"  # these scripts put no space around a name
_WORD = re.compile(rf"[{_UNSPACED}]|[^\W_{_UNSPACED}]+")
_ASIDE = re.compile(r"(?<=\w) ?[(\[<].*|@.*")  # a department or a domain after a name
_A_LARGE_TEAM = 200
_MOST_STRAYS = 10  # rows of one label that are too few to make a team
_SHORTEST_WORD = 3  # a shorter one, such as "de" or an initial, gives nobody away


def read_agents(column: Column) -> NDArray[np.uint64]:
    names = [fold(text) for text in column.texts]
    hashes = pd.util.hash_array(np.array(names, dtype=object), categorize=False)
    hashes[[is_nobody(name) for name in names]] = NOBODY
    return np.asarray(hashes[column.codes])


def is_nobody(name: str) -> bool:
    return name.strip("()[]<>") in _NO_AGENT


def is_of_a_team(people: Column) -> bool:
    """Agents come back row after row. Among thousands of callers, any word of a label is a surname."""
    return len(people.texts) <= max(len(people.codes) / 10, _A_LARGE_TEAM)


def names_in(agents: Sequence[Column], labels: Mapping[str, Column]) -> frozenset[str]:
    """The texts of the agents' columns, but for the labels of other fields that are found among them."""
    rows = sum((Counter(Column.stacked([column]).counts()) for column in agents), Counter[str]())
    names = set(rows)
    for field, column in labels.items() if agents else ():
        if field not in ("system", "customer"):  # a row with a cell too many puts its state among the agents
            names -= {text for text, count in column.counts().items() if count > rows[text]}
        if not names.isdisjoint(column.texts) and _shares_codes(column, agents[0]):
            names -= set(column.texts)
    return frozenset(names)


class People:
    """Finds these people's names inside other texts, in any case, order and punctuation."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self._whole_names: dict[str, list[set[str]]] = defaultdict(list)  # by their longest word
        self._telling_words: set[str] = set()  # each is enough to tell a person, as in "Team Ann"
        for name in map(fold, names):
            words = _WORD.findall(_ASIDE.sub("", name))
            own = [word for word in words if word not in _ROLES and not word.isdecimal()]
            if is_nobody(name) or sum(map(str.isalpha, "".join(own))) < 2:
                continue
            self._whole_names[max(own, key=len)].append(set(words))
            if _ROLES.isdisjoint(words) and not words[-1].isdecimal():
                self._telling_words |= {word for word in own if len(word) >= _SHORTEST_WORD} - _LEVELS

    def hide(self, label: str) -> str:
        """A label with a code in place of each name and personal address."""
        if any(address[1] not in _ROLES for address in EMAIL.finditer(fold(label))):
            return without_contact(label)
        return self._coded(label, self._telling_words)

    def hide_customer(self, label: str) -> str:
        """Firms are called after people, so only a whole name counts."""
        return self._coded(without_contact(label), ())

    def hide_in_column(self, field: str, column: Column) -> Column:
        texts = list(map(self.hide_customer if field == "customer" else self.hide, column.texts))
        if field == "system":
            rows = np.bincount(column.codes, minlength=len(texts))
            for code in np.flatnonzero(rows <= min(_MOST_STRAYS, len(column.codes) / 100)):
                texts[code] = _without_stranger(texts[code])
        return column if texts == column.texts else Column.stacked([Column(column.codes, texts)])

    def hide_in_message(self, message: str, header: Container[str]) -> str:
        """A message puts a file's texts between quotes."""
        return re.sub(
            r'"([^"]*)"', lambda text: text[0] if text[1] in header else f'"{self.hide(text[1])}"', message
        )

    def _coded(self, label: str, telling_words: Container[str]) -> str:
        words = set(_WORD.findall(fold(label)))
        names = [name for word in words for name in self._whole_names.get(word, ()) if name <= words]
        found = {word for word in words if word in telling_words}.union(*names)
        if not found:
            return label
        marked = _WORD.sub(lambda word: "\0" if fold(word[0]) in found else word[0], tidy(label))
        return " ".join(re.sub(r"\0([\W_]*\0)*", f" person-{code_of(label)} ", marked).split())


def _without_stranger(team: str) -> str:
    """A cell that has slipped into the teams' column may name somebody who is no agent, such as a caller."""
    words = [word.istitle() and word.isalpha() and fold(word) not in _ROLES for word in _WORD.findall(team)]
    return f"text-{code_of(team)}" if any(map(all, pairwise(words))) else team


def _shares_codes(column: Column, agents: Column) -> bool:
    """Whether a column is coded as the agents are, as in "Value 1", and yet does not follow them."""
    stems = {re.sub(r"\d+", "0", text) for text in column.texts if fold(text) not in BLANKS}
    if len(stems) != 1 or "0" not in min(stems):
        return False
    both = Column.stacked([column, agents]).codes.reshape(2, -1)
    return bool(np.mean(both[0] == both[1]) < 0.9)
