"""The shipped plugins. They use only `tankframe.api`, as any other plugin would."""

SHIPPED = tuple(
    f"{__name__}.{module}"
    for module in (
        "degradation.linear",
        "limit_states.hoop_strength",
        "limit_states.junction_bending",
        "limit_states.buckling",
        "limit_states.min_thickness",
        "limit_states.perforation",
        "probability.normal_index",
        "probability.exact",
        "aggregation.weakest_link",
        "aggregation.product",
        "presets",
    )
)
