"""A preset. Use it with `preset: released-preset`."""

from tankframe.api import Preset, hookimpl


@hookimpl
def tankframe_preset():
    yield Preset(
        name="released-preset",
        summary="Our house methods.",
        source="Say where they come from",
        pipeline={
            "degradation": ["linear"],
            "limit_states": ["hoop-strength", {"use": "min-thickness", "fraction": 0.6}, "perforation"],
            "probability": "exact",
            "aggregation": "joint",
        },
    )
