"""Probabilities for many rows of clocks, each distinct row computed once."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks, weighted_years
from tankframe.kernel.errors import PluginError
from tankframe.kernel.model import Model
from tankframe.kernel.reliability import Reliability

ORIGINAL_FLAGS = frozenset({"original", "original_pits"})
_ROWS_AT_ONCE = 1024
_MOST_REMEMBERED = 100_000


def distinct_rows(columns: Sequence[Array] | Sequence[Rows]) -> tuple[Rows, Rows]:
    """One row of each kind, and each row's place among those."""
    order = np.lexsort(columns)
    fresh = np.zeros(order.size, bool)
    fresh[0] = True
    for column in columns:
        ordered = column[order]
        fresh[1:] |= ordered[1:] != ordered[:-1]
    places = np.empty(order.size, np.intp)
    places[order] = np.cumsum(fresh) - 1
    return order[fresh], places


def clocks_read(model: Model, check: Check, element: str) -> frozenset[str]:
    """The names of the element's clocks that a check depends on, besides its design thickness and reinforcements."""
    if element not in check.reads:
        return frozenset()
    names = model.dependence[check].clocks
    return names | ORIGINAL_FLAGS if element in model.surpluses else names


def _key_columns(clocks: Clocks, names: frozenset[str]) -> dict[str, Array]:
    """By a label: all in one element's clocks that a result with these `names` depends on."""
    columns = {} if clocks.design_thickness is None else {"design_thickness": clocks.design_thickness}
    if not names:
        return columns
    for name in sorted(names - {"rate_changes"}):
        column = getattr(clocks, name)
        if column is None and name not in ORIGINAL_FLAGS:
            raise PluginError(f"a planner gave Clocks with no `{name}`, which a check depends on")
        columns[name] = np.ones(clocks.age.shape) if column is None else column
    for place, added in enumerate(each for each in clocks.reinforcements if each.thickness.any()):
        age = added.age * (added.thickness > 0)
        columns |= {f"added {place}": added.thickness, f"added {place} age": age}
        if clocks.rate_changes:
            columns[f"added {place} exposure"] = weighted_years(clocks, age, "general")
    for place, change in enumerate(clocks.rate_changes if "rate_changes" in names else ()):
        begun = change.age > 0
        columns[f"change {place} age"] = np.clip(change.age, 0, clocks.age)
        columns |= {f"change {place} general": change.general * begun, f"change {place} local": change.local * begun}
    return columns


class Tabulation:
    """A check's probability depends only on its elements' clocks, and often on few of those."""

    def __init__(self, reliability: Reliability, on_batch: Callable[[], None]) -> None:
        self.reliability, self.on_batch = reliability, on_batch
        self._known: dict[tuple[Term, float, tuple[tuple[str, ...], ...]], dict[bytes, float]] = {}

    def probability(self, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0) -> Array:
        term, model = self.reliability.canonical(term), self.reliability.model
        read: dict[str, frozenset[str]] = {}
        for check in checks_in(term):
            for element in model.elements_of(check):
                read[element] = read.get(element, frozenset()) | clocks_read(model, check, element)
        labelled = [_key_columns(clocks[element], names) for element, names in read.items()]
        columns = [column for each in labelled for column in each.values()]
        first, places = distinct_rows(list({id(column): column for column in columns}.values()))
        known = self._known.setdefault((term, correlation, tuple(map(tuple, labelled))), {})
        keys = np.column_stack([column[first] for column in columns]).view(f"V{8 * len(columns)}").ravel().tolist()
        values = np.array([known.get(key, np.nan) for key in keys])
        unknown = np.flatnonzero(np.isnan(values))
        for start in range(0, unknown.size, _ROWS_AT_ONCE):
            self.on_batch()
            batch = unknown[start : start + _ROWS_AT_ONCE]
            rows = {own: own.map(_taking(first[batch])) for own in {clocks[element] for element in read}}
            some = {element: rows[clocks[element]] for element in read}
            values[batch] = self.reliability.estimate(term, some, correlation=correlation).probability
            if len(known) < _MOST_REMEMBERED:
                known.update(zip((keys[row] for row in batch.tolist()), values[batch].tolist(), strict=True))
        return values[places]


def _taking(rows: Rows) -> Callable[[Array], Array]:
    return lambda column: column[rows]
