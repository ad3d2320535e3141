"""From bytes to text, for every file that people save: logs, configurations and staffings."""

import math
import re

from charset_normalizer import CharsetMatch, from_bytes

WESTERN = "cp1252"
_UNICODE = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "utf_32_le", "utf_32_be"]


def encoding_of(data: bytes, declared: str | None = None) -> str | None:
    """One of Unicode's, or else the declared code page or Windows-1252. None if the bytes fit none."""
    readings = from_bytes(
        data, cp_isolation=[*_UNICODE, declared or WESTERN], threshold=math.inf, preemptive_behaviour=False
    )
    return max(readings, key=_merit).encoding if readings else None


def _merit(reading: CharsetMatch) -> tuple[bool, float, bool]:
    """The library ranks readings as prose, and holds a symbol against UTF-8. A table is mostly ASCII."""
    text = str(reading)
    return reading.bom, -len(re.sub(r"[\t-~]+", "", text)) / max(len(text), 1), reading.encoding == "utf_8"
