"""What a title block, a section's heading or a sheet's name says of the readings under it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from attrs import evolve, frozen

from tankframe.inputs.cells.dates import date_in
from tankframe.inputs.survey.columns.meanings import meaning_of, reading_unit_in, speaks_of_readings, strange_words
from tankframe.inputs.survey.parts import FITTING, SHELL, element_of
from tankframe.inputs.words import is_just, pattern, says, words_of
from tankframe.kernel.sheets import BLANK, PIT_DEPTH, THICKNESS, Cell, Row

_OPENING_WORDS = 5
_LABEL_AND_FIGURES = re.compile(r"([^:=]+)[:=] *([<>≤≥~]? ?[-+]?[.,]?\d.*)|(\D+) ([<>≤≥~]? ?\d[\d.,]* ?%.*)")
_MOST_WORDS_OF_A_NAME = 6
_TANK = r"^{tank.label}\b[ .]*(?:[:#№]|no\b\.?)*[: ]*([^,;]*\d[^,; ]*|(?<=: )[^,;]+|$)"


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
    # The sheet and the number of the row of each of the `dates`, if a cover gives them.
    date_places: tuple[tuple[str, int], ...] = ()
    # The date of the survey before, if a cover gives it.
    previous: str | None = None
    # The words of the sheet's name and of the table's own titles.
    headings: str = ""

    def over(self, earlier: "Context") -> "Context":
        """This context, with the earlier one's values where it has none."""
        return Context(
            self.dates or earlier.dates,
            self.units or earlier.units,
            self.elements or earlier.elements,
            self.tanks or earlier.tanks,
            self.kinds or earlier.kinds,
            self.names if self.elements else earlier.names,
            self.date_places if self.dates else earlier.date_places,
            self.previous or earlier.previous,
            self.headings,
        )


def sole(values: tuple[str, ...]) -> str | None:
    return values[0] if len(values) == 1 else None


def is_sentence(text: str) -> bool:
    """Whether it is a note or an instruction, which may mention a part without being its heading."""
    return bool(says(words_of(text), "{block.sentence}"))


def dates_another_event(words: str) -> bool:
    """Whether a date with this label is not the survey's, but that of the building or the report, say."""
    is_of_work = says(words, "{date.of-work}") and not says(words, "{date.of-survey}")
    return bool(is_of_work or says(words, "{date.of-another-event}"))


def tank_named(cell: str, after: str = "", *, is_alone: bool) -> str | None:
    """The tank that a cell names, as "Tank T-104" does. A label names the cell `after` it. "T-104" must be alone."""
    if (found := pattern(_TANK).match(cell)) and (found[1] or (after and not cell[found.end() :].strip())):
        # A sentence that opens with the tank's name is no name.
        return None if len(found[1].split()) > _MOST_WORDS_OF_A_NAME else found[1] or after
    return cell if is_alone and is_just(cell, r"{tank.prefix}[- ]?\d+(?: ?(?:№|#|no\.?) ?\d+)?") else None


def _element_headed(cell: str) -> str | None:
    """The element that a cell is the heading of."""
    heading = re.split(r"[(;]|[.,] | [-–—] ", cell)[0] if is_sentence(cell) else cell
    if is_sentence(heading):
        return None
    subject = pattern(r"\b{block.landmark}\b").split(words_of(heading))[0]
    # "Readings from the roof" has no subject but the roof.
    element = element_of(subject if strange_words(subject) or element_of(subject) else heading)
    # To take a table for a fitting's drops its readings, so the fitting must be what the heading starts with.
    opening = " ".join(strange_words(words_of(heading))[:_OPENING_WORDS])
    return None if element == FITTING and element_of(opening) != FITTING else element


def _labels_a_size(label: str) -> bool:
    return bool(says(words_of(label), "{title.not-measured}"))


def labelled_values(row: Row) -> Iterator[tuple[str, Cell, int]]:
    """Each label with a value in figures, beside it or in its own cell; and the index of the value's column."""
    filled = [(at, cell) for at, cell in enumerate(row) if cell]
    for (at, cell), (next_at, after) in pairwise([*filled, (0, BLANK)]):
        if cell.kind != "text":
            continue
        pieces = (_LABEL_AND_FIGURES.fullmatch(each.strip()) for each in re.split(r"[;()]|, | [-–—] ", cell[:300]))
        if within := [each for each in pieces if each]:
            yield from ((each[1] or each[3], Cell(each[2] or each[4]), at) for each in within)
        elif re.fullmatch(r"(?s)(.*\))[:= ]+(\d.*)", cell[:300]):
            label, _, value = cell.rpartition(")")
            yield f"{label})", Cell(value.lstrip(":= ")), at
        elif re.match(r"[<>≤≥~]? ?[-+]?[.,]?\d", after):
            yield cell, after, next_at


def headings_in(rows: Iterable[Row]) -> str:
    """The words of the rows that are only a title."""
    return " ".join(words_of(cells[0]) for row in rows if len(cells := [cell for cell in row if cell]) == 1)


def context_of(rows: Iterable[Sequence[str]]) -> Context:
    """What these rows, which are no part of a table, say of the readings under them."""
    dates, units, elements, tanks, kinds, names = [list[str]() for _ in range(6)]
    for row in rows:
        cells = [cell for cell in row if cell]
        for before, cell, after in zip(["", *cells], cells, [*cells[1:], ""], strict=False):
            words = words_of(cell)
            # A value in a cell of its own has its label in the cell before.
            labelled = (
                words_of(f"{before} {cell}") if not re.search(r"[^\W\d]{4}", cell) or cell == date_in(cell) else words
            )
            date = date_in(cell) or (cell if re.fullmatch(r"\d\d?[-./]\d\d?[-./]\d\d", cell) else None)
            # A date that has lost its format is a count of days.
            if re.fullmatch(r"[3-5]\d{4}", cell) and meaning_of(before).role == "date":
                date = cell
            if date and not dates_another_event(labelled):
                dates.append(date)
            unit = reading_unit_in(re.sub(r"\d \S+", "", words))
            if unit and (speaks_of_readings(words_of(f"{before} {cell}")) or len(words.split()) <= 2):
                units.append(unit)
            # A title may go on to a label and its value, as "Roof readings - Original: 7 mm" does.
            title = (
                re.split(r" [-–—] |[(,;]", cell)[0] if ":" in cell and _labels_a_size(cell.partition(":")[0]) else cell
            )
            element = _element_headed(title)
            is_alone = (len(cells) <= 2 and not after) or (not before and after.endswith(":") and _labels_a_size(after))
            if (
                element not in (None, SHELL)
                and is_alone
                and (":" not in title or meaning_of(title.partition(":")[0]).role == "element")
            ):
                elements.append(str(element))
                names.append(title)
            if tank := tank_named(cell, after, is_alone=len(cells) == 1):
                tanks.append(tank)
            if not after and says(words, "{title.pit}"):
                kinds.append(PIT_DEPTH)
            if not after and pattern("{block.thickness}").search(words):
                kinds.append(THICKNESS)
    return Context(
        distinct(dates), distinct(units), distinct(elements), distinct(tanks), distinct(kinds), distinct(names)
    )


def distinct(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(values))


def context_of_sheet(name: str) -> Context:
    context = context_of([[name]])
    date = date_in(name, years_too=True)
    if not context.tanks and is_just(name, r"{tank.sheet-prefix}[- ]?\d[\w -]*") and not date:
        context = evolve(context, tanks=(name,))
    return evolve(context, dates=(date,) if date else ())
