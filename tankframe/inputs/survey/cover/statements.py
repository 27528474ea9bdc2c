"""What the files state of their tank, where they state it, and whether they agree."""

import re
from collections.abc import Sequence
from pathlib import Path

from attrs import define, field, frozen

from tankframe.inputs.survey.cover.entries import OF_SURVEY, Entry
from tankframe.inputs.survey.cover.labels import plain, plate_key, plate_of, unit_in
from tankframe.inputs.survey.cover.values import Value, value_of
from tankframe.inputs.survey.parts import FLOATING_DECK, SHELL
from tankframe.inputs.words import is_just, pattern
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Cell, Sheet, cell_at, column_letters

_MOST_QUOTED = 3
_TITLE_ROWS = 30
_GRAVITIES = {"specific_gravity": "SG", "api_gravity": "API"}


@frozen
class Statement:
    value: Value
    place: str

    @property
    def origin(self) -> str:
        return f"assumed: {self.value.assumed}; from {self.place}" if self.value.assumed else self.place


@define
class Statements:
    """By subject, which is a key under `tank` or a fact that leads to one, such as `shell_height`.

    `doubtful` holds the subjects that the files speak of, but that the user must settle.
    """

    by_subject: dict[str, list[Statement]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    doubtful: set[str] = field(factory=set)

    def add(self, subject: str, value: Value, place: str) -> None:
        known = self.by_subject.setdefault(subject, [])
        if all(each.value != value for each in known):
            known.append(Statement(value, place))

    def doubt(self, subject: str, note: str) -> None:
        self.doubtful.add(subject)
        self.notes.append(note)

    def settled(self, subject: str) -> Statement | None:
        """The statement that assumes least, if all agree."""
        stated = sorted(self.by_subject.get(subject, ()), key=lambda each: bool(each.value.assumed))
        if not stated or subject in self.doubtful:
            return None
        others = [each for each in stated if not each.value.agrees_with(stated[0].value)]
        if not others:
            return stated[0]
        quoted = "; ".join(f"{each.value.written} ({each.place})" for each in [stated[0], *others][:_MOST_QUOTED])
        self.doubt(subject, f"The values for {subject.replace('_', ' ')} conflict, so none is used: {quoted}.")
        return None


def is_blank(text: str) -> bool:
    return is_just(text, "{cell.unknown}")


@frozen
class Source:
    """`system` is the file's system of units, if it shows one."""

    path: Path
    sheet: Sheet
    system: str | None
    statements: Statements

    def cell(self, row: int, column: int) -> Cell:
        return cell_at(self.sheet, row, column)

    def place(self, row: int, column: int, label: str) -> str:
        """Such as `t-104.xlsx, sheet 'Cover', B7: Diameter (ft)`. The row and the column count from 0."""
        within = f", sheet '{self.sheet.name}'" if self.sheet.name else ""
        cell = f"{column_letters(column)}{row + 1}{' (hidden)' if self.cell(row, column).hidden else ''}"
        return f"{self.path.name}{within}, {cell}: {' '.join(label.split()).rstrip(': ')[:80]}"

    def plate_above(self, row: int) -> str | None:
        """The part that the nearest title above the row names, or else the sheet's name."""
        for cells in reversed(self.sheet.rows[max(row - _TITLE_ROWS, 0) : row]):
            texts = list(filter(None, cells))
            if len(texts) == 1 and ":" not in texts[0] and (plate := plate_of(texts[0])):
                return plate
        return plate_of(self.sheet.name or self.path.stem)

    def state(self, subject: str, text: str, place: str, unit: str = "", assumed: str = "") -> None:
        """Record the value; or note why it cannot be read."""
        if is_blank(text):
            return
        try:
            self.statements.add(subject, value_of(subject, text, unit, self.system).assuming(assumed), place)
        except UnsuitableError as error:
            self.pass_over(text, place, error.message)
            plainly_welded = subject == "joints.type" and is_just(plain(text), "{draft.welded}")
            is_remark = subject.startswith("loads.") and not any(map(str.isdigit, text))
            if not (plainly_welded or is_remark):
                self.statements.doubtful.add(subject)

    def pass_over(self, text: str, place: str, why: str) -> None:
        self.statements.notes.append(f"'{text[:60]}' ({place}) is not used: {why}.")


def state_entries(source: Source, entries: Sequence[Entry]) -> None:
    describes_tank = any(each.subject in ("diameter", "joints.efficiency", "joints.type") for each in entries)
    of_sheet = plate_of(source.sheet.name)
    for entry in entries:
        subject, text, place = entry.subject, entry.text, source.place(entry.row, entry.column, entry.label)
        if subject == "nominal":
            _state_thickness(source, entry, place, "")
        elif subject == "thickness" and describes_tank:
            _state_thickness(source, entry, place, "it is nominal, as it stands among the tank's design data")
        elif subject == "thickness":
            source.pass_over(text, place, "it may not be nominal")
        elif subject == "unused":
            source.statements.notes.append(f"'{text[:60]}' ({place}) is not used. Add it if it bears on the study.")
        elif subject == OF_SURVEY:
            source.state("survey_date", text, place, assumed="it is the date of the survey")
        elif subject == "girder_elevation":
            source.state(f"wind_girders.{place.partition(': ')[0].replace('.', '')}.elevation", text, place, entry.unit)
        elif subject == "inspection.inspector.name":
            name, *certificate = pattern(r"[ ,;(–-]+(?={draft.before-certificate})").split(text, maxsplit=1)
            source.state(subject, name, place)
            source.state("inspection.inspector.certificate", "".join(certificate).rstrip(")"), place)
        elif subject in _GRAVITIES:
            source.state("product.density", text, place, _GRAVITIES[subject])
        elif subject == "course_height" and (key := plate_key(plate_of(entry.label))):
            source.state(f"{key}.height", text, place, entry.unit)
        elif subject == "steel.grade" and of_sheet not in (None, SHELL):
            source.pass_over(text, place, "it is not the shell's steel")
        # On the sheet of a course or of a fitting, a size is that part's.
        elif subject not in ("diameter", "shell_height") or of_sheet in (None, SHELL, "bottom", "roof", FLOATING_DECK):
            source.state(subject, text, place, entry.unit)


def _state_thickness(source: Source, entry: Entry, place: str, assumed: str) -> None:
    listed = re.split(r" ?; ?|, | / ", entry.text)
    plate = plate_of(entry.label) or source.plate_above(entry.row)
    if key := plate_key(plate):
        source.state(f"{key}.thickness", entry.text, place, entry.unit, assumed)
    elif len(listed) > 2 and plate in (None, SHELL):
        unit = entry.unit or unit_in(listed[-1])
        for at, text in enumerate(listed):
            source.state(f"courses.{at}.thickness", text, place, unit, "the list runs from the bottom course up")
    else:
        source.pass_over(entry.text, place, "it names no one plate")
