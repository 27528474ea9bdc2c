"""The tank's key `settlement`: a level survey round the shell, and any bulges and edge settlement of the floor."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from tankframe.api import Tank, TankData, UnsuitableError, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.settlement.formulas import FEWEST_STATIONS
from tankframe_plugins.schemas import list_of, section

MOST_STATIONS = 3600
# In mm. A greater difference of level round one tank is a slip.
_GREATEST_RANGE = 2000


def _check_survey(tank: Tank) -> None:
    survey = tank.data["settlement"]
    if "elevations" in survey:
        _check_stations(survey)
    elif not (survey.get("bulges") or survey.get("edges")) or {"arcs", "outliers", "stations", "angles"} & set(survey):
        raise _refusal("it has no elevations", "Give `elevations`, or a `file`.")


def _check_stations(survey: Mapping[str, Any]) -> None:
    """They must be one whole round, evenly spaced."""
    elevations = np.asarray(survey["elevations"], dtype=float)
    count = len(elevations)
    if np.ptp(elevations) > _GREATEST_RANGE:
        raise _refusal(f"its elevations differ by {np.ptp(elevations):g} mm", "Look for a slip, or a wrong unit.")
    if list(survey.get("stations", range(1, count + 1))) != list(range(1, count + 1)):
        raise _refusal(f"its stations are not 1 to {count} in order", "List each once, with none missing.")
    if "angles" in survey:
        steps = np.diff([*survey["angles"], survey["angles"][0]]) % 360 if survey["angles"] else np.empty(0)
        is_even = any(np.allclose(each, 360 / count, rtol=0.1) for each in (steps, 360 - steps))
        if len(steps) != count or not is_even:
            raise _refusal("its angles are not evenly spaced round the shell", "List each station once, in order.")
    named = [*survey.get("outliers", ()), *(station for arc in survey.get("arcs", ()) for station in arc)]
    if max(named, default=0) > count:
        raise _refusal(f"it has no station {max(named)}", f"They are numbered from 1 to {count}.")


def _refusal(message: str, fix: str) -> UnsuitableError:
    return UnsuitableError(message, fix, "settlement")


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    def column(description: str, heading: str, item: dict[str, Any], least: int = 0) -> dict[str, Any]:
        return list_of(description, item, most=MOST_STATIONS, least=least) | {"x-column": heading}

    def text(description: str) -> dict[str, Any]:
        return {"description": description, "type": "string", "maxLength": 2000}

    station = {"description": "A station, counted from 1.", "type": "integer", "minimum": 1}
    bulge = section(
        "One bulge or hollow.",
        "depth",
        "radius",
        name=text("What the report calls it."),
        depth=quantity("B, its depth or height.", "mm", minimum=0, maximum=2000),
        radius=quantity("R, of the largest circle that fits in it.", "m", above=0, maximum=20),
    )
    edge = section(
        "One settled stretch of the edge.",
        "depth",
        "width",
        name=text("What the report calls it."),
        depth=quantity("B, from the unsettled floor's line.", "mm", minimum=0, maximum=2000),
        width=quantity("R, the radial width of the settled band.", "m", above=0, maximum=10),
        weld_angle=quantity("Degrees between its lap welds and the radius; 90 if not given.", minimum=0, maximum=90),
    )
    survey = section(
        "A settlement survey.",
        elevations=column(
            "The level of the shell's foot at evenly spaced stations, from any datum. Higher is greater.",
            "elevation",
            quantity("One station's.", "mm", minimum=-1e7, maximum=1e7),
            FEWEST_STATIONS,
        ),
        file=text("Instead: a table with the column `elevation` and its unit, and perhaps `station` or `angle`."),
        source=text("Where the figures come from. For a `file`, its path and checksum are put here."),
        stations=column("Their numbers, to check that none is missing.", "station", station),
        angles=column("Their angles, to check that they are evenly spaced.", "angle", quantity("In degrees.")),
        outliers=list_of("Stations to leave out of the cosine fit. They are still judged.", station, most=2),
        arcs=list_of(
            "Your own arcs for the arc method.",
            list_of("Its first and last station.", station, most=2, least=2),
            most=200,
            least=1,
        ),
        bulges=list_of("Bulges and hollows of the floor.", bulge, most=200),
        edges=list_of("Edge settlement of the floor.", edge, most=200),
    )
    yield TankData(
        name="settlement",
        summary="A survey of the settlement of the shell and the floor.",
        source=sources.OWN,
        options={"settlement": survey},
        validate=_check_survey,
        assessed_by=("api653-settlement",),
        examples=[{"settlement": {"elevations": [102, 98, 95, 97, 101, 104, 106, 105]}}],
    )
