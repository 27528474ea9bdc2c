"""Plots of results. Each function returns a new matplotlib figure, and leaves pyplot alone."""

from tankframe.outputs.plots import (
    aggregation_rules,
    cost_spread,
    decision,
    failure_probability,
    schedule,
    sensitivity,
    spend_by_year,
    tank_drawing,
    thickness_forecast,
)

__all__ = [
    "aggregation_rules",
    "cost_spread",
    "decision",
    "failure_probability",
    "schedule",
    "sensitivity",
    "spend_by_year",
    "tank_drawing",
    "thickness_forecast",
]
