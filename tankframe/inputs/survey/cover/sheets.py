"""Cover sheets and forms: labels and values, which speak of the readings and hold none."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, takewhile

from tankframe.inputs.survey.columns.meanings import VALUE_ROLES, heading_of, unit_in
from tankframe.inputs.survey.layout.header import Header, Row
from tankframe.inputs.survey.layout.title_block import ANOTHER_DATE, SURVEY, Context, context_of
from tankframe.inputs.survey.names import element_of, words_of
from tankframe.inputs.survey.values import date_in, is_no_reading, is_number

_MOST_ROWS = 200
# A date that has lost its format is a count of days.
_SERIAL_DATE = r"[2-5]\d{4}"
_COVER_NAME = (
    r"\b(?:cover|title|front|general|info\w*|tank (?:data|details)|data ?sheet|design|nominal|nameplate"
    r"|титул\w*|обклад\w*|облож\w*|загальн\w*|общ\w+|паспорт\w*|про[еє]кт\w*|відомості|сведения)\b"
)
_FACT = re.compile(
    r"\b(?:date|tank|equip|asset|job|owner|client|customer|operator|contractor|inspector|technician|site|town|city"
    r"|address|project|report|diameter|height|capacity|volume|product|service|built|year|material|steel|standard|code"
    r"|efficiency|construction|gravity|density|units?\b|instrument|gauge|probe|manufacturer|temperature"
    r"|дата|резервуар|объект|обєкт|заказчик|замовник|владел|власник|исполнител|виконав|адрес|д[иі]аметр|в[ыи]сота"
    r"|объем|обєм|місткіст|вместим|продукт|рік|год\b|матер[иі]ал|сталь|марка|плотност|густин|единиц|одиниц|прибор|прилад)"
)
_UNIT_LABEL = (
    r"(?:(?:all|thickness|ut|measurement|readings?) )*(?:units?(?: of \w+)?|uom|(?<= )in)"
    r"|(?:ед|од)\w*(?: (?:изм|вим)\w*)?(?: то[лв]щ\w*)?"
)
_TANK_LABEL = (
    r"(?:tank|equip\w*|asset)(?: (?:id|no|number|name|tag))+|tank|tag(?: no)?"
    r"|(?:no|номер|назва\w*) резервуара|резервуар(?: no)?"
)


def has_cover_name(sheet: str) -> bool:
    return bool(re.search(_COVER_NAME, words_of(sheet)))


def _fact(label: str) -> str | None:
    """What a label asks about the tank or the job. "Height 2 m" is a place, and asks nothing."""
    found = None if re.search(r"\d{1,3}(?<![mм]3)", label) else _FACT.search(words_of(label))
    return found[0] if found else None


def is_form(rows: Sequence[Row], header: Header) -> bool:
    """Whether what looks like a header stands over labels and their values, as `Item, Value` may."""
    columns = [at for at, title in enumerate(header.titles) if at and heading_of(title).role in VALUE_ROLES]
    following = (row for row in rows[header.end : header.end + _MOST_ROWS] if any(row))
    pairs = [
        (next((cell for cell in reversed(row[:at]) if cell and not unit_in(words_of(cell)[:4])), ""), row[at])
        for row in islice(following, 30)
        for at in columns
        if at < len(row) and not is_no_reading(row[at])
    ]
    if not pairs:
        return False
    facts = {_fact(label) for label, _ in pairs} - {None}
    if is_number(pairs[0][1]) and not _fact(pairs[0][0]):
        # It starts as a table does, so the labels may be those of its signatures.
        says_what = any(heading_of(header.titles[at]).kind or heading_of(header.titles[at]).unit for at in columns)
        counted = {_fact(label) for label, value in pairs if is_number(value)} - {None}
        return not says_what and len(counted) > 1
    leading = list(takewhile(lambda pair: _fact(pair[0]) or not is_number(pair[1]), pairs))
    words = [value for label, value in leading if label and not is_number(value) and not element_of(label)]
    return (len(facts) > 1 and any(_fact(label) for label, _ in leading)) or (bool(facts) and len(set(words)) > 2)


def states_facts(rows: Sequence[Row]) -> bool:
    return any(_fact(label) for label, _ in _labelled(rows))


def _labelled(rows: Sequence[Row]) -> Iterator[tuple[str, str]]:
    """Each value with its label: in the same cell, in the one before, or else in the one above."""
    above: Row = ()
    for row in rows[:_MOST_ROWS]:
        before = ""
        is_under_labels = sum(map(bool, above)) > 1 and all(_fact(cell) for cell in above if cell)
        is_labels = sum(map(bool, row)) > 1 and all(_fact(cell) for cell in row if cell)
        for at, cell in enumerate(row):
            if not cell or is_labels:
                continue
            label, colon, value = cell.partition(":")
            date = date_in(cell)
            if colon and value.strip() and not re.search(r"\d$", label):
                yield label, value.strip()
            elif date and re.search(r"[^\W\d]{4}", cell.replace(date, "")):
                yield cell.replace(date, ""), date
            elif before and not is_under_labels:
                yield before, cell
            elif at < len(above) and (is_under_labels or date):
                yield above[at], cell
            before = cell
        above = row


def context_of_cover(rows: Sequence[Row]) -> Context:
    """The survey's date, the tank and the unit. A cover has many dates and units, so only those so labelled count."""
    surveyed, bare, units, tanks = [], [], [], []
    for label, value in _labelled(rows):
        words = words_of(label)
        date = date_in(value) or (value if re.fullmatch(r"\d\d?[-./]\d\d?[-./]\d\d", value) else None)
        if re.search(r"\b(?:date|дата)\b", words) and re.fullmatch(_SERIAL_DATE, value):
            date = value
        if date and re.search(SURVEY, words) and not re.search(ANOTHER_DATE, words):
            surveyed.append(date)
        elif date and words in ("date", "дата"):
            bare.append(date)
        elif re.fullmatch(_UNIT_LABEL, words) and (unit := unit_in(words_of(value))):
            units.append(unit)
        elif re.fullmatch(_TANK_LABEL, words) and not is_no_reading(value):
            tanks.append(value)
    tanks = tanks or [*context_of(row for row in rows[:_MOST_ROWS] if sum(map(bool, row)) == 1).tanks]
    dates, units, tanks = (list(dict.fromkeys(each)) for each in (surveyed or bare, units, tanks))
    return Context(dates=tuple(dates), units=tuple(units), tanks=tuple(tanks))
