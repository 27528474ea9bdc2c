"""The rules for kinds of element and for tank data, whose options are keys of a study's `tank`."""

from functools import partial

from attrs import evolve

from tankframe.conformance.rules import Candidate, Rule, require, require_unchanged
from tankframe.conformance.sample_tank import TANK_KEYS, with_keys
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.loader import read_study
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.tank import Element, elements_of


def _elements(choice: Candidate) -> list[Element]:
    return elements_of(choice, evolve(choice.tank, parts=()))


def loads_in_a_study(choice: Candidate) -> None:
    """No other plugin has its keys or its elements' names, and its keys are in sections that exist."""
    study = {"format": 1, "base": "rvs-5000", "tank": with_keys(TANK_KEYS, choice.options)}
    read_study(Recipe(given_document("a sample study", study), None, (), ()), choice.registry)


def valid_values(choice: Candidate) -> None:
    require(bool(_elements(choice)), "it gives no element on the sample tank")


def inputs_unchanged(choice: Candidate) -> None:
    require_unchanged(partial(_elements, choice), options=choice.options)


def repeatability(choice: Candidate) -> None:
    require(_elements(choice) == _elements(choice), "two calls gave different elements")


def plausible_units(choice: Candidate) -> None:
    """An area in m² or a thickness in m would make an element almost free to repair, or wear through at once."""
    for each in _elements(choice):
        shown = {"element": each.name, "area": each.area, "thickness": each.thickness}
        require(each.area > 1000 and each.thickness > 0.1, "the area is not in mm², or the thickness in mm", **shown)


TANK_DATA_RULES: tuple[Rule, ...] = (loads_in_a_study,)
ELEMENT_RULES: tuple[Rule, ...] = (loads_in_a_study, valid_values, inputs_unchanged, repeatability, plausible_units)
