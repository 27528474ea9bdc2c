"""API 653's rules for the shell's inspections, as plans keep them."""

from collections.abc import Mapping
from typing import Any

from tankframe.api import InspectionRule


def shell_inspections(options: Mapping[str, Any], course: str) -> tuple[InspectionRule, ...]:
    """External within min(5, RCA/4N) years, and ultrasonic within min(15, RCA/2N), unless the options differ."""
    return (
        InspectionRule(
            name="external",
            elements=(course,),
            life_share=1 / options["external_divisor"],
            longest=options["external_cap"],
            also_met_by=("ultrasonic", "internal"),
        ),
        InspectionRule(
            name="ultrasonic",
            elements=(course,),
            life_share=1 / options["ultrasonic_divisor"],
            longest=options["ultrasonic_cap"],
            needs_thickness=True,
        ),
    )
