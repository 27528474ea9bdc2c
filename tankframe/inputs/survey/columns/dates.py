"""Which columns date the readings: a survey's year or a plate's, and a date for each survey on a row."""

import re
from collections.abc import Sequence

from tankframe.inputs.cells.dates import date_in, is_date, latest_day, year_of
from tankframe.inputs.survey.columns.column import Columns, TableColumn, having, keys_by_row, unmapped
from tankframe.inputs.survey.columns.meanings import Meaning, meaning_of, says_surveyed
from tankframe.inputs.survey.records import keys_named
from tankframe.inputs.words import pattern
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message
from tankframe.kernel.sheets import THICKNESS, Row, is_number

# These are matched against titles as they are written, where `_` may part the words.
_PREVIOUS = r"(?<![^\W_]){date.previous}(?![^\W\d_])\.?"
_LAST = r"(?<![^\W_]){date.last}(?![^\W\d_])"
_READ = ("reading", "position", "doubtful")


def previous_date_in(rows: Sequence[Row]) -> str | None:
    """The date of the previous survey, if these rows of a title block or a cover give just one."""
    found = set()
    for row in rows:
        cells = [cell for cell in row if cell]
        for label, after in zip(cells, [*cells[1:], ""], strict=False):
            if pattern(f"{_PREVIOUS}|{_LAST}").search(label) and says_surveyed(label):
                found.add(date_in(label, years_too=True) or (after if is_date(after) else None))
    found.discard(None)
    return found.pop() if len(found) == 1 else None


def settle_years(columns: Columns, given: Sequence[str]) -> None:
    """A bare "Year" dates the survey only if nothing else does, or if it agrees. Else it is the plate's.

    `given` are the survey's dates from outside the table.
    """
    years = {column: _years(column) for column in having(columns, "date")}
    dates = {*given, *(cell for each in years if not years[each] or says_surveyed(each.title) for cell in each.filled)}
    surveyed = {latest_day(date).year for date in dates}
    for column in unmapped(years):
        is_bare = not (says_surveyed(column.title) or pattern(_PREVIOUS + r"|\d").search(column.title))
        if not (is_bare and years[column] and surveyed):
            continue
        if max(years[column]) not in surveyed:
            warning = Message(
                "year-is-not-the-surveys",
                "'{title}' holds {year}, which is not the survey's year, so it is not used. "
                "If it dates the readings, name it as {date} under {columns}.",
                title=column.title,
                year=max(years[column]),
                **keys_named("date", "columns"),
            )
            column.take(Meaning("other"), reason="a year that is not the survey's", warning=warning)
        elif any(other.filled and not years[other] for other in years):
            column.take(Meaning("other"), reason="the year of the row's date")
        elif not _may_be_a_history(columns, column):
            raise UnsuitableError(
                f"'{column.title}' could be the year of each survey, or of each plate",
                "Name it under `columns`, as `date` or `ignore`.",
            )


def _years(column: TableColumn) -> set[int]:
    """The years in a column that has no full dates."""
    years = {year_of(cell) for cell in column.cells if re.search(r"\d", cell)}
    return set(filter(None, years)) if all(years) else set()


def _may_be_a_history(columns: Columns, years: TableColumn) -> bool:
    """Whether a column has one year, or gives some element several, as a history of surveys does."""
    pairs = {pair for pair in zip(years.cells, keys_by_row(columns, "element", "course"), strict=True) if pair[0]}
    return len(set(years.filled)) == 1 or len({element for _, element in pairs}) < len(pairs)


def pair_dates(columns: Columns, previous_date: str | None, *, are_partial: bool) -> None:
    """Where a row holds several surveys, date each column of readings. `previous_date` is the title block's."""
    earlier = _earlier_columns(columns, are_partial)
    readings = [each for each, meaning in earlier.items() if meaning.role in _READ]
    dates = [each for each, meaning in earlier.items() if meaning.role == "date"]
    pairs = dict.fromkeys(readings, dates[0]) if len(dates) == 1 else _pairs(dates, readings)
    for column in unmapped(dates):
        if any(other is not column for other in having(columns, "date")):
            column.take(Meaning("other"))
    for column in readings:
        if column in pairs or earlier[column].date:
            column.take(earlier[column]._replace(role="reading"))
        elif previous_date and not dates:
            column.take(earlier[column]._replace(role="reading", date=previous_date))
        elif not column.mapped:
            column.role, column.reason = "other", "an earlier survey with no date"
            column.warning = Message(
                "undated-earlier-survey",
                "'{title}' has no date, so it is not used. To use it, put its date into its title.",
                title=column.title,
            )
            column.doubt = Message(
                "earlier-survey-undated",
                "The readings under '{title}' have no date. {advice}",
                title=column.title,
                advice=Message(
                    "advice",
                    "When were they taken? Put the date into the title, or name the column as {ignore}.",
                    **keys_named("ignore"),
                ),
            )
    _join(pairs)
    undated = [each for each in having(columns, *_READ) if not each.date and each not in pairs]
    _join(_pairs(having(columns, "date"), undated))


def _earlier_columns(columns: Columns, are_partial: bool) -> dict[TableColumn, Meaning]:
    """The columns of an earlier survey, each with the meaning that it would have as the present one's."""
    word = pattern(_PREVIOUS if any(pattern(_PREVIOUS).search(each.title) for each in columns) else _LAST)
    marked = [each for each in columns if word.search(each.title)]
    if all(each in marked for each in having(columns, *_READ, "summary")):
        return {}
    earlier = {}
    for column in marked:
        cells, plain = column.given, meaning_of(word.sub(" ", column.title).strip())
        # If the user names any columns of a kind, those are all there are.
        is_ruled_out = not are_partial and any(each.mapped == (plain.kind or THICKNESS) for each in columns)
        if column.mapped:
            earlier[column] = column.meaning
        elif plain.role == "date" or (cells and not plain.unit and not plain.kind and all(map(is_date, cells))):
            earlier[column] = Meaning("date")
        elif not is_ruled_out and plain.role in (*_READ, "blank") and any(map(is_number, cells)):
            earlier[column] = plain._replace(role="reading")
    return earlier


def _pairs(dates: Columns, readings: Columns) -> dict[TableColumn, TableColumn]:
    """The column that dates each column of readings: the one with its number, or else the one that it stands beside."""
    if len(dates) < 2 or not readings:
        return {}

    def number(column: TableColumn) -> tuple[str, ...]:
        return tuple(re.findall(r"\d+", column.words))

    numbered = {number(each): each for each in dates}
    if len(numbered) == len(dates) and set(map(number, readings)) == set(numbered):
        return {each: numbered[number(each)] for each in readings}
    if dates[0].at < readings[0].at:
        pairs = {each: next(date for date in reversed(dates) if date.at < each.at) for each in readings}
    elif dates[-1].at > readings[-1].at:
        pairs = {each: next(date for date in dates if date.at > each.at) for each in readings}
    else:
        return {}
    return pairs if set(pairs.values()) == set(dates) else {}


def _join(pairs: dict[TableColumn, TableColumn]) -> None:
    for reading, date in pairs.items():
        reading.dated_by = date
        date.take(Meaning("paired_date"))
