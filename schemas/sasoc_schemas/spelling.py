"""How people spell labels and lengths of time, in a configuration and in a log alike."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_INVISIBLE = dict.fromkeys(map(ord, "\x00\x1a\u00ad\u200b\u200e\u200f\u202a\u202b\u202c\u2060\ufeff"))
_TYPOGRAPHY = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2013\u2014\u2212", "''\"\"----")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")

_UNIT_WORDS = {
    "second": "s sec secs second seconds seg segundo segundos seconde secondes sek sekunde sekunden",
    "minute": "m min mins minute minutes minuto minutos minuti minuten minuut",
    "hour": "h hr hrs hour hours hora horas heure heures ora ore std stunde stunden u uur",
    "day": "d day days dia dias día días j jour jours giorno giorni tag tage dag dagen",
    "week": "w wk week weeks semana semanas semaine semaines woche wochen weken",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
_PART = re.compile(r"(\d+(?:[.,]\d+)?|[.,]\d+) ?([^\W\d_]+)\.?(?:,| and| et| und| en| e| y)?(?: |(?=\d)|$)")
_ISO = re.compile(r"p(?=.)(\d+w)?(\d+d)?(?:t([\d.,hms]+))?")
_CLOCK = re.compile(r"(?:(\d+)(?: days?,? |[.:]))?(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_HOURS_AND_MINUTES = re.compile(r"\d+ ?h ?[0-5]\d")


class DayLengthError(ValueError):
    """A length of time is given in days, and a day may be 8 hours or 24."""


def tidy(text: str) -> str:
    """A label without what cannot be seen: stray spaces, line breaks and zero-width marks."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def simplify(text: str) -> str:
    """Tidy and in lower case, with plain letters, digits and dashes for a word processor's."""
    return tidy(unicodedata.normalize("NFKC", text)).translate(_TYPOGRAPHY).casefold()


def fold(text: str) -> str:
    """What two spellings of one label share. A spreadsheet may have turned `2` into `2.0`."""
    folded = simplify(text)
    whole = _WHOLE_NUMBER.fullmatch(folded)
    return whole[1] if whole else folded


def quote(text: str, longest: int = 60) -> str:
    """Someone's text, fit to stand inside a one-line message."""
    shown = "".join(char if char.isprintable() else repr(char)[1:-1] for char in text[:longest])
    return f'"{shown}..."' if len(text) > longest else f'"{shown}"'


def listing(names: Iterable[str], most: int = 12) -> str:
    quoted = [quote(name) for name in names]
    return ", ".join(quoted[:most]) + (f" and {len(quoted) - most:,} more" if len(quoted) > most else "")


def suggest(wrong: str, known: Iterable[str]) -> str:
    """The remedy for a name that is not known: the nearest that is, or else the choice."""
    names = {fold(name): name for name in known}
    if nearest := difflib.get_close_matches(fold(wrong), names, n=1, cutoff=0.7):
        return f"did you mean {quote(names[nearest[0]])}?"
    return f"choose from {listing(names.values(), most=24)}" if names else "none is defined"


def find(name: str, known: Iterable[str], kind: str) -> str:
    """The known spelling of a name."""
    names = {fold(each): each for each in known}
    if fold(name) not in names:
        raise ValueError(f"there is no {kind} {quote(name)}; {suggest(name, names.values())}")
    return names[fold(name)]


def minutes_in(text: str, hours_per_day: float | None) -> float | None:
    """Read `1h 30m`, `1.5 hours`, `1h30`, `01:30:00` or `PT1H30M`. None if it is no length of time."""
    text = simplify(text)
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        return (days * 24 + hours) * 60 + minutes + seconds / 60
    if iso := _ISO.fullmatch(text):
        text = "".join(iso.groups(""))
    if _HOURS_AND_MINUTES.fullmatch(text):
        text += "m"
    amounts: dict[str, float] = {}
    end = 0
    while part := _PART.match(text, end):
        unit = _UNITS.get(part[2])
        if unit is None or unit in amounts or re.fullmatch(r"[1-9]\d*,\d{3}", part[1]):
            return None
        amounts[unit], end = float(part[1].replace(",", ".")), part.end()
    if not amounts or end < len(text):
        return None
    if hours_per_day is None and (amounts.get("day") or amounts.get("week")):
        raise DayLengthError(text)
    day = (hours_per_day or 0) * 60
    week = day * (7 if hours_per_day == 24 else 5)
    lengths = {"second": 1 / 60, "minute": 1, "hour": 60, "day": day, "week": week}
    return sum(amount * lengths[unit] for unit, amount in amounts.items())


def spell_minutes(minutes: int) -> str:
    """As a configuration writes them: `45m`, `3h` or `3h 30m`."""
    hours, rest = divmod(minutes, 60)
    if not hours:
        return f"{rest}m"
    return f"{hours}h {rest}m" if rest else f"{hours}h"
