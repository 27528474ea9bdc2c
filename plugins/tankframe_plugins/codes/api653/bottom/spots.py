"""A bottom plate's latest readings as spots, each with the thickness left, its side, its rate and its zone."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import chain, compress

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Array, Evidence, Mask, Survey, part_of, spot_rates
from tankframe_plugins.codes.api653.remaining_life import governing_rate

# In mm: the 3 in inside the shell.
CRITICAL_WIDTH = 76.2
_CRITICAL = re.compile(r"(?i)(?<!non.)(?<!non)critical|(?<![a-z])cz(?![a-z])|критич")
_EDGE = re.compile(
    r"(?i)projection|chime|(?:outer|outside|external)[\W_]+edge|outside[\W_]+(?:the )?shell|^edge\W*\d*$"
)


@frozen(kw_only=True)
class Spot:
    """The reading with this `index` in its `survey`, carried on to the latest inspection.

    `left` is in mm and `rate` in mm/yr. `side` is soil, product or ""; `zone` is critical, edge or "".
    A spot that `is_mended` has a patch in the history, and tells only of the plate's rate.
    """

    survey: Survey
    index: int
    is_pit: bool
    left: float
    rate: float
    side: str = ""
    zone: str = ""
    is_mended: bool = False
    location: str = ""
    east: float | None = None
    north: float | None = None


@frozen(kw_only=True)
class MeasuredPlate:
    """A plate at its latest inspection. `unworn` is its thickness with no wear, and `level` its mean thickness.

    A scan may have missed soil-side pits as deep as `unreported`, which grow at `unreported_rate`.
    `pit_years` is the time in which the pits grew.
    """

    unworn: float
    level: float
    spots: tuple[Spot, ...]
    unreported: float
    unreported_rate: float
    pit_years: float


def measured_plate(evidence: Evidence, age: float) -> MeasuredPlate:
    """Readings from before that service age are carried on to it at their own rates, through any repairs."""
    clocks = evidence.clocks_at(np.asarray(age))
    design = evidence.element.thickness if clocks.design_thickness is None else clocks.design_thickness
    unworn = float(design + sum(each.thickness for each in clocks.reinforcements))
    thin = _spots(evidence, age, unworn, pits=False)
    # The deepest pit need not lie in the thinnest place.
    level = float(np.mean([each.left for each in thin[-1]])) if thin else unworn
    unreported = rate = years = 0.0
    if searches := [each.survey for record in evidence.records(pits=True)[-1:] for each in record.found]:
        years = float(searches[-1].clocks.pit_age)
        # A narrower search, or the sizing of a few pits, leaves the rest of the plate to the wider scan before it.
        widest = max(searches[::-1], key=lambda each: each.share or 0.0)
        scan = next((each for each in (searches[-1], widest) if each.threshold and each.clocks.age > 0), None)
        if scan and scan.threshold:
            # No repair finds a pit that the scan did not report, so it is as old as the plate.
            rate = scan.threshold / float(scan.clocks.age)
            unreported = rate * float(clocks.age)
    return MeasuredPlate(
        unworn=unworn,
        level=level,
        spots=tuple(chain(*thin, *_spots(evidence, age, level, pits=True))),
        unreported=unreported,
        unreported_rate=rate,
        pit_years=years,
    )


def _spots(evidence: Evidence, age: float, base: float, *, pits: bool) -> list[list[Spot]]:
    """By survey: the latest one's readings, and the earlier ones that still stand.

    `base` is the thickness from which a spot's depth is taken.
    """
    records = evidence.records(pits=pits)
    if not records:
        return []
    record, earlier, spots = records[-1], list[Survey](), []
    for found, standing in zip(record.found, record.standing(), strict=True):
        kept = standing | (found is record.found[-1])
        if kept.any() and (found is record.found[-1] or found.survey.renewed == evidence.renewed):
            carried = _carried(evidence, [*earlier, found.survey], age, base - found.behind, found.counts, pits=pits)
            spots.append(list(compress(carried, kept)))
        if found.counts.any():
            earlier.append(part_of(found.survey, found.counts))
    return spots


def _carried(
    evidence: Evidence, surveys: Sequence[Survey], age: float, bases: Array, is_there: Mask, *, pits: bool
) -> Iterator[Spot]:
    """Each reading of the last of these surveys, carried on to a service age at its own rate."""
    last, clocks = surveys[-1], evidence.clocks_at(np.asarray(age))
    depths, sides = last.values if pits else last.unworn - last.values, np.array(_sides(last))
    then, now = (float(each.pit_age if pits else each.age) for each in (last.clocks, clocks))
    # After a renewal, or a repair of all the pits, the same wear begins again.
    is_mended = now < then + (age - last.age) - 1e-6
    rates = np.zeros(depths.size)
    for side in set(sides):
        found, own = spot_rates(_of_side(surveys, side), pits=pits), sides == side
        # The worst spot has the side's rate, and the others have it in proportion to their depths.
        rates[own] = governing_rate(found) * (np.maximum(depths[own], 0) / found.depth if found.depth > 0 else 1.0)
        if side == "product" and then > 0:
            rates[own] = np.maximum(rates[own], depths[own] / _unlined_years(evidence, last.age, then))
    bases = np.full(bases.shape, bases.max()) if is_mended else bases
    depths = rates * now if is_mended else depths + rates * (age - last.age)
    for at, (depth, rate, side) in enumerate(zip(depths, rates, sides, strict=True)):
        east, north = (math.nan, math.nan) if last.positions is None else map(float, last.positions[at])
        # A location ends with the number of its column of readings, which says nothing if that is the first.
        location = last.locations[at].removesuffix(" 0") if last.locations else ""
        is_placed = math.isfinite(east + north)
        yield Spot(
            survey=last,
            index=at,
            is_pit=pits,
            left=float(bases[at] - depth),
            is_mended=not (is_there[at] or is_mended),
            rate=float(rate),
            side=str(side),
            zone=_zone(location, evidence.element.radius - math.hypot(east, north)),
            location=location,
            east=east if is_placed else None,
            north=north if is_placed else None,
        )


def _sides(survey: Survey) -> tuple[str, ...]:
    return survey.sides or ("",) * survey.values.size


def _of_side(surveys: Sequence[Survey], side: str) -> list[Survey]:
    """The surveys with that side's readings alone. Earlier readings of no stated side count if there are no others."""
    kept = []
    for survey in surveys:
        sides = _sides(survey)
        own = [each == side for each in sides] if side in sides else [not (each and side) for each in sides]
        if any(own):
            kept.append(evolve(survey, values=survey.values[own], locations=tuple(compress(survey.locations, own))))
    return kept


def _unlined_years(evidence: Evidence, age: float, years: float) -> float:
    """Of the years before that age, those with no lining. If there were hardly any, the lining has not held."""
    lined, start = 0.0, age - years
    for repair in sorted(evidence.history, key=lambda each: each.at):
        if (repair.element, repair.kind) == (evidence.element.name, "lining") and repair.at >= evidence.renewed:
            end = min(repair.at + repair.effect.protects_for, age)
            lined, start = lined + max(end - max(repair.at, start), 0.0), max(start, end)
    return years - lined if years - lined >= 1 else years


def _zone(location: str, inside_shell: float) -> str:
    """`inside_shell` is the distance from the shell in mm, or NaN."""
    if _EDGE.search(location):
        return "edge"
    if _CRITICAL.search(location):
        return "critical"
    # A position cannot tell the edge from the foot of the shell, and the critical zone's limit is the stricter.
    return "critical" if inside_shell <= CRITICAL_WIDTH + 1e-6 else ""
