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


@contextmanager
def progress_bar() -> Iterator[Callable[[str, int, int], None]]:
    """On standard error: a bar on a terminal, and else a line now and then."""
    if not sys.stderr.isatty():
        with shown_progress() as show:
            yield lambda doing, done, total: show(f"{doing}: {done:,} of {total:,}")
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        # Short of its total, or the clock would stop between the stages.
        yield lambda doing, done, total: bar.update(
            task, description=doing, completed=min(done, total - 1e-9), total=total
        )
