"""The overview page of a farm."""

from tankframe.analyses.fleet.results import Fleet
from tankframe.outputs import plots
from tankframe.outputs.pages.rendering import render, svg
from tankframe.outputs.phrases import fleet


def fleet_page(result: Fleet) -> str:
    troubled = any(tank.below_limit or not tank.meets_target for tank in result.tanks)
    is_sound = not (troubled or result.failures or (result.plan and result.plan.missed))
    tone = "bad" if not is_sound else "partial" if any(tank.not_assessed for tank in result.tanks) else "good"
    spending = svg(plots.spend_by_year(result), "Spend by year") if result.plan else None
    return render("fleet.html", result=result, fleet=fleet, tone=tone, spending=spending)
