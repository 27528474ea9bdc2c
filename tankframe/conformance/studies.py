"""Whole studies of the sample tank, for the rules that follow a plugin from a study to what people read."""

import re
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from attrs import astuple, evolve, has

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.study import Study
from tankframe.analyses.titles import Titles
from tankframe.conformance.rules import BrokenRuleError, Candidate, require
from tankframe.conformance.sample_tank import AGE
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import UNITS as QUANTITY_UNITS
from tankframe.kernel.messages import Message
from tankframe.kernel.records import Preset
from tankframe.kernel.registry import Registry
from tankframe.kernel.sections import Section
from tankframe.kernel.tank import Tank
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

_Answer = TypeVar("_Answer")

# The share of each plate that is lost today. The last fails any code, so that the texts of failures are tried too.
_SHARES_LOST = {"with no readings": None, "with readings of light wear": 0.08, "with readings of heavy wear": 0.7}
_SI_UNITS = (each for each in QUANTITY_UNITS if each not in ("", "%", "yr", "years"))
_SI_NUMBER = re.compile(rf"\b\d+ ?(?:{'|'.join(map(re.escape, _SI_UNITS))})[²³]?(?!\w)")
_RATES = {
    "general": {"distribution": "normal", "mean": 0.06, "sd": 0.02},
    "local": {"distribution": "normal", "mean": 0.12, "sd": 0.04},
}


def usual_pipeline(registry: Registry) -> dict[str, Any]:
    """That of the preset for plans, with one limit state, and with a draft's method, which takes any margin."""
    presets = (entry.plugin for entry in registry.of_hook("preset"))
    defaults = {each.default_for: each.pipeline for each in presets if isinstance(each, Preset)}
    stages = defaults["plan"]
    return {**stages, "limit_states": stages["limit_states"][-1:], "probability": defaults["draft"]["probability"]}


def study_of(data: Mapping[str, Any], registry: Registry) -> Study:
    return load_recipe(Recipe(given_document("a sample study", {"format": 1, **data}), None, (), ()), registry)


def answers(
    choice: Candidate, question: Callable[[Study], _Answer], **stages: object
) -> tuple[list[_Answer], dict[str, InputError]]:
    """The answers for the sample studies, and the refusals by the description of the study that was refused.

    `stages` replace those of the studies' pipeline.
    """
    found, refusals = [], {}
    with tempfile.TemporaryDirectory() as folder:
        for description, share_lost in _SHARES_LOST.items():
            data = {
                "tank": {**choice.tank_keys, "age": AGE},
                "corrosion": {each.group: _RATES for each in choice.tank.elements.values() if each.area},
                "pipeline": usual_pipeline(choice.registry) | stages,
                "horizon": 2 * AGE,
                "step": AGE / 2,
            }
            if share_lost:
                file = Path(folder, f"readings-{share_lost}.csv")
                file.write_text("\n".join(_readings(choice.tank, share_lost)), encoding="utf-8")
                data["readings"] = [{"file": str(file)}]
            try:
                found.append(question(study_of(data, choice.registry)))
            except InputError as error:
                refusals[description] = error
            except Exception as error:
                raise BrokenRuleError(f"{error}, on the sample tank {description}") from error
    return found, refusals


def answered(found: list[_Answer], refusals: Mapping[str, InputError]) -> list[_Answer]:
    """The answers, of which there must be one: a plugin that refuses every sample has not been tried."""
    last = next(reversed(list(refusals.values())), None)
    require(bool(found), f"it refuses the sample tank, with and without readings: {last}")
    return found


def _readings(tank: Tank, share_lost: float) -> Iterator[str]:
    """The lines of a CSV file with two surveys of every plate: four thicknesses in each, and four pits in the floor."""
    yield "element,age,location,thickness_mm,pit_depth_mm"
    for name, element in tank.elements.items():
        for age in (AGE / 2, AGE) if element.area else ():
            for place in range(4):
                loss = float(element.thickness) * share_lost * age / AGE * (1 - 0.05 * place)
                pit = f"{0.1 * age * (1 - 0.1 * place):.2f}" if name == "bottom" else ""
                yield f"{name},{age:g},P{place + 1},{element.thickness - loss:.2f},{pit}"


def require_shown(sections: Iterable[Section], titles: Titles) -> None:
    """Put the sections on a page in each system of units, as a report does."""
    # Slow to load, and most rules do not need it.
    from tankframe.outputs.pages.rendering import sections_html

    sections = list(sections)
    for name, units in UNITS.items():
        try:
            sections_html(sections, Wording(units, titles))
        except Exception as error:
            raise BrokenRuleError(f"it cannot be shown in {name.upper()} units: {error}") from error


def notes_on_plain_text(shown: Iterable[object]) -> Iterator[str]:
    """A note if these sections or blocks have a number with an SI unit in plain text, which no output converts."""
    if text := next(filter(_SI_NUMBER.search, _plain_texts(tuple(shown))), None):
        yield (
            f"Its plain text holds a number with an SI unit, which US output will show unconverted: '{text}'. "
            "Give a `Message` with a `Quantity` among its values, and no f-string."
        )


def _plain_texts(value: Any) -> Iterator[str]:
    if isinstance(value, Message):
        yield from _plain_texts(tuple(value.values.values()))
    elif isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _plain_texts(tuple(value.items()))
    elif isinstance(value, tuple | list):
        yield from (text for each in value for text in _plain_texts(each))
    elif has(type(value)):
        yield from _plain_texts(astuple(value, recurse=False))


def own_registry(choice: Candidate) -> Registry:
    """A registry of this plugin alone."""
    return evolve(choice.registry, entries=tuple(e for e in choice.registry.entries if e.plugin is choice.plugin))
