"""API 653: the least thickness of each course, the safe fill height, and the next inspections of the shell."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.api import (
    Array,
    Check,
    Element,
    Finding,
    LimitState,
    Outlook,
    Tank,
    TankState,
    UnsuitableError,
    for_element,
    hookimpl,
    per_course,
    quantity,
)
from tankframe_plugins import sources

INCH, FOOT, PSI = 25.4, 304.8, 0.006894757293168361


@frozen
class _Course:
    """`slope` is the thickness that the course needs for each mm of product above its design point."""

    element: Element
    slope: float
    options: Mapping[str, Any]

    def head(self, fill_height: float) -> float:
        return float(fill_height - self.element.elevation - self.options["design_point"] * 1000)

    def margin(self, fill_height: float, state: TankState) -> Array:
        """δ − t_min, in mm."""
        plate = state[self.element.name]
        strength = plate.strength_factor * plate.thickness - self.slope * self.head(fill_height)
        return np.asarray(np.minimum(plate.thickness - self.options["minimum"], strength))

    def findings(self, shell_height: float, outlook: Outlook) -> Iterator[Finding]:
        plate, options = outlook.state[self.element.name], self.options
        level = float(plate.strength_factor * plate.thickness) / self.slope - self.head(0.0)
        if plate.thickness < options["minimum"]:
            yield Finding("safe_fill_height", self.element.elevation / 1000, "m", "below the course that is too thin")
        basis = "today's thickness carries it" if level < shell_height else "the top of the shell"
        yield Finding("safe_fill_height", min(level, shell_height) / 1000, "m", basis)
        life = outlook.life()
        for name in ("external", "ultrasonic"):
            years, cap = life / options[f"{name}_divisor"], options[f"{name}_cap"]
            basis = (
                f"RCA/{options[f'{name}_divisor']:g}N is {years:.2f} years"
                if np.isfinite(years)
                else "wear sets no limit"
            )
            if name == "ultrasonic" and not outlook.rate_known:
                cap, basis = options["unknown_rate_cap"], "the rate is not known"
            # Of the courses that reach the cap, the one nearest to its limit is shown.
            due = outlook.inspected + min(years, cap * (1 - 1e-10 / (1 + years)))
            yield Finding(f"next_{name}_inspection", due, "yr", f"{basis}; at most {cap:g}")


def api653_shell(tank: Tank, **options: Any) -> Iterator[Check]:
    """t_min = max(0.1 in, 2.6·(H − 1 ft)·D·G/(S·E)), with H and D in ft and S in psi."""
    diameter = 2 * tank.radius
    if diameter > options["largest_diameter"] * 1000 * (1 + 1e-9):
        raise UnsuitableError(
            f"the one-foot method holds up to a diameter of {options['largest_diameter']:g} m",
            "Use another limit state.",
        )
    for course in tank.select(["courses"]):
        stress = _allowable_stress(course, options) * for_element(options["joint_efficiency"], course) / PSI
        own = _Course(
            course, options["coefficient"] * diameter * tank.product.density / 1000 / stress * INCH / FOOT**2, options
        )
        yield Check(
            course.name,
            partial(own.margin, tank.product.fill_height),
            uses=("thickness", "strength_factor"),
            monotone=True,
            findings=partial(own.findings, tank.height),
        )


def _allowable_stress(course: Element, options: Mapping[str, Any]) -> float:
    if "allowable_stress" in options:
        return float(for_element(options["allowable_stress"], course))
    part = "lower" if course.course <= options["lower_courses"] else "upper"
    tensile = min(for_element(options["tensile_strength"], course), options["tensile_cap"])
    return float(
        min(
            options[f"{part}_yield_share"] * for_element(options["yield_strength"], course),
            options[f"{part}_tensile_share"] * tensile,
        )
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    def stress(description: str, psi: float | None = None, *, assumed: bool = False) -> dict[str, Any]:
        hint = {"x-hint": "A bare number is in MPa; write other units out, as in '23600 psi'."}
        return (
            quantity(description, "MPa", default=psi and round(psi * PSI, 6), minimum=50, maximum=1500, assumed=assumed)
            | hint
        )

    def share(description: str, default: float, *, assumed: bool = False) -> dict[str, Any]:
        return quantity(description, default=default, minimum=0.1, maximum=1, assumed=assumed)

    def years(description: str, default: float) -> dict[str, Any]:
        return quantity(description, "yr", default=default, above=0, maximum=100)

    yield LimitState(
        name="api653-shell",
        summary="Each course keeps the least thickness of API 653's one-foot method.",
        source=sources.API_653,
        function=api653_shell,
        options={
            "joint_efficiency": per_course(share("E; the default is that of unknown joints.", 0.7, assumed=True)),
            "allowable_stress": per_course(stress("S, instead of the steel's strengths.")),
            "yield_strength": per_course(stress("Y; 30,000 psi for unknown steel.", 30000, assumed=True)),
            "tensile_strength": per_course(stress("T; 55,000 psi for unknown steel.", 55000, assumed=True)),
            "tensile_cap": stress("The most that T counts for: 80,000 psi.", 80000),
            "lower_courses": {
                "description": "How many courses are the lower ones.",
                "type": "integer",
                "minimum": 0,
                "default": 2,
            },
            "lower_yield_share": share("S/Y in the lower courses, at most.", 0.8),
            "lower_tensile_share": share("S/T in the lower courses, at most.", 0.429),
            "upper_yield_share": share("S/Y above them, at most.", 0.88),
            "upper_tensile_share": share("S/T above them, at most.", 0.472),
            "coefficient": quantity("That of the formula, for in, ft and psi.", default=2.6, minimum=1, maximum=10),
            "design_point": quantity("Above the course's lower edge: 1 ft.", "m", default=0.3048, minimum=0, maximum=1),
            "minimum": quantity(
                "The least thickness of any course: 0.1 in.", "mm", default=2.54, minimum=0, maximum=50
            ),
            "largest_diameter": quantity("For which the method holds: 200 ft.", "m", default=60.96, above=0),
            "external_divisor": quantity("The external interval is RCA/N over this.", default=4, minimum=1),
            "external_cap": years("The longest external interval.", 5),
            "ultrasonic_divisor": quantity("The ultrasonic interval is RCA/N over this.", default=2, minimum=1),
            "ultrasonic_cap": years("The longest ultrasonic interval.", 15),
            "unknown_rate_cap": years("The same, if the rate is not known.", 5),
        },
        exclusive=(("allowable_stress", "yield_strength"), ("allowable_stress", "tensile_strength")),
        examples=[{"allowable_stress": "23600 psi", "joint_efficiency": 1}],
    )
