"""The warnings that change the meaning of a verdict, and so stand beside it."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, field, frozen

from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.assess.mean_rates import coarse_times
from tankframe.analyses.load.cautions import Caution
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import from_plugin
from tankframe.kernel.reliability import Reliability
from tankframe.numerals import years_text

# In years: lives are shown to this.
_LEAST_OVERSTATEMENT = 0.1
WEAR_WORDS = {"general": "thinning", "local": "pitting"}


@frozen(kw_only=True)
class Caveat:
    """A warning that changes the meaning of the verdict.

    `kind` is `scan-due`, `overstated-life`, `method`, `check`, `illustrative-rates`, `assumed-share`,
    `unchecked-pits`, `unchecked-element`, `even-wear` or `inspection-interval`.
    """

    kind: str
    text: str = field(converter=from_plugin)


SCAN_DUE = Caveat(
    kind="scan-due",
    text="The target is missed today only for what was not read. Scan first: that shows what needs repair.",
)


def caveats_of(study: Study, reliability: Reliability, governing: Sequence[Check]) -> tuple[Caveat, ...]:
    """Call it once `reliability` has done its work. Illustrative rates count if a `governing` check rests on them."""
    caveats = [Caveat(kind="method", text=text) for text in reliability.warnings if text != _sets_note(study)]
    for each in study.warnings:
        if isinstance(each, Caution) and each.kind == "illustrative-rates":
            caveats += _illustrative(study, each, governing)
        elif isinstance(each, Caution):
            caveats.append(Caveat(kind=each.kind, text=str(each)))
    return (*caveats, *_even_wear(study))


def _sets_note(study: Study) -> str:
    """The one warning that `Reliability` adds to its methods' own. It does not bear on the verdict."""
    own, sets = study.pipeline.probability.name, study.pipeline.set_probability.name
    return f"'{own}' takes one check at a time, so sets of checks use '{sets}'."


def _illustrative(study: Study, caution: Caution, governing: Sequence[Check]) -> Iterator[Caveat]:
    if study.calibration and study.calibration.below_limit:
        return
    rates = [
        (name, kind)
        for check in governing
        for name in check.reads
        for kind, rate in zip(("general", "local"), study.model.rates[name], strict=True)
        if (name, kind) in caution.rates and (rate.name in check.depends_on or not rate.distribution.sd)
    ]

    def is_read(name: str, kind: str) -> bool:
        evidence = study.evidence.get(name)
        return evidence is not None and bool(evidence.thickness if kind == "general" else evidence.pits)

    def named(rates: Sequence[tuple[str, str]]) -> str:
        by_wear = {
            wear: [name for name, each in dict.fromkeys(rates) if each == kind] for kind, wear in WEAR_WORDS.items()
        }
        return " and ".join(
            f"the {wear} of {titles_of(study).listed(names)}" for wear, names in by_wear.items() if names
        )

    if unread := [rate for rate in rates if not is_read(*rate)]:
        text = f"This rests on rates that are only illustrative, for {named(unread)}."
    elif rates:
        text = f"The readings are weighed against rates that are only illustrative, for {named(rates)}."
    else:
        return
    yield Caveat(kind=caution.kind, text=f"{text} Put in your own before you decide anything.")


def _even_wear(study: Study) -> Iterator[Caveat]:
    checked = dict.fromkeys(name for check in study.model.checks for name in check.reads)
    unmeasured = [name for name in checked if not (name in study.evidence and study.evidence[name].thickness)]
    if not study.evidence:
        whose = "There are no readings"
    elif unmeasured:
        whose = f"The thickness of {titles_of(study).listed(unmeasured)} is unmeasured"
    else:
        return
    yield Caveat(kind="even-wear", text=f"{whose}, so even wear is assumed. A thin place would fail sooner.")


def _reference(study: Study, hook: str) -> Choice:
    offered = (entry.plugin for entry in study.registry.of_hook(hook))
    return study.default_choice(hook, next(plugin.name for plugin in offered if getattr(plugin, "reference", False)))


def overstatement(study: Study, life: float | None) -> tuple[float | None, tuple[Caveat, ...]]:
    """The safe life by the reference method and rule, and a caveat, if it is shorter than the study's own `life`."""
    own, model = study.pipeline, study.model
    end = study.horizon if life is None else life - _LEAST_OVERSTATEMENT
    is_reference = own.probability.plugin.reference and own.aggregation.plugin.reference
    # With no monotone variable the reference is plain sampling, which is too slow for an aside.
    needs_sampling = any(check.depends_on and not model.monotone_in[check] for check in model.checks)
    if is_reference or needs_sampling or life == study.tank.age:
        return None, ()
    try:
        method = _reference(study, "probability")
        rule = own.aggregation
        rule = rule if rule.plugin.reference else _reference(study, "aggregation")
        reliability = Reliability(model, evolve(own, probability=method, set_probability=method, aggregation=rule))

        def life_on(times: Sequence[float]) -> float | None:
            curves = FailureCurves(reliability, np.unique(times))
            return curves.life(curves.of_rule(rule, model.checks), study.target)

        end = max(end, study.tank.age)
        # One time mostly shows that nothing is overstated.
        true = None if life_on([end]) is None else life_on([*(at for at in coarse_times(study) if at < end), end])
    except InputError as error:
        text = f"The life could not be checked against the reference method: {error.problems[0].message}."
        return None, (Caveat(kind="method", text=text),)
    if true is None:
        return None, ()
    outcome = (
        "the target is MISSED today" if true == study.tank.age else f"the safe life ends at age {years_text(true)}"
    )
    excess = f"more than {years_text(study.horizon - true)}" if life is None else f"{life - true:.1f}"
    text = (
        f"Counting all checks together by '{method.name}' (the rule '{rule.name}'), {outcome}. "
        f"'{own.probability.name}' with '{own.aggregation.name}' overstates the life by {excess} years."
    )
    return true, (Caveat(kind="overstated-life", text=text),)
