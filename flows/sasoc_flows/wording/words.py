"""How a finding comes to its words: each kind has one function, of the same name."""

from collections.abc import Callable
from inspect import signature
from typing import NamedTuple, TypeVar

from sasoc_engine.model.findings import Finding


class Words(NamedTuple):
    headline: str  # one short sentence that stands alone
    detail: str = ""
    remedy: str = ""  # for whoever keeps the configuration; it alone may name keys, options and files

    @property
    def message(self) -> str:
        return " ".join(filter(None, self))


_Wording = TypeVar("_Wording", bound=Callable[..., Words])

WORDINGS: dict[str, Callable[..., Words]] = {}


def wording(function: _Wording) -> _Wording:
    """Register the function for its kind. Its parameters take the finding's fields and facts by name."""
    WORDINGS[function.__name__] = function
    return function


def words(finding: Finding) -> Words:
    function = WORDINGS[finding.kind]
    known = {**vars(finding), **finding.facts}
    return function(*(known[name] for name in signature(function).parameters))
