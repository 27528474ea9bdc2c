"""A tank joined to its corrosion statistics, degradation models and checks."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks, tank_clocks
from tankframe.kernel.corrosion import Corrosion, Surplus
from tankframe.kernel.distributions import Distribution, Variable
from tankframe.kernel.errors import PluginError
from tankframe.kernel.state import TankState, margin_of
from tankframe.kernel.tank import Tank

if TYPE_CHECKING:
    from tankframe.kernel.pipeline import Choice, Pipeline

Name = TypeVar("Name")

# Stands in for a rate that the study does not give, to find out whether any check needs it.
_UNKNOWN_RATE = Distribution(0.01, 0.001)


@frozen(eq=False)
class Model:
    """Everything that turns clocks and random variables into margins."""

    tank: Tank
    rates: Mapping[str, tuple[Variable, Variable]]
    wear_law: "Choice"
    factor_models: tuple["Choice", ...]
    surpluses: Mapping[str, tuple[Surplus, Variable]]
    checks: tuple[Check, ...] = ()

    @cached_property
    def skewed(self) -> frozenset[str]:
        """The variables whose harmful tail is markedly longer than a normal one."""
        every = [
            *(rate for rates in self.rates.values() for rate in rates),
            *(v for c in self.checks for v in c.variables),
        ]
        far = np.asarray(2.5)
        return frozenset(
            each.name
            for each in every
            if (each.at(far) - each.at(far, linear=True)) * (-1 if each.resistance else 1) > 0.2 * each.distribution.sd
        )

    def clocks(self, times: Array) -> Mapping[str, Clocks]:
        """The clocks at these service ages, with no repairs but those of the history."""
        return tank_clocks(self.tank.elements, times, self.tank.history)

    def unknown_rates(self, check: Check) -> list[tuple[str, str]]:
        """The rates, as (element, `general` or `local`), that the check needs and the study lacks."""
        return [
            (element, kind)
            for element in check.reads
            for kind, variable in zip(("general", "local"), self.rates[element], strict=True)
            if variable.distribution is _UNKNOWN_RATE and variable.name in check.depends_on
        ]


def build_model(
    tank: Tank, corrosion: Mapping[str, Corrosion], pipeline: "Pipeline", surpluses: Mapping[str, Surplus] | None = None
) -> Model:
    """Ask the limit states for their checks, and find which variables each one depends on."""
    shared: dict[Variable, Variable] = {}

    def rate(name: str, law: Distribution | None) -> Variable:
        variable = Variable(name, law or _UNKNOWN_RATE, minimum=0.0)
        return shared.setdefault(variable, variable) if law else variable

    rates = {
        name: (
            rate(f"{element.group}.general", corrosion[name].general),
            rate(f"{element.group}.local", corrosion[name].local),
        )
        for name, element in tank.elements.items()
    }
    measured = {
        name: (each, Variable(f"{tank.elements[name].group}.thickness", Distribution(0.0, each.sd), resistance=True))
        for name, each in (surpluses or {}).items()
    }
    model = Model(tank, rates, pipeline.wear_law, pipeline.factor_models, measured)
    monotone_wear = all(choice.plugin.monotone for choice in pipeline.degradation)
    checks = [
        evolve(
            check,
            monotone=check.monotone and monotone_wear,
            depends_on=_variables_of(check, model),
        )
        for choice in pipeline.limit_states
        for check in checks_of(choice, tank)
    ]
    return evolve(model, checks=tuple(checks))


def checks_of(choice: "Choice", tank: Tank) -> list[Check]:
    with choice.blamed():
        checks = list(choice(tank))
    for check in checks:
        if not isinstance(check, Check):
            raise PluginError(f"{choice} gave {type(check).__name__}, not a Check")
        if not check.reads or not set(check.reads) <= set(tank.elements):
            raise PluginError(f"{choice} gave a check that reads {check.reads}: not elements of the tank")
    return [evolve(check, limit_state=choice.name, target=choice.target) for check in checks]


def _variables_of(check: Check, model: Model) -> tuple[str, ...]:
    offered = [*(rate for element in check.reads for rate in model.rates[element]), *check.variables]
    offered += [model.surpluses[element][1] for element in check.reads if element in model.surpluses]
    names = list(dict.fromkeys(variable.name for variable in offered if variable.distribution.sd > 0))
    year = np.asarray(1.0)
    clocks = dict.fromkeys(check.reads, Clocks(year, year, year))
    return inputs_used(names, lambda z: margin_of(check, TankState(model, clocks, z)))


def inputs_used(names: Sequence[Name], evaluate: Callable[[dict[Name, Array]], Array]) -> tuple[Name, ...]:
    """Which inputs an elementwise function uses.

    Each input gets an axis of its own, and the result's shape shows which of them took part. Unlike a
    numerical probe, this cannot miss an input that matters only in a far tail.
    """
    used: list[Name] = []
    for start in range(0, max(len(names), 1), 8):
        batch = names[start : start + 8]
        axes = {name: np.zeros((2,) + (1,) * place) for place, name in enumerate(batch)}
        lengths = np.shape(evaluate(axes))[::-1]
        used += [name for name, length in zip(batch, lengths, strict=False) if length > 1]
    return tuple(used)
