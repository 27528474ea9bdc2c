"""Fitting work into the years when not all of it can be done on time.

The work that is due first is placed first, each piece in the first year from its own that has the money and the
outage for it. The work of one opening is one piece. A piece that no year's budget could pay for takes the first year
that is not yet overspent. Limits and usage are laid out as in `coordination`.

Wear does not wait for a late opening, so the tank's later work keeps its dates. But an opening that falls due before
the late one is made joins it. A tank that is open today is out of service already, so it keeps this year's outage.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.fleet.ranking import standing
from tankframe.analyses.fleet.results import FleetAction, FleetTank
from tankframe.kernel.actions import within_cap
from tankframe.kernel.arrays import Array


@frozen(kw_only=True)
class Piece:
    """Work of one `tank` that is done together, in a `year` from now. That is None if no year has room for it.

    If it `joins` an earlier opening that is late, it needs no opening of its own.
    """

    tank: int
    actions: tuple[FleetAction, ...]
    year: int | None
    joins: bool = False

    @property
    def paid(self) -> tuple[FleetAction, ...]:
        return tuple(each for each in self.actions if not (self.joins and each.action == "open"))

    @property
    def cost(self) -> float:
        return sum(each.cost for each in self.paid)

    @property
    def is_outage(self) -> bool:
        return self.actions[0]._is_outage and not self.joins

    @property
    def is_late(self) -> bool:
        return self.year != self.actions[0].year

    def as_done(self, age: float) -> tuple[FleetAction, ...]:
        """Late work is done as its year begins. `age` is the tank's today."""
        if self.year is None:
            return ()
        is_moved = self.is_late or self.joins
        return tuple(evolve(each, year=self.year, at=age + self.year) if is_moved else each for each in self.paid)


def placed(work: Mapping[int, Sequence[FleetAction]], tanks: Sequence[FleetTank], limits: Array) -> list[Piece]:
    """The `work` of some of the `tanks`, by their indices, with a year for each piece."""

    def urgency(piece: Piece) -> tuple[float, ...]:
        tank = tanks[piece.tank]
        return round(piece.actions[0].at - tank.age, 4), standing(tank), -tank._leak_in_a_year, -tank.risk_per_year

    budgets, most_out = np.split(limits, 2)
    spend, out = np.zeros((2, budgets.size))
    queue = sorted((each for tank, own in work.items() for each in _pieces(tank, own)), key=urgency)
    in_hand = [each for each in queue if each.is_outage and tanks[each.tank]._is_open and urgency(each)[0] == 0]
    kept_open = {each.tank: each for place, each in enumerate(in_hand) if place < most_out[0]}
    out[0] = len(kept_open)
    # By tank, the year of its last opening that was put off. The next does not overtake it.
    put_off, pieces = dict.fromkeys(work, -1), []
    for piece in queue:
        due, last, joined = piece.actions[0].year, put_off[piece.tank], evolve(piece, joins=True)
        if (
            due <= last < budgets.size
            and joined.paid != piece.actions
            and _has_money(joined.cost, spend, budgets)[last]
        ):
            spend[last] += joined.cost
            pieces.append(evolve(joined, year=last))
            continue
        takes_outage = np.full(budgets.size, piece.is_outage)
        takes_outage[0] &= kept_open.get(piece.tank) is not piece
        first = max(due, (last + 1) * piece.is_outage)
        has_room = _has_money(piece.cost, spend[first:], budgets[first:]) & (~takes_outage | (out < most_out))[first:]
        year = first + int(has_room.argmax()) if has_room.any() else None
        if year is not None:
            spend[year] += piece.cost
            out[year] += takes_outage[year]
        if piece.is_outage and year != due:
            put_off[piece.tank] = budgets.size if year is None else year
        pieces.append(evolve(piece, year=year))
    return pieces


def _pieces(tank: int, actions: Sequence[FleetAction]) -> Iterator[Piece]:
    for _, same_day in groupby(actions, lambda each: each.at):
        together = tuple(same_day)
        yield from (Piece(tank=tank, actions=(each,), year=each.year) for each in together if not each._is_outage)
        if opening := tuple(each for each in together if each._is_outage):
            yield Piece(tank=tank, actions=opening, year=opening[0].year)


def _has_money(cost: float, spend: Array, budgets: Array) -> np.ndarray:
    if not cost:
        return np.ones(budgets.size, bool)
    if within_cap(cost, budgets).any():
        return within_cap(spend + cost, budgets)
    return np.asarray(within_cap(spend, budgets) & ((budgets > 0) | (not budgets.any())))
