"""The names of a tank's parts, in English, Ukrainian and Russian."""

import re
import unicodedata
from functools import lru_cache

# What else a name can mean: the shell with no course, and a part that is not modelled.
SHELL, FITTING = "shell", "fitting"
COURSE = r"(?:courses?|crs|rings?|strakes?|пояс\w*)"
_LOOKALIKES = str.maketrans("aceiopxykmtbh", "асеіорхукмтвн")
_NUMERALS = "i ii iii iv v vi vii viii ix x xi xii xiii xiv xv xvi xvii xviii xix xx".split()  # noqa: SIM905
_ORDINALS = (
    "first|bottom|lowest|перв|перш|нижн",
    "second|втор|друг",
    "third|трет",
    "fourth|четв",
    "fifth|пят",
    "sixth|шест|шост",
    "seventh|седьм|сьом",
    "eighth|восьм",
    "ninth|девят",
    "tenth|десят",
    "eleventh|одинн?адцат|одинадцят",
    "twelfth|двенадцат|дванадцят",
)
_SHELL = r"(?:shell|wall|стен\w*|стін\w*|корпус\w*)"
_BOTTOM = r"(?:bottom|floor|btm|днищ\w*|дно|дна)"
_ROOF = r"(?:roof|deck|ifr|floating (?:pan|cover)|покрів\w*|кровл\w*|крыш[аиеу]|дах\w?)"
# The letter or the direction of a station on a course, as in 1A and 2-NE.
_STATION = r"(?:[^\W\d]|[ns][ew]|пн|пд|сх|зх|north|south|east|west)"
_JUNCTION = rf"junction|chime|corner weld|утор|сопряж|спряж|{_SHELL} to {_BOTTOM}|{_BOTTOM} to {_SHELL}"
_FITTING = (
    r"\b(?:nozzle|noz\b|man ?way|man ?hole|pip(?:e|ing)|flange|stair|ladder|rafter|column|girder|sump|vent|repad"
    r"|reinforc|annular|annulus|pontoon|короб|патруб|люк|лаз|штуцер|труб|флан|лестн|сход[иі]|драбин|окра[йеїи]|понтон|зумпф|балк)"
)
# The bottom's edge outside the shell, and a floating roof's rim, are not the plate that they are named after.
PROJECTION = (
    r"\b(?:lip|projection|extension|overhang|outstand|protrusion|edge (?:outside|external)|(?:outside|external) edge"
    r"|(?:outside|beyond)(?: of)?(?: the)? (?:shell|wall|tank)"
    r"|в[ыи]ступ\w*|за (?:межами |пределами )?ст[еі]нк\w*)\b"
)
_RIM = r"\b(?:rim|борт\w*|об[оі]д\w*)\b"
FLOATING_RIM = rf"\b(?:floating|deck|[ie]fr|плава\w*)\b.*{_RIM}|{_RIM}.*\b(?:float|плава)"
# What follows one of these is a landmark, and not what was measured.
_NEAR = (
    r"\b(?:near(?:est)?|next to|adj(?:acent)?|beside|close to|by|at|around|under(?:neath)?|beneath|below|above|behind"
    r"|opposite|between|from|(?:left|right|north|south|east|west) of|около|возле|вблизи|рядом|вокруг|напротив|под|над|у"
    r"|біля|коло|поблизу|поруч|поряд|навколо|навпроти|під|в (?:район|зон)[еі])\b"
)
_BESIDE = r"(?:side|area|zone|vicinity|adjacent)\b"
_PART_WORD = re.compile(rf"\b(?:{_BOTTOM}|{_ROOF})|{_FITTING}")


def words_of(text: str) -> str:
    """Lower-case words and numbers, one space apart."""
    plain = re.sub("['’ʼ`]", "", unicodedata.normalize("NFKC", text[:300].replace("#", " no ").replace("№", " no ")))
    words = re.findall(r'[^\W\d_]+|\d+|[%°"”]', plain.casefold().replace("ё", "е"))
    # Typists mix Latin letters into Cyrillic words, above all the Ukrainian і.
    return " ".join(word if word.isascii() else word.translate(_LOOKALIKES) for word in words)


def _number(word: str) -> int | None:
    """The number that a word gives, in digits, in Roman numerals or as an ordinal."""
    roman = word.translate(str.maketrans("іх", "ix"))
    if roman in _NUMERALS:
        return _NUMERALS.index(roman) + 1
    if word.isdecimal():
        return int(word) if len(word) < 4 else None
    return next((number for number, stems in enumerate(_ORDINALS, 1) if re.match(stems, word)), None)


def may_name_part(text: str) -> bool:
    """A quick test, for long columns: whether it has a word for the bottom, the roof or a fitting."""
    return bool(_PART_WORD.search(text[:300].casefold().replace("_", " ")))


def has_landmark(text: str) -> bool:
    """Whether it says what a place is near, as "Near nozzle N1" and "Sump area" do."""
    return bool(re.search(rf"{_NEAR}|{_FITTING}\w* {_BESIDE}", words_of(text)))


def without_landmark(text: str) -> str:
    """The words for what was measured: `bottom plate`, of "Bottom plate near sump" or "Bottom plate, sump side"."""
    text = text.replace("@", " at ")
    words = words_of(text)
    subjects = [re.sub(rf"{_FITTING}\w* {_BESIDE}", "", words)]
    if (
        subjects[0] == words
        and (near := re.search(_NEAR, words))
        and not (near[0] == "at" and re.search(_JUNCTION, words))
    ):
        phrases = (words_of(phrase) for phrase in re.split(r"[,;:()]| [-–—] ", text[:300]))
        subjects[:0] = [words[: near.start()], " ".join(re.split(_NEAR, phrase)[0] for phrase in phrases)]
    named = [(subject, element) for each in subjects if (element := _element_in(subject := " ".join(each.split())))]
    # "Shell near manway, course 2" says more at its end.
    return next((subject for subject, element in named if element != SHELL), named[0][0] if named else words)


@lru_cache(maxsize=4096)
def element_of(text: str, *, numbers_are_courses: bool = False) -> str | None:
    """The element that a text names, or SHELL, or FITTING; None if it names none, or several."""
    if numbers_are_courses:
        # A column with a gap is exported as 1.0, 2.0.
        text = re.sub(r"^(\d+)[.,]0+$", r"\1", text)
    element = _element_in(without_landmark(text), numbers_are_courses=numbers_are_courses)
    # "Shell at course 2" has no landmark.
    whole = _element_in(words_of(text)) if element == SHELL else None
    return whole if whole and whole.startswith("course") else element


def _element_in(words: str, *, numbers_are_courses: bool = False) -> str | None:
    words = re.sub(r"\b(?:no|nr|number|n|номер) (?=\w)|(?<=\d) (?:st|nd|rd|th|[иыі]?й)\b", "", words)
    if re.search(f"{_FITTING}|{FLOATING_RIM}", words):
        return FITTING
    if re.search(PROJECTION, words) and re.search(rf"\b{_BOTTOM}\b", words):
        return FITTING
    if re.search(_JUNCTION, words):
        return "junction"
    # Roofs and bottoms have rings too.
    if re.search(rf"\b{_ROOF}\b|^(?!bottom){_BOTTOM}\b", words):
        words = re.sub(rf"\b{COURSE}\b", "", words)
    patterns = [
        rf"^(?:{_SHELL} )?(\w+) (?:{_SHELL} )?{COURSE}\b(?! \d+$)",
        rf"\b{COURSE} (?:{_SHELL} )?(\w+)\b(?! \d)",
        rf"\b(\w+) {COURSE}$",
        rf"^(?:{_SHELL}|{_SHELL} c|sc|c|п) (\d+)(?: {_STATION})?$",
    ]
    if numbers_are_courses and not re.search(_BOTTOM, words):
        patterns += [r"^(\w+)$", rf"^(?:r )?(\d+|[ivxіх]+) {_STATION}$", r"^([ivx]+)[a-h]$"]
    for pattern in patterns:
        if (found := re.search(pattern, words)) and (number := _number(found[1])):
            return f"course-{number}"
    named = [
        name
        for name, word in (("bottom", _BOTTOM), ("roof", _ROOF), (SHELL, _SHELL))
        if re.search(rf"\b{word}\b", words)
    ]
    return named[0] if len(named) == 1 and not re.search(rf"\b{COURSE}\b", words) else None


def is_element(name: str | None) -> bool:
    return name not in (None, SHELL, FITTING)


def tank_key(name: str) -> str:
    """What is left of a tank's name to match on: `Tank T-104`, `t104` and a Cyrillic `Т 104` are one."""
    return re.sub(r"\b(?:tank|no|резервуар)\b| ", "", words_of(name)).translate(_LOOKALIKES)
