"""Gathering the figures that the checks' codes ask for."""

import math
from functools import partial

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.calibration.code_rates import code_projection
from tankframe.analyses.mean_rates import first_breach
from tankframe.analyses.study import Study
from tankframe.kernel.checks import Check
from tankframe.kernel.errors import PluginError
from tankframe.kernel.findings import Outlook
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Measured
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
    """Of the checks' findings of one name, the least holds. A date goes by the measured elements, if they give one."""
    results: dict[str, tuple[tuple[bool, float], FindingResult]] = {}
    checks = [check for check in study.model.checks if check.findings]
    model = _by_the_code(study) if checks else study.model
    for check in checks:
        choice = next(each for each in study.pipeline.limit_states if each.name == check.limit_state)
        with choice.blamed():
            for finding in check.findings(_outlook(study, model, check)) if check.findings else ():
                value = float(choice.finite(finding.value, finding.name, check.element))
                if finding.unit not in ("m", "yr"):
                    raise PluginError(f"{choice} gave a finding in {finding.unit}, not in m or yr")
                rank = (finding.unit == "yr" and study.evidence.keys().isdisjoint(check.reads), value)
                if finding.name not in results or rank < results[finding.name][0]:
                    date = study.tank.date_at(value) if finding.unit == "yr" else None
                    results[finding.name] = (
                        rank,
                        FindingResult(
                            value, finding.unit, date.isoformat() if date else None, check.element, finding.basis
                        ),
                    )
    return {name: result for name, (_, result) in results.items()}


def _by_the_code(study: Study) -> Model:
    """A code goes by a plate's worst reading and its own rate, where the forecast goes by all that may be there."""
    if not study.evidence:
        return study.model
    measured = {
        name: evolve(
            study.model.measured.get(name, Measured()),
            thinning=code_projection(evidence, pits=False),
            pitting=code_projection(evidence, pits=True),
        )
        for name, evidence in study.evidence.items()
    }
    return evolve(study.model, measured=measured, surpluses={})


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
