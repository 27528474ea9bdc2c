"""One table's columns, settled: which hold what, of what kind and in which unit."""

import re
from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from tankframe.inputs.parsing.sheet import column_letters
from tankframe.inputs.readings.cells import is_number, millimetres_in
from tankframe.inputs.readings.columns import settle_columns
from tankframe.inputs.readings.header import Header, Row
from tankframe.inputs.readings.headings import KEYS, Heading
from tankframe.inputs.readings.names import words_of
from tankframe.inputs.readings.records import THICKNESS, Column, FoundTable, Hints
from tankframe.inputs.readings.titles import Context, sole
from tankframe.kernel.errors import UnsuitableError


@frozen(eq=False)
class Layout:
    """Columns are known by their places. `valued` are those of readings and of their worst summaries.

    A column's rank is its place among those of its date, so that it can be compared with another date's.
    """

    keys: Mapping[str, int]
    locations: Sequence[int]
    valued: Mapping[int, Heading]
    ranks: Mapping[int, int]
    unknown: Sequence[str]
    table: FoundTable

    @classmethod
    def of(cls, sheet: str, header: Header, sample: Sequence[Row], context: Context, hints: Hints) -> "Layout":
        headings = dict(enumerate(settle_columns(header.titles, sample, hints.columns)))
        valued = {at: each for at, each in headings.items() if each.role in ("reading", "reserve", "watched")}
        kind = THICKNESS if any(each.kind for each in valued.values()) else sole(context.kinds) or THICKNESS
        valued = {
            at: evolve(each, kind=each.kind or kind, unit=_unit(each, headings, context, hints))
            for at, each in valued.items()
        }
        alone = not any(each.role == "reading" for each in valued.values())
        used = {at: each for at, each in valued.items() if each.role == "reading" or (alone and each.role == "reserve")}
        columns = (
            Column(
                column_letters(at),
                title,
                *(
                    (used[at].kind, used[at].unit)
                    if at in used
                    else (headings[at].role if headings[at].role in KEYS else None, None)
                ),
            )
            for at, title in enumerate(header.titles)
            if title or at in used
        )
        return cls(
            keys={each.role: at for at, each in headings.items() if each.role in KEYS - {"location"}},
            locations=[at for at, each in headings.items() if each.role == "location"],
            valued=valued,
            ranks={
                at: sum(other.date == each.date for before, other in used.items() if before < at)
                for at, each in used.items()
            },
            unknown=[
                f"'{header.titles[at]}'"
                for at, each in headings.items()
                if each.role == "unknown" and any(is_number(cell) for row in sample for cell in row[at : at + 1])
            ],
            table=FoundTable(sheet, header.start + 1, tuple(columns)),
        )


def _unit(heading: Heading, headings: Mapping[int, Heading], context: Context, hints: Hints) -> str | None:
    """A unit at the end of a run of columns, or on their summary, stands for them all."""

    def shared(*roles: str) -> str | None:
        return sole(tuple({each.unit for each in headings.values() if each.role in roles and each.unit}))

    own = heading.unit or shared("reading")
    if own and hints.unit and millimetres_in(own) != millimetres_in(hints.unit):
        raise UnsuitableError(f"the heading says {own}, and `unit` says {hints.unit}", "Correct one.")
    return own or hints.unit or shared("summary", "reserve", "watched") or sole(context.units)


def named_columns(hints: Hints) -> frozenset[str]:
    """The titles that the user has mapped. A lone letter may be a column's own."""
    return frozenset(
        words_of(name) for names in hints.columns.values() for name in names if not re.fullmatch(r"[A-Z]|\d+", name)
    )
