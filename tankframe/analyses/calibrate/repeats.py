"""Readings that say one thing twice: a pit given as a depth and as the thickness under it, or a repeated place."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from math import gcd

import numpy as np
from attrs import evolve

from tankframe.analyses.calibrate.surveys import ONE_SURVEY, SourcedSurvey, with_readings
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.surveys import REPEATABILITY
from tankframe.numerals import age_text

# A thickness under a pit shows at least this share of the depth that a scanner gave it.
_LEAST_SHARE_OF_DEPTH = 0.8
# So many runs of equal readings, all of one length or its multiples, do not come by chance.
_LEAST_RUNS = 4
# Neighbouring readings are too alike if their correlation is this many times its standard error.
_ALIKE_AT = 3.0


def counted_once(
    surveys: Sequence[SourcedSurvey], pits_checked: Collection[str]
) -> tuple[list[SourcedSurvey], list[Message]]:
    """The surveys with each defect and each place once, and what to tell the user of that.

    Only where `pits_checked` is a thickness taken as a pit's, since no other check would see it.
    """
    kept: dict[int, SourcedSurvey | None] = dict(enumerate(surveys))
    warnings = []
    for at, gauged in enumerate(surveys):
        if gauged.kind != THICKNESS:
            continue
        for other, pits in enumerate(surveys if gauged.element in pits_checked else ()):
            is_pair = pits.element == gauged.element and abs(pits.survey.age - gauged.survey.age) < ONE_SURVEY
            if is_pair and pits.kind != THICKNESS and (pairs := _under_pits(gauged, pits)):
                kept[at], kept[other] = _as_pits(gauged, pits, pairs)
                warnings.append(
                    Message(
                        "thickness-under-pit",
                        "At age {age}, the thicknesses of {element} at {count} of its pits are taken as what is left "
                        "under those pits, and not as thinning of the plate.",
                        age=age_text(pits.survey.age),
                        element=element_name(pits.element),
                        count=len(pairs),
                    )
                )
        if (left := kept[at]) and not any(left.survey.locations) and left.survey.positions is None:
            kept[at], doubts = _without_repeats(left)
            warnings += doubts
    return [each for each in kept.values() if each], warnings


def _labels(sourced: SourcedSurvey) -> Iterator[tuple[object, str]]:
    """For each reading: its row of its file, and the name of its place."""
    rows = ((source.file, source.series.sheet, row) for source in sourced.sources for row in source.series.rows)
    return zip(rows, map(str.casefold, sourced.survey.place_names), strict=True)


def _under_pits(gauged: SourcedSurvey, pits: SourcedSurvey) -> list[tuple[int, int]]:
    """The indices of each thickness and of the pit, in its row or of its name, whose depth it gives again.

    A table may as well give each plate's own thickness beside its deepest pit. So the losses must be about as large
    as the depths, must rise and fall with them, and must stand out from the survey's other readings.
    """
    by_label: dict[object, list[int]] = {}
    for at, (row, name) in enumerate(_labels(pits)):
        for label in filter(None, (row, name)):
            by_label.setdefault(label, []).append(at)
    depths, losses = pits.survey.values, gauged.survey.unworn - gauged.survey.values
    thinnest: dict[int, int] = {}
    for at, (row, name) in enumerate(_labels(gauged)):
        near = [each for each in by_label.get(row) or by_label.get(name, []) if depths[each] > 0]
        if near:
            pit = near[int(np.abs(depths[near] - losses[at]).argmin())]
            thinnest[pit] = max(thinnest.get(pit, at), at, key=losses.__getitem__)
    if not thinnest:
        return []
    depth, loss, others = depths[[*thinnest]], losses[[*thinnest.values()]], np.delete(losses, [*thinnest.values()])
    is_as_large = np.median(loss / depth) >= _LEAST_SHARE_OF_DEPTH
    follows = depth.size < 3 or np.std(loss - depth) < max(_LEAST_SHARE_OF_DEPTH * np.std(depth), REPEATABILITY / 3)
    stands_out = not others.size or np.median(loss) - np.median(others) > np.median(depth) / 2
    pairs = [(at, pit) for pit, at in thinnest.items() if losses[at] >= depths[pit] / 2]
    return pairs if is_as_large and follows and stands_out else []


def _as_pits(
    gauged: SourcedSurvey, pits: SourcedSurvey, pairs: Sequence[tuple[int, int]]
) -> tuple[SourcedSurvey | None, SourcedSurvey]:
    """The other thicknesses; and the pits, each as deep as the gauge found, which is finer than a scanner."""
    under, own = np.array(pairs).T
    rest = with_readings(gauged, ~np.isin(np.arange(gauged.survey.values.size), under))
    general = max(rest.survey.unworn - float(rest.survey.values.mean()), 0.0) if rest else 0.0
    losses, depths = np.full(pits.survey.values.size, np.nan), pits.survey.values
    np.fmax.at(losses, own, gauged.survey.unworn - gauged.survey.values[under])
    # A pit's depth counts from the worn plate around it.
    proved = _with_values(pits, np.where(np.isnan(losses), depths, np.maximum(losses - general, 0.0)))
    return rest, evolve(proved, survey=evolve(proved.survey, thinning=general))


def _with_values(sourced: SourcedSurvey, values: Array) -> SourcedSurvey:
    values, ends = values.round(9), np.cumsum([len(each.series.values) for each in sourced.sources])
    sources = tuple(
        evolve(source, series=evolve(source.series, values=tuple(own.tolist())))
        for source, own in zip(sourced.sources, np.split(values, ends[:-1]), strict=True)
    )
    return evolve(sourced, survey=evolve(sourced.survey, values=values), sources=sources)


def _without_repeats(sourced: SourcedSurvey) -> tuple[SourcedSurvey | None, list[Message]]:
    """Of readings with no names: each of several in a row that are all the same is one place."""
    values, said = (
        sourced.survey.values,
        {"element": element_name(sourced.element), "age": age_text(sourced.survey.age)},
    )
    runs = [len(list(run)) for _, run in groupby(values.tolist())]
    if len(runs) >= _LEAST_RUNS and (times := gcd(*runs)) > 1:
        message = Message(
            "repeated-readings",
            "At age {age}, each reading of {element} is given {times} times in a row, so they count as "
            "{places} places. {advice}",
            advice=Message("advice", "If they are of different places, name the locations."),
            times=times,
            places=values.size // times,
            **said,
        )
        return with_readings(sourced, np.arange(values.size) % times == 0), [message]
    apart = values - values.mean()
    if apart[1:] @ apart[:-1] * np.sqrt(values.size) <= _ALIKE_AT * (apart @ apart) + 1e-9:
        return sourced, []
    message = Message(
        "alike-readings",
        "At age {age}, neighbouring readings of {element} are much alike, and each counts as a place of its own. "
        "If some are of one place, name the locations: the life is then shorter.",
        **said,
    )
    return sourced, [message]
