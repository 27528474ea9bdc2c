"""What a rule of the kit is, and the rules that hold for the functions of every hook."""

import copy
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.choice import Choice
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import Tank


@attrs.frozen(eq=False, kw_only=True)
class Candidate(Choice):
    """A plugin under trial, with one set of options.

    `given` are those options as a study would write them, without the defaults.
    `tank` is the sample tank, with the elements and the tank data that the plugin's own provider adds, and
    `tank_keys` is the same as a study would write it.
    `made_up_laws` says that the kit has put distributions in the place of the plugin's own numbers.
    """

    given: Mapping[str, Any]
    tank: Tank
    tank_keys: Mapping[str, Any]
    registry: Registry
    made_up_laws: bool = False


Rule: TypeAlias = Callable[[Candidate], None]
# Gives notes that break no rule, such as which studies will refuse the plugin as they load.
Limitation: TypeAlias = Callable[[Candidate], Iterator[str]]
# At how many sets of inputs the kit tests a plugin's declarations.
SWEEP_POINTS = 60


class BrokenRuleError(Exception):
    """A plugin broke a rule. The message shows the input."""


def require(holds: Mask | np.bool_ | bool, complaint: str, **inputs: Any) -> None:
    """Raise unless it holds everywhere, showing the inputs at the first place where it does not."""
    if np.all(holds):
        return
    shape = np.broadcast_shapes(
        np.shape(holds), *(np.shape(each) for each in inputs.values() if isinstance(each, np.ndarray))
    )
    place = np.unravel_index(np.argmin(np.broadcast_to(holds, shape)), shape)
    shown = (
        f"{name}={np.broadcast_to(value, shape)[place]:.6g}" if isinstance(value, np.ndarray) else f"{name}={value}"
        for name, value in inputs.items()
    )
    raise BrokenRuleError(f"{complaint}, at {', '.join(shown)}" if inputs else complaint)


def alike(first: Array, second: Array) -> Mask:
    return np.isclose(first, second, rtol=1e-7, atol=1e-12, equal_nan=True)


def spread(values: Any, shape: tuple[int, ...], what: str) -> Array:
    """A result, broadcast to the shape of its inputs."""
    try:
        return np.broadcast_to(np.asarray(values, dtype=float), shape)
    except ValueError:
        raise BrokenRuleError(f"{what} has the shape {np.shape(values)}, and the inputs broadcast to {shape}") from None


def arrays_in(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    """The arrays and lists in an input, each under its name."""
    if isinstance(value, np.ndarray | list):
        yield name, value
    elif isinstance(value, Mapping):
        for key, item in value.items():
            yield from arrays_in(item, f"{name}.{key}")
    elif isinstance(value, tuple):
        for place, item in enumerate(value):
            yield from arrays_in(item, f"{name}.{place}")
    elif attrs.has(type(value)):
        for field in attrs.fields(type(value)):
            yield from arrays_in(getattr(value, field.name), f"{name}.{field.name}")


def require_unchanged(call: Callable[[], object], **inputs: Any) -> None:
    watched = [pair for name, value in inputs.items() for pair in arrays_in(value, name)]
    copies = copy.deepcopy(watched)
    call()
    for (name, after), (_, before) in zip(watched, copies, strict=True):
        if isinstance(after, list):
            require(after == before, f"it changed its input {name}", before=before, after=after)
        else:
            require(after == before, f"it changed its input {name}", before=np.asarray(before), after=after)


def require_repeatable(call: Callable[[], Any], **inputs: Any) -> None:
    first, second = np.array(call(), dtype=float), np.array(call(), dtype=float)
    same = (first == second) | np.isnan(first)
    require(same, "two calls gave different results", **inputs, first=first, second=second)
