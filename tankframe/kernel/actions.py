"""What a plan may do, and what it may spend."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np
from attrs import field, frozen

from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.repairs import STANDARD_REPAIRS, Effect, Repair, repair_with, standard_effect


@frozen(cache_hash=True)
class Work:
    """What one element gets at one visit.

    Attributes
    ----------
    kinds : frozenset of str
        The kinds of repair.
    reinforcement : float
        The thickness added, in mm.
    effects : frozenset of (str, Effect)
        A kind with its effect, where the name alone does not tell it: for a plugin's kind of repair, and for a renewal
        with another thickness.
    effect : Effect
        What they all do together, leaving out any protection.
    """

    kinds: frozenset[str] = frozenset()
    reinforcement: float = 0.0
    effects: frozenset[tuple[str, Effect]] = field(default=frozenset(), kw_only=True)

    def __or__(self, other: "Work") -> "Work":
        """Both at one visit. A renewal leaves no pits or cracks to mend, and of two of a kind the stronger is done."""
        kinds = self.kinds | other.kinds
        if self.effect.renews or other.effect.renews:
            kinds -= {"partial", "cracks"}
        effects = dict(sorted(self.effects | other.effects, key=_strength))
        return Work(kinds, max(self.reinforcement, other.reinforcement), effects=frozenset(effects.items()))

    def covers(self, other: "Work") -> bool:
        """Whether this does all that the `other` does. Any kind with the same effect serves for a standard repair."""
        done = {"full": self.effect.renews, "partial": self.effect.resets_pits, "cracks": self.effect.resets_cracks}
        served = {kind for kind in done if done[kind]}.difference(dict(other.effects))
        return self | Work(other.kinds - served, other.reinforcement, effects=other.effects) == self

    @cached_property
    def effect(self) -> Effect:
        every = self._by_kind.values()
        return Effect(
            renews=any(each.renews for each in every),
            thickness=next((each.thickness for each in reversed(every) if each.thickness), None),
            resets_pits=any(each.resets_pits for each in every),
            resets_cracks=any(each.resets_cracks for each in every),
            adds=sum(each.adds for each in every),
        )

    def repairs(self, element: str, at: float) -> Iterator[Repair]:
        """The work as repairs of an `element` at the service age `at`, in years. The heaviest comes first."""
        return (repair_with(effect, at, element, kind) for kind, effect in self._by_kind.items())

    @cached_property
    def _by_kind(self) -> dict[str, Effect]:
        effects = {kind: standard_effect(kind) for kind in self.kinds.difference(dict(self.effects))}
        if self.reinforcement:
            effects["reinforce"] = standard_effect("reinforce", self.reinforcement)
        effects.update(self.effects)
        others = sorted(effects.keys() - set(STANDARD_REPAIRS))
        order = ("full", *(kind for kind in others if effects[kind].renews), "reinforce", *others, "partial", "cracks")
        return {kind: effects[kind] for kind in order if kind in effects}


def _strength(named: tuple[str, Effect]) -> tuple[object, ...]:
    kind, effect = named
    factors = effect.general_factor + effect.local_factor
    return kind, effect.thickness or 0.0, effect.adds, effect.protects_for, -factors, repr(effect)


def work_with(effect: Effect, kind: str) -> Work:
    """One repair as work."""
    if effect.replaces:
        message = f"`{kind}` cannot be planned: it mends one place, and a plan follows each element as a whole"
        raise InputError(Problem(message, "To see what it would gain, put it in tank.history.", key="actions"))
    if kind == "reinforce":
        return Work(reinforcement=effect.adds)
    named_in_full = kind in STANDARD_REPAIRS and effect == standard_effect(kind)
    return Work(frozenset([kind]), effects=frozenset() if named_in_full else frozenset([(kind, effect)]))


@frozen(kw_only=True)
class Measurement:
    """What a survey reads of one element.

    Attributes
    ----------
    thickness_error, pit_error : float or None
        The sd, in mm, of its result for the thickness and for the deepest pit. None if it does not read that.
    scanned_share : float
        The share of the area that it scans for the thinnest place.
    inspected_share : float
        The share of the area that it searches for pits.
    """

    thickness_error: float | None = None
    pit_error: float | None = None
    scanned_share: float = 0.0
    inspected_share: float = 1.0


@frozen(eq=False)
class Action:
    """One choice at a control point.

    Attributes
    ----------
    name : str
        Its name in the study. A survey gives several actions of one name, one for each set of units that it may renew.
    work : mapping of str to Work
        By element.
    fee : float
        Money paid besides the price of the work.
    renews : tuple of str
        The units of the study's `may_renew` that this choice renews.
    title : str
        What people call it, if not its name.
    measures : mapping of str to Measurement
        By element. They are read before the work, so a policy may choose among the actions of one name after the
        reading.
    fee_share : float
        A fee as a share of the tank's value. In a planning problem it is already part of `fee`.
    fill_height : float or None
        The lower fill that holds from this action on, in mm.
    """

    name: str
    work: Mapping[str, Work]
    fee: float = 0.0
    renews: tuple[str, ...] = ()
    title: str = field(default="", kw_only=True)
    measures: Mapping[str, Measurement] = field(factory=dict, kw_only=True)
    # Of the tank's value. In a planning problem it is already part of the `fee`.
    fee_share: float = field(default=0.0, kw_only=True)
    # In mm: the lower fill that holds from this action on.
    fill_height: float | None = field(default=None, kw_only=True)

    @property
    def needs_visit(self) -> bool:
        """Lowering the fill alone takes no visit to the tank, and does not pay for one."""
        return self.fill_height is None or bool(self.work or self.measures)


Visits: TypeAlias = Mapping[int, tuple[Action, ...]]
"""A schedule: the actions taken, by the index of their control point."""


def work_of(actions: Iterable[Action]) -> dict[str, Work]:
    """What several actions at one visit do together. An element is repaired, and paid for, once.

    Parameters
    ----------
    actions : iterable of Action

    Returns
    -------
    dict of str to Work
        By element.
    """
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


def within_cap(spend: Array | float, cap: Array | float) -> Mask:
    """Whether money or visits keep a cap. A sum that passes it only by the error of rounding does."""
    return np.asarray(spend <= cap * (1 + 1e-12))


def mends_pits(action: Action, element: str) -> bool:
    """Whether it repairs the element's pits, and keeps its plate."""
    return element in action.work and action.work[element].effect.resets_pits and not action.work[element].effect.renews
