"""Probabilities for many rows of clocks, each distinct row computed once."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.reliability import Reliability

CLOCK_NAMES = ("age", "pit_age", "crack_age", "service_age", "exposure", "pit_exposure")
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


class Tabulation:
    """A check's probability depends only on its elements' clocks, and often on few of those."""

    def __init__(self, reliability: Reliability, on_batch: Callable[[], None]) -> None:
        self.reliability, self.on_batch = reliability, on_batch
        self._known: dict[tuple[Term, float, tuple[int, ...]], dict[bytes, float]] = {}

    def clocks_read(self, check: Check) -> frozenset[str]:
        names = self.reliability.model.dependence[check].clocks
        return names | {{"exposure": "age", "pit_exposure": "pit_age"}.get(name, name) for name in names}

    def probability(self, term: Term, clocks: Mapping[str, Clocks], correlation: float = 0.0) -> Array:
        term, columns, layout = self.reliability.canonical(term), list[Array](), []
        read: dict[str, frozenset[str]] = {}
        for check in checks_in(term):
            read |= {
                element: read.get(element, frozenset({"age"})) | self.clocks_read(check) for element in check.reads
            }
        for element, names in read.items():
            own = clocks[element]
            columns += [getattr(own, name) for name in CLOCK_NAMES if name in names]
            if element in self.reliability.model.surpluses:
                columns.append(np.ones(own.age.shape) if own.original is None else own.original)
            added = [each for each in own.reinforcements if each.thickness.any()]
            columns += [column for each in added for column in (each.thickness, each.age * (each.thickness > 0))]
            changes = own.rate_changes if "rate_changes" in names or added else ()
            columns += [
                column for each in changes for column in (np.clip(each.age, 0, own.age), each.general, each.local)
            ]
            layout += [len(added), len(changes)]
        first, places = distinct_rows(list({id(column): column for column in columns}.values()))
        known = self._known.setdefault((term, correlation, tuple(layout)), {})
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
