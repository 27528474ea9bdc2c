"""The roles of a file's sheets and columns, as an entry of `readings` gives them, keeps them and hands them on."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from attrs import evolve

from tankframe.inputs.cells.dates import date_in
from tankframe.inputs.cells.tables import read_table
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.survey.importer import Workbook, read_workbook
from tankframe.inputs.survey.parts import outside_elements
from tankframe.inputs.survey.records import (
    FINDINGS,
    IGNORE,
    LOSS_PERCENT,
    PIT_DEPTH,
    READINGS,
    SETTLEMENT,
    THICKNESS,
    Hints,
)
from tankframe.inputs.survey.reports import SheetReport
from tankframe.inputs.words import words_of
from tankframe.kernel.registry import Registry

_TEXTS = ("sheet", "tank", "date", "date_order", "unit", "element", "side", "role")
_AS_GIVEN = ("age", "scan_threshold", "inspected_share", "scanned_share", "sizing_error", "header_row", "priorities")
# The keys that tell of a layout. The others tell of one survey.
_OF_A_LAYOUT = ("role", "header_row", "columns", "priorities", "unit", "element", "elements", "date_order")
_MEASURED = (THICKNESS, PIT_DEPTH, LOSS_PERCENT, "remaining_percent", "loss_share")


def hints_of(entry: Mapping[str, Any], own_names: dict[str, str]) -> Hints:
    """From a valid entry. Plugins' elements are known by their `own_names`, unless it gives those another meaning."""
    sheets = {name: _fields(_spelt_out(each)) for name, each in entry.get("sheets", {}).items()}
    return evolve(Hints(**_fields(entry)), elements=own_names | entry.get("elements", {}), sheets=sheets)


def _spelt_out(sheet: Any) -> dict[str, Any]:
    return {"role": sheet} if isinstance(sheet, str) else dict(sheet)


def _names(value: Any) -> list[str]:
    return list(map(str, value if isinstance(value, list) else [value]))


def _fields(given: Mapping[str, Any]) -> dict[str, Any]:
    fields = {key: str(given[key]) for key in _TEXTS if key in given}
    others: dict[str, Any] = {key: given[key] for key in (*_AS_GIVEN, "elements") if key in given}
    if "columns" in given:
        others["columns"] = {role: tuple(_names(value)) for role, value in given["columns"].items()}
    if "skip_rows" in given:
        others["skip_rows"] = frozenset(given["skip_rows"])
    return fields | others


def _valid_part(entry: Mapping[str, Any]) -> dict[str, Any]:
    """The entry in the schema's units, less any key or sheet that is at fault."""
    document = given_document("the options", {**entry, "file": ""})
    validation = Validation(Stack([Layer(document, document.data)]), unchecked=[])
    checked = validation.checked(document.data, resolved_study_schema()["properties"]["readings"]["items"])
    sheets = checked.pop("sheets", None)
    sound = (
        {name: each for name, each in sheets.items() if validation.is_sound("sheets", name)}
        if isinstance(sheets, dict)
        else {}
    )
    return {key: value for key, value in checked.items() if validation.is_sound(key)} | {"sheets": sound}


def file_roles(path: Path, entry: Mapping[str, Any], registry: Registry) -> Workbook:
    """What is made of a file under this entry. It raises an InputError only if the file cannot be opened."""
    return read_workbook(read_table(path, registry), hints_of(_valid_part(entry), outside_elements(registry)))


def sheets_mapping(workbook: Workbook) -> dict[str, Any]:
    """The entry's `sheets`, with all that was guessed beyond doubt. It dismisses nothing.

    A sheet gets only as many of its columns as leave its reading just as it is.
    """
    hints, choices = workbook.hints, {}
    for report in workbook.sheets:
        given = _as_written(hints.given_for(report.name))
        is_guessed = report.role not in (None, IGNORE) and not (hints.columns or hints.sheet or report.cells._is_plain)
        choices[report.name] = [*(_choices(report, given) if is_guessed else ()), given]
    # Each round, a sheet that would be read otherwise goes on to its next choice.
    while True:
        mapping = {name: own[0] for name, own in choices.items() if own[0]}
        again = read_workbook(
            workbook.table, evolve(hints, sheets={name: _fields(each) for name, each in mapping.items()})
        )
        changed = [
            name for name, own in choices.items() if len(own) > 1 and _outcome(again, name) != _outcome(workbook, name)
        ]
        if not changed:
            return {name: each["role"] if [*each] == ["role"] else each for name, each in mapping.items()}
        for name in changed:
            choices[name].pop(0)


def _as_written(given: Mapping[str, Any]) -> dict[str, Any]:
    written = dict(given)
    if "columns" in given:
        written["columns"] = {role: list(names) for role, names in given["columns"].items()}
    return written | ({"skip_rows": sorted(given["skip_rows"])} if "skip_rows" in given else {})


def _choices(report: SheetReport, given: dict[str, Any]) -> list[dict[str, Any]]:
    """The sheet's keys with all its columns, with only those of its readings, and with none but the user's."""
    plain = {"role": report.role} | given
    if priorities := {word: ours for word, ours in report.priorities.items() if ours}:
        plain["priorities"] = priorities | given.get("priorities", {})
    roles: dict[str, set[str | None]] = {}
    for table in report.tables:
        counts = Counter(words_of(each.title) for each in table.columns)
        for column in table.columns:
            is_sure = table.holds == report.role and counts[words_of(column.title)] == 1
            roles.setdefault(column.title, set()).add(column.role if is_sure else None)
    named = {words_of(name) for names in given.get("columns", {}).values() for name in names}
    columns: dict[str, list[str]] = {}
    for title, (role, *others) in roles.items():
        # A date or a distance in a title is of one survey, and not of the layout.
        is_of_layout = re.search(r"[^\W\d]|°", title) and not date_in(title, years_too=True)
        if role not in (None, IGNORE) and is_of_layout and not others and words_of(title) not in named:
            columns.setdefault(str(role), []).append(_as_name(title))
    measured = {role: names for role, names in columns.items() if role in _MEASURED}

    def with_columns(more: dict[str, list[str]]) -> dict[str, Any]:
        own = given.get("columns", {})
        return plain | {"columns": {role: [*own.get(role, ()), *more.get(role, ())] for role in own | more}}

    return [*(with_columns(each) for each in (columns, measured) if each), plain]


def _as_name(title: str) -> str:
    """In capitals, a title such as E would be a letter in a sheet that lacks it."""
    return title.lower() if re.fullmatch("[A-Z]{1,2}", title) else " ".join(title.split())


def _outcome(workbook: Workbook, sheet: str) -> list[object]:
    readings, contents = workbook.readings, workbook.readings._contents
    found: tuple[Any, ...] = (
        *readings.series,
        *readings.other_parts,
        *contents.settlements,
        *contents.observations,
        *contents.edges,
    )
    return [each for each in (*found, *contents.unused) if each.sheet == sheet]


def with_role(
    entry: Mapping[str, Any],
    sheet: SheetReport,
    role: str | None = None,
    columns: Mapping[str, str] | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """The entry once the user has chosen a sheet's `role`, those of some `columns` by their letters, or other `keys`.

    A column's role of "" leaves it to be guessed, and a key of None is removed.
    """
    sheets = deepcopy(dict(entry["sheets"])) if isinstance(entry.get("sheets"), dict) else {}
    own = _spelt_out(sheets.get(sheet.name) or {})
    if role and role != sheet.role:
        own.pop("columns", None)
    own |= {"role": role} if role else {}
    table = next((each for each in sheet.tables if each.row == keys.get("header_row")), sheet.tables[0])
    titles = {each.letter: each.title for each in table.columns}
    named = {name: each for each, names in own.pop("columns", {}).items() for name in _names(names)}
    for letter, each in (columns or {}).items():
        title = titles.get(letter, "")
        is_own = words_of(title) and [*map(words_of, titles.values())].count(words_of(title)) == 1
        named = {
            name: one
            for name, one in named.items()
            if name != letter and not (is_own and words_of(name) == words_of(title))
        }
        named |= {_as_name(title) if is_own else letter: each} if each else {}
    for name, each in named.items():
        own.setdefault("columns", {}).setdefault(each, []).append(name)
    if columns and table.holds is None and len(sheet.tables) == 1:
        own.setdefault("header_row", table.row)
    own = {key: value for key, value in (own | keys).items() if value is not None}
    sheets[sheet.name] = own["role"] if [*own] == ["role"] else own
    return {**entry, "sheets": {name: each for name, each in sheets.items() if each}}


def reusable(entry: Mapping[str, Any]) -> dict[str, Any]:
    """What an entry says of its file's layout, without what is of that one survey."""

    def of_layout(keys: Mapping[str, Any]) -> dict[str, Any]:
        return {key: deepcopy(value) for key, value in keys.items() if key in _OF_A_LAYOUT}

    valid = _valid_part(entry)
    sheets = {name: own for name, each in valid["sheets"].items() if (own := of_layout(_spelt_out(each)))}
    # Text files of one layout may each be of another element.
    sheets.get("", {}).pop("element", None)
    valid.pop("element", None)
    return of_layout(valid) | ({"sheets": sheets} if sheets else {})


def roles_for(path: Path, entries: Iterable[Mapping[str, Any] | str], registry: Registry) -> dict[str, Any]:
    """What is `reusable` of the entry that fits a file best, for the sheets and the titles that the file has."""
    table = read_table(path, registry)
    titles = {
        sheet.name.strip().casefold(): {
            words_of(cell) for row in sheet.rows[:200] for cell in row if cell.kind == "text"
        }
        for sheet in (*table.sheets, *table.hidden)
    }

    @cache
    def with_evidence() -> set[str]:
        """A dismissal goes by a sheet's name alone, and another file's sheet of that name may hold evidence."""
        reports = read_workbook(table, Hints()).sheets
        return {each.name.strip().casefold() for each in reports if each.role in (READINGS, SETTLEMENT, FINDINGS)}

    best: tuple[int, dict[str, Any]] = 0, {}
    for entry in (reusable(each) for each in entries if not isinstance(each, str)):
        sheets = entry.pop("sheets", {})
        fitting = {
            name: own
            for name, each in sheets.items()
            if not (each.get("role") == IGNORE and name.strip().casefold() in with_evidence())
            if name.strip().casefold() in titles and (own := _fitted(each, titles[name.strip().casefold()]))
        }
        if len(fitting) > len(sheets) / 2 and len(fitting) >= best[0]:
            best = len(fitting), entry | {"sheets": fitting}
    return best[1]


def _fitted(sheet: dict[str, Any], words: set[str]) -> dict[str, Any] | None:
    """A sheet's keys, less the titles that it has no more. None if it has lost most: then it is another layout."""
    columns = {role: _names(names) for role, names in sheet.get("columns", {}).items()}
    kept = {
        role: own
        for role, names in columns.items()
        # A title may be spread over two rows.
        if (
            own := [
                each
                for each in names
                if re.fullmatch("[A-Z]{1,3}", each) or words_of(each) in words or _is_joined(each, words)
            ]
        )
    }
    if 2 * sum(map(len, kept.values())) < sum(map(len, columns.values())):
        return None
    return {key: value for key, value in (sheet | {"columns": kept}).items() if value != {}}


def _is_joined(title: str, words: set[str]) -> bool:
    parts = words_of(title).split()
    return any(" ".join(parts[:at]) in words and " ".join(parts[at:]) in words for at in range(1, len(parts)))
