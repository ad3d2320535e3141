"""Prints an answer's blocks in the terminal."""

from collections.abc import Iterable, Sequence

from rich import box, table

from sasoc_flows.answers.blocks import BARS, Block, Bullets, Code, Heading, Paragraph, Sketch, Table, Tone
from sasoc_flows.output.console.terminal import console
from sasoc_flows.text.escaping import plain

_STYLES: dict[Tone, str] = {"strong": "bold", "good": "bold green", "doubtful": "bold yellow", "faint": "dim"}
_ASCII_BARS = str.maketrans(BARS, " .:-=+*#@")


def print_blocks(blocks: Iterable[Block]) -> None:
    previous = None
    for block in blocks:
        if previous and _stands_apart(block, previous):
            console.print()
        _print(block)
        previous = block


def _stands_apart(block: Block, previous: Block) -> bool:
    """Running text stays together, and so does a heading with what follows it."""
    if isinstance(previous, Heading):
        return False
    runs_on = isinstance(block, Bullets) or (
        isinstance(block, Paragraph) and block.tone in ("plain", "doubtful")
    )
    return not (runs_on and isinstance(previous, Paragraph | Bullets))


def _print(block: Block) -> None:
    match block:
        case Heading(text, tone) | Paragraph(text, tone):
            console.print(plain(text), style=_STYLES.get(tone))
        case Bullets(items):
            for item in items:
                console.print(f"  {plain(item)}")
        case Table():
            console.print(drawn(block))
        case Code(text):
            console.print(*map(plain, text.split("\n")), sep="\n")
        case Sketch(text):
            _print(Code(text.translate(_ASCII_BARS) if console.options.ascii_only else text, "text"))


def drawn(block: Table) -> table.Table:
    grid = table_of(block.headings[: block.words], block.headings[block.words :])
    grid.collapse_padding = block.is_dense
    for row in block.rows:
        grid.add_row(*map(plain, row))
    if block.total:
        grid.box, grid.show_footer = box.SIMPLE, True
        for column, total in zip(grid.columns, map(plain, block.total), strict=True):
            # Figures stay whole in a narrow terminal, and the words wrap.
            column.footer, column.min_width = total, len(total)
    return grid


def table_of(words: Sequence[str], figures: Sequence[str]) -> table.Table:
    return table.Table(
        *(table.Column(plain(heading), overflow="fold") for heading in words),
        *(table.Column(plain(heading), overflow="fold", justify="right") for heading in figures),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
    )
