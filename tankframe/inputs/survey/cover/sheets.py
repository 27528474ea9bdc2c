"""Which sheets are covers, and what they say of the readings on the others."""

from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from attrs import evolve

from tankframe.inputs.cells.dates import date_in, is_date
from tankframe.inputs.survey.columns.dates import previous_date_in
from tankframe.inputs.survey.columns.meanings import VALUE_ROLES, meaning_of, reading_unit_in, says_measured
from tankframe.inputs.survey.columns.unread import is_measurement
from tankframe.inputs.survey.cover.entries import OF_SURVEY, entries_of
from tankframe.inputs.survey.cover.labels import column_of, is_bare_thickness, subject_of
from tankframe.inputs.survey.layout.header import MOST_TITLE_ROWS, fact_asked, first_header
from tankframe.inputs.survey.layout.title_block import Context, distinct, headings_in
from tankframe.inputs.survey.parts import element_of
from tankframe.inputs.survey.records import COVER, Hints
from tankframe.inputs.words import is_just, says, words_of
from tankframe.kernel.sheets import PIT_DEPTH, Row, Sheet, is_number

_MOST_ROWS = 200


def covers_among(sheets: Sequence[Sheet], chosen: Collection[Sheet], hints: Mapping[str, Hints]) -> set[Sheet]:
    """The covers among a file's sheets, whose `hints` are by name. Those that are `chosen` cannot all be guessed so."""
    open_ = [sheet for sheet in sheets if hints[sheet.name].role is None and len(sheets) > 1]
    covers = {sheet for sheet in open_ if _is_cover(sheet, hints[sheet.name])}
    given = {sheet for sheet in sheets if hints[sheet.name].role == COVER}
    return given | (covers - set(chosen) if covers.issuperset(chosen) else covers)


def is_only_a_cover(sheets: Sequence[Sheet], *, has_table: bool) -> bool:
    """Whether a file states facts, and has no numbers that could be readings.

    If the importer takes it for one that `has_table`, as `Tank, T-7` may pass for a header, each row must be a fact.
    """
    labels = (next(filter(None, row)) for sheet in sheets for row in sheet.rows if any(row))
    if has_table and any(subject_of(each) in (None, "thickness") for each in labels):
        return False
    return any(map(_states_facts, sheets)) and not any(map(_has_unexplained_numbers, sheets))


def _has_unexplained_numbers(sheet: Sheet) -> bool:
    """Whether some number is neither in a column of design data, nor in or just under a row that states a fact."""
    titles: dict[int, str] = {}
    for above, row in pairwise([[], *sheet.rows]):
        labels = (next(filter(None, each), "") for each in (above, row))
        is_among_facts = any(subject_of(each) or fact_asked(each) for each in labels if each)
        for at, cell in enumerate(row):
            if cell.kind == "text":
                titles[at] = cell
            elif is_number(cell):
                title = titles.get(at, "")
                is_design = column_of(title) and meaning_of(title).role not in ("reading", "position", "summary")
                if not (is_among_facts or is_design):
                    return True
    return False


def _is_cover(sheet: Sheet, hints: Hints) -> bool:
    """A cover has no table of readings. On a sheet that is named as one, a bare "Thickness" is the design's."""
    top, named = sheet.rows[:MOST_TITLE_ROWS], hints.titles
    if sheet._is_plain or (named and any(words_of(cell) in named for row in top for cell in row if cell)):
        return False
    has_cover_name = bool(says(words_of(sheet.name), "{cover.sheet}"))
    if hints.header_row or hints.are_partial:
        return False
    unmapped = evolve(hints, skip_rows=frozenset(), columns={})
    header = first_header(sheet, unmapped)
    if header is None and not has_cover_name:
        has_rows_of_numbers = sum(sum(map(is_number, row)) > 2 for row in top) > 1
        if has_rows_of_numbers or hints.scan_threshold is not None or hints.columns:
            return False
    while header:
        values = [title for title in header.titles if meaning_of(title).role in ("reading", "position", "summary")]
        if _is_labels_and_values(header.titles):
            pass
        elif _is_of_courses_as_built(sheet, header.titles):
            has_cover_name = True
        elif has_cover_name:
            if len(values) > 1 or any(says_measured(title) or meaning_of(title).kind == PIT_DEPTH for title in values):
                return False
        elif values or not says(words_of(" ".join(header.titles)), "{title.not-measured}"):
            return False
        header = first_header(sheet, unmapped, header.end)
    # A scan's own sheet, or a table that is not understood, may begin with the date and the tank.
    is_of_a_part = (
        element_of(sheet.name)
        or is_measurement(sheet.name)
        or says(words_of(sheet.name), "{scan.sheet}|{settlement.subject}")
    )
    return has_cover_name or (_states_facts(sheet) and not is_of_a_part and _is_mostly_facts(top))


def _is_mostly_facts(rows: Sequence[Row]) -> bool:
    """Whether at least as many rows state facts as have numbers under some other label."""
    firsts = [(next(filter(None, row)), any(map(is_number, row))) for row in rows if any(row)]
    facts = [bool(subject_of(first) or fact_asked(first) or element_of(first)) for first, _ in firsts]
    return sum(facts) >= sum(
        has_numbers and not is_fact for (_, has_numbers), is_fact in zip(firsts, facts, strict=True)
    )


def _is_labels_and_values(titles: Row) -> bool:
    """As "Roof type, Floating with pontoons", whose words for parts could head columns of readings."""
    cells = [cell for cell in titles if cell]
    are_read = any(meaning_of(each).kind or meaning_of(each).unit or says_measured(each) for each in cells[1::2])
    return not (are_read or len(cells) % 2) and all(map(subject_of, cells[::2]))


def _is_of_courses_as_built(sheet: Sheet, titles: Row) -> bool:
    """Whether a table gives each course's steel and one bare thickness, and nothing says that it was measured."""
    roles = {column_of(each) for each in titles}
    values = [each for each in titles if meaning_of(each).role in VALUE_ROLES]
    said = f"{words_of(sheet.name)} {headings_in(sheet.rows[:MOST_TITLE_ROWS])}"
    is_bare = len(values) == 1 and is_bare_thickness(values[0]) and "nominal" not in roles
    return (
        is_bare
        and {"course", "steel.grade"} <= roles
        and not says(said, "{title.measured}|{block.gauging}|{title.survey}")
    )


def _states_facts(sheet: Sheet) -> bool:
    """Whether some label asks about the tank or the job, and has a value."""
    for row, under in pairwise([*sheet.rows[:_MOST_ROWS], []]):
        is_labels = sum(map(bool, row)) > 1 and all(fact_asked(cell) for cell in row if cell)
        for at, cell in enumerate(row):
            (label, _, value), date, below = cell.partition(":"), date_in(cell), "".join(under[at : at + 1])
            has_value = below if is_labels else value.strip() or date or any(row[at + 1 :]) or date_in(below)
            if has_value and fact_asked(label.replace(date or "", "")):
                return True
    return False


def is_earlier(sheet: str) -> bool:
    """Whether a sheet's name says that it holds previous readings. They are not of the survey that a cover dates."""
    return bool(says(words_of(sheet), "{title.not-measured}"))


def context_of_cover(sheets: Sequence[Sheet]) -> Context:
    """The survey's date, the tank and the unit. A cover has many dates and units, so only those so labelled count."""
    tops = (evolve(sheet, rows=sheet.rows[:_MOST_ROWS]) for sheet in sheets)
    found = [(top.name, each) for top in tops for each in entries_of(top, is_cover=True)]

    def given(*subjects: str) -> dict[str, tuple[str, int]]:
        """Each different text, with the sheet and the number of the row where it first stands."""
        places: dict[str, tuple[str, int]] = {}
        for sheet, each in found:
            if each.subject in subjects and not is_just(each.text, "{cell.no-reading}|{cell.unknown}"):
                places.setdefault(each.text, (sheet, each.row + 1))
        return places

    def dates_of(*subjects: str) -> dict[str, tuple[str, int]]:
        return {text: place for text, place in given(*subjects).items() if is_date(text)}

    dates = dates_of("survey_date", OF_SURVEY) or dates_of("bare_date")
    return Context(
        dates=tuple(dates),
        previous=previous_date_in(
            [
                row
                for sheet in sheets
                for row in sheet.rows[:_MOST_ROWS]
                if not says(words_of(" ".join(row)), "{inspection-kind.internal}")
            ]
        ),
        date_places=tuple(dates.values()),
        units=distinct(filter(None, (reading_unit_in(words_of(text)) for text in given("unit")))),
        tanks=tuple(given("name") or given("title")),
    )
