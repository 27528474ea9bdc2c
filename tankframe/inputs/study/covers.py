"""A study beside the cover of its latest workbook, which names the inspection and may tell otherwise of the tank."""

import math
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

from tankframe.inputs.study.inspections import Inspections
from tankframe.inputs.study.keys import ABSENT, key_of, lookup, put
from tankframe.inputs.survey.contents import Unused, sheets_key
from tankframe.inputs.survey.cover.entries import entries_of
from tankframe.inputs.survey.cover.statements import Source, Statements, state_entries
from tankframe.inputs.survey.cover.values import inspection_kind, system_of
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, element_name, key_name, phrase
from tankframe.kernel.sheets import Sheet

_COMPARED = ("diameter", "product.", "loads.", "joints.efficiency", "bottom.thickness", "roof.thickness")
# The sign of a cover's figure less the study's, where the cover's would stress the shell more.
_HARSHER = {"diameter": 1, "product.density": 1, "joints.efficiency": -1}
# A figure in other units may have been rounded by this share.
_ROUNDING = 0.02


def take_from_cover(study: dict[str, Any], found: Inspections) -> None:
    """The study's own statements hold. Where the cover differs from them, that is said."""
    latest = max(range(len(found.files)), key=lambda at: (found.ages[at] or -1, bool(found.covers[at]), at))
    file, sheets, statements = found.files[latest].file, found.covers[latest], Statements()
    tabled = {each.sheet for each in found.files[latest].tables}
    rows: dict[str, tuple[str, int]] = {}
    for sheet in sheets:
        source, entries = (
            Source(Path(file), sheet, system_of(sheets), statements),
            entries_of(sheet, is_cover=sheet.name not in tabled),
        )
        state_entries(source, entries)
        rows |= {source.place(each.row, each.column, each.label): (sheet.name, each.row + 1) for each in entries}
        for entry in (each for each in entries if each.subject.startswith("renewed.")):
            if why := _unrecorded_renewal(entry.subject, statements, study, found):
                found.leave_unused(latest, Unused(why, sheet.name, entry.row + 1))
    for key, value in _inspection(statements, sheets).items():
        if lookup(study, ("inspection", key)) is ABSENT:
            put(study, ("inspection", key), value)
            put(study, ("from_files", "inspection", key), deepcopy(value))
    for subject in [each for each in statements.by_subject if each.startswith(_COMPARED)]:
        stated, own = statements.settled(subject), lookup(study["tank"], key_of(subject))
        size = (stated.value.size or stated.value.written) if stated else None
        size = size if isinstance(size, int | float) else None
        if stated and size and not (isinstance(own, int | float) and math.isclose(own, size, rel_tol=_ROUNDING)):
            warning = Message(
                "cover-differs",
                "{place} is {value}. The study's {key} is not that, and is used.",
                place=stated.place,
                value=stated.value.written,
                key=key_name(f"`tank.{subject}`", phrase("own figure")),
            )
            found.warnings.append(warning)
            if isinstance(own, int | float) and (size - own) * _HARSHER.get(subject, 0) > 0 and stated.place in rows:
                found.leave_unused(latest, Unused(_harsher_cover(subject, stated.value.written), *rows[stated.place]))


def _harsher_cover(subject: str, written: str) -> Message:
    return Message(
        "cover-is-harsher",
        "Its {value} would stress the shell more than the study's figure does. {advice}",
        value=written,
        advice=Message(
            "advice",
            "Which is right? Correct {key}, or dismiss the row with {skip_rows} under {sheets}.",
            key=key_name(f"`tank.{subject}`", phrase("the study's figure")),
            sheets=sheets_key(),
            **keys_named("skip_rows"),
        ),
    )


def _unrecorded_renewal(
    subject: str, statements: Statements, study: dict[str, Any], found: Inspections
) -> Message | None:
    """A loss that is spread over the years before the plate was laid gives too slow a rate."""
    element = subject.removeprefix("renewed.")
    history = study["tank"]["history"] if isinstance(study["tank"]["history"], list) else []
    is_recorded = any(
        isinstance(each, dict) and (each.get("element"), each.get("repair")) == (element, "full") for each in history
    )
    if (
        is_recorded
        or subject not in statements.by_subject
        or all(each.series.element != element for each in found.series)
    ):
        return None
    return Message(
        "renewal-not-recorded",
        "It says that {part} was renewed, and the study does not. {advice}",
        part=element_name(element),
        advice=Message(
            "advice",
            "Put that into {history}, or dismiss the row with {skip_rows} under {sheets}.",
            history=key_name("`tank.history`", phrase("the tank's history")),
            sheets=sheets_key(),
            **keys_named("skip_rows"),
        ),
    )


def _inspection(statements: Statements, sheets: list[Sheet]) -> dict[str, Any]:
    """The keys under `inspection`. Of several inspectors, the first is named."""
    found: dict[str, Any] = {}
    for subject, stated in statements.by_subject.items():
        if subject == "inspection.equipment":
            found["equipment"] = [each.value.written for each in stated][:100]
        elif subject.startswith("inspection.") and stated:
            put(found, key_of(subject)[1:], stated[0].value.written)
    titles = (max(row) for sheet in sheets for row in sheet.rows[:6] if sum(map(bool, row)) == 1)
    for title in (each for each in titles if says(words_of(each), "{title.survey}")):
        with suppress(UnsuitableError):
            found.setdefault("kind", inspection_kind(title).written)
    return {key: value for key, value in found.items() if not isinstance(value, dict) or "name" in value}
