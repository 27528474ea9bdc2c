"""Results as matplotlib figures."""

from tankframe.outputs.plots.curves import aggregation_rules, failure_probability, pit_forecast, thickness_forecast
from tankframe.outputs.plots.decisions import cost_spread, decision
from tankframe.outputs.plots.drawing import tank_drawing
from tankframe.outputs.plots.money import schedule, spend_by_year
from tankframe.outputs.plots.tornado import sensitivity

__all__ = [
    "aggregation_rules",
    "cost_spread",
    "decision",
    "failure_probability",
    "pit_forecast",
    "schedule",
    "sensitivity",
    "spend_by_year",
    "tank_drawing",
    "thickness_forecast",
]
