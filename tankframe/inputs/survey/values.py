"""The reading in an inspector's cell: a length in mm, a per cent of the plate, or none."""

import re
import unicodedata
from functools import cache, lru_cache

from tankframe.inputs.cells.dates import SHORT_MONTH, possible_dates
from tankframe.inputs.cells.quantities import FRACTIONS, parse_number, split_quantity, unit_factor
from tankframe.inputs.words import is_just, says
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import PER_CENT_BAND, Cell, is_number

# The units of a column that gives wear as a part of the plate.
LOST, REMAINING, SHARE_LOST = "% lost", "% remaining", "share lost"
_RANGE = re.compile(r"(\d{0,3}[.,]\d+) ?[-–…] ?(\d{0,3}[.,]?\d+) ?(\D{0,8})")


@lru_cache(maxsize=65536)
def is_no_reading(cell: Cell) -> bool:
    """Whether it is blank, an error, or a mark such as n/a."""
    return cell.kind == "error" or (not is_number(cell) and is_just(cell, "{cell.no-reading}"))


def figures_of(cell: Cell) -> str:
    """A number as it is written, without the unit of its format."""
    return cell.partition(" ")[0] if cell.kind == "number" else cell


def is_whole(cell: Cell) -> bool:
    """Whether it is a number written with no sign and no decimals."""
    return figures_of(cell).isdecimal()


def says_hole(text: str) -> bool:
    """Whether a remark says that the plate is holed. "No holes" and "no echo through the paint" do not."""
    return any(says(each, "{cell.hole}") and not says(each, "{cell.no-hole}") for each in re.split("[,;]", text[:300]))


@lru_cache(maxsize=65536)
def is_zero(text: str) -> bool:
    """Whether it is 0, alone or before a unit or a remark."""
    return bool(re.match(r"(?:0+(?:[.,]0*)?|[.,]0+)(?![\d.,/]| \d)", text))


@cache
def millimetres_in(unit: str) -> float:
    return unit_factor(unicodedata.normalize("NFKC", unit), "mm")


@lru_cache(maxsize=65536)
def reading_of(cell: Cell, unit: str | None, *, of_pits: bool = False) -> float | None:
    """In mm; None for no reading. A unit in the cell wins over `unit`.

    A gauge shows a thickness of 0 when it gets no echo, but a pit depth of 0 says that no pit was found.
    """
    if cell.kind != "number":
        if of_pits and is_just(cell, "{cell.no-pits}"):
            return 0.0
        if is_no_reading(cell):
            return None
        if says_hole(cell):
            raise UnsuitableError(f"'{cell[:40]}' is not a reading", "For a hole, write a thickness of `0 hole`.")
    if possible_dates(cell) or is_just(cell, SHORT_MONTH):
        raise UnsuitableError(f"'{cell}' is a date", "A spreadsheet may have turned a number into it: type it again.")
    if cell.kind == "percent":
        fix = "Give the per cents a column of their own, and name it as `loss_percent` or `remaining_percent`."
        raise UnsuitableError(f"'{cell[:40]}' is a per cent, in a column of lengths", fix)
    if ends := _RANGE.fullmatch(cell):
        # Of a range, the worse end counts.
        sizes = [reading_of(Cell(f"{each} {ends[3]}"), unit, of_pits=of_pits) or 0.0 for each in ends.group(1, 2)]
        if 0 < sizes[0] < sizes[1]:
            return sizes[1] if of_pits else sizes[0]
    if re.search(r"[.,]\d+-\d", cell) or not (is_number(cell) or re.search(FRACTIONS, cell)):
        raise UnsuitableError(
            f"'{cell[:40]}' is not a reading", "Give a number, or n/a; or list the row in `skip_rows`."
        )
    number, written = split_quantity(cell)
    unit = written or unit
    # No plate is a thousand millimetres or inches thick, so there a comma cannot separate thousands.
    value = parse_number(number.replace(",", ".") if not unit or millimetres_in(unit) >= 1 else number)
    if value == 0:
        return 0.0 if of_pits else None
    if not unit:
        raise UnsuitableError("the readings have no unit", "Put mm or in into the heading, or give `unit`.")
    value = float(f"{value * millimetres_in(unit):.12g}")
    if not 0 < value < float("inf"):
        raise UnsuitableError(
            f"'{cell}' cannot be a thickness or a depth", "Correct it, or list the row in `skip_rows`."
        )
    return value


@lru_cache(maxsize=65536)
def loss_of(cell: Cell, unit: str | None) -> float | None:
    """In per cent of the plate; None for no reading. Of a band, the worse end counts.

    `unit` is LOST, REMAINING or SHARE_LOST.
    """
    if is_just(cell, "{cell.no-pits}"):
        return 0.0
    if is_no_reading(cell):
        return None
    remaining = unit == REMAINING
    found = PER_CENT_BAND.fullmatch(cell)
    if not found or (found["bound"] and (found["bound"] in "<≤") == remaining):
        fix = "Give a number from 0 to 100, or n/a; or list the row in `skip_rows`."
        raise UnsuitableError(f"'{cell[:40]}' is not a per cent of the plate", fix)
    scale = 100 if unit == SHARE_LOST and "%" not in cell else 1
    ends = [scale * float(each.replace(",", ".")) for each in (found["first"], found["last"]) if each]
    if max(ends) > 100 and not remaining:
        raise UnsuitableError(f"'{cell}' is more than the whole plate", "Correct it, or list the row in `skip_rows`.")
    return round(max(100 - min(ends), 0.0) if remaining else max(ends), 9)
