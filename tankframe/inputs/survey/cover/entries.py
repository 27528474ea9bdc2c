"""Labels with their values, on cover sheets and in title blocks: side by side, one above the other, or in one cell."""

import re
from collections.abc import Container, Iterator

from attrs import frozen

from tankframe.inputs.survey.cover.labels import column_of, part_of, plate_key, subject_of
from tankframe.inputs.survey.draft.cells import Source
from tankframe.inputs.survey.draft.measures import only_unit, unit_in
from tankframe.inputs.survey.names import SHELL

_LONGEST_LABEL = 80
# How far to the right of its label, or of the label's merged cells, a value may stand.
_MOST_GAP = 3
_GRAVITIES = {"specific_gravity": "SG", "api_gravity": "API"}
_WORDED = ("name", "product_name", "steel.grade", "roof.type", "joints.type", "joints.standard")
_MAY_MATTER = re.compile(r"(?i)repair|replac|lining|lined|coating|allowance|ремонт|зам[іе]н|покриття|покрытие")


@frozen
class _Pair:
    subject: str
    label: str
    text: str
    unit: str
    row: int
    column: int


def read_labels(source: Source, table_rows: Container[int]) -> None:
    pairs = [
        pair
        for row, cells in enumerate(source.sheet.rows)
        if row not in table_rows
        for column, text in enumerate(cells)
        if text and not text[0].isdecimal()
        for pair in _pairs(source, row, column)
    ]
    describes_tank = any(pair.subject in ("diameter", "joints.efficiency", "joints.type") for pair in pairs)
    for pair in pairs:
        place = source.place(pair.row, pair.column, pair.label)
        if pair.subject == "nominal":
            _state_thickness(source, pair, place, "")
        elif pair.subject == "thickness":
            if describes_tank:
                _state_thickness(source, pair, place, "it is nominal, as it stands among the tank's design data")
            else:
                source.statements.notes.append(f"'{pair.text[:60]}' ({place}) is not used: it may not be nominal.")
        elif pair.subject == "unused":
            source.statements.notes.append(
                f"'{pair.text[:60]}' ({place}) is not used. Add it if it bears on the study."
            )
        elif pair.subject in _GRAVITIES:
            source.state("product.density", pair.text, place, _GRAVITIES[pair.subject])
        elif pair.subject == "course_height" and (key := plate_key(part_of(pair.label))):
            source.state(f"{key}.height", pair.text, place, pair.unit)
        elif pair.subject == "steel.grade" and part_of(source.sheet.name) not in (None, SHELL):
            source.statements.notes.append(f"'{pair.text[:60]}' ({place}) is not used: it is not the shell's steel.")
        elif pair.subject not in ("diameter", "shell_height") or part_of(source.sheet.name) in (
            None,
            SHELL,
            "bottom",
            "roof",
        ):
            source.state(pair.subject, pair.text, place, pair.unit)


def _state_thickness(source: Source, pair: _Pair, place: str, assumed: str) -> None:
    listed = re.split(r" ?; ?|, | / ", pair.text)
    part = part_of(pair.label) or source.part_above(pair.row)
    if key := plate_key(part):
        source.state(f"{key}.thickness", pair.text, place, pair.unit, assumed)
    elif len(listed) > 2 and part in (None, SHELL):
        unit = pair.unit or unit_in(listed[-1])
        for at, text in enumerate(listed):
            source.state(f"courses.{at}.thickness", text, place, unit, "the list runs from the bottom course up")
    else:
        source.statements.notes.append(f"'{pair.text[:60]}' ({place}) is not used: it names no one plate.")


def _subject(label: str) -> str | None:
    if len(label) > _LONGEST_LABEL:
        return None
    return subject_of(label) or ("unused" if _MAY_MATTER.search(label) else None)


def _pairs(source: Source, row: int, column: int) -> Iterator[_Pair]:
    text = source.cell(row, column)
    if re.search(r"[:=]\s*\S", text):
        for piece in re.split(r"(?:\n|[;|,] |\s{2,})(?=\s*[^\W\d][^:=;|,\n]{0,60}[:=])", text[:2000]):
            label, *value = (each.strip() for each in re.split("[:=]", piece, maxsplit=1))
            if value and (subject := _subject(label)):
                unit = unit_in(label) or only_unit(source.cell(row, column + 1))
                yield _Pair(subject, label, value[0], unit, row, column)
    elif (subject := _subject(text)) and (
        pair := _beside(source, subject, row, column) or _below(source, subject, row, column)
    ):
        yield pair


def _is_value(text: str, subject: str) -> bool:
    if not text or text.endswith(":") or ": " in text:
        return False
    if subject == "name":
        return not column_of(text) and bool(
            re.search(r"\d", text) or not re.search(r"(?i)date|дата|thick|age|год", text)
        )
    if subject in (*_WORDED, "unused"):
        return subject_of(text) in (None, subject) and not only_unit(text)
    return bool(re.search(r"\d", text)) and not subject_of(text)


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[\d.,/ -]*\d", text))


def _beside(source: Source, subject: str, row: int, column: int) -> _Pair | None:
    label = source.cell(row, column)
    end = next((last[1] for first, last in source.sheet.merged if first == (row, column)), column)
    filled = [at for at in range(end + 1, end + 2 + _MOST_GAP) if source.cell(row, at)]
    unit = unit_in(label)
    if filled and only_unit(source.cell(row, filled[0])):
        unit = only_unit(source.cell(row, filled.pop(0)))
    if not filled or not _is_value(text := source.cell(row, filled[0]), subject):
        return None
    after = source.cell(row, filled[0] + 1)
    if subject in _WORDED and (_is_number(after) or _heads_a_table(source, row)):
        return None
    if _is_number(text) and _is_number(after):
        if subject != "nominal":
            return None
        text = "; ".join(filter(_is_number, source.sheet.rows[row][filled[0] :]))
    return _Pair(subject, label, text, only_unit(after) or unit, row, filled[0])


def _heads_a_table(source: Source, row: int) -> bool:
    """Whether the row has no number, and the next has one under each of its first few cells."""
    columns = [at for at, text in enumerate(source.sheet.rows[row]) if text]
    below = [source.cell(row + 1, at) for at in columns]
    has_digits = any(re.search(r"\d", text) for text in source.sheet.rows[row][: columns[0] + 2])
    return not has_digits and bool(re.search(r"\d", below[0])) and not _subject(below[0]) and all(below[:2])


def _below(source: Source, subject: str, row: int, column: int) -> _Pair | None:
    label, text, further = (source.cell(row + step, column) for step in range(3))
    unit = unit_in(label) or only_unit(source.cell(row + 1, column + 1)) or only_unit(further)
    ends_there = not further or only_unit(further) or subject_of(further)
    # A label with something beside it that is no value has a label below it too.
    is_label = text and source.cell(row + 1, column + 1) and not source.cell(row, column + 1) and not unit
    if subject != "unused" and _is_value(text, subject) and ends_there and not is_label:
        return _Pair(subject, label, text, unit, row + 1, column)
    return None
