"""The warnings that change the meaning of a verdict, and so stand beside it."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.mean_rates import coarse_times
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.kernel.checks import Check
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Message, Name, joined, key_name, phrase
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import years_text

# In years: lives are shown to this.
_LEAST_OVERSTATEMENT = 0.1
# A study's warning with one of these codes is also a caveat of that kind.
_CAVEAT_CODES = frozenset({"assumed-share", "check", "unchecked-element", "unchecked-pits"})


@frozen(kw_only=True)
class Caveat:
    """A warning that changes the meaning of the verdict.

    `kind` is `scan-due`, `overstated-life`, `method`, `check`, `illustrative-rates`, `assumed-share`,
    `unchecked-pits`, `unchecked-element`, `even-wear` or `inspection-interval`.
    """

    kind: str
    text: str


SCAN_DUE = Caveat(
    kind="scan-due",
    text=Message(
        "scan-due", "The target is missed today only for what was not read. Scan first: that shows what needs repair."
    ),
)


def caveats_of(study: Study, reliability: Reliability, governing: Sequence[Check]) -> tuple[Caveat, ...]:
    """Call it once `reliability` has done its work. Illustrative rates count if a `governing` check rests on them."""
    caveats = [
        Caveat(kind="method", text=each)
        for each in reliability.warnings
        if not (isinstance(each, Message) and each.code == "sets-by-another-method")
    ]
    for warning in (each for each in study.warnings if isinstance(each, Message)):
        if warning.code == "illustrative-rates":
            caveats += _illustrative(study, warning.values["rates"], governing)
        elif warning.code in _CAVEAT_CODES:
            caveats.append(Caveat(kind=warning.code, text=warning))
    return (*caveats, *_even_wear(study))


def _by_titles(study: Study, elements: Sequence[str]) -> Name:
    """Elements that JSON too gives by their titles."""
    return Name(titles_of(study).listed(elements), "element", dict.fromkeys(elements))


def _illustrative(
    study: Study, illustrative: Sequence[tuple[str, str]], governing: Sequence[Check]
) -> Iterator[Caveat]:
    """`illustrative` holds the rates, each as an element and `general` or `local`."""
    rates = [
        (name, kind)
        for check in governing
        for name in check.reads
        for kind, rate in zip(("general", "local"), study.model.rates[name], strict=True)
        if (name, kind) in illustrative and (rate.name in check.depends_on or not rate.distribution.sd)
    ]
    if not rates or (study.calibration and study.calibration.below_limit):
        return

    def is_read(name: str, kind: str) -> bool:
        evidence = study.evidence.get(name)
        return evidence is not None and bool(evidence.thickness if kind == "general" else evidence.pits)

    unread = [rate for rate in rates if not is_read(*rate)]
    wear = []
    if thinning := [name for name, kind in unread or rates if kind == "general"]:
        wear.append(Message("thinning-of", "the thinning of {elements}", elements=_by_titles(study, thinning)))
    if pitting := [name for name, kind in unread or rates if kind == "local"]:
        wear.append(Message("pitting-of", "the pitting of {elements}", elements=_by_titles(study, pitting)))
    if unread:
        text = Message(
            "rests-on-illustrative-rates",
            "This rests on rates that are only illustrative, for {wear}. {advice}",
            advice=Message("advice", "Put in your own before you decide anything."),
            wear=joined(wear, phrase(" and ")),
        )
    else:
        text = Message(
            "weighed-against-illustrative-rates",
            "The readings are weighed against rates that are only illustrative, for {wear}. {advice}",
            advice=Message("advice", "Put in your own before you decide anything."),
            wear=joined(wear, phrase(" and ")),
        )
    yield Caveat(kind="illustrative-rates", text=text)


def _even_wear(study: Study) -> Iterator[Caveat]:
    checked = dict.fromkeys(name for check in study.model.checks for name in check.reads)
    unmeasured = [name for name in checked if not (name in study.evidence and study.evidence[name].thickness)]
    if not study.evidence:
        text = Message("even-wear", "There are no readings, so even wear is assumed. A thin place would fail sooner.")
    elif unmeasured:
        text = Message(
            "even-wear-in-part",
            "The thickness of {elements} is unmeasured, so even wear is assumed. A thin place would fail sooner.",
            elements=_by_titles(study, unmeasured),
        )
    else:
        return
    yield Caveat(kind="even-wear", text=text)


def _holds_by_the_sum(curves: FailureCurves, age: float, limit: float) -> bool:
    """Whether the checks' probabilities at an `age`, with their stated errors, add up to no more than the `limit`.

    However they are related, that bounds the chance that any fails.
    """
    checks, after = curves.reliability.model.checks, int(np.searchsorted(curves.times, age))
    total = 0.0
    for check in checks:
        estimate = curves.estimate(check)
        if estimate.error is None or not check.monotone:
            return False
        most = estimate.probability[after] + estimate.error[after]
        # The next step's value will do for the lesser checks.
        if most > limit / len(checks) and curves.times[after] > age:
            estimate = curves.estimate(check, times=np.array([age]))
            most = estimate.probability[0] + (0.0 if estimate.error is None else estimate.error[0])
        total += most
    return total <= limit


def overstatement(study: Study, curves: FailureCurves, life: float | None) -> tuple[float | None, tuple[Caveat, ...]]:
    """The safe life by the reference method and rule, and a caveat, if it is shorter than the study's own `life`."""
    own, model = study.pipeline, study.model
    end = study.horizon if life is None else max(life - _LEAST_OVERSTATEMENT, study.tank.age)
    is_reference = own.probability.plugin.reference and own.aggregation.plugin.reference
    # With no monotone variable the reference is plain sampling, which is too slow to run with every assessment.
    needs_sampling = any(check.depends_on and not model.monotone_in[check] for check in model.checks)
    if is_reference or needs_sampling or life == study.tank.age:
        return None, ()
    try:
        method = study._reference("probability")
        # Stated errors are trusted only from where the reference itself comes.
        if own.probability.provider == method.provider and _holds_by_the_sum(curves, end, 1 - study.target):
            return None, ()
        rule = own.aggregation
        rule = rule if rule.plugin.reference else study._reference("aggregation")
        reliability = Reliability(model, evolve(own, probability=method, set_probability=method, aggregation=rule))

        def life_on(times: Sequence[float]) -> float | None:
            true = FailureCurves(reliability, np.unique(times))
            return true.life(true.of_rule(rule, model.checks), study.target)

        # Usually nothing is overstated, and one look just before the end of the life shows that.
        true = None if life_on([end]) is None else life_on([*(at for at in coarse_times(study) if at < end), end])
    except InputError as error:
        text = Message(
            "life-unchecked",
            "The life could not be checked against the reference method: {why}.",
            why=error.problems[0].message,
        )
        return None, (Caveat(kind="method", text=text),)
    if true is None:
        return None, ()
    outcome = Message("life-ends-at", "the safe life ends at age {age}", age=years_text(true))
    if true == study.tank.age:
        outcome = Message("missed-today", "the target is MISSED today")
    if life is None:
        excess = Message("more-than-years", "more than {years} years", years=years_text(study.horizon - true))
    else:
        excess = Message("years", "{years:.1f} years", years=life - true)
    text = Message(
        "overstated-life",
        "Counting all checks together by {reference}, {outcome}. {own} overstates the life by {excess}.",
        reference=key_name(f"'{method.name}' (the rule '{rule.name}')", phrase("the most accurate method")),
        outcome=outcome,
        own=key_name(f"'{own.probability.name}' with '{own.aggregation.name}'", phrase("The study's own method")),
        excess=excess,
    )
    return true, (Caveat(kind="overstated-life", text=text),)
