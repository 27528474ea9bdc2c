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


def within_plate(study: Study, element: str, survey: Survey, at: int) -> tuple[float | None, float | None]:
    """A reading's position from its plate's corner, in mm. A survey does not keep that, so it is looked up."""
    key = element, survey.locations[at] if survey.locations else "", float(survey.values[at])
    found = _within_plates(study).get(key, set())
    return next(iter(found)) if len(found) == 1 else (None, None)


@once_per_study
def _within_plates(study: Study) -> dict[tuple[str | None, str, float], set[tuple[float | None, float | None]]]:
    found: dict[tuple[str | None, str, float], set[tuple[float | None, float | None]]] = {}
    if any(each.plate_x is not None for dated in study.series for each in dated.series.positions):
        for series in (each.series for each in in_millimetres(study.tank, study.series) if each.series.positions):
            for location, value, at in zip(series.locations, series.values, series.positions, strict=True):
                found.setdefault((series.element, location, value), set()).add((at.plate_x, at.plate_y))
    return found
