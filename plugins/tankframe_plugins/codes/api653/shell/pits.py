"""API 653's rules for pits in the shell.

Scattered pits must leave half of t_min. They are scattered if their lengths add up to at most 2 in within any 8 in of
a vertical line; others must leave t_min itself.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Array, Check, Evidence, Finding, Survey, Tank, TankState, Worksheet, spot_rates
from tankframe_plugins.codes.api653.shell.courses import Shell, shell_of
from tankframe_plugins.codes.api653.shell.inspection_rules import shell_inspections
from tankframe_plugins.codes.api653.shell.spots import Spot, of_todays_plate, pits_still_there
from tankframe_plugins.codes.api653.shell.thin_area_rules import outside
from tankframe_plugins.codes.api653.shell.thin_areas import thin_areas
from tankframe_plugins.codes.api653.units import INCH

_LINE, _MOST_PITTED = 8 * INCH, 2 * INCH
_COLUMNS = {
    "course": "",
    "deepest pit": "mm",
    "left under it": "mm",
    "least allowed": "mm",
    "pitted length of the worst line": "mm",
    "rate": "mm/yr",
    "remaining life": "years",
    "result": "",
}
_NOTE = (
    "Pits are scattered if at most {50.8 mm} of any vertical {203.2 mm} is pitted; others must leave t_min. "
    "That is checked only with the pits' positions and the option `pit_length`."
)


@frozen(eq=False, kw_only=True)
class JudgedPits:
    """The deepest pit, and the deepest of those that are `crowded`. `pitted` is None if it cannot be told."""

    depth: float
    deepest: Spot
    crowded: Spot | None
    pitted: float | None

    @property
    def spots(self) -> list[Spot]:
        return [self.deepest, *filter(None, [self.crowded])]

    def findings(self, inspected: float) -> Iterator[Finding | Worksheet]:
        name, today = self.deepest.evidence.element.name, self.deepest.evidence.today
        life = min(each.life(inspected) for each in self.spots)
        result = "accepted if scattered" if self.pitted is None else "accepted"
        for spot in (each for each in self.spots if each.at(today) < each.least):
            result, what = "rejected", "the deepest" if spot is self.deepest else "they are not scattered, and one"
            failure = (
                f"The pits of {name} are rejected: {what} leaves {{{max(spot.at(today), 0):.4f} mm}} today, "
                f"and must leave {{{spot.least:.4f} mm}}."
            )
            yield Finding("shell_pit_life", life, "years", "they are rejected", failure=failure)
        if result != "rejected" and np.isfinite(life):
            yield Finding("shell_pit_life", life, "years", "at the deepest pit's own rate")
        sizes = (self.depth, self.deepest.thickness, self.deepest.least, self.pitted, self.deepest.rate)
        row = (name, *sizes, life if np.isfinite(life) else "no limit", result)
        yield Worksheet(name="shell_pits", title="Pits in the shell", columns=_COLUMNS, rows=(row,), note=_NOTE)


def judged_pits(shell: Shell, evidence: Evidence) -> JudgedPits | None:
    """By the latest search. A pit lies in the mean plate: that of the readings outside thin areas, or the design's."""
    surveys, options = pits_still_there(evidence), shell.options
    if not surveys:
        return None
    last, element = surveys[-1], evidence.element
    plate, thinning = last.unworn, 0.0
    if read := of_todays_plate(evidence, evidence.thickness):
        means = [evolve(each, values=np.array([_mean_plate(evidence, each)]), locations=()) for each in read]
        rates = spot_rates(means, pits=False)
        thinning = rates.rate
        plate -= rates.depth + thinning * (last.age - read[-1].age)
    elif evidence.prior.general:
        thinning = max(evidence.prior.general.mean, 0.0)
        plate -= float(evidence.wear(last, thinning).loss)
    pitting = spot_rates(surveys, pits=True)

    def spot(depth: float, share: float) -> Spot:
        def fill_for(left: float) -> float:
            if left < share * options["minimum"]:
                return element.elevation
            return shell.level_for(shell.courses[element.course - 1], left / share)

        rate = thinning + pitting.rate * (depth / pitting.depth if pitting.depth > 0 else 1.0)
        least = share * shell.t_min(element)
        return Spot(evidence=evidence, survey=last, thickness=plate - depth, rate=rate, least=least, fill_for=fill_for)

    pitted, crowded = _crowding(last, options.get("pit_length"))
    return JudgedPits(
        depth=pitting.depth,
        deepest=spot(pitting.depth, options["least_pit_share"]),
        crowded=None if crowded is None else spot(crowded, 1.0),
        pitted=pitted,
    )


def _mean_plate(evidence: Evidence, survey: Survey) -> float:
    rest = outside(survey, thin_areas(evidence.element, survey))
    return float((rest if rest.values.size else survey).values.mean())


def _crowding(survey: Survey, size: float | None) -> tuple[float | None, float | None]:
    """The most that is pitted of any 8 in of a vertical line, and the deepest pit on a line that has too much."""
    if size is None:
        return None, None
    if size > _MOST_PITTED:
        return size, float(survey.values.max())
    if survey.positions is None:
        return None, None
    x, y = survey.positions.T
    most, crowded = size, list[float]()
    for left in np.unique(x[np.isfinite(x) & np.isfinite(y)]):
        # One vertical line crosses all pits whose centres lie within a pit's width.
        line = np.flatnonzero((x >= left) & (x < left + size) & np.isfinite(y))
        inside = np.clip(np.minimum(y[line] - y[line, None] + size, _LINE - (y[line] - y[line, None])), 0, size)
        inside *= y[line] >= y[line, None]
        most = max(most, float(inside.sum(axis=1).max()))
        too_much = inside.sum(axis=1) > _MOST_PITTED + 1e-9
        crowded += survey.values[line[(inside[too_much] > 0).any(axis=0)]].tolist()
    all_placed = bool(np.isfinite(survey.positions).all())
    return most if all_placed or crowded else None, max(crowded, default=None)


def pit_checks(tank: Tank, evidence: Mapping[str, Evidence], **options: Any) -> Iterator[Check]:
    """For each course whose pits were measured: what is left under the deepest, less what must be, in mm."""
    shell = shell_of(tank, **options)
    for name in (name for name in tank.course_names if name in evidence and evidence[name].pits):
        pits, least = judged_pits(shell, evidence[name]), options["least_pit_share"] * shell.t_min(tank.elements[name])
        if pits and pits.crowded and pits.crowded.at(tank.age) < pits.crowded.least:
            least = pits.crowded.least
        uses = ("thickness", "mean_thickness", "pit_depth")
        yield Check(
            name,
            partial(_left_under_pit, name, least),
            uses=uses,
            monotone=True,
            local=True,
            inspections=shell_inspections(options, name),
        )


def _left_under_pit(name: str, least: float, state: TankState) -> Array:
    return state[name].mean_thickness - state[name].pit_depth - least
