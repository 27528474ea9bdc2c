"""Plots of results. Each function returns a new matplotlib figure, and leaves pyplot alone."""

from tankframe.plots.curves import aggregation_rules, failure_probability, thickness_forecast
from tankframe.plots.drawing import tank_drawing
from tankframe.plots.money import schedule, spend_by_year
from tankframe.plots.tornado import sensitivity

__all__ = [
    "aggregation_rules",
    "failure_probability",
    "schedule",
    "sensitivity",
    "spend_by_year",
    "tank_drawing",
    "thickness_forecast",
]
