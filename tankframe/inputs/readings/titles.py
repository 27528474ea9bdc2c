"""What a title block, a section's heading or a sheet's name says of the readings under it."""

import re
from collections.abc import Iterable

from attrs import evolve, frozen

from tankframe.inputs.readings.cells import date_in
from tankframe.inputs.readings.header import Row
from tankframe.inputs.readings.headings import NOT_MEASURED, PIT, heading_of, speaks_of_readings, unit_in
from tankframe.inputs.readings.names import SHELL, element_of, words_of
from tankframe.inputs.readings.records import PIT_DEPTH, THICKNESS

_ANOTHER_DATE = (
    rf"{NOT_MEASURED}|\b(?:next|last|due|built|manuf|fabric|commission|construct|erect|install"
    r"|report date|date of report|print|issue"
    r"|rev|calibr|изготов|виготов|след|наступн|ввод|введен|постро|побуд|дата отчет|дата звіт|пов[еі]рк)"
)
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
            if (date := date_in(cell)) and not re.search(_ANOTHER_DATE, labelled):
                dates.append(date)
            elif not date and re.fullmatch(r"\d\d?[-./]\d\d?[-./]\d\d", cell):
                dates.append(cell)
            unit = unit_in(re.sub(r"\d \S+", "", words))
            if unit and (speaks_of_readings(words_of(f"{before} {cell}")) or len(words.split()) <= 2):
                units.append(unit)
            element = element_of(cell)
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
