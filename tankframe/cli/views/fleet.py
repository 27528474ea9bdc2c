"""A farm on a terminal, or as rows for a spreadsheet."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from tankframe.analyses.farm.dispatch import FleetProgress
from tankframe.analyses.farm.results import Fleet
from tankframe.cli.views.progress import shown_progress
from tankframe.cli.views.screen import Screen
from tankframe.numerals import age_text
from tankframe.outputs.phrases.fleet import HOW_TO_READ, fleet_verdict, ordered, reasons, tank_table, year_table

MOST_SHOWN = 100


def show_fleet(result: Fleet, by: str) -> None:
    screen = Screen()
    for sentence in fleet_verdict(result):
        screen.say(sentence, "bold")
    if not result.tanks:
        return
    screen.say()
    screen.show(tank_table(ordered(result, by)[:MOST_SHOWN]))
    if len(result.tanks) > MOST_SHOWN:
        screen.say(f"And {len(result.tanks) - MOST_SHOWN:,} more: --csv lists them all.")
    screen.say()
    screen.say(HOW_TO_READ)
    if result.plan:
        screen.say()
        screen.show(year_table(result))
        for reason in reasons(result):
            screen.say(reason)


def fleet_rows(result: Fleet, by: str) -> Iterator[Sequence[object]]:
    """A tank that failed has a row too, so that the sheet does not hide it."""
    fields = (
        "name",
        "source",
        "life_rank",
        "risk_rank",
        "age",
        "horizon",
        "target",
        "meets_target",
        "failure_probability",
        "safe_life",
        "remaining_life",
        "risk",
        "risk_per_year",
    )
    planned = ["held", "plan_total", "actions"] * bool(result.plan)
    yield [*fields, "governing", "below_limit", *planned, "error"]
    for tank in ordered(result, by):
        plan = tank.plan
        actions = (
            "; ".join(f"age {age_text(each.at)}: {' '.join((each.action, *each.renews))}" for each in plan.actions)
            if plan
            else ""
        )
        own = [plan.feasible, plan.total, actions] if plan else []
        yield [*(getattr(tank, name) for name in fields), str(tank.governing), " ".join(tank.below_limit), *own, None]
    for failure in result.failures:
        yield [None, failure.source, *[None] * (len(fields) + len(planned)), " ".join(failure.messages)]


@contextmanager
def progress_bar() -> Iterator[FleetProgress]:
    """On standard error: a bar on a terminal, and else a line now and then."""
    if not sys.stderr.isatty():
        with shown_progress() as show:
            yield lambda doing, done, total: show(f"{doing}: {done:,} of {total:,}")
        return
    columns = TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Reading", total=None)
        # Short of its total, or the clock would stop between the stages.
        yield lambda doing, done, total: bar.update(
            task, description=doing, completed=min(done, total - 1e-9), total=total
        )
