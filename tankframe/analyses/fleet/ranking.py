"""The ranks of a farm's tanks: by status, by remaining life, by risk and by the next visit."""

import datetime
import math
from collections.abc import Callable, Sequence
from typing import Any

from attrs import evolve

from tankframe.analyses.fleet.results import FleetTank

# A tank with no readings has no status. It is ranked by whether its forecast meets its target.
_ORDER = ("not-fit", "incomplete", "misses its target", "fit", "meets its target")


def ranked(tanks: Sequence[FleetTank]) -> list[FleetTank]:
    """With their ranks, in the order by life."""
    by_risk = sorted(tanks, key=lambda tank: -tank.risk_per_year)
    by_life = sorted((evolve(tank, risk_rank=rank) for rank, tank in enumerate(by_risk, 1)), key=_life)
    today = max((tank.date for tank in tanks if tank.date), default=None)
    by_status = _ranks(by_life, lambda tank: (standing(tank), _days_to_work(tank, today), -tank._leak_in_a_year))
    by_visit = _ranks(by_life, _wait)
    return [
        evolve(tank, rank=by_status[place], life_rank=place + 1, visit_rank=by_visit[place] if tank.plan else None)
        for place, tank in enumerate(by_life)
    ]


def _ranks(tanks: Sequence[FleetTank], key: Callable[[FleetTank], Any]) -> dict[int, int]:
    """By each tank's place. Ties keep their order."""
    return {place: rank for rank, place in enumerate(sorted(range(len(tanks)), key=lambda at: key(tanks[at])), 1)}


def _life(tank: FleetTank) -> tuple[float, ...]:
    return (
        not (tank.below_limit or tank.code_failures),
        # Rounded, so that the last digits of a root do not order tanks that are alike.
        tank.years_sought if tank.years_left is None else round(tank.years_left, 2),
        -tank.failure_probability * (not tank.meets_target),
    )


def standing(tank: FleetTank) -> int:
    """From 0, for a tank that is not fit."""
    unmeasured = "meets its target" if tank.meets_target else "misses its target"
    return _ORDER.index(tank.verdict.status if tank.verdict else unmeasured)


def _days_to_work(tank: FleetTank, today: str | None) -> float:
    """From `today`, the farm's latest date; or, with no dates, from the tank's own age."""
    if not tank.work:
        return math.inf
    first = tank.work[0]
    if first.date and today:
        return (datetime.date.fromisoformat(first.date) - datetime.date.fromisoformat(today)).days
    return round((first.at - tank.age) * 365.25)


def _wait(tank: FleetTank) -> float:
    """Years to the next planned visit. A tank that breaks a limit today, or that no plan holds, comes before all."""
    if tank.below_limit or tank.code_failures or not (tank.plan and tank.plan.feasible):
        return -math.inf
    return min((round(each.at - tank.age, 2) for each in tank.plan.actions), default=math.inf)
