"""What a draft lacks, as found by loading it."""

from copy import deepcopy
from pathlib import Path
from typing import Any

from attrs import define, field

from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.keys import ABSENT, key_of, lookup, put
from tankframe.inputs.study.loader import read_study
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.model import Scope, build_model
from tankframe.kernel.records import TankData
from tankframe.kernel.registry import Registry

# One missing key hides the checks that come after it, so a trial copy is given these. They never reach the draft.
# The courses are tall, so that no real fill height is refused for their sake.
_STAND_INS: dict[str, Any] = {
    "diameter": 20,
    "courses": [{"height": 20, "thickness": 6}] * 20,
    "height": 20,
    "thickness": 6,
    "width": 600,
    "size": 150,
    "density": 900,
    "fill_height": 1,
    "design_strength": 230,
    "commissioned": "1900-01-01",
    "date": "2100-01-01",
    "age": 200,
    "element": "bottom",
    "rivet_rows": 2,
    "wind_speed": 150,
}
_SECTIONS = ("bottom", "roof", "product")
_STRENGTH = "tank.steel.design_strength"
RATES = "illustrative"
_MOST_ROUNDS = 8


@define
class Gaps:
    """Finds what a draft lacks by loading it as a study.

    `missing` starts with the keys known to be so. `refused` gains the values that the study would not take.
    """

    data: dict[str, Any]
    folder: Path
    registry: Registry
    missing: list[str]
    refused: dict[str, tuple[Any, str]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    # The limit states that would judge what the files give, and that the preset lacks.
    wanted: list[str] = field(factory=list)

    def find(self) -> None:
        """Also takes the refused values out of `data`."""
        for _ in range(_MOST_ROUNDS):
            settled = [self._settle(problem) for problem in self._problems(with_readings=False)]
            if not any(settled):
                break
        if lookup(self.data, key_of(_STRENGTH)) is ABSENT and _STRENGTH not in self.missing:
            without = self._problems(with_readings=False)
            if without and without != self._problems(_STRENGTH, with_readings=False):
                self.missing.append(_STRENGTH)
        lacks_shell = any(key.startswith(("tank.courses", "tank.diameter")) for key in self.missing)
        for problem in self._problems(with_readings=True):
            if not (lacks_shell and problem.key.startswith("pipeline")):
                self.notes.append(f"The study will not run until this is mended: {problem}")

    def _settle(self, problem: Problem) -> bool:
        """Whether the problem showed a key to be missing, or a value to be refused."""
        if not problem.key.startswith("tank.") or problem.key in self.missing:
            return False
        key = key_of(problem.key)
        value = lookup(self.data, key)
        if value is ABSENT:
            self.missing.append(problem.key)
        elif isinstance(value, dict | list):
            return False
        else:
            self.refused[problem.key] = value, problem.message
            del lookup(self.data, key[:-1])[key[-1]]
        return True

    def _problems(self, *also: str, with_readings: bool) -> list[Problem]:
        trial = deepcopy(self.data)
        for section in _SECTIONS:
            trial["tank"].setdefault(section, {})
        for dotted in (*self.missing, *also):
            if (name := dotted.rpartition(".")[2]) in _STAND_INS:
                put(trial, key_of(dotted), deepcopy(_STAND_INS[name]))
        if not with_readings:
            trial |= {"readings": [], "corrosion": {"base": RATES}}
        recipe = Recipe(Document("", trial, self.folder / "study.yaml"), None, (), ())
        try:
            inputs = read_study(recipe, self.registry)
            if inputs.validation.problems:
                return inputs.validation.problems
            unjudged = (self.registry.find("tank_data", name).plugin for name in inputs.not_assessed)
            self.wanted = [each.assessed_by[0] for each in unjudged if isinstance(each, TankData)]
            scope = Scope(horizon=float(inputs.data["horizon"]), target=inputs.data["target"], actions=inputs.actions)
            build_model(inputs.tank, inputs.corrosion, inputs.pipeline, scope=scope)
        except InputError as error:
            return list(error.problems)
        return []
