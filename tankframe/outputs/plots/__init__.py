"""Results as matplotlib figures."""

from collections.abc import Sequence
from inspect import signature
from typing import Any

from matplotlib.figure import Figure

from tankframe.outputs.plots.curves import aggregation_rules, failure_probability, pit_forecast, thickness_forecast
from tankframe.outputs.plots.decisions import cost_spread, decision
from tankframe.outputs.plots.drawing import tank_drawing
from tankframe.outputs.plots.fitted import fitted_rates
from tankframe.outputs.plots.floor_map import floor_map
from tankframe.outputs.plots.leaks import leak_outlook
from tankframe.outputs.plots.money import schedule, spend_by_year
from tankframe.outputs.plots.papers import repairs_by_target, surveys_by_target
from tankframe.outputs.plots.shell_map import shell_map, shell_schematic
from tankframe.outputs.plots.tornado import sensitivity

__all__ = [
    "aggregation_rules",
    "cost_spread",
    "decision",
    "failure_probability",
    "fitted_rates",
    "floor_map",
    "leak_outlook",
    "pit_forecast",
    "repairs_by_target",
    "schedule",
    "sensitivity",
    "shell_map",
    "shell_schematic",
    "spend_by_year",
    "surveys_by_target",
    "tank_drawing",
    "thickness_forecast",
]


def drawn(name: str, arguments: Sequence[Any], units: str) -> Figure:
    """The plot that a section names. Those that show no thickness or length take no units."""
    plot = globals()[name]
    figure: Figure = plot(*arguments, **({"units": units} if "units" in signature(plot).parameters else {}))
    return figure
