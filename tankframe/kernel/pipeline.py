"""Plugins as a study chose them, each with its options."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError, PluginError, Problem, TankframeError, UnsuitableError
from tankframe.kernel.records import WearLaw
from tankframe.kernel.registry import Provider


def unplaced(error: UnsuitableError) -> Problem:
    return Problem(error.message, error.fix)


@frozen(eq=False)
class Choice:
    """A plugin bound to its options. Whatever goes wrong in a call names the plugin."""

    plugin: Any
    provider: Provider
    options: Mapping[str, Any]
    place: Callable[[UnsuitableError], Problem] = unplaced
    target: float | None = None

    @property
    def name(self) -> str:
        return str(self.plugin.name)

    def __str__(self) -> str:
        return f"the {self.plugin.noun} '{self.name}'"

    def __call__(self, *inputs: object) -> Any:
        try:
            return self.plugin.function(*inputs, **self.options)
        except Exception:
            with self.blamed():
                raise

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except TankframeError:
            raise
        except UnsuitableError as error:
            raise InputError(self.place(error)) from None
        except Exception as error:
            raise PluginError(f"{self} failed: {type(error).__name__}: {error}") from error

    def checked(self, result: Any, what: str, subject: object) -> Array:
        """A result as an array, if it holds only numbers that are not negative."""
        try:
            values = np.asarray(result, dtype=float)
            least = np.minimum.reduce(values, axis=None)
        except (TypeError, ValueError):
            raise PluginError(f"{self} returned a {what} for {subject} that is not a number") from None
        if not least >= 0:
            raise PluginError(f"{self} returned a {what} of {'NaN' if np.isnan(least) else least} for {subject}")
        return values

    def finite(self, result: Any, what: str, subject: object, shape: tuple[int, ...] | None = None) -> Array:
        """As `checked`, with no infinity either; and spread to a shape, if one is given."""
        values = self.checked(result, what, subject)
        if np.isinf(values.max()):
            raise PluginError(f"{self} returned an infinite {what} for {subject}")
        with self.blamed():
            return values if shape is None else np.broadcast_to(values, shape)


@frozen(eq=False)
class Pipeline:
    """The study's choices. `set_probability` is the method for sets of checks: `probability`, if it can."""

    degradation: tuple[Choice, ...]
    limit_states: tuple[Choice, ...]
    probability: Choice
    set_probability: Choice
    aggregation: Choice
    calibration: Choice | None = None
    cost: Choice | None = None
    discounting: Choice | None = None
    planner: Choice | None = None

    @property
    def wear_law(self) -> Choice:
        return next(choice for choice in self.degradation if isinstance(choice.plugin, WearLaw))

    @property
    def factor_models(self) -> tuple[Choice, ...]:
        return tuple(choice for choice in self.degradation if not isinstance(choice.plugin, WearLaw))
