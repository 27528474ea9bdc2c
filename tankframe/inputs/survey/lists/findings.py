"""An inspector's list of findings, with the firm's priorities turned into ours."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache

from tankframe.inputs.cells.dates import date_in, date_of, is_date, is_rough
from tankframe.inputs.survey.columns.meanings import meaning_of
from tankframe.inputs.survey.contents import Observation, Unused
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.layout.header import header_at, is_labelled
from tankframe.inputs.survey.lists.table import TitledTable, headings_over, titled_table
from tankframe.inputs.survey.parts import element_of, is_course, is_element, is_nozzle_mark
from tankframe.inputs.survey.records import FINDINGS, Hints, keys_named
from tankframe.inputs.survey.remarks import is_all_clear, is_grave, is_urgent, states
from tankframe.inputs.survey.values import is_no_reading
from tankframe.inputs.words import entries, is_just, says, which, without, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Cell, Sheet, cell_at, is_number

# From the strictest.
PRIORITIES = ("before-service", "next-opening", "monitor")
_LONGEST_TEXT = 2000


def findings_at(sheet: Sheet, place: int, hints: Hints) -> TitledTable | None:
    """The list of findings whose header is in this row, if one is."""
    row = sheet.rows[place]
    if hints.role == FINDINGS and hints.header_row == place + 1:
        return titled_table(sheet, place, place + 1, row, FINDINGS, hints)
    if (
        any(map(is_number, row))
        or is_labelled(row)
        or any(cell.endswith(".") and len(cell.split()) > 3 for cell in row)
    ):
        return None
    table = titled_table(sheet, place, place + 1, row, FINDINGS, hints)
    if not table.having("text", "recommendation") or len(table.roles) < max(2, sum(map(bool, row)) / 3):
        return None
    is_named = any(_names_findings(table, at) for at in table.having("text"))
    if hints.role == FINDINGS:
        return table
    if measured_columns(table):
        return table if is_named and table.having("priority") else None
    ranks = table.having("priority")
    if any(
        is_urgent(row[at].rstrip("?")) or any(priority_of(each, "") for each in _cells_under(table, at)) for at in ranks
    ):
        return table
    is_headed = any(says(each, "{finding.sheet}") for each in headings_over(sheet, place))
    is_advised = len({table.roles[at] for at in table.having("text", "recommendation", "priority")}) > 1
    is_advised |= is_headed and bool(table.having("recommendation"))
    return table if is_named + is_headed + is_advised > 1 else None


def measured_columns(table: TitledTable) -> list[int]:
    """Those that may hold readings."""
    return [
        at
        for at, title in enumerate(table.titles)
        if meaning_of(title).role in ("reading", "doubtful", "position") and table.roles.get(at) != "ignore"
        if any(cell.kind in ("number", "percent") for cell in _cells_under(table, at)) and at not in table.roles
    ]


def _cells_under(table: TitledTable, at: int) -> Iterator[Cell]:
    return (cell_at(table.sheet, place, at) for place in range(table.body, len(table.sheet.rows)))


def _names_findings(table: TitledTable, at: int) -> bool:
    return at in table.given or bool(says(words_of(table.titles[at]), "{finding.title}"))


@lru_cache(maxsize=1024)
def priority_of(word: str, title: str) -> str | None:
    """Ours for a firm's word. A number or a letter under "Severity" or "Rating" has none: either end may be worst."""
    words = words_of(word)
    # The title may ask "Before service?".
    if says(words_of(title), "{finding.urgent}") and is_just(word, "{cell.yes}|{cell.no}"):
        return PRIORITIES[0] if is_just(word, "{cell.yes}") else PRIORITIES[1]
    if says(words, "{word.not}"):
        return None
    if named := next((name for name, template in entries("priority").items() if says(words, template)), None):
        return named
    rank = without(words, "{finding.before-rank}")
    return None if rank not in ("h", "m", "l") and says(words_of(title), "{finding.size}") else which(rank, "rank")


def read_findings(table: TitledTable, end: int, date: str | None, hints: Hints, gathered: Gathered) -> set[int]:
    """Gather the findings in the rows up to the place `end`. Gives the places of the rows that the list takes up."""
    sheet, taken, is_after_gap = table.sheet, {table.start}, False
    texts = table.having("text")
    main = [at for at in texts if at in table.given] or [at for at in texts if _names_findings(table, at)] or texts
    for place in range(table.body, end):
        row = sheet.rows[place]
        if not any(row):
            is_after_gap = place > table.body
            continue
        if is_after_gap and header_at(sheet.rows, place, frozenset()):
            break
        if place + 1 in hints.skip_rows:
            taken.add(place)
        elif table.cells(place, "priority") or not _is_aside(table, place):
            taken.add(place)
            is_after_gap = False
            if found := _observation(table, place, main, date, hints, gathered):
                gathered.observations.append(found)
    used = {at: role for at, role in table.roles.items() if role != "text" or at in main}
    gathered.lists.append((FINDINGS, table.found(used)))
    if not texts and not table.having("recommendation"):
        why = Message(
            "findings-with-no-text",
            "No column is known to say what was found. {advice}",
            advice=Message(
                "advice",
                "Which does? Name it as {text}.",
                **keys_named("text"),
            ),
        )
        gathered.unused.append(Unused(why, sheet.name, table.start + 1))
    return taken


def _is_aside(table: TitledTable, place: int) -> bool:
    """Whether a row with no priority is a heading, a signature, or a line of the key to the priorities."""
    row = table.sheet.rows[place]
    if not any(map(words_of, table.cells(place, "text", "recommendation"))) or is_labelled(row):
        return True
    first, *others = filter(None, row)
    if len(first.split()) > 3 or states(first, "{finding.defect}"):
        return False
    is_signature = len(others) < 2 and says(words_of(first), "{finding.signed}")
    return bool(first.endswith(":") or is_signature or is_just(words_of(first), "|".join(entries("priority").values())))


def _observation(
    table: TitledTable, place: int, main: list[int], date: str | None, hints: Hints, gathered: Gathered
) -> Observation | None:
    """None if the row says that all is well. `main` are the columns of the finding's own words."""
    said = {at: cell for at in table.having("text") if (cell := cell_at(table.sheet, place, at))}
    own = [cell for at, cell in said.items() if at in main and not is_no_reading(cell)]
    advice = [cell for cell in table.cells(place, "recommendation") if not _asks_nothing(cell)]
    ranked = ((at, cell_at(table.sheet, place, at)) for at in table.having("priority"))
    words = {at: cell for at, cell in ranked if priority_of(cell, table.titles[at]) or not _asks_nothing(cell)}
    if not (words or advice) and not any(map(is_grave, said.values())):
        results = (words_of(each) for each in table.cells(place, "text", "done"))
        if all(map(is_all_clear, own)) or any(is_just(each, "{finding.all-clear}") for each in results):
            return None
    ranks = [_priority(table, at, word, hints, gathered) for at, word in words.items()]
    if any(map(is_grave, own)) and not says(words_of(" ".join(words.values())), "{finding.watch}"):
        # That a leak or a crack may be left is the inspector's to say, and "Low" does not say it.
        ranks = [None if each == PRIORITIES[2] else each for each in ranks]
    parts = [cell for cell in table.cells(place, "part") if re.search(r"[^\W\d]{3}", cell) or is_nozzle_mark(cell)]
    text = own or [*said.values()] or advice or parts or [*words.values()]
    tanks = (at for at, title in enumerate(table.titles) if meaning_of(title).role == "tank")
    return Observation(
        sheet=table.sheet.name,
        row=place + 1,
        date=date,
        text=_line(text),
        part=_part(_line(parts, ", ")) if text is not parts else "",
        recommendation=_line(advice) if text is not advice else "",
        priority=min(filter(None, [*ranks, *_implied(own, advice, ranks)]), key=PRIORITIES.index, default=None),
        done=_done(table, place, hints),
        tank=str(cell_at(table.sheet, place, next(tanks, -1))),
    )


def _asks_nothing(cell: Cell) -> bool:
    words = words_of(cell)
    return is_no_reading(cell) or is_just(words, "{finding.all-clear}|{cell.no}|{finding.no-action}")


def _implied(found: list[Cell], advice: list[Cell], ranks: list[str | None]) -> Iterator[str | None]:
    """The priorities that a finding's words give. What is to be done before service is so, whatever its rank."""
    if any(map(is_urgent, advice if ranks else [*advice, *found])):
        yield PRIORITIES[0]
    for cell in () if ranks else advice:
        if says(words_of(cell), "{finding.next-time}"):
            yield PRIORITIES[1]
        elif says(words_of(cell), "{finding.watch}") and not says(words_of(cell), "{finding.work}"):
            yield PRIORITIES[2]


def _line(cells: Sequence[str], separator: str = "; ") -> str:
    return " ".join(separator.join(cells).split())[:_LONGEST_TEXT]


def _part(words: str) -> str:
    """An element, if the words say no more than that."""
    element = element_of(words)
    is_all = len(words.split()) <= (3 if is_course(element) else 1)
    return str(element) if is_element(element) and is_all else words


def _priority(table: TitledTable, at: int, word: str, hints: Hints, gathered: Gathered) -> str | None:
    given = {words_of(name): ours for name, ours in hints.priorities.items()}
    ours = given.get(words_of(word)) or priority_of(word, table.titles[at])
    gathered.priorities[table.sheet.name][_line([word])[:80]] = ours
    return ours


def _done(table: TitledTable, place: int, hints: Hints) -> str | None:
    """A date alone tells that the work is done only under a title that says so, and not under "Status"."""
    found = None
    for at in table.having("done"):
        cell, title = cell_at(table.sheet, place, at), words_of(table.titles[at])
        date = date_in(cell) or (cell if is_date(cell) and not is_rough(cell) else None)
        rest = without(words_of(cell.replace(date or "", "")), "on|{date.after-year}")
        if is_just(rest, "{finding.done}") or (
            date and not rest and (at in table.given or says(title, "{finding.done}"))
        ):
            found = found or ""
            with suppress(UnsuitableError):
                found = date_of(date, hints.date_order).isoformat() if date else found
    return found
