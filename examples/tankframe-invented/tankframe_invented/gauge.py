"""The files of an invented thickness gauge, such as sample.ivg.

Between the first line and `END`, a line is `H|label|value` for a fact about the tank, or
`R|date|plate|point|micrometres` for a reading. The plate is `S1`, `S2` and so on up the shell, or `F` for the floor.
"""

import datetime
import re
from collections.abc import Iterator
from pathlib import Path

from tankframe.api import Reader, Sheet, UnsuitableError, hookimpl

_FIRST_LINE = b"INVENTED-GAUGE 1"
_FIX = "Export the file from the gauge again."


def recognises(content: bytes) -> bool:
    return content.startswith(_FIRST_LINE)


def read(content: bytes, file: str) -> list[Sheet]:
    """A cover sheet, from which `tankframe init --from` drafts the tank, and a sheet of readings."""
    lines = content.splitlines()
    if lines[-1] != b"END":
        raise UnsuitableError("the file is cut short: its last line is not END", _FIX)
    facts, readings = [], []
    for number, line in enumerate(lines[1:-1], 2):
        try:
            match line.decode().split("|"):
                case ["H", label, value]:
                    facts.append((label, value))
                case ["R", date, plate, point, value] if re.fullmatch(r"F|S\d+", plate):
                    element = "bottom" if plate == "F" else f"course-{plate[1:]}"
                    readings.append((element, point, "thickness", int(value), "um", datetime.date.fromisoformat(date)))
                case _:
                    raise ValueError(line)
        except ValueError:
            raise UnsuitableError(f"line {number} is neither a fact nor a reading", _FIX) from None
    return [Sheet("Cover", facts), Sheet.of_readings(readings, "Readings")]


@hookimpl
def tankframe_reader() -> Iterator[Reader]:
    yield Reader(
        name="invented-gauge",
        summary="The files of an invented thickness gauge.",
        source="Invented for this example",
        function=read,
        suffixes=(".ivg",),
        recognises=recognises,
        samples=[Path(__file__).with_name("sample.ivg").read_bytes()],
    )
