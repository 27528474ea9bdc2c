"""What a title block, a section's heading or a sheet's name says of the readings under it."""

import re
from collections.abc import Iterable

from attrs import evolve, frozen

from tankframe.inputs.survey.columns.meanings import (
    NOT_MEASURED,
    PIT,
    heading_of,
    speaks_of_readings,
    strange_words,
    unit_in,
)
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import FITTING, SHELL, element_of, words_of
from tankframe.inputs.survey.records import PIT_DEPTH, THICKNESS
from tankframe.inputs.survey.values import date_in

SURVEY = (
    r"\b(?:insp|survey|exam|test|measur|reading|ut\b|ndt|nde|scan"
    r"|обстеж|обслед|огляд|осмотр|контрол|вимір|измер|зам[еі]р|д[иі]агност|[иі]нспек|то[лв]щином)"
)
ANOTHER_DATE = (
    rf"{NOT_MEASURED}|\b(?:next|last|due|built|manuf|fabric|commission|construct|erect|install"
    r"|report date|date of report|print|issue"
    r"|rev|calibr|изготов|виготов|след|наступн|ввод|введен|постро|побуд|дата отчет|дата звіт|пов[еі]рк"
    r"|build|approv|sign|review|expir|valid|hydro|prepared|reported|date of the report|будівн|спорудж|строит|сооруж"
    r"|в[иы]дач|в[иы]пуск|затвердж|утвержд|складан|составл|останн|последн|минул|прошл|кал[иі]бр"
    r"|export|generated|created|saved|download|[эе]кспорт|сформ|створен|создан|дата (?:заключ|висновк))"
    # An inspection may be in service, or after a repair.
    rf"|^(?!.*{SURVEY}).*\b(?:in service|repair|order|contract|монтаж|ремонт|догов[оі]р)"
)
# Words that a sentence has, and a heading does not.
_SENTENCE = (
    r"\b(?:is|are|was|were|be|been|has|have|do|does|not|if|when|that|which|this|each|must|should|shall|may|can|please"
    r"|write|enter|put|use|see|leave|fill|add|start\w*|begin\w*|refer|notes?|nb|[ie][nx]cluded|\w*clockwise"
    r"|(?:first|second|third|last|next|left|right|blank|empty|yellow|grey|gray|one) columns?|columns? [a-z]"
    r"|не|если|якщо|см(?= \w{3})|див|прим\w+|\w+(?:йте|ите|іть|ьте|[еєюя]тся|ться)|почина\w+|начина\w+|відлік\w*"
    r"|отсчет\w*|нумерац\w+|стр[еі]лк\w+)\b"
)
# What follows one of these is a landmark, and not what was measured.
_LANDMARK = (
    r"\b(?:from|at|near|beside|next to|opposite|above|below|behind|under|except|excluding|without|with|by|via"
    r"|от|від|возле|около|біля|напротив|навпроти|над|под|під|кроме|крім|без|(?:со?|і?зі?)(?= \w{4}))\b"
)
_OPENING_WORDS = 5
_TANK = re.compile(
    r"(?i)^(?:tank|резервуар)(?: (?:id|name|number))?\b[ .]*(?:[:#№]|no\b\.?)*[: ]*([^,;]*\d[^,; ]*|(?<=: )[^,;]+|$)"
)


@frozen
class Context:
    """Each field holds every different value that was found. Only a single one can be relied on."""

    dates: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    elements: tuple[str, ...] = ()
    tanks: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    # The words that name the `elements`.
    names: tuple[str, ...] = ()

    def over(self, earlier: "Context") -> "Context":
        """This context, with the earlier one's values where it has none."""
        return Context(
            self.dates or earlier.dates,
            self.units or earlier.units,
            self.elements or earlier.elements,
            self.tanks or earlier.tanks,
            self.kinds or earlier.kinds,
            self.names if self.elements else earlier.names,
        )


def sole(values: tuple[str, ...]) -> str | None:
    return values[0] if len(values) == 1 else None


def is_sentence(text: str) -> bool:
    """Whether it is a note or an instruction, which may mention a part without being its heading."""
    return bool(re.search(_SENTENCE, words_of(text)))


def _element_headed(cell: str) -> str | None:
    """The element that a cell is the heading of."""
    heading = re.split(r"[(;]|[.,] | [-–—] ", cell)[0] if is_sentence(cell) else cell
    if is_sentence(heading):
        return None
    subject = re.split(_LANDMARK, words_of(heading))[0]
    # "Readings from the roof" has no subject but the roof.
    element = element_of(subject if strange_words(subject) or element_of(subject) else heading)
    # To take a table for a fitting's drops its readings, so the fitting must be what the heading starts with.
    opening = " ".join(strange_words(words_of(heading))[:_OPENING_WORDS])
    return None if element == FITTING and element_of(opening) != FITTING else element


def context_of(rows: Iterable[Row]) -> Context:
    """What these rows, which are no part of a table, say of the readings under them."""
    dates: list[str] = []
    units: list[str] = []
    elements: list[str] = []
    tanks: list[str] = []
    kinds: list[str] = []
    names: list[str] = []
    for row in rows:
        cells = [cell for cell in row if cell]
        for before, cell, after in zip(["", *cells], cells, [*cells[1:], ""], strict=False):
            words = words_of(cell)
            # A value in a cell of its own has its label in the cell before.
            labelled = (
                words_of(f"{before} {cell}") if not re.search(r"[^\W\d]{4}", cell) or cell == date_in(cell) else words
            )
            date = date_in(cell) or (cell if re.fullmatch(r"\d\d?[-./]\d\d?[-./]\d\d", cell) else None)
            if date and not re.search(ANOTHER_DATE, labelled):
                dates.append(date)
            unit = unit_in(re.sub(r"\d \S+", "", words))
            if unit and (speaks_of_readings(words_of(f"{before} {cell}")) or len(words.split()) <= 2):
                units.append(unit)
            element = _element_headed(cell)
            if (
                element not in (None, SHELL)
                and len(cells) <= 2
                and (":" not in cell or heading_of(cell.partition(":")[0]).role == "element")
                and not after
            ):
                elements.append(str(element))
                names.append(cell)
            if (tank := _TANK.match(cell)) and (tank[1] or (after and not cell[tank.end() :].strip())):
                tanks.append(tank[1] or after)
            elif re.fullmatch(r"(?i)(?:рвс\w*|rvs|tk?|т)[- ]?\d+(?: ?(?:№|#|no\.?) ?\d+)?", cell) and len(cells) == 1:
                tanks.append(cell)
            if not after and re.search(PIT, words):
                kinds.append(PIT_DEPTH)
            if not after and re.search(r"thick|то[лв]щ", words):
                kinds.append(THICKNESS)
    return Context(*map(_distinct, (dates, units, elements, tanks, kinds, names)))


def _distinct(values: list[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(values))


def context_of_sheet(name: str) -> Context:
    context = context_of([[name]])
    date = date_in(name, years_too=True)
    if not context.tanks and re.fullmatch(r"(?i)(?:t|tk|т|р|рвс|rvs)[- ]?\d[\w -]*", name) and not date:
        context = evolve(context, tanks=(name,))
    return evolve(context, dates=(date,) if date else ())
