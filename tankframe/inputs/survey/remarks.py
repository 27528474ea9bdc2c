"""Whether an inspector's words state a defect. "No leaks were found" and "Check for cracks" do not."""

import re
from collections.abc import Iterator

from tankframe.inputs.words import is_just, says, words_of

_LONGEST = 20_000


def _stated(text: str) -> Iterator[str]:
    """The words of each clause that neither denies nor supposes."""
    for sentence in re.split(r"[.;!\n](?!\d)|, (?=but|however|але|проте)| but ", text[:_LONGEST]):
        # A denial covers a list, as in "No leaks, cracks or dents", but not a clause before it: "Cracked, no leak".
        first, comma, _ = sentence.partition(", ")
        for words in map(words_of, (sentence, first) if comma and len(first.split()) > 1 else (sentence,)):
            if words and "?" not in sentence and not says(words, "{finding.not-stated}"):
                yield words
                break


def states(text: str, template: str) -> bool:
    return any(says(words, template) for words in _stated(text))


def is_grave(text: str, *, is_bare: bool = False) -> bool:
    """Whether it says that the steel leaks, is cracked or is holed. Where a remark `is_bare`, "crack" says so too."""
    template = "{finding.grave}|{finding.grave-in-a-row}" if is_bare else "{finding.grave}"
    return any(
        says(words, template) and not says(words, "{finding.not-steel}|{finding.mended}|{cell.no-hole}")
        for words in _stated(text)
    )


def is_urgent(text: str) -> bool:
    return states(text, "{finding.urgent}")


def is_all_clear(text: str) -> bool:
    words = words_of(text)
    is_good = says(words, "{finding.all-clear}") and not says(words, "{finding.rejected}")
    return is_just(words, "{finding.all-clear}") or bool(is_good and not states(text, "{finding.defect}"))
