"""Which inputs move the safe life most."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtri

from tankframe.analyses.assess.failure_curves import LIFE_TOLERANCE, FailureCurves
from tankframe.analyses.assess.mean_rates import coarse_times
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Corrosion, Surplus
from tankframe.kernel.distributions import Distribution, TabulatedOption
from tankframe.kernel.event import Estimate
from tankframe.kernel.messages import Message, Name, element_name, name_of
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.projection import Measured, Projection, Quantiles
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.tank import Tank

# Assumed sizes of error, as shares: rates are known far less well than the tank is.
RATE_CHANGE, TANK_CHANGE = 0.2, 0.05
_MOST_NEWTON_STEPS = 6
_PROJECTION = {"general": "thinning", "local": "pitting"}
_RATES = {"general": Message("thinning-rate", "thinning rate"), "local": Message("pitting-rate", "pitting rate")}
_SCATTERS = {
    "general": Message("thinning-scatter", "scatter of thinning"),
    "local": Message("pitting-scatter", "scatter of pitting"),
}


@frozen
class Influence:
    """The safe life with one `input` lowered, and raised, by the share `change`; null if it passes the horizon."""

    input: str
    change: float
    lowered: float | None
    raised: float | None


@frozen(eq=False)
class _Inputs:
    """`changed` names the elements whose checks differ from the study's."""

    tank: Tank
    corrosion: Mapping[str, Corrosion]
    surpluses: Mapping[str, Surplus]
    pipeline: Pipeline
    measured: Mapping[str, Measured]
    today: Mapping[str, Clocks]
    changed: frozenset[str] = frozenset()


class _Base(FailureCurves):
    """The study's own curves. The times that are `wanted` are worked out together, as a call costs ten rows' time."""

    wanted: Array = np.zeros(0)

    def estimate(self, term: Term, correlation: float = 0.0, times: Array | None = None) -> Estimate:
        if times is None or not np.isin(times, self.wanted).all():
            return super().estimate(term, correlation, times)
        return Estimate(super().estimate(term, correlation, self.wanted).probability[self.wanted.searchsorted(times)])


class _Variant(FailureCurves):
    """Takes the probabilities of unchanged elements from the study's own curves."""

    def __init__(self, study: Study, base: FailureCurves, inputs: _Inputs) -> None:
        model = study.model.rebuilt(
            tank=inputs.tank,
            corrosion=inputs.corrosion,
            surpluses=inputs.surpluses,
            pipeline=inputs.pipeline,
            measured=inputs.measured,
        )
        super().__init__(Reliability(model, inputs.pipeline), base.times)
        self.base, twins = base, {str(check): check for check in study.model.checks}
        self.twins = {check: twins[str(check)] for check in model.checks if inputs.changed.isdisjoint(check.reads)}

    def estimate(self, term: Term, correlation: float = 0.0, times: Array | None = None) -> Estimate:
        if not all(check in self.twins for check in checks_in(term)):
            return super().estimate(term, correlation, times)
        twin = self.twins[term] if isinstance(term, Check) else tuple(self.twins[check] for check in term)
        return self.base.estimate(twin, correlation, times)


def influences(study: Study, progress: Progress) -> tuple[Influence, ...]:
    """The inputs that move the safe life at all, the strongest first."""
    base = _Base(Reliability(study.model, study.pipeline), coarse_times(study))
    surpluses = {name: each[0] for name, each in study.model.surpluses.items()}
    today = study.model.clocks(np.asarray(study.tank.age))
    own = _Inputs(study.tank, study.corrosion, surpluses, study.pipeline, study.model.measured, today)
    usual, variations = _life(study, base), list(_variations(study))
    searches = {
        (at, side): _guesses(study, base, partial(vary, own, 1 + side * change), usual)
        for at, (_, change, vary) in enumerate(variations)
        for side in (-1, 1)
    }
    lives: dict[tuple[int, int], float | None] = dict.fromkeys(searches, usual)
    while searches:
        base.wanted = np.unique([_about(study, lives[key]) for key in searches])
        for key, search in list(searches.items()):
            progress(f"varying {variations[key[0]][0]}")
            lives[key], is_found = next(search)
            if is_found:
                del searches[key]
    found = (Influence(name, change, lives[at, -1], lives[at, 1]) for at, (name, change, _) in enumerate(variations))

    def swing(each: Influence) -> float:
        ends = [study.horizon if value is None else value for value in (each.lowered, each.raised, usual)]
        return max(ends) - min(ends)

    return tuple(sorted((each for each in found if swing(each) > 0.05), key=swing, reverse=True))


def _life(study: Study, curves: FailureCurves) -> float | None:
    return curves.life(curves.of_rule(study.pipeline.aggregation, curves.reliability.model.checks), study.target)


def _about(study: Study, life: float | None) -> Array:
    """Two times close about a life. It is found once they enclose it."""
    guess = study.horizon if life is None else life
    return np.asarray(np.clip(guess + LIFE_TOLERANCE * np.array([-2.0, 2.0]), study.tank.age, study.horizon))


def _guesses(
    study: Study, base: _Base, varied: Callable[[], _Inputs], usual: float | None
) -> Iterator[tuple[float | None, bool]]:
    """Newton's steps on the reliability index, from the `usual` life. Each comes with whether it is the life."""
    variant, life, limit = _Variant(study, base, varied()), usual, 1 - study.target
    curve = variant.of_rule(study.pipeline.aggregation, variant.reliability.model.checks)
    for _ in range(_MOST_NEWTON_STEPS if all(check.monotone for check in study.model.checks) else 0):
        times = _about(study, life)
        chances = variant.values(curve, times)
        first, second = (ndtri(chances) - ndtri(limit)).tolist()
        is_enclosed = bool(chances[0] <= limit < chances[1])
        if chances[0] > limit and times[0] == study.tank.age:
            yield study.tank.age, True
        elif chances[1] <= limit and times[1] == study.horizon:
            yield None, True
        elif is_enclosed and usual is not None and life == usual:
            yield usual, True
        elif -math.inf < first < second < math.inf:
            crossing = times[0] + first / (first - second) * (times[1] - times[0])
            life = float(np.clip(crossing, study.tank.age, study.horizon))
            yield life, is_enclosed
        else:
            break
    yield _life(study, variant), True


def _input_of(owner: Name, what: str) -> Message:
    return Message("input-of", "{owner:label}: {what}", owner=owner, what=what)


def _variations(study: Study) -> Iterator[tuple[str, float, Any]]:
    tank = study.tank
    read = [name for name in tank.elements if any(name in check.reads for check in study.model.checks)]
    groups = {"courses": [name for name in read if name in tank.course_names]} | {
        name: [name] for name in read if name not in tank.course_names
    }
    for group, names in groups.items():
        part = Name(group, "element", names)
        for kind, word in _PROJECTION.items():
            laws = [law for name in names if (law := getattr(study.corrosion[name], kind))]
            projected = any(getattr(study.model.measured.get(name), word, None) for name in names)
            if projected or any(law.mean for law in laws):
                yield _input_of(part, _RATES[kind]), RATE_CHANGE, partial(_with_rate, names, kind, False)
            if projected or any(law.sd for law in laws):
                yield _input_of(part, _SCATTERS[kind]), RATE_CHANGE, partial(_with_rate, names, kind, True)
    yield from _own_variations(study.pipeline)
    for plate in dict.fromkeys(tank.elements[name].plate for name in read):
        yield (
            _input_of(element_name(plate), Message("thickness", "thickness")),
            TANK_CHANGE,
            partial(_with_thickness, plate),
        )
    yield Message("fill-height", "fill height"), TANK_CHANGE, partial(_with_product, "fill_height")
    yield Message("product-density", "product density"), TANK_CHANGE, partial(_with_product, "density")
    yield Message("design-strength", "design strength"), TANK_CHANGE, _with_strength


def _own_variations(pipeline: Pipeline) -> Iterator[tuple[str, float, Any]]:
    """Of the degradation models' own variables, and of the numbers that shape a process."""
    for place, model in enumerate(pipeline.degradation):
        variables, name = model.plugin.variables, name_of(model.plugin.hook, model.name)
        for option, value in model.options.items():
            label = option.replace("_", " ")
            if option in variables:
                laws = [Distribution.from_option(each) for each in (value if isinstance(value, list) else [value])]
                if any(law.mean for law in laws):
                    yield _input_of(name, label), RATE_CHANGE, partial(_with_variable, place, option, False)
                if any(law.sd for law in laws):
                    scatter = Message("scatter-of", "scatter of {option}", option=label)
                    yield _input_of(name, scatter), RATE_CHANGE, partial(_with_variable, place, option, True)
            elif "process" in variables.values() and type(value) in (int, float):
                yield _input_of(name, label), RATE_CHANGE, partial(_with_number, place, option)


def _stretched(law: Distribution | None, factor: float, *, scatter_only: bool = False) -> Distribution | None:
    if law is None:
        return None
    mean = law.mean if scatter_only else law.mean * factor
    quantiles = None if law.quantiles is None else mean + factor * (law.quantiles - law.mean)
    return evolve(law, mean=mean, sd=law.sd * factor, quantiles=quantiles)


def _with_rate(names: list[str], kind: str, scatter_only: bool, inputs: _Inputs, factor: float) -> _Inputs:
    changed = {
        name: evolve(
            inputs.corrosion[name],
            **{kind: _stretched(getattr(inputs.corrosion[name], kind), factor, scatter_only=scatter_only)},
        )
        for name in names
    }
    measured = dict(inputs.measured)
    for name in names:
        if projection := getattr(measured.get(name), _PROJECTION[kind], None):
            change = partial(_wider, factor) if scatter_only else partial(_faster, factor, inputs.today[name])
            measured[name] = evolve(measured[name], **{_PROJECTION[kind]: _wrapped(projection, change)})
    return evolve(inputs, corrosion={**inputs.corrosion, **changed}, measured=measured, changed=frozenset(names))


def _wrapped(projection: Projection, change: Callable[[Quantiles, Clocks, Array], Array]) -> Any:
    mean = partial(change, projection.mean) if projection.mean else None
    return evolve(projection, worst=partial(change, projection.worst), mean=mean)


def _faster(factor: float, today: Clocks, depth: Quantiles, clocks: Clocks, z: Array) -> Array:
    """The readings fix the wear so far, so only that from today on is scaled."""
    so_far = depth(today, z)
    return so_far + factor * (depth(clocks, z) - so_far)


def _wider(factor: float, depth: Quantiles, clocks: Clocks, z: Array) -> Array:
    return depth(clocks, factor * z)


def _with_variable(place: int, option: str, scatter_only: bool, inputs: _Inputs, factor: float) -> _Inputs:
    def stretched(value: Any) -> Any:
        if isinstance(value, list):
            return [stretched(each) for each in value]
        law, changed = Distribution.from_option(value), TabulatedOption()
        changed.law = _stretched(law, factor, scatter_only=scatter_only) or law
        return changed

    return _with_option(inputs, place, option, stretched(inputs.pipeline.degradation[place].options[option]))


def _with_number(place: int, option: str, inputs: _Inputs, factor: float) -> _Inputs:
    model = inputs.pipeline.degradation[place]
    schema, usual = model.plugin.options[option], model.options[option]
    value = min(max(usual * factor, schema.get("minimum", -math.inf)), schema.get("maximum", math.inf))
    return _with_option(inputs, place, option, value if value > schema.get("exclusiveMinimum", -math.inf) else usual)


def _with_option(inputs: _Inputs, place: int, option: str, value: Any) -> _Inputs:
    models = list(inputs.pipeline.degradation)
    models[place] = evolve(models[place], options={**models[place].options, option: value})
    pipeline = evolve(inputs.pipeline, degradation=tuple(models))
    return evolve(inputs, pipeline=pipeline, changed=frozenset(inputs.tank.elements))


def _with_thickness(plate: str, inputs: _Inputs, factor: float) -> _Inputs:
    """Changes the plate's real thickness, as a survey would find it, and leaves its design thickness."""
    surpluses, measured = dict(inputs.surpluses), dict(inputs.measured)
    changes = {
        name: (factor - 1) * float(element.thickness)
        for name, element in inputs.tank.elements.items()
        if element.plate == plate
    }
    for name, change in changes.items():
        if name in measured and (thinning := measured[name].thinning):
            measured[name] = evolve(measured[name], thinning=evolve(thinning, surplus=thinning.surplus + change))
        else:
            surplus = surpluses.get(name) or Surplus(np.zeros(1), np.zeros(1))
            surpluses[name] = evolve(surplus, means=surplus.means + change)
    return evolve(inputs, surpluses=surpluses, measured=measured, changed=frozenset(changes))


def _with_tank(inputs: _Inputs, **changes: Any) -> _Inputs:
    return evolve(inputs, tank=evolve(inputs.tank, **changes), changed=frozenset(inputs.tank.elements))


def _with_product(name: str, inputs: _Inputs, factor: float) -> _Inputs:
    product = evolve(inputs.tank.product, **{name: getattr(inputs.tank.product, name) * factor})
    return _with_tank(inputs, product=evolve(product, fill_height=min(product.fill_height, inputs.tank.height)))


def _with_strength(inputs: _Inputs, factor: float) -> _Inputs:
    tank = inputs.tank
    courses = tuple(evolve(each, design_strength=_stretched(each.design_strength, factor)) for each in tank.courses)
    return _with_tank(
        inputs,
        courses=courses,
        steel=evolve(tank.steel, design_strength=_stretched(tank.steel.design_strength, factor)),
    )
