"""Gathering the figures that the checks' codes ask for."""

import math
from functools import partial

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.mean_rates import first_breach
from tankframe.analyses.study import Study
from tankframe.inputs.readings.records import THICKNESS
from tankframe.kernel.checks import Check
from tankframe.kernel.errors import PluginError
from tankframe.kernel.evidence import SAME_TIME
from tankframe.kernel.findings import Outlook
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState

_YEARS = np.linspace(0, 200, 41)


@frozen
class FindingResult:
    """A figure in `m`, or a service age in `yr` with its `date` if that is known. `element` governs it."""

    value: float
    unit: str
    date: str | None
    element: str
    basis: str


def findings_of(study: Study) -> dict[str, FindingResult]:
    results: dict[str, FindingResult] = {}
    model = _at_the_thinnest(study)
    for check in (check for check in study.model.checks if check.findings):
        choice = next(each for each in study.pipeline.limit_states if each.name == check.limit_state)
        with choice.blamed():
            for finding in check.findings(_outlook(study, model, check)) if check.findings else ():
                value = float(choice.finite(finding.value, finding.name, check.element))
                if finding.unit not in ("m", "yr"):
                    raise PluginError(f"{choice} gave a finding in {finding.unit}, not in m or yr")
                if finding.name not in results or value < results[finding.name].value:
                    date = study.tank.date_at(value) if finding.unit == "yr" else None
                    results[finding.name] = FindingResult(
                        value, finding.unit, date.isoformat() if date else None, check.element, finding.basis
                    )
    return results


def _at_the_thinnest(study: Study) -> Model:
    """A code goes by a plate's thinnest reading, where the forecast goes by its mean."""
    model, surpluses = study.model, dict(study.model.surpluses)
    latest = {
        each.element: each
        for each in (study.calibration.surveys if study.calibration else ())
        if each.kind == THICKNESS
    }
    for name in latest.keys() & surpluses.keys():
        (surplus, scatter), survey = surpluses[name], latest[name]
        then = TankState(model, model.clocks(np.asarray(max(survey.age - 2 * SAME_TIME, 0.0))))[name].thickness
        surpluses[name] = evolve(surplus, means=surplus.means - max(float(then) - survey.least, 0.0)), scatter
    return evolve(model, surpluses=surpluses)


def _outlook(study: Study, model: Model, check: Check) -> Outlook:
    tank = study.tank
    surveyed = [
        each.age for each in (study.calibration.surveys if study.calibration else ()) if each.element in check.reads
    ]
    repaired = [repair.at for repair in tank.history if repair.element in check.reads]
    inspected = max([*surveyed, *repaired]) if surveyed else tank.age
    rate_known = bool(surveyed) or not study.resolved["corrosion"]["illustrative"]
    return Outlook(
        TankState(model, model.clocks(np.asarray(tank.age))),
        inspected,
        rate_known,
        partial(_life, model, check, inspected),
    )


def _life(model: Model, check: Check, since: float) -> float:
    breach = first_breach(model, check, since + _YEARS)
    return math.inf if breach is None else breach - since
