"""The inspection intervals that a plan must keep, from the rules that the checks state."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.findings import code_models, code_results
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action
from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.inspections import InspectionRule
from tankframe.kernel.messages import Message, Name, key_name, name_of, phrase
from tankframe.kernel.state import TankState
from tankframe.numerals import age_text

# In years. A date on an anniversary misses its control point by a day or so.
_SAME_TIME = 0.005

# A check's remaining life in years, just after a visit.
Life: TypeAlias = Callable[[Check], Array]


@frozen(kw_only=True, eq=False)
class Inspection:
    """An inspection that a code asks for, and that a plan must repeat.

    Attributes
    ----------
    name : str
        As "external".
    first_due : float
        The service age by which the first is due, in years.
    actions : frozenset of Action
        Any of these counts as it.
    rules : tuple of (Check, InspectionRule)
        What limits its interval.
    """

    name: str
    first_due: float
    actions: frozenset[Action]
    rules: tuple[tuple[Check, InspectionRule], ...]

    def is_met_by(self, actions: Iterable[Action]) -> bool:
        """Whether any of these `actions` counts as the inspection."""
        return not self.actions.isdisjoint(actions)

    def longest_after(self, actions: Iterable[Action]) -> float:
        """The interval in years after a visit with these `actions`, if wear sets no limit."""
        renewed = {element for action in actions for element, work in action.work.items() if work.effect.renews}
        return min(
            min(rule.longest, rule.longest_when_new if check.element in renewed else math.inf)
            for check, rule in self.rules
        )

    def allowed_by_wear(self, life: Life) -> Array:
        """The interval in years that wear allows, where `life(check)` gives a check's remaining life in years."""
        return np.asarray(np.min([rule.life_share * life(check) for check, rule in self.rules], axis=0))


@frozen(kw_only=True)
class DueDate:
    """An inspection is due at the service age `age`, so by the control point `point`.

    It was last made at the control point `after`, or before the plan if that is None. The plan next makes it at
    `made`, or never.
    """

    inspection: Inspection
    age: float
    point: int
    after: int | None
    made: int | None

    @property
    def is_missed(self) -> bool:
        return self.made is None or self.made > self.point


class RequiredInspections:
    """Iterates over the inspections that a plan must make, and is false if there are none.

    Those that no action could make are `not_held`.
    """

    def __init__(self, study: Study, actions: Sequence[Action]) -> None:
        self._times = study.times
        every = list(_asked_for(study, actions))
        self.not_held = tuple(each for each in every if not each.actions)
        self._held = tuple(_with_stand_ins(each, every) for each in every if each.actions)
        self._models = code_models(study) if self._held else {}

    def __iter__(self) -> Iterator[Inspection]:
        return iter(self._held)

    def __len__(self) -> int:
        return len(self._held)

    def met_by(self, actions: Sequence[Action]) -> frozenset[Inspection]:
        return frozenset(each for each in self._held if each.is_met_by(actions))

    def due_point(self, age: Array | float, after: int | None = None) -> Rows:
        """The last control point at or before a due date, but none before the first or the one that follows `after`.

        A date at or beyond the horizon gives the number of control points.
        """
        last = np.searchsorted(self._times, np.asarray(age) + _SAME_TIME, side="right") - 1
        return np.asarray(np.maximum(last, 0 if after is None else after + 1))

    def life(self, check: Check, clocks: Mapping[str, Clocks], years: Array | float) -> Array:
        """A code's remaining life: the margin at the code's rates, over the rate at which it then shrinks.

        The clocks' rows are the starts of some intervals of these `years`, and then their ends.
        """
        rows = clocks[check.reads[0]].age.shape
        start, end = np.broadcast_to(
            margin_of(check, TankState(self._models[check.limit_state], clocks)), rows
        ).reshape(2, -1)
        life = np.divide(start * years, start - end, out=np.full(start.shape, np.inf), where=end < start)
        return np.where(start < 0, 0.0, life)

    def shortfalls(self, dates: Sequence[DueDate]) -> Iterator[str]:
        """Where a plan with these due dates cannot do what the code asks."""
        for each in self.not_held:
            if self.due_point(each.first_due) < self._times.size - 1:
                elements = _elements(each.rules)
                yield Message(
                    "no-action-inspects",
                    "The plan does not hold the interval of the {name} inspection, which is next due at age {age}: "
                    "none of its actions is such an inspection. Add one that {key} {elements}.",
                    name=name_of("inspection", each.name),
                    age=age_text(each.first_due),
                    key=key_name("`measures`", phrase("measures")),
                    elements=Name(", ".join(elements), "element", elements),
                )
        early = (each for each in dates if each.after is not None and each.age + _SAME_TIME < self._times[each.point])
        for date in {each.inspection: each for each in reversed(list(early))}.values():
            since = self._times[date.point - 1]
            yield Message(
                "step-too-long",
                "The plan does not hold the interval of the {name} inspection: after the one at age {age} the next is "
                "due in {years:.2g} years, and the step is longer than that. "
                "The plan makes it at the next control point. Take a shorter {key}.",
                name=name_of("inspection", date.inspection.name),
                age=age_text(since),
                years=date.age - since,
                key=key_name("`step`", phrase("step")),
            )


def _elements(rules: Iterable[tuple[Check, InspectionRule]]) -> list[str]:
    return list(dict.fromkeys(element for _, rule in rules for element in rule.elements))


def _asked_for(study: Study, actions: Sequence[Action]) -> Iterator[Inspection]:
    by_name: dict[str, list[tuple[Check, InspectionRule]]] = {}
    for check in study.model.checks:
        for rule in check.inspections:
            by_name.setdefault(rule.name, []).append((check, rule))
    asked = {name: rules for name, rules in by_name.items() if _elements(rules)}
    findings = code_results(study).findings if asked else {}
    for name, rules in asked.items():
        # With no date on record, the inspection is due now.
        dates = (each.value for each in findings.values() if each._given.inspection == name and each.unit == "yr")
        yield Inspection(
            name=name,
            first_due=min(dates, default=study.tank.age),
            actions=_making(actions, _elements(rules), any(rule.needs_thickness for _, rule in rules)),
            rules=tuple(rules),
        )


def _making(actions: Sequence[Action], elements: Sequence[str], needs_thickness: bool) -> frozenset[Action]:
    """The actions that measure the elements; or, if none does, those that work on them all. Renewing them counts too.

    Where the only work on them is new plate, nothing counts: no one renews a shell in order to look at it.
    """

    def measures(action: Action, element: str) -> bool:
        read = action.measures.get(element)
        return read is not None and (read.thickness_error is not None or not needs_thickness)

    measuring = [action for action in actions if all(measures(action, element) for element in elements)]
    effects = {
        action: [action.work[element].effect for element in elements]
        for action in actions
        if action.work.keys() >= set(elements)
    }
    if measuring:
        return frozenset([*measuring, *(action for action in effects if all(each.renews for each in effects[action]))])
    has_survey = any(not any(each.renews or each.adds for each in own) for own in effects.values())
    return frozenset(effects if has_survey else ())


def _with_stand_ins(inspection: Inspection, every: Sequence[Inspection]) -> Inspection:
    """The inspection, with the actions of those that it is `also_met_by`."""
    names = {name for _, rule in inspection.rules for name in rule.also_met_by}
    return evolve(inspection, actions=inspection.actions.union(*(each.actions for each in every if each.name in names)))
