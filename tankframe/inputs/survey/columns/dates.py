"""Which columns date the readings: a survey's year or a plate's, and a date for each survey on a row."""

import re
from collections.abc import Mapping, Sequence

from attrs import evolve

from tankframe.inputs.survey.columns.meanings import Heading, heading_of, says_surveyed
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import words_of
from tankframe.inputs.survey.records import THICKNESS
from tankframe.inputs.survey.values import date_in, is_no_reading, is_number, latest_day
from tankframe.kernel.errors import UnsuitableError

_PREVIOUS = (
    r"(?i)(?<![^\W_])(?:t?prev(?:ious)?|prior|earlier|former|old"
    r"|предыд\w*|пред|прошл\w*|попередн\w*|минул\w*)(?![^\W\d_])\.?"
)
# Beside a current survey, the last one is the previous one. Alone, it is the latest.
_LAST = r"(?i)(?<![^\W_])(?:last|последн\w*|останн\w*)(?![^\W\d_])"
_YEAR = r"((?:1[89]|20)\d\d)(?: ?[гр]\.?)?"
_READ = ("reading", "position", "doubtful")


def previous_date_in(rows: Sequence[Row]) -> str | None:
    """The date of the previous survey, if these rows of a title block give one."""
    found = set()
    for row in rows:
        cells = [cell for cell in row if cell]
        for label, after in zip(cells, [*cells[1:], ""], strict=False):
            if (re.search(_PREVIOUS, label) or re.search(_LAST, label)) and says_surveyed(label):
                found.add(date_in(label, years_too=True) or (after if _is_date(after) else None))
    found.discard(None)
    return found.pop() if len(found) == 1 else None


def settle_years(
    headings: list[Heading], titles: Row, sample: Sequence[Row], mapped: Mapping[int, str], given: Sequence[str]
) -> None:
    """A bare "Year" dates the survey only if nothing else does, or if it agrees. Else it is the plate's."""
    columns = [at for at, each in enumerate(headings) if each.role == "date"]
    contents = {at: [row[at] for row in sample if row[at]] for at in columns}
    years = {at: _years(contents[at]) for at in columns}
    others = [*given, *(cell for at in columns if not years[at] or says_surveyed(titles[at]) for cell in contents[at])]
    surveyed = {latest_day(date).year for date in set(others)}
    for at in columns:
        if at in mapped or not years[at] or not surveyed or says_surveyed(titles[at]):
            continue
        if re.search(_PREVIOUS, titles[at]) or re.search(r"\d", titles[at]):
            continue
        if max(years[at]) not in surveyed:
            warning = (
                f"'{titles[at]}' holds {max(years[at])}, which is not the survey's year, so it is not used. "
                "If it dates the readings, name it as `date` under `columns`."
            )
            headings[at] = Heading("other", reason="a year that is not the survey's", warning=warning)
        elif any(not years[other] and contents[other] for other in columns):
            headings[at] = Heading("other", reason="the year of the row's date")
        elif not _repeats_elements(headings, sample, at):
            raise UnsuitableError(
                f"'{titles[at]}' could be the year of each survey, or of each plate",
                "Name it under `columns`, as `date` or `ignore`.",
            )


def _repeats_elements(headings: Sequence[Heading], sample: Sequence[Row], at: int) -> bool:
    """Whether a column has one year, or gives some element several, as a history of surveys does."""
    keys = [key for key, each in enumerate(headings) if each.role in ("element", "course")]
    pairs = {(row[at], tuple(row[key] for key in keys)) for row in sample if row[at]}
    return len({year for year, _ in pairs}) == 1 or len({element for _, element in pairs}) < len(pairs)


def _years(cells: Sequence[str]) -> set[int]:
    """The years in a column that has no full dates."""
    found = [re.fullmatch(_YEAR, cell) for cell in cells if re.search(r"\d", cell)]
    return {int(each[1]) for each in found if each} if all(found) else set()


def pair_dates(
    headings: list[Heading],
    titles: Row,
    contents: list[list[str]],
    mapped: Mapping[int, str],
    previous_date: str | None,
) -> None:
    """Where a row holds several surveys, date each column of readings. `previous_date` is the title block's."""
    earlier = _earlier_columns(headings, titles, contents, mapped)
    readings = [at for at, each in earlier.items() if each.role in _READ]
    dates = [at for at, each in earlier.items() if each.role == "date"]
    pairs = dict.fromkeys(readings, dates[0]) if len(dates) == 1 else _pairs(titles, dates, readings)
    for at in dates:
        if at not in mapped and any(each.role == "date" and other != at for other, each in enumerate(headings)):
            headings[at] = Heading("other")
    for at in readings:
        if at in pairs or earlier[at].date:
            headings[at] = evolve(earlier[at], role="reading")
        elif previous_date and not dates:
            headings[at] = evolve(earlier[at], role="reading", date=previous_date)
        elif at not in mapped:
            warning = f"'{titles[at]}' has no date, so it is not used. To use it, put its date into its title."
            headings[at] = evolve(headings[at], role="other", reason="an earlier survey with no date", warning=warning)
    _join(headings, pairs)
    dates = [at for at, each in enumerate(headings) if each.role == "date"]
    readings = [
        at
        for at, each in enumerate(headings)
        if each.role in _READ and not each.date and at not in pairs and at not in dates
    ]
    _join(headings, _pairs(titles, dates, readings))


def _earlier_columns(
    headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str]
) -> dict[int, Heading]:
    """The columns of an earlier survey, each with the heading that it would have as the present one's."""
    word = _PREVIOUS if any(re.search(_PREVIOUS, title) for title in titles) else _LAST
    marked = [at for at, title in enumerate(titles) if re.search(word, title)]
    if not any(each.role in (*_READ, "summary") and at not in marked for at, each in enumerate(headings)):
        return {}
    earlier = {}
    for at in marked:
        cells = [cell for cell in contents[at] if not is_no_reading(cell)]
        plain = heading_of(re.sub(word, " ", titles[at]).strip())
        if at in mapped:
            earlier[at] = headings[at]
        elif plain.role == "date" or (cells and not plain.unit and not plain.kind and all(map(_is_date, cells))):
            earlier[at] = Heading("date")
        elif (plain.kind or THICKNESS) in mapped.values():
            # The user's own list of such columns is complete.
            continue
        elif plain.role in (*_READ, "blank") and any(map(is_number, cells)):
            earlier[at] = evolve(plain, role="reading")
    return earlier


def _is_date(cell: str) -> bool:
    return latest_day(cell).year > 1


def _pairs(titles: Row, dates: list[int], readings: list[int]) -> dict[int, int]:
    """Each reading's date, by column: the one with its number, or else the one that it stands beside."""
    if len(dates) < 2 or not readings:
        return {}

    def number(at: int) -> tuple[str, ...]:
        return tuple(re.findall(r"\d+", words_of(titles[at])))

    numbered = {number(at): at for at in dates}
    if len(numbered) == len(dates) and {number(at) for at in readings} == set(numbered):
        return {at: numbered[number(at)] for at in readings}
    if dates[0] < readings[0]:
        pairs = {at: max(date for date in dates if date < at) for at in readings}
    elif dates[-1] > readings[-1]:
        pairs = {at: min(date for date in dates if date > at) for at in readings}
    else:
        return {}
    return pairs if set(pairs.values()) == set(dates) else {}


def _join(headings: list[Heading], pairs: Mapping[int, int]) -> None:
    for reading, date in pairs.items():
        headings[reading] = evolve(headings[reading], date_column=date)
        headings[date] = Heading("paired_date")
