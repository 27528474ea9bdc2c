"""One table's columns, settled: which hold what, of what kind and in which unit."""

import re
from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from tankframe.inputs.survey.columns.keys import settle_columns
from tankframe.inputs.survey.columns.meanings import KEYS, Heading
from tankframe.inputs.survey.columns.positions import Whereabouts
from tankframe.inputs.survey.layout.header import Header, Row
from tankframe.inputs.survey.layout.title_block import Context, sole
from tankframe.inputs.survey.names import words_of
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, THICKNESS, Column, FoundTable, Hints
from tankframe.inputs.survey.values import is_number, millimetres_in
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import column_letters


@frozen(eq=False)
class Layout:
    """Columns are known by their indices. `value_columns` are those of readings and of their worst summaries.

    A column's rank is its place among those of its date, so that it can be compared with another date's.
    """

    keys: Mapping[str, int]
    locations: Sequence[int]
    value_columns: Mapping[int, Heading]
    ranks: Mapping[int, int]
    unknown: Sequence[str]
    table: FoundTable
    whereabouts: Whereabouts
    side: int | None
    headings: Sequence[Heading]

    @classmethod
    def of(
        cls,
        sheet: str,
        header: Header,
        sample: Sequence[Row],
        context: Context,
        hints: Hints,
        previous_date: str | None = None,
    ) -> "Layout":
        dates = (hints.date,) if hints.date else context.dates
        headings = dict(
            enumerate(
                settle_columns(
                    header.titles, sample, hints.columns, dates=dates, previous_date=previous_date, tank=hints.tank
                )
            )
        )
        value_columns = {at: each for at, each in headings.items() if each.role in ("reading", "fallback", "warn_only")}
        kind = (
            THICKNESS
            if any(each.kind in (THICKNESS, PIT_DEPTH) for each in value_columns.values())
            else sole(context.kinds) or THICKNESS
        )
        value_columns = {
            at: evolve(each, kind=each.kind or kind, unit=_unit(each, headings, context, hints))
            for at, each in value_columns.items()
        }
        no_readings = not any(each.role == "reading" for each in value_columns.values())
        used = {
            at: each
            for at, each in value_columns.items()
            if each.role == "reading" or (no_readings and each.role == "fallback")
        }
        whereabouts = Whereabouts.of(header.titles, sample, headings)

        def described(at: int, title: str) -> Column:
            if at in used:
                return Column(column_letters(at), title, used[at].kind, used[at].unit)
            role = "date" if headings[at].role == "paired_date" else headings[at].role
            if role != "location" and (axis := whereabouts.axes.get(at)):
                return Column(column_letters(at), title, axis.name, axis.unit)
            return Column(column_letters(at), title, role if role in KEYS or role == "side" else None, None)

        columns = (described(at, title) for at, title in enumerate(header.titles) if title or at in used)
        return cls(
            keys={each.role: at for at, each in headings.items() if each.role in KEYS - {"location"}},
            locations=[at for at, each in headings.items() if each.role == "location"],
            value_columns=value_columns,
            ranks={
                at: sum(_are_alike(other, each) for before, other in used.items() if before < at)
                for at, each in used.items()
            },
            unknown=[
                f"'{header.titles[at]}'"
                for at, each in headings.items()
                if each.role == "unknown"
                and at not in whereabouts.axes
                and any(is_number(cell) for row in sample for cell in row[at : at + 1])
            ],
            table=FoundTable(sheet, header.start + 1, tuple(columns)),
            whereabouts=whereabouts,
            side=next((at for at, each in headings.items() if each.role == "side"), None),
            headings=list(headings.values()),
        )


def _are_alike(first: Heading, second: Heading) -> bool:
    same_survey = (first.date, first.date_column) == (second.date, second.date_column)
    return same_survey and (first.kind == LOSS_PERCENT) == (second.kind == LOSS_PERCENT)


def _unit(heading: Heading, headings: Mapping[int, Heading], context: Context, hints: Hints) -> str | None:
    """A column's unit. One that is given once for a run of columns, or on their summary, holds for them all."""

    def shared(*roles: str) -> str | None:
        lengths = (each for each in headings.values() if each.role in roles and each.kind != LOSS_PERCENT)
        return sole(tuple({each.unit for each in lengths if each.unit}))

    if heading.kind == LOSS_PERCENT:
        return heading.unit
    own = heading.unit or shared("reading")
    if own and hints.unit and not heading.restates and millimetres_in(own) != millimetres_in(hints.unit):
        raise UnsuitableError(f"the heading says {own}, and `unit` says {hints.unit}", "Correct one.")
    return own or hints.unit or shared("summary", "fallback", "warn_only") or sole(context.units)


def named_columns(hints: Hints) -> frozenset[str]:
    """The titles that the user has mapped. A lone letter may be a column's own."""
    return frozenset(
        words_of(name) for names in hints.columns.values() for name in names if not re.fullmatch(r"[A-Z]|\d+", name)
    )
