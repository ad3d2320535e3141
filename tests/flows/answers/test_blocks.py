"""The two renderers of an answer's blocks."""

import io

import pytest
from markdown_it import MarkdownIt
from rich.console import Console

from sasoc_flows.answers.blocks import BARS, Bullets, Heading, Paragraph, Sketch, Table
from sasoc_flows.apps.orchestration.markdown import markdown
from sasoc_flows.output.console import blocks as terminal

NAME = "[red]a|b[/red] ![x](y) <b>*\x1b"
SHOWN = NAME.replace("\x1b", "\\x1b")

each_block = pytest.mark.parametrize(
    ("block", "times"),
    [
        (Heading(NAME), 1),
        (Paragraph(NAME), 1),
        (Paragraph(f"{NAME} holds.", "strong"), 1),
        (Bullets([NAME, NAME]), 2),
        (Table([NAME, NAME], [[NAME, NAME]], total=[NAME, NAME]), 6),
    ],
)


@each_block
def test_a_name_stays_text_in_the_terminal(capsys, monkeypatch, block, times):
    monkeypatch.setattr(terminal.console, "width", 200)
    terminal.print_blocks([block])
    assert capsys.readouterr().out.count(SHOWN) == times


@each_block
def test_a_name_stays_text_in_markdown(block, times):
    tokens = MarkdownIt("commonmark").enable("table").parse(markdown(block))
    texts = [child.content for token in tokens for child in token.children or () if child.type == "text"]
    assert sum(SHOWN in text for text in texts) == times


def test_running_text_stays_together_and_a_table_stands_apart(capsys):
    blocks = [Heading("north"), Paragraph("One."), Bullets(["two"]), Table(["A"], [[1]]), Paragraph("Three.")]
    terminal.print_blocks(blocks)
    text, table, last = capsys.readouterr().out.split("\n\n")
    assert (text, table.split()[::2], last) == ("north\nOne.\n  two", ["A", "1"], "Three.\n")


def test_a_sketch_is_redrawn_for_a_terminal_without_bars(monkeypatch):
    file = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(terminal, "console", Console(file=file))
    terminal.print_blocks([Sketch(BARS)])
    assert file.buffer.getvalue() == b" .:-=+*#@\n"


def test_a_skill_named_like_a_heading_keeps_its_column():
    [record] = Table(["People", "People"], [[5, 2]]).records()
    assert list(record.values()) == [5, 2]
