"""The rows of units and of hints that stand under a header's titles."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from tankframe.inputs.survey.columns.meanings import (
    KEYS,
    NOT_MEASURED,
    VALUE_ROLES,
    heading_of,
    speaks_of_readings,
    unit_in,
)
from tankframe.inputs.survey.names import element_of, words_of
from tankframe.inputs.survey.values import is_no_reading, is_number

_UNIT = (
    r'mm|cm|m|um|μm|in|inch(?:es)?|mils?|thou|ft|feet|millimet(?:er|re)s?|met(?:er|re)s?|"|%|°|deg|degrees|[cf]'
    r"|y|yrs?|years?|months?|mpy|ipy|kg|g|t|lbs?|psi|ksi|[km]?pa|bar|bbl|[23]|per|dd|yy|yyyy"
    r"|мм|см|м|мкм|дюйм\w*|град\w*|р|г|рік|рок\w+|год\w*|лет|кг|т|[км]?па|шт|дд|рррр|гггг"
)
_UNITS_LABEL = r"units?|uom|ед\w* изм\w*|од\w* вим\w*|единиц\w|одиниц\w"
_EXAMPLE = r"\b(?:e g|eg|example|such as|напр\w*)\b"
_ASKS = (
    rf"{_EXAMPLE}|\b(?:enter|type|write|give|fill|number|numeric|decimals?|required|optional|text|gauge"
    r"|числ\w*|введ\w*|[ув]ка[жз]\w*|впиш\w*|запиш\w*|заполн\w*|заповн\w*|прибор\w*|прилад\w*|обяз\w*|обовяз\w*)\b"
)
_FINDING = r"\b(?:holes?|holed|perforat\w*|leak\w*|through|отв[оеі]р\w*|свищ\w*|\w*скр[іо]з\w*|сквоз\w*)\b"
# A title is a few words, and a hint is a phrase.
_MOST_TITLE_WORDS = 3


def bare_unit(cell: str) -> str | None:
    """The unit that is all of a cell, such as `(in)` or `kg/m3`, without its brackets."""
    words = words_of(cell).split()
    if words and not words[0].isdecimal() and all(re.fullmatch(_UNIT, word) for word in words):
        return cell.strip("()[]*_ ").removeprefix("in ")
    return None


def is_units_row(row: Sequence[str]) -> bool:
    """Whether it holds mostly units, and besides them only dashes and remarks."""
    cells = [cell for cell in row if words_of(cell) and not re.fullmatch(_UNITS_LABEL, words_of(cell))]
    others = [cell for cell in cells if not bare_unit(cell) and not re.fullmatch(r"[(\[]\D*[)\]]", cell)]
    if any(is_number(cell) or is_no_reading(cell) or element_of(cell) or _is_title(cell) for cell in others):
        return False
    # A lone letter may be a place, such as the point C or С.
    units = [cell for cell in cells if bare_unit(cell) and cell.lower() not in tuple("cfgtyргт")]
    return len(units) > len(others)


def is_hint_row(titles: Sequence[str], row: Sequence[str]) -> bool:
    """Whether the row under these titles tells whoever fills in a template what to write in each column."""
    pairs = [(title, cell) for title, cell in zip_longest(titles, row, fillvalue="") if cell]
    filled = [title for title in titles if title]
    if len(pairs) < 2 or any(is_number(cell) or not title for title, cell in pairs) or len(set(filled)) < len(filled):
        return False
    under_values = [words_of(cell) for title, cell in pairs if heading_of(title).role in VALUE_ROLES]
    if not under_values or any(map(is_no_reading, under_values)) or any(map(is_finding, under_values)):
        return False
    if any(heading_of(title).role in KEYS and _is_key_value(cell) for title, cell in pairs):
        return False
    # "Nominal" under "Thickness" is the rest of the title.
    if any(re.search(NOT_MEASURED, words) and words != "required" for words in under_values):
        return False
    explains = any(speaks_of_readings(words) or unit_in(words) or re.search(_ASKS, words) for words in under_values)
    are_phrases = len(pairs) > 2 and all(len(cell.split()) >= _MOST_TITLE_WORDS for _, cell in pairs)
    return (explains or are_phrases) and _share_of_titles([cell for _, cell in pairs]) < _share_of_titles(filled)


def is_finding(cell: str) -> bool:
    """Whether it tells of a hole or a leak, in place of a reading."""
    return not heading_of(cell).kind and bool(re.search(_FINDING, words_of(cell)))


def hinted_units(titles: Sequence[str], hints: Sequence[str]) -> tuple[str, ...]:
    """The titles, each column of readings with the unit that only its hint gives."""
    return tuple(
        f"{title} ({unit})"
        if heading_of(title).role in VALUE_ROLES
        and not heading_of(title).unit
        and (unit := unit_in(re.sub(r"\bin (?=\d)", "", words_of(hint))))
        else title
        for title, hint in zip_longest(titles, hints[: len(titles)], fillvalue="")
    )


def _is_key_value(cell: str) -> bool:
    is_short = len(cell.split()) < _MOST_TITLE_WORDS
    return is_short and not re.search(_EXAMPLE, words_of(cell)) and bool(element_of(cell) or re.search(r"\d", cell))


def _is_title(cell: str) -> bool:
    words = words_of(cell)
    is_short = len(re.findall(r"[^\W\d]{3,}", words)) <= _MOST_TITLE_WORDS
    return is_short and heading_of(cell).role not in ("unknown", "doubtful") and not re.search(_ASKS, words)


def _share_of_titles(cells: Sequence[str]) -> float:
    return sum(map(_is_title, cells)) / len(cells)
