"""The problem that a design planner solves, and the evaluator of its answer."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from attrs import field, frozen

from tankframe.analyses.plan.baselines import answer_of
from tankframe.analyses.plan.problem import PlanningProblem, Progress
from tankframe.analyses.plan.resizing import first_built_with
from tankframe.analyses.plan.tabulation import distinct_rows
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError, UnsuitableError
from tankframe.kernel.messages import Message, element_name, from_plugin
from tankframe.kernel.model import Model
from tankframe.kernel.prices import Prices, prices_of
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text

_ROWS_AT_ONCE = 16384


@frozen
class Sizing:
    """A design planner's answer. The kernel prices and checks it.

    Attributes
    ----------
    plates : mapping of str to float, or None
        Each plate's thickness in mm; None if no design was found.
    optimal : bool
        Claims a proof: that no design is cheaper or, with no plates, that none is feasible.
    lower_bound : float or None
        A cost that no design can beat.
    reason : str
        Why there is no design, or no proof.
    """

    plates: Mapping[str, float] | None
    optimal: bool = field(default=False, kw_only=True)
    lower_bound: float | None = field(default=None, kw_only=True)
    reason: str = field(default="", kw_only=True, converter=from_plugin)


@frozen(eq=False)
class DesignEvaluation:
    """A feasible design has no `faults`."""

    failure_probability: Array
    value: float
    upkeep: float
    risk: float
    faults: tuple[str, ...]

    @property
    def total(self) -> float:
        return self.value + self.upkeep + self.risk


class DesignProblem(PlanningProblem):
    """Give each plate one of the sizes, with no course thicker than the one below, at the least `cost`.

    The tank is new, is never repaired, and must keep its limits at all times. A plugin's elements are not sized. The
    kernel makes the problem.

    Attributes
    ----------
    plates : tuple of str
        The courses from the bottom up, the bottom, and any roof.
    sizes : Array
        The thicknesses on offer in mm, rising.
    tank, checks, prices
        The `Tank`, its checks, and the cost model's `Prices`.
    times : Array
        Service ages in years, from the tank's age to the horizon.
    limit : float
        The failure probability that the tank must not exceed.
    own_limits : mapping of Check to float
        Those of the checks that have a target of their own.
    progress : callable
        A long search calls it with a few words, as often as it likes; "" means more of the same.

    References
    ----------
    docs/methods.md, "Design".
    """

    def __init__(self, study: Study, reliability: Reliability, progress: Progress | None = None) -> None:
        super().__init__(study, reliability, progress)
        if self.prices.plate_value is None:
            refusal = UnsuitableError("it cannot value a plate, so it cannot design", "Choose a cost model that does.")
            raise InputError(self._cost.place(refusal))
        self.plates = (*self.tank.course_names, "bottom", *(["roof"] if self.tank.roof else []))
        others = (each for each in self.tank.elements.values() if each.name not in self.plates)
        self._unsized = tuple(each.name for each in others if each.plate == each.name)
        self.sizes = np.array(sorted(set(study.plate_sizes)), dtype=float)
        self._weights = np.append(self._time_weights[0], 0) + np.append(0, self._time_weights[1])

    def value(self, plate: str, thickness: Array) -> Array:
        """The value of the `plate` of that name at each `thickness` in mm.

        It includes what that thickness adds to the value of any unsized elements that follow the plate.
        """
        value = self._plate_value(self.prices, plate, thickness)
        if self._unsized:
            sizes, places = np.unique(thickness, return_inverse=True)
            others = np.array(
                [self._value_of_unsized(first_built_with(self.tank, {plate: size})) for size in sizes.tolist()]
            )
            value = value + (others[places].reshape(thickness.shape) - self._fixed_value)
        return value

    def _plate_value(self, prices: Prices, plate: str, thickness: Array) -> Array:
        assert prices.plate_value is not None
        with self._cost.blamed():
            return self._cost.finite(prices.plate_value(plate, thickness), "value", plate, thickness.shape)

    def _value_of_unsized(self, tank: Tank) -> float:
        if tank.elements.keys() != self.tank.elements.keys():
            raise PluginError("a plugin gives other elements when a plate's thickness changes, so it cannot design")
        prices = prices_of(self._cost, tank) if self._unsized else self.prices
        sizes = {name: np.array([tank.elements[name].thickness]) for name in self._unsized}
        return sum(float(self._plate_value(prices, name, size)[0]) for name, size in sizes.items())

    @cached_property
    def _fixed_value(self) -> float:
        return self._value_of_unsized(self.tank)

    def cost(self, value: Array, failure_probability: Array) -> Array:
        """Construction, upkeep and risk together. It rises with both arguments, and counts the unsized elements too.

        Parameters
        ----------
        value : Array
            For each design, the sum of the values of its `plates`.
        failure_probability : Array
            Shaped (designs, times).

        Returns
        -------
        Array
            Money, for each design.
        """
        value = value + self._fixed_value
        loss = self.prices.failure_loss + self.prices.failure_loss_ratio * value
        return np.asarray(
            value * (1 + self.prices.upkeep * self.times[-1]) + loss * (failure_probability @ self._weights)
        )

    def plates_of(self, term: Term) -> frozenset[str]:
        """The plates whose thickness the `term` depends on. One that depends on none is listed under the bottom."""
        return frozenset().union(*(self._dependence[check][0] for check in checks_in(term)))

    def failure_probability(
        self, term: Term, plates: Mapping[str, Array], times: Array | None = None, correlation: float = 0.0
    ) -> Array:
        """The failure probability of a check or a set, in many designs at once.

        Parameters
        ----------
        term : Term
        plates : mapping of str to Array
            For each of `plates_of(term)`, its thickness in mm in each design.
        times : Array, optional
            Service ages in years; by default, the problem's.
        correlation : float
            As in `Event`.

        Returns
        -------
        Array
            Shaped (designs, times). A value above `limit` says only that the limit is missed.
        """
        times, names = self.times if times is None else times, sorted(self.plates_of(term))
        first, places = distinct_rows([plates[name] for name in names])
        in_bulk = all(self._dependence[check][1] for check in checks_in(term))
        step, parts = max(_ROWS_AT_ONCE // times.size, 1) if in_bulk else 1, []
        for start in range(0, first.size, step):
            self.progress("")
            rows = first[start : start + step]
            if in_bulk:
                sizes = {name: np.repeat(plates[name][rows], times.size) for name in names}
                clocks = self._study.model.clocks(np.tile(times, rows.size))
                parts.append(self._reliability.estimate(term, clocks, sizes, correlation, self.limit).probability)
            else:
                model = self._built({name: float(plates[name][rows[0]]) for name in names})
                same = tuple(model.checks[self.checks.index(check)] for check in checks_in(term))
                reliability = Reliability(model, self._study.pipeline)
                own = same[0] if isinstance(term, Check) else same
                parts.append(reliability.estimate(own, model.clocks(times), correlation=correlation).probability)
        return np.asarray(np.concatenate(parts).reshape(first.size, times.size)[places])

    def evaluate(self, plates: Mapping[str, float]) -> DesignEvaluation:
        """Build the tank with these `plates`, each a thickness in mm by its name, and assess and price it."""
        model = self._built(plates)
        reliability, clocks = Reliability(model, self._study.pipeline), model.clocks(self.times)
        curve = reliability.aggregate(
            self._study.pipeline.aggregation,
            model.checks,
            lambda term, correlation=0.0: reliability.estimate(term, clocks, correlation=correlation).probability,
            self.times.size,
        )
        self._reliability.used |= reliability.used
        self._reliability.warnings |= reliability.warnings
        missed = curve > self.limit
        for check in (check for check in model.checks if check.target):
            missed |= reliability.estimate(check, clocks).probability > 1 - (check.target or 0)
        faults = [
            Message("design-misses", "the tank misses a target in year {age}", age=age_text(time))
            for time in self.times[missed][:1]
        ]
        faults += [
            Message("unlisted-size", "{plate} is not of a listed size", plate=element_name(name))
            for name in self.plates
            if plates[name] not in self.sizes
        ]
        if (np.diff([plates[name] for name in self.tank.course_names]) > 0).any():
            faults.append(Message("thicker-above", "a course is thicker than the one below"))
        value = sum(self.value(name, np.array([plates[name]])) for name in self.plates) + np.zeros(1)
        whole = float(value[0]) + self._fixed_value
        in_fact = sum(float(self._plate_value(self.prices, name, np.array([plates[name]]))[0]) for name in self.plates)
        if not np.isclose(whole, in_fact + self._value_of_unsized(model.tank), rtol=1e-9):
            raise PluginError(f"one of {', '.join(self._unsized)} follows several plates, so a design cannot value it")
        risk = float((self.cost(value, curve[None]) - self.cost(value, 0 * curve[None]))[0])
        return DesignEvaluation(curve, whole, float(whole * self.prices.upkeep * self.times[-1]), risk, tuple(faults))

    def _ask(self, planner: Choice) -> tuple[Sizing, DesignEvaluation | None]:
        sizing = answer_of(planner, self, Sizing)
        if sizing.plates is None:
            return sizing, None
        if set(sizing.plates) != set(self.plates):
            raise PluginError(f"{planner} sized {', '.join(sizing.plates)}, and not each plate of the tank")
        planner.finite(list(sizing.plates.values()), "thickness", "a plate")
        return sizing, self.evaluate(sizing.plates)

    def _built(self, plates: Mapping[str, float]) -> Model:
        model = self._study.model.rebuilt(tank=first_built_with(self.tank, plates))
        if list(map(str, model.checks)) != list(map(str, self.checks)):
            raise PluginError("a limit state gives other checks when a plate's thickness changes, so it cannot design")
        return model

    @cached_property
    def _dependence(self) -> dict[Check, tuple[frozenset[str], bool]]:
        """Each check's plates, and whether it reads their thickness from the state, so that sizes go in bulk."""
        ages = np.array([0.0, 1.0, self.times[-1]])

        def margins(model: Model, plates: Mapping[str, Array] | None = None, times: Array = ages) -> list[Array]:
            state = TankState(model, model.clocks(times), plates=plates)
            return [margin_of(check, state) for check in model.checks]

        def agreeing(plates: Mapping[str, float], as_built: Mapping[str, float]) -> list[bool]:
            trial = margins(self._study.model, {name: np.asarray(size) for name, size in plates.items()})
            return [
                np.allclose(*pair, rtol=1e-9, atol=0)
                for pair in zip(trial, margins(self._built(as_built)), strict=True)
            ]

        own = {name: float(self.tank.elements[name].thickness) for name in self.plates}
        trials = [
            {name: size * scale + place / 7 for place, (name, size) in enumerate(own.items())} for scale in (0.8, 3)
        ]
        in_bulk = np.all([agreeing(trial, trial) for trial in trials], axis=0)
        changed = {} if in_bulk.all() else {name: agreeing({}, {name: 2 * size}) for name, size in own.items()}

        def read(place: int, check: Check) -> frozenset[str]:
            named = {*check.reads, *self._study.model.dependence[check].designs}
            unseen = (name for name, same in changed.items() if not same[place])
            plates = frozenset((*(self.tank.elements[name].plate for name in named), *unseen))
            return plates.intersection(self.plates) or frozenset(["bottom"])

        return {check: (read(place, check), bool(in_bulk[place])) for place, check in enumerate(self.checks)}
