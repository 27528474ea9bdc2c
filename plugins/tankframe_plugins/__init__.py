"""The shipped plugins. They use only `tankframe.api`, as any other plugin would."""

SHIPPED = tuple(
    f"{__name__}.{module}"
    for module in (
        "degradation.linear",
        "degradation.power_law",
        "degradation.mechanochemical",
        "degradation.surface_damage",
        "degradation.crack_growth",
        "degradation.fatigue_table",
        "limit_states.hoop_strength",
        "limit_states.junction_bending",
        "limit_states.buckling",
        "limit_states.min_thickness",
        "limit_states.perforation",
        "probability.normal_index",
        "probability.exact",
        "probability.form",
        "probability.sampling",
        "aggregation.weakest_link",
        "aggregation.product",
        "aggregation.common_cause",
        "aggregation.joint",
        "cost.replacement_value",
        "cost.price_list",
        "discounting.continuous",
        "discounting.none",
        "planners.exact",
        "planners.greedy",
        "planners.fixed_interval",
        "planners.given",
        "planners.design_exact",
        "planners.design_greedy",
        "catalogs",
        "presets",
    )
)
