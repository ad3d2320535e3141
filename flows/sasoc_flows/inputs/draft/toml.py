"""A configuration that is written from the top down, with comments and a list of the guesses in it."""

import textwrap
from typing import Any

import tomlkit
from tomlkit.items import Array, Item

_WIDTH = 100


class Document:
    def __init__(self) -> None:
        self._lines: list[str] = []
        self.guesses: list[str] = []

    def text(self) -> str:
        return "\n".join(self._lines) + "\n"

    def table(self, *keys: str, remark: str = "") -> None:
        self._lines += [
            "",
            f"[{'.'.join(tomlkit.key(key).as_string() for key in keys)}]"
            + (f"  # {remark}" if remark else ""),
        ]

    def set(self, key: str, value: Any, within: str = "") -> None:
        self._lines.append(f"{within}." * bool(within) + assignment(key, value))

    def suggest(self, key: str, value: Any) -> None:
        """A key that acts once its comment marks are removed."""
        self._lines += [f"# {line}" for line in assignment(key, value).splitlines()]

    def comment(self, text: str) -> None:
        self._lines += textwrap.wrap(
            text, _WIDTH, initial_indent="# ", subsequent_indent="# ", break_on_hyphens=False
        )

    def guess(self, subject: str, text: str) -> None:
        """Marks what is written next."""
        self.guesses.append(f"{subject}: {text}")
        self.comment(f"GUESS: {text}")


def assignment(key: str, value: Any) -> str:
    """Tables are inline. A list of them, or a long one, gets a line for each item."""
    if isinstance(value, str) and "\n" in value:
        return tomlkit.dumps({key: tomlkit.string(value, multiline=True)}).rstrip("\n")
    line = tomlkit.dumps({key: (item := _inline(value))})
    if isinstance(item, Array) and len(item) > 1 and (len(line) > _WIDTH or isinstance(value[0], dict)):
        line = tomlkit.dumps({key: item.multiline(True)})
    return line.rstrip("\n")


def _inline(value: Any) -> Item:
    holder = tomlkit.array()  # what an array holds is never a [table] of its own
    holder.append(value)
    return holder.item(0)
