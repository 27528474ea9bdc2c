"""The sample study on which plugins are tried. Its pipeline is defined here, so it needs no shipped plugin."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from attrs import evolve
from scipy.special import ndtr

from tankframe.analyses.study import Study
from tankframe.conformance.sample_tank import CHECKED, HORIZON, PITTED, RATES, TANK
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.actions import Action, Budget, Measurement, Work
from tankframe.kernel.arrays import Array, first_failure
from tankframe.kernel.blocks import Blocks
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice, Provider
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Rates, Wear
from tankframe.kernel.event import Estimate, Event
from tankframe.kernel.model import Model, Scope, build_model
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.prices import Prices
from tankframe.kernel.records import AggregationRule, CostModel, LimitState, Method, ProbabilityMethod, WearLaw
from tankframe.kernel.registry import Registry
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Element, Tank

PROVIDER = Provider("the conformance kit", "")
_ABOUT: dict[str, Any] = {"name": "sample", "summary": "", "source": ""}


def _steady(element: Element, clocks: Clocks, rates: Rates) -> Wear:
    return Wear(rates.general * clocks.age, rates.local * clocks.pit_age)


def _thinning(element: str, state: TankState) -> Array:
    return state[element].thickness - state.design_thickness(element) / 2


def _pitting(element: str, state: TankState) -> Array:
    return state[element].thickness - state[element].pit_depth


def _checks(tank: Tank) -> Iterator[Check]:
    for element in CHECKED:
        yield Check(element, partial(_thinning, element), monotone=True)
    for element in PITTED:
        yield Check(element, partial(_pitting, element), monotone=True, local=True)


def _along_the_diagonal(event: Event) -> Estimate:
    """A rough probability, from where the margin is zero as all variables rise together. It is smooth and quick."""
    count = len(event.variables)
    line = np.linspace(-8, 8, 9)[None]
    return Estimate(ndtr(-first_failure(lambda z, rows: event.take(rows).margin([z / count**0.5] * count), line, 1e-9)))


def _one_block(checks: Sequence[Check]) -> Blocks:
    return [checks]


def choice_of(plugin: Method, **options: Any) -> Choice:
    return Choice(plugin, PROVIDER, options)


_PROBABILITY = choice_of(ProbabilityMethod(function=_along_the_diagonal, **_ABOUT))
PIPELINE = Pipeline(
    degradation=(choice_of(WearLaw(function=_steady, monotone=True, **_ABOUT)),),
    limit_states=(choice_of(LimitState(function=_checks, **_ABOUT)),),
    probability=_PROBABILITY,
    set_probability=_PROBABILITY,
    aggregation=choice_of(AggregationRule.separable(blocks=_one_block, **_ABOUT)),
)


def sample_model(pipeline: Pipeline = PIPELINE, tank: Tank = TANK, scope: Scope | None = None) -> Model:
    return build_model(tank, dict.fromkeys(tank.elements, RATES), pipeline, scope=scope or Scope(horizon=HORIZON))


def _prices(tank: Tank) -> Prices:
    return Prices(
        repair=lambda repair, state: 900.0 if repair.kind == "full" else 100 + 50 * state.loss,
        failure_loss=4000.0,
        tank_value=5000.0,
        visit=20.0,
        plate_value=lambda plate, thickness: 100 * thickness,
    )


def sample_study(target: float, *, new: bool, surveyed: bool = False) -> Study:
    """Four control points and three actions for a schedule; three plate sizes for a design.

    If `surveyed`, there is also a survey of the floor, after which the floor may be renewed.
    """
    tank = (
        evolve(TANK, age=0.0, history=()) if new else evolve(TANK, age=4.0, history=(Repair(2.0, "bottom", "partial"),))
    )
    pipeline = evolve(PIPELINE, cost=choice_of(CostModel(function=_prices, **_ABOUT)))
    full, partial_repair = Work(frozenset(["full"])), Work(frozenset(["partial"]))
    actions: tuple[Action, ...] = (
        Action("pits", dict.fromkeys(PITTED, partial_repair)),
        Action("top", dict.fromkeys(("course-3", "roof"), full)),
        Action("bottom", {"bottom": full}),
    )
    if surveyed:
        survey = Action("survey", {}, 30.0, measures={"bottom": Measurement(thickness_error=0.1)})
        actions += (survey, evolve(survey, work={"bottom": full}, renews=("floor",)))
    model = sample_model(pipeline, tank, Scope(horizon=24.0, target=target, actions=actions))
    return Study(
        tank=tank,
        horizon=model.scope.horizon,
        step=5.0,
        target=target,
        warnings=(),
        corrosion=model.corrosion,
        pipeline=pipeline,
        model=model,
        resolved={"plate_sizes": [5, 7, 9]},
        registry=Registry((), ()),
        recipe=Recipe(given_document("the kit's sample", {}), None, (), ()),
        actions=actions,
        budget=Budget("none", 0.0),
    )
