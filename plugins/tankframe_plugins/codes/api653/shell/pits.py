"""API 653's rules for pits in the shell.

Scattered pits must leave half of t_min. They are scattered if their lengths add up to at most 2 in within any 8 in of
a vertical line; others must leave t_min itself.
"""

import math
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import (
    Array,
    Check,
    Defect,
    Evidence,
    Finding,
    Mask,
    Message,
    Survey,
    Tank,
    TankState,
    Worksheet,
    element_name,
    key_name,
    phrase,
    place_histories,
    spot_rates,
)
from tankframe_plugins.codes.api653.remaining_life import NO_LIMIT, SAME_DAY, Trend, of_todays_plate
from tankframe_plugins.codes.api653.shell.courses import (
    ACCEPTED,
    PAST_LIMIT,
    REJECTED,
    MeasuredPlace,
    Shell,
    as_read,
    shell_of,
)
from tankframe_plugins.codes.api653.shell.thin_areas import outside, thin_areas
from tankframe_plugins.codes.api653.units import INCH, mm

_LINE, _MOST_PITTED = 8 * INCH, 2 * INCH
_COLUMNS = {
    phrase("course"): "",
    phrase("deepest pit"): "mm",
    phrase("left under it"): "mm",
    phrase("least allowed"): "mm",
    phrase("pitted length of the worst line"): "mm",
    phrase("rate"): "mm/yr",
    phrase("remaining life"): "years",
    phrase("result"): "",
}
_NOTE = Message(
    "shell-pits-note",
    "Pits are scattered if at most {pitted} of any vertical {line} is pitted; others must leave t_min. "
    "That is checked only with the pits' positions and the option {key}.",
    pitted=mm(_MOST_PITTED),
    line=mm(_LINE),
    key=key_name("`pit_length`", phrase("for their length")),
)


@frozen(eq=False, kw_only=True)
class JudgedPits:
    """The standing pits of one survey: `every` one, the `deepest` with its `depth`, and the deepest of any that are too
    `crowded` to count as scattered.

    `pitted` is the most that is pitted of any 8 in of a vertical line, or None if it cannot be told. Both are in mm.
    """

    depth: float
    every: list[MeasuredPlace]
    deepest: MeasuredPlace
    crowded: MeasuredPlace | None
    pitted: float | None

    @property
    def places(self) -> list[MeasuredPlace]:
        """Those that may govern. A shallower pit does so if it is in an insert."""
        first = min(self.every, key=lambda each: (each.due, each.thickness - each.least))
        return list(dict.fromkeys([self.deepest, *filter(None, [self.crowded]), first]))

    @property
    def defects(self) -> Iterator[Defect]:
        whole, indices = as_read(self.deepest.evidence, self.deepest.survey, pits=True)
        return (each.defect(whole, [at], is_pit=True) for at, each in zip(indices, self.every, strict=True))

    def findings(self, inspected: float) -> Iterator[Finding | Worksheet]:
        course, today = element_name(self.deepest.evidence.element.name), self.deepest.evidence.today
        life = min(each.life(inspected) for each in self.places)
        finding = partial(Finding, "shell_pit_life", life, "years", title=phrase("remaining life at the shell's pits"))
        rejected = [each for each in self.places if each.is_rejected]
        for place in rejected:
            sizes = {"course": course, "left": mm(max(place.at(today), 0)), "least": mm(place.least)}
            if place is not self.crowded:
                failure = Message(
                    "deepest-pit-rejected",
                    "The pits of {course} are rejected: the deepest leaves {left} today, and must leave {least}.",
                    **sizes,
                )
            else:
                failure = Message(
                    "crowded-pits-rejected",
                    "The pits of {course} are rejected: they are not scattered, and one leaves {left} today, "
                    "and must leave {least}.",
                    **sizes,
                )
            yield finding(Message("pits-rejected", "they are rejected"), failure=failure)
        if not rejected and np.isfinite(life):
            yield finding(Message("at-deepest-pit-rate", "at the deepest pit's own rate"))
        accepted = Message("accepted-if-scattered", "accepted if scattered") if self.pitted is None else ACCEPTED
        accepted = PAST_LIMIT if any(each.due < today for each in self.places) else accepted
        cells = (self.depth, self.deepest.thickness, self.deepest.least, self.pitted, self.deepest.trend.rate)
        row = (course, *cells, life if np.isfinite(life) else NO_LIMIT, REJECTED if rejected else accepted)
        yield Worksheet(name="shell_pits", title=phrase("Pits in the shell"), columns=_COLUMNS, rows=(row,), note=_NOTE)


def judged_pits(shell: Shell, evidence: Evidence) -> list[JudgedPits]:
    """The pits that still stand in a course, by survey. Those that reach their limit first come first.

    Their depths are taken off the mean of the readings outside thin areas; with none, off the unworn plate.
    """
    judged = [_judged(shell, evidence, each) for each in place_histories(_unmended_pits(evidence), pits=True)[::-1]]
    return sorted(judged, key=lambda pits: min(each.due for each in pits.places))


def _judged(shell: Shell, evidence: Evidence, surveys: list[Survey]) -> JudgedPits:
    last, element, options = surveys[-1], evidence.element, shell.options
    plate, thinning = last.unworn, Trend(0.0)
    if read := of_todays_plate(evidence, evidence.thickness):
        means = [
            evolve(each, values=np.array([_mean_plate(evidence, each)]), locations=(), positions=None) for each in read
        ]
        rates = spot_rates(means, pits=False, evidence=evidence)
        thinning = Trend.of(rates)
        plate -= rates.depth + thinning.loss(read[-1].age, last.age)
    worst = spot_rates(surveys, pits=True, evidence=evidence)
    steel_of = {at: each for each in (worst, *worst.others) for at in each.readings}

    def place(at: int, share: float) -> MeasuredPlace:
        def fill_for(left: float) -> float:
            if left < share * options["minimum"]:
                return element.elevation
            return shell.level_for(shell.courses[element.course - 1], left / share)

        depth, pitting = float(last.values[at]), steel_of[at]
        trend = thinning + Trend.of(pitting) * (depth / pitting.depth if pitting.depth > 0 else 1.0)
        least = share * shell.t_min(element)
        return MeasuredPlace(
            evidence=evidence, survey=last, thickness=plate - depth, trend=trend, least=least, fill_for=fill_for
        )

    pitted, is_crowded = _crowding(last, options.get("pit_length"))
    every = [place(at, 1.0 if each else options["least_pit_share"]) for at, each in enumerate(is_crowded)]
    deepest = int(last.values.argmax())
    return JudgedPits(
        depth=worst.depth,
        every=every,
        deepest=place(deepest, options["least_pit_share"]) if is_crowded[deepest] else every[deepest],
        crowded=min(compress(every, is_crowded), key=lambda each: each.thickness, default=None),
        pitted=pitted,
    )


def _unmended_pits(evidence: Evidence) -> list[Survey]:
    """The pit surveys since the pits were last mended."""
    own = (each for each in evidence.history if each.element == evidence.element.name and each.effect.resets_pits)
    mended = max((each.at for each in own), default=-math.inf)
    return [each for each in of_todays_plate(evidence, evidence.pits) if each.age > mended + SAME_DAY]


def _mean_plate(evidence: Evidence, survey: Survey) -> float:
    rest = outside(survey, thin_areas(evidence.element, survey))
    return float((rest if rest.values.size else survey).values.mean())


def _crowding(survey: Survey, size: float | None) -> tuple[float | None, Mask]:
    """The most that is pitted of any 8 in of a vertical line, and which pits are on a line that has too much."""
    crowded = np.zeros(survey.values.size, dtype=bool)
    if size is not None and size > _MOST_PITTED:
        return size, ~crowded
    if size is None or survey.positions is None:
        return None, crowded
    x, y = survey.positions.T
    most = size
    for left in np.unique(x[np.isfinite(x) & np.isfinite(y)]):
        # One vertical line crosses all pits whose centres lie within a pit's width.
        line = np.flatnonzero((x >= left) & (x < left + size) & np.isfinite(y))
        inside = np.clip(np.minimum(y[line] - y[line, None] + size, _LINE - (y[line] - y[line, None])), 0, size)
        inside *= y[line] >= y[line, None]
        most = max(most, float(inside.sum(axis=1).max()))
        too_much = inside.sum(axis=1) > _MOST_PITTED + 1e-9
        crowded[line[(inside[too_much] > 0).any(axis=0)]] = True
    all_placed = bool(np.isfinite(survey.positions).all())
    return most if all_placed or crowded.any() else None, crowded


def pit_checks(tank: Tank, evidence: Mapping[str, Evidence], **options: Any) -> Iterator[Check]:
    """A scattered pit leaves half of t_min, and any other leaves t_min itself.

    Parameters
    ----------
    tank : Tank
        The tank, in N, mm and MPa.
    evidence : mapping
        Each measured element's surveys, by its name.
    **options
        Those of `api653-shell`, with stresses in MPa and thicknesses in mm.

    Yields
    ------
    Check
        One for each course whose pits were measured. Its margin is what is left under the deepest, less what must be,
        in mm.

    References
    ----------
    API 653, from inspection reports and secondary sources.
    """
    shell = shell_of(tank, **options)
    for name in (name for name in tank.course_names if name in evidence and evidence[name].pits):
        least = options["least_pit_share"] * shell.t_min(tank.elements[name])
        for crowded in (each.crowded for each in judged_pits(shell, evidence[name])):
            if crowded and crowded.at(tank.age) < crowded.least:
                least = crowded.least
        uses = ("thickness", "mean_thickness", "pit_depth")
        yield Check(
            name,
            partial(_left_under_pit, name, least),
            uses=uses,
            monotone=True,
            local=True,
            inspections=shell.inspections(name),
        )


def _left_under_pit(name: str, least: float, state: TankState) -> Array:
    return state[name].mean_thickness - state[name].pit_depth - least
