"""Bending at the junction of wall and bottom."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tankframe.api import Array, Check, LimitState, Tank, TankState, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.limit_states.capacity import (
    DEFECT_FACTORS,
    OVERPRESSURE_FACTOR,
    Capacity,
    factor_option,
)
from tankframe_plugins.limit_states.junction_moments import Bed, Foot, clamped_moment, worst_elastic_moment


def junction_bending(
    tank: Tank,
    *,
    moment: str | float,
    factor: Any,
    overpressure_factor: float,
    coefficient: float | None = None,
    bedding_modulus: float | None = None,
    overhang: float | None = None,
    line_load: float | None = None,
    **factors: Any,
) -> Iterator[Check]:
    """The foot of the wall carries its bending moment: φ·R·f·δ² − 6·M0 ≥ 0.

    R is the design strength, f the strength factor and δ the worn thickness. φ is the product of the factors.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    moment : str or float
        `clamped`, `flexible` or `elastic`; or M0 itself, in kN·m/m.
    factor : float or distribution
        The working-condition factor.
    overpressure_factor : float
        The load factor on the overpressure.
    coefficient : float, optional
        For `flexible`: M0/(p·r·δ), 0.1 if not given.
    bedding_modulus, overhang, line_load : float, optional
        For `elastic`: the soil's modulus in MN/m³, the bottom's overhang in m, and the wall's load in kN/m.
    **factors
        η1, η2 and ξ4 for defects, and C_x for the plastic reserve.

    Yields
    ------
    Check
        The junction's, with its margin in N·mm/mm.

    References
    ----------
    The paper on planning the restoration of steel oil tanks. Grinchenko, Sokolov and Fedorenko, Determination of the
    safe use of wall vertical tanks to store petroleum products in service. The formulas for M0 are our choice.
    """
    soil = {"bedding_modulus": bedding_modulus, "overhang": overhang, "line_load": line_load}
    for option, value in soil.items():
        if moment == "elastic" and value is None:
            raise UnsuitableError(f"the elastic moment needs '{option}'", f"Give {', '.join(soil)}.")
        if moment != "elastic" and value is not None:
            raise UnsuitableError("it has no effect on this moment", "Set `moment: elastic`.", option)
    if moment != "flexible" and coefficient is not None:
        raise UnsuitableError("it has no effect on this moment", "Set `moment: flexible`.", "coefficient")

    pressure = tank.product_pressure(0) + overpressure_factor * tank.loads.overpressure
    foot = Foot(tank.radius, pressure, tank.product.unit_weight, tank.steel.elastic_modulus)
    capacity = Capacity.of(tank, tank.elements["junction"], {"junction-bending.factor": factor, **factors})

    def bending_moment(state: TankState) -> Array:
        wall = state["junction"]
        if moment == "clamped":
            return clamped_moment(foot, wall.thickness)
        if moment == "flexible":
            return (coefficient or 0.1) * pressure * tank.radius * wall.thickness
        if bedding_modulus is not None and overhang is not None and line_load is not None:
            bed = Bed(bedding_modulus * 1e-3, overhang * 1000, line_load)
            unworn = wall.thickness + wall.loss
            return worst_elastic_moment(foot, bed, wall.thickness, unworn, state.design_thickness("bottom"))
        return np.asarray(float(moment) * 1000)

    def margin(state: TankState) -> Array:
        return capacity.stress(state) * state["junction"].thickness ** 2 - 6 * bending_moment(state)

    yield Check(
        "junction",
        margin,
        variables=capacity.variables,
        uses=("thickness", "loss", "strength_factor"),
        monotone=True,
        caution=capacity.caution,
        demand_and_capacity=lambda state: capacity.against(state, 6 * float(bending_moment(state)), 2),
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    moment = quantity("A model of the moment M0, or its constant value.", "kN*m/m", minimum=0, maximum=500)
    yield LimitState(
        name="junction-bending",
        label="bending strength",
        title="the bending strength of {element}",
        summary="The foot of the wall carries its bending moment.",
        source=f"{sources.RESTORATION}; {sources.SAFE_LIFE}. The moment formulas are our choice",
        function=junction_bending,
        examples=[
            {"moment": "flexible"},
            {"moment": 3},
            {"moment": "elastic", "bedding_modulus": 100, "overhang": 0.05, "line_load": 20},
            {"moment": "elastic", "bedding_modulus": 30, "overhang": 0.05, "line_load": 70},
        ],
        options={
            "factor": factor_option("The working-condition factor.", 1.2),
            "moment": moment | {"x-names": ["clamped", "flexible", "elastic"], "default": "clamped"},
            "coefficient": quantity("Flexible moment: M0/(p·r·δ), 0.1 if not given.", above=0, maximum=1),
            "bedding_modulus": quantity("Elastic moment: the soil's.", "MN/m^3", minimum=1, maximum=20000),
            "overhang": quantity("Elastic moment: the bottom's, beyond the wall.", "m", minimum=0, maximum=1),
            "line_load": quantity("Elastic moment: the wall's, on the bottom.", "kN/m", minimum=0, maximum=1000),
            **DEFECT_FACTORS,
            "plasticity_factor": factor_option("C_x, for the plastic reserve in bending."),
            "overpressure_factor": OVERPRESSURE_FACTOR,
        },
    )
