"""All that a file leaves unused, sheet by sheet."""

from collections.abc import Iterator, Sequence

from tankframe.inputs.cells.tables import TableFile
from tankframe.inputs.survey.columns.unread import is_of_paperwork
from tankframe.inputs.survey.contents import Unused, sheets_key, unused_for
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.lists.search import without_lists
from tankframe.inputs.survey.records import FINDINGS, IGNORE, NOTES, SETTLEMENT, Hints, LeftOutRun, Series, keys_named
from tankframe.inputs.survey.sheets import gather_sheets
from tankframe.inputs.survey.unused.defects import stated_defects
from tankframe.inputs.survey.unused.numbers import unused_numbers
from tankframe.inputs.words import words_of
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Sheet


def all_unused(
    table: TableFile,
    sheets: Sequence[Sheet],
    series: Sequence[Series],
    runs: Sequence[LeftOutRun],
    hints: Hints,
    gathered: Gathered,
) -> tuple[Unused, ...]:
    """`sheets` are those that were read, less their lists. Of each one's faults, only the first is asked about."""
    faults: dict[str, Unused] = {}
    for (name, _), problem in sorted(gathered.problems.items(), key=lambda each: each[1].line or 0):
        faults.setdefault(name, unused_for(problem, name))
    found = [*faults.values(), *gathered.unused]
    for sheet in (each for each in sheets if gathered.roles.get(each.name) != IGNORE and not each._is_plain):
        own, own_runs = hints.for_sheet(sheet.name), [each for each in runs if each.sheet == sheet.name]
        unused = [*unused_numbers(sheet, own_runs, own, gathered), *stated_defects(sheet, own, gathered)]
        found += unused or _against_its_role(sheet, own, gathered)
        found += _idle_threshold(sheet.name, series, gathered)
    read = {sheet.name for sheet in sheets}
    for sheet in (each for each in table.hidden if each.name not in read and not hints.sheet):
        has_numbers = any(cell.kind in ("number", "percent") for row in sheet.rows for cell in row)
        is_measured = has_numbers and not is_of_paperwork(words_of(sheet.name))
        if is_measured or _has_list(sheet) or any(stated_defects(sheet, Hints(), gathered)):
            why = Message(
                "hidden-sheet-not-used",
                "It is hidden. {advice}",
                advice=Message(
                    "advice",
                    "Should it count? Give it a role under {sheets}, or dismiss it with {ignore}.",
                    sheets=sheets_key(),
                    **keys_named("ignore"),
                ),
            )
            found.append(Unused(why, sheet.name))
    return tuple(dict.fromkeys(found))


def _has_list(sheet: Sheet) -> bool:
    trial = Gathered("")
    without_lists(sheet, Hints(), trial)
    return bool(trial.observations or trial.settlements)


def _has_evidence(sheet: Sheet) -> bool:
    """Whether readings, findings or levels would be read with no role given. A saved role may be older than they."""
    trial = Gathered("")
    gather_sheets([sheet], Hints(), trial)
    return bool(trial.observations or trial.settlements or trial.groups or trial.summaries or trial.problems)


def _against_its_role(sheet: Sheet, hints: Hints, gathered: Gathered) -> Iterator[Unused]:
    """A sheet that the user calls a list and has none, or calls notes and has one."""
    has_list = any((role, each.sheet) == (hints.role, sheet.name) for role, each in gathered.lists)
    if hints.role in (FINDINGS, SETTLEMENT) and not has_list and sum(map(any, sheet.rows)) > 2:
        why = Message(
            "list-not-found",
            "Its table was not found. {advice}",
            advice=Message(
                "advice",
                "Which row has the titles? Give it as {header_row}, and give the columns their roles.",
                **keys_named("header_row"),
            ),
        )
        yield Unused(why, sheet.name)
    elif hints.role == NOTES and _has_evidence(sheet):
        why = Message(
            "list-among-notes",
            "It has readings, findings or levels, and is taken for notes. {advice}",
            advice=Message(
                "advice",
                "Should they count? Give the sheet that role, or dismiss it with {ignore}.",
                **keys_named("ignore"),
            ),
        )
        yield Unused(why, sheet.name)


def _idle_threshold(sheet: str, series: Sequence[Series], gathered: Gathered) -> Iterator[Unused]:
    """Pits just under a scan's threshold may be there, so a threshold with no list of pits must not be lost."""
    is_stated = sheet in gathered.scans and gathered.scans[sheet].threshold
    if is_stated and not any(each._scan.threshold for each in series):
        why = Message(
            "threshold-with-no-pits",
            "It gives a scan's threshold, but no list of pits was found. {advice}",
            advice=Message(
                "advice",
                "Where is that? Name its column as {pit_depth} or {loss_percent}, or dismiss the row with {skip_rows}.",
                **keys_named("pit_depth", "loss_percent", "skip_rows"),
            ),
        )
        yield Unused(why, sheet, min(gathered.scan_rows[sheet]))
