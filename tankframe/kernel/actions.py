"""What a plan may do, and what it may spend."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias

import numpy as np
from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.clocks import Repair


@frozen(cache_hash=True)
class Work:
    """What one element gets at one visit: repairs among `full`, `partial` and `cracks`, and mm of reinforcement."""

    kinds: frozenset[str] = frozenset()
    reinforcement: float = 0.0

    def __or__(self, other: "Work") -> "Work":
        kinds = self.kinds | other.kinds
        return Work(frozenset(["full"]) if "full" in kinds else kinds, max(self.reinforcement, other.reinforcement))

    def covers(self, other: "Work") -> bool:
        return self | other == self

    def repairs(self, element: str, at: float) -> Iterator[Repair]:
        """The weightiest first."""
        if "full" in self.kinds:
            yield Repair(at, element, "full")
        if self.reinforcement:
            yield Repair(at, element, "reinforce", self.reinforcement)
        yield from (Repair(at, element, kind) for kind in ("partial", "cracks") if kind in self.kinds)


@frozen(eq=False)
class Action:
    """One choice at a control point. A survey gives an action for each set of units that it `renews`."""

    name: str
    work: Mapping[str, Work]
    fee: float = 0.0
    renews: tuple[str, ...] = ()


# The actions taken, by the index of their control point.
Visits: TypeAlias = Mapping[int, tuple[Action, ...]]


def work_of(actions: Iterable[Action]) -> dict[str, Work]:
    """What actions at one visit do together. An element is repaired, and paid for, once."""
    merged: dict[str, Work] = {}
    for action in actions:
        for element, work in action.work.items():
            merged[element] = merged[element] | work if element in merged else work
    return merged


@frozen
class Budget:
    """`amounts` pairs a service age with the cap that holds from then on."""

    mode: str
    share: float
    amounts: tuple[tuple[float, float], ...] = ()

    @property
    def needs_tank_value(self) -> bool:
        return self.mode in ("accumulated", "annual")

    def caps(self, times: Array, tank_value: float) -> Array:
        """The most that may be spent at each of these control points, undiscounted."""
        if self.needs_tank_value:
            return self.share * tank_value * (times if self.mode == "accumulated" else np.ones_like(times))
        caps = np.full(times.shape, 0.0 if self.amounts else np.inf)
        for since, amount in sorted(self.amounts):
            caps[times >= since - 1e-9] = amount
        return caps
