"""Paragraphs and tables on standard output. Nothing is read as markup, so users' text stays text."""

import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.text import printable, printable_lines


class Screen:
    def __init__(self) -> None:
        self._console = Console(width=None if sys.stdout.isatty() else 120, highlight=False)

    def say(self, text: str = "", style: str = "") -> None:
        # In a pipe a sentence stays on one line, where a script can find it.
        self._console.print(Text(printable(text), style), soft_wrap=not self._console.is_terminal)

    def show(self, table: Table) -> None:
        if table.title:
            self.say(table.title, "bold")
        self.table(table.header, table.rows, numbers=table.numbers)
        if table.note:
            self.say(table.note)

    def table(self, header: Sequence[str], rows: Iterable[Sequence[str]], *, numbers: Iterable[int] = ()) -> None:
        """`numbers` are the columns to set to the right."""
        table, right = (
            Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)),
            set(numbers),
        )
        rows = [[printable(cell) for cell in row] for row in rows]
        for place, title in enumerate(header):
            # A number or a name is never broken across lines.
            whole = all(len(row[place]) < 20 for row in rows)
            least = max(map(len, [*title.split(), *(row[place] for row in rows)]), default=0) if whole else None
            table.add_column(
                Text(printable_lines(title)),
                justify="right" if place in right else "left",
                overflow="fold",
                min_width=least,
            )
        for row in rows:
            table.add_row(*map(Text, row))
        self._console.print(table, crop=False)
