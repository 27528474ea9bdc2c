"""The tank at the lower fills to which a plan may derate it, and the price of the capacity lost."""

import math
from collections.abc import Callable, Mapping

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.tabulation import Tabulation, clocks_read
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action, Visits
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import STATE_FIELDS, Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, check_name, element_name, key_name, name_of, phrase
from tankframe.kernel.model import Model
from tankframe.kernel.prices import prices_of
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Tank

_TRIAL_AGES = 9


class LowerFill:
    """The model rebuilt at a lower fill. Callers name a check by its counterpart at today's fill."""

    def __init__(self, today: Reliability, fill_height: float, on_batch: Callable[[], None]) -> None:
        self._model = _at_fill(today.model, fill_height)
        own = _by_place(self._model)
        self._checks = {check: own[place] for place, check in _by_place(today.model).items() if place in own}
        reliability = Reliability(self._model, today.pipeline)
        reliability.used, reliability.warnings = today.used, today.warnings
        self._tabulation = Tabulation(reliability, on_batch)

    def probability(self, term: Term, clocks: Mapping[str, Clocks], correlation: float) -> Array:
        """A check that the lower fill does away with cannot fail."""
        checks = tuple(self._checks[check] for check in checks_in(term) if check in self._checks)
        if not checks:
            return np.zeros(clocks[checks_in(term)[0].reads[0]].age.shape)
        return self._tabulation.probability(checks[0] if isinstance(term, Check) else checks, clocks, correlation)

    def check_for(self, check: Check) -> Check:
        """The check at the lower fill; or today's, if the lower fill has no such check."""
        return self._checks.get(check, check)

    def clocks_read(self, check: Check, element: str) -> frozenset[str]:
        return clocks_read(self._model, self._checks[check], element) if check in self._checks else frozenset()


def fills_of(visits: Visits, today: float, intervals: int) -> Array:
    """The fill height in each interval."""
    fills = np.full(intervals, today)
    for point, actions in visits.items():
        for fill in (action.fill_height for action in actions if action.fill_height is not None):
            fills[point:] = np.minimum(fills[point:], fill)
    return fills


def with_plannable_deratings(study: Study) -> Study:
    """Refuses a user's own derating that cannot be planned rightly, and leaves out a catalog's with a note."""
    kept, notes = [], list(study.notes)
    for action in study.actions:
        why = _why_not_plannable(study, action)
        if why is None:
            kept.append(action)
        elif isinstance(study.resolved["actions"], list):
            message = f"'{action.name}' cannot be planned: {why[0]}"
            raise InputError(Problem(message, why[1], study.recipe.document.name, key="actions"))
        else:
            notes.append(
                Message(
                    "action-left-out",
                    "The plan leaves out the action {action}: {cause}. {fix}",
                    action=name_of("action", action.name, f"'{action.name}'"),
                    cause=why[0],
                    fix=why[1],
                )
            )
    if len(kept) == len(study.actions):
        return study
    return evolve(study, actions=tuple(kept), notes=tuple(dict.fromkeys(notes)))


def _why_not_plannable(study: Study, action: Action) -> tuple[str, str] | None:
    """The cause, and what would help."""
    if action.fill_height is None:
        return None
    cost, today = study.pipeline.cost, study.model
    if cost and prices_of(cost, study.tank).capacity_price is None and not (action.fee or action.fee_share):
        fix = Message(
            "price-the-capacity",
            "Give the cost model a {price}, or the action a {fee} that covers the loss.",
            price=key_name("`capacity_price`", phrase("price of capacity")),
            fee=key_name("`fee`", phrase("fee")),
        )
        return Message(
            "no-capacity-price", "the cost model {cost} gives no price for the capacity lost", cost=cost.quoted
        ), fix
    lower = _at_fill(today, action.fill_height)
    own_study = Message(
        "plan-at-lower-fill",
        "Plan a study that has the lower {key}.",
        key=key_name("`tank.product.fill_height`", phrase("fill height")),
    )
    if today.yearly:
        return Message("yearly-load-at-one-fill", "the years of a yearly load are all counted at one fill"), own_study
    if list(lower.tank.elements) != list(today.tank.elements):
        return Message("other-elements", "the tank has other elements at the lower fill"), own_study
    if element := _worn_otherwise(today, lower):
        return (
            Message(
                "wear-follows-fill",
                "the wear of {part} depends on the fill, and a wear law cannot follow a fill that changes in service",
                part=element_name(element),
            ),
            Message(
                "choose-another-law",
                "Choose a wear law that does not depend on stress, with the rates of today's fill.",
            ),
        )
    known = _by_place(today)
    for place, check in _by_place(lower).items():
        if place not in known or not set(lower.elements_of(check)) <= set(today.elements_of(known[place])):
            return Message(
                "new-check", "the lower fill brings a check that today's lacks, {check}", check=check_name(check)
            ), own_study
    return None


def volume_of(tank: Tank, height: Array) -> Array:
    """In m³, of a layer of product so many mm high."""
    return math.pi * tank.radius**2 * height * 1e-9


def _at_fill(model: Model, fill_height: float) -> Model:
    return model.rebuilt(tank=evolve(model.tank, product=evolve(model.tank.product, fill_height=fill_height)))


def _by_place(model: Model) -> dict[tuple[object, ...], Check]:
    """Each check by what it is about, and its number among those that are about the same."""
    places: dict[tuple[object, ...], Check] = {}
    counts: dict[tuple[str, str], int] = {}
    for check in model.checks:
        subject = (check.limit_state, check.element)
        counts[subject] = counts.get(subject, 0) + 1
        places[*subject, counts[subject]] = check
    return places


def _worn_otherwise(today: Model, lower: Model) -> str | None:
    """The first element whose state at the mean rates differs between the two, up to the horizon."""
    clocks = today.clocks(np.linspace(today.tank.age, today.scope.horizon, _TRIAL_AGES))
    states = TankState(today, clocks), TankState(lower, clocks)
    for element in dict.fromkeys(name for check in today.checks for name in check.reads):
        for name in STATE_FIELDS:
            if not np.array_equal(*(getattr(state[element], name) for state in states)):
                return element
    return None
