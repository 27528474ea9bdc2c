"""One sheet being drafted from: its cells, and how a cell becomes a statement."""

from collections.abc import Callable
from pathlib import Path

from attrs import evolve, frozen

from tankframe.inputs.survey.cover.labels import part_of
from tankframe.inputs.survey.draft import measures, wording
from tankframe.inputs.survey.draft.statements import Statements, Value, place_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Sheet

# By the last word of a subject.
_MEASURES = {
    "diameter": measures.DIAMETER,
    "shell_height": measures.HEIGHT,
    "fill_height": measures.HEIGHT,
    "course_height": measures.COURSE_HEIGHT,
    "height": measures.COURSE_HEIGHT,
    "thickness": measures.THICKNESS,
    "width": measures.WIDTH,
    "density": measures.DENSITY,
    "design_strength": measures.STRENGTH,
    "wind_speed": measures.SPEED,
    **dict.fromkeys(("overpressure", "vacuum", "snow", "wind"), measures.PRESSURE),
}
_READERS: dict[str, Callable[[str], Value]] = {
    **dict.fromkeys(("commissioned", "built", "survey_date", "bare_date"), wording.date),
    "course_count": wording.count,
    "grade": wording.grade,
    "roof.type": wording.roof_type,
    "joints.type": wording.joint_type,
    "efficiency": wording.share,
    "standard": wording.standard,
}
_BLANKS = ("", "-", "–", "—", "?", "n/a", "na", "tbd", "unknown", "not known", "н/д", "невідомо", "неизвестно")
_TITLE_ROWS = 30


def is_blank(text: str) -> bool:
    return text.lower() in _BLANKS


@frozen
class Source:
    """`system` is the file's system of units, if it shows one."""

    path: Path
    sheet: Sheet
    system: str | None
    statements: Statements

    def cell(self, row: int, column: int) -> str:
        rows = self.sheet.rows
        return rows[row][column] if 0 <= row < len(rows) and 0 <= column < len(rows[row]) else ""

    def place(self, row: int, column: int, label: str) -> str:
        return place_of(self.path, self.sheet.name, row, column, label)

    def part_above(self, row: int) -> str | None:
        """The part that the nearest title above the row names, or else the sheet's name."""
        for cells in reversed(self.sheet.rows[max(row - _TITLE_ROWS, 0) : row]):
            texts = list(filter(None, cells))
            if len(texts) == 1 and ":" not in texts[0] and (part := part_of(texts[0])):
                return part
        return part_of(self.sheet.name or self.path.stem)

    def state(self, subject: str, text: str, place: str, unit: str = "", assumed: str = "") -> None:
        """Record the value; or note why it cannot be read."""
        if is_blank(text):
            return
        kind = subject.rpartition(".")[2]
        try:
            if kind in _MEASURES:
                value = measures.measured(text, _MEASURES[kind], unit, self.system)
            else:
                value = _READERS.get(subject, _READERS.get(kind, wording.name))(text)
        except UnsuitableError as error:
            self.statements.notes.append(f"'{text[:60]}' ({place}) is not used: {error.message}.")
            plainly_welded = subject == "joints.type" and measures.plain(text) in ("welded", "зварні", "сварные")
            is_remark = subject.startswith("loads.") and not any(map(str.isdigit, text))
            if not (plainly_welded or is_remark):
                self.statements.doubtful.add(subject)
            return
        self.statements.add(
            subject, evolve(value, assumed=", and ".join(filter(None, (assumed, value.assumed)))), place
        )
