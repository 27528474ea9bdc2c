"""Asking the calibration about each measured element, and passing what it finds on to the rest of the shell."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.calibration.surveys import SourcedSurvey
from tankframe.inputs.readings.records import PIT_DEPTH, THICKNESS
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Corrosion, Surplus
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import PluginError
from tankframe.kernel.evidence import Evidence, Update, last_renewal
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.tank import Tank

RATE_KINDS = ("general", "local")
_ONE_IN_A_HUNDRED = np.asarray(2.33)


@frozen(eq=False)
class Updated:
    """`lenders` names, by element and rate, the measured course whose rate an unmeasured element took."""

    corrosion: Mapping[str, Corrosion]
    surpluses: Mapping[str, Surplus]
    evidence: Mapping[str, Evidence]
    updates: Mapping[str, Update]
    lenders: Mapping[tuple[str, str], str]


def update_rates(
    tank: Tank, prior: Mapping[str, Corrosion], surveys: Sequence[SourcedSurvey], pipeline: Pipeline
) -> Updated:
    assert pipeline.calibration is not None
    evidence, corrosion, lenders = {}, dict(prior), {}
    for name, element in tank.elements.items():
        thickness, pits = (
            tuple(each.survey for each in surveys if (each.element, each.kind) == (name, kind))
            for kind in (THICKNESS, PIT_DEPTH)
        )
        if thickness or pits:
            evidence[name] = Evidence(
                element, prior[name], thickness, pits, last_renewal(name, tank.history), pipeline.wear_law
            )
    updates = {name: update_of(pipeline.calibration, each) for name, each in evidence.items()}
    surpluses = {name: update.surplus for name, update in updates.items() if update.surplus}
    for kind in RATE_KINDS:
        found: dict[str, Distribution] = {
            name: law for name, update in updates.items() if (law := getattr(update, kind))
        }
        for name in tank.elements:
            lender = name if name in found else _lender(tank, name, getattr(prior[name], kind), found)
            if lender:
                corrosion[name] = evolve(corrosion[name], **{kind: found[lender]})
            if lender and lender != name:
                lenders[name, kind] = lender
    for name, element in tank.elements.items():
        same_plate = last_renewal(name, tank.history) == last_renewal(element.plate, tank.history)
        if element.plate in surpluses and name not in surpluses and same_plate:
            of_plate = surpluses[element.plate]
            surpluses[name] = (
                of_plate if (name, "general") in lenders else _shortfall(of_plate, corrosion[element.plate])
            )
    return Updated(corrosion, surpluses, evidence, updates, lenders)


def update_of(choice: Choice, evidence: Evidence) -> Update:
    update, name = choice(evidence), evidence.element.name
    if not isinstance(update, Update):
        raise PluginError(f"{choice} returned {type(update).__name__}, not an Update")
    with choice.blamed():
        for law in filter(None, (update.general, update.local)):
            choice.finite([law.mean, law.sd, *(() if law.quantiles is None else law.quantiles)], "rate", name)
        if update.surplus:
            choice.finite([update.surplus.sd, *np.abs(update.surplus.mean_at(update.surplus.rates))], "surplus", name)
    return update


def _lender(tank: Tank, name: str, own: Distribution | None, found: Mapping[str, Distribution]) -> str | None:
    """One medium corrodes the whole shell, so the nearest measured course lends its rate if that is the worse."""

    def high(law: Distribution | None) -> float:
        return float(law.at(_ONE_IN_A_HUNDRED)) if law else -math.inf

    course = tank.elements[name].course
    measured = [each for each in tank.course_names if each in found]
    nearest = min(
        measured, key=lambda each: (abs(tank.elements[each].course - course), -high(found[each])), default=None
    )
    return nearest if course and nearest and high(found[nearest]) > high(own) else None


def _shortfall(of_plate: Surplus, rates: Corrosion) -> Surplus:
    """An element cut from a measured plate shares its shortfall; a surplus it shares only along with the rate."""
    shortfall = min(float(of_plate.mean_at((rates.general or Distribution(0.0)).mean)), 0.0)
    return Surplus(np.zeros(1), np.array([shortfall]))
