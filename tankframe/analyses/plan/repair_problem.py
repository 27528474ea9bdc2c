"""A tank's actions, prices and failure probabilities, as functions of its repairs."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.inspections import RequiredInspections
from tankframe.analyses.plan.last_repairs import LastRepairs, joined_history
from tankframe.analyses.plan.lower_fills import LowerFill, fills_of, volume_of
from tankframe.analyses.plan.pricing import Pricing
from tankframe.analyses.plan.problem import PlanningProblem, Progress
from tankframe.analyses.plan.tabulation import ORIGINAL_FLAGS, Tabulation, clocks_read
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action, Visits, Work
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks, RateChange, Reinforcement, clocks_at, rate_factors, years_between
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.repairs import Repair


class RepairProblem(PlanningProblem):
    """The part of a `ScheduleProblem` that its evaluator and its policies build on. That class tells its attributes."""

    def __init__(self, study: Study, reliability: Reliability, progress: Progress | None = None) -> None:
        super().__init__(study, reliability, progress)
        if study.budget.needs_tank_value and self.prices.tank_value is None:
            message = f"the budget is a share of the tank's value, which {self._cost} does not give"
            fix = "Give the tank's value, or a budget of another mode."
            raise InputError(Problem(message, fix, study.recipe.document.name, key="budget"))
        self.actions = tuple(map(self._with_whole_fee, study.actions))
        self.caps = study.budget.caps(self.times[:-1], self.prices.tank_value or 0.0)
        self.inspections = RequiredInspections(study, self.actions)
        self.quick = False
        self.visit_dual_price: Array = np.zeros(self.caps.size)
        self._tabulation = Tabulation(self._reliability, lambda: self.progress(""))
        self._pricing = Pricing(study.model, self._cost, self.prices)
        fills = {action.fill_height for action in self.actions if action.fill_height is not None}
        self._lower_fills = {fill: LowerFill(reliability, fill, lambda: self.progress("")) for fill in fills}
        # Kept apart from `discount`, to which a farm adds the price of scarce cash.
        self._discounted_years = np.diff(self.times) * (self.discount[:-1] + self.discount[1:]) / 2 if fills else 0.0

    def _with_whole_fee(self, action: Action) -> Action:
        if not action.fee_share:
            return action
        if self.prices.tank_value is None:
            message = f"the fee of '{action.name}' is a share of the tank's value, which {self._cost} does not give"
            fix = "Give the tank's value, or the action's fee in money."
            raise InputError(Problem(message, fix, self._study.recipe.document.name, key="actions"))
        return evolve(action, fee=action.fee + action.fee_share * self.prices.tank_value)

    @property
    def toll(self) -> Array:
        """Another name for `visit_dual_price`."""
        return self.visit_dual_price

    @property
    def hurried(self) -> bool:
        """Another name for `quick`."""
        return self.quick

    def failure_probability(
        self, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0, *, fill_height: float | None = None
    ) -> Array:
        """The failure probability of a check or a set. Rows that are alike, in this call or an earlier one, cost no
        more.

        Parameters
        ----------
        term : Term
        clocks : mapping of str to Clocks
            For each of `elements_of(term)`, with a value for each row.
        correlation : float
            As in `Event`.
        fill_height : float, optional
            That of one of the actions, in mm; by default, today's.

        Returns
        -------
        Array
            By row.
        """
        if fill_height is None or fill_height == self.tank.product.fill_height:
            return self._tabulation.probability(term, clocks, correlation)
        return self._lower_fills[fill_height].probability(term, clocks, correlation)

    def check_at(self, check: Check, fill_height: float) -> Check:
        """The `check` as it is at a `fill_height` in mm: one of the actions', or today's."""
        return self._lower_fills[fill_height].check_for(check) if fill_height in self._lower_fills else check

    def capacity_cost(self, visits: Visits) -> float:
        """The discounted price of the capacity that the deratings among `visits` give up, from then to the horizon."""
        if not self._lower_fills:
            return 0.0
        today = self.tank.product.fill_height
        lost = volume_of(self.tank, today - fills_of(visits, today, self.times.size - 1))
        return float((self.prices.capacity_price or 0.0) * (lost * self._discounted_years).sum())

    def price(self, element: str, work: Work, clocks: Clocks) -> Array:
        """The undiscounted price of `work` on an `element`, for each row of its `clocks` just before the work."""
        return self._pricing.price(element, work, clocks)

    def rate_factors(self, element: str, planned: Sequence[Repair]) -> list[tuple[float, float, float]]:
        """How the factors on an element's rates change, by its changes of service, its history and a plan.

        Parameters
        ----------
        element : str
            Its name.
        planned : sequence of Repair
            Its planned repairs.

        Returns
        -------
        list of (float, float, float)
            The service age of each change in years, and the factors on the general and the local rate from then on.
        """
        return rate_factors(self.tank.elements[element], joined_history(self.tank, element, planned))

    def clocks(self, element: str, times: Array, last: LastRepairs) -> Clocks:
        """An element's clocks after its history and some planned repairs.

        Parameters
        ----------
        element : str
            Its name.
        times : Array
            A service age in years for each row.
        last : LastRepairs
            The planned repairs of each row.

        Returns
        -------
        Clocks
        """
        part = self.tank.elements[element]
        past = clocks_at(part, times, joined_history(self.tank, element, ()))
        age = np.minimum(past.age, years_between(last.renewed, times))
        kept = np.isinf(last.renewed)
        added = [Reinforcement(np.minimum(each.age, age), each.thickness * kept) for each in past.reinforcements]
        if last.reinforcement.any():
            added.append(Reinforcement(np.minimum(years_between(last.reinforced, times), age), last.reinforcement))
        pit_age, crack_age = (
            np.minimum(np.minimum(before, age), years_between(reset, times))
            for before, reset in ((past.pit_age, last.pits), (past.crack_age, last.cracks))
        )
        design = past.design_thickness
        if last.thickness is not None and last.thickness.any():
            design = np.where(last.thickness > 0, last.thickness, part.thickness)
        return Clocks(
            age,
            pit_age,
            crack_age,
            tuple(added),
            kept.astype(float),
            service_age=past.service_age,
            rate_changes=self._rate_changes(element, times, last),
            design_thickness=design,
            original_pits=(kept & np.isinf(last.pits)).astype(float),
        )

    def _rate_changes(self, element: str, times: Array, last: LastRepairs) -> tuple[RateChange, ...]:
        if last.rate_factors is not None:
            return tuple(
                RateChange(age=years_between(at, times), general=general, local=local)
                for at, general, local in last.rate_factors
            )
        if element not in self._study.model.changing:
            return ()
        # A renewal ends the history's protection, and leaves the changes of service.
        old, new = self.rate_factors(element, ()), rate_factors(self.tank.elements[element], ())
        changes, kept = [], np.isinf(last.renewed)
        for at in sorted({step[0] for step in (*old, *new)}):
            of_old, of_new = ([(0.0, 1.0, 1.0), *(step for step in steps if step[0] <= at)][-1] for steps in (old, new))
            general, local = (np.where(kept, of_old[rate], of_new[rate]) for rate in (1, 2))
            changes.append(RateChange(age=years_between(at, times), general=general, local=local))
        return tuple(changes)

    def clocks_read(self, elements: Iterable[str] | Check) -> frozenset[str]:
        """The names of the clocks of these `elements` that any check or price depends on; or those of one check.

        `exposure` and `pit_exposure` stand in place of the ages where only they count.
        """
        model = self._study.model

        def of_check(check: Check, element: str) -> frozenset[str]:
            at_lower_fills = (each.clocks_read(check, element) for each in self._lower_fills.values())
            return clocks_read(model, check, element).union(*at_lower_fills)

        if isinstance(elements, Check):
            return frozenset().union(*(of_check(elements, element) for element in elements.reads))
        names: set[str] = set()
        for element in elements:
            names.update(*(of_check(check, element) for check in self.checks))
            for work in {action.work[element] for action in self.actions if element in action.work}:
                names |= self._pricing.clocks_read(element, work)
            if element in model.surpluses:
                names |= ORIGINAL_FLAGS
        return frozenset(names)

    def elements_of(self, term: Term) -> frozenset[str]:
        """The names of the elements whose clocks the `term` needs."""
        return frozenset(element for check in checks_in(term) for element in self._study.model.elements_of(check))
