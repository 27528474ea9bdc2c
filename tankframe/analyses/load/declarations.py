"""Testing what plugins declare of themselves: elementwise results, `uses`, `monotone` and the roles of variables.

Probability methods and planners rely on these, so a false one would give a wrong number. Each input in turn is swept
from mild to harmful, with the others held at scattered values. A study is tried on a small sample as it loads, and
the conformance kit uses a larger one. A sample can show that a declaration is false, but not that it is true.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache, partial
from typing import TypeAlias

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check, raw_margin
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.errors import InputError, PluginError
from tankframe.kernel.model import Model
from tankframe.kernel.records import CLOCKS, WearLaw
from tankframe.kernel.state import ElementState, TankState
from tankframe.kernel.wear import wear_of

Named: TypeAlias = Mapping[str, Array]

_STEPS = 7
# Variables are swept this many standard deviations each way, and plates worn by up to this share.
_REACH, _MOST_WORN = 3.5, 0.9
# Results that agree this closely are equal: a plugin may solve its equations by iteration.
_RELATIVE, _ABSOLUTE = 1e-6, 1e-9


@frozen
class Sweep:
    """A function's results as each of its inputs in turn rises from 0 to 1, shaped (inputs, steps, points)."""

    function: Callable[[Named], Named]
    inputs: Named
    results: Named

    @classmethod
    def of(cls, function: Callable[[Named], Named], names: Sequence[str], points: int) -> "Sweep":
        levels = _levels(len(names), points)
        inputs = dict(zip(names, levels, strict=True))
        return cls(
            function, inputs, {what: np.broadcast_to(each, levels.shape[1:]) for what, each in function(inputs).items()}
        )

    def along(self, name: str, what: str) -> Array:
        """One result while one input rises, shaped (steps, points)."""
        return np.asarray(self.results[what][list(self.inputs).index(name)])

    def trend(self, name: str, what: str) -> tuple[bool, bool]:
        """Whether a result ever rises, and whether it ever falls, as an input rises."""
        return self._trends[name, what]

    @cached_property
    def _trends(self) -> dict[tuple[str, str], tuple[bool, bool]]:
        trends: dict[tuple[str, str], tuple[bool, bool]] = {}
        for what, values in self.results.items():
            steps, slack = values[:, 1:] - values[:, :-1], _RELATIVE * np.abs(values[:, 1:]) + _ABSOLUTE
            rises, falls = np.stack([steps > slack, steps < -slack]).any(axis=(2, 3)).reshape(2, -1).tolist()
            trends |= {(name, what): (rises[row], falls[row]) for row, name in enumerate(self.inputs)}
        return trends

    def differing_alone(self, points: int) -> Iterator[str]:
        """The results that change when one of the first so many points is asked for on its own."""
        for place in ((0, (1 + 3 * point) % _STEPS, point) for point in range(points)):
            alone = self.function({name: each[place].reshape(1, 1) for name, each in self.inputs.items()})
            for what, values in alone.items():
                together = self.results[what][place]
                if (np.abs(values - together) > _RELATIVE * abs(together) + _ABSOLUTE).any():
                    yield what


@lru_cache(maxsize=64)
def _levels(inputs: int, points: int) -> Array:
    """For each input, its levels in every sweep. At the first point all are low, where plugins often skip work."""
    held = np.random.default_rng(0).uniform(0, 1, (inputs, 1, 1, points))
    held[..., 0] = 0.05
    swept = np.eye(inputs, dtype=bool)[:, :, None, None]
    return np.where(swept, np.linspace(0, 1, _STEPS)[:, None], held)


def _standard_normal(level: Array) -> Array:
    return _REACH * (2 * level - 1)


def degradation_sweep(model: Model, choice: Choice, element: str, points: int) -> Sweep:
    """Of a wear law's `loss` and `pit_depth`, or of a factor model's `strength lost`."""
    wear = ("general", "local") if isinstance(choice.plugin, WearLaw) else ("loss", "pit_depth")
    names = ["time", *CLOCKS, *wear, *model.own_variables.get((choice, element), {})]
    horizon = max(model.scope.horizon, model.tank.age)
    while True:
        try:
            return Sweep.of(partial(_damage, model, choice, element, horizon), names, points)
        except InputError:
            # A plugin's table may end before ages that this tank's repairs never let it reach.
            if horizon < 1:
                raise
            horizon /= 2


def _damage(model: Model, choice: Choice, name: str, horizon: float, levels: Named) -> Named:
    # `time` adds the same years to every clock. Each also moves alone, by so little that the pits stay younger
    # than the plate, and the plate than the tank.
    element, time, span = model.tank.elements[name], 0.85 * horizon * levels["time"] ** 2, 0.05 * horizon
    clocks = Clocks(
        time + span * (1 + levels["age"]),
        time + span * levels["pit_age"],
        time + span * levels["crack_age"],
        service_age=time + span * (2 + levels["service_age"]),
    )
    own = model.own_variables.get((choice, name), {})
    values = {option: variable.at(_standard_normal(levels[option])) for option, variable in own.items()}
    if isinstance(choice.plugin, WearLaw):
        general, local = model.rates[name]
        rates = Rates(general.at(_standard_normal(levels["general"])), local.at(_standard_normal(levels["local"])))
        wear = wear_of(choice, element, clocks, rates, values)
        # Nothing matters any more in a plate that is worn through.
        loss, pit_depth = np.minimum(wear.loss, element.thickness), np.minimum(wear.pit_depth, element.thickness)
        return {"loss": loss, "pit_depth": np.where(loss < element.thickness, pit_depth, np.nan)}
    wear = Wear(*(_MOST_WORN * element.thickness * levels[depth] for depth in ("loss", "pit_depth")))
    return {"strength lost": 1 - choice.checked(choice(element, clocks, wear, **values), "strength factor", name)}


def require_declared_uses(choice: Choice, sweep: Sweep) -> None:
    uses = choice.plugin.uses
    for what in sweep.results if uses is not None else ():
        declared = uses[what] if isinstance(choice.plugin, WearLaw) else uses
        for name in sweep.inputs:
            if name != "time" and name not in declared and any(sweep.trend(name, what)):
                raise PluginError(f"the {what} of {choice} depends on {name}, which its `uses` leave out")


def require_declared_roles(choice: Choice, sweep: Sweep) -> None:
    """Damage that is declared `monotone` does not fall with time, with a rate, or as a variable worsens."""
    roles = choice.plugin.variables
    ordered = [name for name in sweep.inputs if name not in CLOCKS and roles.get(name) != "either"]
    for name in ordered if choice.plugin.monotone else ():
        for what in (what for what in sweep.results if sweep.trend(name, what)[1]):
            change = f"{name} {'falls' if roles.get(name) == 'resistance' else 'grows'}"
            fix = f"Its role is not `{roles[name]}`." if name in roles else "Remove `monotone`."
            raise PluginError(f"{choice} is declared monotone, but its {what} falls as {change}. {fix}")


def margin_sweep(model: Model, check: Check, points: int) -> Sweep:
    """Of a check's `margin`, over the states of its elements and its own variables."""
    clocks = model.clocks(np.asarray(model.tank.age))
    variables = list(dict.fromkeys(each.name for each in check.variables))

    def margin(levels: Named) -> Named:
        states = {}
        for name in check.reads:
            plate = np.asarray(model.tank.elements[name].thickness)
            loss, pit_depth = (_MOST_WORN * plate * levels[depth] for depth in ("the loss", "the pit depth"))
            factor = 1 - _MOST_WORN * levels["the strength lost"]
            states[name] = ElementState(plate - loss, plate, loss, pit_depth, factor)
        z = {name: _standard_normal(levels[name]) for name in variables}
        return {"margin": raw_margin(check, TankState(model, clocks, z, given=states))}

    return Sweep.of(margin, ["the loss", "the pit depth", "the strength lost", *variables], points)


def require_monotone_margin(check: Check, sweep: Sweep) -> None:
    variables = {each.name for each in check.variables}
    for name in sweep.inputs if check.monotone else ():
        margin = sweep.along(name, "margin")
        if name in variables and sweep.trend(name, "margin") == (True, False):
            raise PluginError(
                f"{check} gains as its variable '{name}' worsens. Set `resistance=True` just if low values harm."
            )
        if ((margin[:-1] < 0) & (margin[1:] >= 0)).any():
            raise PluginError(f"{check} is declared monotone, but recovers as {name} worsens. Remove `monotone`.")


def require_elementwise(subject: object, sweep: Sweep, points: int) -> None:
    for what in sweep.differing_alone(points):
        raise PluginError(
            f"the {what} of {subject} changes with what else is in its arrays. "
            "Compute elementwise: no mean or max of an input, and no shortcut that gives other values."
        )


@np.errstate(all="ignore")
def try_declarations(model: Model) -> None:
    """Raise PluginError for one that is plainly false. To be quick, one element stands for each group."""
    points, alone = 12, 2
    checks = {(check.limit_state, check.group): check for check in reversed(model.checks)}.values()
    for element in {check.group: check.reads[0] for check in checks}.values():
        for choice in model.pipeline.degradation:
            sweep = degradation_sweep(model, choice, element, points)
            require_elementwise(choice, sweep, alone)
            require_declared_uses(choice, sweep)
            require_declared_roles(choice, sweep)
    for check in checks:
        sweep = margin_sweep(model, check, points)
        require_elementwise(check, sweep, alone)
        require_monotone_margin(check, sweep)
