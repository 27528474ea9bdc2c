"""A tank joined to its corrosion statistics, degradation models and checks."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve, field, frozen
from scipy.special import ndtri

from tankframe.kernel.actions import Action
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check, yearly_variable
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, tank_clocks
from tankframe.kernel.corrosion import Corrosion, Surplus
from tankframe.kernel.dependence import Dependence, dependence_of, variables_of
from tankframe.kernel.distributions import Distribution, Variable
from tankframe.kernel.errors import InputError, PluginError
from tankframe.kernel.findings import Examination
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.projection import Measured
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Tank
from tankframe.kernel.wear import WearModel, own_variables

# Stands in for a rate that the study does not give, to find out whether any check needs it.
_UNKNOWN_RATE = Distribution(0.01, 0.001)
# A law is skewed if, this many standard deviations out, it lies this share of one beyond the normal law.
_SKEW_AT, _SKEW_SHARE = 2.5, 0.2


@frozen(eq=False, kw_only=True)
class Scope:
    """What a model will be asked: up to which service age, at which reliability, and after which actions.

    With `leaves_out_unknown`, a check that needs a rate which the study lacks goes into `Model.left_out`.
    """

    horizon: float = 40.0
    target: float = 0.99
    actions: tuple[Action, ...] = ()
    leaves_out_unknown: bool = False

    @cached_property
    def repairs(self) -> tuple[Repair, ...]:
        """The actions' repairs, where they are more than the standard ones."""
        works = dict.fromkeys(pair for action in self.actions for pair in action.work.items() if pair[1].effects)
        return tuple(repair for name, work in works for repair in work.repairs(name, 0.0))


@frozen(eq=False, kw_only=True)
class Model(WearModel):
    """Everything that turns clocks and random variables into margins.

    `changing` are the elements whose rates can change, by the study or by a repair.
    `monotone_in` gives the variables in which each check is monotone, while the others are held.
    `yearly` names the yearly variable of each check that has one.
    """

    corrosion: Mapping[str, Corrosion]
    pipeline: Pipeline
    scope: Scope
    changing: frozenset[str]
    checks: tuple[Check, ...] = ()
    left_out: tuple[Check, ...] = ()
    dependence: Mapping[Check, Dependence] = field(factory=dict)
    monotone_in: Mapping[Check, frozenset[str]] = field(factory=dict)
    yearly: Mapping[Check, str] = field(factory=dict)

    @cached_property
    def skewed(self) -> frozenset[str]:
        """The variables whose harmful tail is markedly longer than a normal one."""
        every = [variable for element in self.tank.elements for variable in variables_of(self, element)]
        for name, own in self.measured.items():
            projected = [rate for rate, each in zip(self.rates[name], (own.thinning, own.pitting), strict=True) if each]
            every = [variable for variable in every if not any(variable is rate for rate in projected)]
        every += [variable for check in self.checks for variable in check.variables]

        def excess(variable: Variable) -> Array:
            far = np.asarray(_SKEW_AT)
            return (variable.at(far) - variable.at(far, linear=True)) * (-1 if variable.resistance else 1)

        return frozenset(
            each.name for each in dict.fromkeys(every) if excess(each) > _SKEW_SHARE * each.distribution.sd
        )

    def clocks(self, times: Array) -> Mapping[str, Clocks]:
        """The clocks at these service ages, with no repairs but those of the history."""
        return tank_clocks(self.tank.elements.values(), times, self.tank.history)

    def elements_of(self, check: Check) -> tuple[str, ...]:
        """Those whose clocks the check needs: the ones that it reads, and any whose changing design it reads."""
        if not self.resized:
            return check.reads
        return tuple(dict.fromkeys([*check.reads, *sorted(self.dependence[check].designs & self.resized)]))

    def dependence_of(self, check: Check) -> Dependence:
        """That of any check, which need not be one of the model's."""
        until = max(self.scope.horizon, self.tank.age)
        while True:
            try:
                return dependence_of(check, self, until, not self.changing.isdisjoint(check.reads))
            except InputError:
                # A plugin's table may end before ages that this tank's repairs never let it reach.
                if until < 1:
                    raise
                until /= 2

    @cached_property
    def processes(self) -> dict[str, tuple[Choice, str]]:
        """By its variable's name, each random process's law, and the first element that it wears."""
        return {
            variable.name: (choice, element)
            for (choice, element), own in reversed(list(self.own_variables.items()))
            for option, variable in own.items()
            if choice.plugin.variables[option] == "process"
        }

    def unordered(self, element: str) -> Iterator[str]:
        """The element's variables that may harm it whichever way they move."""
        for choice in self.pipeline.degradation:
            # A later start can mean more wear, if more of it then falls in years of a high factor.
            reweighted = (
                choice is self.wear_law and element in self.changing and choice.plugin.rate_changes != "scale-time"
            )
            for option, variable in self.own_variables.get((choice, element), {}).items():
                if choice.plugin.variables[option] == "either" or reweighted:
                    yield variable.name

    def unknown_rates(self, check: Check) -> list[tuple[str, str]]:
        """The rates, as (element, `general` or `local`), that the check needs and the study lacks."""
        return [
            (element, kind)
            for element in check.reads
            for kind, variable in zip(("general", "local"), self.rates[element], strict=True)
            if variable.distribution is _UNKNOWN_RATE and variable.name in check.depends_on
        ]

    def rebuilt(self, **changes: Any) -> "Model":
        """The model with other values for some arguments of `build_model`."""
        own: dict[str, Any] = {
            name: getattr(self, name) for name in ("tank", "corrosion", "pipeline", "scope", "measured")
        }
        own["surpluses"] = {name: surplus for name, (surplus, _) in self.surpluses.items()}
        return build_model(**own | changes)


def build_model(
    tank: Tank,
    corrosion: Mapping[str, Corrosion],
    pipeline: Pipeline,
    surpluses: Mapping[str, Surplus] | None = None,
    scope: Scope | None = None,
    measured: Mapping[str, Measured] | None = None,
) -> Model:
    """Ask the limit states for their checks, and find what each one depends on."""
    model = _unchecked_model(tank, corrosion, pipeline, surpluses or {}, scope or Scope(), measured or {})
    monotone_wear = all(choice.plugin.monotone for choice in pipeline.degradation)
    dependence, monotone_in, yearly = {}, {}, {}
    for given in (check for choice in pipeline.limit_states for check in checks_of(choice, tank)):
        found = model.dependence_of(given)
        ordered = frozenset(found.variables).difference(*map(model.unordered, given.reads))
        monotone = given.monotone and monotone_wear
        check = evolve(given, monotone=monotone and len(ordered) == len(found.variables), depends_on=found.variables)
        dependence[check], monotone_in[check] = found, ordered if monotone else frozenset()
        if (load := yearly_variable(given)) in found.variables:
            yearly[check], dependence[check] = load, found.over_the_years()
    left_out = tuple(check for check in dependence if model.scope.leaves_out_unknown and model.unknown_rates(check))
    checks = tuple(check for check in dependence if check not in left_out)
    model = evolve(
        model, checks=checks, left_out=left_out, dependence=dependence, monotone_in=monotone_in, yearly=yearly
    )
    _require_one_meaning(model)
    return model


def _require_one_meaning(model: Model) -> None:
    """Variables of one name take the same quantile, which they cannot if only some are drawn anew each year."""
    if not model.yearly:
        return
    every = [variable for element in model.tank.elements for variable in variables_of(model, element)]
    every += [variable for check in model.checks for variable in check.variables]
    once = {each.name for each in every if each.distribution.sd and not each.yearly}
    for check, load in model.yearly.items():
        if load in once:
            raise PluginError(
                f"{check} draws '{load}' each year, and another variable of that name is drawn once. "
                "Make both yearly, or rename one."
            )


def _unchecked_model(
    tank: Tank,
    corrosion: Mapping[str, Corrosion],
    pipeline: Pipeline,
    surpluses: Mapping[str, Surplus],
    scope: Scope,
    measured: Mapping[str, Measured],
) -> Model:
    known: dict[Variable, Variable] = {}

    def shared(variable: Variable) -> Variable:
        """Equal variables become one object, so that a state computes their values once."""
        return variable if variable.distribution is _UNKNOWN_RATE else known.setdefault(variable, variable)

    def rate(element: str, kind: str) -> Variable:
        law, own = getattr(corrosion[element], kind), measured.get(element)
        if own and (own.thinning if kind == "general" else own.pitting) and not (law and law.sd):
            # A projection takes its z from this variable, which must therefore count as random.
            law = Distribution(law.mean if law else 0.0, 1e-9)
        law = law or _UNKNOWN_RATE
        return shared(Variable(f"{tank.elements[element].group}.{kind}", law, minimum=0.0))

    def scatter(element: str, surplus: Surplus) -> Variable:
        return Variable(f"{tank.elements[element].group}.thickness", Distribution(0.0, surplus.sd), resistance=True)

    changing = {repair.element for repair in (*tank.history, *scope.repairs) if repair.effect.protects_for}
    return Model(
        tank=tank,
        rates={name: (rate(name, "general"), rate(name, "local")) for name in tank.elements},
        wear_law=pipeline.wear_law,
        factor_models=pipeline.factor_models,
        own_variables={
            (choice, name): {option: shared(each) for option, each in own_variables(choice, element).items()}
            for choice in pipeline.degradation
            if choice.plugin.variables
            for name, element in tank.elements.items()
        },
        surpluses={name: (each, scatter(name, each)) for name, each in surpluses.items()},
        resized=frozenset(repair.element for repair in scope.repairs if repair.effect.thickness),
        measured=measured,
        target_index=max(
            float(ndtri(max(scope.target, *(each.target or 0 for each in pipeline.limit_states), 0))), 1.0
        ),
        corrosion=corrosion,
        pipeline=pipeline,
        scope=scope,
        changing=frozenset(changing | {name for name, element in tank.elements.items() if element.service_changes}),
    )


def checks_of(choice: Choice, tank: Tank) -> list[Check]:
    with choice.blamed():
        checks = [each for each in choice(tank) if not isinstance(each, Examination)]
    for check in checks:
        if not isinstance(check, Check):
            raise PluginError(f"{choice} gave {type(check).__name__}, not a Check")
        if not check.reads or not set(check.reads) <= set(tank.elements):
            raise PluginError(f"{choice} gave a check that reads {check.reads}: not elements of the tank")
    return [
        evolve(check, limit_state=choice.name, target=choice.target, group=tank.elements[check.reads[0]].group)
        for check in checks
    ]


def examinations_of(choice: Choice, tank: Tank) -> list[Examination]:
    with choice.blamed():
        return [each for each in choice(tank) if isinstance(each, Examination)]
