"""What a calibration is given, and what it answers."""

import re
from collections.abc import Callable, Mapping
from itertools import compress

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array, Mask, first_failure
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, clocks_at
from tankframe.kernel.corrosion import Corrosion, Rates, Surplus, Wear
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.projection import Projection
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Element
from tankframe.kernel.wear import own_variables, wear_of

# In years. A date on an anniversary misses its service age by a day or so.
SAME_TIME = 0.005
_RATES = np.append(0, np.geomspace(1e-4, 1e3, 29))[None]


@frozen(eq=False)
class Survey:
    """One element's thicknesses, or its pit depths, in mm at one service `age`.

    `unworn` is the design thickness plus the reinforcement then in place. `share` is that of the area that was
    searched for pits, if the study gives it. `renewed` is the service age at which the measured plate was put in.
    In `scanned_share` of the area the thinnest place is among the readings. `locations` names the place of each
    value, or is "" where that is not known.
    `positions` is shaped (values, 2), in mm, and NaN where not known: on the shell, round it and up from the tank's
    bottom; on a floor or a roof, east and north of the centre. `sides` says whether each pit is on the `soil` or the
    `product` side, or is "" or empty. `threshold` is the least depth in mm that a scan reports.
    """

    age: float
    values: Array
    clocks: Clocks
    unworn: float
    renewed: float
    share: float | None = None
    scanned_share: float = field(default=0.0, kw_only=True)
    locations: tuple[str, ...] = field(default=(), kw_only=True)
    positions: Array | None = field(default=None, kw_only=True)
    sides: tuple[str, ...] = field(default=(), kw_only=True)
    threshold: float | None = field(default=None, kw_only=True)

    @property
    def place_names(self) -> tuple[str, ...]:
        """Each value's location as its file names it, or "": `locations` end with the number of the value's column."""
        return tuple(re.sub(r" \d+$", "", each) for each in self.locations) or ("",) * self.values.size


def part_of(survey: Survey, kept: Mask) -> Survey:
    """The survey with these readings alone."""
    return evolve(
        survey,
        values=survey.values[kept],
        locations=tuple(compress(survey.locations, kept)),
        positions=None if survey.positions is None else survey.positions[kept],
        sides=tuple(compress(survey.sides, kept)),
    )


@frozen(kw_only=True)
class Patch:
    """Readings, by their indices in a survey, that a code accepts as one place of this mean `thickness` in mm.

    None of them then breaks that limit state, and the forecast gets the mean. If it `has_own_limit`, which a
    follow-up keeps, the element's own check need not hold there.
    """

    readings: tuple[int, ...]
    thickness: float
    has_own_limit: bool = False


def last_renewal(element: str, history: tuple[Repair, ...]) -> float:
    return max((each.at for each in history if each.element == element and each.effect.renews), default=0.0)


@frozen(eq=False)
class Evidence:
    """An element's surveys, oldest first, and its `prior` rates. `renewed` is when today's plate was put in.

    `today` is the tank's age, and `history` its repairs.
    """

    element: Element
    prior: Corrosion
    thickness: tuple[Survey, ...]
    pits: tuple[Survey, ...]
    renewed: float
    _law: Choice
    today: float = field(default=0.0, kw_only=True)
    history: tuple[Repair, ...] = field(default=(), kw_only=True)
    _known: dict[tuple[object, ...], Wear] = field(factory=dict, init=False, repr=False)

    @property
    def variables(self) -> dict[str, str]:
        """The wear law's own random variables, each with its role."""
        own = own_variables(self._law, self.element)
        return {name: self._law.plugin.variables[name] for name, variable in own.items() if variable.distribution.sd}

    def clocks_at(self, ages: Array) -> Clocks:
        """The element's clocks at these service ages, with no repairs but those of the history."""
        return clocks_at(self.element, ages, (each for each in self.history if each.element == self.element.name))

    def wear_at(self, clocks: Clocks, rates: Rates, z: Mapping[str, Array]) -> Wear:
        """What the study's wear law gives. `z` holds standard normal values of its `variables`; else their means."""
        values = {name: each.at(z.get(name)) for name, each in own_variables(self._law, self.element).items()}
        with np.errstate(all="ignore"):
            return wear_of(self._law, self.element, clocks, rates, values)

    def wear(self, survey: Survey, general: Array | float, local: Array | float = 0.0) -> Wear:
        """What the study's wear law gives at a survey for these rates, which broadcast."""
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
        """The rate at which the plate has lost this much by a survey, since new or since another; None if none does."""

        def lost(rates: Array) -> Array:
            before, after = self.wear(since, rates).loss if since else 0.0, self.wear(survey, rates).loss
            return np.where(after < survey.unworn, after - before, np.inf)

        return _rate_for(loss, lost)

    def local_rate(self, depth: float, survey: Survey, general: float = 0.0) -> float | None:
        """The rate at which the deepest pit has this depth at a survey; None if none does."""
        return _rate_for(depth, lambda rates: self.wear(survey, general, rates).pit_depth)


def _rate_for(wanted: float, wear: Callable[[Array], Array]) -> float | None:
    if not wear(_RATES)[0, -1] > max(wanted, 0):
        return None
    return float(first_failure(lambda rates, _: np.maximum(wanted - wear(rates), -1e3), _RATES, 1e-10)[0])


@frozen(eq=False)
class Update:
    """An element's rates in the light of its readings; None leaves a rate as the study gives it.

    `conflicts` says, by `general` or `local`, how the readings and the study's rate disagree.
    With `thinning` or `pitting`, the forecast follows that projection, and the rate only sums it up for the user.
    """

    general: Distribution | None = None
    local: Distribution | None = None
    surplus: Surplus | None = None
    conflicts: Mapping[str, str] = field(factory=dict)
    thinning: Projection | None = field(default=None, kw_only=True)
    pitting: Projection | None = field(default=None, kw_only=True)


def survey_of(
    element: Element, history: tuple[Repair, ...], age: float, values: Array, share: float | None = None
) -> Survey:
    """A survey comes before a repair of the same date, since it is what finds the need."""
    earlier = [repair for repair in history if repair.element == element.name and repair.at < age - SAME_TIME]
    clocks = clocks_at(element, np.asarray(age), earlier)
    design = element.thickness if clocks.design_thickness is None else clocks.design_thickness
    unworn = float(design + sum(each.thickness for each in clocks.reinforcements))
    return Survey(age, values, clocks, unworn, last_renewal(element.name, tuple(earlier)), share)
