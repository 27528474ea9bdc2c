"""The values that are words or dates: roofs, grades, joints and standards of construction."""

import re

from tankframe.inputs.cells.dates import parse_date
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.survey.draft.measures import plain
from tankframe.inputs.survey.draft.statements import Value
from tankframe.kernel.errors import UnsuitableError

# The first that matches holds: a cone roof over an internal floating one is `internal-floating`.
_ROOFS = {
    "external-floating": r"external|\befrt?\b|open.*float|зовнішн|внешн",
    "internal-floating": r"internal|\bifrt?\b|covered float|(?:\bз|\bс|\bіз) понтоном|внутр",
    "none": r"^(?:none|no roof|open(?: top)?|немає|нет|відсутн\w+|отсутствует)$",
    "fixed": r"fixed|cone|conical|dome|umbrella|стац[иі]онар|кон[иі]ч|сферич|купол|щитов",
}
_JOINTS = {
    "riveted-lap": r"rivet.*lap|lap.*rivet",
    "riveted-butt": r"rivet.*butt|butt.*rivet",
    "double-lap": r"double.*lap|lap.*double",
    "single-lap": r"single.*lap|lap.*single",
    "butt": r"^(?!.*(?:rivet|lap|клеп|нахлест|напус)).*(?:butt|стык|стик)",
}
# API 650's seventh edition is that of 1980.
_EDITION_OF_1980 = 7


def name(text: str) -> Value:
    return Value(" ".join(text.split())[:200])


def date(text: str) -> Value:
    if year := re.fullmatch(r"((?:18|19|20)\d\d) ?(?:[гр]\.?|рік|год)?", plain(text)):
        return Value(f"{year[1]}-07-01", assumed=f"the middle of {year[1]}, as only the year is given")
    try:
        return Value(parse_date(text).isoformat())
    except UnsuitableError:
        if re.fullmatch(r"(?:[^\W\d]{3,}|\d\d?)[ ./-]+\d{4}", text):
            month = parse_date(f"15 {text}").isoformat()
            return Value(month, assumed="the middle of the month, as no day is given")
        raise


def count(text: str) -> Value:
    found = re.fullmatch(r"([1-9]\d?)(?: ?шт\.?| courses)?", plain(text))
    if not found:
        raise UnsuitableError("it is no number of courses")
    return Value(int(found[1]))


def share(text: str) -> Value:
    return Value(parse_quantity(text, None))


def roof_type(text: str) -> Value:
    words = re.sub(r"без понтон\w+|(?:no|without) (?:ifr|internal.*)|internal(?:ly)? (?!float)", "", plain(text))
    kind = next((kind for kind, pattern in _ROOFS.items() if re.search(pattern, words)), None)
    if kind is None or (kind == "fixed" and re.search("float|плава|понтон", words)):
        raise UnsuitableError("it is not clearly fixed, external-floating, internal-floating or none")
    return Value(kind)


def grade(text: str) -> Value:
    """ASTM grades are spelt as the study spells them: `ASTM A 283 Gr. C` is `A283-C`."""
    pattern = (
        r"(?:astm |asme )?s?a[ -]?(\d{2,3})m?(?:[ ,-]*(?:grade|gr\.?)?[ -]*([a-z]{1,2}|\d\d))?(?: carbon)?(?: steel)?"
    )
    if found := re.fullmatch(pattern, plain(text)):
        return Value("-".join(filter(None, (f"A{found[1]}", found[2]))).upper())
    return name(text)


def joint_type(text: str) -> Value:
    kind = next((kind for kind, pattern in _JOINTS.items() if re.search(pattern, plain(text))), None)
    if kind is None:
        raise UnsuitableError("it does not tell which type of joint")
    return Value(kind)


def standard(text: str) -> Value:
    """Only an edition of API 650 with no annex is taken, since an annex may change the joints' efficiency."""
    words = plain(text)
    edition = re.search(r"\b(\d\d?)(?:st|nd|rd|th) ed", words)
    if not (re.search(r"api\D{0,10}650", words) and edition) or re.search(r"annex|app", words):
        raise UnsuitableError("the joints' efficiency follows only from an edition of API 650 with no annex")
    if int(edition[1]) < _EDITION_OF_1980:
        return Value("api-650-1961")
    return Value("api-650-1980", assumed="the basic standard and not its Annex A, as no annex is named")
