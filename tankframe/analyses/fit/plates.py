"""What a worker reads of one tank: each plate's mean loss, and its deepest pit, at each survey."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.analyses.calibrate.places import screened_surveys
from tankframe.analyses.calibrate.repeats import counted_once
from tankframe.analyses.calibrate.surveys import SourcedSurvey, surveys_of
from tankframe.analyses.calibrate.updating import evidence_of
from tankframe.analyses.fleet.fingerprints import digest
from tankframe.analyses.fleet.tasks import Answer, errors_as_answers, registry_of
from tankframe.inputs.farm.job import Job
from tankframe.inputs.study.loader import StudyInputs, read_study, refusal
from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Clocks, clocks_at
from tankframe.kernel.errors import InputError
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.messages import Message, element_name, key_name, phrase
from tankframe.kernel.model import build_model
from tankframe.kernel.places import PlaceRecord, SurveyedPlaces
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Element

# The calibration's options of these names, and what is assumed under one that lacks them.
SETTINGS = {"as_built_mean": 0.0, "as_built_sd": 0.2, "survey_sd": 0.1, "reading_sd": 0.1}
SETTINGS |= {"inspected_share": 0.25, "pit_scatter": 0.15, "pit_error": 0.1}
# The scale of the pits' tail comes from so many of the deepest.
_TAIL_PITS = 8
# A plate that reads this many sds above its design is not the plate that the study describes.
_OTHER_PLATE_AT = 4.0
# So many readings are not all equal in two tanks by chance.
_LEAST_TO_IDENTIFY = 8


@frozen(eq=False, kw_only=True)
class Plate:
    """The `general` or `local` wear of one plate, which was put in at the service age `fitted`.

    At each of the `ages` it had the `clocks` and the `depths` in mm: the mean loss, or the deepest pit. `errors` is
    their covariance from the gauge and from the choice of places. If it `is_bound`, its one depth is only the most that
    a pit may have had. If it is `of_unknown_size`, only the changes of its depths tell of wear.
    """

    element: Element
    rate: str
    fitted: float
    ages: tuple[float, ...]
    clocks: Clocks
    depths: Array
    errors: Array
    readings: int
    is_bound: bool = False
    of_unknown_size: bool = False


@frozen(eq=False, kw_only=True)
class MeasuredTank:
    """`wear_law` is its entry in a pipeline. Two tanks that share one of their `surveys` are the same tank."""

    name: str
    source: str
    product: str | None
    wear_law: Mapping[str, Any]
    settings: Mapping[str, float]
    plates: tuple[Plate, ...]
    surveys: frozenset[str]
    warnings: tuple[str, ...]


@errors_as_answers
def read_tank(job: Job, run: str) -> Answer:
    """The tank is not forecast, so it needs no rates."""
    if job.is_a_part():
        return {"part": True}
    try:
        inputs = read_study(job.recipe(), registry_of(job.plugins_dirs, run)[0], uses_rates=False)
        if inputs.validation.problems:
            raise refusal(inputs.validation)
        return {"tank": _measured(inputs, job.source)}
    except InputError as error:
        raise InputError(*map(job.placed, error.problems)) from None


def _measured(inputs: StudyInputs, source: str) -> MeasuredTank:
    tank, law, calibration = inputs.tank, inputs.pipeline.wear_law, inputs.pipeline.calibration
    settings = {name: (calibration.options if calibration else {}).get(name, usual) for name, usual in SETTINGS.items()}
    surveys, suspects = surveys_of(tank, inputs.inspections.series if inputs.inspections else ())
    surveys, _ = counted_once(surveys, tank.elements)
    model = build_model(tank, inputs.corrosion, inputs.pipeline)
    # It refuses a repair of a place that no reading has, whose new steel would else pass for old.
    screened_surveys(model, surveys)
    warnings = list(inputs.inspections.warnings if inputs.inspections else ())
    if suspects:
        flag = key_name("`tankframe assess`", phrase("the tank's own report"))
        warnings.append(Message("has-suspects", "Some readings are suspect: {flag} lists them.", flag=flag))
    plates = [plate for each in evidence_of(model, surveys).values() for plate in _plates(each, settings, warnings)]
    product = " ".join(str(inputs.data["tank"]["product"].get("name", "")).split())
    return MeasuredTank(
        name=tank.name,
        source=source,
        product=product or None,
        wear_law={"use": law.name, **law.options},
        settings=settings,
        plates=tuple(plates),
        surveys=_fingerprints(surveys),
        warnings=tuple(dict.fromkeys(warnings)),
    )


def _fingerprints(surveys: Sequence[SourcedSurvey]) -> frozenset[str]:
    """One for each date. A few readings, or a round figure repeated, are the same only if their file is too."""
    by_age: dict[float, list[SourcedSurvey]] = {}
    for each in surveys:
        by_age.setdefault(each.survey.age, []).append(each)
    found = set()
    for same in by_age.values():
        values = sorted(value for each in same for value in each.survey.values.tolist())
        rows = [(source.file, source.series.sheet, source.series.rows) for each in same for source in each.sources]
        is_telling = len(set(values)) >= max(_LEAST_TO_IDENTIFY, len(same) + 1)
        found.add(digest(values, is_telling or sorted(rows)))
    return frozenset(found)


def _plates(evidence: Evidence, settings: Mapping[str, float], warnings: list[str]) -> Iterator[Plate]:
    if evidence.element.part == "nozzle":
        warnings.append(Message("nozzles-not-fitted", "Readings of nozzles are not used."))
        return
    for record in evidence.records(pits=False):
        if found := [each for each in record.found if (each.fitted <= each.survey.renewed).any()]:
            yield _thinning(evidence, record, found, settings, warnings)
    for record in evidence.records(pits=True):
        if found := _unmended(evidence, record, warnings):
            yield _pitting(evidence, found, settings, warnings)


def _plate(evidence: Evidence, found: Sequence[SurveyedPlaces], **wear: Any) -> Plate:
    ages = np.array([each.survey.age for each in found])
    repairs = [each for each in evidence.history if each.element == evidence.element.name]
    return Plate(
        element=evidence.element,
        fitted=found[0].survey.renewed,
        ages=tuple(ages.tolist()),
        # A survey comes before a repair of the same day.
        clocks=clocks_at(evidence.element, ages, repairs, as_of=ages - 1.001 * SAME_TIME),
        readings=sum(each.depths.size for each in found),
        **wear,
    )


def _gauge_variance(found: SurveyedPlaces, settings: Mapping[str, float]) -> float:
    sizing = found.survey.sizing_error
    return max(settings["reading_sd"] if sizing is None else sizing, 0.01) ** 2


def _thinning(
    evidence: Evidence,
    record: PlaceRecord,
    found: Sequence[SurveyedPlaces],
    settings: Mapping[str, float],
    warnings: list[str],
) -> Plate:
    """The mean loss of the first steel. A place that is read again keeps its standing among the others.

    So to read the worst places again says nothing new of the rest; nor do the thin places that a later scan lists.
    """
    standing, means, errors = np.full(record.size, np.nan), [], []
    # By survey: each place's weight in the mean, times the sd of the places' true losses.
    weights, weight, spread = [], np.zeros(record.size), 0.0
    for each in found:
        is_old = each.fitted <= each.survey.renewed
        places, index, counts = np.unique(each.places[is_old], return_inverse=True, return_counts=True)
        losses, gauge = np.bincount(index, each.depths[is_old]) / counts, _gauge_variance(each, settings)
        is_again = ~np.isnan(standing[places])
        is_fair = is_again if is_again.any() and each.survey.scanned_share else np.ones_like(is_again)
        means.append((losses - np.nan_to_num(standing[places]))[is_fair].mean())
        weight = weight * is_again.sum() / is_fair.sum()
        weight[places[is_fair & ~is_again]] = 1 / is_fair.sum()
        if is_fair.sum() > 1:
            spread = math.sqrt(max(losses[is_fair].var(ddof=1) - gauge, 0.0))
        # A place may have read worst by the gauge's error alone, which will not recur.
        standing[places] = (losses - means[-1]) * spread**2 / (spread**2 + gauge)
        weights.append(weight * spread)
        errors.append(gauge / is_fair.sum())
    doubt = math.hypot(settings["as_built_sd"], settings["survey_sd"], math.sqrt(max(errors)))
    is_other = bool(-min(means) - settings["as_built_mean"] > _OTHER_PLATE_AT * doubt)
    if is_other:
        warnings.append(
            Message(
                "far-above-design",
                "{element} reads far above its design thickness, so only its loss between surveys counts.",
                element=element_name(evidence.element.name),
            )
        )
    covariance = np.array(weights) @ np.array(weights).T + np.diag(errors)
    return _plate(evidence, found, rate="general", depths=np.array(means), errors=covariance, of_unknown_size=is_other)


def _unmended(evidence: Evidence, record: PlaceRecord, warnings: list[str]) -> list[SurveyedPlaces]:
    """The searches up to the first repair of listed pits. What is found later is of no known age.

    A repair of all pits ahead of the first search sets their clock, as it does in a forecast.
    """
    first = record.found[0].survey
    repairs = [each for each in evidence.history if each.element == evidence.element.name and each.at > first.renewed]
    cleared = [each.at for each in repairs if each.effect.resets_pits]
    began = max((at for at in cleared if at < first.age - SAME_TIME), default=-math.inf)
    mended = [at for at in (*cleared, *(each.at for each in repairs if each.effect.replaces)) if at > began]
    found = [each for each in record.found if each.survey.age <= min(mended, default=math.inf) + SAME_TIME]
    if not found:
        warnings.append(
            Message(
                "patched-before-search",
                "The pits of {element} are not used, since the deepest were patched before any search on record.",
                element=element_name(evidence.element.name),
            )
        )
    return found


def _pitting(
    evidence: Evidence, found: Sequence[SurveyedPlaces], settings: Mapping[str, float], warnings: list[str]
) -> Plate:
    """The deepest pit of the whole plate. Searches that listed none count only if all were so."""
    listing = [each for each in found if (each.depths + each.behind).max() >= (each.survey.threshold or 1e-9)]
    used = listing or found[-1:]
    if any(each.survey.share is None for each in used):
        warnings.append(
            Message(
                "share-assumed-for-fit",
                "Pits with no {key} are taken to come from {share:g} of the area, which raises their rate.",
                key=key_name("`inspected_share`", phrase("stated share of the area")),
                share=settings["inspected_share"],
            )
        )
    depths, variances = np.array([_deepest(each, settings) for each in used]).T
    return _plate(evidence, used, rate="local", depths=depths, errors=np.diag(variances), is_bound=not listing)


def _deepest(found: SurveyedPlaces, settings: Mapping[str, float]) -> tuple[float, float]:
    """The deepest pit of the whole area in mm, and the variance of its sizing.

    If deep pits have an exponential tail of scale α, it has the law of the deepest in a share f, plus α·ln(1/f).
    """
    depths, threshold = found.depths + found.behind, found.survey.threshold or 0.0
    deep = np.sort(np.maximum(np.append(depths, [threshold] * bool(threshold)), threshold))[::-1][: _TAIL_PITS + 1]
    excess = (deep - deep[-1])[deep > deep[-1]]
    scale = (settings["pit_scatter"] * deep[0] + excess.sum()) / (excess.size + 1)
    reach = -math.log(found.survey.share or settings["inspected_share"])
    # The greatest of several readings that are about as deep errs less than one does.
    gauge = min(_gauge_variance(found, settings), max(deep[0] / 2, 0.01) ** 2)
    rivals = np.exp(-((depths.max() - depths) ** 2) / (4 * gauge)).sum()
    return deep[0] + scale * reach, gauge / math.sqrt(rivals)
