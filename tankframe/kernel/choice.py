"""A plugin bound to its options, and the checks on what it returns."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError, PluginError, Problem, TankframeError, UnsuitableError
from tankframe.kernel.messages import Name, name_of


@frozen
class Provider:
    """Where a plugin came from: a distribution and its version, or a file and its checksum.

    `module` is the name under which an installed one is imported.
    """

    name: str
    version: str
    module: str = ""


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

    @property
    def quoted(self) -> Name:
        """The plugin as a value of a `Message`. JSON gives its name in quotes."""
        return name_of(self.plugin.hook, self.name, f"'{self.name}'")

    def __str__(self) -> str:
        return f"the {self.plugin.noun} '{self.name}'"

    def __call__(self, *inputs: object, **values: object) -> Any:
        """`values` stand in place of the options of those names."""
        try:
            return self.plugin.function(*inputs, **({**self.options, **values} if values else self.options))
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
