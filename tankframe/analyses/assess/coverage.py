"""How much of a short life lies in what was read, and how much in the area that nobody looked at."""

from collections.abc import Iterable, Mapping

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.findings import code_models
from tankframe.analyses.assess.mean_rates import coarse_times, first_breach, with_worst
from tankframe.analyses.calibrate.code_rates import code_projection
from tankframe.analyses.results import CheckName
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Measured
from tankframe.kernel.reliability import Reliability

# A scan is worth naming if it adds this many years, and this share of the remaining life.
_LEAST_GAIN, _LEAST_SHARE = 0.5, 0.1


@frozen(kw_only=True)
class ScanArea:
    """An element to scan for its `thickness` or its `pits`, and the share of its area that has been looked at."""

    element: str
    measure: str
    share_seen: float | None


@frozen(kw_only=True)
class Coverage:
    """Two lives to set beside the safe life. Both are service ages, and null if they pass the horizon.

    `life_at_spots` is when a measured place, on its own trend, breaks `governing_at_spots`. It has no margin of safety.
    `life_if_scanned` is the safe life if a scan of the measured elements found nothing worse than what was read.
    `scan` lists what to scan, where that gain matters. With `scan_due`, the target is missed today only for what
    was not read: the measured spots themselves hold.
    """

    life_at_spots: float | None
    governing_at_spots: CheckName | None
    life_if_scanned: float | None
    scan: tuple[ScanArea, ...]
    scan_due: bool


@frozen
class CodeCheck:
    """Whether every margin holds today at the mean rates, and the age at which the first one fails.

    A measured plate goes by the trend of its measured places, as a code does, and not by what may lie between them.
    """

    passes: bool
    safe_life: float | None
    governing: CheckName | None


def code_check(study: Study) -> CodeCheck:
    models = spots_models(study)
    first, life = _first_at_spots(study, models, study.model.checks)
    if first is None:
        return CodeCheck(True, None, None)
    passes = first_breach(models[first.limit_state], first, study.times[:1]) is None
    return CodeCheck(passes, life, CheckName(first.limit_state, first.element))


def _first_at_spots(
    study: Study, models: Mapping[str, Model], checks: Iterable[Check]
) -> tuple[Check | None, float | None]:
    """The check that the measured trends break first, and the service age at which they do."""
    ages = {check: first_breach(models[check.limit_state], check, study.times) for check in checks}
    lives = {check: age for check, age in ages.items() if age is not None}
    return min(lives.items(), key=lambda each: each[1]) if lives else (None, None)


def coverage_of(study: Study, curves: FailureCurves, life: float | None) -> Coverage | None:
    """`life` is the safe life by the study's own method and rule, from `curves`. None if no check rests on readings."""
    checks = [check for check in study.model.checks if _is_read(study, check)]
    if not checks:
        return None
    first, life_at_spots = _first_at_spots(study, spots_models(study), checks)
    if_scanned, scan, scan_due = life, tuple[ScanArea, ...](), False
    if life is not None and _has_unread_area(study):
        if_scanned = _life(study, with_worst(study.model, "if_scanned"), coarse_times(study))
        end, remaining = study.horizon if if_scanned is None else if_scanned, life - study.tank.age
        scan_due = not remaining and is_scan_due(study)
        if scan_due or end - life >= max(_LEAST_GAIN, _LEAST_SHARE * remaining):
            scan = _areas_to_scan(study, curves, end)
    return Coverage(
        life_at_spots=life_at_spots,
        governing_at_spots=CheckName(first.limit_state, first.element) if first else None,
        life_if_scanned=if_scanned,
        scan=scan,
        scan_due=scan_due and bool(scan),
    )


def is_scan_due(study: Study) -> bool:
    """Of a tank that misses its target today: whether it would meet it if the measured spots were the worst places."""
    if not _has_unread_area(study):
        return False
    spots = with_worst(study.model, "at_spots", unread_only=True)
    return _life(study, spots, np.array([study.tank.age])) is None


def _is_read(study: Study, check: Check) -> bool:
    evidence = study.evidence.get(check.element)
    return evidence is not None and bool(evidence.pits if check.local else evidence.thickness)


def _has_unread_area(study: Study) -> bool:
    """Whether a scan could lengthen the life. It cannot once a reading is below a limit."""
    if study.calibration and study.calibration.below_limit:
        return False
    projections = (each for own in study.model.measured.values() for each in (own.thinning, own.pitting))
    return any(each and each.if_scanned and each.share_seen != 1 for each in projections)


def _life(study: Study, model: Model, times: Array) -> float | None:
    curves = FailureCurves(Reliability(model, study.pipeline), times)
    return curves.life(curves.of_rule(study.pipeline.aggregation, model.checks), study.target)


def spots_models(study: Study) -> dict[str, Model]:
    """By limit state: the tank with its measured places on their trends. Plates thin by a code's own rule, if any.

    Pits keep their own trends, which add up the two sides of a plate. A code's rule for one rate does not.
    """
    spots, limit_states = _spots_model(study), study.model.pipeline.limit_states
    models = dict.fromkeys((each.name for each in limit_states), spots)
    ruled = [each.name for each in limit_states if each.plugin.governing_rate and study.evidence]
    of_codes = code_models(study) if ruled else {}
    for name in ruled:
        thinning = {
            element: evolve(spots.measured[element], thinning=of_codes[name].measured[element].thinning)
            for element, evidence in study.evidence.items()
            if evidence.thickness
        }
        surpluses = {element: each for element, each in spots.surpluses.items() if element not in thinning}
        models[name] = evolve(spots, measured={**spots.measured, **thinning}, surpluses=surpluses)
    return models


def _spots_model(study: Study) -> Model:
    """Where the calibration gives no trend of the measured places, the worst reading goes on at its own rate."""
    model = with_worst(study.model, "at_spots")
    measured, surpluses = dict(model.measured), dict(model.surpluses)
    for name, evidence in study.evidence.items():
        own = measured.get(name, Measured())
        if evidence.thickness and not (own.thinning and own.thinning.at_spots):
            own = evolve(own, thinning=code_projection(evidence, pits=False))
            surpluses.pop(name, None)
        if evidence.pits and not (own.pitting and own.pitting.at_spots):
            own = evolve(own, pitting=code_projection(evidence, pits=True))
        measured[name] = own
    return evolve(model, measured=measured, surpluses=surpluses)


def _areas_to_scan(study: Study, curves: FailureCurves, until: float) -> tuple[ScanArea, ...]:
    """The partly read elements whose checks are likeliest to have failed at the age `until`, the likeliest first."""
    weights: Mapping[Check, float] = {
        check: float(np.interp(until, curves.times, curves.estimate(check).probability)) for check in study.model.checks
    }
    areas = []
    for check in sorted(weights, key=weights.__getitem__, reverse=True):
        own = study.model.measured.get(check.element, Measured())
        measure, projection = ("pits", own.pitting) if check.local and own.pitting else ("thickness", own.thinning)
        weighs = weights[check] > _LEAST_SHARE * (1 - study.target)
        if weighs and projection and projection.if_scanned and projection.share_seen != 1:
            areas.append(ScanArea(element=check.element, measure=measure, share_seen=projection.share_seen))
    return tuple(dict.fromkeys(areas))
