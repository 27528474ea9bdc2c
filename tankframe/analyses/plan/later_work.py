"""The work that follows a tank's list, up to the horizon: the later looks, and the repairs that they may find.

Each later opening is taken to leave the floor as today's does, and to mend what would not last until the next.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from tankframe.analyses.assess.mean_rates import present_thicknesses
from tankframe.analyses.verdict.dates import is_inside, longest_interval
from tankframe.analyses.verdict.doubt import last_scan
from tankframe.analyses.verdict.phrases import month
from tankframe.analyses.verdict.programme import GRACE
from tankframe.analyses.verdict.repairs import local_repair, places_beyond
from tankframe.analyses.verdict.results import LikelyRepair, WorkItem
from tankframe.analyses.verdict.run import Judgement
from tankframe.analyses.verdict.work import TASKS, item_of
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import margin_of
from tankframe.kernel.messages import Message, element_name
from tankframe.kernel.state import ElementState, TankState
from tankframe.kernel.surveys import SAME_TIME

# The futures: evenly spaced quantiles of the forecast. A repair that none of them needs is not listed.
_Z = ndtri((np.arange(100) + 0.5) / 100)


def _steady(forecast: ElementState, today: ElementState, growth: Array, trend: ElementState) -> ElementState:
    """The forecast with no future change of rate: today's wear, read or not, times the `growth` of the plate's age.

    The forecast's allowance for such a change sets the looks. A repair goes by a straight line.
    """
    loss, mean_loss, pit_depth = (
        np.minimum(getattr(forecast, name), np.maximum(getattr(today, name) * growth, getattr(trend, name)))
        for name in ("loss", "mean_loss", "pit_depth")
    )
    unworn = forecast.as_built + np.maximum(today.mean_thickness + today.mean_loss - today.as_built, 0.0)
    return ElementState(
        np.maximum(unworn - loss, 0.0),
        forecast.as_built,
        loss,
        pit_depth,
        forecast.strength_factor,
        mean_thickness=np.maximum(unworn - mean_loss, 0.0),
        mean_loss=mean_loss,
    )


class LaterWork:
    """`openings` are the service ages at which the tank is opened, from the list's own on."""

    def __init__(self, judgement: Judgement, horizon: float) -> None:
        self._work, self._prices, self._horizon = judgement.work, judgement.prices, horizon
        self._programme, self._doubt = judgement.programme, judgement.programme.after
        self._condition, self._tank = self._doubt.condition, self._doubt.study.tank
        self._longest = longest_interval(self._condition, "open")
        first = self._programme.opening
        self._interval = self._longest
        if self._programme.was_open and first is not None and self._floor_patches:
            # Each scan settles some of the doubt, so later intervals lie between the first and the readings' own.
            code = self._programme.code_looks.get("open")
            measured = min(self._doubt.deadline("bottom", if_scanned=True).at, code.at if code else math.inf)
            years = (min(max(each - self._tank.age, GRACE), self._longest) for each in (first, measured))
            self._interval = math.sqrt(math.prod(years))
        self.openings = [] if first is None else np.arange(first, horizon - SAME_TIME, self._interval).tolist()

    def looks(self) -> list[WorkItem]:
        return [*self._openings(), *self._from_outside(), *self._scans()]

    def repairs(self) -> list[LikelyRepair]:
        return [*self._floor_repairs(), *self._other_repairs()]

    def _openings(self) -> Iterator[WorkItem]:
        why = Message("every-years", "every {years:.3g} years", years=self._interval)
        because = "code" if self._interval == self._longest else "doubt"
        for at in self.openings[1:]:
            yield item_of(
                self._tank, at, "open", TASKS["open"], why, because=because, cost=self._prices.each["opening"]
            )

    def _from_outside(self) -> Iterator[WorkItem]:
        """An opening counts as both a reading and a visit, and a reading as a visit."""
        made = list(self.openings)
        for do in ("read", "visit"):
            if not (listed := [each.at for each in self._work if each.do == do]):
                continue
            years, at = longest_interval(self._condition, do), listed[0]
            why = Message("every-years", "every {years:.3g} years", years=years)
            made.append(at)
            while at < self._horizon:
                sooner = [each for each in made if at < each <= at + years + SAME_TIME]
                at = max(sooner, default=at + years)
                if not sooner and at < self._horizon - SAME_TIME:
                    made.append(at)
                    yield item_of(self._tank, at, do, TASKS[do], why, because="code", cost=self._prices.each["reading"])

    @property
    def _outside(self) -> list[str]:
        elements = self._tank.elements
        return [
            name
            for name in self._doubt.limits.parts
            if name in elements and not is_inside(self._tank, elements[name]) and elements[name].plate == name
        ]

    def _scans(self) -> Iterator[WorkItem]:
        """From when the forecast asks for one, a part is scanned as often as the code has it read."""
        years, listed = (
            longest_interval(self._condition, "read"),
            {each.element: each.at for each in self._work if each.do == "scan"},
        )
        for name in (
            name for name in self._outside if name in self._doubt.study.evidence and name not in self._renewed
        ):
            scan = last_scan(self._doubt.study, name)
            due = min(self._doubt.deadline(name).at, self._doubt.likely_under_limit(name))
            first = listed[name] + years if name in listed else max(due, (scan.age if scan else self._tank.age) + GRACE)
            task = Message("scan", "scan {part}", part=element_name(name))
            why = Message("in-doubt-by-then", "by today's forecast, spots will say too little of it by then")
            for at in np.arange(min(first, self._horizon), self._horizon - SAME_TIME, years).tolist():
                yield item_of(
                    self._tank,
                    at,
                    "scan",
                    task,
                    why,
                    because="doubt",
                    element=name,
                    cost=self._prices.by_area("scan", name),
                )

    @property
    def _renewed(self) -> set[str]:
        return {each.element for each in self._programme.scope.mendings if each.do == "renew"}

    @property
    def _floor_patches(self) -> int:
        """How many places the list, or else the last opening, patched."""
        own = [each for each in self._programme.scope.mendings if each.element == "bottom"]
        if own:
            return sum(len(each.places) for each in own if each.do == "patch")
        evidence = self._doubt.study.evidence.get("bottom")
        latest = [record.found[-1] for record in evidence.records(pits=True)[-1:]] if evidence else []
        return sum(int(np.isfinite(each.mended).sum()) for each in latest)

    def _under_limit(self, name: str, ages: Array) -> tuple[Array, ElementState]:
        """Shaped (ages, futures): whether the part is under a limit somewhere; and its state."""
        model, checks = self._doubt.study.model, self._doubt.limits.parts[name]
        z = {each.name: _Z[None] for each in model.rates[name]}
        clocks = model.clocks(ages[:, None])
        plate = TankState(model, clocks, z)[name]
        if name in self._doubt.study.evidence:
            today = model.clocks(np.full((1, 1), self._tank.age))
            trend = TankState(self._condition.model, clocks)[name]
            plate = _steady(
                plate, TankState(model, today, z)[name], clocks[name].age / np.maximum(today[name].age, 1e-9), trend
            )
        state = TankState(model, clocks, given={name: plate})
        margins = [np.broadcast_to(margin_of(check, state), (ages.size, _Z.size)) for check in checks]
        return np.minimum.reduce(margins) < 0, plate

    def _floor_repairs(self) -> Iterator[LikelyRepair]:
        """At each opening, as many patches as at the last, by the chance that any place would not last."""
        if "bottom" not in self._doubt.limits.parts:
            return
        listed = {each.at for each in self._work if each.element == "bottom" and each.do in ("patch", "renew")}
        ages = np.array([at for at in self.openings if at not in listed])
        if not ages.size or ("bottom" in self._renewed and not self._programme.was_open):
            return
        chances, count = self._under_limit("bottom", ages + self._interval)[0].mean(axis=1), max(self._floor_patches, 1)
        task = Message("patch-found", "patch what the scan of {part} finds", part=element_name("bottom"))
        for at, chance in zip(ages.tolist(), chances.tolist(), strict=True):
            if chance:
                yield self._likely(at, "patch", "bottom", task, chance, count * self._prices.each["patch"])

    def _likely(self, at: float, do: str, element: str | None, task: str, chance: float, cost: float) -> LikelyRepair:
        when, date = month(self._tank, at), self._tank.date_at(at)
        text = Message(
            "likely", "About {when}, with a chance of {chance:.0%}: {task}.", when=when, chance=chance, task=task
        )
        return LikelyRepair(
            at=at,
            date=date.isoformat() if date else None,
            do=do,
            element=element,
            because="doubt",
            text=text,
            task=task,
            cost=cost,
            chance=chance,
        )

    def _counts(self, ages: Array) -> dict[str, Array]:
        """By part, shaped (ages, futures): how many places are under a limit."""
        required: dict[str, float] = {}
        for check, (_, thickness) in present_thicknesses(self._doubt.study.model).items():
            required[check.element] = max(required.get(check.element, 0.0), thickness or 0.0)
        counts = {}
        for name in (name for name in self._outside if name not in self._renewed):
            (under, plate), area = self._under_limit(name, ages), self._tank.elements[name].area / 1e6
            many = places_beyond(area, plate.mean_loss, plate.loss, plate.as_built - required[name])
            counts[name] = np.maximum.accumulate(under * np.maximum(np.floor(many), 1.0))
        return counts

    def _other_repairs(self) -> Iterator[LikelyRepair]:
        """In each future, the tank is opened early if a place of the shell or the roof reaches its limit first."""
        today, futures = self._tank.age, np.arange(_Z.size)
        ages = today + np.arange(math.ceil(self._horizon - today + self._longest) + 2.0)
        counts = self._counts(ages)
        # The list's own repairs are in the forecast only if they are made today.
        later = self._programme.scope.mendings if self._programme.repairs_at > today else ()
        mended = {
            name: np.full(_Z.size, float(sum(len(each.places) for each in later if each.element == name)))
            for name in counts
        }
        if not counts:
            return
        start = today
        for end in [*self.openings, math.inf]:
            is_due = np.any([counts[name] > mended[name] for name in counts], axis=0) & (ages[:, None] >= start)
            at = np.minimum(np.where(is_due.any(axis=0), ages[is_due.argmax(axis=0)], np.inf), end)
            is_made = at < self._horizon
            # What today's scans find is mended while the tank is still open.
            if (early := is_made & (at < end) & ((at > today) | (not self._programme.was_open))).any():
                # The opening that was planned is brought forward, which wastes a part of its interval.
                wasted = (
                    np.minimum((min(end, start + self._interval) - at[early]) / self._interval, 1.0)
                    if math.isfinite(end)
                    else np.ones(1)
                )
                task = Message("open-early", "open early for a repair")
                yield self._likely(
                    float(at[early].mean()),
                    "open",
                    None,
                    task,
                    float(early.mean()),
                    self._prices.each["opening"] * float(wasted.mean()),
                )
            until = ages.searchsorted(np.where(is_made, at + self._interval, today)).clip(max=ages.size - 1)
            for name in counts:
                more = np.maximum(counts[name][until, futures] - mended[name], 0.0) * is_made
                do = local_repair(self._condition, name)
                price = more * self._prices.each[do] if do else np.where(more > 0, np.inf, 0.0)
                is_renewed = price > self._prices.renewal(name)
                mended[name] = np.where(is_renewed, np.inf, mended[name] + more)
                part = element_name(name)
                if is_renewed.any():
                    task = Message("renew", "renew {part}", part=part)
                    yield self._likely(
                        float(at[is_renewed].mean()),
                        "renew",
                        name,
                        task,
                        float(is_renewed.mean()),
                        self._prices.renewal(name),
                    )
                if do and (by_place := (more > 0) & ~is_renewed).any():
                    task = Message("mend-found", "mend the places that are found in {part}", part=part)
                    yield self._likely(
                        float(at[by_place].mean()),
                        do,
                        name,
                        task,
                        float(by_place.mean()),
                        float(price[by_place].mean()),
                    )
            start = end
