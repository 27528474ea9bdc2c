"""What counts as a leak, and the forecast's chance of one in each part."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from attrs import evolve
from scipy.special import ndtri

from tankframe.analyses.assess.mean_rates import with_worst
from tankframe.analyses.study import Study, once_per_study
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice, Provider
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.model import Model
from tankframe.kernel.records import LimitState
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Element, Tank
from tankframe.version import __version__

# A course may burst, and so is allowed this share of another part's chance.
SHARE_FOR_A_COURSE = 0.1
# In mm above a course's lower edge: where its hoop stress is greatest, as in the one-foot method.
_DESIGN_POINT = 304.8


def can_leak(tank: Tank, element: Element) -> bool:
    """Whether a hole in it lets the product out, or onto a floating roof."""
    if element.name == "roof":
        return tank.roof_type == "external-floating"
    return element.part in ("floating-deck", "pontoon") or element.elevation < tank.product.fill_height


def left_under_pit(name: str, state: TankState) -> Array:
    # The deepest pit need not lie in the thinnest place.
    return np.minimum(state[name].mean_thickness - state[name].pit_depth, state[name].thickness)


def _above_yield(name: str, at_yield: float, state: TankState) -> Array:
    return np.minimum(state[name].strength_factor * state[name].thickness - at_yield, left_under_pit(name, state))


def _leaks(tank: Tank, *, strengths: Mapping[str, float | None]) -> Iterator[Check]:
    """A hole; or a course that is thinner than p·r/Y. `strengths` has each checked part, with any Y in MPa."""
    for name, strength in strengths.items():
        element = tank.elements[name]
        if can_leak(tank, element):
            margin, uses = partial(left_under_pit, name), ["thickness", "mean_thickness", "pit_depth"]
            if strength:
                at_yield = tank.pressure(element.elevation + _DESIGN_POINT) * tank.radius / strength
                margin, uses = partial(_above_yield, name, at_yield), [*uses, "strength_factor"]
            yield Check(name, margin, uses=tuple(uses), monotone=True, local=True)


_LEAK = LimitState(
    name="leak",
    summary="A hole below the fill, or a course whose thinnest patch is stressed to yield.",
    source="tankframe's own",
    function=_leaks,
    options={"strengths": {"type": "object"}},
)


def checked_parts(study: Study) -> list[str]:
    """The elements that the study checks. The foot of the shell is a part of course 1, unless it was read itself."""
    read = {name for check in (*study.model.checks, *study.model.left_out) for name in check.reads}
    return [
        name
        for name, each in study.tank.elements.items()
        if name in read and (each.plate == name or name in study.evidence)
    ]


def _strength(study: Study, element: Element) -> float | None:
    if not element.course:
        return None
    for choice in (each for each in study.pipeline.limit_states if each.plugin.yield_strength):
        with choice.blamed():
            if (strength := choice.plugin.yield_strength(study.tank, element, **choice.options)) is not None:
                return float(choice.finite(strength, "yield strength", element.name))
    return element.design_strength.mean if element.design_strength else None


@once_per_study
def leak_choices(study: Study) -> tuple[Choice, ...]:
    """The leaks of every part that the study checks, and any that its limit states declare, as limit states."""
    strengths = {name: _strength(study, study.tank.elements[name]) for name in checked_parts(study)}
    declaring = (each for each in study.pipeline.limit_states if each.plugin.leaks)
    return (
        Choice(_LEAK, Provider("tankframe", __version__), {"strengths": strengths}),
        *(evolve(each, plugin=evolve(each.plugin, function=each.plugin.leaks)) for each in declaring),
    )


class Chances:
    """The forecast's chance that any of some checks has failed, part by part, at the service `ages`."""

    def __init__(self, study: Study, model: Model, ages: Array) -> None:
        self._study, self.model, self.ages = study, model, ages
        self._curves: dict[str, Array] = {}

    @cached_property
    def parts(self) -> dict[str, list[Check]]:
        parts: dict[str, list[Check]] = {}
        for check in self.model.checks:
            parts.setdefault(check.element, []).append(check)
        return parts

    @cached_property
    def reliability(self) -> Reliability:
        method = self._study._reference("probability")
        return Reliability(self.model, evolve(self.model.pipeline, probability=method, set_probability=method))

    @cached_property
    def if_scanned(self) -> "Chances":
        """The same, if a scan of the whole area found nothing worse than what was read."""
        return Chances(self._study, with_worst(self.model, "if_scanned"), self.ages)

    def at(self, checks: Sequence[Check], ages: Array) -> Array:
        term = self.reliability.canonical(tuple(checks))
        return np.maximum.accumulate(self.reliability.estimate(term, self.model.clocks(ages)).probability)

    def of(self, part: str) -> Array:
        if part not in self._curves:
            self._curves[part] = self.at(self.parts[part], self.ages)
        return self._curves[part]

    def of_part_at(self, part: str, ages: Array) -> Array:
        """A curve that is already known at these ages is not worked out again."""
        rows = self.ages.searchsorted(ages).clip(max=self.ages.size - 1)
        is_known = part in self._curves and (self.ages[rows] == ages).all()
        return self._curves[part][rows] if is_known else self.at(self.parts[part], ages)

    def first_above(self, part: str, most: float) -> float:
        """The service age at which the part's chance passes `most`, or infinity."""
        chances = self.of(part) if part in self.parts else np.zeros(1)
        after = int((chances > most).argmax())
        if not chances[after] > most:
            return math.inf
        # The reliability index is nearly straight in time, where the chance is not.
        around = slice(max(after - 1, 0), after + 1)
        return float(np.interp(ndtri(most), ndtri(np.clip(chances[around], 1e-12, 1 - 1e-12)), self.ages[around]))


def leak_model(study: Study) -> Model:
    """The study's forecast, with leaks for its checks. A part with no readings and no rate has none."""

    def with_none_for_unknown(name: str, rates: Corrosion) -> Corrosion:
        if not (name in study.evidence or rates.general or rates.local):
            return rates
        return Corrosion(rates.general or Distribution(0.0), rates.local or Distribution(0.0))

    corrosion = {name: with_none_for_unknown(name, each) for name, each in study.model.corrosion.items()}
    return study.model.rebuilt(corrosion=corrosion, pipeline=evolve(study.pipeline, limit_states=leak_choices(study)))


def most_chance(study: Study, part: str) -> float:
    """The chance of a leak that a part is allowed by its next look."""
    is_course = part in study.tank.elements and study.tank.elements[part].course
    return float((1 - study.resolved["leak_target"]) * (SHARE_FOR_A_COURSE if is_course else 1.0))
