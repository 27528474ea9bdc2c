"""The side of a plate that a pit is on, in English, Ukrainian and Russian."""

import re
from functools import lru_cache

from tankframe.inputs.survey.names import words_of

SOIL, PRODUCT = "soil", "product"
SIDE_TITLE = (
    r"(?:\w+ )?(?:side|surface|сторона|бік|поверхня|поверхность)(?: \w+)?|top (?:or )?(?:bottom|under\w*)|t [bu]"
)
# These name a side wherever they stand, as in a column's title.
_PHRASES = {
    SOIL: r"soil(?: ?side)?|(?:(?:со|з|зі) (?:сторон\w|боку) )?[гґ]рунт\w*",
    PRODUCT: r"(?:product|stock)(?: ?side)?|internal|(?:(?:со|з|зі) (?:сторон\w|боку) )?продукт\w*|внутр\w*",
    "top": r"top ?side|сверху|зверху|верхн\w+ (?:сторон\w|бік|поверхн\w+)",
    "under": r"under ?side|(?:bottom|back) ?side|снизу|знизу|нижн\w+ (?:сторон\w|бік|поверхн\w+)",
    "outside": r"external|наружн\w*|зовнішн\w*",
}
# These do so only in a column of sides.
_WORDS = {
    PRODUCT: r"inside|inner|int",
    "top": r"top|upper|t|ts|верх\w*",
    "under": r"under|bottom|lower|u|us|b|низ|нижн\w*",
    "outside": r"outside|outer|ext",
}
SIDE_PHRASE = rf"\b(?:{'|'.join(_PHRASES.values())})\b"


def face_in(words: str) -> str:
    """The one face that these words name: `soil`, `product`, `top`, `under` or `outside`; or else ""."""
    faces = [face for face, phrase in _PHRASES.items() if re.search(rf"\b(?:{phrase})\b", words)]
    media = [face for face in faces if face in (SOIL, PRODUCT)]
    return (media or faces)[0] if len(media or faces) == 1 else ""


@lru_cache(maxsize=4096)
def face_of(cell: str) -> str:
    """The face that a cell in a column of sides names."""
    words = words_of(cell)
    return face_in(words) or next((face for face, word in _WORDS.items() if re.fullmatch(word, words)), "")


def side_of(face: str, element: str | None) -> str:
    """The product is above a floor, and below a roof. A face in the open air is on neither side."""
    if face in (SOIL, PRODUCT):
        return face
    if element in ("bottom", "annular"):
        return {"top": PRODUCT, "under": SOIL, "outside": SOIL}.get(face, "")
    return PRODUCT if (face, element) == ("under", "roof") else ""
