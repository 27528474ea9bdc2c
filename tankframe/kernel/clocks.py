"""Repairs, and the clocks that they set."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array

# In the order in which repairs of one date take effect.
REPAIR_KINDS = ("full", "partial", "cracks", "reinforce")


@frozen
class Repair:
    """Work on one element at the service age `at`. `thickness` is what `reinforce` adds, in mm."""

    at: float
    element: str
    kind: str
    thickness: float = 0.0


@frozen(eq=False)
class Reinforcement:
    """Added thickness and the years since it was added. The thickness is 0 where it is not in place."""

    age: Array
    thickness: Array


@frozen(eq=False)
class Clocks:
    """An element's years since its last full repair, and since its pits and its cracks were last reset.

    The arrays broadcast against each other. `reinforcements` are listed oldest first.
    `original` is 0 where a plan has renewed the plate that is there today, and else 1; None stands for all 1.
    """

    age: Array
    pit_age: Array
    crack_age: Array
    reinforcements: tuple[Reinforcement, ...] = ()
    original: Array | None = None

    def map(self, change: Callable[[Array], Array]) -> "Clocks":
        """The clocks with every array reshaped or indexed alike."""
        age = change(self.age)
        return Clocks(
            age,
            age if self.pit_age is self.age else change(self.pit_age),
            age if self.crack_age is self.age else change(self.crack_age),
            tuple(Reinforcement(change(each.age), change(each.thickness)) for each in self.reinforcements),
            None if self.original is None else change(self.original),
        )

    def since_last_repair(self) -> Array:
        """Years since the last repair of any kind."""
        years = np.minimum(self.pit_age, self.crack_age)
        for each in self.reinforcements:
            years = np.where(each.thickness > 0, np.minimum(years, each.age), years)
        return years

    def later(self, years: Array | float) -> "Clocks":
        """The clocks after more years, with no repair in between."""
        return Clocks(
            self.age + years,
            self.pit_age + years,
            self.crack_age + years,
            tuple(Reinforcement(each.age + years, each.thickness) for each in self.reinforcements),
            self.original,
        )


def years_between(earlier: Array | float, later: Array) -> Array:
    """Rounded, so that equal spans are equal numbers whenever they start."""
    return np.round(later - earlier, 10)


def clocks_at(times: Array, repairs: Iterable[Repair], as_of: Array | None = None) -> Clocks:
    """One element's clocks at these service ages. A repair at t has already happened at t.

    With `as_of`, each row counts only the repairs up to that earlier age.
    """
    ordered = sorted(repairs, key=lambda repair: (repair.at, REPAIR_KINDS.index(repair.kind)))
    known, unrepaired = times if as_of is None else as_of, years_between(0.0, times)

    def years_since(*kinds: str) -> Array:
        years = unrepaired
        for repair in ordered:
            if repair.kind in kinds:
                years = np.where(known >= repair.at, years_between(repair.at, times), years)
        return years

    age = years_since("full")
    reinforcements = []
    for repair in ordered:
        if repair.kind == "reinforce":
            since = years_between(repair.at, times)
            in_place = (known >= repair.at) & (since <= age)
            reinforcements.append(
                Reinforcement(
                    np.where(known >= repair.at, np.minimum(since, age), 0.0), np.where(in_place, repair.thickness, 0.0)
                )
            )
    return Clocks(age, years_since("full", "partial"), years_since("full", "cracks"), tuple(reinforcements))


def tank_clocks(elements: Iterable[str], times: Array, repairs: Iterable[Repair]) -> Mapping[str, Clocks]:
    """Every element's clocks at these service ages."""
    by_element: dict[str, list[Repair]] = {}
    for repair in repairs:
        by_element.setdefault(repair.element, []).append(repair)
    untouched = Clocks(times, times, times)
    return {name: clocks_at(times, by_element[name]) if name in by_element else untouched for name in elements}
