"""The annex of readings: every one, beside the previous one of its place and its loss."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from attrs import frozen

from tankframe.analyses.report.tables import (
    SIDES,
    WITHIN_PLATE,
    known_positions,
    per_cent_lost,
    within_plate,
    without_empty_columns,
)
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.messages import Message, element_name, joined, phrase
from tankframe.kernel.places import PlaceRecord, SurveyedPlaces
from tankframe.kernel.sections import Listing, Section, Table, Value
from tankframe.kernel.surveys import last_renewal

# Of each table, about 35 pages. Beyond that a page gives the worst of each survey, and only a workbook gives all.
MOST_PRINTED = 2000
_MENDED = phrase("since mended")


@frozen(eq=False, kw_only=True)
class _Listed:
    """The `readings` of one survey that have a row. For each of its values: the `previous` one and its age, or NaN."""

    element: str
    found: SurveyedPlaces
    readings: Rows
    previous: Array
    previous_age: Array


def readings_section(study: Study) -> Section:
    tables = [table for pits in (False, True) for table in _listing(study, pits=pits)]
    return Section(phrase("Readings"), tables, prominence="detail", anchor="all-readings")


def _listing(study: Study, *, pits: bool) -> Iterator[Listing]:
    measured = (name for name in study.tank.elements if name in study.evidence)
    records = ((name, record) for name in measured for record in study.evidence[name].records(pits=pits)[::-1])
    surveys = [each for name, record in records for each in _listed(name, record)]
    count = sum(each.readings.size for each in surveys)
    if not count:
        return
    title = phrase("Pits and indications") if pits else phrase("Thickness readings")
    notes = [
        phrase("The depth is from the plate around the pit. The loss is a share of the nominal thickness.")
        if pits
        else phrase("The loss is from the nominal thickness, so a plate that was rolled thick has a negative one.")
    ]
    if any(np.isfinite(each.previous).any() for each in surveys):
        notes.append(phrase("The previous reading is the worst of the same place in the last survey that read it."))
    if any(np.isfinite(known_positions(study, each.element, each.found.survey)).any() for each in surveys):
        notes.append(phrase("On the shell x runs round it and y up; elsewhere they are east and north of the centre."))
    if any(not each.used for each in (study.calibration.suspects if study.calibration else ())):
        notes.append(phrase("Readings that were left out as doubtful are named among the warnings."))
    whole = partial(_table, surveys, study, pits=pits, note=joined(notes, " "))
    most = None if count <= MOST_PRINTED else _share([each.readings.size for each in surveys])
    if most:
        abridged = Message(
            "worst-readings",
            "Of {count:,}, only the worst {most:,} of each part and survey are printed. The Excel form lists all.",
            count=count,
            most=most,
        )
        notes.insert(0, abridged)
    shown = whole(most=most)
    yield Listing(shown.columns, shown.rows, title=title, note=joined(notes, " "), sheet=title, whole=whole)


def _share(sizes: Sequence[int]) -> int:
    """The most rows that each survey may have. The small ones keep all of theirs."""
    room = MOST_PRINTED
    for place, size in enumerate(sorted(sizes)):
        if size > room / (len(sizes) - place):
            return max(room // (len(sizes) - place), 1)
        room -= size
    return max(sizes)


def _listed(element: str, record: PlaceRecord) -> list[_Listed]:
    """The latest survey first. A reading that only stands as another's previous one has no row of its own."""
    numbers, size = _places(record)
    # By place: its worst reading in the last survey that read it, with that survey's age, its number and the index.
    values, ages, last = np.full(size, np.nan), np.full(size, np.nan), np.full((2, size), -1)
    previous, is_repeated = [], [np.zeros(each.size, dtype=bool) for each in numbers]
    for number, (found, own) in enumerate(zip(record.found, numbers, strict=True)):
        previous.append((values[own], ages[own]))
        for earlier in range(number):
            is_repeated[earlier][last[1, own][last[0, own] == earlier]] = True
        by_depth = np.argsort(-found.depths, kind="stable")
        places, first = np.unique(own[by_depth], return_index=True)
        values[places], ages[places] = found.survey.values[by_depth[first]], found.survey.age
        last[0, places], last[1, places] = number, by_depth[first]
    return [
        _Listed(
            element=element,
            found=found,
            # A scan that found nothing is on record as a pit of no depth.
            readings=np.flatnonzero((~repeated | np.isfinite(before)) & (found.survey.values > 0)),
            previous=before,
            previous_age=age,
        )
        for found, repeated, (before, age) in zip(record.found, is_repeated, previous, strict=True)
    ][::-1]


def _places(record: PlaceRecord) -> tuple[list[Rows], int]:
    """The record's numbers of the places, and their count. A point that has only its bearing is one place too."""
    points: dict[tuple[int, float], int] = {}
    numbers = [each.places.copy() for each in record.found]
    for found, own in zip(record.found, numbers, strict=True):
        if found.survey.positions is not None and not record.of_pits:
            x = found.survey.positions[:, 0]
            for at in np.flatnonzero(~found.named & np.isfinite(x)).tolist():
                own[at] = points.setdefault((round(x[at]), found.fitted[at]), record.size + len(points))
    return numbers, record.size + len(points)


def _table(surveys: Sequence[_Listed], study: Study, *, pits: bool, note: str, most: int | None = None) -> Table:
    tank = study.tank
    when = (phrase("date"), "") if tank.commissioned else (phrase("age"), "years")
    before = (phrase("previous date"), "") if tank.commissioned else (phrase("previous age"), "years")
    columns = [(phrase("part"), ""), (phrase("location"), ""), (phrase("x"), "m"), (phrase("y"), "m")]
    columns += [*WITHIN_PLATE, (phrase("side"), ""), when, (phrase("nominal"), "mm")]
    columns += [(phrase("depth") if pits else phrase("reading"), "mm"), (phrase("loss"), "%" if pits else "mm")]
    columns += [
        (phrase("remaining"), "mm"),
        (phrase("previous"), "mm"),
        before,
        (phrase("loss since"), "mm"),
        (phrase("remarks"), ""),
    ]
    return without_empty_columns(
        columns, [row for each in surveys for row in _rows(each, study, pits, most)], note=note
    )


def _rows(listed: _Listed, study: Study, pits: bool, most: int | None) -> Iterator[list[Value]]:
    tank = study.tank
    found, survey, part = listed.found, listed.found.survey, element_name(listed.element)
    shown = np.sort(listed.readings[np.argsort(-found.depths[listed.readings], kind="stable")[:most]])
    loss = per_cent_lost(survey, found.depths) if pits else found.depths
    since = (survey.values - listed.previous) * (1 if pits else -1)
    positions = known_positions(study, listed.element, survey)
    numbers = np.column_stack([positions / 1000, survey.values, loss, listed.previous, since])[shown]
    ages = np.unique([survey.age, *listed.previous_age[np.isfinite(listed.previous_age)]]).tolist()
    dates = {age: tank.date_at(age) or age for age in ages}
    remark = phrase("plate since renewed") if last_renewal(listed.element, tank.history) > survey.renewed else None
    for at, own in zip(shown.tolist(), numbers.tolist(), strict=True):
        x, y, value, lost, previous, lately = (None if math.isnan(each) else each for each in own)
        side = SIDES.get(survey.sides[at]) if survey.sides else None
        yield [
            *(part, survey.place_names[at], x, y, *within_plate(study, listed.element, survey, at)),
            *(side, dates[survey.age], survey.unworn, value, lost),
            survey.unworn * (1 - (lost or 0.0) / 100) if pits and survey._thinning else None,
            *(previous, dates.get(listed.previous_age[at]), lately),
            _MENDED if math.isfinite(found.mended[at]) else remark,
        ]
