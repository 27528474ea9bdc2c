"""The work up to the next look of each kind, before it is put into words.

Only a measurement calls for steel, and doubt calls for a look:

1. Repairs are made now if the tank is open or something is already due, and else at the next opening.
2. They mend each measured place that would not last until the opening after that, in the cheapest way.
3. The code's dates are then those of the tank with today's repairs made.
4. Where the chance of a leak is too high by the next look, the part is scanned, patched more, or looked at sooner.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.calibrate.restated import as_if
from tankframe.analyses.verdict.dates import OUTAGE, DueLook, code_looks, is_inside, is_open, longest_interval
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.doubt import Deadline, Doubt, last_scan
from tankframe.analyses.verdict.prices import WorkPrices
from tankframe.analyses.verdict.repairs import Mending, RepairChoice, Scope
from tankframe.kernel.surveys import SAME_TIME

# In years: a look that a survey calls for is overdue so long after it, and no scan or opening is repeated sooner.
GRACE = 1.0


@frozen(kw_only=True)
class CloserLook:
    """A look that doubt calls for, by `at`. It is for a `deadline`, for an unread place, or else for a repair.

    That place is `likely` under its limit from then. A scan of an open tank saves the opening that is due `instead`,
    and covers this `share` of the part. An opening could be at the age `instead` after a scan of the rest.
    """

    do: str
    element: str
    at: float
    deadline: Deadline | None = None
    likely: float | None = None
    instead: float | None = None
    share: float = 1.0


@frozen(kw_only=True)
class Programme:
    """`scope` is done at the service age `repairs_at`. `after` is the tank with today's repairs made.

    `opening` is the next, if one is called for. `unheld` are the parts whose chance passes what is allowed before
    another look can be made.
    """

    was_open: bool
    repairs_at: float
    scope: Scope
    after: Doubt
    code_looks: dict[str, DueLook]
    closer_looks: tuple[CloserLook, ...]
    opening: float | None
    unheld: dict[str, Deadline]


def programme_of(before: Doubt, prices: WorkPrices) -> Programme:
    return _Planning(before, prices).programme()


class _Planning:
    def __init__(self, before: Doubt, prices: WorkPrices) -> None:
        self._before, self._condition, self._prices = before, before.condition, prices
        self._tank, self._today = self._condition.tank, self._condition.tank.age
        self._interval, self._is_open = longest_interval(self._condition, "open"), is_open(self._condition)

    def programme(self) -> Programme:
        at = self._today if self._is_open else self._next_opening()
        scope, after = self._repairs(at)
        if hopeless := dict(self._beyond_looks(after)):
            at = self._today if self._is_open else max(min(at, *hopeless.values()), self._today)
            scope, after = self._repairs(at, renewed=tuple(hopeless))
        looks = code_looks(after.condition)
        inside = list(self._inside_looks(after, looks, scope)) if self._is_open else self._reason_to_open(at)
        opening = self._opening(after, looks, scope, inside) if self._is_open else at
        is_listed = (
            "open" in looks
            or (scope.mendings and not self._is_open)
            or opening < self._today + self._interval - SAME_TIME
        )
        closer = (*inside, *self._on_visits(after, looks, list(self._outside_looks(after, scope, at, opening))))
        return Programme(
            was_open=self._is_open,
            repairs_at=at,
            scope=scope,
            after=after,
            code_looks=looks,
            closer_looks=closer,
            opening=opening if is_listed else None,
            unheld={
                each.element: each.deadline
                for each in closer
                if each.deadline and each.at > max(each.deadline.at, self._today) + SAME_TIME
            },
        )

    def _parts(self, doubt: Doubt, *, inside: bool) -> list[str]:
        return [name for name in doubt.parts if is_inside(self._tank, self._tank.elements[name]) == inside]

    def _deadline_inside(self, doubt: Doubt, *, if_scanned: bool = False) -> float:
        return min(
            (doubt.deadline(name, if_scanned=if_scanned).at for name in self._parts(doubt, inside=True)),
            default=math.inf,
        )

    def _next_opening(self) -> float:
        """Of a tank in service: by the code, by the chance of a leak, or sooner for a repair that cannot wait."""
        looks = code_looks(self._condition)
        by_code = looks["open"].at if "open" in looks else self._today + self._interval
        inside = self._parts(self._before, inside=True)
        by_chance = (max(self._before.deadline(name).at, self._soonest_scan(self._before, name)) for name in inside)
        at = max(min([by_code, *by_chance]), self._today)
        while at > self._today:
            first = min((each.places[0].due for each in self._scope_at(at).mendings), default=math.inf)
            if first >= at:
                break
            at = max(first, self._today)
        return at

    def _soonest_scan(self, doubt: Doubt, part: str) -> float:
        """Doubt alone does not repeat a scan sooner: the same scan would leave the same doubt."""
        scan = last_scan(doubt.study, part)
        return max(scan.age + GRACE, self._today) if scan else self._today

    def _scope_at(self, at: float) -> Scope:
        scope = RepairChoice(self._condition, self._prices, at).cheapest(at + self._interval, earliest=at + GRACE)
        # What lies beyond an opening that is still to come is decided then.
        is_later = scope.lower_fill and at > self._today and scope.lower_fill.at > at
        return evolve(scope, lower_fill=None) if is_later else scope

    def _reason_to_open(self, at: float) -> list[CloserLook]:
        deadlines = {name: self._before.deadline(name) for name in self._parts(self._before, inside=True)}
        return [
            CloserLook(do="open", element=name, at=at, deadline=each)
            for name, each in deadlines.items()
            if each.at <= at
        ]

    def _repairs(self, at: float, renewed: Sequence[str] = ()) -> tuple[Scope, Doubt]:
        choice = RepairChoice(self._condition, self._prices, at)
        scope = self._scope_at(at)
        for name in renewed:
            scope = _with(scope, name, choice.renewal(name))
        if at > self._today:
            return scope, self._before
        after = self._after(scope)
        if self._is_open and "bottom" in after.parts and self._floor_lasts(after) < at + self._interval - SAME_TIME:
            return min(self._floor_options(choice, scope, after), key=lambda each: self._cost(*each))
        return scope, after

    def _after(self, scope: Scope) -> Doubt:
        lower = scope.lower_fill
        repairs = [each.tried(self._condition, scope.until) for each in scope.mendings]
        study = as_if(self._condition.study, repairs, lower.height if lower and lower.at <= self._today else None)
        return self._before if study is self._condition.study else Doubt(Condition(study))

    def _floor_lasts(self, after: Doubt, *, if_scanned: bool = False) -> float:
        looks = code_looks(after.condition)
        return max(
            min(looks["open"].at if "open" in looks else math.inf, self._deadline_inside(after, if_scanned=if_scanned)),
            self._today + GRACE,
        )

    def _floor_options(self, choice: RepairChoice, scope: Scope, after: Doubt) -> Iterator[tuple[Scope, Doubt]]:
        """A floor that will not last the interval may also have all its listed pits patched, or be renewed.

        It never gets fewer patches: those would be made at the next opening, and leave deeper pits until then.
        """
        yield scope, after
        places = [each for each in self._condition.places if each.element == "bottom"]
        due = [each for each in places if each.due < self._today + self._interval]
        patched = [each for each in scope.mendings if each.element == "bottom"]
        # A floor with no measured defect is not mended for what a scan may have missed.
        if not due or any(each.do != "patch" for each in patched):
            return
        every = [each for each in places if not each.is_whole_plate and (each.due <= due[-1].due or each.defect.is_pit)]
        is_worth_more = patched and len(every) > len(patched[0].places)
        if is_worth_more and self._floor_lasts(after, if_scanned=True) < scope.until - SAME_TIME:
            more = _with(scope, "bottom", choice.by_place("bottom", every, scope.until))
            after = self._after(more)
            yield more, after
        # A scan settles what is only in doubt, so a renewal is set against what was measured.
        if self._openings_cost(self._floor_lasts(after, if_scanned=True)) > self._prices.renewal("bottom"):
            whole = _with(choice.lasting(self._today + self._interval), "bottom", choice.renewal("bottom", due))
            yield whole, self._after(whole)

    def _cost(self, scope: Scope, after: Doubt) -> float:
        return scope.likely_price + self._openings_cost(min(self._floor_lasts(after), scope.until))

    def _openings_cost(self, next_opening: float) -> float:
        """What it costs, over the code's longest interval, to open as often as that and not just once."""
        discount = self._prices.discount(self._today + np.linspace(0, self._interval, 9)).mean()
        return float(
            self._prices.each["opening"] * discount * max(self._interval / (next_opening - self._today) - 1, 0)
        )

    def _inside_looks(self, after: Doubt, looks: dict[str, DueLook], scope: Scope) -> Iterator[CloserLook]:
        """With the tank still open, a part in doubt is scanned now, if that costs less than to come back sooner.

        What a scanner could not reach is hard to look at. That is asked for only in place of a renewal, or where no
        opening could come soon enough; else it is offered.
        """
        soon = self._today + GRACE
        wanted = max(min(looks["open"].at if "open" in looks else math.inf, scope.until), soon)
        for name in self._parts(after, inside=True):
            deadline = after.deadline(name)
            if deadline.at >= wanted:
                continue
            at, scan, evidence = max(deadline.at, soon), last_scan(after.study, name), after.study.evidence.get(name)
            # The forecast of what was never searched cannot tell what a scan would show.
            is_searched = evidence and (name != "bottom" or evidence.records(pits=True))
            earned = min(after.deadline(name, if_scanned=True).at, wanted) if is_searched else wanted
            saving = self._openings_cost(at) - self._openings_cost(max(earned, at))
            unseen = 1 - max(scan.share or 0.0, scan.scanned_share) if scan and scan.age > self._today - OUTAGE else 1.0
            is_asked = unseen == 1 or deadline.at < soon or saving > self._prices.renewal(name)
            if is_asked and unseen and saving > unseen * self._prices.by_area("scan", name):
                yield CloserLook(do="scan", element=name, at=self._today, deadline=deadline, instead=at, share=unseen)
                at, deadline = earned, evolve(deadline, at=earned)
            if at < wanted:
                offered = earned if unseen < 1 and earned > at + GRACE else None
                yield CloserLook(do="open", element=name, at=at, deadline=deadline, instead=offered)

    def _opening(self, after: Doubt, looks: dict[str, DueLook], scope: Scope, inside: Sequence[CloserLook]) -> float:
        by_code = looks["open"].at if "open" in looks else math.inf
        return max(min(by_code, scope.until, *(each.at for each in inside if each.do == "open")), self._today)

    def _outside_looks(self, after: Doubt, scope: Scope, repairs_at: float, opening: float) -> Iterator[CloserLook]:
        next_read = self._next_read(after)
        mended = {each.element: each for each in scope.mendings}
        elements = self._tank.elements
        parts = dict.fromkeys([*after.parts, *after.limits.parts])
        for name in (name for name in parts if name not in elements or not is_inside(self._tank, elements[name])):
            deadline, scan = after.deadline(name), last_scan(after.study, name)
            if name not in after.study.evidence:
                # The whole shell, or the foot of a course, goes by readings that may only just have been made.
                read = after.condition.surveyed(name)
                at = max(deadline.at, self._today, -math.inf if read is None else read + GRACE)
                if at < next_read:
                    yield CloserLook(do="read", element=name, at=at, deadline=deadline)
                continue
            if name in mended and mended[name].do == "renew" and repairs_at <= self._today:
                continue
            soonest = self._soonest_scan(after, name)
            found = []
            if deadline.at < next_read:
                found.append(CloserLook(do="scan", element=name, at=max(deadline.at, soonest), deadline=deadline))
            # What a scan finds while the tank is open can be mended without another opening.
            can_share = self._is_open and soonest <= self._today
            likely = after.likely_under_limit(name)
            known = next((each.due for each in after.condition.places if each.element == name), math.inf)
            if likely < (opening if can_share else min(next_read, known - GRACE)):
                found.append(
                    CloserLook(
                        do="scan", element=name, at=self._today if can_share else max(likely, soonest), likely=likely
                    )
                )
            if (
                name in mended
                and mended[name].do != "renew"
                and soonest <= repairs_at <= (self._today if scan else math.inf)
            ):
                found.append(CloserLook(do="scan", element=name, at=repairs_at))
            yield from sorted(found, key=lambda each: each.at)[:1]

    def _on_visits(self, after: Doubt, looks: dict[str, DueLook], closer: list[CloserLook]) -> Iterator[CloserLook]:
        """A scan is made on the last visit before it is due. Those before the first visit are made together."""
        first = looks["visit"].at if "visit" in looks else math.inf
        years = longest_interval(after.condition, "visit")
        movable = [
            each for each in closer if each.do == "scan" and (each.deadline or each.likely) and each.at > self._today
        ]
        for look in closer:
            at = look.at
            if look in movable:
                shared = first + (at - first) // years * years if at >= first else min(each.at for each in movable)
                at = shared if shared >= self._soonest_scan(after, look.element) else at
            yield evolve(look, at=at)

    def _beyond_looks(self, after: Doubt) -> Iterator[tuple[str, float]]:
        """The measured parts whose chance no scan can hold, or that cost less to renew than to scan; and by when."""
        next_read, soon = self._next_read(after), self._today + GRACE
        for name in (name for name in self._parts(after, inside=False) if name in after.study.evidence):
            deadline, scan = after.deadline(name).at, last_scan(after.study, name)
            renewal = self._prices.renewal(name) + (0 if self._is_open else self._prices.each["opening"])
            is_dearer = deadline < next_read and renewal < self._prices.by_area("scan", name)
            is_fresh = scan is not None and scan.age > self._today - GRACE and deadline < soon
            if is_dearer or (is_fresh and after.deadline(name, if_scanned=True).at < soon):
                yield name, deadline

    def _next_read(self, after: Doubt) -> float:
        look = code_looks(after.condition).get("read")
        return look.at if look else self._today + longest_interval(after.condition, "read")


def _with(scope: Scope, element: str, *mendings: Mending) -> Scope:
    """The scope with these in place of the element's own repairs."""
    return evolve(scope, mendings=(*(each for each in scope.mendings if each.element != element), *mendings))
