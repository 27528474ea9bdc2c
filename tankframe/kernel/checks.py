"""A check: one limit state on one element."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from attrs import Factory, field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import Variable

if TYPE_CHECKING:
    from tankframe.kernel.findings import Finding, Outlook
    from tankframe.kernel.state import TankState


@frozen(eq=False)
class Check:
    """A margin that is at least zero while the element holds. A plate worn through fails every check.

    `reads` names the elements whose states the margin reads, if not just `element`.
    `variables` are its own random inputs, read with `state.value`.
    `monotone` promises that once failed it stays failed as wear grows or a variable worsens.
    `local` says that a partial repair mends it. A `caution` is shown to the user as a warning.
    `findings(outlook)` yields any figures that its code asks for, such as the date of the next inspection.
    The kernel fills in `limit_state`, the check's own `target`, and the variables that it `depends_on`.
    """

    element: str
    margin: Callable[["TankState"], Array]
    reads: tuple[str, ...] = field(default=Factory(lambda self: (self.element,), takes_self=True), kw_only=True)
    variables: tuple[Variable, ...] = field(default=(), kw_only=True)
    monotone: bool = field(default=False, kw_only=True)
    local: bool = field(default=False, kw_only=True)
    caution: str = field(default="", kw_only=True)
    findings: Callable[["Outlook"], Iterable["Finding"]] | None = field(default=None, kw_only=True)
    limit_state: str = field(default="", kw_only=True)
    target: float | None = field(default=None, kw_only=True)
    depends_on: tuple[str, ...] = field(default=(), kw_only=True)

    def __str__(self) -> str:
        return f"{self.limit_state} of {self.element}"


def independent_sets(checks: Iterable[Check]) -> list[tuple[Check, ...]]:
    """Split checks into sets that share no random variable."""
    checks = list(checks)
    linked: list[set[object]] = []
    for check in checks:
        own: set[object] = {check, *check.depends_on}
        touching = [other for other in linked if other & own]
        linked = [other for other in linked if not other & own] + [own.union(*touching)]
    return [tuple(check for check in checks if check in members) for members in linked]
