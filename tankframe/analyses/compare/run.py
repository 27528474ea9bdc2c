"""`compare`: what several rules, presets or values of a key say about one tank, side by side."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.coverage import code_check
from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.findings import code_failures
from tankframe.analyses.assess.run import system_result
from tankframe.analyses.compare.normative import beside_weakest_link
from tankframe.analyses.compare.planners import compare_alternatives, compare_plans
from tankframe.analyses.compare.results import Comparison, Outcome, RuleError
from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.results import by_time, provenance_of
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.inputs.study.overrides import override_document
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, Name, check_name, joined, name_of
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import age_text, life_text, probability_text

# Rules are judged where the reference's probability is at least this, and are equal within this share of it.
JUDGED_FROM = 1e-6
EQUAL_WITHIN = 1e-3
# A float holds 15 digits; any more are the noise of arithmetic, as in 0.30000000000000004.
EXACT_DIGITS = 15
# A number longer than anyone types, such as a third, is rounded in its label.
TYPED_DIGITS, LABEL_DIGITS = 12, 6


def compare(
    study: StudySource,
    *,
    presets: Iterable[str] = (),
    vary: tuple[str, Iterable[Any]] | None = None,
    planners: Iterable[str] = (),
    targets: Iterable[float] = (),
    alternatives: bool = False,
    progress: Progress | None = None,
) -> Comparison:
    """One tank in several cases, side by side. With no option, the cases are the aggregation rules.

    Beside the rules stands the normative verdict, which holds each check to its own target.
    Give one kind of case at a time. Only `planners` and `targets` go together.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.
    presets : iterable of str
        Assess it under each.
    vary : (str, iterable), optional
        Assess it with each value of a dotted key, in the units of a study file, as in `("tank.product.fill_height",
        np.linspace(10, 14, 5))`.
    planners : iterable of str
        Compare their plans, or their designs.
    targets : iterable of float
        Compare the plans, or the designs, at these reliabilities.
    alternatives : bool
        Plan with all actions, and with each remedy alone: derate, line, patch, renew, reinforce.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If the study or a case is wrong.

    References
    ----------
    docs/methods.md, "Aggregation".

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.compare("rvs-5000", vary=("target", [0.9, 0.999]))
    >>> {label: round(each.safe_life, 1) for label, each in result.rules.items()}
    {'0.9': 12.2, '0.999': 8.7}
    """
    study = as_study(study)
    presets, planners = _listed("`presets`", presets), _listed("`planners`", planners)
    targets = [_tidied("target", each) for each in _listed("`targets`", targets)]
    if sum(map(bool, (presets, vary, planners or targets))) > 1:
        raise InputError(Problem("presets, a key, and planners or targets cannot be compared at once", "Choose one."))
    if alternatives:
        if presets or vary or planners or targets:
            raise InputError(Problem("alternatives cannot be compared together with anything else", "Choose one."))
        return compare_alternatives(study, progress)
    if planners or targets:
        return compare_plans(study, planners, targets, progress)
    if presets:
        return _side_by_side(
            study,
            "preset",
            {name_of("preset", name): load_recipe(evolve(study.recipe, preset=name)) for name in presets},
        )
    if vary:
        return _compare_values(study, vary)
    return _compare_rules(study)


def _compare_values(study: Study, vary: tuple[str, Iterable[Any]]) -> Comparison:
    if not (isinstance(vary, tuple | list) and len(vary) == 2 and isinstance(vary[0], str)):
        raise InputError(Problem("`vary` must be a key and its values", 'Write it as ("target", [0.9, 0.99]).'))
    key = vary[0]
    values = _labelled(key, _listed(f"the values of {key}", vary[1]))
    if not values:
        raise InputError(Problem(f"there are no values of {key} to compare", "Give some."))
    studies = {label: load_recipe(study.recipe.changed({key: value})) for label, value in values.items()}
    result = _side_by_side(study, key, studies)
    if not all(isinstance(value, int | float) for value in values.values()):
        return result
    return evolve(result, rules={label: evolve(each, number=values[label]) for label, each in result.rules.items()})


def _outcome(study: Study, curves: FailureCurves, rule: Choice) -> Outcome:
    system = system_result(study, curves, rule)
    return Outcome(
        by_time(curves.times), system.failure_probability, system.safe_life, system.governing, system.interval
    )


def _compare_rules(study: Study) -> Comparison:
    curves, own = FailureCurves(Reliability(study.model, study.pipeline), study.times), study.pipeline.aggregation
    outcomes, reference, left_out = dict[str, Outcome](), None, list[Message]()
    for entry in study.registry.of_hook("aggregation"):
        name = name_of("aggregation", entry.plugin.name)
        try:
            rule = own if name == own.name else study.default_choice("aggregation", name)
            outcomes[name] = _outcome(study, curves, rule)
        except InputError as error:
            if name == own.name:
                raise
            why = error.problems[0]
            left_out.append(
                Message(
                    "rule-left-out",
                    "The rule '{rule}' is left out: {cause}. {fix}",
                    rule=name,
                    cause=why.message,
                    fix=why.fix,
                )
            )
            continue
        reference = reference or (rule.name if rule.plugin.reference else None)
    if reference:
        truth = outcomes[reference]
        outcomes |= {
            name: evolve(each, error=_error(each, truth)) for name, each in outcomes.items() if name != reference
        }
    failures = code_failures(study)
    normative, difference = beside_weakest_link(study, curves, failures)
    return Comparison(
        tank=study.tank.name,
        varied="rule",
        reference=reference,
        times=by_time(curves.times),
        rules={str(label): each for label, each in outcomes.items()},
        normative=normative,
        normative_difference=difference,
        code_check=code_check(study),
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=failures,
        titles=titles_of(study),
        summary=Message(
            "rules-compared",
            "{lives}; {gap}.",
            lives=_life_spread(outcomes),
            gap=_widest_gap(outcomes, curves, bool(study.calibration)),
        ),
        warnings=(*study.warnings, *curves.reliability.warnings, *left_out),
        provenance=provenance_of(study, curves.reliability.used),
    )


def _side_by_side(study: Study, varied: str, studies: Mapping[str, Study]) -> Comparison:
    outcomes, used, warnings = {}, list[Choice](), list[str]()
    for label, each in studies.items():
        curves = FailureCurves(Reliability(each.model, each.pipeline), each.times)
        outcomes[label] = _outcome(each, curves, each.pipeline.aggregation)
        used += [*each.pipeline.degradation, *each.pipeline.limit_states, *curves.reliability.used]
        warnings += [*each.warnings, *curves.reliability.warnings]
    summary = Message(
        "cases-compared", "{lives}; {cause}.", lives=_life_spread(outcomes), cause=_what_governs(outcomes)
    )
    if missing := [name for name, each in outcomes.items() if each.safe_life == each.times[0]]:
        summary = Message(
            "missed-in-some",
            "{summary} The target is missed today with {cases}.",
            summary=summary,
            cases=joined(missing),
        )
    return Comparison(
        tank=study.tank.name,
        varied=varied,
        reference=None,
        times=by_time(study.times),
        rules={str(label): each for label, each in outcomes.items()},
        code_check=code_check(study),
        calibration=study.calibration,
        not_assessed=study.not_assessed,
        code_failures=_failures_among(studies),
        titles=titles_of(study),
        summary=summary,
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=provenance_of(study, used),
    )


def _failures_among(studies: Mapping[str, Study]) -> tuple[str, ...]:
    labels: dict[str, list[str]] = {}
    for label, study in studies.items():
        for failure in code_failures(study):
            labels.setdefault(failure, []).append(label)
    return tuple(
        failure
        if len(some) == len(studies)
        else Message("fails-in-some", "With {cases}: {failure}", cases=joined(some), failure=failure)
        for failure, some in labels.items()
    )


def _error(outcome: Outcome, truth: Outcome) -> RuleError:
    def bounds(each: Outcome) -> Any:
        return np.array([each.interval.lower, each.interval.upper] if each.interval else [each.failure_probability] * 2)

    values, true = np.array(outcome.failure_probability), np.array(truth.failure_probability)
    judged = true >= min(JUDGED_FROM, max(true.max(), 1e-300))
    (low, high), (true_low, true_high) = bounds(outcome)[:, judged], bounds(truth)[:, judged]
    over, under = (low > true_high * (1 + EQUAL_WITHIN)).any(), (high < true_low * (1 - EQUAL_WITHIN)).any()
    lives = (outcome.safe_life, truth.safe_life)
    return RuleError(
        direction="unsafe" if under else "safe" if over else "equal",
        probability=float(max(values[judged] / true[judged] - 1, key=abs, default=0.0)),
        safe_life=None if lives[0] is None or lives[1] is None else lives[0] - lives[1],
    )


def _extremes(outcomes: Mapping[str, Outcome]) -> tuple[str, str]:
    lives = {name: np.inf if each.safe_life is None else each.safe_life for name, each in outcomes.items()}
    return min(lives, key=lives.__getitem__), max(lives, key=lives.__getitem__)


def _what_governs(outcomes: Mapping[str, Outcome]) -> Message:
    shortest, longest = (_governing(outcomes[name]) for name in _extremes(outcomes))
    if shortest.identifiers == longest.identifiers:
        return Message("governs-all", "{check} governs", check=shortest)
    return Message(
        "governs-extremes",
        "{shortest} governs the shortest, and {longest} the longest",
        shortest=shortest,
        longest=longest,
    )


def _governing(outcome: Outcome) -> Name:
    assert outcome.governing is not None
    return check_name(outcome.governing)


def _life_spread(outcomes: Mapping[str, Outcome]) -> Message:
    shortest, longest = _extremes(outcomes)
    low, high = (life_text(outcomes[name].safe_life, outcomes[name].times[-1]) for name in (shortest, longest))
    if low != high:
        return Message(
            "lives-range",
            "The safe life ranges from {low} years ({shortest}) to {high} ({longest})",
            low=low,
            shortest=shortest,
            high=high,
            longest=longest,
        )
    if all(each.safe_life == each.times[0] for each in outcomes.values()):
        return Message(
            "lives-ended", "All give a safe life of {life} years, which has ended: the target is missed today", life=low
        )
    return Message("lives-equal", "All give a safe life of {life} years", life=low)


def _widest_gap(outcomes: Mapping[str, Outcome], curves: FailureCurves, measured: bool) -> Message:
    """Says at what age the rules differ most, and why.

    All rules count the likeliest check alike, so the second likeliest is named as the cause if it is large enough.
    """
    names, by_rule = list(outcomes), np.array([each.failure_probability for each in outcomes.values()])
    low, high = by_rule.min(axis=0), by_rule.max(axis=0)
    gaps = np.where(high >= min(JUDGED_FROM, high.max()), (high - low) / np.maximum(high, 1e-300), 0.0)
    at = int(gaps.argmax())
    ranked = sorted(curves.reliability.model.checks, key=lambda check: -curves.estimate(check).probability[at])
    if gaps[at] <= EQUAL_WITHIN:
        return Message(
            "rules-agree",
            "the failure probabilities agree too, because {check} outweighs the other checks",
            check=_governing(outcomes[names[0]]),
        )
    first = check_name(ranked[0])
    if sum(curves.estimate(check).probability[at] for check in ranked[1:]) < (high[at] - low[at]) / 2:
        cause = Message(
            "methods-disagree", "the methods for single checks and for sets disagree, above all on {check}", check=first
        )
    else:
        cause = Message("two-checks-count", "{second} counts beside {first}", second=check_name(ranked[1]), first=first)
    return Message(
        "widest-gap",
        "the failure probability differs most at age {age}, from {low} ({lowest}) to {high} ({highest}), "
        "because {cause}",
        age=age_text(curves.times[at]),
        low=probability_text(low[at], measured),
        lowest=names[by_rule[:, at].argmin()],
        high=probability_text(high[at], measured),
        highest=names[by_rule[:, at].argmax()],
        cause=cause,
    )


def _listed(name: str, values: Iterable[Any] | None) -> list[Any]:
    """The items of a list, an array, a range or a generator."""
    if values is None:
        return []
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(Problem(f"{name} must be a list or an array", "Put a single value in brackets."))
    return list(values)


def _tidied(key: str, value: Any) -> Any:
    """The value of a key in Python's own types, without the noise of arithmetic. A table of readings stays as it is."""
    document = override_document(key, value)
    return value if document.tables else _rounded(document.data, EXACT_DIGITS)


def _labelled(key: str, values: Iterable[Any]) -> dict[str, Any]:
    """Each distinct value under a short label of its own."""
    exact = {_label(key, value, EXACT_DIGITS): _tidied(key, value) for value in values}
    short = {_label(key, value, LABEL_DIGITS): value for value in exact.values()}
    return short if len(short) == len(exact) else exact


def _label(key: str, value: Any, digits: int) -> str:
    data = _rounded(override_document(key, value).data, digits)
    return data if isinstance(data, str) else json.dumps(data, ensure_ascii=False)


def _rounded(data: Any, digits: int) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(item, digits) for key, item in data.items()}
    if isinstance(data, list):
        return [_rounded(item, digits) for item in data]
    if not isinstance(data, float):
        return data
    exact = float(f"{data:.{EXACT_DIGITS}g}")
    return exact if exact == float(f"{data:.{TYPED_DIGITS}g}") else float(f"{data:.{digits}g}")
