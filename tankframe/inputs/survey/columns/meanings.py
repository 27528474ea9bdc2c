"""What a column's heading says that it holds."""

import re
from collections.abc import Sequence
from functools import lru_cache

from attrs import evolve, frozen

from tankframe.inputs.survey.coordinates import Axis, axis_of
from tankframe.inputs.survey.names import COURSE, FITTING, SHELL, element_of, is_element, words_of
from tankframe.inputs.survey.parts import NOZZLE_TITLE, part_of
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, THICKNESS
from tankframe.inputs.survey.sides import SIDE_PHRASE, face_in
from tankframe.inputs.survey.values import LOST, REMAINING, date_in

KEYS = frozenset({"element", "course", "location", "date", "age", "tank", "unit", "kind"})
# The roles of columns that may hold measured values.
VALUE_ROLES = ("reading", "position", "doubtful", "summary")

_UNITS = {
    "mm": r"mm|millimet(?:er|re)s?|мм|м[иі]лл?[иі]метр\w*",
    "um": r"um|μm|μм|мкм|microns?",
    "cm": r"cm|см",
    "mil": r"mils?|thou|thousandths",
    "in": r'inch(?:es)?|дюйм\w*|"|”|in(?= ?$| \d)',
}
LEAST = r"\b(?:min|minimum|lowest|least|м[иі]н|м[иі]н[иі]м\w*|на[ий]мен\w*)\b"
GREATEST = r"\b(?:max|maximum|deepest|макс\w*|на[ий]б[оі]л\w*)\b"
SUMMARY = rf"{LEAST}|{GREATEST}|\b(?:avg|ave|average|mean|median|total|ср|сер|се?ре?дн\w*|итого|разом|всего|всього)\b"
NOT_MEASURED = (
    r"\b(?:nom|nominal|design|orig|original|initial|as built|req|reqd|required|allow\w*|prev|previous|prior|baseline"
    r"|t ?(?:min|nom|req|prev)|specified|drawing|retire\w*|tolerance|limit|ном[иі]н\w*|про[еє]кт\w*|исходн\w*|початк\w*"
    r"|допус\w*|\w*брак\w*|предыд\w*|попередн\w*|паспорт\w*|расчетн\w*|розрахунк\w*)\b"
)
DERIVED = (
    r"\b(?:(?:corrosion )?rate|cr|mpy|(?:remaining )?life|diff\w*|delta|(?:std |standard )?dev\w*|sd|std\w*|range)\b"
)
LOSS = r"%|\b(?:loss|wear|percent|и?знос\w*|потер\w*|втрат\w*|утонен\w*|потонш\w*)\b"
_PER_CENT = r"%|\b(?:per ?cent\w*|pct|процент\w*|відсот\w*)\b"
_LOST = r"\b(?:loss|lost|wear|thinning|и?знос\w*|потер\w*|втрат\w*|утонен\w*|[пс]о?тонш\w*)\b"
_LEFT = r"\b(?:remaining|rem|residual|left|rwt|остат\w*|залиш\w*)\b"
_OTHER = (
    r"\b(?:comments?|notes?|remarks?|inspector|status|height|elevation|diameter|dia|width|length|area|size|distance|ca"
    r"|temp\w*|next|due|count|coating|paint|built|commission\w*|source|скорост\w*|швидк\w*|прим\w*|в[ыи]сот\w*"
    r"|д[иі]аметр\w*|площ\w*|ресурс\w*|ввода|введення|отклон\w*|відхил\w*|количеств\w*|кількіст\w*|разме\w*|розмір\w*)\b"
)
_SURVEY = r"\b(?:survey\w*|inspect\w*|insp|exam\w*|test\w*|контрол\w*|обсл[еі]д\w*|обстеж\w*|огляд\w*|д[иі]агност\w*)\b"
_DATE = r"\b(?:date|datum|дата|year|рік|год|surveyed|inspected)\b"
_ANOTHER_EVENT = (
    r"\b(?:build|install\w*|construct\w*|erect\w*|fabric\w*|manuf\w*|made|replac\w*|repair\w*|calibr\w*|монтаж\w*"
    r"|постро\w*|побуд\w*|будівн\w*|строит\w*|спорудж\w*|[ви][зи]готов\w*|в[ыи]пуск\w*|установ\w*|встанов\w*"
    r"|замен\w*|замін\w*|ремонт\w*|пов[еі]рк\w*)\b"
)
REMARK = r"\b(?:comments?|notes?|remarks?|observations?|прим\w*|комм?ент\w*|заува\w*)\b"
_AGE = r"\b(?:age|in service|of service|service years|возраст|вік|(?:срок|термін|строк) (?:[эе]кспл|служ)\w*)\b|^years$"
PIT = r"\b(?:pits?|pitting|depth|язв\w*|п[иі]тт?[иі]нг\w*|виразк\w*|гл[уи]бин\w*)\b"
_THICK = r"\b(?:thickness\w*|thick|thk|wt|то[лв]щ\w*|remaining|остаточн\w*|залишков\w*)\b"
_MEASURED = (
    r"\b(?:readings?|rdg|meas\w*|actual|current|values?|results?|utm?|t|t?act|tactual|tmeas\w*"
    r"|зам[еі]р\w*|вимір\w*|измер\w*|показ\w*|знач\w*|факт\w*)\b"
)
_PLACE = (
    r"\b(?:loc|locations?|points?|pt|pos|position|tml|cml|line|spot|quadrant|grid"
    r"|точк\w*|мест\w*|місц\w*|л[иі]н[иі]\w*|образующ\w*|твірн\w*)\b"
)
_SERIAL = r"\b(?:no|nr|id|number|номер)\b"
_POSITION = (
    r"\d{1,3}(?: (?:°|deg|oclock|ft|m|м))?|[a-zт] \d{1,2}|[a-hсюзв]|[ns]?[ew]|[ns]|пн|пд|зх|сх"
    r"|north|south|east|west|top|upper|mid|middle|cent(?:er|re)"
    r"|lower|low|left|right|верх|середина|центр|низ|север|юг|восток|запад|північ|південь|схід|захід"
)
_FILLER = (
    r"\b(?:wall|shell|metal|of|at|in|the|survey|ultrasonic|corrosion|deg|t|r|p|т|в|у|по|стен\w*|стін\w*|метал\w*|лист\w*"
    r"|короз\w*|корроз\w*|результат\w*)\b|°"
)
_KEY_WORDS = {
    "unit": r"^(?:units?|uom|ед\w* изм\w*|од\w* вим\w*|единиц\w|одиниц\w)\b",
    "course": rf"^(?:\w+ )?{COURSE}(?: \D+)?$",
    "element": r"\b(?:elements?|components?|parts?|item|[эе]лемент\w*|конструкц\w*|компонент\w*|частина|узел|вузол)\b",
    "tank": r"^(?:no |номер )?(?:tank|asset|tag|объект|обєкт|резервуар\w*|рвс)(?: (?:no|id|name|number|tag))?$",
    "kind": r"^(?:\w+ )?(?:type|kind|quantity)$|^(?:тип|вид|параметр)\b",
}


@frozen
class Heading:
    """A column's `role`, and what its title says of the readings under it. A role is one of KEYS, or:

    - `reading`: it holds readings.
    - `position`, such as 3 or North: it holds readings if the table bears that out.
    - `doubtful`: it holds readings if no other column does.
    - `summary`: a minimum, maximum or mean. Once the columns are settled it may be one of the next two.
    - `fallback`: a summary that is used where there are no readings, or where it is worse than all of them.
    - `warn_only`: a minimum that may be the required one. It is not used, but warns if it is below all readings.
    - `coordinate`, `side`: it says where a reading was taken. The `axis` says which coordinate.
    - `paired_date`: it dates only the readings whose `date_column` it is.
    - `other`: it is known to hold something else.
    - `unknown`, `blank`: its title is not understood, or it has none.

    A `fallback` that `restates` its row's readings is the reading of a row that has no other.
    `reason` says why a column's numbers are not read, and `warning` what the user should check.
    """

    role: str
    kind: str | None = None
    unit: str | None = None
    element: str | None = None
    date: str | None = None
    axis: Axis | None = None
    face: str = ""
    date_column: int | None = None
    restates: bool = False
    reason: str = ""
    warning: str = ""


def unit_in(words: str) -> str | None:
    return next((unit for unit, names in _UNITS.items() if re.search(rf"(?<!\S)(?:{names})(?!\S)", words)), None)


def strange_words(words: str) -> list[str]:
    """The words that do not belong in the title of a column of readings."""
    units = "|".join(_UNITS.values())
    left = re.sub(f"{_THICK}|{_MEASURED}|{PIT}|{_PLACE}|{_SERIAL}|{_FILLER}", "", words).split()
    return [word for word in left if not re.fullmatch(rf"{_POSITION}|{units}|\d+", word)]


def without_reading_words(words: str) -> str:
    """What a title says of the part or the place, without what it says of the readings."""
    units = "|".join(_UNITS.values())
    return " ".join(re.sub(rf"{_THICK}|{_MEASURED}|{PIT}|(?<!\S)(?:{units})$", "", words).split())


def says_measured(title: str) -> bool:
    return bool(re.search(_MEASURED, words_of(title)))


def says_surveyed(title: str) -> bool:
    return bool(re.search(f"{_SURVEY}|{_MEASURED}", words_of(title)))


def says_place(title: str) -> bool:
    return bool(re.search(_PLACE, words_of(title)))


def is_one_of_a_run(titles: Sequence[str], at: int) -> bool:
    """Whether a title has a number or a direction, as "TML 2" and "UT north" have, or spans untitled columns."""
    title = titles[at]
    if not title or (at + 1 < len(titles) and titles[at + 1] in ("", "2")):
        return True
    date = date_in(title, years_too=True)
    words = re.sub(r"\bв мм", "", words_of(title.replace(date, " ") if date else title))
    return any(re.fullmatch(f"{_POSITION}|bottom", word) for word in words.split())


def speaks_of_readings(words: str) -> bool:
    return bool(re.search(f"{_THICK}|{_MEASURED}|{PIT}|{_KEY_WORDS['unit']}", words))


def per_cent_unit(words: str) -> str | None:
    """Whether a per cent under this title is what is lost or what remains; None if it is neither, or does not say."""
    if re.search(rf"{NOT_MEASURED}|{DERIVED}|{_OTHER}|\b(?:threshold|per year|yr|пор[оі]г)\b", words):
        return None
    lost, left = re.search(f"{_LOST}|{PIT}", words), re.search(_LEFT, words)
    if bool(lost) == bool(left) or re.search(SUMMARY, re.sub(GREATEST if lost else LEAST, "", words)):
        return None
    return LOST if lost else REMAINING


@lru_cache(maxsize=4096)
def heading_of(title: str) -> Heading:
    date = date_in(title, years_too=True)
    words = words_of(title.replace(date, " ") if date else title)
    face = face_in(words) if re.search(f"{PIT}|{LOSS}|{_PER_CENT}", words) else ""
    if face:
        words = " ".join(re.sub(SIDE_PHRASE, "", words).split())
    if re.search(_PER_CENT, words) and not re.search(r"\d %", words) and (per_cent := per_cent_unit(words)):
        named = element_of(words)
        return Heading("reading", LOSS_PERCENT, per_cent, named if named != SHELL else None, date, face=face)
    unit = unit_in(words)
    bare = " ".join(re.sub(rf"(?<!\S)(?:in )?(?:{_UNITS[unit]})(?!\S)", "", words).split()) if unit else words
    axis = axis_of(title)
    element = None if axis else element_of(bare)
    is_pit = bool(re.search(PIT, bare))
    is_thickness = bool(re.search(_THICK, bare))
    kind = PIT_DEPTH if is_pit else THICKNESS if is_thickness else None
    heading = Heading("", kind, unit, element if is_element(element) else None, date, axis, face)
    if element == FITTING and part_of(without_reading_words(bare)):
        heading = evolve(heading, element=FITTING)
    if is_pit and is_thickness:
        return evolve(heading, role="unknown")
    if not bare:
        return evolve(heading, role="reading" if unit or date else "blank")
    role = _role(bare, heading)
    return evolve(heading, role="other" if axis and role in ("reading", "doubtful") else role)


def _role(words: str, heading: Heading) -> str:
    def has(pattern: str) -> bool:
        return bool(re.search(pattern, words))

    numbered = has(r"\d")
    if re.fullmatch(NOZZLE_TITLE, words) and not heading.unit:
        return "element"
    if has(_AGE):
        return "age"
    if has(NOT_MEASURED) or has(DERIVED) or has(_OTHER):
        return "other"
    if has(LOSS):
        return "unknown"
    if has(SUMMARY) and not has(r"\bсе?ре?дн\w* част"):
        return "summary"
    if has(_DATE) and not heading.date:
        return "other" if has(_ANOTHER_EVENT) and not has(_SURVEY) else "date"
    if heading.kind != THICKNESS and not heading.unit and not numbered and not heading.element:
        for role, pattern in _KEY_WORDS.items():
            if has(pattern):
                return role
        if has(_PLACE) or has(_SERIAL) or has(r"^(?:plate|лист)$"):
            return "location"
    if heading.unit and has(r"^(?:corrosion|коррозия|корозія|[xyz])$"):
        return "unknown"
    if heading.kind or has(_MEASURED) or has(_PLACE) or heading.unit:
        return "doubtful" if not heading.element and strange_words(words) else "reading"
    return "position" if heading.element or re.fullmatch(_POSITION, words) else "unknown"
