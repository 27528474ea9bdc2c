"""Summing up a calibration: the rates before and after, the surveys, and any reading below a limit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.calibrate.follow_ups import follow_up_names
from tankframe.analyses.calibrate.places import ScreenedSurvey
from tankframe.analyses.calibrate.results import LowReading, RateEstimate, RateUpdate, SurveySummary
from tankframe.analyses.calibrate.surveys import SourcedSurvey, with_readings
from tankframe.analyses.calibrate.updating import RATE_KINDS, Updated
from tankframe.inputs.survey.records import THICKNESS, Suspect, place_text
from tankframe.kernel.checks import margin_of
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.model import Model
from tankframe.kernel.state import ElementState, TankState
from tankframe.kernel.surveys import SAME_TIME

NINETY_PERCENT = np.array([-1.6448536269514722, 1.6448536269514722])


def rate_updates(prior: Mapping[str, Corrosion], updated: Updated) -> Iterator[RateUpdate]:
    for name, own in updated.corrosion.items():
        evidence, update = updated.evidence.get(name), updated.updates.get(name)
        for kind in RATE_KINDS:
            source, measured = (
                updated.taken_from.get((name, kind)),
                evidence and (evidence.pits if kind == "local" else evidence.thickness),
            )
            if measured or source:
                rates = _measured(evidence, kind, own) if evidence and measured else (None, None)
                conflict = update.conflicts.get(kind) if update else None
                yield RateUpdate(
                    name,
                    kind,
                    _estimate(getattr(prior[name], kind)),
                    *rates,
                    _estimate(getattr(own, kind)),
                    conflict,
                    source,
                )


def _estimate(law: Distribution | None) -> RateEstimate | None:
    return None if law is None else RateEstimate(law.mean, law.sd, *np.maximum(law.at(NINETY_PERCENT), 0).tolist())


def _measured(evidence: Evidence, kind: str, rates: Corrosion) -> tuple[float | None, float | None]:
    if kind == "local":
        last = evidence.pits[-1]
        return evidence.local_rate(float(last.values.max()), last, rates.general.mean if rates.general else 0.0), None
    *earlier, last = evidence.thickness
    loss, short_term = last.unworn - float(last.values.mean()), None
    if earlier and earlier[-1].renewed == last.renewed:
        short_term = evidence.general_rate(
            loss - (earlier[-1].unworn - float(earlier[-1].values.mean())), last, earlier[-1]
        )
    return evidence.general_rate(loss, last), short_term


def survey_summary(each: SourcedSurvey) -> SurveySummary:
    values = each.survey.values
    return SurveySummary(
        each.element,
        each.kind,
        each.survey.age,
        values.size,
        float(values.mean()),
        float(values.min()),
        float(values.max()),
    )


def low_readings(model: Model, surveys: Sequence[ScreenedSurvey], suspects: Sequence[Suspect]) -> list[LowReading]:
    """For each element and kind: the worst reading that breaks a check, if one does."""
    clocks, found = model.clocks(np.asarray(model.tank.age)), dict[tuple[str, str], tuple[float, LowReading]]()
    today = TankState(model, clocks)
    gauged = {each.standing.element for each in surveys if each.standing and each.standing.kind == THICKNESS}
    for each, exempt in readings_to_judge(model, surveys):
        later = [r for r in model.tank.history if r.element == each.element and r.at >= each.survey.age - SAME_TIME]
        if any(repair.effect.renews or (repair.effect.resets_pits and each.kind != THICKNESS) for repair in later):
            continue
        (source, row, value), plate = each.worst(), today[each.element]
        if each.kind == THICKNESS:
            thickness = np.asarray(value + sum(repair.effect.adds for repair in later))
            loss = np.maximum(plate.loss + plate.thickness - thickness, 0)
            trial = ElementState(thickness, plate.as_built, loss, np.asarray(0.0), plate.strength_factor)
            left = float(thickness)
        else:
            if each.element not in gauged:
                # Thinning that nobody measured must not make a reading break a limit.
                unworn, none = np.asarray(each.survey.unworn + sum(r.effect.adds for r in later)), np.asarray(0.0)
                plate = ElementState(unworn, plate.as_built, none, none, plate.strength_factor)
            trial, left = evolve(plate, pit_depth=np.asarray(value)), -value
        state = TankState(model, clocks, given={each.element: trial})
        own = (
            check
            for check in model.checks
            if check.reads == (each.element,)
            and check.limit_state not in exempt
            and (each.kind == THICKNESS or check.local)
        )
        unpitted = TankState(model, clocks, given={each.element: evolve(trial, pit_depth=np.asarray(0.0))})
        # A pit is not blamed for a check that the plate breaks without it.
        blamed = (check for check in own if each.kind == THICKNESS or margin_of(check, unpitted) >= 0)
        broken = next((check.limit_state for check in blamed if margin_of(check, state) < 0), None)
        if (broken or (each.kind != THICKNESS and value >= plate.mean_thickness)) and left <= found.get(
            (each.element, each.kind), (np.inf,)
        )[0]:
            place = (source.file, source.series.sheet, row)
            doubt = next((s.reason for s in suspects if (s.file, s.sheet, s.row, s.value) == (*place, value)), None)
            found[each.element, each.kind] = (
                left,
                LowReading(broken, each.element, each.kind, value, each.survey.age, place_text(*place), doubt),
            )
    return [reading for _, reading in found.values()]


def readings_to_judge(model: Model, surveys: Sequence[ScreenedSurvey]) -> Iterator[tuple[SourcedSurvey, set[str]]]:
    """The readings that still stand, with the limit states that do not judge them one by one."""
    for each in surveys:
        if each.standing is None:
            continue
        exempt = follow_up_names(model) if each.standing.kind == THICKNESS else set()
        for mask in each.averaged.values():
            if alone := with_readings(each.standing, ~mask):
                yield alone, exempt
        yield each.standing, exempt | each.averaged.keys()
