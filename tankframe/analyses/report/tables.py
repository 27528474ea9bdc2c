"""What the tables and maps of an inspection report share."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from tankframe.analyses.study import Study, once_per_study
from tankframe.inputs.survey.placing import in_millimetres
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message, phrase
from tankframe.kernel.sections import Table, Value
from tankframe.kernel.surveys import Survey

_Point = tuple[float | None, float | None]
SIDES = {"soil": phrase("soil"), "product": phrase("product")}
WITHIN_PLATE = ((phrase("x in its plate"), "mm"), (phrase("y in its plate"), "mm"))


def without_empty_columns(
    columns: Sequence[tuple[str, str]], rows: Sequence[Sequence[Value]], title: str = "", note: str = ""
) -> Table:
    kept = [any(row[place] not in (None, "") for row in rows) for place in range(len(columns))]
    return Table(compress(columns, kept), (compress(row, kept) for row in rows), title=title, note=note)


def known_positions(study: Study, element: str, survey: Survey) -> Array:
    """As a survey has them, but NaN for a place that was put due north only because its file gave no angle."""
    if survey.positions is None:
        return np.full((survey.values.size, 2), np.nan)
    notes = (each.values for each in study.warnings if isinstance(each, Message) and each.code == "positions")
    if any(each["note"].code == "radius-with-no-angle" and element in each["elements"].identifiers for each in notes):
        return np.where(survey.positions[:, :1] == 0, np.nan, survey.positions)
    return survey.positions


def per_cent_lost(survey: Survey, depths: Array) -> Array:
    """Of the nominal thickness. Where a gauge read what is left under a pit, its depth is from the worn plate."""
    return np.asarray(100 * (depths + survey._thinning) / survey.unworn)


def within_plate(study: Study, element: str, survey: Survey, at: int) -> _Point:
    """A reading's position from its plate's corner, in mm. A survey does not keep that, so it is looked up."""
    known, location = _within_plates(study), survey.locations[at] if survey.locations else ""
    # A depth may have been restated since it was read, and then its location alone must tell.
    points = known.get((element, location, float(survey.values[at]))) or known.get((element, location, None), set())
    return next(iter(points)) if len(points) == 1 else (None, None)


@once_per_study
def _within_plates(study: Study) -> dict[tuple[str | None, str, float | None], set[_Point]]:
    """By element, location and value; and with None for any value."""
    found: dict[tuple[str | None, str, float | None], set[_Point]] = {}
    for series in (each.series for each in in_millimetres(study.tank, study.series)):
        if any(each.plate_x is not None for each in series.positions):
            for location, value, at in zip(series.locations, series.values, series.positions, strict=True):
                for own in (value, None) if location else (value,):
                    found.setdefault((series.element, location, own), set()).add((at.plate_x, at.plate_y))
    return found
