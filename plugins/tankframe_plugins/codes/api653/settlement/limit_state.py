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
    Message,
    Outlook,
    Quantity,
    Tank,
    UnsuitableError,
    Worksheet,
    hookimpl,
    joined,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins import sources
from tankframe_plugins.codes.api653.remaining_life import governing_rate
from tankframe_plugins.codes.api653.settlement import formulas
from tankframe_plugins.codes.api653.shell.grades import grade_of
from tankframe_plugins.codes.api653.units import metres, mm
from tankframe_plugins.codes.api653.wind import FAILS, OPEN_TOP, PASSES

Given = Iterator[Finding | Worksheet | Chart]
# Above this share of its limit, the welds in a settled edge must be examined.
EXAMINE_WELDS = 0.75
_SHELL_PASSES, _SHELL_FAILS = Message("shell-passes", "The shell passes"), Message("shell-fails", "The shell fails")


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

    def failure(self, subject: Message) -> str:
        if self.usage <= 1:
            return ""
        return Message(
            "settlement-fails",
            "{subject} fails API 653: {found} {place}, and {limit} is allowed.",
            subject=subject,
            found=mm(self.value, 3),
            place=self.place,
            limit=mm(self.limit, 3),
        )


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

    def findings(self, outlook: Outlook) -> Given:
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
            yield _table("settlement_arcs", phrase("Settlement by arcs"), arcs)
        worst = max(judged, key=lambda each: each.usage)
        yield from self._figures(fit, worst, has_readings=bool(outlook.evidence))
        stations, lowest = range(1, count + 1), float(self.elevations.min())
        yield Worksheet(
            name="settlement",
            title=phrase("Settlement of the shell"),
            columns={
                phrase("station"): "",
                phrase("elevation"): "mm",
                phrase("cosine fit"): "mm",
                phrase("out of plane, U"): "mm",
                phrase("S"): "mm",
            },
            rows=tuple(zip(map(str, stations), self.elevations, fit.plane, out_of_plane, deflections, strict=True)),
            datums=dict.fromkeys(("elevation", "cosine fit"), lowest),
            note=Message(
                "settlement-note",
                "Elevations are shown above the lowest station. "
                "S is over neighbours {spacing} apart. The limit is by {method}, with Y = {strength}, E = {modulus}. "
                "{verdict}: {found} {place}, against {limit}.",
                spacing=metres(self.stride * self.spacing / 1000, 2),
                method=worst.method,
                strength=Quantity(round(self.yield_strength, 1), "MPa"),
                modulus=Quantity(round(self.tank.steel.elastic_modulus), "MPa"),
                verdict=_SHELL_FAILS if worst.usage > 1 else _SHELL_PASSES,
                found=mm(worst.value, 2),
                place=worst.place,
                limit=mm(worst.limit, 2),
            ),
        )
        yield Chart(
            name="settlement",
            title=phrase("Settlement of the shell"),
            x_label=phrase("station"),
            y_label=phrase("elevation"),
            y_unit="mm",
            datum=lowest,
            x=tuple(map(float, stations)),
            points={phrase("measured"): tuple(self.elevations.tolist())},
            lines={phrase("cosine fit"): tuple(fit.plane.tolist())},
        )

    def _figures(self, fit: formulas.CosineFit, worst: _Deflection, *, has_readings: bool) -> Iterator[Finding]:
        count, least = len(self.elevations), self.options["least_fit"]
        across = Message("tilt", "across the diameter, by the cosine fit")
        yield Finding("settlement_tilt", fit.tilt, "mm", across, title=phrase("tilt of the shell"))
        basis = Message("fit", "R²; it counts from {least:g}", least=least)
        if outliers := self.survey.get("outliers"):
            stations = joined(outliers)
            basis = Message(
                "fit-without",
                "R², without station {stations}; it counts from {least:g}",
                stations=stations,
                least=least,
            )
        yield Finding("settlement_fit", fit.r_squared, "", basis, title=phrase("cosine fit of the settlement"))
        failure = worst.failure(Message("shell-settlement", "The shell's out-of-plane settlement"))
        yield Finding(
            "settlement_deflection",
            worst.value,
            "mm",
            worst.place,
            failure=failure,
            title=phrase("out-of-plane settlement"),
        )
        yield Finding(
            "settlement_limit", worst.limit, "mm", worst.method, title=phrase("out-of-plane settlement allowed")
        )
        if count < (needed := formulas.stations_needed(self.diameter)):
            sparse = Message(
                "survey-too-sparse",
                "The settlement survey is too sparse to accept the tank: it has {count} stations of {needed}.",
                count=count,
                needed=needed,
            )
            basis = Message("stations-needed", "it needs {needed}", needed=needed)
            failure, unknown = ("", sparse) if has_readings else (sparse, "")
            yield Finding(
                "settlement_stations",
                count,
                "",
                basis,
                failure=failure,
                unknown=unknown,
                title=phrase("settlement stations"),
            )

    def _by_cosine(self, deflections: Array, *, fits: bool) -> _Deflection:
        worst = int(np.abs(deflections).argmax())
        limit = formulas.deflection_limit(self.stride * self.spacing, self.tank.height, self.yield_strain)
        if fits:
            method = Message("cosine-method", "the cosine method (B.3.2.1)")
        elif self.arc_coefficient is not None:
            method = Message("poor-fit", "the cosine method (B.3.2.1), only as a guide: the fit is poor")
        else:
            method = Message(
                "poor-fit-wide-tank",
                "the cosine method (B.3.2.1), only as a guide: the fit is poor, "
                "and the arc method does not cover so wide a tank",
            )
        place = Message("at-station", "at station {station}", station=worst + 1)
        return _Deflection(abs(float(deflections[worst])), limit, place, method)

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
            Message(
                "on-arc",
                "on the arc from station {first} to {last}",
                first=first + 1,
                last=(first + spacings) % len(self.elevations) + 1,
            ),
            Message("arc-method", "the arc method (B.3.2.2) at K = {coefficient:g}", coefficient=coefficient),
        )


def _table(name: str, title: str, deflections: list[_Deflection]) -> Worksheet:
    rows = tuple((each.place, each.value, each.limit, FAILS if each.usage > 1 else PASSES) for each in deflections)
    return Worksheet(
        name=name,
        title=title,
        columns={phrase("where"): "", phrase("measured"): "mm", phrase("allowed"): "mm", phrase("result"): ""},
        rows=rows,
    )


def _floor_findings(tank: Tank, survey: Mapping[str, Any]) -> Given:
    bulges = [
        _Deflection(
            each["depth"],
            formulas.bulge_limit(each["radius"] * 1000),
            Message("at-bulge", "at bulge {name}", name=each.get("name", number)),
            "0.37·R",
        )
        for number, each in enumerate(survey.get("bulges", ()), 1)
    ]
    edges = [
        _Deflection(
            each["depth"],
            formulas.edge_limit(2 * tank.radius, each["width"] * 1000, each.get("weld_angle", 90)),
            Message("at-edge", "at edge {name}", name=each.get("name", number)),
            Message("edge-curves", "Annex B's curves"),
        )
        for number, each in enumerate(survey.get("edges", ()), 1)
    ]
    for each in (*bulges, *edges):
        basis = Message(
            "floor-settlement-basis", "{place}, whose limit is by {method}", place=each.place, method=each.method
        )
        if each in edges and each.usage > EXAMINE_WELDS:
            basis = Message("examine-its-welds", "{basis}; examine its welds", basis=basis)
        failure = each.failure(Message("floor-settlement", "The floor's settlement"))
        yield Finding(
            "floor_settlement_margin",
            each.limit - each.value,
            "mm",
            basis,
            failure=failure,
            title=phrase("floor settlement margin"),
        )
    if bulges or edges:
        sheet = _table("floor_settlement", phrase("Bulges and edge settlement"), [*bulges, *edges])
        to_examine = [each.place for each in edges if each.usage > EXAMINE_WELDS]
        note = Message(
            "examine-welds", "Above 75 % of the limit the welds must be examined: {places}.", places=joined(to_examine)
        )
        yield evolve(sheet, note=note if to_examine else "")


def api653_settlement(tank: Tank, **options: Any) -> Iterator[Examination]:
    """Judge the surveyed settlement of the shell and of the floor.

    Parameters
    ----------
    tank : Tank
        With its `settlement`.
    **options
        Those of `api653-settlement`: `spacing` is in m, and `yield_strength` in MPa.

    Yields
    ------
    Examination
        One of the shell, if its elevations were surveyed, and one of the floor.

    References
    ----------
    API 653, Annex B, from secondary sources.
    """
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
        yield Examination(subject="shell", findings=shell.findings)
    yield Examination(subject="bottom", findings=lambda _: _floor_findings(tank, survey))


@hookimpl
def tankframe_limit_state() -> Iterator[LimitState]:
    yield LimitState(
        name="api653-settlement",
        label="settlement",
        title="settlement",
        summary="The surveyed settlement of the shell and the floor is within API 653's Annex B.",
        source=sources.API_653,
        function=api653_settlement,
        governing_rate=governing_rate,
        covers=("foundation-settlement",),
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
