"""The rows of units and of hints that stand under a header's titles."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from tankframe.inputs.cells.quantities import spelling
from tankframe.inputs.survey.columns.meanings import KEYS, VALUE_ROLES, meaning_of, reading_unit_in, speaks_of_readings
from tankframe.inputs.survey.parts import element_of
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import is_just, pattern, says, words_of
from tankframe.kernel.sheets import BLANK, Cell, Row, is_number

_UNITS = "mm cm m um in mil ft deg yr month mpy ipy kg g t lb psi ksi Pa kPa MPa bar bbl".split()  # noqa: SIM905
# A title is a few words, and a hint is a phrase.
_MOST_TITLE_WORDS = 3


def bare_unit(cell: str) -> str | None:
    """The unit that is all of a cell, such as `(in)` or `kg/m3`, without its brackets."""
    words = words_of(cell).split()
    are_units = all(is_just(word, spelling(*_UNITS) + "|{header.among-units}") for word in words)
    # A lone A is far more likely a place than a year.
    if words and are_units and not words[0].isdecimal() and "a" not in words:
        return cell.strip("()[]*_ ").removeprefix("in ")
    return None


def is_units_row(row: Row) -> bool:
    """Whether it holds mostly units, and besides them only dashes and remarks."""
    cells = [cell for cell in row if words_of(cell) and not is_just(words_of(cell), "{title.units}")]
    others = [cell for cell in cells if not bare_unit(cell) and not re.fullmatch(r"[(\[]\D*[)\]]", cell)]
    if any(is_number(cell) or is_no_reading(cell) or element_of(cell) or _is_title(cell) for cell in others):
        return False
    # Any lone letter but the metre's may be a place, such as the point C.
    units = [
        cell for cell in cells if bare_unit(cell) and (len(cell) > 1 or not cell.isalpha() or is_just(cell, "{unit.m}"))
    ]
    return len(units) > len(others)


def is_hint_row(titles: Row, row: Row) -> bool:
    """Whether the row under these titles tells whoever fills in a template what to write in each column."""
    pairs = [(title, cell) for title, cell in zip_longest(titles, row, fillvalue=BLANK) if cell]
    filled = [title for title in titles if title]
    if len(pairs) < 2 or any(is_number(cell) or not title for title, cell in pairs) or len(set(filled)) < len(filled):
        return False
    under_values = [words_of(cell) for title, cell in pairs if meaning_of(title).role in VALUE_ROLES]
    if (
        not under_values
        or any(is_just(words, "{cell.no-reading}") for words in under_values)
        or any(map(is_finding, under_values))
    ):
        return False
    if any(meaning_of(title).role in KEYS and _is_key_value(cell) for title, cell in pairs):
        return False
    # "Nominal" under "Thickness" is the rest of the title.
    if any(says(words, "{title.not-measured}") and not is_just(words, "{header.required}") for words in under_values):
        return False
    explains = any(
        speaks_of_readings(words) or reading_unit_in(words) or says(words, "{header.asks}") for words in under_values
    )
    are_phrases = len(pairs) > 2 and all(len(cell.split()) >= _MOST_TITLE_WORDS for _, cell in pairs)
    return (explains or are_phrases) and _share_of_titles([cell for _, cell in pairs]) < _share_of_titles(filled)


def is_finding(cell: str) -> bool:
    """Whether it tells of a hole or a leak, in place of a reading."""
    return not meaning_of(cell).kind and bool(says(words_of(cell), "{cell.finding}"))


def hinted_units(titles: Row, hints: Row) -> tuple[Cell, ...]:
    """The titles, each column of readings with the unit that only its hint gives."""
    return tuple(
        Cell(f"{title} ({unit})")
        if meaning_of(title).role in VALUE_ROLES
        and not meaning_of(title).unit
        and (unit := reading_unit_in(pattern(r"\b{word.in} (?=\d)").sub("", words_of(hint))))
        else title
        for title, hint in zip_longest(titles, hints[: len(titles)], fillvalue=BLANK)
    )


def _is_key_value(cell: str) -> bool:
    is_short = len(cell.split()) < _MOST_TITLE_WORDS
    return (
        is_short and not says(words_of(cell), "{header.example}") and bool(element_of(cell) or re.search(r"\d", cell))
    )


def _is_title(cell: str) -> bool:
    words = words_of(cell)
    is_short = len(re.findall(r"[^\W\d]{3,}", words)) <= _MOST_TITLE_WORDS
    return is_short and meaning_of(cell).role not in ("unknown", "doubtful") and not says(words, "{header.asks}")


def _share_of_titles(cells: Sequence[str]) -> float:
    return sum(map(_is_title, cells)) / len(cells)
