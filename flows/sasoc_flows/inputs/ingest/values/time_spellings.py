"""The ways of writing a time, as patterns of its shape: the text in lower case with every digit a `0`."""

import re
import unicodedata
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

# English, Spanish, Portuguese, French, German, Italian, Dutch and Scandinavian, without accents.
_MONTH_NAMES = (
    "january enero janeiro janvier januar janner gennaio januari",
    "february febrero fevereiro fevrier februar febbraio februari",
    "march marzo marco mars marz maerz mrz maart mrt marts",
    "april abril avril aprile",
    "may mayo maio mai maggio mei maj",
    "june junio junho juin juni giugno",
    "july julio julho juillet juli luglio",
    "august agosto aout augustus augusti",
    "september septiembre setembro septembre settembre",
    "october octubre outubro octobre oktober ottobre",
    "november noviembre novembro novembre",
    "december diciembre dezembro decembre dezember dicembre desember",
)
# Names that mean one thing everywhere. CST and IST are read only where the log's own zone uses them.
_ZONE_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "est": -5,
    "edt": -4,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "jst": 9,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}
_LONG_NAMES = {
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
    "central european": "Europe/Berlin",
    "w. europe": "Europe/Berlin",
    "eastern european": "Europe/Athens",
    "coordinated universal": "UTC",
}

_WORD = r"[^\W\d_]+"
_HALF = r"(?P<half>[ap])\.? ?m\.?"
_OFFSET = r"(?P<sign>[+-])(?P<offset_hour>00?)(?::?(?P<offset_minute>00))?"
_REGION = r"[a-z]+/[a-z/_-]+"
_PLACE = rf"(?: ?[\[(](?P<place>[\w/ .&-]+)[\])]| (?P<region>{_REGION}))?"
_ZONE = rf"(?: *\(?(?P<zone>[a-z]{{1,4}})?(?: ?{_OFFSET})?\)?){_PLACE}"
_TIME = (
    r"(?:(?:t|_|,? +(?:at |um |- )?)(?P<hour>00?)(?= ?[ap]|[:.h]0|00)"
    r"(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,:](?P<fraction>0+))?)?)?"
    rf"(?: ?{_HALF}| uhr)?{_ZONE})?"
)
_WEEKDAY = rf"(?:{_WORD}\.?,? +)?"
_NAME = rf"(?P<month_name>{_WORD})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|\.)?"
_YEAR = r"(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)(?:[-/.年]|\. )(?P<month>00?)(?:[-/.月]|\. )(?P<day>00?)[.日]?",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    rf"{_WEEKDAY}(?P<either>)(?P<day>00?)(?:[-/.]|\. )(?P<month>00?)(?:[-/.]|\. ){_YEAR}",
    rf"{_WEEKDAY}{_DAY}(?:[-/ ]| de )?{_NAME}(?:[-/ ]|, | de )?{_YEAR}",
    rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}(?:[-/ ]|, ?){_YEAR}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ](?P<day>00?)",
)
_SERIAL = r"(?P<serial>0{5})"
# Where a date and a time are two cells, each may come with a filler for the other: midnight, or any day.
_FILLER_CLOCK = r"(?:[t ](?P<filler_hour>00?):(?P<filler_minute>00)(?::00(?:\.0+)?)?(?P<filler_am> ?am)?z?)?"
_FILLER_DAY = r"(?: (?:0{1,4}[-/.]00?[-/.]0{1,4}))?"
_DAYS = (*(date + _FILLER_CLOCK for date in _DATES), _SERIAL + r"(?:[.,](?P<filler_minute>0+))?")
_SHARE_OF_DAY = r" +(?P<filler_day>0)(?:[.,](?P<day_share>0+))?"
_USUAL = (
    *(date + _TIME for date in _DATES),
    rf"{_WEEKDAY}{_NAME} +{_DAY}{_TIME} (?P<year>0000)",
    r"(?P<year>0000)(?P<month>00)(?P<day>00)(?P<hour>00)(?P<minute>00)(?P<second>00)(?P<zone>z)?",
    _SERIAL + r"(?:[.,](?P<day_share>0+))?",
    r"(?P<epoch>0{9,10})(?:[.,](?P<fraction>0+))?",
    r"(?P<epoch>0{10})(?P<fraction>(?:000){1,3})(?:\.0)?",
    *(day + _FILLER_DAY + _TIME for day in _DAYS),
)
_DIRECTIVES = {
    "Y": "(?P<year>0000)",
    "y": "(?P<year>00)",
    "m": "(?P<month>00?)",
    "d": "(?P<day>00?)",
    **dict.fromkeys("bB", _NAME),
    **dict.fromkeys("aA", rf"{_WORD}\.?"),
    **dict.fromkeys("HI", "(?P<hour>00?)"),
    "M": "(?P<minute>00?)",
    "S": "(?P<second>00?)",
    "f": "(?P<fraction>0+)",
    "p": _HALF,
    "z": f"(?:(?P<utc>z)|{_OFFSET})",
    "Z": f"(?:(?P<zone>[a-z]+)|(?P<region>{_REGION}))",
    "%": "%",
}
TO_SHAPE = str.maketrans("123456789", "000000000")


def patterns(date_format: str | None, *, has_day_shares: bool) -> list[str]:
    """The configured format first. The usual spellings follow, for files that were saved in another way."""
    sources = [*(day + _SHARE_OF_DAY for day in _DAYS if has_day_shares), *_USUAL]
    if date_format:
        pieces = re.findall(r"%.|\s+|.", date_format)
        own = "".join(_translated(piece) for piece in pieces)
        sources.insert(0, own if day_first(date_format) is None else f"(?P<either>){own}")
        if (
            day_first(date_format) is False
        ):  # `day` is always the first of the two; the order is applied later
            sources[0] = re.sub(
                "<(day|month)>", lambda name: "<day>" if name[1] != "day" else "<month>", sources[0]
            )
    return [rf" *'?{source} *" for source in sources]


def has_day_shares(texts: list[str]) -> bool:
    """Whether times of day are a spreadsheet's shares of a day. Alone, 0.25 may as well be 00:25."""
    clocks = [
        found for text in texts[:: len(texts) // 200 + 1] if (found := re.search(r" (\d+)[.,:]\d+ *$", text))
    ]
    return sum(clock[1] == "0" and ":" not in clock[0] for clock in clocks) > len(clocks) / 2


def day_first(date_format: str | None) -> bool | None:
    """What a format says of a date such as 01/02/2026, if anything."""
    order = "".join(re.findall("%([dmYybB])", date_format or "")).lower()
    return {"dmy": True, "mdy": False}.get(order)


def month_number(name: str) -> int:
    """Zero unless the name begins one month's name and no other's."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    numbers = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(plain) >= 3 and any(each.startswith(plain) for each in names.split())
    ]
    return numbers[0] if len(numbers) == 1 else 0


def zone_offsets(zone: ZoneInfo) -> dict[str, int]:
    """Minutes east of UTC, by a zone's short name."""
    seasons = [datetime(2024, month, 1, tzinfo=zone) for month in (1, 7)]
    own = {
        str(at.tzname()).lower(): (at.utcoffset() or timedelta()) // timedelta(minutes=1) for at in seasons
    }
    return {name: hours * 60 for name, hours in _ZONE_HOURS.items()} | own


def zone_named(name: str) -> ZoneInfo | None:
    """The zone of `europe/berlin`, `berlin` or `pacific standard time`."""
    short = re.sub(r"( standard| daylight| summer)? time( \w+)?$", "", name.strip())
    key = _LONG_NAMES.get(short) or _zones().get(short.replace(" ", "_"))
    return ZoneInfo(key) if key else None


@cache
def _zones() -> dict[str, str]:
    keys = sorted(available_timezones())
    return {key.lower().rpartition("/")[2]: key for key in keys} | {key.lower(): key for key in keys}


def _translated(piece: str) -> str:
    if len(piece) == 2 and piece.startswith("%"):
        return _DIRECTIVES[piece[1]]
    return " +" if piece.isspace() else re.escape(piece.lower().translate(TO_SHAPE))
