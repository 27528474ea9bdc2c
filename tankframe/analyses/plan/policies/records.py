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
    """What a policy knows at one control point, in many possible futures at once, one to a row.

    Attributes
    ----------
    point : int
        The index of the control point.
    visit : str or None
        The name of the action that is under way, whose readings are in. None today, before any.
    mean, sd : Array
        The normal belief about the standard score of each of `Learning.variables`, shaped (rows, variables).
    renewed, mended : Rows
        The control points of the latest planned renewal, and of the latest pit repair or renewal; −1 if there is none.
        They are shaped (rows, elements).
    size : int
        The number of rows.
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
        """A copy with just these `rows`, which may repeat."""
        return evolve(
            self, mean=self.mean[rows], sd=self.sd[rows], renewed=self.renewed[rows], mended=self.mended[rows]
        )


@frozen(eq=False, kw_only=True)
class Decision:
    """A policy's answer to a `Situation`.

    Attributes
    ----------
    choices : sequence of tuple of Action
        Each holds actions that are taken together.
    chosen : Rows
        For each row, the index in `choices` of what is done now.
    next_point : Rows
        For each row, the control point of the next visit. That of the horizon means that there is none.
    next_visit : Rows
        For each row, the index of that visit in `Learning.visits`.
    """

    choices: Choices
    chosen: Rows
    next_point: Rows
    next_visit: Rows


class Policy(Protocol):
    """A plan that waits for what surveys find: a function from a `Situation` to a `Decision`."""

    def __call__(self, situation: Situation) -> Decision:
        """Each row's answer must depend on that row alone, and be the same whenever it is asked."""
