"""Finding the settlement surveys and the lists of findings on a sheet, and taking them out of it."""

from collections.abc import Mapping
from typing import Any

from attrs import evolve

from tankframe.inputs.cells.dates import date_of
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.layout.title_block import context_of, context_of_sheet, sole
from tankframe.inputs.survey.lists.findings import findings_at, measured_columns, read_findings
from tankframe.inputs.survey.lists.settlement import read_settlement, settlement_at
from tankframe.inputs.survey.lists.table import TitledTable
from tankframe.inputs.survey.records import FINDINGS, READINGS, SETTLEMENT, Hints
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.sheets import Sheet

# Further down a sheet there are only readings. Any other table there is named as unused.
_SEARCHED_ROWS = 2000


def without_lists(sheet: Sheet, hints: Hints, gathered: Gathered) -> Sheet:
    """The sheet with the rows of its lists blank, once they are gathered."""
    # An entry's own `skip_rows` and `unit` are for its readings.
    given = hints.given_for(sheet.name)
    hints = evolve(hints, skip_rows=given.get("skip_rows", frozenset()), unit=given.get("unit"))
    found = _lists(sheet, hints)
    taken: set[int] = set()
    for at, (role, table) in enumerate(found):
        if table.start in taken:
            continue
        end = next((each.start for _, each in found[at + 1 :]), len(sheet.rows))
        date = _date(sheet, table.start if at == 0 else 0, hints, given)
        if role == SETTLEMENT:
            taken |= read_settlement(table, sheet, end, date, hints, gathered)
            continue
        rows = read_findings(table, end, date, hints, gathered)
        gathered.finding_rows[sheet.name] |= {place + 1 for place in rows}
        # A list of defects may give their depths, which are readings as well.
        if not measured_columns(table):
            taken |= rows
    return evolve(sheet, rows=[[] if at in taken else row for at, row in enumerate(sheet.rows)]) if taken else sheet


def _lists(sheet: Sheet, hints: Hints) -> list[tuple[str, TitledTable]]:
    found: list[tuple[str, TitledTable]] = []
    for place, row in enumerate(sheet.rows[:_SEARCHED_ROWS]):
        is_given = place + 1 == hints.header_row
        if is_given and hints.role in (None, READINGS):
            continue
        # A header starts with a word, and has few numbers unless it runs along the stations.
        first = next(filter(None, row), None)
        is_repeat = place and first and sheet.rows[place - 1][:1] == row[:1] and row[0]
        if not is_given and (first is None or first.kind != "text" or is_repeat or sum(map(bool, row)) < 2):
            continue
        if hints.header_row and place < hints.header_row - 1 and hints.role in (SETTLEMENT, FINDINGS):
            continue
        if not (is_given and hints.role == FINDINGS) and (table := settlement_at(sheet, place, hints)):
            found.append((SETTLEMENT, table))
        elif (table := findings_at(sheet, place, hints)) and not (found and _is_row_of(*found[-1], table)):
            found.append((FINDINGS, table))
    return found


def _is_row_of(role: str, above: TitledTable, table: TitledTable) -> bool:
    """Within a list of findings, a row of short words may look like titles."""
    return role == FINDINGS and table.titles != above.titles and any(table.sheet.rows[table.start - 1][1:])


def _date(sheet: Sheet, start: int, hints: Hints, given: Mapping[str, Any]) -> str | None:
    """That which the user, the title block or the sheet's name gives. With none, a list is of its file's survey."""
    text = given.get("date") or sole(context_of(sheet.rows[:start]).over(context_of_sheet(sheet.name)).dates)
    try:
        return date_of(text, hints.date_order).isoformat() if text else None
    except UnsuitableError:
        return None
