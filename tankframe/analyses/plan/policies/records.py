"""A plan that waits for what surveys find: what it is told at a visit, and what it answers."""

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from attrs import evolve, frozen

from tankframe.kernel.actions import Action
from tankframe.kernel.arrays import Array, Rows

# The actions that are taken together at one visit.
Choices: TypeAlias = Sequence[tuple[Action, ...]]


@frozen(eq=False, kw_only=True)
class Situation:
    """What is known at the control `point`, in many possible futures at once, one to a row.

    `visit` names the action that is under way, whose readings are in; it is None today, before any.
    `mean` and `sd`, shaped (rows, variables), are the normal belief about each variable's standard score.
    `renewed` and `mended`, shaped (rows, elements), are the points of the latest planned renewal and of the latest
    reset of the pits, which a renewal also is; or −1.
    """

    point: int
    visit: str | None
    mean: Array
    sd: Array
    renewed: Rows
    mended: Rows

    @property
    def size(self) -> int:
        return len(self.mean)

    def take(self, rows: Rows) -> "Situation":
        return evolve(
            self, mean=self.mean[rows], sd=self.sd[rows], renewed=self.renewed[rows], mended=self.mended[rows]
        )


@frozen(eq=False, kw_only=True)
class Decision:
    """By row: the place in `choices` of what is done now, and the point and the kind of the next visit.

    `next_visit` is a place in `Learning.visits`. A `next_point` at the horizon means that there is none.
    """

    choices: Choices
    chosen: Rows
    next_point: Rows
    next_visit: Rows


class Policy(Protocol):
    def __call__(self, situation: Situation) -> Decision:
        """Each row's answer must depend on that row alone, and be the same whenever it is asked."""
