"""A validated study, ready to run."""

import math
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from attrs import field, frozen

from tankframe.analyses.calibrate.results import CalibrationResult
from tankframe.display import Displayed
from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.survey.records import DatedSeries, Readings
from tankframe.kernel.actions import Action, Budget
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice, unplaced
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.errors import InputError, UnsuitableError
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.model import Model
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.records import Preset
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import Tank
from tankframe.plain import plain

if TYPE_CHECKING:
    from tankframe.analyses.calibrate.run import Calibrated


@frozen(eq=False)
class Study(Displayed):
    """A validated study, ready to run. `load_study` makes it. Only `to_dict` and these attributes are public.

    Attributes
    ----------
    tank : Tank
        In N, mm, MPa and years.
    horizon : float
        The last service age of a result, in years.
    step : float
        The years between the times of a result.
    target : float
        The reliability to be held, as 0.99.
    warnings : tuple of str
        What is assumed, illustrative or doubtful in the input.
    readings : tuple of Readings
        What was read from each file.
    evidence : mapping of str to Evidence
        The surveys of each measured element.
    """

    tank: Tank
    horizon: float
    step: float
    target: float
    warnings: tuple[str, ...]
    corrosion: Mapping[str, Corrosion] = field(repr=False)
    pipeline: Pipeline = field(repr=False)
    model: Model = field(repr=False)
    resolved: Mapping[str, Any] = field(repr=False)
    registry: Registry = field(repr=False)
    recipe: Recipe = field(repr=False)
    actions: tuple[Action, ...] = field(repr=False)
    budget: Budget = field(repr=False)
    documents: tuple[Document, ...] = field(default=(), repr=False)
    readings: tuple[Readings, ...] = field(default=(), repr=False)
    series: tuple[DatedSeries, ...] = field(default=(), repr=False)
    calibration: CalibrationResult | None = field(default=None, repr=False)
    evidence: Mapping[str, Evidence] = field(factory=dict, repr=False)
    not_assessed: Mapping[str, str] = field(factory=dict, repr=False)
    prior: Mapping[str, Corrosion] = field(factory=dict, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    _calibrated: "Calibrated | None" = field(default=None, repr=False)
    # Each is an element, and `general` or `local`.
    _illustrative: frozenset[tuple[str, str]] = field(default=frozenset(), repr=False)
    # What has been worked out from the study, by the function that did so.
    _derived: dict[object, Any] = field(factory=dict, init=False, repr=False)

    @property
    def plate_sizes(self) -> list[float]:
        return list(self.resolved["plate_sizes"])

    @property
    def times(self) -> Array:
        """The tank's age, each step after it, and the horizon."""
        steps = math.ceil((self.horizon - self.tank.age) / self.step - 1e-9)
        times = np.append(np.round(self.tank.age + self.step * np.arange(steps), 12), self.horizon)
        times[0] = self.tank.age
        return times

    def default_choice(self, hook: str, name: str) -> Choice:
        """Another plugin than the study's own, with its default options."""
        try:
            found = self.registry.find(hook, name)
            if found.plugin.required:
                raise UnsuitableError(f"it needs the option '{found.plugin.required[0]}'", "Choose it in the study.")
        except UnsuitableError as error:
            raise InputError(unplaced(error)) from None
        return Choice(found.plugin, found.provider, found.plugin.defaults())

    def _default_preset(self, command: str) -> Preset:
        presets = (entry.plugin for entry in self.registry.of_hook("preset"))
        return next(preset for preset in presets if isinstance(preset, Preset) and preset.default_for == command)

    def _reference(self, hook: str) -> Choice:
        """The probability method, or the aggregation rule, against which the others are measured."""
        offered = (entry.plugin for entry in self.registry.of_hook(hook))
        return self.default_choice(hook, next(plugin.name for plugin in offered if getattr(plugin, "reference", False)))

    @property
    def _leads_with_verdict(self) -> bool:
        """Whether people are shown the verdict first. Under a paper's preset they get that paper's answer."""
        preset = self.resolved.get("preset")
        return bool(self.series) and (
            preset is None or getattr(self.registry.find("preset", preset).plugin, "leads_with_verdict", False)
        )

    def to_dict(self) -> dict[str, Any]:
        """The study with its bases, preset, defaults and units resolved. `load_study` takes it back."""
        data: dict[str, Any] = plain(self.resolved)
        return data


Derived = TypeVar("Derived")


def once_per_study(function: Callable[[Study], Derived]) -> Callable[[Study], Derived]:
    """The answer is kept with the study, so that `assess`, `plan` and a report share it."""

    @wraps(function)
    def kept(study: Study) -> Derived:
        if function not in study._derived:
            study._derived[function] = function(study)
        return cast(Derived, study._derived[function])

    return kept
