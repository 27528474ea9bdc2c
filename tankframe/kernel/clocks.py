"""An element's clocks: the years since each kind of repair, which is all that a wear law knows of its history."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.repairs import Repair, in_order
from tankframe.kernel.tank import Element


@frozen(eq=False)
class Reinforcement:
    """Thickness that was added to a plate.

    Attributes
    ----------
    age : Array
        Years since it was added.
    thickness : Array
        In mm; 0 where it is not in place.
    """

    age: Array
    thickness: Array


@frozen(eq=False, kw_only=True)
class RateChange:
    """From `age` years ago until the next change, the stated rates are multiplied by `general` and `local`.

    A negative age lies in the future.
    """

    age: Array
    general: Array
    local: Array


@frozen(eq=False)
class Clocks:
    """The years since each kind of repair of one element. The arrays broadcast against each other.

    Attributes
    ----------
    age : Array
        Years since the plate was new.
    pit_age, crack_age : Array
        Years since its pits, and its cracks, were last mended or the plate renewed.
    reinforcements : tuple of Reinforcement
        Oldest first.
    original : Array or None
        0 where a plan has renewed the plate that is there today, and else 1. None stands for all 1.
    service_age : Array or None
        The tank's own age in years, which no repair resets.
    rate_changes : tuple
        Changes of the factors on the rates, oldest first. The kernel applies them, so a wear law never gets any.
    design_thickness : Array or None
        In mm. None unless a renewal has made it differ from today's.
    original_pits : Array or None
        As `original`, and 0 also where a plan has mended that plate's pits.
    """

    age: Array
    pit_age: Array
    crack_age: Array
    reinforcements: tuple[Reinforcement, ...] = ()
    original: Array | None = None
    service_age: Array | None = field(default=None, kw_only=True)
    rate_changes: tuple[RateChange, ...] = field(default=(), kw_only=True)
    design_thickness: Array | None = field(default=None, kw_only=True)
    original_pits: Array | None = field(default=None, kw_only=True)

    @cached_property
    def exposure(self) -> Array:
        """The plate's age, with each year weighted by the factor on the general rate then in force."""
        return weighted_years(self, self.age, "general")

    @cached_property
    def pit_exposure(self) -> Array:
        """The pits' age, with each year weighted by the factor on the local rate then in force."""
        return weighted_years(self, self.pit_age, "local")

    def map(self, change: Callable[[Array], Array]) -> "Clocks":
        """The clocks with the function `change`, such as a reshape or an index, applied to every array."""
        age = change(self.age)
        return Clocks(
            age,
            age if self.pit_age is self.age else change(self.pit_age),
            age if self.crack_age is self.age else change(self.crack_age),
            tuple(Reinforcement(change(each.age), change(each.thickness)) for each in self.reinforcements),
            None if self.original is None else change(self.original),
            service_age=age if self.service_age is self.age else _unless_none(change, self.service_age),
            rate_changes=tuple(
                RateChange(age=change(each.age), general=change(each.general), local=change(each.local))
                for each in self.rate_changes
            ),
            design_thickness=_unless_none(change, self.design_thickness),
            original_pits=_unless_none(change, self.original_pits),
        )

    def since_last_repair(self) -> Array:
        """Years since a clock was last reset, or the plate reinforced."""
        years = np.minimum(self.pit_age, self.crack_age)
        for each in self.reinforcements:
            years = np.where(each.thickness > 0, np.minimum(years, each.age), years)
        return years

    def later(self, years: Array | float) -> "Clocks":
        """The clocks after more `years`, with no repair in between."""
        return Clocks(
            self.age + years,
            self.pit_age + years,
            self.crack_age + years,
            tuple(Reinforcement(each.age + years, each.thickness) for each in self.reinforcements),
            self.original,
            service_age=None if self.service_age is None else self.service_age + years,
            rate_changes=tuple(
                RateChange(age=each.age + years, general=each.general, local=each.local) for each in self.rate_changes
            ),
            design_thickness=self.design_thickness,
            original_pits=self.original_pits,
        )

    def _earlier(self, years: Array | float) -> "Clocks":
        """The clocks so many `years` earlier, which may be before a repair but not before the plate was new."""
        then = self.later(-years)
        added = tuple(
            Reinforcement(np.maximum(each.age, 0), each.thickness * (each.age >= 0)) for each in then.reinforcements
        )
        age, pit_age, crack_age = (np.maximum(each, 0.0) for each in (then.age, then.pit_age, then.crack_age))
        return evolve(then, age=age, pit_age=pit_age, crack_age=crack_age, reinforcements=added)


def _unless_none(change: Callable[[Array], Array], values: Array | None) -> Array | None:
    return None if values is None else change(values)


def weighted_years(clocks: Clocks, years: Array, rate: str) -> Array:
    """The integral of the factor on the `general` or `local` rate over the last so many years."""
    if not clocks.rate_changes:
        return years
    total, before = years, np.asarray(1.0)
    for change in clocks.rate_changes:
        factor = getattr(change, rate)
        total, before = total + (factor - before) * np.clip(change.age, 0.0, years), factor
    return np.maximum(np.round(total, 10), 0.0)


def years_between(earlier: Array | float, later: Array) -> Array:
    """Rounded, so that equal spans are equal numbers whenever they start."""
    return np.round(later - earlier, 10)


def rate_factors(element: Element, repairs: Iterable[Repair]) -> list[tuple[float, float, float]]:
    """Each service age at which the factors on the general and the local rate change, with the new factors."""
    ordered = sorted(repairs, key=in_order)
    ends = (each.at + each.effect.protects_for for each in ordered if each.effect.protects_for)
    dates = sorted({*ends, *(each.at for each in ordered), *(at for at, _ in element.service_changes)})
    steps = [(0.0, 1.0, 1.0)]
    for date in dates:
        general = local = next((factor for at, factor in reversed(element.service_changes) if at <= date), 1.0)
        latest: dict[str, Repair] = {}
        for repair in (each for each in ordered if each.at <= date):
            latest = ({} if repair.effect.renews else latest) | {repair.kind: repair}
        for repair in latest.values():
            if date < repair.at + repair.effect.protects_for:
                general, local = general * repair.effect.general_factor, local * repair.effect.local_factor
        if (general, local) != steps[-1][1:]:
            steps.append((date, general, local))
    return steps[1:]


def clocks_at(element: Element, times: Array, repairs: Iterable[Repair], as_of: Array | None = None) -> Clocks:
    """One element's clocks at these service ages. A repair at t has already happened at t.

    With `as_of`, each row counts only the repairs up to that earlier age. No repair may lie between the two.
    """
    ordered = sorted(repairs, key=in_order)
    known, unrepaired = times if as_of is None else as_of, years_between(0.0, times)

    def years_since(resets: Sequence[Repair]) -> Array:
        years = unrepaired
        for repair in resets:
            years = np.where(known >= repair.at, years_between(repair.at, times), years)
        return years

    age = years_since([each for each in ordered if each.effect.renews])
    reinforcements, design, changes = [], None, []
    for repair in ordered:
        if repair.effect.adds:
            since, done = years_between(repair.at, times), known >= repair.at
            thickness = np.where(done & (since <= age), repair.effect.adds, 0.0)
            reinforcements.append(Reinforcement(np.where(done, np.minimum(since, age), 0.0), thickness))
        if repair.effect.thickness:
            before = element.first_thickness or element.thickness if design is None else design
            design = np.where(known >= repair.at, repair.effect.thickness, before)
    if design is None and element.first_thickness:
        design = np.full(np.shape(times), element.first_thickness)
    if element.service_changes or any(each.effect.protects_for for each in ordered):
        ones = np.ones(np.shape(times))
        changes = [
            RateChange(age=years_between(at, times), general=general * ones, local=local * ones)
            for at, general, local in rate_factors(element, ordered)
        ]
    return Clocks(
        age,
        years_since([each for each in ordered if each.effect.renews or each.effect.resets_pits]),
        years_since([each for each in ordered if each.effect.renews or each.effect.resets_cracks]),
        tuple(reinforcements),
        service_age=unrepaired,
        rate_changes=tuple(changes),
        design_thickness=None if design is None or np.all(design == element.thickness) else design,
    )


def tank_clocks(elements: Iterable[Element], times: Array, repairs: Iterable[Repair]) -> Mapping[str, Clocks]:
    """Every element's clocks at these service ages. Those with no history share one record."""
    by_element: dict[str, list[Repair]] = {}
    for repair in repairs:
        by_element.setdefault(repair.element, []).append(repair)
    untouched = Clocks(times, times, times, service_age=times)
    return {
        each.name: clocks_at(each, times, by_element.get(each.name, ()))
        if each.name in by_element or each.service_changes
        else untouched
        for each in elements
    }
