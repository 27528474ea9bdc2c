"""The shipped plugins. They use only `tankframe.api`, as any other plugin would."""

from tankframe_plugins.codes import api653

SHIPPED = tuple(
    f"{__name__}.{module}"
    for module in (
        "degradation.linear",
        "degradation.power_law",
        "degradation.coated",
        "degradation.gamma_process",
        "degradation.mechanochemical",
        "degradation.surface_damage",
        "degradation.crack_growth",
        "degradation.fatigue_table",
        "limit_states.hoop_strength",
        "limit_states.junction_bending",
        "limit_states.buckling",
        "limit_states.min_thickness",
        "limit_states.perforation",
        *(f"codes.api653.{module}" for module in api653.MODULES),
        "elements.annular",
        "elements.nozzles",
        "elements.floating_roof",
        "repairs.lining",
        "repairs.insert",
        "repairs.patch",
        "distributions.api581",
        "probability.normal_index",
        "probability.exact",
        "probability.form",
        "probability.sampling",
        "probability.auto",
        "aggregation.weakest_link",
        "aggregation.product",
        "aggregation.common_cause",
        "aggregation.joint",
        "calibration.bayesian",
        "calibration.trade_rates",
        "cost.replacement_value",
        "cost.price_list",
        "discounting.continuous",
        "discounting.none",
        "planners.exact",
        "planners.adaptive",
        "planners.greedy",
        "planners.fixed_interval",
        "planners.given",
        "planners.design_exact",
        "planners.design_greedy",
        "catalogs",
        "presets",
    )
)
# The analyses and sections of the core come through the same hooks.
SHIPPED += ("tankframe.analyses.hooks",)
