"""The rules for calibrations."""

from functools import partial
from itertools import product

import numpy as np

from tankframe.analyses.calibrate.updating import update_of
from tankframe.conformance.rules import Candidate, Rule, require, require_repeatable, require_unchanged
from tankframe.conformance.sample_tank import RATES, added_elements
from tankframe.conformance.samples import PIPELINE
from tankframe.kernel.arrays import Array
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.surveys import survey_of
from tankframe.kernel.tank import Element

AGE = 20.0
_SCATTER = np.linspace(-0.1, 0.1, 9)


def _elements(choice: Candidate) -> list[Element]:
    return [choice.tank.elements[name] for name in ("course-1", *added_elements(choice.tank))]


def _evidence(
    element: Element, loss: float, depth: float = 2.0, surveys: int = 2, prior: Corrosion = RATES
) -> Evidence:
    """Wear that has grown steadily to this loss and this deepest pit."""
    ages = np.linspace(0, AGE, surveys + 1)[1:].tolist()
    thickness = (
        survey_of(element, (), age, element.thickness - loss * age / AGE + _SCATTER) for age in ages if depth or loss
    )
    pits = (survey_of(element, (), age, depth * age / AGE * (0.8 + 2 * _SCATTER), 0.5) for age in ages if depth)
    return Evidence(element, prior, tuple(thickness), tuple(pits), 0.0, PIPELINE.wear_law, today=AGE)


def _today(choice: Candidate, evidence: Evidence) -> Array:
    """The loss and the pit depth that the forecast starts from: the medians of projections, or at the mean rates."""
    update = update_of(choice, evidence)
    general, local = update.general or evidence.prior.general, update.local or evidence.prior.local
    assert general is not None and local is not None
    surplus = update.surplus.mean_at(general.mean) if update.surplus else 0.0
    loss, depth, clocks = general.mean * AGE - surplus, local.mean * AGE, evidence.clocks_at(np.asarray(AGE))
    if thinning := update.thinning:
        losses = (each(clocks, np.asarray(0.0)) for each in (thinning.worst, thinning.mean or thinning.worst))
        loss = min(map(float, losses)) - thinning.surplus
    if update.pitting:
        depth = float(update.pitting.worst(clocks, np.asarray(0.0)))
    return np.array([loss, depth])


def valid_values(choice: Candidate) -> None:
    """It must cope with a plate thicker than its design, with no pits, with one survey and with no prior."""
    for element, prior in product(_elements(choice), (RATES, Corrosion())):
        nearly_through = (element.thickness * 2 / 3, element.thickness * 8 / 9, 1)
        for loss, depth, surveys in ((1.0, 2.0, 3), (-0.4, 0.1, 2), (0.5, 0.0, 1), nearly_through):
            update = update_of(choice, _evidence(element, float(loss), float(depth), surveys, prior))
            for law in filter(None, (update.general, update.local)):
                quantiles = law.at(np.linspace(-8, 8, 33))
                require(
                    np.diff(quantiles) >= 0,
                    "a rate's quantiles are NaN, or fall",
                    loss=loss,
                    depth=depth,
                    surveys=surveys,
                )


def inputs_unchanged(choice: Candidate) -> None:
    evidence = _evidence(_elements(choice)[-1], 1.0)
    require_unchanged(
        partial(choice, evidence), thickness=evidence.thickness, pits=evidence.pits, options=choice.options
    )


def repeatability(choice: Candidate) -> None:
    require_repeatable(lambda: _today(choice, _evidence(_elements(choice)[-1], 1.0)))


def no_hidden_loss(choice: Candidate) -> None:
    for element, (loss, depth) in product(_elements(choice), ((1.5, 3.0), (2.5, 5.0), (5.0, 7.0))):
        if depth >= element.thickness:
            continue
        evidence = _evidence(element, loss, depth)
        starts = _today(choice, evidence)
        require(
            starts[0] >= loss - 0.01,
            "the forecast starts thicker than the survey",
            measured_loss=loss,
            forecast_loss=starts[0],
        )
        update = update_of(choice, evidence)
        if update.local or update.pitting:
            require(
                starts[1] >= depth - 0.01,
                "the forecast starts shallower than a pit",
                measured=depth,
                forecast=starts[1],
            )


RULES: tuple[Rule, ...] = (valid_values, inputs_unchanged, repeatability, no_hidden_loss)
