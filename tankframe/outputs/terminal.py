"""Sections on standard output. Nothing is read as markup, so users' text stays text."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tankframe.kernel.findings import Chart
from tankframe.kernel.sections import Block, Bullets, Facts, Paragraph, Section, Table
from tankframe.outputs.text import printable, printable_lines
from tankframe.outputs.wording import Wording, readable

_LEADS = {"partial": "bold yellow", "bad": "bold red"}
_STYLES = {"alarm": "bold red", "heading": "bold"}


def show_sections(sections: Iterable[Section], wording: Wording) -> None:
    screen = Screen()
    for title, standing, blocks in readable(sections):
        screen.leave_a_line()
        if title:
            screen.heading(wording(title))
        for block in blocks:
            _show_block(screen, block, wording, _STYLES | {"lead": _LEADS.get(standing, "bold")})


def _show_block(screen: "Screen", block: Block, wording: Wording, styles: dict[str, str]) -> None:
    if isinstance(block, Paragraph) and block.tone == "heading":
        screen.heading(wording(block.text))
    elif isinstance(block, Paragraph):
        screen.say(wording(block.text), styles.get(block.tone, ""))
    elif isinstance(block, Bullets):
        for number, item in enumerate(block.items, 1):
            screen.say(f"{number}. " * block.numbered + wording(item))
    elif isinstance(block, Facts):
        for label, value in block.items:
            screen.say(f"{wording(label)}: {wording.cell(value)}")
    elif isinstance(block, Table | Chart):
        table = wording.table(block)
        if table.title:
            screen.heading(table.title)
        screen.table(table.header, table.rows, numbers=table.numbers)
        if table.note:
            screen.say(table.note)
        screen.leave_a_line()


class Screen:
    """Lines and tables. There is never a blank line at the top, at the end, or after another."""

    def __init__(self) -> None:
        self._console = Console(width=None if sys.stdout.isatty() else 120, highlight=False)
        self._needs_gap = self._is_gap_due = False

    def leave_a_line(self) -> None:
        self._is_gap_due = self._needs_gap

    def heading(self, text: str) -> None:
        self.leave_a_line()
        self.say(text, "bold")
        self._needs_gap = False

    def say(self, text: str, style: str = "") -> None:
        # In a pipe a sentence stays on one line, where a script can find it.
        self._print(Text(printable(text), style), soft_wrap=not self._console.is_terminal)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], *, numbers: Sequence[int] = ()) -> None:
        """`numbers` are the columns to set to the right."""
        table = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        rows = [[printable(cell) for cell in row] for row in rows]
        for place, title in enumerate(header):
            # A number or a name is never broken across lines.
            whole = all(len(row[place]) < 20 for row in rows)
            least = max(map(len, [*title.split(), *(row[place] for row in rows)]), default=0) if whole else None
            table.add_column(
                Text(printable_lines(title)),
                justify="right" if place in numbers else "left",
                overflow="fold",
                min_width=least,
            )
        for row in rows:
            table.add_row(*map(Text, row))
        self._print(table, crop=False)

    def _print(self, content: Text | Grid, *, soft_wrap: bool = False, crop: bool = True) -> None:
        if self._is_gap_due:
            self._console.print()
        self._console.print(content, soft_wrap=soft_wrap, crop=crop)
        self._needs_gap, self._is_gap_due = True, False
