"""The cheapest way to mend the measured places that would not last until the next opening."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtr, ndtri

from tankframe.analyses.verdict.defects import Breach, Condition, DuePlace, place_of
from tankframe.analyses.verdict.doubt import last_scan
from tankframe.analyses.verdict.prices import WorkPrices
from tankframe.kernel.arrays import Array
from tankframe.kernel.places import within
from tankframe.kernel.repairs import Effect, Repair
from tankframe.kernel.state import TankState

# The steps in which a lower fill is tried, as a share of the stated one; and the least that is worth having.
_FILL_STEP, _LEAST_FILL = 0.01, 0.5


@frozen(kw_only=True)
class Mending:
    """One repair of an element, for these `places`, the earliest first.

    `price` is its own. `likely_price` adds what a scan's list is likely to have left out. With no places, it is a
    renewal because no look would do.
    """

    do: str
    element: str
    places: tuple[DuePlace, ...]
    price: float
    likely_price: float

    def tried(self, condition: Condition, until: float) -> Repair:
        """As an entry of the history, today. A lining gets no credit in the forecast, since the soil side goes on."""
        tank, place = condition.tank, place_of(self.places)
        if self.do == "line":
            return Repair(tank.age, self.element, "lining", effect=Effect(protects_for=until - tank.age))
        read = condition.study.evidence[self.element].thickness
        # With no reading of a course left, nothing tells of it until the scan that goes with the insert.
        if self.do == "renew" or (
            self.do == "insert" and read and all(within(place, each, tank.radius).all() for each in read)
        ):
            return Repair(tank.age, self.element, "full")
        return Repair(tank.age, self.element, self.do, effect=Effect(replaces=place))


@frozen(kw_only=True)
class LowerFill:
    """A fill in mm, for good from the service age `at`, in place of the repair of these places and breaches."""

    height: float
    at: float
    places: tuple[DuePlace, ...]
    breaches: tuple[Breach, ...]
    price: float


@frozen(kw_only=True)
class Scope:
    """The repairs of one opening, which make the tank last `until` a service age."""

    until: float
    mendings: tuple[Mending, ...] = ()
    lower_fill: LowerFill | None = None
    breaches: tuple[Breach, ...] = ()

    @property
    def likely_price(self) -> float:
        return sum(each.likely_price for each in self.mendings) + (self.lower_fill.price if self.lower_fill else 0.0)


def places_beyond(area: float, typical: Array, worst: Array, allowed: Array | float, rank: int = 1) -> Array:
    """How many of a plate's square metres have lost more than is `allowed`, if their losses are lognormal.

    `area` is in m². The `typical` loss is in mm, as is that of the place which is the `worst` but for `rank` − 1.
    """
    typical, score = np.maximum(typical, 1e-3), max(-ndtri(min(rank / (area + 1), 0.5)), 0.5)
    spread = np.maximum(np.log(np.maximum(worst, 1e-3) / typical), 1e-6) / score
    return np.asarray(area * ndtr(-np.log(np.maximum(allowed, 1e-6) / typical) / spread))


def local_repair(condition: Condition, element: str) -> str | None:
    """What mends one place of it. A nozzle's neck is replaced whole."""
    plate = condition.tank.elements[element]
    return None if plate.part == "nozzle" else "insert" if plate.course else "patch"


class RepairChoice:
    """The repairs that could be made at the service age `at`."""

    def __init__(self, condition: Condition, prices: WorkPrices, at: float) -> None:
        self._condition, self._prices, self._at = condition, prices, at

    def cheapest(self, latest: float, earliest: float) -> Scope:
        """The tank is opened next by `latest`; or sooner, from `earliest` on, if that puts a dear repair off."""
        whole = self.lasting(latest)
        renewals = (each for each in whole.mendings if each.do == "renew" and each.places)
        dates = {max(each.places[0].due, earliest) for each in renewals}
        dates |= {each.due for each in self._condition.places if each.is_whole_plate and earliest <= each.due < latest}
        today = float(self._prices.discount(self._at))

        def cost(scope: Scope) -> float:
            put_off = max(whole.likely_price - scope.likely_price, 0.0) * float(self._prices.discount(scope.until))
            wasted = self._prices.each["opening"] * (latest - scope.until) / (latest - self._at)
            return (scope.likely_price + wasted) * today + put_off

        return min([whole, *(self.lasting(each) for each in sorted(dates) if each < latest)], key=cost)

    def lasting(self, until: float) -> Scope:
        """The cheapest repairs by which every measured place lasts until a service age."""
        by_element: dict[str, list[DuePlace]] = {}
        for place in (each for each in self._condition.places if each.due < until):
            by_element.setdefault(place.element, []).append(place)
        mendings = tuple(each for name, places in by_element.items() for each in self._of_element(name, places, until))
        breaches = tuple(each for each in self._condition.breaches if each.due < until)
        scope = Scope(until=until, mendings=mendings, breaches=breaches)
        # What fails with no wear at all has no price here, so any fill that cures it is the better remedy.
        return min([scope, *self._with_lower_fills(scope)], key=lambda each: (_unpriced(each), each.likely_price))

    def _of_element(self, element: str, places: Sequence[DuePlace], until: float) -> list[Mending]:
        options = [[self.renewal(element, places)]]
        if local_repair(self._condition, element) and not any(each.is_whole_plate for each in places):
            options.append([self.by_place(element, places, until)])
            left = [each for each in places if (each.defect.due_if_lined or each.due) < until]
            if len(left) < len(places) and element == "bottom":
                price, saved = (
                    self._prices.by_area("lining", element),
                    tuple(each for each in places if (each.defect.due_if_lined or each.due) >= until),
                )
                lining = Mending(do="line", element=element, places=saved, price=price, likely_price=price)
                options.append([*([self.by_place(element, left, until)] if left else []), lining])
        return min(options, key=lambda option: sum(each.likely_price for each in option))

    def renewal(self, element: str, places: Sequence[DuePlace] = ()) -> Mending:
        price = self._prices.renewal(element)
        return Mending(do="renew", element=element, places=tuple(places), price=price, likely_price=price)

    def by_place(self, element: str, places: Sequence[DuePlace], until: float) -> Mending:
        do = local_repair(self._condition, element)
        assert do is not None
        price, unlisted = self._prices.each[do] * len(places), self._unlisted(element, places, until)
        # To mend what is found later, the tank is opened early: on the average by half of an interval.
        later = self._prices.each[do] * unlisted + self._prices.each["opening"] / 2 * -math.expm1(-unlisted)
        return Mending(do=do, element=element, places=tuple(places), price=price, likely_price=price + later)

    def _unlisted(self, element: str, places: Sequence[DuePlace], until: float) -> float:
        """A scan lists its thinnest places. If even the last that is due is far past its limit, so are more."""
        study, last = self._condition.study, places[-1].defect
        if last.is_pit or last_scan(study, element) is None:
            return 0.0
        plate = TankState(study.model, study.model.clocks(np.asarray(until)))[element]
        unworn, worn_for = last.survey.unworn, max(float(last.survey.clocks.age), 1.0)
        loss = (unworn - last.left) * (1 + (until - last.survey.age) / worn_for)
        area = study.tank.elements[element].area / 1e6
        count = places_beyond(area, unworn - plate.mean_thickness, np.asarray(loss), unworn - last.limit, len(places))
        # A short list says little of the rest, and one thin place nothing.
        return float(np.clip(count, len(places), len(places) ** 2)) - len(places)

    def _with_lower_fills(self, scope: Scope) -> Iterator[Scope]:
        """Each fill at which more is cured, down to where the capacity lost would cost more than it saves."""
        tank = self._condition.tank
        curable = [each for each in scope.mendings if tank.elements[each.element].course]
        failing = {each.element for each in curable} | {each.check.element for each in scope.breaches}
        stated, worth = (
            tank.product.fill_height,
            math.inf if _unpriced(scope) else sum(each.likely_price for each in curable),
        )
        if not failing or self._lowered(scope, failing, stated * (1 - _FILL_STEP)).price >= worth:
            return
        failing -= self._condition.failing_at(stated * _LEAST_FILL, scope.until)
        cured: set[str] = set()
        for share in np.arange(1 - _FILL_STEP, _LEAST_FILL - 1e-9, -_FILL_STEP).tolist():
            if cured == failing or self._lowered(scope, failing, stated * share).price >= worth:
                return
            if (now := failing - self._condition.failing_at(stated * share, scope.until)) > cured:
                cured = now
                yield evolve(
                    scope,
                    mendings=tuple(each for each in scope.mendings if each.element not in cured),
                    breaches=tuple(each for each in scope.breaches if each.check.element not in cured),
                    lower_fill=self._lowered(scope, cured, stated * share),
                )

    def _lowered(self, scope: Scope, cured: set[str], height: float) -> LowerFill:
        """It is for good, so it is priced to the horizon at least. Wear goes on, so it only puts the repairs off."""
        put_off = [each for each in scope.mendings if each.element in cured]
        places = tuple(sorted((place for each in put_off for place in each.places), key=lambda each: each.due))
        breaches = tuple(each for each in scope.breaches if each.check.element in cured)
        at = max(min([each.due for each in places] + [each.due for each in breaches]), self._condition.tank.age)
        ages, discount = (
            np.linspace(at, max(self._condition.study.horizon, at + scope.until - self._at), 21),
            self._prices.discount,
        )
        price = self._prices.capacity_lost(height) * np.trapezoid(discount(ages), ages)
        price += sum(each.likely_price for each in put_off) * discount(scope.until)
        return LowerFill(
            height=height, at=at, places=places, breaches=breaches, price=float(price / discount(self._at))
        )


def _unpriced(scope: Scope) -> int:
    return sum(each.fails_as_built for each in scope.breaches)
