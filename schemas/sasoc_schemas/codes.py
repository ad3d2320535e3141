"""Codes that stand in for labels which may name a person. A label and its code match each other."""

import hashlib
import re

from sasoc_schemas.spelling import fold

_CODED = re.compile(r"\b(?:person|contact|text)-([0-9a-f]{8})\b")
EMAIL = re.compile(r"([\w.+'-]+)@[\w-]+(?:\.[\w-]+)+")
_DIGITS = r"\d(?:[ ()./-]{0,3}\d)"
# Beside other words, a number needs a plus or more digits than a date has.
_PHONE = re.compile(rf"^\W*{_DIGITS}{{6,14}}\W*$|\+\(?{_DIGITS}{{6,14}}|(?<!\w){_DIGITS}{{8,14}}(?!\w)")


def code_of(label: str) -> str:
    """The same in every run, for every spelling of a label, and for any text that shows it by its code."""
    folded = fold(label)
    if coded := _CODED.search(folded):
        return coded[1]
    return hashlib.blake2b(folded.encode(errors="replace"), digest_size=4).hexdigest()


def without_contact(customer: str) -> str:
    """A customer as it is shown: by a code, if it has an e-mail address or a phone number."""
    folded = fold(customer)
    return f"contact-{code_of(customer)}" if EMAIL.search(folded) or _PHONE.search(folded) else customer
