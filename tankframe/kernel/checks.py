"""A check: one limit state on one element."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from attrs import Factory, field, fields, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import Variable
from tankframe.kernel.errors import PluginError, TankframeError
from tankframe.kernel.findings import Findings
from tankframe.kernel.inspections import InspectionRule
from tankframe.kernel.messages import Quantity
from tankframe.kernel.state import ElementState, TankState

STATE_FIELDS = tuple(each.name for each in fields(ElementState))


@frozen(eq=False)
class Check:
    """One limit state on one element. A plate that is worn through fails every check.

    Attributes
    ----------
    element : str
        The element's name.
    margin : callable
        `margin(state)` takes a `TankState`, and gives an array, in any unit, that is at least zero while the element
        holds.
    reads : tuple of str
        The elements whose states the margin reads, if not just `element`.
    variables : tuple of Variable
        Its own random inputs, read with `state.value`.
    uses : tuple of str or None
        The fields of `ElementState` that it reads. If None, the kernel finds them by trial, and refuses a later use of
        others.
    monotone : bool
        Promises that once failed it stays failed, as wear grows or a variable worsens.
    local : bool
        Whether a partial repair mends it.
    caution : str
        A warning to show beside the verdict.
    findings : callable or None
        `findings(outlook)` yields any figures that its code asks for, such as the date of the next inspection.
    inspections : tuple of InspectionRule
        Its code's rules for the intervals between inspections, which plans keep.
    demand_and_capacity : callable or None
        `demand_and_capacity(state)` gives two `Quantity`s of one unit, at a state of single values. The verdict shows
        them, and their ratio, if the check fails.
    limit_state, target, group, depends_on
        Filled in by the kernel: the plugin's name, the check's own target reliability, its element's group, and the
        names of the random variables that the margin depends on.
    """

    element: str
    margin: Callable[[TankState], Array]
    reads: tuple[str, ...] = field(default=Factory(lambda self: (self.element,), takes_self=True), kw_only=True)
    variables: tuple[Variable, ...] = field(default=(), kw_only=True)
    uses: tuple[str, ...] | None = field(default=None, kw_only=True)
    monotone: bool = field(default=False, kw_only=True)
    local: bool = field(default=False, kw_only=True)
    caution: str = field(default="", kw_only=True)
    findings: Findings | None = field(default=None, kw_only=True)
    inspections: tuple[InspectionRule, ...] = field(default=(), kw_only=True)
    demand_and_capacity: Callable[[TankState], tuple[Quantity, Quantity]] | None = field(default=None, kw_only=True)
    limit_state: str = field(default="", kw_only=True)
    target: float | None = field(default=None, kw_only=True)
    group: str = field(default="", kw_only=True)
    depends_on: tuple[str, ...] = field(default=(), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not set(self.uses or ()) <= set(STATE_FIELDS):
            raise ValueError(f"a check `uses` some of {', '.join(STATE_FIELDS)}, and not {self.uses!r}")

    def __str__(self) -> str:
        return f"{self.limit_state} of {self.element}"


def independent_sets(checks: Iterable[Check]) -> list[tuple[Check, ...]]:
    """Split checks into sets that share no random variable.

    Parameters
    ----------
    checks : iterable of Check

    Returns
    -------
    list of tuple of Check
        Each set keeps the order of `checks`.
    """
    checks = list(checks)
    linked: list[set[object]] = []
    for check in checks:
        own: set[object] = {check, *check.depends_on}
        touching = [other for other in linked if other & own]
        linked = [other for other in linked if not other & own] + [own.union(*touching)]
    return [tuple(check for check in checks if check in members) for members in linked]


def yearly_variable(check: Check) -> str:
    """The name of the check's variable that is drawn anew each year, or "" if it has none."""
    names = list(dict.fromkeys(each.name for each in check.variables if each.yearly and each.distribution.sd))
    if len(names) > 1:
        raise PluginError(
            f"{check} has the yearly variables {' and '.join(names)}, whose worst values need not come together. "
            "Give one check for each, with the other at its usual value."
        )
    if names and not check.monotone:
        raise PluginError(
            f"{check} has the yearly variable '{names[0]}', and is not declared monotone, so a year's worst value "
            "need not decide it. Declare `monotone` if that holds."
        )
    return names[0] if names else ""


def raw_margin(check: Check, state: TankState) -> Array:
    """The margin just as the plugin gives it. The caller silences numpy's warnings."""
    state._check = check
    try:
        return np.asarray(check.margin(state), dtype=float)
    except TankframeError:
        raise
    except Exception as error:
        raise PluginError(
            f"the limit state '{check.limit_state}' failed on {check.element}: {type(error).__name__}: {error}"
        ) from error
    finally:
        state._check = None


@np.errstate(all="ignore")
def margin_of(check: Check, state: TankState) -> Array:
    """The margin, negative wherever one of the check's plates is worn through, and never NaN."""
    measure = "mean_thickness" if check.uses == ("mean_thickness",) else "thickness"
    thinnest = getattr(state[check.reads[0]], measure)
    for element in check.reads[1:]:
        thinnest = np.minimum(thinnest, getattr(state[element], measure))
    margin = raw_margin(check, state)
    if margin.shape != thinnest.shape or not np.minimum.reduce(thinnest, axis=None) > 0:
        margin = np.where(thinnest > 0, margin, -1.0)
    if math.isnan(np.minimum.reduce(margin, axis=None)):
        raise PluginError(f"the limit state '{check.limit_state}' returned NaN on {check.element}")
    return margin
