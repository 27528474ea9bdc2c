"""Reading a result's sections as people do."""

from tankframe.analyses.sections import sections_of, titles_for
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording


def wording(result, units="si"):
    return Wording(UNITS[units], titles_for(result))


def worded(text, result):
    return wording(result)(text)


def headlines(result, tone=None):
    blocks = (block for each in sections_of(result) if each.prominence == "headline" for block in each.blocks)
    return " ".join(worded(each.text, result) for each in blocks if tone in (None, each.tone))
