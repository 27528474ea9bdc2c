"""API 650's rule for wind on the empty shell, applied at today's thicknesses: unstiffened height and girders."""

import math
from collections.abc import Iterator, Mapping
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.api import (
    Array,
    Check,
    Finding,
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
    joined,
    key_name,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import governing_rate
from tankframe_plugins.codes.api653.units import metres, mm
from tankframe_plugins.schemas import list_of, section

OPEN_TOP = ("external-floating", "none")
# In km/h: the gust for which the formulas are written.
BASIC_SPEED = 190.0
# In mm: on an open tank, the highest girder is the top one if it is this near the rim. It is our choice.
TOP_GIRDER_REACH = 2000.0
# In MPa: the formulas allow for about this vacuum.
USUAL_VACUUM = 0.25e-3
PASSES, FAILS = Message("passes", "passes"), Message("fails", "FAILS")
_TOP, _INTERMEDIATE = Message("top-girder", "top"), Message("intermediate-girder", "intermediate")


class _Gust(Quantity):
    """A speed in m/s, which JSON's text gives in the two units of the code."""

    def __format__(self, spec: str) -> str:
        return f"{round(self.value * 3.6, 9):.0f} km/h ({self.value / 0.44704:.0f} mph)"


def wind_factor(speed: float, form: str) -> float:
    """The wind's factor f on the unstiffened height: (190/V)², or 1.72/P with P = 1.48·(V/190)² + 0.24 kPa.

    Parameters
    ----------
    speed : float
        V, the 3-second gust, in km/h.
    form : str
        f goes by the wind's `speed`, by its `pressure`, or by the `stricter` of the two.

    Returns
    -------
    float
        f, which is 1 at 190 km/h.

    References
    ----------
    API 650's wind girder rules, from open programs and a design sheet.
    """
    square = (speed / BASIC_SPEED) ** 2
    forms = {"speed": 1 / square, "pressure": 1.72 / (1.48 * square + 0.24)}
    return min(forms.values()) if form == "stricter" else forms[form]


def unstiffened_height(diameter: float, speed: float, form: str, coefficient: float) -> float:
    """The greatest height between stiffeners, H1 = 9.47·t·(t/D)^1.5·f in m, for a plate of t = 1 mm.

    Parameters
    ----------
    diameter : float
        D, in m.
    speed : float
        V, the 3-second gust, in km/h.
    form : str
        f goes by the wind's `speed`, by its `pressure`, or by the `stricter` of the two.
    coefficient : float
        The formula's 9.47.

    Returns
    -------
    float
        H1, in mm. For another plate, multiply by t^2.5.

    References
    ----------
    API 650's wind girder rules, from open programs and a design sheet.
    """
    return float(1000 * coefficient * diameter**-1.5 * wind_factor(speed, form))


def section_modulus(diameter: float, height: float, speed: float) -> float:
    """The section modulus that a wind girder needs: Z = D²·H·(V/190)²/17.

    Parameters
    ----------
    diameter : float
        D, in m.
    height : float
        H, in m: the shell's for the top girder, and else the distance to the stiffener above.
    speed : float
        V, the 3-second gust, in km/h.

    Returns
    -------
    float
        Z, in cm³.

    References
    ----------
    API 650's wind girder rules, from open programs and a design sheet.
    """
    return diameter**2 * height * (speed / BASIC_SPEED) ** 2 / 17


@frozen
class _StiffenedShell:
    """`unit_height` is H1 in mm for a plate of 1 mm. `girders` go from the bottom up."""

    tank: Tank
    speed: float
    unit_height: float
    girders: tuple[Mapping[str, float], ...]
    girder_diameter: float

    @property
    def spans(self) -> list[tuple[float, float]]:
        levels = {0.0, self.tank.height, *(min(each["elevation"] * 1000, self.tank.height) for each in self.girders)}
        return list(pairwise(sorted(levels)))

    @property
    def top_girder(self) -> Mapping[str, float] | None:
        if self.tank.roof_type not in OPEN_TOP or not self.girders:
            return None
        return self.girders[-1] if self.tank.height - self.girders[-1]["elevation"] * 1000 <= TOP_GIRDER_REACH else None

    def usage(self, state: TankState, lower: float, upper: float) -> Array:
        """A span's transformed height over H1. The thickness that both refer to cancels."""
        total = np.asarray(0.0)
        for course in self.tank.select(["courses"]):
            width = min(upper, course.elevation + course.height) - max(lower, course.elevation)
            if width > 0:
                total = total + width * np.maximum(state[course.name].mean_thickness, 1e-3) ** -2.5
        return np.asarray(total / self.unit_height)

    def margin(self, state: TankState) -> Array:
        return 1 - reduce(np.maximum, (self.usage(state, *span) for span in self.spans))

    def _thinnest(self, state: TankState) -> tuple[str, float, float]:
        """The thinnest course, its thickness in mm, and its H1 in m."""
        name = min(self.tank.course_names, key=lambda name: float(state[name].mean_thickness))
        thickness = max(float(state[name].mean_thickness), 1e-3)
        return name, thickness, self.unit_height * thickness**2.5 / 1000

    def demand_and_capacity(self, state: TankState) -> tuple[Quantity, Quantity]:
        """The worst span's transformed height, and H1."""
        allowed = self._thinnest(state)[2]
        return Quantity((1 - float(self.margin(state))) * allowed, "m"), Quantity(allowed, "m")

    def findings(self, outlook: Outlook) -> Iterator[Finding | Worksheet]:
        state = outlook.state
        thinnest, thickness, allowed = self._thinnest(state)
        usages = {span: float(self.usage(state, *span)) for span in self.spans}
        top = self.top_girder
        whole = float(self.usage(state, 0.0, top["elevation"] * 1000 if top else self.tank.height))
        worst, failure, unknown = max(usages.values()), "", ""
        if worst > 1 and outlook.evidence and "wind_girders" not in self.tank.data:
            unknown = Message(
                "wind-girders-not-given",
                "The shell needs a wind girder, and the study does not say whether it has any. {advice}",
                advice=Message(
                    "advice",
                    "List them in {key}, or give an empty list if there are none.",
                    key=key_name("`tank.wind_girders`", phrase("the tank's description")),
                ),
            )
        elif worst > 1:
            failure = Message(
                "needs-wind-girder",
                "The shell needs another wind girder: at each course's least thickness, a transformed height of "
                "{height} is unstiffened, and {allowed} is allowed.",
                height=metres(worst * allowed),
                allowed=metres(allowed),
            )
        gust = _Gust(self.speed / 3.6, "m/s")
        basis = Message("wind-basis", "at {thickness}, in a gust of {gust}", thickness=mm(thickness, 3), gust=gust)
        if outlook.evidence and not (thinnest in outlook.evidence and outlook.evidence[thinnest].thickness):
            basis = Message(
                "wind-basis-as-built", "{basis}; that course is as built, and was not measured", basis=basis
            )
        yield Finding(
            "unstiffened_height",
            allowed,
            "m",
            basis,
            element=thinnest,
            failure=failure,
            unknown=unknown,
            title=phrase("unstiffened height allowed"),
        )
        as_if = Message("transformed-shell", "the shell as if all of its thinnest course")
        yield Finding("transformed_height", whole * allowed, "m", as_if, title=phrase("transformed height"))
        present = len(self.girders) - (top is not None)
        girders = Message("girders-present", "intermediate ones; the tank has {count}", count=present)
        girders = Message("girders-unknown", "intermediate ones; the tank's are not given") if unknown else girders
        too_tall = Message("needs-girder", "needs a girder") if unknown else FAILS
        yield Finding("wind_girders_needed", math.ceil(whole) - 1, "", girders, title=phrase("wind girders needed"))
        yield Worksheet(
            name="wind",
            title=phrase("Wind on the empty shell"),
            columns={
                phrase("from"): "m",
                phrase("to"): "m",
                phrase("transformed height"): "m",
                phrase("allowed, H1"): "m",
                phrase("result"): "",
            },
            rows=tuple(
                (lower / 1000, upper / 1000, usage * allowed, allowed, too_tall if usage > 1 else PASSES)
                for (lower, upper), usage in usages.items()
            ),
            note=Message("wind-note", "Each span between stiffeners, {basis}.", basis=basis),
        )
        yield from self._girder_findings({} if unknown else usages)

    def _girder_findings(self, usages: Mapping[tuple[float, float], float]) -> Iterator[Finding | Worksheet]:
        height, top = self.tank.height / 1000, self.top_girder
        rows: list[tuple[float | str | None, ...]] = []
        unknown = Message("section-not-given", "section not given")
        levels = [*(each["elevation"] for each in self.girders), height]
        for girder, above in zip(self.girders, levels[1:], strict=True):
            level, given = girder["elevation"], girder.get("section_modulus")
            needed = self._modulus(height if girder is top else above - level)
            result = unknown if given is None else FAILS if given < needed else PASSES
            rows.append((_TOP if girder is top else _INTERMEDIATE, level, needed, given, result))
            if given is not None and given < needed:
                failure = Message(
                    "girder-too-light",
                    "The wind girder at {level} is too light: its section modulus is {given}, and it needs {needed}.",
                    level=Quantity(level, "m"),
                    given=Quantity(given, "cm^3"),
                    needed=Quantity(round(needed, 1), "cm^3"),
                )
                basis = Message("of-section-needed", "of the section needed")
                yield Finding(
                    "wind_girder_share",
                    100 * given / needed,
                    "%",
                    basis,
                    failure=failure,
                    title=phrase("section of the wind girder"),
                )
        for (lower, upper), usage in usages.items():
            if usage > 1:
                spacing = (upper - lower) / 1000 / math.ceil(usage)
                to_add = Message("girder-to-add", "to add, if evenly spaced")
                rows.append((_INTERMEDIATE, None, self._modulus(spacing), None, to_add))
        if self.tank.roof_type in OPEN_TOP and top is None:
            assumed = Message("girder-assumed", "not listed; taken to be there")
            rows.append((_TOP, None, self._modulus(height), None, assumed))
        if rows:
            columns = {
                phrase("girder"): "",
                phrase("elevation"): "m",
                phrase("Z needed"): "cm^3",
                phrase("Z present"): "cm^3",
                phrase("result"): "",
            }
            yield Worksheet(name="wind_girders", title=phrase("Wind girders"), columns=columns, rows=tuple(rows))

    def _modulus(self, height: float) -> float:
        return section_modulus(self.girder_diameter, height, self.speed)


def api653_wind(tank: Tank, *, form: str, coefficient: float, girder_diameter_cap: float = math.inf) -> Iterator[Check]:
    """Between any two stiffeners, the worn shell's transformed height is at most the unstiffened height H1.

    The transformed height is Σ W_i·(t/t_i)^2.5 over the courses' widths W_i, with t the thinnest course.

    Parameters
    ----------
    tank : Tank
        With its `loads.wind_speed` in km/h, and any `wind_girders`.
    form : str
        f goes by the wind's `speed`, by its `pressure`, or by the `stricter` of the two.
    coefficient : float
        That of H1, for mm and m.
    girder_diameter_cap : float
        The most that D counts for in a girder's section modulus, in m.

    Yields
    ------
    Check
        One for the shell, if the wind speed is given. Its margin is 1 − (transformed height)/H1 in the worst span.

    References
    ----------
    API 650's wind girder rules, from open programs and a design sheet.
    """
    speed, diameter = tank.data.get("loads.wind_speed"), tank.radius / 500
    if speed is None:
        return
    girders = sorted(tank.data.get("wind_girders", ()), key=lambda each: each["elevation"])
    unit_height = unstiffened_height(diameter, speed, form, coefficient)
    shell = _StiffenedShell(tank, speed, unit_height, tuple(girders), min(diameter, girder_diameter_cap))
    yield Check(
        "shell",
        shell.margin,
        reads=tank.course_names,
        uses=("mean_thickness",),
        monotone=True,
        caution=joined(_cautions(shell), " "),
        findings=shell.findings,
        demand_and_capacity=shell.demand_and_capacity,
    )


def _check_girders(tank: Tank) -> None:
    levels = [each["elevation"] * 1000 for each in tank.data.get("wind_girders", ())]
    if max(levels, default=0) > tank.height + 1e-3:
        raise UnsuitableError("a girder is above the top of the shell", "A bare elevation is in m.", "wind_girders")
    if len(set(levels)) < len(levels):
        raise UnsuitableError("two girders have the same elevation", "Keep one.", "wind_girders")


def _cautions(shell: _StiffenedShell) -> Iterator[Message]:
    if shell.speed < 130:
        # It asks which unit was meant, so the speed is shown as it was read.
        yield Message(
            "wind-speed-low",
            "The wind speed is only {speed:.0f} km/h. It is the 3-second gust, and a bare number is in km/h.",
            speed=shell.speed,
        )
    if shell.tank.loads.vacuum > USUAL_VACUUM * 1.001:
        yield Message(
            "vacuum-beyond-wind-rule",
            "The wind rule allows for a vacuum of about {vacuum}, and this tank's is greater: check {key} too.",
            vacuum=Quantity(USUAL_VACUUM * 1000, "kPa"),
            key=key_name("`buckling`", phrase("buckling")),
        )
    if shell.tank.roof_type in OPEN_TOP and shell.top_girder is None:
        yield Message(
            "top-girder-assumed",
            "An open tank needs a top wind girder. None is among {key}, so a sound one is assumed.",
            key=key_name("`wind_girders`", phrase("those listed")),
        )


@hookimpl
def tankframe_tank_data() -> Iterator[TankData]:
    girder = section(
        "One girder.",
        "elevation",
        elevation=quantity("Above the bottom.", "m", above=0),
        section_modulus=quantity("Z as it is today, with its share of the shell.", "cm^3", above=0),
    )
    options: dict[str, Any] = {
        "loads.wind_speed": quantity("The design wind, as a 3-second gust.", "km/h", minimum=30, maximum=500)
        | {"x-hint": "A bare number is in km/h; write other units out, as in '120 mph'."},
        "wind_girders": list_of("The top and intermediate wind girders.", girder, most=20),
    }
    yield TankData(
        name="wind",
        summary="The design wind and the girders that stiffen the shell.",
        source=sources.OWN,
        options=options,
        required=("loads.wind_speed",),
        validate=_check_girders,
        assessed_by=("api653-wind",),
        examples=[{"loads.wind_speed": 190, "wind_girders": [{"elevation": 9, "section_modulus": 100}]}],
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-wind",
        label="wind buckling",
        title="wind buckling of the empty shell",
        summary="The worn shell is not too tall between its wind girders. It needs the wind speed.",
        source="API 650's wind girder rules, from open programs and a design sheet, and not from its own text",
        function=api653_wind,
        governing_rate=governing_rate,
        covers=("wind-load",),
        options={
            "form": one_of("H1 by the wind's `speed`, or its `pressure` (2020).", "stricter", "speed", "pressure"),
            "coefficient": quantity("That of H1, for mm and m.", default=9.47, minimum=1, maximum=20),
            "girder_diameter_cap": quantity("The most that D counts for in Z: 60 m, if agreed.", "m", minimum=60),
        },
        examples=[{"form": "speed"}],
    )
