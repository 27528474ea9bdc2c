"""API 653: the least thickness of the bottom and of its edge, and the next internal inspection."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from tankframe.api import (
    Check,
    Examination,
    Finding,
    LimitState,
    Message,
    Outlook,
    Tank,
    element_name,
    flag,
    hookimpl,
    joined,
    key_name,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.bottom.plate import LEAST, OPTIONS, BottomPlate, least_size, require_within_cap
from tankframe_plugins.codes.api653.bottom.safeguards import first_interval_credits
from tankframe_plugins.codes.api653.remaining_life import governing_rate
from tankframe_plugins.codes.api653.units import INCH, mm

_FIRST_INTERVAL = 10
# The least sizes of the edge outside the shell, in mm.
_EDGE_LIMITS = {
    "thickness": (LEAST, Message("thickness", "thickness")),
    "width": (3 / 8 * INCH, Message("width", "width")),
}
_NOT_FORECAST = Message(
    "safeguards-not-forecast",
    "API 653's interval credits the {floor:label}'s cathodic protection or lining, but the forecast "
    "does not, so its safe life may be the shorter. {advice}",
    advice=Message(
        "advice",
        "For the forecast, put a {lining} in the history, or the slower rates in {rates}.",
        lining=key_name("`lining`", phrase("lining")),
        rates=key_name("`corrosion`", phrase("the study")),
    ),
    floor=element_name("bottom"),
)


def api653_bottom(
    tank: Tank, *, protected: bool, release_barrier: bool, first_interval: float, **options: Any
) -> Iterator[Check | Examination]:
    """Enough of the bottom is left under its deepest pit, and its edge outside the shell is whole.

    The next internal inspection is due after the O_r years at which MRT comes down to the limit:

        MRT = min(RT_bc, RT_ip) − O_r·(StP_r + UP_r)

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    protected : bool
        Whether the limit is 0.05 in, and not 0.10 in.
    release_barrier : bool
        Whether O_r may be 30 years, and not 20.
    first_interval : float
        The years from new to the first inspection, before any credits.
    **options
        The other options of `api653-bottom`, in mm and years.

    Yields
    ------
    Check or Examination
        The bottom's check, with its margin in mm; and an examination of the edge, if that was measured.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    plate = _floor(tank, protected=protected, release_barrier=release_barrier, first_interval=first_interval, **options)
    is_credited = tank.data.get("bottom.cathodic_protection") or tank.data.get("bottom.lined_until", 0) > tank.age
    yield plate.check(_NOT_FORECAST if is_credited else "")
    yield from _examined_edge(tank)


def _floor(tank: Tank, *, protected: bool, release_barrier: bool, first_interval: float, **options: Any) -> BottomPlate:
    release_barrier = release_barrier or bool(tank.data.get("bottom.release_barrier"))
    protected = protected or bool(tank.data.get("bottom.leak_detection"))
    cap = options.get("internal_cap") or (30 if release_barrier else 20)
    require_within_cap(options, cap, "Shorten it, or see `release_barrier` and `internal_cap`.")
    credits = first_interval_credits(tank, release_barrier=release_barrier)
    terms = [Message("from-new", "{years:g} years from new", years=first_interval)]
    terms += [
        Message("credit", "{years:.3g} for {safeguard}", years=years, safeguard=each) for each, years in credits.items()
    ]
    return BottomPlate(
        tank=tank,
        element=tank.elements["bottom"],
        limit=options.get("minimum", LEAST / 2 if protected else LEAST),
        cap=cap,
        wanted=options.get("wanted_interval", cap),
        first_interval=min(first_interval + sum(credits.values()), cap),
        first_basis=Message(
            "first-interval",
            "no internal inspection is on record: {terms}; at most {cap:g}",
            terms=joined(terms, " + "),
            cap=cap,
        ),
        options=options,
    )


def api653_bottom_outside(tank: Tank) -> Iterator[Examination]:
    """What API 653 says of a bottom without entering the tank: when it is due, and whether its edge is whole.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.

    Yields
    ------
    Examination
        Of the date, if a safeguard or an inspection is on record; and of the edge, if that was measured.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    plate = _floor(tank, protected=False, release_barrier=False, first_interval=_FIRST_INTERVAL)
    if plate.first_interval > _FIRST_INTERVAL or "bottom.last_inspected" in tank.data:
        yield Examination(subject="bottom", findings=plate.due_if_unmeasured)
    yield from _examined_edge(tank)


def _examined_edge(tank: Tank) -> Iterator[Examination]:
    if any(f"bottom.edge_{size}" in tank.data for size in _EDGE_LIMITS):
        yield Examination(subject="bottom", findings=partial(_edge, tank))


def _edge(tank: Tank, outlook: Outlook) -> Iterator[Finding]:
    for size, (limit, words) in _EDGE_LIMITS.items():
        if (found := tank.data.get(f"bottom.edge_{size}")) is not None:
            failure = Message(
                "edge-too-small",
                "The {floor:label}'s edge outside the shell has a {size} of {found}, and API 653 asks for {limit}.",
                floor=element_name("bottom"),
                size=words,
                found=mm(found),
                limit=mm(limit),
            )
            yield least_size(f"edge_{size}", found, limit, failure if found < limit - 1e-9 else "")


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-bottom",
        title="the floor's remaining thickness",
        label="remaining thickness",
        summary="Enough of the bottom is left under its deepest pit.",
        source=sources.API_653,
        function=api653_bottom,
        governing_rate=governing_rate,
        options={
            "protected": flag("Whether it has leak detection and containment, or a reinforced lining.", default=False),
            "minimum": quantity(
                "Instead: MRT itself. It is 0.10 in, or 0.05 in if protected.", "mm", minimum=0, maximum=50
            ),
            "release_barrier": flag("The same as `tank.bottom.release_barrier`.", default=False),
            "internal_cap": quantity(
                "The longest internal interval: 20, or 30 with a barrier.", "yr", above=0, maximum=100
            ),
            "first_interval": quantity(
                "From new, before any credits.", "yr", default=_FIRST_INTERVAL, above=0, maximum=100
            ),
            **OPTIONS,
        },
    )
    yield LimitState(
        name="api653-bottom-outside",
        title="the floor's edge and first inspection",
        label="edge and first inspection",
        summary="For a pipeline without `api653-bottom`: the floor's edge, and the date of a floor with no readings.",
        source=sources.API_653,
        function=api653_bottom_outside,
        governing_rate=governing_rate,
    )
