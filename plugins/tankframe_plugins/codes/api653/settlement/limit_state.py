"""API 653 Annex B: judging a settlement survey. It forecasts nothing."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import (
    Array,
    Chart,
    Examination,
    Finding,
    LimitState,
    Tank,
    UnsuitableError,
    Worksheet,
    hookimpl,
    one_of,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.settlement import formulas
from tankframe_plugins.codes.api653.shell.grades import grade_of
from tankframe_plugins.codes.api653.wind import OPEN_TOP

Given = Iterator[Finding | Worksheet | Chart]
# Above this share of its limit, the welds in a settled edge must be examined.
EXAMINE_WELDS = 0.75


@frozen
class _Deflection:
    """|S| and its limit in mm, with where it is and how it was found."""

    value: float
    limit: float
    place: str
    method: str

    @property
    def usage(self) -> float:
        return self.value / self.limit

    @property
    def result(self) -> str:
        return "FAILS" if self.usage > 1 else "passes"

    def failure(self, what: str) -> str:
        if self.usage <= 1:
            return ""
        return f"{what} fails API 653: {{{self.value:.3f} mm}} {self.place}, and {{{self.limit:.3f} mm}} is allowed."


@frozen(eq=False)
class _ShellSurvey:
    tank: Tank
    elevations: Array
    options: Mapping[str, Any]
    yield_strength: float

    @property
    def survey(self) -> Mapping[str, Any]:
        return dict(self.tank.data["settlement"])

    @property
    def diameter(self) -> float:
        return 2 * self.tank.radius

    @property
    def spacing(self) -> float:
        return math.pi * self.diameter / len(self.elevations)

    @property
    def stride(self) -> int:
        return formulas.stride(len(self.elevations), self.diameter, self.options["spacing"] * 1000)

    @property
    def yield_strain(self) -> float:
        return self.yield_strength / self.tank.steel.elastic_modulus

    @property
    def arc_coefficient(self) -> float | None:
        return formulas.arc_coefficient(self.diameter, open_top=self.tank.roof_type in OPEN_TOP)

    def findings(self) -> Given:
        count, method = len(self.elevations), self.options["method"]
        outliers = self.survey.get("outliers", ())
        fit = formulas.cosine_fit(self.elevations, [station - 1 for station in outliers])
        fits = fit.r_squared >= self.options["least_fit"]
        out_of_plane = self.elevations - fit.plane
        deflections = formulas.deflections(out_of_plane, self.stride)
        by_arcs = self.arc_coefficient is not None and (method == "arcs" or (method == "auto" and not fits))
        judged = [] if by_arcs else [self._by_cosine(deflections, fits=fits)]
        if by_arcs or "arcs" in self.survey:
            arcs = self._by_arcs()
            judged += arcs
            yield _table("settlement_arcs", "Settlement by arcs", arcs)
        worst = max(judged, key=lambda each: each.usage)
        steel = f"Y = {{{self.yield_strength:.1f} MPa}}, E = {{{self.tank.steel.elastic_modulus:.0f} MPa}}"
        without = f", without station {' and '.join(map(str, outliers))}" if outliers else ""

        yield Finding("settlement_tilt", fit.tilt, "mm", "across the diameter, by the cosine fit")
        yield Finding("settlement_fit", fit.r_squared, "", f"R²{without}; it counts from {self.options['least_fit']:g}")
        failure = worst.failure("The shell's out-of-plane settlement")
        yield Finding("settlement_deflection", worst.value, "mm", worst.place, failure=failure)
        yield Finding("settlement_limit", worst.limit, "mm", worst.method)
        if count < (needed := formulas.stations_needed(self.diameter)):
            failure = f"The settlement survey is too sparse to accept the tank: it has {count} stations of {needed}."
            yield Finding("settlement_stations", count, "", f"it needs {needed}", failure=failure)
        stations = range(1, count + 1)
        yield Worksheet(
            name="settlement",
            title="Settlement of the shell",
            columns={"station": "", "elevation": "mm", "cosine fit": "mm", "out of plane, U": "mm", "S": "mm"},
            rows=tuple(zip(map(str, stations), self.elevations, fit.plane, out_of_plane, deflections, strict=True)),
            note=f"S is over neighbours {{{self.stride * self.spacing / 1000:.2f} m}} apart. "
            f"The limit is by {worst.method}, with {steel}. The shell {'fails' if worst.usage > 1 else 'passes'}: "
            f"{{{worst.value:.2f} mm}} {worst.place}, against {{{worst.limit:.2f} mm}}.",
        )
        yield Chart(
            name="settlement",
            title="Settlement of the shell",
            x_label="station",
            y_label="elevation",
            y_unit="mm",
            x=tuple(map(float, stations)),
            points={"measured": tuple(self.elevations.tolist())},
            lines={"cosine fit": tuple(fit.plane.tolist())},
        )

    def _by_cosine(self, deflections: Array, *, fits: bool) -> _Deflection:
        worst = int(np.abs(deflections).argmax())
        limit = formulas.deflection_limit(self.stride * self.spacing, self.tank.height, self.yield_strain)
        method = "the cosine method (B.3.2.1)"
        if not fits:
            method += ", only as a guide: the fit is poor"
            if self.arc_coefficient is None:
                method += ", and the arc method does not cover so wide a tank"
        return _Deflection(abs(float(deflections[worst])), limit, f"at station {worst + 1}", method)

    def _by_arcs(self) -> list[_Deflection]:
        count = len(self.elevations)
        if "arcs" in self.survey:
            return [self._arc((first - 1, (last - first) % count or count)) for first, last in self.survey["arcs"]]
        # Noise would cut a dense survey into tiny arcs. So it is thinned in every way, and the worst way counts.
        thinned = np.linspace(0, count, math.ceil(count / self.stride), endpoint=False).astype(int)
        ways = (
            formulas.arcs_of(self.elevations, (thinned + first).tolist(), self.options["arc_ends"])
            for first in range(self.stride)
        )
        return max(([self._arc(arc) for arc in way] for way in ways), key=lambda way: max(each.usage for each in way))

    def _arc(self, arc: formulas.Arc) -> _Deflection:
        (first, spacings), coefficient = arc, self.arc_coefficient
        assert coefficient is not None
        return _Deflection(
            formulas.arc_deflection(self.elevations, arc),
            formulas.arc_limit(
                spacings * self.spacing, coefficient, self.diameter, self.tank.height, self.yield_strain
            ),
            f"on the arc from station {first + 1} to {(first + spacings) % len(self.elevations) + 1}",
            f"the arc method (B.3.2.2) at K = {coefficient:g}",
        )


def _table(name: str, title: str, deflections: list[_Deflection]) -> Worksheet:
    rows = tuple((each.place, each.value, each.limit, each.result) for each in deflections)
    return Worksheet(
        name=name, title=title, columns={"where": "", "measured": "mm", "allowed": "mm", "result": ""}, rows=rows
    )


def _floor_findings(tank: Tank, survey: Mapping[str, Any]) -> Given:
    def place(kind: str, number: int, entry: Mapping[str, Any]) -> str:
        # Braces would mark a quantity.
        return f"at {kind} {entry.get('name', number)}".replace("{", "(").replace("}", ")")

    bulges = [
        _Deflection(each["depth"], formulas.bulge_limit(each["radius"] * 1000), place("bulge", number, each), "0.37·R")
        for number, each in enumerate(survey.get("bulges", ()), 1)
    ]
    edges = [
        _Deflection(
            each["depth"],
            formulas.edge_limit(2 * tank.radius, each["width"] * 1000, each.get("weld_angle", 90)),
            place("edge", number, each),
            "Annex B's curves",
        )
        for number, each in enumerate(survey.get("edges", ()), 1)
    ]
    for each in (*bulges, *edges):
        basis = f"{each.place}, whose limit is by {each.method}"
        if each in edges and each.usage > EXAMINE_WELDS:
            basis += "; examine its welds"
        failure = each.failure("The floor's settlement")
        yield Finding("floor_settlement_margin", max(each.limit - each.value, 0.0), "mm", basis, failure=failure)
    if bulges or edges:
        sheet = _table("floor_settlement", "Bulges and edge settlement", [*bulges, *edges])
        to_examine = [each.place for each in edges if each.usage > EXAMINE_WELDS]
        note = f"Above 75 % of the limit the welds must be examined: {', '.join(to_examine)}." if to_examine else ""
        yield evolve(sheet, note=note)


def api653_settlement(tank: Tank, **options: Any) -> Iterator[Examination]:
    survey = tank.data.get("settlement")
    if survey is None:
        return
    if "elevations" in survey:
        weakest = min(grade_of(tank, each).yield_strength for each in tank.select(["courses"]))
        strength = options.get("yield_strength", weakest)
        shell = _ShellSurvey(tank, np.asarray(survey["elevations"], dtype=float), options, strength)
        if shell.arc_coefficient is None and (options["method"] == "arcs" or "arcs" in survey):
            raise UnsuitableError(
                "the arc method covers fixed roofs up to 180 ft across, and open tanks up to 300 ft",
                "Remove `method: arcs` and tank.settlement.arcs.",
            )
        yield Examination(subject="shell", findings=lambda _: shell.findings())
    yield Examination(subject="bottom", findings=lambda _: _floor_findings(tank, survey))


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-settlement",
        title="settlement",
        summary="The surveyed settlement of the shell and the floor is within API 653's Annex B.",
        source=sources.API_653,
        function=api653_settlement,
        options={
            "method": one_of("`auto` takes the cosine method if the fit counts, else arcs.", "auto", "cosine", "arcs"),
            "least_fit": quantity("The least R² at which the cosine fit counts.", default=0.9, minimum=0, maximum=1),
            "arc_ends": one_of("What arcs join; the worst arc counts.", "both", "high-points", "turning-points"),
            "spacing": quantity(
                "A dense survey is thinned to at most this: 32 ft.", "m", default=9.7536, above=0, maximum=9.7536
            ),
            "yield_strength": quantity(
                "Y, instead of that of the shell's weakest grade.", "MPa", minimum=50, maximum=1500
            ),
        },
    )
