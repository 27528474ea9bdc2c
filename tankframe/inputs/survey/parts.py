"""The parts beside the shell, the bottom and the roof: annular plate, pontoons, floating deck and nozzles."""

import re
from collections.abc import Collection
from functools import lru_cache

from tankframe.inputs.survey.names import FLOATING_RIM, PROJECTION, without_landmark, words_of

ANNULAR, PONTOONS, DECK = "annular", "pontoons", "deck"
_MANWAY = r"man ?ways?|man ?holes?|люк\w*(?: лаз\w*)?|лаз\w?"
_NOZZLE = rf"nozzles?|noz|патруб\w*|штуцер\w*|{_MANWAY}"
NOZZLE_TITLE = rf"(?:no |номер )?(?:{_NOZZLE})(?: (?:{_NOZZLE}))?(?: (?:no|id|name|number|tag|mark))?"
_BESIDE_TAG = (
    rf'\b(?:nps|dn|ду|дн) \d+\b|\b\d+ (?:in\b|inch\b|["”])|\b(?:{_NOZZLE}|shell|neck|no|nr|стенки|стінки|горловин\w*)\b'
)
_ANNULAR = r"\b(?:annular|annulus|окра[йеїи]\w*)\b"
_PONTOON = r"\b(?:pontoons?|понтон\w*|короб\w*)\b"
# A name with one of these is that of something on the part, or near it.
_ANOTHER_PART = (
    r"\b(?:near|next to|adjacent|beside|около|возле|біля|sump|зумпф\w*|flange|флан\w*|repad|pad|reinforc\w*|cover"
    r"|vent|pip(?:e|ing)|ladder|stair\w*|leg)\b"
)
_TO_LATIN = str.maketrans("нмаверсткх", "nmabepctkx")


@lru_cache(maxsize=4096)
def is_nozzle_tag(text: str) -> bool:
    """Whether it is a mark such as N1, N-2A or M1."""
    return bool(re.fullmatch(r"(?:n|m|mw|mh) \d{1,3}(?: [a-z])?", words_of(text).translate(_TO_LATIN)))


def names_no_one_nozzle(text: str) -> bool:
    """Whether it speaks of nozzles, as a title may, and gives no mark."""
    words = words_of(text)
    return bool(re.search(rf"\b(?:{_NOZZLE})\b", words)) and not re.search(r"\d", re.sub(_BESIDE_TAG, "", words))


@lru_cache(maxsize=4096)
def _tags(name: str) -> list[str]:
    """What is left of a nozzle's name to match on. `Nozzle 1` may be N1 or 1, and `Manway 1` M1 or 1."""
    words = words_of(name)
    tag = re.sub(_BESIDE_TAG, "", words).replace(" ", "").translate(_TO_LATIN)
    if tag[:1].isdecimal() and re.search(rf"\b(?:{_NOZZLE})\b", words):
        return [("m" if re.search(rf"\b(?:{_MANWAY})\b", words) else "n") + tag, tag]
    return [tag]


def is_fixed_roof(name: str) -> bool:
    fixed = r"\b(?:fixed|cone|conical|dome\w*|umbrella|стац[иі]онар\w*|кон[иі]ч\w*|купол\w*|сферич\w*|щитов\w*)\b"
    return bool(re.search(fixed, words_of(name)))


def is_floating(name: str) -> bool:
    return bool(re.search(r"\bfloating\b|\bплава", words_of(name)))


def is_inner_deck(name: str, *, under_fixed_roof: bool) -> bool:
    """Whether a roof's name is that of an internal floating deck. In Russian and Ukrainian that is the `понтон`."""
    words = words_of(name)
    if re.search(r"\b(?:internal|inner) floating\b|\bifr\b", words):
        return True
    return under_fixed_roof and bool(re.search(r"\bfloating\b|^deck\b|\bплава|\bпонтон", words))


def part_of(name: str, known: Collection[str] = (), *, under_fixed_roof: bool = False) -> str | None:
    """The element that a part's name means: one of the `known`, or else its usual name. None if it has neither."""
    words = without_landmark(name)
    if re.search(f"{_ANOTHER_PART}|{PROJECTION}", words):
        return None
    if not re.search(rf"\b(?:{_NOZZLE})\b", words):
        if re.search(_ANNULAR, words):
            return ANNULAR
        if re.search(FLOATING_RIM, words):
            return PONTOONS
        if re.search(_PONTOON, words):
            return DECK if under_fixed_roof and re.search("понтон", words) and "короб" not in words else PONTOONS
    tags = _tags(words)
    for tag in tags:
        if len(same := [each for each in known if _tags(each)[0] == tag]) == 1:
            return same[0]
    return tags[0].upper() if re.fullmatch(r"[a-z]{1,2}\d{1,3}[a-z]?", tags[0]) else None
