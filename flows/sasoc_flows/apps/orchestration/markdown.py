"""Markdown for the Prefect UI, in which names stay text."""

import base64
import re
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from sasoc_flows.answers.blocks import Block, Bullets, Code, Heading, Paragraph, Sketch, Table
from sasoc_flows.output.report.words import quoted
from sasoc_flows.text.escaping import plain

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")


def markdown_text(text: object) -> str:
    """Text that Markdown shows as typed. Unescaped, a name could make the reader's browser fetch an image."""
    return _PUNCTUATION.sub(r"\\\g<0>", plain(text))


def sentence(text: str) -> str:
    """Keys and commands go in quotes, as the UI draws backticks even around Markdown's own code."""
    is_open = "`" in text and not text.endswith(".")  # as an error's message may be
    return markdown_text(quoted(f"{text}." if is_open else text))


def bullets(sentences: Iterable[str]) -> str:
    return "\n".join(f"- {sentence(one)}" for one in sentences)


def table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    lines = [
        map(markdown_text, headings),
        ["---"] * len(headings),
        *(map(markdown_text, row) for row in rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def markdown(block: Block, chart: str = "") -> str:
    """`chart` is an image, which takes the place of a sketch."""
    match block:
        case Heading(text):
            return f"### {markdown_text(text)}"
        case Paragraph(text, "strong" | "good" | "doubtful"):
            return f"**{sentence(text.strip())}**"
        case Paragraph(text):
            return sentence(text)
        case Bullets(items):
            return bullets(items)
        case Table(headings, rows, total=total):
            return table(headings, [*rows, total] if total else rows)
        case Code(text, language):
            return f"```{language}\n{text}\n```"
        case Sketch():
            return chart


def link(words: str, address: str) -> str:
    return f"[{markdown_text(words)}]({quote(address, safe=':/?&=%+[]')})"


def image(words: str, svg: str) -> str:
    return f"![{markdown_text(words)}](data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()})"
