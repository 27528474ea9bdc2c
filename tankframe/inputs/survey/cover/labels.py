"""What labels and column titles mean, in English, Ukrainian and Russian.

A label must match as a whole, so that `Nozzle diameter` and `Next inspection date` are not taken for the tank's.
"""

import re
from functools import lru_cache

from tankframe.inputs.survey.draft.measures import unit_in, without_units
from tankframe.inputs.survey.names import COURSE, element_of, words_of

ANNULAR = "annular"
_NUMBER = r"(?:no|number|id|name|tag|номер)"
_NOMINAL = (
    r"(?:nominal|nom|tnom|original|orig|design|as built|ном[иі]нальн\w+|ном|про[еє]ктн\w+|по проекту|за про[еє]ктом)"
)
_THICKNESS = r"(?:thickness(?:es)?|thk|thick|t|товщин\w+|толщин\w+)"
_HEIGHT = r"(?:heights?|ht|в[иы]сота)"
_SURVEY = (
    r"(?:inspection|insp|survey|examination"
    r"|обстеження|обследования|контрол[юя]|д[иі]агност\w+|вимірюван\w+|измерени\w+)"
)
_PRODUCT = r"(?:product|liquid|contents|(?:нафто|нефте)?продукт[ау]|рідини|жидкости)"
_MOST = r"(?:max|maximum|design|safe|макс|максимальн\w+|допустим\w+|про[еє]ктн\w+)"
_DATE = r"(?:date|year|дата|рік|год)"
_LABELS = {
    "name": rf"(?:tank|резервуар)(?: {_NUMBER})*|(?:equipment|equip|asset) {_NUMBER}"
    rf"|(?:{_NUMBER}|назва|наименование) резервуара",
    "diameter": r"(?:(?:nominal|inside|inner|internal|outside|shell|внутр\w+|ном[иі]нальн\w+) )*"
    r"(?:diameter|dia|diam|д[иі]аметр)(?: (?:d|id|od|внутр\w+|ст[еі]нки))?",
    "shell_height": rf"(?:(?:shell|nominal|overall|total) )*{_HEIGHT}(?: (?:h|shell|ст[еі]нки))?",
    "course_count": rf"(?:(?:no|number|к[іо]л\w+|число) (?:shell )?|shell (?=courses)){COURSE}|courses",
    "course_height": rf"(?:shell )?{COURSE} {_HEIGHT}|{_HEIGHT} (?:each )?{COURSE}",
    "product.fill_height": rf"(?:{_MOST} )*(?:fill|filling) (?:height|level)"
    rf"|(?:{_MOST} )+(?:{_PRODUCT}|operating) (?:height|level)"
    rf"|(?:{_MOST} )*(?:в[иы]сота|рівень|уровень) (?:[вн]а?з?лив[ау]|[зн]апо[вл]нен\w+)(?: {_PRODUCT})?",
    "product.density": rf"(?:{_PRODUCT} )?(?:density|густина|щільність|плотность)(?: {_PRODUCT})?",
    "specific_gravity": rf"(?:(?:{_PRODUCT}|design) )?(?:specific gravity|sp gr|s ?g|relative density)"
    rf"(?: (?:g|sg|{_PRODUCT}))?"
    r"|(?:відносна густина|относительная плотность)",
    "api_gravity": rf"(?:{_PRODUCT} )?(?:(?:° )?api gravity|gravity (?:° )?api|° api)",
    "product_name": rf"{_PRODUCT}(?: stored)?|stored product|service|(?:\w+ )?продукт(?: зберігання| хранения)?",
    "commissioned": rf"(?:{_DATE} )?(?:commissioned|commissioning|in service)(?: (?:date|since))?"
    rf"|(?:{_DATE} )?вв[ео]д\w+ [ву] [еэ]кспл\w+",
    "built": rf"(?:{_DATE} )?(?:built|constructed|erected)|{_DATE} (?:construction|erection)"
    rf"|(?:construction|build) {_DATE}|{_DATE} (?:побудови|будівництва|спорудження|постройки|строительства|монтаж[ау])",
    "survey_date": rf"(?:ut )?{_SURVEY} date|(?:date|дата) (?:{_SURVEY}|inspected)|inspected(?: on)?",
    "bare_date": r"date|дата",
    "steel.grade": r"(?:shell )?(?:plate )?(?:material|steel|grade)(?: (?:grade|spec|specification))?"
    r"|(?:марка стал[иі]|матер[иі]ал|сталь)(?: ст[еі]нки)?",
    "steel.design_strength": r"(?:steel )?design (?:strength|resistance)(?: r y?)?"
    r"|(?:розрахунковий опір|расчетное сопротивление)(?: стал[иі])?(?: ry?)?",
    "roof.type": r"roof(?: type)?|type roof|(?:тип )?(?:покрівл[яі]|даху?|кровл[яи]|крыш[аи])",
    "joints.type": r"(?:shell )?(?:joints?|seams?|weld)(?: type)?|shell construction"
    r"|(?:тип )?(?:зварн\w+ |сварн\w+ )?(?:зєднан\w+|соединени\w+|шв[иыіо]в?)(?: ст[еі]нки)?",
    "joints.efficiency": r"(?:weld )?joint efficiency(?: e)?",
    "joints.standard": r"(?:construction|design) (?:standard|code)|(?:standard|code) construction|built to"
    r"|(?:норми|нормы|стандарт) про[еє]кт\w+",
    "annular.width": r"annular(?: plate| ring)? width|ширина окра\w+",
    "loads.wind_speed": r"(?:design )?wind (?:speed|velocity)",
    "loads.overpressure": r"design pressure|надлишковий тиск|избыточное давление",
    "loads.vacuum": r"(?:design )?vacuum|вакуум",
    "loads.snow": r"snow load|снігове навантаження|снеговая нагрузка",
    "loads.wind": r"wind pressure|вітрове навантаження|ветровая нагрузка",
}
_PART = (
    rf"(?:shell|wall|plates?|floor|bottom|roof|deck|annular|ring|{COURSE}|\d+|st|nd|rd|th|no|ст[еі]нки|лист\w+|днищ\w+"
    r"|покрівлі|кровли|крыши|даху|настил\w+|окра\w+|центральн\w+|част\w+)"
)
_COLUMNS = {
    "course": rf"(?!.*(?:courses|пояс[іо]в))(?:shell |{_NUMBER} )?{COURSE}(?: {_NUMBER})?",
    "part": r"element|component|part|item|area|zone|location|description|[еэ]лемент\w*(?: конструкц\w+)?|зона",
    "nozzle": rf"(?:nozzle|патрубок|штуцер)(?: {_NUMBER}| mark)?|mark",
    "size": r"(?:nominal |nozzle |pipe )?size|nps|dn|ду",
}


@lru_cache(maxsize=4096)
def _words(label: str) -> str:
    """A label's words, without its unit and the words that add nothing."""
    text = re.sub(r"(?:\b(?:at|при)|@) ?\d+ ?°? ?[cfс]\b", "", without_units(label.replace("№", "#")))
    words = re.sub(r"\b(?:of|the)\b|\bin$|\"", " ", words_of(text))
    return " ".join(words.split())


@lru_cache(maxsize=4096)
def subject_of(label: str) -> str | None:
    """What a label states. `nominal` is a nominal thickness, and `thickness` one that may be nominal or measured."""
    words = _words(label)
    spellings = (words, re.sub(r"^tank | (?:tank|резервуар[ау])\b", "", words))
    for subject, pattern in _LABELS.items():
        if any(re.fullmatch(pattern, each) for each in spellings):
            return subject
    rest = " ".join(re.sub(rf"\b{_PART}\b", "", spellings[1]).split())
    if re.fullmatch(rf"(?:{_THICKNESS} )?{_NOMINAL}(?: {_NOMINAL})?(?: {_THICKNESS})?", rest):
        return "nominal"
    if part_of(label) and re.fullmatch(_THICKNESS, rest):
        return "thickness"
    if plate_key(part_of(label)) and not rest and unit_in(label) in ("in", "mm"):
        return "thickness"
    if (part_of(label) or "").startswith("course-") and re.fullmatch(_HEIGHT, rest):
        return "course_height"
    return None


def column_of(title: str) -> str | None:
    """What a column holds: a subject, or `course`, `part`, `nozzle` or `size`."""
    words = _words(title)
    return next((role for role, pattern in _COLUMNS.items() if re.fullmatch(pattern, words)), None) or subject_of(title)


@lru_cache(maxsize=4096)
def part_of(text: str) -> str | None:
    """As `element_of`, but it knows the annular plate."""
    words = _words(text)
    if re.search(r"\b(?:annular|annulus|окра[йеїи])", words):
        return ANNULAR
    return element_of(re.sub(rf"\b(?:{_NOMINAL}|{_THICKNESS}|{_HEIGHT})\b", "", words).strip())


def plate_key(part: str | None) -> str | None:
    """Where a part stands under `tank`, if it is a plate."""
    if part and part.startswith("course-"):
        return f"courses.{int(part.removeprefix('course-')) - 1}"
    return part if part in ("bottom", "roof", ANNULAR) else None
