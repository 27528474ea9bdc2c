"""Which columns say what a row is of: the tank, the element, the course, the location, the date or the age."""

import re
from collections.abc import Iterable, Sequence

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, share_of, unmapped
from tankframe.inputs.survey.columns.meanings import KEYS, Meaning, meaning_of
from tankframe.inputs.survey.parts import (
    FITTING,
    SHELL,
    element_of,
    has_landmark,
    is_nozzle_mark,
    is_only_landmark,
    may_name_part,
    tank_key,
)
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.survey.values import figures_of, is_no_reading, is_whole
from tankframe.inputs.words import is_just, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Row

# The share of a column's cells that must be of a sort, for the column to count as one of that sort.
_DATE_SHARE = 0.8
_ELEMENT_SHARE = 0.6
# The roles of the columns whose text may turn out to name tanks or elements.
_FREE = ("unknown", "blank", "location", "other")
_EQUIPMENT = "(?:{tank.before-equipment} )?{tank.equipment}(?: {tank.after-equipment})*"


def _are_all(cells: Iterable[str], template: str) -> bool:
    return all(is_just(words_of(cell), template) for cell in set(cells))


def settle_tank(columns: Columns, wanted: str | None) -> None:
    """If no title says "Tank", find the column that names the tanks by its cells. `wanted` is the tank asked for."""
    if having(columns, "tank"):
        return
    scores = {}
    for column in unmapped(having(columns, *_FREE, "element", "unit", "kind")):
        if column.axis or not (cells := column.given):
            continue
        is_titled = is_just(column.words, _EQUIPMENT)
        may_be = is_titled or not (says(column.words, "{title.place}") or any(map(is_whole, cells)))
        scores[column] = (
            bool(may_be and wanted and tank_key(wanted) in set(map(tank_key, cells))),
            _are_all(cells, "{tank.name}") and not any(map(element_of, cells)),
            is_titled and _are_all(cells, r"(?:\d+ )?(?:[^\W\d]{1,4} )?\d+(?: \w)?|{tank.name}"),
            # T-104 is a tank, but T4 may be a point.
            may_be and _are_all(cells, r"(?:\d+ )?{tank.letter} \d{3,}(?: \w)?") and len(set(cells)) < len(cells),
        )
    best = max(scores, key=scores.__getitem__, default=None)
    if best and any(scores[best]):
        best.take(Meaning("tank"))


def settle_keys(columns: Columns) -> None:
    """Settle which columns give the date, the age, the element and the other keys."""
    titles = [each.words for each in having(columns, *KEYS)]
    if len(set(titles)) < len(titles) and not any(each.mapped for each in columns):
        raise UnsuitableError(
            "the header repeats itself, as if tables stood side by side",
            "Put one under the other, or name one's `columns` by their letters.",
        )
    for column in unmapped(having(columns, "date")):
        if share_of(column.filled, lambda cell: re.fullmatch(r"\d{1,3}([.,]\d\d?)?", figures_of(cell))) == 1:
            column.role = "age"
    if not having(columns, "date", "age", "paired_date"):
        for column in unmapped(having(columns, "unknown", "blank")):
            if share_of(column.filled, possible_dates) > _DATE_SHARE:
                column.role = "date"
    if not any(each.mapped == "element" for each in columns):
        _settle_element(columns)
    for role in ("date", "age", "tank", "course", "unit"):
        if len(rivals := having(columns, role)) > 1:
            both = " and ".join(f"'{each.title}'" for each in rivals)
            raise UnsuitableError(f"{both} could each be the {role}", f"Name one as `{role}` under `columns`.")
    _settle_other_names(columns)
    _settle_bottom(columns)


def _settle_element(columns: Columns) -> None:
    """The column that names the most elements is theirs, whatever its title."""
    titled, has_courses = having(columns, "element"), bool(having(columns, "course"))
    others = [
        each
        for each in unmapped(having(columns, *_FREE, "kind"))
        if not (has_courses or says(each.words, "{title.remark}"))
    ]
    shares = {each: share_of(each.filled, element_of) for each in (*titled, *others)}
    eligible = [
        each
        for each, share in shares.items()
        if share > _ELEMENT_SHARE or (each in titled and share_of(each.filled, is_whole) < 1)
    ]
    best = max(eligible, key=lambda each: (each in titled and shares[each] > 0, shares[each]), default=None)
    for column in titled:
        column.role = "location"
    if best := best or (titled[0] if titled and not has_courses else None):
        best.role = "element"


def _settle_other_names(columns: Columns) -> None:
    """An unused column that names elements is read as their location. Beside courses, "Shell" marks the elements'."""
    for column in unmapped(having(columns, *_FREE, "kind")):
        named = [element_of(cell) or (FITTING if is_nozzle_mark(cell) else None) for cell in column.filled]
        if column.axis or not any(named) or says(column.words, "{title.remark}"):
            continue
        lacks_elements = having(columns, "course") and not having(columns, "element")
        if lacks_elements and SHELL in named and named.count(None) < len(named) / 2:
            column.take(Meaning("element"))
        elif column.role != "kind" or all(named):
            column.take(Meaning("location"))


def _settle_bottom(columns: Columns) -> None:
    """Beside a column of elements, or beside "Top", "Bottom" is a place on the plate, and not the tank's floor."""
    beside_top = any(says(each.words, "{place.upper-title}") for each in columns)
    beside_elements = having(columns, "element", "course")
    for column in columns:
        is_place = beside_top or (beside_elements and not meaning_of(column.title).kind)
        if is_place and column.element == "bottom" and says(column.words, "{place.lower}"):
            column.element = None


def warn_of_hidden_tanks(columns: Columns) -> None:
    """Warn of an unused column that splits the table as tanks would: into blocks that each repeat the elements."""
    if having(columns, "tank"):
        return
    elements = keys_by_row(columns, "element", "course")
    for column in unmapped(having(columns, *_FREE)):
        if column.axis or says(column.words, "{title.place}"):
            continue
        pairs = {(cell, element) for cell, element in zip(column.cells, elements, strict=True) if cell}
        names = list(dict.fromkeys(column.filled))
        repeats = len(pairs) > len({element for _, element in pairs})
        if column.role == "unknown":
            are_tags = _are_all(names, r"(?:\d+ )?[^\W\d]{1,4} \d+(?: \w)?")
        else:
            # A serial number is new on each row.
            are_tags = _are_all(names, r"{tank.letter} \d\d+") and len(names) < len(column.filled)
        say_tank = _are_all(names, r"(?:\w+ )*{tank.mention}(?: \w+)*")
        if len(names) > 1 and (is_just(column.words, _EQUIPMENT) or ((are_tags or say_tank) and repeats)):
            column.warning = Message(
                "column-may-name-tanks",
                "'{title}' may name several tanks ({names}), but all its rows are read as one tank's. "
                "Name it under {columns}, as {tank} or {location}.",
                title=column.title,
                names=", ".join(name[:20] for name in names[:3]),
                **keys_named("columns", "tank", "location"),
            )


def warn_of_hidden_elements(columns: Columns) -> None:
    """Warn of an unknown column that has one word for all the courses, and others where the course is blank."""
    if not (courses := having(columns, "course")) or having(columns, "element"):
        return
    end = 1 + max((row for row, cell in enumerate(courses[0].cells) if cell), default=0)
    for column in having(columns, "unknown"):
        shell = set(filter(None, column.cells[:end]))
        rest = {cell for cell in column.cells[end:] if re.search(r"[^\W\d]{3}", cell)} - shell
        if len(shell) == 1 and rest:
            column.warning = Message(
                "column-may-name-elements",
                "'{title}' may name the elements, but rows such as '{cell}' are read as the last course's. "
                "Name it under {columns}, as {element} or {location}.",
                title=column.title,
                cell=min(rest)[:40],
                **keys_named("columns", "element", "location"),
            )


def cells_naming_parts(columns: Columns, rows: Sequence[Row]) -> dict[TableColumn, set[str]]:
    """By column of free text: its cells, in all the table's rows, that name a part other than the shell.

    Among "Top" and "Middle", or beside a course, "Bottom" is a place. So is a fitting in a column of places.
    """
    courses, found = having(columns, "course"), {}
    for column in (each for each in having(columns, *_FREE) if not each.axis):
        at = column.at
        cells = {row[at] for row in rows if at < len(row)}
        if not (texts := set(filter(may_name_part, cells))):
            continue
        names = {text for text in texts if element_of(text) in ("bottom", "roof") and not is_only_landmark(text)}
        on_courses = {
            row[at]
            for each in courses
            for row in rows
            if max(at, each.at) < len(row) and not is_no_reading(row[each.at])
        }
        bottoms = {text for text in names if says(words_of(text), "{place.lower-cell}")}
        if bottoms & on_courses or (bottoms and any(says(cell, "{place.upper}") for cell in cells)):
            names -= bottoms
        if courses and column.role == "location" and not says(column.words, "{title.place}"):
            names |= {text for text in texts - on_courses if element_of(text) == FITTING and not has_landmark(text)}
        if names:
            found[column] = set[str](names)
    return found


def word_for_shell(columns: Columns) -> str | None:
    """An unknown name that stands beside several courses, while no other name does, is the shell's."""
    elements, courses = having(columns, "element"), having(columns, "course")
    if not (elements and courses):
        return None
    pairs = {pair for pair in zip(elements[-1].cells, courses[-1].cells, strict=True) if all(pair)}
    names = {name for name, _ in pairs}
    return min(names) if len(names) == 1 and len(pairs) > 1 and element_of(min(names)) is None else None
