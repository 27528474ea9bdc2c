"""What protects a bottom under API 653, and the years that each safeguard adds to the first internal interval."""

from collections.abc import Iterator

from tankframe.api import Element, Message, Tank, TankData, UnsuitableError, flag, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import SAME_DAY
from tankframe_plugins.codes.api653.units import MIL

CATHODIC_PROTECTION = Message("cathodic-protection", "cathodic protection")


def lined_until(tank: Tank, plate: Element) -> float:
    """The service age to which the product side is lined; 0 if it is not. A renewal removes a lining of the history."""
    renewed = renewed_at(tank, plate)
    ends = [
        each.at + each.effect.protects_for
        for each in tank.history
        if (each.element, each.kind) == (plate.name, "lining") and each.at >= renewed
    ]
    return float(max([tank.data.get("bottom.lined_until", 0.0), *ends]))


def renewed_at(tank: Tank, plate: Element) -> float:
    return max((each.at for each in tank.history if each.element == plate.name and each.effect.renews), default=0.0)


def last_entered(tank: Tank, plate: Element, *, counts_patches: bool = True) -> float | None:
    """The service age at which today's plate was last seen from inside: by the study's word, or for a repair."""
    stated = tank.data.get("bottom.last_inspected")
    if stated is not None and stated > tank.age:
        raise UnsuitableError("tank.bottom.last_inspected lies after today", "Check it, and the tank's `age`.")
    renewed = renewed_at(tank, plate)
    repairs = (each for each in tank.history if each.element == plate.name and each.at > renewed)
    ages = [each.at for each in repairs if counts_patches or not each.effect.replaces]
    ages += [each.at for each in tank.looks if each.kind == "open" and each.at > renewed + SAME_DAY]
    return max([*ages, stated] if stated is not None and stated >= renewed else ages, default=None)


def first_interval_credits(tank: Tank, *, release_barrier: bool) -> dict[Message, float]:
    """The years that each safeguard adds to a new bottom's first internal interval.

    Parameters
    ----------
    tank : Tank
        Its `bottom` lists the safeguards.
    release_barrier : bool
        Whether it has a release prevention barrier.

    Returns
    -------
    dict
        The years, by the safeguard's name. Those that earn nothing are left out.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    data, bottom = tank.data, tank.elements["bottom"]
    # A lining of the history does not say what it is made of, so it earns the lesser credit.
    lining = data.get("bottom.lining", "thin" if lined_until(tank, bottom) else None)
    allowance = data.get("bottom.corrosion_allowance", 0.0) / MIL
    credits = {
        Message("thin-lining", "a thin lining"): 2.0 if lining == "thin" else 0.0,
        Message("reinforced-lining", "a reinforced lining"): 5.0 if lining == "reinforced" else 0.0,
        CATHODIC_PROTECTION: 5.0 if data.get("bottom.cathodic_protection") else 0.0,
        Message("release-barrier", "a release prevention barrier"): 10.0 if release_barrier else 0.0,
        Message("corrosion-allowance", "the corrosion allowance"): (allowance - 150) / 15,
        Message("stainless-steel", "stainless steel"): 10.0 if data.get("bottom.stainless") else 0.0,
    }
    return {name: years for name, years in credits.items() if years > 1e-9}


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    def age(description: str) -> dict[str, object]:
        return quantity(f"{description} A service age or a date.", "yr", minimum=0, maximum=300) | {"x-date": True}

    yield TankData(
        name="bottom-safeguards",
        label="floor's safeguards and edge",
        summary="What API 653's intervals need to know of the bottom and its annular plate.",
        source=sources.API_653,
        options={
            "bottom.lining": {"description": "A lining to API 652; glass fibre is `reinforced`."}
            | {"enum": ["thin", "reinforced"]},
            "bottom.lined_until": age("How long the lining is expected to last."),
            "bottom.cathodic_protection": flag("Whether it is effective, to API 651.", default=False),
            "bottom.release_barrier": flag("Whether it has a release prevention barrier.", default=False),
            "bottom.leak_detection": flag(
                "Whether a leak is detected and contained, which halves the limit.", default=False
            ),
            "bottom.stainless": flag("Whether the bottom is of stainless steel.", default=False),
            "bottom.corrosion_allowance": quantity("As designed.", "mm", minimum=0, maximum=25),
            "bottom.last_inspected": age("The last internal inspection, if the study has no readings from it."),
            "bottom.patched_soil_rate": quantity(
                "The soil-side rate of patched spots that the readings no longer list.", "mm/yr", minimum=0, maximum=10
            ),
            "bottom.edge_thickness": quantity("Outside the shell, at the weld's toe.", "mm", minimum=0, maximum=100),
            "bottom.edge_width": quantity("Outside the shell, beyond the weld's toe.", "mm", minimum=0, maximum=1000),
        },
        assessed_by=("api653-bottom", "api653-bottom-outside", "api653-annular"),
        examples=[{"bottom.cathodic_protection": True, "bottom.lining": "thin", "bottom.lined_until": 15}],
    )
