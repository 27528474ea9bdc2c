"""What a calibration is given, and what it answers."""

from collections.abc import Callable, Mapping
from itertools import groupby

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array, first_failure
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, clocks_at
from tankframe.kernel.corrosion import Corrosion, Rates, Surplus, Wear
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.places import PlaceRecord, record_of
from tankframe.kernel.projection import Projection
from tankframe.kernel.repairs import Repair
from tankframe.kernel.surveys import Survey
from tankframe.kernel.tank import Element
from tankframe.kernel.wear import own_variables, wear_of

_RATES = np.append(0, np.geomspace(1e-4, 1e3, 29))[None]


@frozen(kw_only=True)
class Patch:
    """The `readings`, by their indices in a survey, that a code accepts as one place of this mean `thickness` in mm.

    None of them then breaks that limit state, and the forecast gets the mean. If it `has_own_limit`, which a
    follow-up keeps, the element's own check need not hold there.
    """

    readings: tuple[int, ...]
    thickness: float
    has_own_limit: bool = False


@frozen(eq=False)
class Evidence:
    """All that is known of one measured element.

    A calibration gets every reading, and its `records` say which places have been mended. A code's `Outlook` gets the
    surveys without the places that were patched or cut out; its `records` still have them.

    Attributes
    ----------
    element : Element
    prior : Corrosion
        The study's rates, in mm/yr.
    thickness, pits : tuple of Survey
        Oldest first.
    renewed, today : float
        The service ages at which today's plate was put in, and of the tank, in years.
    history : tuple of Repair
        The whole tank's.
    other_courses : tuple of PlaceRecord
        For a course, the thicknesses of the shell's other courses.
    planned_search : float
        The share of the area that a plan searches before it mends the element's pits: all, unless its actions say.
    """

    element: Element
    prior: Corrosion
    thickness: tuple[Survey, ...]
    pits: tuple[Survey, ...]
    renewed: float
    _law: Choice
    today: float = field(default=0.0, kw_only=True)
    history: tuple[Repair, ...] = field(default=(), kw_only=True)
    other_courses: tuple[PlaceRecord, ...] = field(default=(), kw_only=True, repr=False)
    planned_search: float = field(default=1.0, kw_only=True)
    # With the readings of places that have been mended, where `thickness` and `pits` lack those.
    _as_read: "Evidence | None" = field(default=None, kw_only=True, repr=False)
    _records: dict[bool, tuple[PlaceRecord, ...]] = field(factory=dict, init=False, repr=False)
    _known: dict[tuple[object, ...], Wear] = field(factory=dict, init=False, repr=False)

    @property
    def variables(self) -> dict[str, str]:
        """The wear law's own random variables, each with its role."""
        own = own_variables(self._law, self.element)
        return {name: self._law.plugin.variables[name] for name, variable in own.items() if variable.distribution.sd}

    def records(self, *, pits: bool) -> tuple[PlaceRecord, ...]:
        """The record by place of each plate that was measured, oldest first: of its `pits`, or else its thickness."""
        if self._as_read:
            return self._as_read.records(pits=pits)
        if pits not in self._records:
            repairs = [each for each in self.history if each.element == self.element.name]
            plates = groupby(self.pits if pits else self.thickness, key=lambda survey: survey.renewed)
            self._records[pits] = tuple(
                record_of(tuple(surveys), repairs, self.element.radius, pits=pits) for _, surveys in plates
            )
        return self._records[pits]

    def _beside(self, other_courses: tuple[PlaceRecord, ...]) -> "Evidence":
        """The same with these `other_courses`. It keeps the records that are made."""
        evidence = evolve(self, other_courses=other_courses)
        evidence._records.update(self._records)
        return evidence

    def clocks_at(self, ages: Array) -> Clocks:
        """The element's clocks at these service `ages`, with no repairs but those of the history."""
        return clocks_at(self.element, ages, (each for each in self.history if each.element == self.element.name))

    def wear_at(self, clocks: Clocks, rates: Rates, z: Mapping[str, Array]) -> Wear:
        """The wear in mm at these `clocks` and `rates`. `z` holds standard normal values of the law's `variables`."""
        values = {name: each.at(z.get(name)) for name, each in own_variables(self._law, self.element).items()}
        with np.errstate(all="ignore"):
            return wear_of(self._law, self.element, clocks, rates, values)

    def wear(self, survey: Survey, general: Array | float, local: Array | float = 0.0) -> Wear:
        """The wear in mm at a `survey`, for these `general` and `local` rates in mm/yr, which broadcast."""
        rates = Rates(*np.broadcast_arrays(np.asarray(general, dtype=float), np.asarray(local, dtype=float)))
        # An update asks about the same grid of rates many times.
        key = survey, rates.general.shape, rates.general.tobytes(), rates.local.tobytes()
        if key not in self._known:
            if len(self._known) >= 32:
                self._known.clear()
            with np.errstate(all="ignore"):
                wear = wear_of(self._law, self.element, survey.clocks, rates)
            parts = (np.broadcast_to(each.copy(), rates.general.shape) for each in (wear.loss, wear.pit_depth))
            self._known[key] = Wear(*parts)
        return self._known[key]

    def general_rate(self, loss: float, survey: Survey, since: Survey | None = None) -> float | None:
        """The rate in mm/yr that gives this `loss` in mm by a `survey`, from new or `since` another, if any does."""

        def lost(general: Array) -> Array:
            rates = Rates(general, np.zeros(general.shape))
            before = self.wear_at(since.clocks, rates, {}).loss if since else 0.0
            after = self.wear_at(survey.clocks, rates, {}).loss
            return np.where(after < survey.unworn, after - before, np.inf)

        return _rate_for(loss, lost)

    def local_rate(self, depth: float, survey: Survey, general: float = 0.0) -> float | None:
        """The rate in mm/yr that gives a pit this `depth` in mm at a `survey`, beside a `general` rate, if any does."""
        return _rate_for(depth, lambda rates: self.wear(survey, general, rates).pit_depth)


def _rate_for(wanted: float, wear: Callable[[Array], Array]) -> float | None:
    def margin(rates: Array, _: object = None) -> Array:
        return np.asarray(np.maximum(wanted - wear(rates), np.full(rates.shape, -1e3)))

    scanned = margin(_RATES)
    if not scanned[0, -1] < min(wanted, 0):
        return None
    return float(first_failure(margin, _RATES, 1e-10, scanned=scanned, kink_tolerance=1e-10)[0])


@frozen(eq=False)
class Update:
    """An element's rates in the light of its readings; None leaves a rate as the study gives it.

    `conflicts` says, by `general` or `local`, how the readings and the study's rate disagree.
    With `thinning` or `pitting`, the forecast follows that projection, and the rate only sums it up for the user.
    Without `thinning`, a `surplus` says how much thicker than its design the plate was. `warnings` go to the user.
    """

    general: Distribution | None = None
    local: Distribution | None = None
    surplus: Surplus | None = None
    conflicts: Mapping[str, str] = field(factory=dict)
    thinning: Projection | None = field(default=None, kw_only=True)
    pitting: Projection | None = field(default=None, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
