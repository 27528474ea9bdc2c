"""Which of a result's warnings stand beside its verdict, and which can wait. One that is not named here is shown."""

from collections.abc import Iterable

from tankframe.kernel.messages import Message

OF_SINGLE_READINGS = frozenset({"suspect", "suspect-left-out", "more-suspects"})
# Assumptions and doubts on which the verdict itself rests.
_BESIDE = OF_SINGLE_READINGS | {
    "another-tank",
    "assumed-share",
    "check",
    "cover-differs",
    "foot-unread",
    "searches-independent",
    "unchecked-pits",
    "worst-is-skipped",
}
_OF_PRICES = frozenset({"prices-assumed", "some-prices-assumed", "scaled-prices", "unconverted-prices"})
# They concern the forecast alone, repeat the verdict, or are given for most studies.
_ROUTINE = _OF_PRICES | {
    "age-from-survey",
    "assumed-calibration",
    "completed-by-preset",
    "conflict",
    "illustrative-rates",
    "like-of-replaced-place",
    "no-readings",
    "safeguards-not-forecast",
    "sets-by-another-method",
    "survey-before-repair",
    "unchecked-element",
}


def code_of(text: str) -> str:
    return text.code if isinstance(text, Message) else ""


def beside_verdict(warnings: Iterable[str]) -> list[str]:
    return [each for each in dict.fromkeys(warnings) if code_of(each) in _BESIDE and not is_routine(each)]


def of_prices(warnings: Iterable[str]) -> list[str]:
    return [each for each in dict.fromkeys(warnings) if code_of(each) in _OF_PRICES]


def is_routine(warning: str) -> bool:
    if isinstance(warning, Message) and warning.code == "check":
        return is_routine(warning.values["caution"])
    if isinstance(warning, Message) and warning.code == "assumed-values":
        # An assumed option of a limit state moves a limit, and so the verdict.
        return all(each.values["plugin"].kind != "limit_state" for each in warning.values["values"].values.values())
    return code_of(warning) in _ROUTINE
