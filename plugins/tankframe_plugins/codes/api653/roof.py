"""API 653: the least thickness of roof plates, the pits of a floating roof, and the fill that its travel allows."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from tankframe.api import (
    Array,
    Check,
    Examination,
    Finding,
    InspectionRule,
    LimitState,
    Message,
    Outlook,
    Quantity,
    Tank,
    TankData,
    TankState,
    UnsuitableError,
    Worksheet,
    hookimpl,
    key_name,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import (
    COLUMNS,
    governing_rate,
    inspection_due,
    safe_fill,
    thinning_life,
    wear_row,
)
from tankframe_plugins.codes.api653.units import metres, mm
from tankframe_plugins.elements.floating_roof import FLOATING

# In mm, where the study gives no freeboard. It is our choice, and no code's.
ASSUMED_FREEBOARD = 600.0
# In years: no internal interval is longer.
LONGEST_INTERVAL = 30
_PARTS = {
    "roof": Message("fixed-roof", "fixed roof"),
    "deck": Message("floating-deck", "floating deck"),
    "pontoons": Message("pontoons", "pontoons"),
}
_NO_DECK = Message(
    "no-deck",
    "The internal floating roof is not assessed: the tank has no {key}.",
    key=key_name("`deck`", phrase("deck")),
)


def api653_roof(tank: Tank, *, minimum: float) -> Iterator[Check | Examination]:
    """Roof plates keep their least thickness, and no pit goes through a floating part.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    minimum : float
        The least thickness, in mm. The code's is 0.09 in.

    Yields
    ------
    Check or Examination
        A check of each part, with its margin in mm; and for a floating roof, an examination of the fill that its travel
        allows.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    lacks_deck = tank.roof_type == "internal-floating" and "deck" not in tank.elements
    for name in (name for name in ("roof", "deck", "pontoons") if name in tank.elements):
        floats = name != "roof" or tank.roof_type == "external-floating"
        yield Check(
            name,
            partial(_floating_margin if floats else _fixed_margin, name, minimum),
            uses=("thickness", "mean_thickness", "pit_depth") if floats else ("thickness",),
            monotone=True,
            local=floats,
            caution=_NO_DECK if lacks_deck else "",
            findings=partial(_findings, name, minimum, floats),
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


def _findings(name: str, minimum: float, floats: bool, outlook: Outlook) -> Iterator[Finding | Worksheet]:
    row, evidence = wear_row(outlook, name), outlook.evidence.get(name)
    is_unmeasured = bool(outlook.evidence) and evidence is None
    life = outlook.life() if floats and not is_unmeasured else thinning_life(outlook, name, row, minimum)
    has_pits = bool(evidence.pits) if evidence else floats and not is_unmeasured
    deepest = float(outlook.state[name].pit_depth) if has_pits else None
    part = _PARTS["deck" if floats and name == "roof" else name]
    yield Worksheet(
        name="roof",
        title=phrase("Roof"),
        columns={phrase("part"): "", **COLUMNS, phrase("deepest pit today"): "mm"},
        rows=((part, *row.cells(minimum, life), deepest),),
        note=Message(
            "roof-note",
            "A life counts from the last survey, or from today for an estimate. "
            "That of a floating part also ends when a pit goes through.",
        ),
    )
    roof_life = partial(Finding, "roof_life", unit="years", title=phrase("remaining life of the roof"))
    if not floats and deepest is not None and deepest >= row.nominal:
        failure = Message(
            "roof-holed", "The fixed roof is holed: its deepest pit is {depth} deep by now.", depth=mm(deepest, 3)
        )
        yield roof_life(0.0, basis=Message("no-hole-allowed", "no hole is allowed"), failure=failure)
    if floats and math.isfinite(life):
        basis = Message("until-roof-fails", "until the {part} is pitted through or too thin", part=part)
        yield roof_life(life, basis=basis)
        # A measured roof's date would outrank an unmeasured floor's, and so could put the inspection off.
        if life < LONGEST_INTERVAL and ("bottom" in outlook.evidence or evidence is None):
            yield inspection_due("internal", outlook.inspected + life, basis)


def _highest_fill(tank: Tank) -> Finding:
    fill, freeboard = tank.product.fill_height, tank.data.get("roof.freeboard")
    if freeboard is None:
        level = max(tank.height - ASSUMED_FREEBOARD, 0.0)
        if 0 < fill < level:
            return safe_fill(
                fill, Message("stated-fill", "the stated fill, as the floating roof's freeboard is not given")
            )
        room = metres(ASSUMED_FREEBOARD / 1000)
        return safe_fill(
            level, Message("assumed-freeboard", "an assumed freeboard of {room} for the floating roof", room=room)
        )
    level = tank.height - freeboard * 1000
    failure = Message(
        "fill-above-roof-limit",
        "The fill of {fill} is above the floating roof's limit of {limit}.",
        fill=metres(fill / 1000),
        limit=metres(level / 1000),
    )
    basis = Message("freeboard", "the floating roof's freeboard of {room}", room=Quantity(freeboard, "m"))
    return safe_fill(level, basis, failure if fill > level + 1e-3 else "")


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
        label="remaining thickness",
        title="the remaining thickness of {element}",
        summary="Roof plates keep their least thickness, and a floating roof does not pit through.",
        source=sources.API_653,
        function=api653_roof,
        governing_rate=governing_rate,
        options={"minimum": quantity("0.09 in.", "mm", default=2.286, minimum=0, maximum=50)},
    )
