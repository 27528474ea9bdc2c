"""Buckling of the shell under axial and external pressure."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import (
    Array,
    Check,
    LimitState,
    Message,
    Quantity,
    Tank,
    TankState,
    hookimpl,
    key_name,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins import sources

_LESS_SAFE = Message(
    "buckling-mean-thickness",
    "Buckling uses the papers' mean thickness, which is less safe than the reduced height of GOST 31385 ({key}).",
    key=key_name("`shell_model: reduced-height`", phrase("an option of the check")),
)


def axial_coefficient(slenderness: Array) -> Array:
    """C in the critical axial stress σ_cr1 = C·E·δ/r.

    It is min(0.14, 0.04 + 40/e) for e below 1220, 0.085 − 10⁻⁵·e below 2500, and else 0.065 − 2·10⁻⁶·min(e, 5000).

    Parameters
    ----------
    slenderness : Array
        e = r/δ.

    Returns
    -------
    Array
        C, with no unit.
    """
    stocky = np.minimum(0.14, 0.04 + 40 / slenderness)
    slender = np.maximum(0.085 - 1e-5 * slenderness, 0.065 - 2e-6 * np.minimum(slenderness, 5000))
    return np.where(slenderness < 1220, stocky, slender)


def buckling(
    tank: Tank, *, shell_model: str, weight_factor: float, snow_factor: float, vacuum_factor: float
) -> Iterator[Check]:
    """The shell resists buckling: 1 − σ1/σ_cr1 − σ2/σ_cr2 ≥ 0.

    σ1 is the axial stress of the worst course, from weight, snow and vacuum. For external pressure:

        σ2 = (vacuum + 0.5·wind)·r/δ_c        σ_cr2 = 0.55·E·(r/H)·(δ_c/r)^1.5

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    shell_model : str
        With `mean-thickness`, δ_c is the mean thickness and H the shell's height. With `reduced-height`, δ_c is the
        least thickness and H = Σh·(δ_c/δ)^2.5.
    weight_factor, snow_factor, vacuum_factor : float
        Load factors.

    Yields
    ------
    Check
        One for the whole shell. Its margin has no unit.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. The terms are our choice; the reduced height is from GOST
    31385.
    """
    radius, modulus, loads, height = tank.radius, tank.steel.elastic_modulus, tank.loads, tank.height
    steel_weight, vacuum = weight_factor * tank.steel.unit_weight, vacuum_factor * loads.vacuum
    roof_load = weight_factor * loads.roof + snow_factor * loads.snow + vacuum
    courses = tank.select(["courses"])
    carries_roof = tank.roof is not None and tank.roof_type != "external-floating"

    def axial_ratio(state: TankState) -> Array:
        # Without a fixed roof, nothing bears down on the shell but its own weight.
        force = (
            (steel_weight * state.design_thickness("roof") + roof_load) * (radius / 2)
            if carries_roof
            else np.asarray(0.0)
        )
        worst: Array = np.asarray(0.0)
        for course in reversed(courses):
            force = force + steel_weight * course.height * state.design_thickness(course.name)
            slenderness = radius / state[course.name].mean_thickness
            worst = np.maximum(worst, force * slenderness * slenderness / axial_coefficient(slenderness))
        return worst / (modulus * radius)

    def hoop_ratio(state: TankState) -> Array:
        # Both shell models come down to H/δ_c^2.5.
        if shell_model == "mean-thickness":
            mean = sum(course.height / height * state[course.name].mean_thickness for course in courses)
            compliance = height * np.asarray(mean) ** -2.5
        else:
            compliance = np.asarray(sum(each.height * state[each.name].mean_thickness ** -2.5 for each in courses))
        return np.asarray((vacuum + 0.5 * loads.wind) * radius**1.5 / (0.55 * modulus) * compliance)

    def margin(state: TankState) -> Array:
        return 1 - axial_ratio(state) - hoop_ratio(state)

    def demand_and_capacity(state: TankState) -> tuple[Quantity, Quantity]:
        """Their ratio is that of all loads together. They are pressures, if the pressure is the greater part."""
        axial, hoop = float(axial_ratio(state)), float(hoop_ratio(state))
        if hoop <= axial:
            return Quantity(100 * (axial + hoop), "%"), Quantity(100, "%")
        pressure = 1000 * (vacuum + 0.5 * loads.wind)
        return Quantity(pressure, "kPa"), Quantity(pressure / (axial + hoop), "kPa")

    caution = _LESS_SAFE if shell_model == "mean-thickness" else ""
    yield Check(
        "shell",
        margin,
        reads=tank.course_names,
        uses=("mean_thickness",),
        monotone=True,
        caution=caution,
        demand_and_capacity=demand_and_capacity,
    )


def _covers(tank: Tank) -> tuple[str, ...]:
    return ("wind-load",) if tank.loads.wind else ()


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="buckling",
        label="buckling",
        title="the buckling of {element}",
        summary="The shell resists buckling under weight, snow, vacuum and wind.",
        source=f"{sources.RESTORATION}. The terms are our choice; the reduced height is from GOST 31385",
        function=buckling,
        covers=_covers,
        examples=[{"shell_model": "reduced-height"}],
        options={
            "shell_model": one_of(
                "How unequal courses resist external pressure. The papers' mean thickness is the less safe.",
                "mean-thickness",
                "reduced-height",
            ),
            **{
                f"{name}_factor": quantity(f"The load factor on {load}.", default=1, above=0, maximum=3)
                for name, load in (("weight", "wall and roof"), ("snow", "snow"), ("vacuum", "the vacuum"))
            },
        },
    )
