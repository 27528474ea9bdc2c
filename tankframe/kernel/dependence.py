"""Which random variables and clocks a margin depends on.

Probability methods integrate over those variables alone, and planners compute once all rows that agree in those
clocks. So an input that is wrongly left out would give a wrong number.

Plugins declare what they use. Each declaration is tried on a wide sample of inputs. Where one is missing, the same
sample suggests what is unused, and every later evaluation is watched: the unused inputs get an array axis of their
own, and a margin that shows that axis is an error.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import lru_cache

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks, Reinforcement
from tankframe.kernel.distributions import Variable
from tankframe.kernel.errors import PluginError
from tankframe.kernel.state import TankState
from tankframe.kernel.wear import WearModel

# Every margin is taken to depend on `age`.
OTHER_CLOCKS = ("pit_age", "crack_age", "service_age")
_SAMPLE_SIZE = 48
# Each input under trial doubles the size of the sample.
_INPUTS_AT_ONCE = 5
_FAR_TAILS = np.array([-12.0, 12.0])


@frozen(kw_only=True)
class Dependence:
    """The names of the `variables` and `clocks` that a margin depends on.

    Where rates can change, `clocks` has `exposure` and `pit_exposure` in place of the ages that they stand for, or
    else `rate_changes`. `designs` are the elements whose design thickness it reads.
    `unused` are the inputs that are left out on the evidence of a sample, and so must be watched.
    """

    variables: tuple[str, ...]
    clocks: frozenset[str]
    designs: frozenset[str] = frozenset()
    unused: frozenset[str] = frozenset()

    def over_the_years(self) -> "Dependence":
        """That of a check under a yearly load, which reads the plate in each year since today or its last repair.

        With `original`, the plate's age tells how long ago today was.
        """
        clocks = {"age", "original", *self.clocks, *(["pit_age"] if "pit_exposure" in self.clocks else [])}
        if {"exposure", "pit_exposure"} & self.clocks:
            clocks.add("rate_changes")
        return evolve(self, clocks=frozenset(clocks))


def variables_of(model: WearModel, element: str) -> list[Variable]:
    """All that an element's state may depend on."""
    own = (model.own_variables.get((choice, element), {}) for choice in (model.wear_law, *model.factor_models))
    surplus = [model.surpluses[element][1]] if element in model.surpluses else []
    return [*model.rates[element], *surplus, *(variable for each in own for variable in each.values())]


def declared_inputs(model: WearModel, element: str, fields: Iterable[str]) -> tuple[set[str], set[str]] | None:
    """What these fields of an element's state use through the wear law, and the rest that they use.

    Both hold names of variables and clocks. None if a plugin on the way declares nothing.
    """

    def names(choice: Choice, inputs: Iterable[str]) -> set[str]:
        general, local = model.rates[element]
        variables = {"general": general, "local": local, **model.own_variables.get((choice, element), {})}
        return {variables[each].name if each in variables else each for each in inputs}

    law, others = model.wear_law, set[str]()
    wear = {"pit_depth" if each == "pit_depth" else "loss" for each in fields}
    for choice in model.factor_models if "strength_factor" in fields else ():
        if choice.plugin.uses is None:
            return None
        wear |= {"loss", "pit_depth"} & set(choice.plugin.uses)
        others |= names(choice, choice.plugin.uses)
    if law.plugin.uses is None:
        return None
    if element in model.surpluses and "loss" in wear:
        others |= {model.rates[element][0].name, model.surpluses[element][1].name}
    uses, measured = dict(law.plugin.uses), model.measured.get(element)
    if measured and measured.thinning:
        uses["loss"] = ("general", "age")
    if measured and measured.pitting:
        uses["pit_depth"] = ("local", "age", "pit_age")
    return names(law, (each for output in wear for each in uses[output])), others


def dependence_of(check: Check, model: WearModel, horizon: float, rates_change: bool) -> Dependence:
    """`rates_change` says whether those of the check's elements can, by the study or by a repair."""
    offered = [*(variable for element in check.reads for variable in variables_of(model, element)), *check.variables]
    random = list(dict.fromkeys(variable.name for variable in offered if variable.distribution.sd > 0))
    inputs, designs = [*random, *OTHER_CLOCKS], set[str]()

    def margin(clocks: Clocks, z: Mapping[str, Array]) -> Array:
        state = TankState(model, dict.fromkeys(model.tank.elements, clocks), z)
        values = margin_of(check, state)
        designs.update(state._designs_read)
        return values

    # A plate that is worn through fails every check, so each depends on the thickness.
    declared = [declared_inputs(model, element, ("thickness", *(check.uses or ()))) for element in check.reads]
    if check.uses is None or None in declared:
        by_wear, others = set(inputs_used(margin, inputs, horizon)), {"age"}
        by_wear_alone, unused = False, frozenset(inputs) - by_wear
    else:
        by_wear = set[str]().union(*(each[0] for each in declared if each))
        others = {variable.name for variable in check.variables}.union(*(each[1] for each in declared if each))
        by_wear_alone, unused = True, frozenset()
        _try_declarations(check, margin, inputs, [each for each in inputs if each not in by_wear | others], horizon)
    variables = tuple(name for name in random if name in by_wear | others)
    by_wear, others = ({"age", *by_wear} & {"age", *OTHER_CLOCKS}), others & {"age", *OTHER_CLOCKS}
    # A measured plate's forecast reads its years too, since a lining may fail.
    is_measured = not model.measured.keys().isdisjoint(check.reads)
    if rates_change and by_wear_alone and not is_measured and model.wear_law.plugin.rate_changes == "scale-time":
        by_wear = {{"age": "exposure", "pit_age": "pit_exposure"}.get(name, name) for name in by_wear}
    elif rates_change:
        others.add("rate_changes")
    if is_measured:
        others |= {"original", "original_pits"} if by_wear & {"pit_age", "pit_exposure"} else {"original"}
    return Dependence(
        variables=variables, clocks=frozenset(by_wear | others), designs=frozenset(designs), unused=unused
    )


Evaluate = Callable[[Clocks, Mapping[str, Array]], Array]


def inputs_used(evaluate: Evaluate, inputs: list[str], horizon: float) -> list[str]:
    """Those of the variables and `OTHER_CLOCKS` in `inputs` whose axes show in an elementwise function's result."""
    used = []
    for start in range(0, len(inputs), _INPUTS_AT_ONCE):
        axes = {name: 2 + place for place, name in enumerate(inputs[start : start + _INPUTS_AT_ONCE])}
        shape = np.shape(evaluate(*_sample(inputs, axes, horizon)))
        used += [name for name, axis in axes.items() if len(shape) >= axis and shape[-axis] > 1]
    return used


def _try_declarations(check: Check, margin: Evaluate, inputs: list[str], left_out: list[str], horizon: float) -> None:
    def differs(names: list[str]) -> bool:
        values = margin(*_sample(inputs, dict.fromkeys(names, 2), horizon))
        return values.ndim == 2 and not np.allclose(values[0], values[-1], rtol=1e-9, atol=1e-12)

    if differs(left_out):
        names = ", ".join([name for name in left_out if differs([name])] or left_out)
        raise PluginError(f"{check} depends on {names}, which the `uses` of the check or of its wear leave out")


@lru_cache(maxsize=64)
def _sampled(count: int, horizon: float) -> tuple[Clocks, Array]:
    """Clocks from a new plate's to the horizon, and standard normal values far into both tails."""
    generator = np.random.default_rng(0)
    age = horizon * np.linspace(0, 1, _SAMPLE_SIZE) ** 2
    pits, cracks, added, earlier = generator.uniform(0, 1, (4, _SAMPLE_SIZE))
    reinforcement = Reinforcement(age * added, np.where(np.arange(_SAMPLE_SIZE) % 3 == 1, 1.0, 0.0))
    clocks = Clocks(age, age * pits, age * cracks, (reinforcement,), service_age=age + (horizon - age) * earlier)
    return clocks, generator.normal(0, 3, (count, _SAMPLE_SIZE))


def _sample(inputs: list[str], axes: Mapping[str, int], horizon: float) -> tuple[Clocks, dict[str, Array]]:
    clocks, values = _sampled(len(inputs), horizon)
    z = {name: row for name, row in zip(inputs, values, strict=True) if name not in OTHER_CLOCKS}
    return _on_own_axes(clocks, axes), z | _far_tails(axes)


def _far_tails(axes: Mapping[str, int]) -> dict[str, Array]:
    return {name: _FAR_TAILS.reshape(-1, *[1] * (axis - 1)) for name, axis in axes.items() if name not in OTHER_CLOCKS}


def _on_own_axes(clocks: Clocks, axes: Mapping[str, int]) -> Clocks:
    """Each clock that `axes` names takes two far-apart values, along that axis counted from the last."""
    changes = {}
    for name in (name for name in OTHER_CLOCKS if name in axes):
        ends = np.array([0.0, 1.0]).reshape(-1, *[1] * (axes[name] - 1))
        changes[name] = clocks.age * (1 + ends if name == "service_age" else ends)
    return evolve(clocks, **changes) if changes else clocks


def watched(
    clocks: Mapping[str, Clocks], z: Mapping[str, Array], unused: Collection[str]
) -> tuple[dict[str, Clocks], dict[str, Array]]:
    """The inputs of an event, shaped (rows, points), with the unused ones along a third axis."""
    axes = dict.fromkeys(unused, 3)
    return {name: _on_own_axes(each, axes) for name, each in clocks.items()}, {**z, **_far_tails(axes)}
