"""Thin areas under the hoop strength: API 653's averaging, against the thickness that this check needs."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from attrs import evolve

from tankframe.api import (
    Array,
    Check,
    Defect,
    Evidence,
    Finding,
    Message,
    Outlook,
    Patch,
    Survey,
    Tank,
    TankState,
    Worksheet,
    phrase,
)
from tankframe_plugins.codes.api653.shell.courses import CONSTANTS, MeasuredPlace, Shell, shell_of
from tankframe_plugins.codes.api653.shell.formulas import thickness_per_head
from tankframe_plugins.codes.api653.shell.thin_area_rules import JudgedArea, judged_areas, least_margin, patches_of
from tankframe_plugins.limit_states.capacity import Capacity


def _shell(tank: Tank, capacity: Capacity, options: Mapping[str, Any]) -> Shell:
    """The shell whose t_min is p·r/(φ·R), with this course's capacity at the means."""
    weight = tank.product.unit_weight
    # The code's 2.6 is a rounded weight of water, for feet and psi.
    exact = weight * tank.radius / thickness_per_head(2 * tank.radius, tank.product.density / 1000, 1.0, 1.0)
    shell = shell_of(
        tank,
        allowable_stress=capacity.mean,
        joint_efficiency=1.0,
        coefficient=exact,
        design_point=options["design_point"],
        minimum=0.0,
    )
    gas = options["overpressure_factor"] * tank.loads.overpressure
    return evolve(shell, by_variable_point=False, gas_head=gas / weight)


def patches(tank: Tank, capacity: Capacity, survey: Survey, options: Mapping[str, Any]) -> Iterator[Patch]:
    return patches_of(_shell(tank, capacity, options), tank.elements[capacity.element], survey)


def checks(tank: Tank, capacity: Capacity, evidence: Evidence, options: Mapping[str, Any]) -> Iterator[Check]:
    """One, if the course has thin areas. Its margin is the least of theirs, in mm."""
    if areas := judged_areas(_shell(tank, capacity, options), evidence):
        yield Check(
            capacity.element,
            partial(_margin, capacity, [place for area in areas for place in area.places]),
            variables=capacity.variables,
            uses=("thickness", "strength_factor"),
            monotone=True,
            findings=partial(_findings, tank, evidence, areas),
        )


def _margin(capacity: Capacity, places: list[MeasuredPlace], state: TankState) -> Array:
    strength = capacity.stress(state) / capacity.mean
    return least_margin(capacity.element, places, CONSTANTS["spot_rate_scatter"], state, strength)


def _findings(
    tank: Tank, evidence: Evidence, areas: list[JudgedArea], _: Outlook
) -> Iterator[Finding | Worksheet | Defect]:
    for area in areas:
        yield from area.findings(evidence.thickness[-1].age)
        yield area.defect
        level = min(tank.height, *(each.fill_for(each.at(tank.age)) for each in area.places))
        basis = Message("at-thin-area", "at {area}", area=area.limits.area.name)
        yield Finding(
            "thin_area_fill_height",
            level / 1000,
            "m",
            basis,
            role="fill-limit",
            title=phrase("fill that the thin areas allow"),
        )
