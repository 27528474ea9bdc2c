"""`assess`: how reliable the tank is, what governs, and how long it is safe."""

from collections.abc import Mapping
from functools import partial

from attrs import evolve, field, frozen

from tankframe.analyses.assess.bands import ThicknessBand, bands_of
from tankframe.analyses.assess.caveats import Caveat, caveats_of, overstatement
from tankframe.analyses.assess.coverage import Coverage, coverage_of
from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.findings import FindingResult, code_results
from tankframe.analyses.assess.mean_rates import present_thicknesses
from tankframe.analyses.assess.normative import NormativeVerdict, normative_verdict
from tankframe.analyses.calibrate.results import CalibrationResult
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.results import ByTime, CheckName, Interval, Result, by_time, interval_of, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.analyses.verdict.results import LeakChance, Verdict, WorkItem
from tankframe.analyses.verdict.run import judgement_of
from tankframe.display import short_repr
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.kernel.messages import Message
from tankframe.kernel.places import place_histories
from tankframe.kernel.reliability import Reliability
from tankframe.kernel.tank import Tank


@frozen(repr=False)
class CheckResult:
    """One limit state on one element. `safe_life` is against the check's own `target`.

    `thickness` and `required_thickness` are in mm, today and at the mean rates. On a measured plate `thickness` is
    the median forecast of its thinnest place, read or not, and `thinnest_reading` the least reading that still stands.
    `importance` is each variable's share of the uncertainty, by time, if the method gives it.
    """

    limit_state: str
    element: str
    failure_probability: ByTime
    safe_life: float | None
    required_thickness: float | None
    thickness: float | None
    target: float
    interval: Interval | None = field(repr=False)
    importance: Mapping[str, ByTime] | None = field(repr=False)
    thinnest_reading: float | None = field(default=None, kw_only=True)

    __repr__ = short_repr


@frozen(repr=False)
class SystemResult:
    """The whole tank, by the study's rule.

    `safe_life` is a service age: the tank's age if it already misses the target, null if it holds to the horizon.
    """

    failure_probability: ByTime
    safe_life: float | None
    remaining_life: float | None
    governing: CheckName
    interval: Interval | None

    __repr__ = short_repr


@frozen(repr=False)
class Subtotal:
    """Some of the checks, by the study's rule and against its target."""

    failure_probability: ByTime
    safe_life: float | None

    __repr__ = short_repr


@frozen(kw_only=True)
class Assessment(Result):
    """The result of `assess`. Times and lives are service ages in years, and probabilities are cumulative.

    Attributes
    ----------
    tank : str
        Its name.
    verdict : Verdict or None
        Whether it is fit for service, by its measurements. None with no readings.
    leak : LeakChance or None
        The chance of a leak, with no further work. None with no readings.
    work : tuple of WorkItem
        The looks and the repairs, by date, up to the next look of each kind. Empty with no readings.
    currency : str or None
        That of the work's costs.
    target : float
        The reliability to be held.
    meets_target : bool
        Whether the tank holds it today, and fails no code.
    times : tuple of float
        From the tank's age to the horizon. Every curve has a value at each.
    system : SystemResult
        The whole tank's failure probability and safe life, by the study's rule.
    normative : NormativeVerdict
        The verdict with each check held to its own target.
    checks : tuple of CheckResult
        Each limit state on each element.
    subtotals : mapping of str to Subtotal
        Each element, the `wall`, and the `body` (wall and junction).
    thickness, thinnest, deepest_pit : mapping of str to ThicknessBand
        By element, in mm: its mean thickness, that of its thinnest place, and the depth of its deepest pit. With no
        readings, wear is taken as even.
    not_assessed : mapping of str to str
        The elements that are left out, wholly or in part, each with the reason.
    coverage : Coverage or None
        How much of a short life lies in the area that was not read. None with no readings.
    caveats : tuple of Caveat
        The warnings that change the meaning of the verdict.
    reference_life : float or None
        The safe life by the reference method and rule, if the study's own were found to overstate it.
    findings : mapping of str to FindingResult
        The figures that the limit states' codes ask for.
    code_failures : tuple of str
        How the tank fails a code today. With any, the lives hold only once they are put right.
    worksheets, charts : mapping
        The codes' calculations, by name.
    calibration : CalibrationResult or None
        What the readings gave. None with no readings.
    format, warnings, provenance
        The version of the JSON's layout; what is assumed or doubtful; and enough to repeat the run.
    """

    tank: str
    verdict: Verdict | None = None
    leak: LeakChance | None = None
    work: tuple[WorkItem, ...] = ()
    currency: str | None = None
    target: float
    meets_target: bool
    times: ByTime
    system: SystemResult
    normative: NormativeVerdict
    checks: tuple[CheckResult, ...]
    subtotals: Mapping[str, Subtotal]
    thickness: Mapping[str, ThicknessBand]
    thinnest: Mapping[str, ThicknessBand]
    deepest_pit: Mapping[str, ThicknessBand]
    not_assessed: Mapping[str, str]
    coverage: Coverage | None
    caveats: tuple[Caveat, ...]
    reference_life: float | None
    findings: Mapping[str, FindingResult]
    code_failures: tuple[str, ...]
    worksheets: Mapping[str, Worksheet]
    charts: Mapping[str, Chart]
    calibration: CalibrationResult | None
    _tank: Tank = field(alias="assessed_tank", repr=False, eq=False)
    _leads_with_verdict: bool = field(default=False, repr=False, eq=False)


def assess(study: StudySource) -> Assessment:
    """The verdict and the work list of a tank with readings; and any tank's failure probabilities and safe lives.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.

    Returns
    -------
    Assessment

    Raises
    ------
    InputError
        If the study is wrong, or its plugins do not suit it.

    References
    ----------
    docs/methods.md, "Probability" and "Aggregation".

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.assess("rvs-5000")
    >>> result.meets_target, round(result.system.safe_life, 1)
    (True, 9.9)
    """
    study = as_study(study)
    curves = FailureCurves(Reliability(study.model, study.pipeline), study.times)
    checks = _check_results(study, curves)
    lives = {check: each.safe_life for check, each in zip(study.model.checks, checks, strict=True)}
    system = system_result(study, curves, study.pipeline.aggregation)
    subtotals, mean = {}, bands_of(study, "mean_thickness")
    for name, members in _parts(study).items():
        curve = curves.of_rule(study.pipeline.aggregation, members)
        subtotals[name] = Subtotal(by_time(curves.values(curve)), curves.life(curve, study.target))
    code, judgement = code_results(study), judgement_of(study)
    reference_life, overstated = overstatement(study, curves, system.safe_life)
    return Assessment(
        tank=study.tank.name,
        assessed_tank=study.tank,
        verdict=judgement.verdict if judgement else None,
        leak=judgement.leak(study.times) if judgement else None,
        work=judgement.work if judgement else (),
        currency=judgement.prices.currency if judgement else None,
        leads_with_verdict=study._leads_with_verdict,
        titles=titles_of(study),
        target=study.target,
        meets_target=system.failure_probability[0] <= 1 - study.target and not code.failures,
        times=by_time(curves.times),
        system=system,
        normative=normative_verdict(study, curves, lives, code.failures),
        checks=checks,
        subtotals=subtotals,
        thickness=mean,
        thinnest=bands_of(study, "thickness") if study.model.measured else mean,
        deepest_pit=bands_of(study, "pit_depth"),
        not_assessed=study.not_assessed,
        coverage=coverage_of(study, curves, system.safe_life),
        caveats=(*overstated, *caveats_of(study, curves.reliability, governing_checks(study, system))),
        reference_life=reference_life,
        findings=_findings(study, code.findings),
        code_failures=code.failures,
        worksheets=code.worksheets,
        charts=code.charts,
        calibration=study.calibration,
        warnings=(*study.warnings, *curves.reliability.warnings, *(judgement.warnings if judgement else ())),
        provenance=provenance_of(study, curves.reliability.used),
    )


def system_result(study: Study, curves: FailureCurves, rule: Choice) -> SystemResult:
    curve = curves.of_rule(rule, study.model.checks)
    life = curves.life(curve, study.target)
    governing = curves.governing(study.model.checks, life)
    return SystemResult(
        failure_probability=by_time(curves.values(curve)),
        safe_life=life,
        remaining_life=None if life is None else life - study.tank.age,
        governing=CheckName(governing.limit_state, governing.element),
        interval=interval_of(curves.interval(curve)),
    )


def governing_checks(study: Study, system: SystemResult) -> list[Check]:
    return [check for check in study.model.checks if CheckName(check.limit_state, check.element) == system.governing]


def _findings(study: Study, findings: dict[str, FindingResult]) -> dict[str, FindingResult]:
    """A code's intervals are for a tank that is fit for service. With a reading below a limit, none is left."""
    age = study.tank.age
    if not (study.calibration and study.calibration.below_limit):
        return findings
    date = study.tank.date_at(age)
    due = partial(
        evolve,
        value=age,
        date=date.isoformat() if date else None,
        element=study.calibration.below_limit[0].element,
        basis=Message("due-for-low-reading", "a reading is below a limit"),
    )
    return {name: due(each) if each.unit == "yr" and each.value > age else each for name, each in findings.items()}


def _thinnest_reading(study: Study, element: str) -> float | None:
    """Of the plate that is there today."""
    evidence = study.evidence.get(element)
    if evidence is None or not evidence.thickness or evidence.thickness[-1].renewed != evidence.renewed:
        return None
    surveys = [
        each
        for each in evidence.thickness
        if each.renewed == evidence.renewed and each.unworn == evidence.thickness[-1].unworn
    ]
    return min(float(history[-1].values.min()) for history in place_histories(surveys, pits=False))


def _check_results(study: Study, curves: FailureCurves) -> tuple[CheckResult, ...]:
    results = []
    for check, (thickness, required) in present_thicknesses(study.model).items():
        curve, estimate, target = (
            curves.of_check(check),
            curves.estimate(check),
            check.target or study.target,
        )
        shares = estimate.importance
        results.append(
            CheckResult(
                limit_state=check.limit_state,
                element=check.element,
                failure_probability=by_time(estimate.probability),
                safe_life=curves.life(curve, target),
                required_thickness=required,
                thickness=thickness,
                thinnest_reading=_thinnest_reading(study, check.element),
                target=target,
                interval=interval_of(curves.interval(curve)),
                importance=None if shares is None else {name: by_time(share) for name, share in shares.items()},
            )
        )
    return tuple(results)


def _parts(study: Study) -> dict[str, list[Check]]:
    courses = set(study.tank.course_names)
    parts: dict[str, list[Check]] = {name: [] for name in (*study.tank.elements, "wall", "body")}
    for check in study.model.checks:
        if check.element in study.tank.elements:
            parts[check.element].append(check)
        if set(check.reads) <= courses:
            parts["wall"].append(check)
        if all(study.tank.elements[name].course for name in check.reads):
            parts["body"].append(check)
    return {name: members for name, members in parts.items() if members}
