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
    """The plane of rigid tilt, z = a + p·cos θ + q·sin θ, by least squares.

    Parameters
    ----------
    elevations : Array
        The level at each station, in mm.
    outliers : collection of int
        Stations to leave out of the fit.

    Returns
    -------
    CosineFit
        The plane and the tilt 2·√(p² + q²), in mm; and R².

    References
    ----------
    API 653, B.3.2.1, from secondary sources.
    """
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
    """The fewest stations of a survey: D/10 with D in ft, and at least 8. The `diameter` is in mm."""
    return max(FEWEST_STATIONS, math.ceil(diameter / FOOT / 10 - 1e-9))


def stride(stations: int, diameter: float, widest: float) -> int:
    """Every how many stations of a dense survey count as neighbours."""
    return max(1, min(int(widest * stations / (math.pi * diameter)), stations // FEWEST_STATIONS))


def deflections(out_of_plane: Array, every: int) -> Array:
    """The out-of-plane deflection at each station: S_i = U_i − (U_{i−k} + U_{i+k})/2.

    Parameters
    ----------
    out_of_plane : Array
        U, each station's level less the cosine fit, in mm.
    every : int
        k, the number of spacings to a neighbour.

    Returns
    -------
    Array
        S, in mm.

    References
    ----------
    API 653, B.3.2.1, from secondary sources.
    """
    return out_of_plane - (np.roll(out_of_plane, every) + np.roll(out_of_plane, -every)) / 2


def deflection_limit(spacing: float, height: float, yield_strain: float) -> float:
    """The greatest deflection by the cosine method: |S| ≤ 11·L²·Y/(2·E·H).

    Parameters
    ----------
    spacing : float
        L, the arc between neighbours, in mm.
    height : float
        H, the shell's, in mm.
    yield_strain : float
        Y/E.

    Returns
    -------
    float
        In mm.

    References
    ----------
    API 653, B.3.2.1, from secondary sources.
    """
    return 11 * spacing**2 * yield_strain / (2 * height)


def arc_coefficient(diameter: float, *, open_top: bool) -> float | None:
    """K of the arc method, from its table.

    Parameters
    ----------
    diameter : float
        D, in mm.
    open_top : bool
        Whether the tank has no fixed roof.

    Returns
    -------
    float or None
        None beyond the table: 180 ft under a fixed roof, and 300 ft without one.

    References
    ----------
    API 653, B.3.2.2, from secondary sources.
    """
    table = _OPEN_TOP if open_top else _FIXED_ROOF
    return next((value for largest, value in table.items() if diameter / FOOT <= largest + 1e-6), None)


def arc_limit(length: float, coefficient: float, diameter: float, height: float, yield_strain: float) -> float:
    """The greatest deflection by the arc method: min(4, K·S_arc·(D/H)·(Y/E)) in, with S_arc in ft.

    Parameters
    ----------
    length : float
        S_arc, in mm.
    coefficient : float
        K.
    diameter : float
        D, in mm.
    height : float
        H, the shell's, in mm.
    yield_strain : float
        Y/E.

    Returns
    -------
    float
        In mm.

    References
    ----------
    API 653, B.3.2.2, from secondary sources.
    """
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
    """The greatest depth of a bulge or a hollow in the floor: 0.37·R in, with R in ft.

    Parameters
    ----------
    radius : float
        R, of the largest circle that fits in it, in mm.

    Returns
    -------
    float
        In mm.

    References
    ----------
    API 653, Annex B, from secondary sources.
    """
    return 0.37 * radius / FOOT * INCH


def edge_limit(diameter: float, width: float, weld_angle: float) -> float:
    """The greatest settlement of the floor's edge: B_e − (B_e − B_ew)·sin α.

    B_e holds for lap welds along the radius, and B_ew for those along the shell. No curve is extrapolated.

    Parameters
    ----------
    diameter : float
        D, in mm.
    width : float
        The radial width of the settled band, in mm.
    weld_angle : float
        α, in degrees between the lap welds and the radius.

    Returns
    -------
    float
        In mm.

    References
    ----------
    API 653, Annex B, from an open program's reading of its curves.
    """
    if diameter < 20 * FOOT - 1e-6:
        return 2 * INCH

    def read(table: Mapping[int, tuple[float, ...]]) -> float:
        at_width = [np.interp(width / FOOT, _EDGE_WIDTHS, row) for row in table.values()]
        return float(np.interp(diameter / FOOT, list(table), at_width)) * INCH

    radial, along = read(_WELD_ALONG_RADIUS), read(_WELD_ALONG_SHELL)
    return radial - (radial - along) * math.sin(math.radians(weld_angle))
