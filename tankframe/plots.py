"""Plots of results. Each draws in a new matplotlib figure, or in the axes `ax`, and returns the figure."""

from tankframe.outputs.plots import (
    aggregation_rules,
    cost_spread,
    decision,
    failure_probability,
    fitted_rates,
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
    "fitted_rates",
    "schedule",
    "sensitivity",
    "spend_by_year",
    "tank_drawing",
    "thickness_forecast",
]
