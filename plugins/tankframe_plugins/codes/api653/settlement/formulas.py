"""The formulas of API 653 Annex B. Lengths are in mm, and stations are evenly spaced and counted from 0."""

import math
from collections.abc import Collection, Mapping
from itertools import pairwise

import numpy as np
from attrs import frozen

from tankframe.api import Array
from tankframe_plugins.codes.api653.units import FOOT, INCH

FEWEST_STATIONS = 8
# K of the arc method, by the greatest diameter in ft.
_OPEN_TOP = {50: 28.7, 80: 7.8, 120: 6.5, 180: 4.0, 240: 3.6, 300: 2.4}
_FIXED_ROOF = {50: 10.5, 80: 5.8, 120: 3.9, 180: 2.3}
# Edge settlement allowed, in inches: by the diameter in ft, at each of these radial widths in ft.
_EDGE_WIDTHS = (1.5, 2, 3, 4, 5, 6)
_WELD_ALONG_SHELL = {
    20: (2, 2, 2, 2, 2.15, 2.45),
    40: (2, 2, 2.20, 2.64, 3.05, 3.45),
    60: (2, 2.09, 2.67, 3.19, 3.71, 4.23),
    80: (2, 2.38, 3.10, 3.75, 4.35, 4.90),
    120: (2, 2.95, 3.78, 4.55, 5.28, 6.00),
    160: (2, 2.98, 4.40, 5.25, 6.09, 6.93),
}
_WELD_ALONG_RADIUS = {
    20: (2, 2, 2, 2.24, 2.61, 3.00),
    40: (2, 2.09, 2.67, 3.19, 3.71, 4.23),
    60: (2, 2.45, 3.24, 3.92, 4.55, 5.13),
    80: (2, 2.95, 3.78, 4.55, 5.28, 6.00),
    120: (2, 2.98, 4.63, 5.58, 6.48, 7.27),
    160: (2, 2.98, 4.95, 6.41, 7.45, 8.00),
}

# An arc's first station, and the number of spacings that it spans.
Arc = tuple[int, int]


@frozen(kw_only=True, eq=False)
class CosineFit:
    """The plane of rigid tilt at each station, its `tilt` across the diameter, and R²."""

    plane: Array
    tilt: float
    r_squared: float


def cosine_fit(elevations: Array, outliers: Collection[int] = ()) -> CosineFit:
    """z = a + p·cos θ + q·sin θ by least squares, over all stations but the outliers."""
    angles = np.linspace(0, 2 * np.pi, len(elevations), endpoint=False)
    terms = np.column_stack([np.ones_like(angles), np.cos(angles), np.sin(angles)])
    kept = [station for station in range(len(elevations)) if station not in outliers]
    datum = elevations[kept].mean()
    heights = elevations[kept] - datum
    weights = np.linalg.lstsq(terms[kept], heights, rcond=None)[0]
    unexplained, total = np.sum((heights - terms[kept] @ weights) ** 2), np.sum(heights**2)
    return CosineFit(
        plane=datum + terms @ weights,
        tilt=2 * math.hypot(weights[1], weights[2]),
        # A level tank fits its plane exactly.
        r_squared=max(float(1 - unexplained / total), 0.0) if total > 1e-12 else 1.0,
    )


def stations_needed(diameter: float) -> int:
    return max(FEWEST_STATIONS, math.ceil(diameter / FOOT / 10 - 1e-9))


def stride(stations: int, diameter: float, widest: float) -> int:
    """Every how many stations of a dense survey count as neighbours."""
    return max(1, min(int(widest * stations / (math.pi * diameter)), stations // FEWEST_STATIONS))


def deflections(out_of_plane: Array, every: int) -> Array:
    """S_i = U_i − (U_{i−k} + U_{i+k})/2."""
    return out_of_plane - (np.roll(out_of_plane, every) + np.roll(out_of_plane, -every)) / 2


def deflection_limit(spacing: float, height: float, yield_strain: float) -> float:
    """11·L²·Y/(2·E·H)."""
    return 11 * spacing**2 * yield_strain / (2 * height)


def arc_coefficient(diameter: float, *, open_top: bool) -> float | None:
    """K; None for a tank beyond its table."""
    table = _OPEN_TOP if open_top else _FIXED_ROOF
    return next((value for largest, value in table.items() if diameter / FOOT <= largest + 1e-6), None)


def arc_limit(length: float, coefficient: float, diameter: float, height: float, yield_strain: float) -> float:
    """min(4, K·S_arc·(D/H)·(Y/E)) inches, with S_arc in ft."""
    return INCH * min(4.0, coefficient * length / FOOT * diameter / height * yield_strain)


def arc_deflection(elevations: Array, arc: Arc) -> float:
    """The greatest distance of the profile from the arc's chord."""
    first, spacings = arc
    profile = np.take(elevations, range(first, first + spacings + 1), mode="wrap")
    return float(np.abs(profile - np.linspace(profile[0], profile[-1], spacings + 1)).max())


def arcs_of(elevations: Array, stations: list[int], ends: str) -> list[Arc]:
    """The arcs that these stations show: between `high-points`, between `turning-points`, or `both`.

    Where the profile is level at a turn, an arc leaves a high at its near end and takes in the whole of a low.
    """
    count = len(elevations)
    steps = [
        (start, end, elevations[end % count] > elevations[start % count])
        for start, end in pairwise([*stations, stations[0] + count])
        if elevations[end % count] != elevations[start % count]
    ]
    # Three laps, so that every arc of the second has a turn before it and after it.
    laps = [(start + lap * count, end + lap * count, rises) for lap in range(3) for start, end, rises in steps]
    highs = [(before[1], after[0]) for before, after in pairwise(laps) if before[2] and not after[2]]
    lows = [(before[1], after[0]) for before, after in pairwise(laps) if not before[2] and after[2]]
    spans = []
    for (_, leaves), (reaches, _) in pairwise(highs):
        low_start, low_end = next(low for low in lows if low[0] > leaves)
        if ends != "turning-points":
            spans.append((leaves, reaches))
        if ends != "high-points":
            spans += [(leaves, low_end), (low_start, reaches)]
    return sorted({(start % count, end - start) for start, end in spans}) or [(0, count)]


def bulge_limit(radius: float) -> float:
    """0.37·R inches, with R in ft."""
    return 0.37 * radius / FOOT * INCH


def edge_limit(diameter: float, width: float, weld_angle: float) -> float:
    """B_e − (B_e − B_ew)·sin α, with α in degrees from the radius. No curve is followed beyond its table."""
    if diameter < 20 * FOOT - 1e-6:
        return 2 * INCH

    def read(table: Mapping[int, tuple[float, ...]]) -> float:
        at_width = [np.interp(width / FOOT, _EDGE_WIDTHS, row) for row in table.values()]
        return float(np.interp(diameter / FOOT, list(table), at_width)) * INCH

    radial, along = read(_WELD_ALONG_RADIUS), read(_WELD_ALONG_SHELL)
    return radial - (radial - along) * math.sin(math.radians(weld_angle))
