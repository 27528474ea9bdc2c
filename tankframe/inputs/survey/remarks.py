"""Whether an inspector's words state a defect. "No leaks were found" and "Check for cracks" do not."""

from collections.abc import Iterator

from tankframe.inputs.words import is_just, pattern, says, words_of

_LONGEST = 20_000
_MOST_TITLE_WORDS = 3


def _clauses(text: str) -> Iterator[str]:
    """The words of each clause that is no question. "No. 7" is a number, and no denial."""
    numbered = pattern(r"(?:\b{word.number}\b\.?|[#№]) ?(?=\d)").sub("", text[:_LONGEST])
    for clause in pattern(r"[.;!\n](?!\d)|,? (?={finding.new-clause}\b)|, and ").split(numbered):
        if "?" not in clause:
            yield words_of(clause)


def _stating(text: str, template: str) -> Iterator[str]:
    """The clauses that have the template, and neither deny nor suppose it.

    A denial covers what follows it, as in "No leaks, cracks or dents". What comes before it, as in "Cracked, no
    leak" or "Hole, not repaired", is denied only by saying that it was not found.
    """
    for words in _clauses(text):
        if (found := says(words, template)) and not (
            says(words[: found.start()], "{finding.not-stated}|{finding.supposed}")
            or says(words[found.end() :], "{finding.not-found}|{finding.supposed}")
        ):
            yield words


def states(text: str, template: str) -> bool:
    return any(_stating(text, template))


def is_grave(text: str, *, is_bare: bool = False) -> bool:
    """Whether it says that the steel leaks, is cracked or is holed.

    A word or two, as "Leaks", may be a title. They say so only where a remark `is_bare`.
    """
    is_title = not is_bare and len(text.split()) <= _MOST_TITLE_WORDS
    template = "{finding.grave}" if is_title else "{finding.grave}|{finding.grave-in-a-row}"
    return any(
        not says(words, "{finding.not-steel}|{finding.mended}|{cell.no-hole}") for words in _stating(text, template)
    )


def is_urgent(text: str) -> bool:
    return states(text, "{finding.urgent}")


def is_all_clear(text: str) -> bool:
    words = words_of(text)
    is_good = says(words, "{finding.all-clear}") and not says(words, "{finding.rejected}")
    return is_just(words, "{finding.all-clear}") or bool(is_good and not states(text, "{finding.defect}"))
