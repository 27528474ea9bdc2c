"""How studies and results show themselves: as a repr, in a notebook, as tables and as pages.

Analyses may not import outputs, so the package's `__init__` puts the functions that do the work into `writers`.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import attrs

writers: dict[str, Callable[..., Any]] = {}

MOST_ITEMS = 4


class Displayed:
    """A base for attrs classes that are shown by a summary, in place of all their fields."""

    __slots__ = ()

    @classmethod
    def __attrs_init_subclass__(cls) -> None:
        # attrs writes a repr for each subclass, which would hide an inherited one.
        cls.__repr__ = Displayed.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return str(writers["summary_text"](self))

    def _repr_html_(self) -> str:
        return str(writers["summary_html"](self))


class Tabular(Displayed):
    """A result that also gives its numbers as tables."""

    __slots__ = ()

    def table(self, name: str | None = None, *, units: str = "si") -> dict[str, list[Any]]:
        """One of the result's tables, as a list for each column: `pandas.DataFrame(result.table("checks"))`.

        Parameters
        ----------
        name : str, optional
            The result's repr lists the names. With none, it is the main table.
        units : str, optional
            With "us", thicknesses are in inches and rates in mpy. Findings, worksheets and charts name their units.

        Returns
        -------
        dict of lists
            Numbers are not rounded, and by default in the units of `to_dict`. None stands where that has a null.

        Raises
        ------
        InputError
            If there is no such table.
        """
        columns: dict[str, list[Any]] = writers["table"](self, name, units)
        return columns


def plot(name: str, *arguments: object) -> Callable[[str], Any]:
    """How a section's `Figure` draws one of tankframe's own plots, given the units."""
    return partial(writers["plot"], name, arguments)


def short_repr(record: Any) -> str:
    """A repr for an attrs record, with numbers rounded and the middle of each long curve left out."""
    shown = (f"{each.name}={_short(getattr(record, each.name))}" for each in attrs.fields(type(record)) if each.repr)
    return f"{type(record).__name__}({', '.join(shown)})"


def _short(value: object) -> str:
    if isinstance(value, float):
        # A number that someone typed stays whole: a target of 0.99999 must not read as 1.
        return str(value) if len(str(value)) <= 12 else f"{value:.4g}"
    if isinstance(value, tuple) and len(value) > MOST_ITEMS:
        return f"({_short(value[0])}, ..., {_short(value[-1])})"
    if isinstance(value, tuple) and len(value) > 1:
        return f"({', '.join(map(_short, value))})"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {_short(item)}" for key, item in value.items()) + "}"
    return repr(value)
