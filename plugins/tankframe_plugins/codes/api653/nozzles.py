"""The least thickness of nozzle necks. API 653 sets none, so it comes from one of three practices of the trade."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.api import (
    Array,
    Check,
    Element,
    Finding,
    LimitState,
    Message,
    Outlook,
    Tank,
    TankState,
    UnsuitableError,
    Worksheet,
    element_name,
    hookimpl,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins.codes.api653.remaining_life import COLUMNS, governing_rate, thinning_life, wear_row
from tankframe_plugins.codes.api653.shell.courses import shell_of
from tankframe_plugins.codes.api653.units import INCH

PRACTICES = {
    "practical-minima": Message("practical-minima", "practical minima"),
    "extra-strong": Message("extra-strong", "extra-strong pipe less 12.5 %"),
    "area-replacement": Message("area-replacement", "area replacement"),
}
# In inches, by the greatest NPS. A size between two rows takes the thicker neck.
_PRACTICAL = {2: 0.080, 4: 0.100, 8: 0.125, 10: 0.156, math.inf: 0.188}
_EXTRA_STRONG = {2: 0.191, 3: 0.262, 4: 0.295, 6: 0.378, math.inf: 0.438}
_SMALL_SIZES = (0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 8, 10, 12)


def nominal_pipe_size(size: float) -> float:
    """The NPS of a nominal size in mm. A DN is 25 times the NPS, and not 25.4 times."""
    if size > 12.5 * INCH:
        return round(size / 25) if size % 25 == 0 else round(size / INCH)
    return min(_SMALL_SIZES, key=lambda nps: abs(nps * INCH - size))


def _tabled(table: Mapping[float, float], nps: float) -> float:
    return INCH * next(least for largest, least in table.items() if nps <= largest)


@frozen(kw_only=True)
class Opening:
    """A hole in the shell and what reinforces it, in mm. `shell_minimum` is the course's t_min at E = 1."""

    course: str
    hole: float
    projection: float
    pad_area: float
    shell_minimum: float

    @property
    def required(self) -> float:
        return self.hole * self.shell_minimum

    def available(self, neck: float, shell: float) -> float:
        """The area that makes up for the hole, of diameter D_p. It must be at least D_p·t_min.

            2·t_n·min(projection, 4·t_n) + 2·t_n·t + D_p·(t − t_min) + the pad's area

        Parameters
        ----------
        neck, shell : float
            The worn thicknesses t_n and t, in mm.

        Returns
        -------
        float
            In mm².

        References
        ----------
        Inferred from a real inspection report.
        """
        spare = self.hole * (shell - self.shell_minimum)
        return 2 * neck * min(self.projection, 4 * neck) + 2 * neck * shell + spare + self.pad_area

    def least_neck(self, shell: Array) -> Array:
        """The neck at which the area available is that required."""
        lacking = np.maximum(self.required - self.hole * (shell - self.shell_minimum) - self.pad_area, 0.0)
        # The neck counts for its projection or for four thicknesses, whichever is less, so both must suffice.
        by_projection = lacking / (2 * self.projection + 2 * shell)
        by_thickness = (np.sqrt(shell**2 + 8 * lacking) - shell) / 8
        return np.asarray(np.maximum(by_projection, by_thickness))


@frozen
class _Neck:
    element: Element
    nps: float
    minimum: float
    practice: str
    has_own_minimum: bool
    opening: Opening | None

    def t_min(self, state: TankState) -> Array:
        if self.opening is None:
            return np.asarray(self.minimum)
        return np.maximum(self.minimum, self.opening.least_neck(state[self.opening.course].thickness))

    def margin(self, state: TankState) -> Array:
        return state[self.element.name].thickness - self.t_min(state)

    def findings(self, outlook: Outlook) -> Iterator[Finding | Worksheet]:
        name, t_min = self.element.name, float(self.t_min(outlook.state))
        row = wear_row(outlook, name)
        life = outlook.life() if self.opening and row.least is not None else thinning_life(outlook, name, row, t_min)
        columns = {phrase("nozzle"): "", phrase("size"): "", **COLUMNS}
        cells = (element_name(name), Message("pipe-size", "NPS {size:g}", size=self.nps), *row.cells(t_min, life))
        practice = self.practice
        if self.opening:
            shell = float(outlook.state[self.opening.course].thickness)
            available = None if row.least is None else self.opening.available(row.least, shell)
            columns["area, of that required"] = "%"
            cells += (None if available is None else 100 * available / self.opening.required,)
            practice = Message("with-minima", "{practice}, and no less than the practical minima", practice=practice)
        yield Worksheet(
            name="nozzles",
            title=phrase("Nozzles"),
            columns=columns | {phrase("t_min by"): ""},
            rows=((*cells, Message("the-study", "the study") if self.has_own_minimum else self.practice),),
            note=Message(
                "nozzles-note",
                "API 653 sets no least neck. The practice chosen is: {practice}. "
                "A life counts from the last survey, or from today for an estimate.",
                practice=practice,
            ),
        )
        if math.isfinite(life):
            if self.has_own_minimum:
                basis = Message("by-own-minimum", "by the study's own minimum")
            else:
                basis = Message("by-practice", "by {practice}", practice=practice)
            yield Finding("nozzle_life", life, "years", basis, title=phrase("remaining life of the nozzles"))


def api653_nozzle(tank: Tank, *, practice: str, allowable_stress: float | None = None) -> Iterator[Check]:
    """Each nozzle's neck keeps a least thickness t_min.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    practice : str
        Where t_min comes from: one of `PRACTICES`. A nozzle's own `minimum` replaces its table.
    allowable_stress : float, optional
        For area replacement: the shell's S in MPa, instead of its grade's.

    Yields
    ------
    Check
        One for each nozzle. Its margin is δ − t_min, in mm.

    References
    ----------
    A report builder's manual, an open inspection program and a real report, one for each practice.
    """
    nozzles = tank.data.get("nozzles", ())
    if allowable_stress is not None and practice != "area-replacement":
        raise UnsuitableError("it serves area replacement only", "Set `practice`, or remove it.", "allowable_stress")
    shell_minima = _shell_minima(tank, allowable_stress) if nozzles and practice == "area-replacement" else None
    for nozzle in nozzles:
        name, nps = nozzle["name"], nominal_pipe_size(nozzle["size"])
        if practice == "extra-strong" and nps < 2 and "minimum" not in nozzle:
            message = f"the table of extra-strong pipe starts at NPS 2, and nozzle {name} is NPS {nps:g}"
            raise UnsuitableError(message, "Give that nozzle its own `minimum`.", "practice")
        minimum = nozzle.get("minimum") or _tabled(_EXTRA_STRONG if practice == "extra-strong" else _PRACTICAL, nps)
        opening = _opening(nozzle, tank, shell_minima) if shell_minima else None
        neck = _Neck(tank.elements[name], nps, minimum, PRACTICES[practice], "minimum" in nozzle, opening)
        reads = (name, opening.course) if opening else (name,)
        yield Check(name, neck.margin, reads=reads, uses=("thickness",), monotone=True, findings=neck.findings)


def _shell_minima(tank: Tank, allowable_stress: float | None) -> dict[str, float]:
    stress = {} if allowable_stress is None else {"allowable_stress": allowable_stress}
    shell = shell_of(tank, joint_efficiency=1.0, **stress)
    return {course.name: shell.t_min(course) for course in tank.select(["courses"])}


def _opening(nozzle: Mapping[str, Any], tank: Tank, shell_minima: Mapping[str, float]) -> Opening:
    for key in (key for key in ("hole", "projection") if key not in nozzle):
        message = f"area replacement needs the `{key}` of nozzle {nozzle['name']}"
        raise UnsuitableError(message, "Give it, or choose another practice.", "practice")
    hole, pad = nozzle["hole"], nozzle.get("pad")
    if min(hole, pad["hole"] if pad else hole) < 0.9 * nozzle["size"]:
        message = f"a `hole` of nozzle {nozzle['name']} is smaller than its pipe"
        raise UnsuitableError(message, "A bare number is in mm.", "practice")
    course = [each for each in tank.select(["courses"]) if each.elevation <= nozzle.get("elevation", 0) * 1000][-1]
    return Opening(
        course=course.name,
        hole=hole,
        projection=nozzle["projection"],
        pad_area=pad["thickness"] * max(2 * min(pad["half_height"], hole) - pad["hole"], 0.0) if pad else 0.0,
        shell_minimum=shell_minima[course.name],
    )


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-nozzle",
        label="neck thickness",
        title="the neck of {element}",
        summary="Each nozzle's neck keeps the least thickness of the chosen practice.",
        source="Practices for nozzles from a report builder's manual, an open inspection program and a real report",
        function=api653_nozzle,
        governing_rate=governing_rate,
        covers=("nozzle",),
        options={
            "practice": one_of("Where a neck's least thickness comes from.", *PRACTICES),
            "allowable_stress": quantity(
                "For area replacement: the shell's S, instead of its grade's.", "MPa", minimum=50, maximum=1500
            ),
        },
        examples=[{"practice": "extra-strong"}, {"practice": "area-replacement"}],
    )
