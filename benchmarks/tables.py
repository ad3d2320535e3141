"""Benchmarks print Markdown, to be pasted into the docs as it is."""

import itertools
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print(flush=True)


def print_chosen(tables: Mapping[str, Callable[[], Iterator[Sequence[str]]]]) -> None:
    """The tables that the command line names, or else all. Each yields its header first."""
    for name in [word for word in sys.argv[1:] if word in tables] or tables:
        rows = tables[name]()
        print_table(next(rows), rows)
