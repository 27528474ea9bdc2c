"""`backtest`: each survey forecast from the earlier ones, beside the trade's long-term and short-term rates."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from statistics import fmean

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.bands import ThicknessBand, bands_of
from tankframe.analyses.calibrate.repeats import counted_once
from tankframe.analyses.calibrate.run import calibrate, pits_checked
from tankframe.analyses.calibrate.surveys import ONE_SURVEY, SourcedSurvey, surveys_of
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.load.sections import KINDS
from tankframe.analyses.results import Result, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.display import short_repr
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.model import build_model
from tankframe.kernel.spot_rates import spot_rates
from tankframe.kernel.surveys import REPEATABILITY, SAME_TIME, Survey
from tankframe.numerals import age_text

# The field of an element's state that forecasts each measure.
_STATE_FIELDS = {"mean": "mean_thickness", "thinnest": "thickness", "deepest_pit": "pit_depth"}
# The half-width of a 90 % interval, in standard errors.
_STANDARD_ERRORS = 1.645


@frozen(kw_only=True, repr=False)
class SurveyForecast:
    """What one survey `found` of one element, in mm, and what the earlier surveys, up to `from_age`, foretold.

    `measure` is `mean`, `thinnest` or `deepest_pit`. `found` is of the readings, but `lower`, `median` and `upper`,
    the 90 % band, are of the whole plate. `long_term` and `short_term` carry the earlier readings on at the trade's
    rates. A difference within `tolerance` may be the survey's own error.
    `outcome` is `within` the band; `worse` or `better`, which are misses; `marginal`, outside it by no more than the
    tolerance; or `undecided`, where the worst reading is better than the band but the worst place may not be read.
    """

    element: str
    measure: str
    age: float
    from_age: float
    readings: int
    found: float
    lower: float
    median: float
    upper: float
    long_term: float
    short_term: float | None
    tolerance: float
    outcome: str

    __repr__ = short_repr


@frozen(kw_only=True, repr=False)
class MethodScore:
    """How one `method` did on one measure: `band` (its cautious edge), `median`, `long_term` or `short_term`.

    An error is in mm, and positive on the unsafe side: the survey found less metal than was foretold. Of `count`
    forecasts, `unsafe` erred on that side, and `misses` did so by more than their tolerance.
    `mean_unsafe_error` and `greatest_unsafe_error` are null if none did; `mean_error` is over all.
    """

    measure: str
    method: str
    count: int
    unsafe: int
    misses: int
    mean_unsafe_error: float | None
    greatest_unsafe_error: float | None
    mean_error: float

    __repr__ = short_repr


@frozen(kw_only=True)
class Backtest(Result):
    """The result of `backtest`. Ages are service ages in years, and thicknesses and depths are in mm.

    `tank` is its name. `forecasts` set each survey beside what the earlier ones foretold, and `scores` sum them up.
    """

    tank: str
    forecasts: tuple[SurveyForecast, ...]
    scores: tuple[MethodScore, ...]


def backtest(study: StudySource) -> Backtest:
    """Forecast each survey from the earlier ones alone, and set what it found beside that and the trade's two rates.

    Parameters
    ----------
    study : Study, str, path or dict
        A loaded study, or anything that `load_study` takes.

    Returns
    -------
    Backtest
        Each forecast beside what was found, and a score for each method. Thicknesses and depths are in mm, and ages
        are service ages in years.

    Raises
    ------
    InputError
        Unless some element has two surveys of its thickness, or two of its pits.

    Examples
    --------
    >>> import tankframe
    >>> first = tankframe.backtest("in-service").forecasts[0]
    >>> first.element, first.measure
    ('course-1', 'mean')
    """
    study = as_study(study)
    surveys, _ = counted_once(surveys_of(study.tank, study.series)[0], pits_checked(study.model))
    study_before = cache(partial(_study_before, study))
    bands = cache(lambda age, measure: bands_of(study_before(age), _STATE_FIELDS[measure]))
    forecasts, warnings = list[SurveyForecast](), list(study.warnings)
    for later in surveys:
        age = later.survey.age
        if earlier := _earlier(later, surveys):
            for measure in _measures(later):
                if band := bands(age, measure).get(later.element):
                    forecasts.append(_compared(later, measure, earlier, band))
                else:
                    warnings.append(
                        Message(
                            "survey-not-forecast",
                            "The {kind} of {element} at age {age} is left out: neither the earlier surveys nor the "
                            "study give the rates that its forecast needs.",
                            kind=KINDS[later.kind],
                            element=element_name(later.element),
                            age=age_text(age),
                        )
                    )
    if not forecasts:
        raise _too_few(study, surveys)
    order = list(study.tank.elements)
    forecasts.sort(key=lambda each: (order.index(each.element), each.age))
    return Backtest(
        tank=study.tank.name,
        forecasts=tuple(forecasts),
        scores=tuple(_scores(forecasts)),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance_of(study, ()),
        titles=titles_of(study),
    )


def _too_few(study: Study, surveys: Sequence[SourcedSurvey]) -> InputError:
    if any(_earlier(each, surveys) for each in surveys):
        message = "no survey can be forecast: the earlier ones and the study do not give the rates that this needs"
        fix = "Give the elements' rates under `corrosion`."
    else:
        has = "no element has more than one" if surveys else "the study has no readings"
        message = f"a backtest needs two surveys of one element's thickness, or of its pits, and {has}"
        fix = "List an earlier survey under `readings`. Readings less than three months apart are one survey."
    return InputError(Problem(message, fix, study.recipe.document.name, key="readings"))


def _earlier(later: SourcedSurvey, surveys: Sequence[SourcedSurvey]) -> list[Survey]:
    alike = (each.survey for each in surveys if (each.element, each.kind) == (later.element, later.kind))
    return [each for each in alike if each.age <= later.survey.age - ONE_SURVEY]


def _measures(survey: SourcedSurvey) -> tuple[str, ...]:
    if survey.kind != THICKNESS:
        return ("deepest_pit",)
    # A scan reports its thinnest places, so the mean of its readings is not the plate's.
    return ("thinnest",) if survey.survey.scanned_share else ("mean", "thinnest")


def _study_before(study: Study, age: float) -> Study:
    """The study on the eve of a survey: with the repairs made by then, and no reading of that survey or a later one."""
    history = tuple(each for each in study.tank.history if each.at < age - SAME_TIME)
    tank = evolve(study.tank, age=age, history=history)
    uncalibrated = build_model(tank, study.prior, study.pipeline, scope=study.model.scope)
    series = [each for each in study.series if each.age <= age - ONE_SURVEY]
    return evolve(study, tank=tank, horizon=age, model=calibrate(uncalibrated, series, 0).model)


def _compared(later: SourcedSurvey, measure: str, earlier: Sequence[Survey], band: ThicknessBand) -> SurveyForecast:
    survey, values, tolerance = later.survey, later.survey.values, REPEATABILITY
    if measure != "mean":
        tolerance = max(tolerance, _STANDARD_ERRORS * (survey.sizing_error or 0.0))
    if measure == "mean":
        found, is_whole_plate = float(values.mean()), True
        earlier = [evolve(each, values=np.array([each.values.mean()]), locations=()) for each in earlier]
        if values.size > 1:
            tolerance += _STANDARD_ERRORS * float(values.std(ddof=1)) / math.sqrt(values.size)
    elif measure == "thinnest":
        found, is_whole_plate = float(values.min()), survey.scanned_share == 1
    else:
        found, is_whole_plate = float(values.max()), survey.share == 1
    lower, upper = band.lower[0], band.upper[0]
    errors = [_error(measure, edge, found) for edge in (lower, upper)]
    if min(errors) > 0:
        outcome = "worse" if min(errors) > tolerance else "marginal"
    elif max(errors) >= 0:
        outcome = "within"
    elif is_whole_plate:
        outcome = "better" if max(errors) < -tolerance else "marginal"
    else:
        outcome = "undecided"
    long_term, short_term = _by_trade_rates(earlier, survey, pits=measure == "deepest_pit")
    return SurveyForecast(
        element=later.element,
        measure=measure,
        age=survey.age,
        from_age=earlier[-1].age,
        readings=values.size,
        found=found,
        lower=lower,
        median=band.median[0],
        upper=upper,
        long_term=long_term,
        short_term=short_term,
        tolerance=tolerance,
        outcome=outcome,
    )


def _by_trade_rates(earlier: Sequence[Survey], later: Survey, *, pits: bool) -> tuple[float, float | None]:
    """The last worst reading, carried on at each rate. After a repair that removed that wear, it starts from none."""
    rates, last = spot_rates(earlier, pits=pits), earlier[-1]
    then, now = (float(each.clocks.pit_age if pits else each.clocks.age) for each in (last, later))
    between = later.age - last.age
    start, years = (0.0, now) if now < then + between - 1e-6 else (rates.depth, between)

    def carried(rate: float) -> float:
        depth = start + max(rate, 0.0) * years
        return depth if pits else max(later.unworn - depth, 0.0)

    return carried(rates.long_term), None if rates.short_term is None else carried(rates.short_term)


def _error(measure: str, foretold: float, found: float) -> float:
    """Positive on the unsafe side. It is rounded so that a tie is not put on either side by the last bit."""
    return round(found - foretold if measure == "deepest_pit" else foretold - found, 9)


def _by_method(forecast: SurveyForecast) -> Mapping[str, float | None]:
    return {
        "band": forecast.upper if forecast.measure == "deepest_pit" else forecast.lower,
        "median": forecast.median,
        "long_term": forecast.long_term,
        "short_term": forecast.short_term,
    }


def _scores(forecasts: Sequence[SurveyForecast]) -> Iterator[MethodScore]:
    for measure in _STATE_FIELDS:
        trials: dict[str, list[tuple[float, float]]] = {}
        for forecast in (each for each in forecasts if each.measure == measure):
            for method, foretold in _by_method(forecast).items():
                if foretold is not None:
                    error = _error(measure, foretold, forecast.found)
                    trials.setdefault(method, []).append((error, forecast.tolerance))
        for method, pairs in trials.items():
            unsafe = [error for error, _ in pairs if error > 0]
            yield MethodScore(
                measure=measure,
                method=method,
                count=len(pairs),
                unsafe=len(unsafe),
                misses=sum(error > tolerance for error, tolerance in pairs),
                mean_unsafe_error=fmean(unsafe) if unsafe else None,
                greatest_unsafe_error=max(unsafe, default=None),
                mean_error=fmean(error for error, _ in pairs),
            )
