"""Keeps text from acting: as a spreadsheet's formula, or as a terminal's control characters."""

import re
from typing import Any

# Control characters, and those that reorder text, would let a log redraw the screen.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
# Apostrophes count too, so that a name which really starts with one survives the guard's removal.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@])")


def guard(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def write_text(sheet: Any, line: int, column: int, text: str, *style: Any) -> None:
    """Into a sheet of XlsxWriter, whose own `write` makes formulas and links."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # It would take such a string for its own markup, and copy it into the file unescaped.
        sheet.write_rich_string(line, column, text[0], text[1], text[2:], *style)
    else:
        sheet.write_string(line, column, text, *style)


def plain(text: object) -> str:
    """The text on one line, with its control characters spelled out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))
