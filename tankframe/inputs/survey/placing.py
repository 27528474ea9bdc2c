"""A series placed on its tank: positions in the tank's own frame, and per cent loss as a depth."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve

from tankframe.inputs.survey.records import (
    LOSS_PERCENT,
    PIT_DEPTH,
    THICKNESS,
    DatedSeries,
    Position,
    Series,
    keys_named,
)
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message
from tankframe.kernel.surveys import survey_of
from tankframe.kernel.tank import Element, Tank

# In mm: a grid may reach this far across a weld, and a floor this far beyond the shell.
OVERHANG = 300.0
# A per cent restates a reading of its row if they agree within this share of the plate.
_ROUNDING = 0.02
_FROM_WELD = Message(
    "heights-from-weld", "heights are taken from the course's lower weld, since only so do they lie on the course"
)
_FROM_FLOOR = Message("heights-from-floor", "heights are taken from the floor, since only so do they lie on the course")


def in_tank_frame(series: Series, element: Element) -> tuple[Series, list[Message]]:
    """The series with only `x` and `y`, and any place within a plate; and what had to be inferred or left out."""
    if not series.positions:
        return series, []
    if element.course:
        positions, notes = _on_shell(series.positions, element)
    elif element.group in ("bottom", "roof"):
        positions, notes = _on_disc(series.positions, element)
    else:
        positions, notes = [], []
    if any(each.plate_x is not None or each.plate_y is not None for each in series.positions):
        pairs = zip(positions or [Position()] * len(series.positions), series.positions, strict=True)
        positions = [
            own if each is own else evolve(each, plate_x=own.plate_x, plate_y=own.plate_y) for each, own in pairs
        ]
    return evolve(series, positions=tuple(positions) if any(each != Position() for each in positions) else ()), notes


def _on_shell(positions: Sequence[Position], element: Element) -> tuple[list[Position], list[Message]]:
    foot, notes = element.elevation, []

    def fit(heights: Sequence[float], datum: float, slack: float) -> bool:
        return all(foot - slack <= datum + each <= foot + element.height + slack for each in heights)

    # By coordinate: the elevation that it is measured from.
    datums: dict[str, float] = {}
    for name, stated in (("y", 0.0), ("above_weld", foot), ("height", None)):
        heights = [height for each in positions if (height := getattr(each, name)) is not None]
        if not heights:
            continue
        fitting = [datum for datum in {0.0, foot} if fit(heights, datum, OVERHANG)]
        if stated is None:
            fitting = [datum for datum in fitting if fit(heights, datum, 0.0)] or fitting
        if stated is not None and stated in fitting:
            datums[name] = stated
        elif len(fitting) == 1:
            datums[name] = fitting[0]
            if stated is not None or foot:
                notes.append(_FROM_WELD if fitting[0] else _FROM_FLOOR)
        elif fitting:
            note = Message(
                "heights-unclear",
                "heights are not used: they could be from the floor or from the course's lower weld. "
                "Name the column as {y} or as {above_weld}, under {columns}",
                **keys_named("y", "above_weld", "columns"),
            )
            notes.append(note)
        else:
            notes.append(
                Message(
                    "heights-off-course",
                    "heights are not used: they do not lie on the course. Check their unit, and the course",
                )
            )

    def placed(each: Position) -> Position:
        heights = (datum + height for name, datum in datums.items() if (height := getattr(each, name)) is not None)
        by_angle = None if each.angle is None else element.radius * math.radians(each.angle % 360)
        return Position(x=by_angle if each.x is None else each.x, y=next(heights, None))

    found = list(map(placed, positions))
    if any(abs(each.x or 0) > 2 * math.pi * element.radius + OVERHANG for each in found):
        notes.append(
            Message(
                "distances-too-long",
                "distances round the shell are not used: they exceed its circumference. Check their unit",
            )
        )
        found = [Position(y=each.y) for each in found]
    return found, notes


def _on_disc(positions: Sequence[Position], element: Element) -> tuple[list[Position], list[Message]]:
    found, notes = [], []
    for each in positions:
        radius = each.radius if each.from_shell is None else element.radius - each.from_shell
        if radius is None or (each.x is not None and each.y is not None):
            is_plain = radius is None and each.angle is each.height is each.above_weld is None
            found.append(each if is_plain else Position(x=each.x, y=each.y))
            continue
        if each.angle is None:
            notes = [
                Message("radius-with-no-angle", "places with a radius but no angle are put due north of the centre")
            ]
        angle = math.radians(each.angle or 0)
        found.append(Position(x=round(radius * math.sin(angle), 6), y=round(radius * math.cos(angle), 6)))
    if any(each.height is not None or each.above_weld is not None for each in positions):
        notes.append(
            Message(
                "height-on-a-disc",
                "a height is no position on a floor or a roof. Give {x} and {y}, or {radius} and {angle}",
                **keys_named("x", "y", "radius", "angle"),
            )
        )
    if any(math.hypot(each.x or 0, each.y or 0) > element.radius + OVERHANG for each in found):
        return [], [
            Message(
                "positions-off-tank",
                "positions are not used: some lie outside the tank. Measure from its centre, and check the unit",
            )
        ]
    return found, notes


def position_array(series: Sequence[Series]) -> Array | None:
    """The positions of these series, one after another, as a `Survey` has them."""
    if all(place.x is None and place.y is None for each in series for place in each.positions):
        return None
    every = (place for each in series for place in each.positions or [Position()] * len(each.values))
    return np.array([(place.x, place.y) for place in every], dtype=float).reshape(-1, 2)


def side_names(series: Sequence[Series]) -> tuple[str, ...]:
    """The sides of these series, one after another, as a `Survey` has them."""
    if not any(each.sides for each in series):
        return ()
    return tuple(side for each in series for side in each.sides or [""] * len(each.values))


def design_thickness(tank: Tank, dated: DatedSeries) -> float:
    """That of the plate which was in place at the survey."""
    element = tank.elements[str(dated.series.element)]
    design = survey_of(element, tank.history, dated.age, np.empty(0)).clocks.design_thickness
    return float(element.thickness if design is None else design)


def threshold_depth(tank: Tank, dated: DatedSeries) -> float | None:
    """In mm: the least pit that a scan reports."""
    if dated.scan_threshold is None or dated.series.kind == THICKNESS:
        return None
    return dated.scan_threshold * design_thickness(tank, dated)


def in_millimetres(tank: Tank, every: Sequence[DatedSeries]) -> Iterator[DatedSeries]:
    """Per cent loss becomes pit depth, unless a thickness or a depth in the same row already shows that loss.

    In a list of pits, which has sides or the share of a search, a thickness is what is left under its row's pit.
    A scan that lists only what is left gives the pits too.
    """
    measured: dict[tuple[object, ...], list[Series]] = {}
    for dated in (each for each in every if each.series.kind != LOSS_PERCENT):
        measured.setdefault(_survey_key(dated), []).append(dated.series)
    for dated in every:
        series = dated.series
        if series.kind == THICKNESS and series._scan.threshold:
            plate = design_thickness(tank, dated)
            depths = tuple(max(round(plate - each, 9), 0.0) for each in series.values)
            yield evolve(dated, series=evolve(series, kind=PIT_DEPTH, values=depths))
            yield evolve(dated, series=evolve(series, sides=()))
            continue
        if series.kind != LOSS_PERCENT:
            yield dated
            continue
        design = design_thickness(tank, dated)
        shown: dict[int, float] = {}
        lists_pits = any(series.sides) or dated.share or dated.scan_threshold
        for other in (
            each for each in measured.get(_survey_key(dated), ()) if not (lists_pits and each.kind == THICKNESS)
        ):
            for row, value in zip(other.rows, other.values, strict=True):
                shown[row] = max(design - value if other.kind == THICKNESS else value, shown.get(row, 0.0))
        depths = tuple(round(design * value / 100, 9) for value in series.values)
        is_new = [
            depth > shown.get(row, -math.inf) + _ROUNDING * design
            for row, depth in zip(series.rows, depths, strict=True)
        ]
        if any(is_new):
            yield evolve(dated, series=evolve(series, kind=PIT_DEPTH, values=depths).only(is_new))


def _survey_key(dated: DatedSeries) -> tuple[object, ...]:
    return dated.file, dated.series.sheet, dated.series.element, dated.age
