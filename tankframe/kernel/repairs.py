"""Repairs, and what each does to an element."""

import math

from attrs import Factory, field, frozen


@frozen(kw_only=True)
class Place:
    """A part of an element: named `locations`, and any `x` and `y` ranges of a survey's positions, in mm."""

    locations: tuple[str, ...] = ()
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    # Readings that have no name, each as its survey's age and its value. Only a repair that is tried out has any.
    _unnamed: frozenset[tuple[float, float]] = field(default=frozenset(), repr=False)


@frozen(kw_only=True, cache_hash=True)
class Effect:
    """What a repair does to an element.

    `renews` puts in a new plate, which ends all wear, reinforcement and protection. Its design `thickness` in mm is
    that of the old one, unless one is given. `resets_pits` and `resets_cracks` restart those clocks alone, and
    `adds` is a reinforcement in mm.

    For `protects_for` years the rates are multiplied by `general_factor` and `local_factor`. A later repair of the
    same kind takes its place, and the factors of different kinds multiply.

    `replaces` puts new plate in one place, whose earlier readings then tell only of the area that was not read.
    Such a repair, as a patch or an insert, can be in a history, and not in a plan.

    `value_share` is its price over that of a renewal, for cost models that go by value. A `caution` is shown to
    the user as a warning.
    """

    renews: bool = False
    thickness: float | None = None
    resets_pits: bool = False
    resets_cracks: bool = False
    adds: float = 0.0
    protects_for: float = 0.0
    general_factor: float = 1.0
    local_factor: float = 1.0
    value_share: float | None = None
    caution: str = ""
    replaces: Place | None = None

    def __attrs_post_init__(self) -> None:
        if not all(
            0 <= (each or 0) < math.inf for each in (self.thickness, self.adds, self.protects_for, self.value_share)
        ):
            raise ValueError("an Effect's thicknesses, years and value are finite, and not negative")
        if not (0 <= self.general_factor <= 1 and 0 <= self.local_factor <= 1):
            raise ValueError("an Effect's factors lie between 0 and 1")
        if self.thickness is not None and not self.renews:
            raise ValueError("only an Effect that `renews` has a `thickness`; a reinforcement `adds` one")
        if min(self.general_factor, self.local_factor) < 1 and not self.protects_for:
            raise ValueError("an Effect with a factor on a rate needs `protects_for`, in years")


# The repairs that a name and a thickness describe in full. Plugins add other kinds.
STANDARD_REPAIRS = ("full", "partial", "cracks", "reinforce")


def standard_effect(kind: str, thickness: float = 0.0) -> Effect:
    """`thickness` is the new plate's for `full`, where 0 keeps the old one, and what is added for `reinforce`."""
    if kind not in STANDARD_REPAIRS:
        raise ValueError(f"a `{kind}` repair needs its `effect`")
    return Effect(
        renews=kind == "full",
        thickness=thickness if kind == "full" and thickness else None,
        resets_pits=kind == "partial",
        resets_cracks=kind == "cracks",
        adds=thickness if kind == "reinforce" else 0.0,
    )


@frozen
class Repair:
    """Work of some `kind` on one `element` at the service age `at`, in years, and its `effect`.

    `thickness`, in mm, is what a reinforcement adds or the design thickness that a renewal changes to; else 0.
    """

    at: float
    element: str
    kind: str
    thickness: float = 0.0
    effect: Effect = field(
        default=Factory(lambda self: standard_effect(self.kind, self.thickness), takes_self=True), kw_only=True
    )


def repair_with(effect: Effect, at: float, element: str, kind: str) -> Repair:
    return Repair(at, element, kind, effect.thickness or effect.adds, effect=effect)


def in_order(repair: Repair) -> tuple[float, bool]:
    """The key that sorts repairs as they take effect: of those of one date, a renewal comes first."""
    return repair.at, not repair.effect.renews
