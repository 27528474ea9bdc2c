"""Fatigue from the user's own table of strength factors."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from tankframe.api import Array, Clocks, Element, FactorModel, UnsuitableError, Wear, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.degradation.cycling import cycles_endured, stress_range
from tankframe_plugins.schemas import list_of


def fatigue_table(
    element: Element, clocks: Clocks, wear: Wear, *, cycles: list[float], stress_ranges: list[float], factors: Any
) -> Array:
    """The strength left after n cycles, interpolated linearly in a table that starts from 1 at zero.

    Parameters
    ----------
    element : Element
        The plate, with its design thickness δ0.
    clocks : Clocks
        Its `crack_age` gives the number of cycles n.
    wear : Wear
        Not used.
    cycles : list of float
        The table's columns, rising.
    stress_ranges : list of float
        Its rows, in MPa, rising.
    factors : list of list of float
        A row of factors for each stress range. It is never extrapolated.

    Returns
    -------
    Array
        The strength factor f, from 0 to 1; it is 1 off the shell.

    References
    ----------
    Semenets and Afanasyev, Models of the operational reliability of tank structures. The paper's own table is not
    available.
    """
    stresses, counts, table = _complete_table(cycles, stress_ranges, factors)
    if element.group != "shell":
        return np.asarray(1.0)
    stress, endured = stress_range(element), cycles_endured(element, clocks)
    for option, axis, needed in (("stress_ranges", stresses, stress.max()), ("cycles", counts, np.max(endured))):
        if needed > axis[-1] * (1 + 1e-9):
            message = f"the table ends at {axis[-1]:g}, and {element.name} reaches {needed:g}"
            if option == "cycles":
                message += f" in {np.max(clocks.crack_age):.0f} years"
            raise UnsuitableError(message, "Extend it: it is never extrapolated.", option)
    shares = (np.interp(stress, stresses, unit) for unit in np.eye(stresses.size))
    damage = sum(share * np.interp(endured, counts, 1 - row) for share, row in zip(shares, table, strict=True))
    return np.asarray(np.maximum(1 - damage, 0.0))


def _complete_table(cycles: list[float], stress_ranges: list[float], factors: Any) -> tuple[Array, Array, Array]:
    if [len(row) for row in factors] != [len(cycles)] * len(stress_ranges):
        fix = f"Give {len(stress_ranges)} rows, one for each stress range, of {len(cycles)} factors."
        raise UnsuitableError("the table has the wrong shape", fix, "factors")
    table, axes = np.array(factors, dtype=float), []
    for place, (option, axis) in enumerate((("stress_ranges", stress_ranges), ("cycles", cycles))):
        if (np.diff(axis) <= 0).any():
            raise UnsuitableError("these do not rise", "List them from the least up.", option)
        if axis[0] > 0:
            axis, table = [0.0, *axis], np.insert(table, 0, 1.0, axis=place)
        if (np.diff(table, axis=place) > 0).any() or (table.take(0, axis=place) < 1).any():
            raise UnsuitableError(f"the factors do not fall from 1 as the {option} rise", "Check the order.", "factors")
        axes.append(np.array(axis, dtype=float))
    return axes[0], axes[1], table


@hookimpl
def tankframe_degradation() -> Iterator[FactorModel]:
    filled = partial(list_of, least=1, most=100)
    row = filled("A factor for each number of cycles.", quantity("A factor.", minimum=0, maximum=1))
    yield FactorModel(
        name="fatigue-table",
        label="fatigue table",
        summary="The shell's strength factor, interpolated in your table by cycles and stress range.",
        source=f"{sources.OPERATIONAL}. The paper's own table is not available",
        function=fatigue_table,
        options={
            "cycles": filled("The columns: numbers of cycles, rising.", quantity("Cycles.", minimum=0)),
            "stress_ranges": filled("The rows: stress ranges in MPa, rising.", quantity("Δσ.", "MPa", minimum=0)),
            "factors": filled("A row of factors for each stress range.", row),
        },
        required=("cycles", "stress_ranges", "factors"),
        examples=[{"cycles": [1000, 10000], "stress_ranges": [100, 400], "factors": [[0.99, 0.9], [0.95, 0.6]]}],
        monotone=True,
        uses=("crack_age",),
    )
