"""What a file holds beside its readings: levels, findings, the bottom's edge, a scan's terms, and what was not used."""

from pathlib import PurePath
from typing import NamedTuple

from attrs import frozen

from tankframe.kernel.errors import Problem
from tankframe.kernel.messages import Message, Name, key_name, phrase


class Scan(NamedTuple):
    """The least loss that a scan reports, as a share of the plate; and the share of the area that it searched."""

    threshold: float | None = None
    share: float | None = None

    def over(self, weaker: "Scan") -> "Scan":
        return Scan(self.threshold or weaker.threshold, self.share or weaker.share)


@frozen(kw_only=True)
class Located:
    """Something in a sheet, from the row with this number on. `date` is that of its survey, if the file gives one."""

    sheet: str
    row: int
    date: str | None = None


@frozen(kw_only=True)
class Settlement(Located):
    """In mm, at evenly spaced stations round the shell."""

    elevations: tuple[float, ...]


@frozen(kw_only=True)
class Edge(Located):
    """The least `thickness` or `width` of the bottom outside the shell, in mm."""

    size: str
    least: float


@frozen(kw_only=True)
class Observation(Located):
    """An inspector's finding. `done` is the date on which it was put right, or "" if it was on no stated day."""

    text: str
    part: str = ""
    recommendation: str = ""
    priority: str | None = None
    done: str | None = None
    tank: str = ""


@frozen
class Unused:
    """What may bear on the verdict and was not used. `text` says what it is, and asks what to do with it.

    `columns` are letters. If it is a remark, a finding of the study that has its `quote` answers it.
    """

    text: str
    sheet: str
    row: int | None = None
    columns: tuple[str, ...] = ()
    quote: str = ""

    def text_in(self, file: str) -> Message:
        values = {"file": PurePath(file).name, "sheet": self.sheet, "row": self.row, "why": self.text}
        if self.sheet and self.row:
            return Message("unused-in-row", "Not used: {file}, sheet '{sheet}', row {row}. {why}", **values)
        if self.row:
            return Message("unused-in-line", "Not used: {file}, row {row}. {why}", **values)
        return Message("unused-sheet", "Not used: {file}, sheet '{sheet}'. {why}", **values)


@frozen
class Contents:
    settlements: tuple[Settlement, ...] = ()
    observations: tuple[Observation, ...] = ()
    edges: tuple[Edge, ...] = ()
    unused: tuple[Unused, ...] = ()


def sheets_key() -> Name:
    return key_name("`sheets`", phrase("the study's list of sheets"))


def unused_for(problem: Problem, sheet: str) -> Unused:
    """The question that a fault raises, where the rest of the file is read all the same."""
    # Errors are in English, with their keys in backticks, which a page does not show.
    cause, fix = (
        key_name(each, each.replace("`", "'")) if "`" in each else each for each in (problem.message, problem.fix)
    )
    advice = Message("advice", "{fix}", fix=fix)
    if "`" in problem.fix:
        advice = Message(
            "advice", "{fix} Under {sheets}, that holds for this sheet alone.", fix=fix, sheets=sheets_key()
        )
    return Unused(
        Message("sheet-in-doubt", "It is not clear: {cause}. {advice}", cause=cause, advice=advice), sheet, problem.line
    )
