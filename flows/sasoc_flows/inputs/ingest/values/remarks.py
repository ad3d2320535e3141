"""Tells the rows that people add to a table of their own from its data."""

from sasoc_schemas.spelling import fold

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"}


def is_remark_label(text: str) -> bool:
    """Whether a cell marks its row as a total or a comment."""
    return fold(text) in _TOTALS or fold(text).startswith("#")
