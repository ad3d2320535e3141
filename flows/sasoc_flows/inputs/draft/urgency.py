"""Puts priority and complexity labels in order, by what they say."""

import re
from collections.abc import Mapping

from sasoc_schemas.spelling import fold

# From the top down. A phrase such as "very high" is looked for before the single words.
_LEVELS = (
    "blocker, emergency, immediate, showstopper",
    "critical, highest, very high, crítica, crítico, kritisch, critique, kritiek, muy alta, muito alta, "
    "la más alta, sehr hoch, höchste, très haute, la plus haute, molto alta, zeer hoog",
    "urgent, urgente, dringend, expert",
    "high, major, majeure, mayor, maior, alta, alto, hoch, haute, élevée, hoog, complex, hard, senior",
    "medium, normal, moderate, standard, regular, media, média, medio, mittel, moyenne, normale, normaal",
    "low, minor, mineure, menor, baja, bajo, baixa, niedrig, basse, faible, bassa, laag, "
    "simple, easy, basic, junior",
    "lowest, very low, trivial, muy baja, muito baixa, la más baja, sehr niedrig, niedrigste, très basse, "
    "la plus basse, molto bassa, zeer laag",
    "planning, planned, scheduled",
)
_MAJOR = {"major", "majeure", "mayor", "maior"}
_SCALE_WITH_MAJOR = {"blocker", "critical", "critique", "crítica", "urgent", "highest", "minor", "trivial"}
_LEVEL_OF = {phrase: level for level, phrases in enumerate(_LEVELS) for phrase in phrases.split(", ")}
_PHRASE = re.compile(rf"\b({'|'.join(sorted(_LEVEL_OF, key=len, reverse=True))})\b")


def most_urgent_first(counts: Mapping[str, int], *, counts_up: bool = False) -> list[str]:
    """By their words, else their numbers. Labels that say nothing come last, the rarest first."""
    levels = _levels(counts)
    numbers = _numbers(counts)
    if all(label.isdecimal() for label in counts):  # bare numbers may run either way; most work is not urgent
        lowest, *others = (counts[label] for label in sorted(counts, key=int))
        counts_up |= lowest > 1.2 * max(others, default=0)
    if len(numbers) > len(levels) or (
        len(numbers) == len(counts) and len(set(levels.values())) < len(counts)
    ):
        levels = {label: -number if counts_up else number for label, number in numbers.items()}
    return sorted(counts, key=lambda label: (label not in levels, levels.get(label, 0), counts[label]))


def are_priorities(counts: Mapping[str, int]) -> bool:
    """Whether the labels speak of urgency, whatever their column is called."""
    levels = _levels(counts)
    is_coded = all(re.fullmatch(r"(p|prio|sev) ?\d", fold(label)) for label in counts)
    return len(counts) > 1 and (is_coded or (len(levels) == len(counts) and len(set(levels.values())) > 2))


def tells_urgency(label: str) -> bool:
    return bool(_PHRASE.search(fold(label)) or re.search(r"\b[a-z]{0,4}\d\b|^\w$", fold(label)))


def lowest_first(counts: Mapping[str, int]) -> list[str] | None:
    """None unless every label has a place."""
    if len(levels := _levels(counts)) == len(counts):
        return sorted(counts, key=lambda label: -levels[label])
    numbers = _numbers(counts)
    return sorted(counts, key=lambda label: numbers[label]) if len(numbers) == len(counts) else None


def _levels(labels: Mapping[str, int]) -> dict[str, int]:
    phrases = {label: found[0] for label in labels if (found := _PHRASE.search(fold(label)))}
    levels = {label: _LEVEL_OF[phrase] for label, phrase in phrases.items()}
    # Beside Minor or Critical, Major is the middle of a scale. Beside High alone it is a major incident.
    if not _SCALE_WITH_MAJOR & set(phrases.values()):
        levels |= {label: 0 for label, phrase in phrases.items() if phrase in _MAJOR}
    return levels


def _numbers(labels: Mapping[str, int]) -> dict[str, int]:
    return {label: int(found[0]) for label in labels if (found := re.search(r"\d+", fold(label)))}
