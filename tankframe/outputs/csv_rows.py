"""The rows that `--csv` prints of a plan and a farm. They keep identifiers and SI units."""

import datetime
from collections.abc import Iterator, Sequence

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.fleet.tank_sections import learns, ordered, verdict_columns
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.sections import purpose_text, work_text
from tankframe.analyses.verdict.results import LikelyRepair
from tankframe.analyses.verdict.sections import is_look, is_priced, leads_with_verdict
from tankframe.numerals import age_text

# They stand last, so that the others keep their places in a sheet.
_LATER_COLUMNS = ("years_left", "not_assessed", "caveats", "code_failures")
_WORK_COLUMNS = ("date", "element", "locations", "fill_height", "chance", "currency", "text")
_VISIT_COLUMNS = ("visit_rank", "next_visit_age", "next_visit", "plan_standard_error")


def schedule_rows(result: Plan) -> list[Sequence[object]]:
    header = ["age", "year", "action", "repairs", "cost", "called for by"]
    if leads_with_verdict(result):
        return [[*header, *_WORK_COLUMNS], *_work_rows(result)]
    settled: list[Sequence[object]] = [
        [each.at, each.year, each.action, work_text(each), each.cost, purpose_text(each)] for each in result.actions
    ]
    if not result.decisions:
        return [header, *settled]
    # A decision's row is an alternative to the survey's own, and only such rows name an `element`.
    columns = result.table("decisions")
    added = [name for name in columns if name not in header]
    columns["called for by"] = [None] * len(columns["age"])
    alternatives = zip(*(columns[name] for name in (*header, *added)), strict=True)
    return [[*header, *added], *([*row, *[None] * len(added)] for row in settled), *alternatives]


def _work_rows(result: Plan) -> Iterator[Sequence[object]]:
    """Only a likely repair has a `chance`, and its cost is that if it is needed. Work with no price has no cost."""
    for each in sorted((*result.work, *result.likely_repairs), key=lambda each: each.at):
        is_likely = isinstance(each, LikelyRepair)
        yield [
            each.at,
            datetime.date.fromisoformat(each.date).year if each.date else None,
            f"likely {each.do}" if is_likely else each.do,
            None if is_look(each) else each._task,
            each.cost if is_priced(each) else None,
            each.because,
            each.date,
            each.element,
            "; ".join(each.locations),
            each.fill_height,
            getattr(each, "chance", None),
            result.currency,
            each.text,
        ]


def fleet_rows(result: Fleet, by: str | None) -> Iterator[Sequence[object]]:
    """If any tank has readings, the status and the next work follow each name."""
    columns = verdict_columns([*ordered(result, by), *(None for _ in result.failures)])
    for place, (name, *rest) in enumerate(_forecast_rows(result, by)):
        yield [name, *(cells[place - 1] if place else title for title, cells in columns.items()), *rest]


def _forecast_rows(result: Fleet, by: str | None) -> Iterator[Sequence[object]]:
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
    has_visits = learns(result)
    last = (*_LATER_COLUMNS, *(_VISIT_COLUMNS if has_visits else ()))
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
        if has_visits:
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
