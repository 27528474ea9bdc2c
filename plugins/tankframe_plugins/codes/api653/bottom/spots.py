"""A bottom plate's latest readings as spots, each with the thickness left, its side, its rate and its zone."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain, compress

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Array, Evidence, Mask, PlaceRecord, Survey, part_of, spot_rates
from tankframe_plugins.codes.api653.remaining_life import SAME_DAY, Trend, governing_rate

# In mm: the 3 in inside the shell.
CRITICAL_WIDTH = 76.2
_CRITICAL = re.compile(r"(?i)(?<!non.)(?<!non)critical|(?<![a-z])cz(?![a-z])|критич")
_EDGE = re.compile(
    r"(?i)projection|chime|(?:outer|outside|external)[\W_]+edge|outside[\W_]+(?:the )?shell|^edge\W*\d*$"
)


@frozen(kw_only=True)
class Spot:
    """The reading with this `index` in its `survey`, carried on to the latest inspection.

    `left` is in mm, as is what was `read` to be left at the survey, and `rate` is in mm/yr.
    `side` is soil, product or ""; `zone` is critical, edge or "".
    A spot that `is_mended` has a repair in the history, and tells only of the plate's rate.
    """

    survey: Survey
    index: int
    is_pit: bool
    read: float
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
    `pit_years` is the time in which the pits grew, and `pace` the trend of 1 mm/yr in the years from the inspection.
    """

    unworn: float
    level: float
    spots: tuple[Spot, ...]
    unreported: float
    unreported_rate: float
    pit_years: float
    pace: Trend

    @cached_property
    def pits_hold_thinning(self) -> bool:
        """Whether the rate of every pit is of all that its place has lost, as by a thickness gauged under it."""
        return all(each.survey._thinning for each in self.spots if each.is_pit)


def last_survey(evidence: Evidence) -> Survey:
    """Of either kind, even if all its places were mended."""
    surveys = (record.found[-1].survey for pits in (False, True) for record in evidence.records(pits=pits))
    return max(surveys, key=lambda each: each.age)


def inspected_at(evidence: Evidence) -> float:
    """The service age at the latest survey, or at later work on the whole plate. Mending its pits is no inspection."""
    own = (each for each in evidence.history if each.element == evidence.element.name)
    work = (each.at for each in own if each.effect.renews or each.effect.adds or each.effect.protects_for)
    return max([last_survey(evidence).age, *work])


def measured_plate(evidence: Evidence, age: float) -> MeasuredPlate:
    """Readings from before that service age are carried on to it at their own rates, through any repairs."""
    clocks = evidence.clocks_at(np.asarray(age))
    design = evidence.element.thickness if clocks.design_thickness is None else clocks.design_thickness
    unworn = float(design + sum(each.thickness for each in clocks.reinforcements))
    thin = _spots(evidence, age, unworn, pits=False)
    # The deepest pit need not lie in the thinnest place.
    level = float(np.mean([each.left for each in thin[-1]])) if thin else unworn
    unreported = rate = years = 0.0
    if searches := [each for record in evidence.records(pits=True)[-1:] for each in _one_series(record)]:
        years = float(searches[-1].clocks.pit_age)
        # A narrower search, or the sizing of a few pits, leaves the rest of the plate to the wider scan before it.
        widest = max(searches[::-1], key=lambda each: each.share or 0.0)
        scan = next((each for each in (searches[-1], widest) if each.threshold and each.clocks.age > 0), None)
        if scan and scan.threshold:
            # No repair finds a pit that the scan did not report, so it is as old as the plate.
            trend = _since_new(evidence, scan, scan.threshold)
            rate = trend.rate_before(age)
            is_renewed = scan.renewed != evidence.renewed
            unreported = trend.loss(evidence.renewed, age) if is_renewed else scan.threshold + trend.loss(scan.age, age)
    pace = _since_new(evidence, last_survey(evidence), 1.0, rate=1.0)
    steps = tuple((at - age, step) for at, step in pace.steps if at >= age - SAME_DAY)
    return MeasuredPlate(
        unworn=unworn,
        level=level,
        spots=tuple(chain(*thin, *_spots(evidence, age, level, pits=True))),
        unreported=unreported,
        unreported_rate=rate,
        pit_years=years,
        pace=Trend(pace.rate_before(age), steps) * (1 / pace.rate_before(age)),
    )


def _since_new(evidence: Evidence, survey: Survey, depth: float, rate: float | None = None) -> Trend:
    """The trend of a place that had lost so many mm by a survey."""
    alone = evolve(survey, values=np.array([survey.unworn - depth]), locations=(), positions=None, sides=())
    return Trend.of(spot_rates([alone], pits=False, evidence=evidence), rate)


def _one_series(record: PlaceRecord) -> list[Survey]:
    """Its surveys. Mending the pits that one of them listed makes the others no younger."""
    first, *later = (each.survey for each in record.found)
    aged = (evolve(each.clocks, pit_age=first.clocks.pit_age + (each.age - first.age)) for each in later)
    return [first, *(evolve(each, clocks=clocks) for each, clocks in zip(later, aged, strict=True))]


def _before(record: PlaceRecord, surveys: Sequence[Survey], later: Survey) -> Iterator[Survey]:
    """What each of the record's first `surveys` found of the places that were still there at a later one."""
    for found, survey in zip(record.found, surveys, strict=False):
        if (is_there := found.mended >= later.age - SAME_DAY).any():
            yield part_of(survey, is_there)
        elif record.of_pits and (survey.share or 1.0) >= (later.share or 1.0) / 2:
            # It most likely searched where the later pits are, and left none deeper than its threshold.
            yield evolve(survey, values=np.array([survey.threshold or 0.0]), locations=(), positions=None, sides=())


def _spots(evidence: Evidence, age: float, base: float, *, pits: bool) -> list[list[Spot]]:
    """By survey: the latest one's readings, and the earlier ones that still stand or still tell of the rate.

    `base` is the thickness from which a spot's depth is taken.
    """
    records = evidence.records(pits=pits)
    if not records:
        return []
    record, spots = records[-1], []
    surveys = _one_series(record)
    # A repair since the last survey changes which spots are mended, and not which give the rates.
    at_last = tuple(evolve(each, counts=each.mended >= surveys[-1].age - SAME_DAY) for each in record.found)
    for number, (found, standing) in enumerate(
        zip(record.found, evolve(record, found=at_last).standing(), strict=True)
    ):
        survey, is_last = surveys[number], found is record.found[-1]
        is_searched_again = any((each.share or 1.0) >= (survey.share or 1.0) / 2 for each in surveys[number + 1 :])
        kept = standing | is_last | (~found.counts & (pits and not is_searched_again))
        if kept.any() and (is_last or survey.renewed == evidence.renewed):
            series = [*_before(record, surveys[:number], survey), survey]
            carried = _carried(evidence, series, age, base - found.behind, found.counts, pits=pits)
            spots.append([evolve(each, survey=found.survey) for each in compress(carried, kept)])
    return spots


def _carried(
    evidence: Evidence, surveys: Sequence[Survey], age: float, bases: Array, is_there: Mask, *, pits: bool
) -> Iterator[Spot]:
    """Each reading of the last of these surveys, carried on to a service age at its own rate."""
    last = surveys[-1]
    depths, sides = last.values if pits else last.unworn - last.values, np.array(_sides(last))
    then = float(last.clocks.pit_age if pits else last.clocks.age)
    # After a renewal the same wear begins again.
    is_renewed = last.renewed != evidence.renewed
    bases = np.full(bases.shape, bases.max()) if is_renewed else bases
    rates, losses = np.zeros((2, depths.size))
    for side in set(sides):
        worst = spot_rates(_of_side(surveys, side), pits=pits, evidence=evidence)
        for found in (worst, *worst.others):
            own = np.flatnonzero(sides == side)[list(found.readings)]
            # The worst spot has the side's rate, and the others have it in proportion to their depths.
            rates[own] = governing_rate(found) * (np.maximum(depths[own], 0) / found.depth if found.depth > 0 else 1.0)
            if side == "product" and then > 0:
                rates[own] = np.maximum(rates[own], depths[own] / _unlined_years(evidence, last.age, then))
            pace = Trend.of(found, 1.0)
            losses[own] = rates[own] * pace.loss(evidence.renewed if is_renewed else last.age, age)
            rates[own] *= pace.rate_before(age)
    losses += 0.0 if is_renewed else depths
    # The code takes a pit's rate from the thickness that was gauged under it.
    rates += last._thinning / last.clocks.age if last._thinning else 0.0
    for at, (loss, rate, side) in enumerate(zip(losses, rates, sides, strict=True)):
        east, north = (math.nan, math.nan) if last.positions is None else map(float, last.positions[at])
        # A location ends with the number of its column of readings, which says nothing if that is the first.
        location = last.locations[at].removesuffix(" 0") if last.locations else ""
        is_placed = math.isfinite(east + north)
        yield Spot(
            survey=last,
            index=at,
            is_pit=pits,
            read=float(bases[at] - depths[at]),
            left=float(bases[at] - loss),
            is_mended=not (is_there[at] or is_renewed),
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
            kept.append(part_of(survey, np.array(own)))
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
