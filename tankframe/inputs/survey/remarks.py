"""Whether an inspector's words state a defect. "No leaks were found" and "Check for cracks" do not."""

import re
from collections.abc import Iterator

from tankframe.inputs.words import is_just, mentions, pattern, says, words_of

_LONGEST = 20_000
_MOST_TITLE_WORDS = 3


def _clauses(text: str) -> Iterator[str]:
    """The words of each clause that is no question. "No. 7" is a number, and no denial."""
    numbered = pattern(r"(?:\b{word.number}\b\.?|[#№]) ?(?=\d)").sub("", text[:_LONGEST])
    for clause in pattern(r"[.;!\n](?!\d)|,? (?={finding.new-clause}\b)").split(numbered):
        if "?" not in clause:
            yield words_of(clause)


def _is_asserted(before: str, after: str) -> bool:
    """Whether what stands between these words is neither denied nor supposed.

    A denial covers what follows it, as in "No leaks, cracks or dents". What comes before it, as in "Cracked, no
    leak" or "Hole, not repaired", is denied only by saying that it was not found. "The crack" is one that exists.
    """
    if says(before.strip(), "{finding.definite}$"):
        return True
    if says(before, "{finding.not-stated}|{finding.supposed}"):
        return False
    return bool(says(before, "{finding.found}")) or not says(after, "{finding.not-found}|{finding.supposed}")


def _stating(text: str, template: str) -> Iterator[re.Match[str]]:
    """Each place at which a clause asserts the template."""
    for words in _clauses(text):
        for found in mentions(words, template):
            if _is_asserted(words[: found.start()], words[found.end() :]):
                yield found


def states(text: str, template: str) -> bool:
    return any(_stating(text, template))


def is_grave(text: str, *, is_bare: bool = False) -> bool:
    """Whether it says that the steel leaks, is cracked or is holed.

    A noun may be a title, or speak of cracks in general. It counts where a remark `is_bare`, or in a sentence that
    says where the defect is or that it was found.
    """
    if any(map(_is_open_and_of_steel, _stating(text, "{finding.grave}"))):
        return True
    is_sentence = len(text.split()) > _MOST_TITLE_WORDS
    return any(
        _is_open_and_of_steel(each)
        and (is_bare or (is_sentence and says(each.string, "{finding.found}|{finding.steel}")))
        for each in _stating(text, "{finding.grave-in-a-row}")
    )


def _is_open_and_of_steel(found: re.Match[str]) -> bool:
    """It is not a weep hole, a crack in the paint or one that was mended."""
    words = found.string
    harmless = pattern("{cell.no-hole}").finditer(words)
    if says(words, "{finding.mended}") or any(
        each.start() < found.end() and found.start() < each.end() for each in harmless
    ):
        return False
    place = says(
        words[found.end() :],
        r"{finding.within}(?: \w+){0,2}? (?:({finding.not-steel})|{finding.steel})(?! {finding.not-steel})",
    )
    return bool(place and not place[1]) or not says(words, "{finding.not-steel}")


def is_urgent(text: str) -> bool:
    return states(text, "{finding.urgent}")


def is_all_clear(text: str) -> bool:
    words = words_of(text)
    is_good = says(words, "{finding.all-clear}") and not says(words, "{finding.rejected}")
    return is_just(words, "{finding.all-clear}") or bool(is_good and not states(text, "{finding.defect}"))
