"""API 653: the least thickness of roof plates, the pits of a floating roof, and the fill that its travel allows."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.api import (
    Array,
    Check,
    Element,
    Examination,
    Finding,
    InspectionRule,
    LimitState,
    Outlook,
    Tank,
    TankData,
    TankState,
    UnsuitableError,
    Worksheet,
    hookimpl,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import COLUMNS, wear_row
from tankframe_plugins.elements.floating_roof import FLOATING

# In mm, where the study gives no freeboard. It is our choice, and no code's.
ASSUMED_FREEBOARD = 600.0
# In years: no internal interval is longer.
LONGEST_INTERVAL = 30


def api653_roof(tank: Tank, *, minimum: float) -> Iterator[Check | Examination]:
    """δ − minimum, in mm; and on a floating roof also δ − ξ."""
    lacks_deck = tank.roof_type == "internal-floating" and "deck" not in tank.elements
    for name in (name for name in ("roof", "deck", "pontoons") if name in tank.elements):
        floats = name != "roof" or tank.roof_type == "external-floating"
        yield Check(
            name,
            partial(_floating_margin if floats else _fixed_margin, name, minimum),
            uses=("thickness", "mean_thickness", "pit_depth") if floats else ("thickness",),
            monotone=True,
            local=floats,
            caution="The internal floating roof is not assessed: the tank has no `deck`." if lacks_deck else "",
            findings=partial(_findings, tank.elements[name], minimum, floats),
            inspections=(InspectionRule(name="internal"),) if floats else (),
        )
    if tank.roof_type in FLOATING:
        yield Examination(subject="roof", findings=lambda _: [_highest_fill(tank)])


def _check_freeboard(tank: Tank) -> None:
    if tank.roof_type not in FLOATING:
        raise UnsuitableError("it is for a floating roof", "Remove it, or set tank.roof.type.", "roof.freeboard")
    if tank.data["roof.freeboard"] * 1000 >= tank.height:
        raise UnsuitableError("it is the whole height of the shell", "A bare number is in m.", "roof.freeboard")


def _fixed_margin(name: str, minimum: float, state: TankState) -> Array:
    return state[name].thickness - minimum


def _floating_margin(name: str, minimum: float, state: TankState) -> Array:
    plate = state[name]
    # The deepest pit need not lie in the thinnest place.
    return np.minimum(plate.thickness - minimum, plate.mean_thickness - plate.pit_depth)


def _findings(element: Element, minimum: float, floats: bool, outlook: Outlook) -> Iterator[Finding | Worksheet]:
    name = element.name
    row, evidence = wear_row(outlook, name), outlook.evidence.get(name)
    life = outlook.life() if floats else row.life(minimum, outlook)
    deepest = float(outlook.state[name].pit_depth) if (evidence.pits if evidence else floats) else None
    title = element.title or ("the floating deck" if floats else "the fixed roof")
    yield Worksheet(
        name="roof",
        title="Roof",
        columns={"part": "", **COLUMNS, "deepest pit today": "mm"},
        rows=((title.removeprefix("the "), *row.cells(minimum, life), deepest),),
        note="A life counts from the last survey, or from today for an estimate. "
        "That of a floating part also ends when a pit goes through.",
    )
    if not floats and deepest is not None and deepest >= row.nominal:
        failure = f"The fixed roof is holed: its deepest pit is {{{deepest:.3f} mm}} deep by now."
        yield Finding("roof_life", 0.0, "years", "no hole is allowed", failure=failure)
    if floats and math.isfinite(life):
        basis = f"until {title} is pitted through or too thin"
        yield Finding("roof_life", life, "years", basis)
        # A date from readings displaces one from rates, and must not put off what an unread bottom asks for.
        if life < LONGEST_INTERVAL and ("bottom" in outlook.evidence or evidence is None):
            yield Finding("next_internal_inspection", outlook.inspected + life, "yr", basis)


def _highest_fill(tank: Tank) -> Finding:
    fill, freeboard = tank.product.fill_height, tank.data.get("roof.freeboard")
    if freeboard is None:
        level = max(tank.height - ASSUMED_FREEBOARD, 0.0)
        basis = f"an assumed freeboard of {{{ASSUMED_FREEBOARD / 1000:g} m}} for the floating roof"
        if 0 < fill < level:
            level, basis = fill, "the stated fill, as the floating roof's freeboard is not given"
        return Finding("safe_fill_height", level / 1000, "m", basis)
    level = tank.height - freeboard * 1000
    failure = f"The fill of {{{fill / 1000:.3f} m}} is above the floating roof's limit of {{{level / 1000:.3f} m}}."
    basis = f"the floating roof's freeboard of {{{freeboard:g} m}}"
    return Finding("safe_fill_height", level / 1000, "m", basis, failure=failure if fill > level + 1e-3 else "")


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    yield TankData(
        name="freeboard",
        summary="The room that a floating roof needs above the product.",
        source=sources.OWN,
        options={
            "roof.freeboard": quantity(
                "From the highest level that a floating roof allows to the top of the shell.", "m", above=0, maximum=10
            )
        },
        validate=_check_freeboard,
        assessed_by=("api653-roof",),
        examples=[{"roof.freeboard": 0.9}],
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-roof",
        title="the remaining thickness of {element}",
        summary="Roof plates keep their least thickness, and a floating roof does not pit through.",
        source=sources.API_653,
        function=api653_roof,
        options={"minimum": quantity("0.09 in.", "mm", default=2.286, minimum=0, maximum=50)},
    )
