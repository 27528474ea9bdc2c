"""A floor scan's threshold and coverage, from a title block or a cover."""

import datetime
from collections.abc import Iterator, Sequence
from functools import reduce

from attrs import evolve

from tankframe.inputs.cells.quantities import parse_number, split_quantity
from tankframe.inputs.survey.contents import Scan, Unused
from tankframe.inputs.survey.cover.labels import unit_in
from tankframe.inputs.survey.gathered import Gathered
from tankframe.inputs.survey.layout.title_block import labelled_values
from tankframe.inputs.survey.parts import is_course
from tankframe.inputs.survey.records import THICKNESS, Hints, Series, keys_named
from tankframe.inputs.words import is_just, says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import Cell, Sheet

# They stand in a title block, or under the table.
_ROWS_AT_EACH_END = 100
# By its label: the key that gives a term in a study, and its greatest value.
_TERMS = {"{scan.threshold}": ("scan_threshold", 0.95), "{scan.coverage}": ("inspected_share", 1.0)}
_ONE_SURVEY = datetime.timedelta(days=91)


def gather_scan(sheet: Sheet, hints: Hints, gathered: Gathered) -> None:
    """Note the terms that a sheet states, or the question about them."""
    places = range(len(sheet.rows))
    found: dict[str, float] = {}
    for place in sorted({*places[:_ROWS_AT_EACH_END], *places[-_ROWS_AT_EACH_END:]}):
        for label, value, at in labelled_values(sheet.rows[place]):
            words = words_of(label).replace("%", "").strip()
            for key, most in (each for template, each in _TERMS.items() if is_just(words, template)):
                gathered.scan_rows[sheet.name].add(place + 1)
                if value is sheet.rows[place][at]:
                    gathered.scan_cells[sheet.name] += [(place, at), (place, sheet.rows[place].index(Cell(label)))]
                if place + 1 in hints.skip_rows or getattr(hints, key):
                    continue
                share = _share(label, value, most)
                if not share or found.setdefault(key, share) != share:
                    why = Message(
                        "scan-term-unclear",
                        "'{label}' is {value}, which gives no one per cent. {advice}",
                        label=label.rstrip(": "),
                        value=str(value),
                        advice=Message("advice", "Give it as {key}.", key=keys_named(key)[key]),
                    )
                    gathered.unused.append(Unused(why, sheet.name, place + 1))
    if found:
        gathered.scans[sheet.name] = Scan(found.get("scan_threshold"), found.get("inspected_share"))


def _share(label: str, value: Cell, most: float) -> float | None:
    try:
        number, rest = split_quantity(value.lstrip("<>≤≥~ "))
        size = parse_number(number)
    except UnsuitableError:
        return None
    is_per_cent = rest.startswith("%") or (not rest and size > 1)
    if not is_per_cent and (rest or unit_in(label)):
        return None
    share = size / 100 if is_per_cent else size
    share = 1 - share if says(words_of(f"{label} {rest}"), "{title.left}") else share
    return round(share, 6) if 0.01 <= share <= most else None


def lists_what_remains(hints: Hints, gathered: Gathered) -> dict[str, Scan]:
    """By their names, the sheets that are a scan's list of pits, and give only the thickness left under each."""
    kinds: dict[str, set[str]] = {}
    for group in gathered.groups:
        kinds.setdefault(group.sheet, set()).add(group.kind if not is_course(group.element) else "")
    shared = reduce(Scan.over, (each for name, each in gathered.scans.items() if name not in kinds), Scan())
    found = {}
    for sheet in (name for name, own in kinds.items() if own == {THICKNESS}):
        is_stated = gathered.scan_rows[sheet] or "scan_threshold" in hints.given_for(sheet)
        scan = Scan(hints.for_sheet(sheet).scan_threshold if is_stated else None).over(
            gathered.scans.get(sheet, Scan())
        )
        scan = scan.over(shared) if scan.threshold or says(words_of(sheet), "{scan.sheet}") else scan
        if scan.threshold:
            found[sheet] = scan
    return found


def with_scans(every: Sequence[Series], hints: Hints, gathered: Gathered) -> Iterator[Series]:
    """Each list of pits with the terms of its own sheet. Those of a sheet with no readings hold for the floor's latest.

    A floor that was searched for pits was searched for those of each list of that survey.
    """
    scans, remains = gathered.scans, lists_what_remains(hints, gathered)
    lists = [each for each in every if each.kind != THICKNESS or each.sheet in remains]
    floor = [each for each in lists if each.element != "roof" and not is_course(each.element)]
    latest = max(floor, key=lambda each: (each.date or "", each.age or 0), default=None)
    read = {group.sheet for group in gathered.groups}
    for series in every:
        is_floor, found = any(series is each for each in floor), []
        if is_floor or (series.kind != THICKNESS and all(each.sheet != series.sheet for each in floor)):
            found.append(remains.get(series.sheet, scans.get(series.sheet, Scan())))
        if is_floor and latest:
            others = (each for each in floor if each.element == series.element and _are_one_survey(each, series))
            found += [Scan(share=scans[each.sheet].share) for each in others if each.sheet in scans]
            found += [each for name, each in scans.items() if name not in read and _are_one_survey(latest, series)]
        yield evolve(series, scan=reduce(Scan.over, found, series._scan)) if found else series


def _are_one_survey(first: Series, second: Series) -> bool:
    if first.date and second.date:
        return abs(datetime.date.fromisoformat(first.date) - datetime.date.fromisoformat(second.date)) < _ONE_SURVEY
    return (first.date, first.age) == (second.date, second.age)
