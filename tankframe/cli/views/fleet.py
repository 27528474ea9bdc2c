"""A farm on a terminal, or as rows for a spreadsheet."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from tankframe.analyses.fleet.dispatch import FleetProgress
from tankframe.analyses.fleet.results import Fleet
from tankframe.cli.views.progress import shown_progress
from tankframe.cli.views.screen import Screen
from tankframe.numerals import age_text
from tankframe.outputs.phrases.fleet import (
    HOW_TO_READ,
    fleet_cautions,
    ordered,
    plan_sentences,
    ranking_verdict,
    reasons,
    tank_table,
    usual_order,
    year_table,
)

MOST_SHOWN = 100
# They stand last, so that the others keep their places in a sheet.
_LATER_COLUMNS = ("years_left", "not_assessed", "caveats", "code_failures")
_VISIT_COLUMNS = ("visit_rank", "next_visit_age", "next_visit", "plan_standard_error")


def show_fleet(result: Fleet, by: str | None) -> None:
    screen = Screen()
    for sentence in ranking_verdict(result):
        screen.say(sentence, "bold")
    for sentence in fleet_cautions(result):
        screen.say(sentence)
    for sentence in plan_sentences(result):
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


def fleet_rows(result: Fleet, by: str | None) -> Iterator[Sequence[object]]:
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
    learns = usual_order(result) == "visit"
    last = (*_LATER_COLUMNS, *(_VISIT_COLUMNS if learns else ()))
    yield [*fields, "governing", "below_limit", *planned, "error", *last]
    for tank in ordered(result, by):
        plan = tank.plan
        actions = (
            "; ".join(f"age {age_text(each.at)}: {' '.join((each.action, *each.renews))}" for each in plan.actions)
            if plan
            else ""
        )
        own = [plan.feasible, plan.total, actions] if plan else []
        kinds = dict.fromkeys(each.kind for each in tank.caveats)
        later: list[object] = [
            tank.years_left,
            " ".join(tank.not_assessed),
            " ".join(kinds),
            " ".join(tank.code_failures),
        ]
        if learns:
            visit = plan.actions[0] if plan and plan.actions else None
            later += [tank.visit_rank, visit and visit.at, visit and visit.action, plan and plan.standard_error]
        yield [
            *(getattr(tank, name) for name in fields),
            str(tank.governing),
            " ".join(tank.below_limit),
            *own,
            None,
            *later,
        ]
    for failure in result.failures:
        blank = [None] * (len(fields) + len(planned))
        yield [None, failure.source, *blank, " ".join(failure.messages), *[None] * len(last)]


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
