"""Entries of `readings` that may hide a defect: another tank's file, or a dismissal that its file has outgrown."""

import math
from collections.abc import Iterator, Sequence

from attrs import evolve

from tankframe.inputs.survey.contents import Unused
from tankframe.inputs.survey.importer import Workbook, read_workbook
from tankframe.inputs.survey.parts import tank_key
from tankframe.inputs.survey.records import LOSS_PERCENT, THICKNESS, Readings, Series, keys_named, place_text
from tankframe.kernel.messages import Message, Quantity, element_name


def of_other_tanks(files: Sequence[Readings], chosen: Sequence[bool], own: str) -> Iterator[tuple[int, Unused]]:
    """By their places, where the files name several tanks. `chosen` says whose entry gives its `tank`."""
    named = {at: each.series[0] for at, each in enumerate(files) if each.series and each.series[0].tank}
    keys = {at: tank_key(str(series.tank)) for at, series in named.items() if not chosen[at]}
    for at in (at for at, key in keys.items() if key != tank_key(own) and len(set(keys.values())) > 1):
        why = Message(
            "files-of-two-tanks",
            "It is of the tank '{name}', and another file is not. {advice}",
            name=str(named[at].tank),
            advice=Message(
                "advice", "Is it one tank? Give its entry that name as {tank}, or take it out.", **keys_named("tank")
            ),
        )
        yield at, Unused(why, named[at].sheet, named[at].rows[0])


def skipped_worst(workbook: Workbook, own_tank: str) -> Iterator[Message]:
    """Rows are dismissed by their numbers, so a file that was corrected since may have its worst reading in one."""

    def worst_of(series: Series) -> tuple[float, int]:
        sign = 1 if series.kind == THICKNESS else -1
        return min((sign * value, row) for value, row in zip(series.values, series.rows, strict=True))

    hints = workbook.hints
    if not (hints.skip_rows or any("skip_rows" in each for each in hints.sheets.values())):
        return
    sheets = {name: {key: each[key] for key in each.keys() - {"skip_rows"}} for name, each in hints.sheets.items()}
    whole = read_workbook(workbook.table, evolve(hints, skip_rows=frozenset(), sheets=sheets), own_tank).readings
    for series in whole.series:
        value, row = worst_of(series)
        kept = [
            worst_of(each)[0]
            for each in workbook.readings.series
            if (each.element, each.kind) == (series.element, series.kind)
        ]
        if series.element and row in hints.for_sheet(series.sheet).skip_rows and value < min(kept, default=math.inf):
            yield Message(
                "worst-is-skipped",
                "The study leaves out {place}, which has the worst reading of {part}: {value}.",
                place=place_text(whole.file, series.sheet, row),
                part=element_name(series.element),
                value=Quantity(abs(value), "%" if series.kind == LOSS_PERCENT else "mm"),
            )
