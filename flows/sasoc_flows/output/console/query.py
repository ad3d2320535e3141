"""The answer to a query, for a person, a spreadsheet or a program."""

import csv
import math
import sys
from collections.abc import Callable, Sequence
from decimal import Decimal

from rich.cells import cell_len

from sasoc_flows.output.console.terminal import print_json
from sasoc_flows.text.escaping import guard, plain

_Rows = Sequence[Sequence[object]]


def _print_table(names: list[str], rows: _Rows) -> None:
    # Laid out here because Rich's tables fold long cells and take seconds over thousands of rows.
    columns = []
    for place, name in enumerate(names):
        values = [row[place] for row in rows]
        numeric = any(isinstance(v, int | float | Decimal) and not isinstance(v, bool) for v in values)
        texts = [plain(name), *map(_readable, values)]
        width = max(map(cell_len, texts))
        texts.insert(1, "-" * width)
        gaps = [" " * (width - cell_len(text)) for text in texts]
        columns.append([gap + text if numeric else text + gap for text, gap in zip(texts, gaps, strict=True)])
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())
    if not rows:
        print("(no rows)")


def _readable(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.4g}" if abs(value) < 1 else f"{round(value, 3):.15g}"
    return "" if value is None else plain(_json_value(value))


def _print_csv(names: list[str], rows: _Rows) -> None:
    on_screen = sys.stdout.isatty()

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return _json_value(value) if isinstance(value, list | dict) else value
        return guard(plain(value) if on_screen else value)

    csv.writer(sys.stdout, lineterminator="\n").writerows(map(cell, row) for row in [names, *rows])


def _print_json(names: list[str], rows: _Rows) -> None:
    keys: list[str] = []
    for name in names:
        key, repeats = name, 0
        while key in keys:  # a join can give two columns one name, and an object would drop the first
            repeats += 1
            key = f"{name}_{repeats}"
        keys.append(key)
    print_json([dict(zip(keys, map(_json_value, row), strict=True)) for row in rows])


def _json_value(value: object) -> object:
    match value:
        case None | str() | int():
            return value
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case list() | tuple():
            return [_json_value(item) for item in value]
        case dict():
            return {str(key): _json_value(item) for key, item in value.items()}
    return str(value)


PRINTERS: dict[str, Callable[[list[str], _Rows], None]] = {
    "table": _print_table,
    "csv": _print_csv,
    "json": _print_json,
}
