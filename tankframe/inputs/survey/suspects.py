"""Readings that may be wrong: a slip of unit, far from their neighbours, or thicker than last time."""

from collections.abc import Iterator, Sequence

import numpy as np

from tankframe.inputs.survey.records import LOSS_PERCENT, THICKNESS, Readings, Series, Suspect
from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.messages import Message, Quantity
from tankframe.kernel.surveys import REPEATABILITY, median_of
from tankframe.kernel.units import factor

# A reading is far from its neighbours beyond this many of their standard deviations, and this share of their level.
FAR, FAR_SHARE = 5.0, 0.1

# A pit is suspect if it is this many times as deep as the median one.
FAR_PIT_RATIO = 8
# Growth is suspect beyond what gauges may differ by, plus this many standard deviations.
GROWTH_SDS = 3
# A normal law's standard deviation, in median absolute deviations.
_SD_PER_MAD = 1.4826
# A ratio points to a slip if it is between these multiples of the slip's own.
_SLIP_FROM, _SLIP_TO = 0.7, 1.25
_SLIPS = {
    Message("unit-slip-inches-as-mm", "looks like inches read as mm"): factor("mm", "in"),
    Message("unit-slip-mm-as-inches", "looks like mm read as inches"): factor("in", "mm"),
    Message("unit-slip-mils-as-mm", "looks like mils read as mm"): factor("mm", "mil"),
    Message("unit-slip-mils-as-inches", "looks like mils read as inches"): factor("in", "mil"),
    Message("ten-times-too-small", "looks like a slipped decimal point, ten times too small"): 0.1,
    Message("ten-times-too-large", "looks like a slipped decimal point, ten times too large"): 10.0,
    Message("lost-decimal-point", "looks like a lost decimal point"): 100.0,
}


def slip_of(ratio: float) -> Message | None:
    """The likely cause of a value that is this many times what it should be."""
    return next((cause for cause, size in _SLIPS.items() if _SLIP_FROM < ratio / size < _SLIP_TO), None)


def level_of(values: Array) -> tuple[float, float]:
    """The median, and a standard deviation that outliers do not move."""
    level = median_of(values)
    return level, _SD_PER_MAD * median_of(np.abs(values - level))


def outliers(file: str, series: Series, nominal: float | None = None) -> tuple[Mask, list[Suspect]]:
    """Which readings to use, and the suspects. The `nominal` thickness serves where there are too few neighbours."""
    values = np.array(series.values)
    # Holes say nothing of what the plate around them should read.
    level, spread = level_of(values[values > 0] if series.kind == THICKNESS and values.any() else values)
    if series.kind != THICKNESS:
        far = (values > FAR_PIT_RATIO * level) & (level > 0)
    elif values.size > 2:
        far = np.abs(values - level) > max(FAR * spread, FAR_SHARE * level)
    else:
        level = nominal or level
        far = np.array([bool(nominal and slip_of(value / level)) for value in values])
    far |= (values == 0) & (series.kind == THICKNESS)
    too_thick = far & (series.kind == THICKNESS) & (values > max(level, (1 + FAR_SHARE) * (nominal or 0)))
    return ~too_thick, [
        _suspect(file, series, at, _why_far(series.values[at], level), used=not too_thick[at])
        for at in np.flatnonzero(far).tolist()
    ]


def _why_far(value: float, level: float) -> Message:
    if value == 0:
        return Message("hole", "is a hole")
    if level and (slip := slip_of(value / level)):
        return slip
    if value > level:
        return Message("far-above-neighbours", "is far above its neighbours' {level:.4g}", level=Quantity(level, "mm"))
    return Message("far-below-neighbours", "is far below its neighbours' {level:.4g}", level=Quantity(level, "mm"))


def _suspect(file: str, series: Series, at: int, reason: Message, *, used: bool = True) -> Suspect:
    return Suspect(file, series.sheet, series.rows[at], series.element, series.kind, series.values[at], reason, used)


def used_values(readings: Readings, series: Series) -> list[float]:
    """The series' values, less the suspects that are left out."""
    left_out = {
        (each.row, each.value)
        for each in readings.suspects
        if not each.used and (each.sheet, each.element, each.kind) == (series.sheet, series.element, series.kind)
    }
    return [value for row, value in zip(series.rows, series.values, strict=True) if (row, value) not in left_out]


def thicker_than_before(file: str, earlier: Series, later: Series) -> Iterator[Suspect]:
    """Suspects among the later readings: the first, if the whole element grew; or else each whose location did."""
    before, spread_before = level_of(np.array(earlier.values))
    after, spread_after = level_of(np.array(later.values))
    standard_error = np.hypot(spread_before / len(earlier.values) ** 0.5, spread_after / len(later.values) ** 0.5)
    if after - before > REPEATABILITY / 2 + GROWTH_SDS * standard_error:
        reason = Message(
            "survey-grew",
            "begins a survey that is thicker than last time, {after:.4g} against {before:.4g}",
            after=Quantity(after, "mm").number,
            before=Quantity(before, "mm"),
        )
        yield _suspect(file, later, 0, reason)
        return
    last = _by_location(earlier)
    for location, at in _by_location(later).items():
        was = earlier.values[last[location]] if location in last else None
        if was and later.values[at] - was > REPEATABILITY + GROWTH_SDS * min(spread_before, spread_after):
            reason = Message("reading-grew", "is thicker than last time, {was:.4g}", was=Quantity(was, "mm"))
            yield _suspect(file, later, at, reason)


def _by_location(series: Series) -> dict[str, int]:
    """Each reading's index by its location; empty unless each has a location of its own."""
    places = {location: at for at, location in enumerate(series.locations) if location}
    return places if len(places) == len(series.locations) else {}


def suspects_of(file: str, every: Sequence[Series]) -> list[Suspect]:
    """The suspects among one file's series, judged without a tank's design thicknesses."""
    suspects = [suspect for series in every if series.kind != LOSS_PERCENT for suspect in outliers(file, series)[1]]
    latest: dict[tuple[str | None, str | None], Series] = {}
    for series in sorted(
        (each for each in every if each.kind == THICKNESS), key=lambda each: (each.date or "", each.age or 0)
    ):
        earlier = latest.get((series.tank, series.element))
        if earlier and (earlier.date, earlier.age) != (series.date, series.age):
            suspects += thicker_than_before(file, earlier, series)
        latest[series.tank, series.element] = series
    return suspects
