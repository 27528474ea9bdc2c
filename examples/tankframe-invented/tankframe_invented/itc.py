"""ITC 1, the Invented Tank Code. Its rules are made up:

1. Each course and the floor keep 60% of their design thickness.
2. A measured place wears at the mean of its long-term and short-term rates.
3. The next thickness inspection is due within half the remaining life, and within 12 years.
4. For sloshing in an earthquake, the product stays 5% of the diameter below the top of the shell.
"""

from collections.abc import Iterator
from functools import partial

from tankframe.api import (
    Array,
    Check,
    Examination,
    Finding,
    InspectionRule,
    LimitState,
    Message,
    Outlook,
    Preset,
    Quantity,
    SpotRates,
    Tank,
    TankState,
    Worksheet,
    element_name,
    hookimpl,
)

SOURCE = "ITC 1, a code invented for this example"
LEAST_SHARE, LIFE_SHARE, LONGEST_INTERVAL, FREEBOARD_SHARE = 0.6, 0.5, 12.0, 0.05


def governing_rate(rates: SpotRates) -> float:
    """Rule 2, in mm/yr. A first survey has no short-term rate, and a plate may read thicker than before."""
    short_term = rates.long_term if rates.short_term is None else rates.short_term
    return (max(rates.long_term, 0.0) + max(short_term, 0.0)) / 2


def least_thickness(element: str, state: TankState) -> Array:
    """Rule 1, in mm."""
    return LEAST_SHARE * state.design_thickness(element)


def margin(element: str, state: TankState) -> Array:
    return state[element].thickness - least_thickness(element, state)


def thickness_findings(element: str, outlook: Outlook) -> Iterator[Finding | Worksheet]:
    thickness, least = float(outlook.state[element].thickness), float(least_thickness(element, outlook.state))
    interval = min(LIFE_SHARE * outlook.life(), LONGEST_INTERVAL)
    too_thin = Message(
        "itc-too-thin",
        "{part} is {thickness} thick, and ITC 1 asks for {least}.",
        part=element_name(element),
        thickness=Quantity(thickness, "mm"),
        least=Quantity(least, "mm", rounding="up"),
    )
    yield Finding(
        "itc_inspection",
        outlook.inspected + interval,
        "yr",
        Message(
            "itc-interval", "half the remaining life, and at most {most}", most=Quantity(LONGEST_INTERVAL, "years")
        ),
        title="next ITC 1 inspection",
        role="inspection-due",
        inspection="thickness",
        failure=too_thin if thickness < least else "",
    )
    yield Worksheet(
        name="itc_plates",
        title="Plates by ITC 1",
        columns={"plate": "", "thickness": "mm", "least allowed": "mm", "interval": "years"},
        rows=((element_name(element), thickness, least, interval),),
    )


def thickness_checks(tank: Tank) -> Iterator[Check]:
    for element in (*tank.course_names, "bottom"):
        rule = InspectionRule(
            name="thickness", elements=(element,), life_share=LIFE_SHARE, longest=LONGEST_INTERVAL, needs_thickness=True
        )
        yield Check(
            element,
            partial(margin, element),
            uses=("thickness",),
            monotone=True,
            findings=partial(thickness_findings, element),
            inspections=(rule,),
        )


def sloshing_findings(tank: Tank, outlook: Outlook) -> Iterator[Finding]:
    """Rule 4. The tank's lengths are in mm, and a limit on the fill is in m."""
    highest = (tank.height - FREEBOARD_SHARE * 2 * tank.radius) / 1000
    too_full = Message(
        "itc-too-full", "ITC 1 allows a fill of only {most}.", most=Quantity(highest, "m", rounding="down")
    )
    yield Finding(
        "itc_highest_level",
        highest,
        "m",
        "room for sloshing",
        title="highest level by ITC 1",
        role="fill-limit",
        failure=too_full if tank.product.fill_height / 1000 > highest else "",
    )


def sloshing(tank: Tank) -> Iterator[Examination]:
    yield Examination(subject="shell", findings=partial(sloshing_findings, tank))


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="itc-thickness",
        summary="Each course and the floor keep 60% of their design thickness, by an invented code.",
        source=SOURCE,
        function=thickness_checks,
        label="ITC 1 thickness",
        title="the ITC 1 thickness of {element}",
        governing_rate=governing_rate,
    )
    yield LimitState(
        name="itc-sloshing",
        summary="The product has room to slosh in an earthquake, by an invented code.",
        source=SOURCE,
        function=sloshing,
        label="ITC 1 sloshing",
        covers=("earthquakes",),
    )


@hookimpl
def tankframe_preset() -> Iterator[Preset]:
    yield Preset(
        name="itc-1",
        summary="The rules of ITC 1, an invented code.",
        source=SOURCE,
        label="ITC 1",
        standards=("ITC 1",),
        pipeline={
            "degradation": ["linear"],
            "limit_states": ["itc-thickness", "itc-sloshing"],
            "probability": "exact",
            "aggregation": "weakest-link",
        },
    )
