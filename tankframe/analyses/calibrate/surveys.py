"""From the series of a study's files to each element's surveys."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise, zip_longest

import numpy as np
from attrs import evolve, frozen

from tankframe.inputs.survey.placing import in_millimetres, position_array, side_names, threshold_depth
from tankframe.inputs.survey.records import THICKNESS, DatedSeries, Suspect
from tankframe.inputs.survey.suspects import outliers, slip_of, thicker_than_before
from tankframe.kernel.arrays import Mask
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.places import SurveyedPlaces, record_of
from tankframe.kernel.spots import reusing_names
from tankframe.kernel.surveys import SAME_TIME, Survey, median_of, part_of, survey_of
from tankframe.kernel.tank import Tank

# In years. Readings this close together are one survey, and share its error.
ONE_SURVEY = 0.25
# In mm/yr: the most that a study's own rate may be.
FASTEST = 10.0
# The sd of a scanner's depth over the plate's thickness: 10 % at 80 % confidence.
SIZING_ERROR = 0.078


@frozen
class SourcedSurvey:
    """A survey, and the series that it came from, less their readings that are not used."""

    element: str
    kind: str
    survey: Survey
    sources: tuple[DatedSeries, ...]

    def worst(self) -> tuple[DatedSeries, int, float]:
        """The source, row and value of the thinnest reading, or of the deepest pit with any that is behind it."""
        values = self.survey.values
        if self.kind != THICKNESS:
            values = values + record_of([self.survey], (), 0.0, pits=True).found[0].behind
        at = int(values.argmin() if self.kind == THICKNESS else values.argmax())
        source, row = next(islice(((each, row) for each in self.sources for row in each.series.rows), at, None))
        return source, row, float(values[at])


def with_readings(sourced: SourcedSurvey, kept: Mask) -> SourcedSurvey | None:
    if kept.all() or not kept.any():
        return sourced if kept.any() else None
    ends = np.cumsum([len(each.series.values) for each in sourced.sources])
    sources = tuple(
        evolve(source, series=source.series.only(own.tolist()))
        for source, own in zip(sourced.sources, np.split(kept, ends[:-1]), strict=True)
        if own.any()
    )
    return evolve(sourced, survey=part_of(sourced.survey, kept), sources=sources)


def by_plate(surveys: Sequence[SourcedSurvey]) -> list[list[SourcedSurvey]]:
    """The surveys of each plate, of its thickness and of its pits apart."""
    plates: dict[tuple[str, str, float], list[SourcedSurvey]] = {}
    for each in surveys:
        plates.setdefault((each.element, each.kind, each.survey.renewed), []).append(each)
    return [*plates.values()]


def by_place(tank: Tank, surveys: Sequence[SourcedSurvey]) -> list[SurveyedPlaces]:
    """Each survey's record, with the patches and the inserts as its only repairs."""
    found: dict[Survey, SurveyedPlaces] = {}
    for plate in by_plate(surveys):
        repairs = [each for each in tank.history if each.element == plate[0].element and each.effect.replaces]
        record = record_of([each.survey for each in plate], repairs, tank.radius, pits=plate[0].kind != THICKNESS)
        found |= {each.survey: each for each in record.found}
    return [found[each.survey] for each in surveys]


def surveys_of(tank: Tank, every: Sequence[DatedSeries]) -> tuple[list[SourcedSurvey], list[Suspect]]:
    """The surveys, oldest first, and the suspect readings."""
    groups: dict[tuple[str, str], list[SourcedSurvey]] = {}
    suspects, problems = list[Suspect](), list[Problem]()
    for dated in _each_once(sorted(in_millimetres(tank, every), key=lambda each: each.age)):
        series = dated.series
        element = tank.elements[str(series.element)]
        survey = survey_of(element, tank.history, dated.age, np.array(series.values), dated.share)
        used, flagged = outliers(dated.file, series, survey.unworn)
        suspects += flagged
        problems += _impossible(dated, survey)
        kept = series.only(used.tolist())
        own = SourcedSurvey(
            element.name,
            series.kind,
            evolve(
                survey,
                values=survey.values[used],
                locations=kept.locations,
                scanned_share=dated.scanned_share,
                positions=position_array([kept]),
                sides=kept.sides,
                threshold=threshold_depth(tank, dated),
                sizing_error=_sizing_error(dated, survey),
            ),
            (evolve(dated, series=kept),),
        )
        earlier = groups.setdefault((element.name, series.kind), [])
        if earlier and _is_one(
            earlier[-1].survey, survey, [each.at for each in tank.history if each.element == element.name]
        ):
            earlier[-1] = _joined(earlier[-1], own)
        else:
            earlier.append(own)
    if problems:
        raise InputError(*problems[:20])
    for plate in by_plate([each for (_, kind), surveys in groups.items() if kind == THICKNESS for each in surveys]):
        records = by_place(tank, plate)
        expected = {reading for pair in zip(plate, records, strict=True) for reading in _thick_inserts(*pair)}
        suspects = [each for each in suspects if (each.file, each.sheet, each.row, each.value) not in expected]
        suspects += _grown(plate, records)
    return sorted((each for surveys in groups.values() for each in surveys), key=lambda each: each.survey.age), suspects


def _thick_inserts(sourced: SourcedSurvey, found: SurveyedPlaces) -> Iterator[tuple[str, str, int, float]]:
    """The file, sheet, row and value of each reading of new steel that is thicker than the old, as it should be."""
    values, is_new = sourced.survey.values, found.fitted > sourced.survey.renewed
    thick = with_readings(sourced, is_new & (values > median_of(values))) if is_new.any() else None
    for source in thick.sources if thick else ():
        for row, value in zip(source.series.rows, source.series.values, strict=True):
            yield source.file, source.series.sheet, row, value


def _grown(plate: Sequence[SourcedSurvey], records: Sequence[SurveyedPlaces]) -> Iterator[Suspect]:
    """Steel that was put in since the last survey is not compared with it, nor is a name that is now another spot's."""
    _, *reused = reusing_names([each.survey for each in plate])
    for (before, after), found, is_moved in zip(pairwise(plate), records[1:], reused, strict=True):
        is_put_in = found.fitted > max(before.survey.age - SAME_TIME, before.survey.renewed)
        same = with_readings(after, ~is_put_in & ~is_moved)
        for source in same.sources if same and before.survey.unworn == after.survey.unworn else ():
            yield from thicker_than_before(source.file, before.sources[0].series, source.series)


def _sizing_error(dated: DatedSeries, survey: Survey) -> float | None:
    is_scan = dated.series.kind != THICKNESS and (dated.share or dated.scan_threshold)
    return SIZING_ERROR * survey.unworn if is_scan and dated.sizing_error is None else dated.sizing_error


def _each_once(every: Sequence[DatedSeries]) -> Iterator[DatedSeries]:
    """A table that is given twice, in two files, on two sheets or one below the other, is no more evidence."""
    seen: dict[tuple[object, ...], list[tuple[float, Sequence[tuple[object, ...]]]]] = {}
    for dated in every:
        series = dated.series
        readings = list(zip_longest(series.values, series.locations, series.positions, series.sides))
        size = _period(readings)
        key = (
            series.element,
            series.kind,
            math.fsum(series.values[:size]),
            dated.share,
            dated.scanned_share,
            dated.scan_threshold,
        )
        alike = (other for age, other in seen.setdefault(key, []) if dated.age - age <= SAME_TIME)
        if not any(Counter(other) == Counter(readings[:size]) for other in alike):
            seen[key].append((dated.age, readings[:size]))
            yield dated if size == len(readings) else evolve(dated, series=series.only([True] * size))


def _period(readings: Sequence[tuple[object, ...]]) -> int:
    """The length of the block that the readings repeat; or their own. A very plain block may recur by chance."""
    least = 2 if all(location for _, location, *_ in readings) else 3
    for size in (size for size in range(least, len(readings) // 2 + 1) if len(readings) % size == 0):
        if readings[size] == readings[0] and readings[size:] == readings[:-size] and len(set(readings[:size])) > 1:
            return size
    return len(readings)


def _is_one(first: Survey, second: Survey, repaired: Sequence[float]) -> bool:
    is_parted = any(first.age - SAME_TIME <= at < second.age - SAME_TIME for at in repaired)
    return second.age - first.age < ONE_SURVEY and not is_parted


def _joined(first: SourcedSurvey, second: SourcedSurvey) -> SourcedSurvey:
    shares = [each.survey.share for each in (first, second)]
    share = None if None in shares else min(filter(None, shares))
    series = [each.series for each in (*first.sources, *second.sources)]
    survey = evolve(
        first.survey,
        values=np.append(first.survey.values, second.survey.values),
        share=share,
        scanned_share=max(first.survey.scanned_share, second.survey.scanned_share),
        locations=(*first.survey.locations, *second.survey.locations),
        positions=position_array(series),
        sides=side_names(series),
        threshold=max(filter(None, (first.survey.threshold, second.survey.threshold)), default=None),
        sizing_error=max(
            (each.survey.sizing_error for each in (first, second) if each.survey.sizing_error is not None), default=None
        ),
    )
    return evolve(first, survey=survey, sources=(*first.sources, *second.sources))


def _impossible(dated: DatedSeries, survey: Survey) -> Iterator[Problem]:
    series, plate = dated.series, f"a plate of {survey.unworn:.4g} mm"
    if series.kind == THICKNESS:
        level = median_of(survey.values)
        ratio = level / survey.unworn
        if ratio > 1.5 or (ratio < 0.06 and survey.values.size > 2):
            cause = f"That {slip_of(ratio)}. " if slip_of(ratio) else ""
            message = f"{series.element} reads about {level:.4g} mm, on {plate}"
            yield dated.problem(message, f"{cause}Check the unit, the element, and the tank's plates and history.")
        return
    deepest, years = int(survey.values.argmax()), float(survey.clocks.pit_age)
    message = f"a pit in {series.element} is {survey.values[deepest]:.4g} mm deep"
    if survey.values[deepest] > 1.5 * survey.unworn:
        yield dated.problem(f"{message}, in {plate}", "Check the unit.", deepest)
    elif survey.values[deepest] > FASTEST * years:
        fix = "If the survey came first, date the repair on or after it."
        yield dated.problem(f"{message}, {years * 365.25:.0f} days after it was new or repaired", fix, deepest)
