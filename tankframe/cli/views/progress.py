"""What a long search is doing, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from tankframe.outputs.text import printable

# In seconds. A quick search shows nothing, and a log gets few lines.
QUIET_FOR = 1.5
BETWEEN_LINES = {True: 0.1, False: 5.0}


@contextmanager
def shown_progress() -> Iterator[Callable[[str], None]]:
    start, terminal = time.monotonic(), sys.stderr.isatty()
    due, latest, width = start + QUIET_FOR, "working", 0

    def show(doing: str) -> None:
        nonlocal due, latest, width
        latest, now = doing or latest, time.monotonic()
        if now >= due:
            due, line = now + BETWEEN_LINES[terminal], printable(f"{now - start:.0f} s: {latest}")[:79]
            click.echo(f"\r{line:{width}}" if terminal else line, err=True, nl=not terminal)
            width = len(line)

    try:
        yield show
    finally:
        if terminal and width:
            click.echo(f"\r{'':{width}}\r", err=True, nl=False)
