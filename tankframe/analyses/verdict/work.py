"""A programme as a work list: each item dated, priced, and worded with its reason."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from attrs import evolve

from tankframe.analyses.verdict.dates import OUTAGE, DueLook, last_opened
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.doubt import Deadline, last_scan
from tankframe.analyses.verdict.leaks import checked_parts
from tankframe.analyses.verdict.phrases import by, fails, in_month, month, one_in, places_in, reaches_limit
from tankframe.analyses.verdict.prices import WorkPrices
from tankframe.analyses.verdict.programme import CloserLook, Programme
from tankframe.analyses.verdict.repairs import LowerFill, Mending
from tankframe.analyses.verdict.results import LOOKS, WorkItem
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, from_plugin
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Tank

TASKS = {
    "visit": Message("visit", "inspect outside"),
    "read": Message("read", "read the thicknesses from outside"),
    "open": Message("open", "inspect inside and scan the whole floor"),
}


def task_of_look(do: str) -> Message:
    """A code may add kinds of look."""
    return TASKS.get(do) or Message("inspection", "make the {kind} inspection", kind=do)


def item_of(tank: Tank, at: float, do: str, task: str, why: str, **fields: Any) -> WorkItem:
    at = max(at, tank.age)
    date = tank.date_at(at)
    when = (
        Message("due-now", "Now")
        if at <= tank.age + SAME_TIME
        else Message("due-by", "By {when}", when=month(tank, at))
    )
    text = Message("work", "{when}, {task}: {why}.", when=when, task=task, why=why)
    return WorkItem(at=at, date=date.isoformat() if date else None, do=do, text=text, task=task, **fields)


def in_order(items: list[WorkItem]) -> tuple[WorkItem, ...]:
    """By date, and on one date the looks first. One visit from outside is paid for, and none beside an opening."""
    items = sorted(items, key=lambda each: (each.at, LOOKS.index(each.do) if each.do in LOOKS else len(LOOKS)))
    visits = [each for each in items if each.do in TASKS]
    shared = {id(each) for before, each in pairwise(visits) if each.at - before.at < SAME_TIME and each.do != "open"}
    return tuple(evolve(each, cost=0.0) if id(each) in shared else each for each in items)


def work_list(condition: Condition, programme: Programme, prices: WorkPrices) -> tuple[WorkItem, ...]:
    return in_order(list(_Listing(condition, programme, prices).items()))


def unread_courses(condition: Condition) -> list[str]:
    """Those that the study checks, and whose plate was neither read nor put in since the tank was built."""
    tank, evidence, checked = condition.tank, condition.study.evidence, checked_parts(condition.study)
    renewed = {each.element for each in tank.history if each.effect.renews}
    read = {name for name, each in evidence.items() if each.records(pits=False)}
    return [name for name in tank.course_names if name in checked and name not in read | renewed]


def open_observations(condition: Condition) -> list[dict[str, Any]]:
    return [
        each for each in condition.study.resolved.get("inspection", {}).get("observations", ()) if "done" not in each
    ]


def observed(observation: dict[str, Any], tank: Tank) -> Message:
    """The inspector's own words, with the part that they concern."""
    text, part = observation["text"].rstrip(". "), observation.get("part")
    if part is None:
        return Message("observed", "{text}", text=text)
    if part in tank.elements:
        return Message("observed-on-element", "{text} — {part:label}", part=element_name(part), text=text)
    return Message("observed-on", "{text} — {part}", part=part, text=text)


class _Listing:
    def __init__(self, condition: Condition, programme: Programme, prices: WorkPrices) -> None:
        self._condition, self._programme, self._prices, self._tank = condition, programme, prices, condition.tank

    def items(self) -> Iterator[WorkItem]:
        programme, scope = self._programme, self._programme.scope
        yield from self._outside()
        yield from self._opening()
        yield from (self._scan(each) for each in programme.closer_looks if each.do == "scan")
        yield from map(self._repair, scope.mendings)
        if scope.lower_fill:
            yield self._lower_fill(scope.lower_fill)
        yield from self._for_an_engineer()
        yield from self._of_the_inspector()

    def _by_code(self, look: DueLook) -> WorkItem:
        why = (
            Message("code-interval", "the code's interval ({basis})", basis=look.why)
            if look.why
            else Message("the-code", "the code's interval")
        )
        if look.do == "read" and look.element and (passed_over := self._passed_over(look.element)) is not None:
            why = Message(
                "last-read",
                "{why}, as {part} was last read {when}",
                why=why,
                part=element_name(look.element),
                when=in_month(self._tank, passed_over),
            )
        if look.at < self._tank.age - SAME_TIME:
            why = Message("was-due", "it was due {when}, by {why}", when=in_month(self._tank, look.at), why=why)
        task = task_of_look(look.do)
        cost = self._prices.each["opening" if look.do == "open" else "reading"]
        return item_of(self._tank, look.at, look.do, task, why, because="code", cost=cost)

    def _passed_over(self, element: str) -> float | None:
        """The age at an element's last survey, if a later one read other courses."""
        own = self._condition.surveyed(element)
        latest = max(self._condition.surveyed(name) or 0.0 for name in self._tank.course_names)
        return own if own is not None and own < latest - SAME_TIME else None

    def _outside(self) -> Iterator[WorkItem]:
        looks, cost = self._programme.code_looks, self._prices.each["reading"]
        yield from (self._by_code(each) for each in looks.values() if each.do not in ("open", "read"))
        sooner = min(
            (each for each in self._programme.closer_looks if each.do == "read"), key=lambda each: each.at, default=None
        )
        if unread := unread_courses(self._condition):
            why = Message("never-read", "there are no readings of {parts}", parts=element_name(*unread))
            yield item_of(self._tank, self._tank.age, "read", TASKS["read"], why, because="code", cost=cost)
        elif sooner and sooner.deadline:
            why = self._too_likely(sooner.element, sooner.deadline)
            yield item_of(
                self._tank, sooner.at, "read", TASKS["read"], why, because="doubt", element=sooner.element, cost=cost
            )
        elif "read" in looks:
            yield self._by_code(looks["read"])

    def _opening(self) -> Iterator[WorkItem]:
        programme, at = self._programme, self._programme.opening
        if at is None:
            return
        code = programme.code_looks.get("open")
        repairs = (
            []
            if programme.was_open
            else [each for each in programme.scope.mendings if not each.places or each.places[0].due <= at + SAME_TIME]
        )
        doubt = next((each for each in programme.closer_looks if each.do == "open" and each.at <= at + SAME_TIME), None)
        if code and code.at <= at + SAME_TIME and not (repairs and at <= self._tank.age):
            yield self._by_code(code)
            return
        element: str | None
        if repairs:
            because, element = "measured" if repairs[0].places else "doubt", repairs[0].element
            why = Message("for-repair", "{part} needs a repair", part=element_name(element))
        elif doubt and doubt.deadline:
            because, element, why = "doubt", doubt.element, self._too_likely(doubt.element, doubt.deadline)
            if any(each.do == "scan" and each.element == element for each in programme.closer_looks):
                why = Message("if-scan-is-clean", "{why}, even if today's scan finds nothing worse", why=why)
        else:
            first = next((each for each in self._programme.after.condition.places), None)
            because, element = "measured", first.element if first else None
            why = (
                reaches_limit(self._tank, first)
                if first
                else Message("after-repairs", "the repairs are to last until then")
            )
        if doubt and doubt.instead:
            when = month(self._tank, doubt.instead)
            why = Message(
                "rest-would-earn", "{why}; a clean scan of the rest of it, now, would allow {when}", why=why, when=when
            )
        elif code and code.at > at + SAME_TIME and (programme.was_open or at > self._tank.age):
            why = Message(
                "code-alone", "{why}; the code alone would allow {when}", why=why, when=month(self._tank, code.at)
            )
        yield item_of(
            self._tank,
            at,
            "open",
            TASKS["open"],
            why,
            because=because,
            element=element,
            cost=self._prices.each["opening"],
        )

    def _too_likely(self, element: str, deadline: Deadline) -> Message:
        values = {"part": element_name(element), "chance": one_in(deadline.most)}
        if deadline.of_leak:
            return Message("leak-too-likely", "after that, the chance of a leak in {part} is above {chance}", **values)
        return Message(
            "limit-too-likely",
            "after that, the chance that {part} is under a limit is above {chance}, which misses the target",
            **values,
        )

    def _scan(self, look: CloserLook) -> WorkItem:
        part, because = element_name(look.element), "doubt"
        if look.instead is not None and look.share < 1:
            why = Message(
                "rest-saves-opening", "without it, open again {by} and not as listed", by=by(self._tank, look.instead)
            )
        elif look.instead is not None:
            why = Message(
                "saves-opening",
                "{seen}; without one, open again {by} and not as listed",
                seen=self._seen(look.element),
                by=by(self._tank, look.instead),
            )
        elif look.deadline:
            chance = one_in(look.deadline.most)
            harm = (
                Message("a-leak", "a leak")
                if look.deadline.of_leak
                else Message("a-broken-limit", "a place under a limit")
            )
            why = Message(
                "cannot-rule-out",
                "{seen}, so the chance of {harm} is above {chance} from {when}",
                when=month(self._tank, max(look.deadline.at, self._tank.age)),
                seen=self._seen(look.element),
                harm=harm,
                chance=chance,
            )
        elif look.likely is not None:
            why = Message(
                "likely-under",
                "{seen}, and an unread place is more likely than not to be under its limit {by}",
                seen=self._seen(look.element),
                by=by(self._tank, look.likely),
            )
        else:
            because, why = (
                "measured",
                Message("before-repair", "it has places to mend, and may have more that were not read"),
            )
        task, cost = Message("scan", "scan {part}", part=part), look.share * self._prices.by_area("scan", look.element)
        if look.share < 1:
            task = Message(
                "scan-rest", "search the {share:.0%} of {part} that the scan missed", share=look.share, part=part
            )
        return item_of(self._tank, look.at, "scan", task, why, because=because, element=look.element, cost=cost)

    def _seen(self, element: str) -> Message:
        """What the forecast of a part rests on."""
        study = self._programme.after.study
        if scan := last_scan(study, element):
            return Message("last-scan", "it was last scanned {when}", when=in_month(self._tank, scan.age))
        evidence = study.evidence.get(element)
        if evidence and evidence.pits:
            return Message("partly-searched", "no full scan for pits is on record")
        if element == "bottom" or not (evidence and evidence.thickness):
            return Message("never-scanned", "no scan of it is on record")
        # Those at places to be mended were read too.
        count = self._condition.study.evidence.get(element, evidence).thickness[-1].values.size
        return (
            Message("few-spots", "{count:,} spots say little of it", count=count)
            if count > 1
            else Message("one-spot", "1 spot says little of it")
        )

    def _repair(self, mending: Mending) -> WorkItem:
        tank, places, part = self._tank, mending.places, element_name(mending.element)
        until = self._programme.scope.until
        why = (
            reaches_limit(tank, places[0])
            if places
            else Message("no-look-holds", "no look can hold the target, or looking would cost more")
        )
        if mending.do == "renew":
            task = Message("renew", "renew {part}", part=part)
            if (
                places
                and not any(each.is_whole_plate for each in places)
                and tank.elements[mending.element].part != "nozzle"
            ):
                why = Message(
                    "renewal-is-cheaper", "{why}, and to mend it place by place is likely to cost more", why=why
                )
        elif mending.do == "line":
            task = Message(
                "line", "line {part}, to last until {when}", part=part, when=month(tank, self._programme.scope.until)
            )
        else:
            task = Message("patch", "patch {places}", places=places_in(places))
            task = (
                Message("insert", "insert new plate at {places}", places=places_in(places))
                if mending.do == "insert"
                else task
            )
            if (beyond := sum(each.is_beyond_as_read for each in places)) > 1:
                why = Message("all-beyond", "{why}; {count:,} are under their limits already", why=why, count=beyond)
            if (short := sum(each.due < until for each in places)) < len(places):
                why = Message(
                    "patch-more",
                    "{why}; {count:,} of them only to put the next opening off",
                    why=why,
                    count=len(places) - short,
                )
            elif len(places) > max(beyond, 1):
                why = Message(
                    "others-too", "{why}; the others reach theirs by {when}", why=why, when=month(tank, places[-1].due)
                )
        names = (
            dict.fromkeys(name for each in places for name in each.names) if mending.do in ("patch", "insert") else ()
        )
        return item_of(
            tank,
            self._programme.repairs_at,
            mending.do,
            task,
            why,
            because="measured" if places else "doubt",
            element=mending.element,
            locations=tuple(names),
            cost=mending.price,
        )

    def _lower_fill(self, lower: LowerFill) -> WorkItem:
        tank = self._tank
        cause = fails(tank, lower.breaches[0]) if lower.breaches else reaches_limit(tank, lower.places[0])
        why = (
            cause
            if lower.breaches
            else Message("fill-is-cheaper", "{cause}, and the capacity lost costs less than the repair", cause=cause)
        )
        task = Message(
            "lower-fill",
            "lower the fill to {height} for good",
            height=Quantity(lower.height / 1000, "m", rounding="down"),
        )
        element = lower.breaches[0].check.element if lower.breaches else lower.places[0].element
        return item_of(
            tank,
            lower.at,
            "lower-fill",
            task,
            why,
            because="measured",
            element=element,
            fill_height=lower.height / 1000,
            cost=0.0,
        )

    def _for_an_engineer(self) -> Iterator[WorkItem]:
        """What no patch, insert or lower fill puts right. Such work has no price here."""
        tank, programme = self._tank, self._programme
        failed = {name for name, each in programme.after.condition.code.every if each._given.failure}
        for breach in (each for each in programme.scope.breaches if each.check.limit_state not in failed):
            task = Message(
                "strengthen",
                "strengthen the tank to pass the check of {check}, or have an engineer evaluate it",
                check=check_name(breach.check),
            )
            why, element = fails(tank, breach), breach.check.element
            yield item_of(tank, breach.due, "other", task, why, because="measured", element=element, cost=0.0)
        left = programme.after.condition
        by_place = {(each.limit_state, each.element) for each in left.places if each.due <= tank.age}
        for name, each in left.code.every:
            if not each._given.failure or (name, each.element) in by_place:
                continue
            if each._given.role == "fill-limit":
                height = Quantity(each.value, "m", rounding="down")
                task = Message("lower-fill", "lower the fill to {height} for good", height=height)
                yield item_of(
                    tank,
                    tank.age,
                    "lower-fill",
                    task,
                    each.basis,
                    because="measured",
                    element=each.element,
                    fill_height=each.value,
                    cost=0.0,
                )
            else:
                task = Message("put-right", "put right what fails the code, or have an engineer evaluate it")
                text = Message("work-now", "Now, {task}. {why}", task=task, why=from_plugin(each._given.failure))
                yield evolve(
                    item_of(tank, tank.age, "other", task, "", because="measured", element=each.element, cost=0.0),
                    text=text,
                )

    def _of_the_inspector(self) -> Iterator[WorkItem]:
        tank, programme = self._tank, self._programme
        next_opening = programme.scope.until if programme.opening is None else programme.opening
        opened = last_opened(self._condition)
        dates = {"before-service": tank.age, "next-opening": next_opening}
        for each in (each for each in open_observations(self._condition) if each.get("priority") in dates):
            task = each.get("recommendation", "").rstrip(". ") or Message(
                "put-finding-right", "put right the inspector's finding"
            )
            element = each.get("part") if each.get("part") in tank.elements else None
            # The opening that it was left for has come.
            has_come = opened is not None and each.get("found", opened) < opened - OUTAGE
            yield item_of(
                tank,
                tank.age if has_come else dates[each["priority"]],
                "other",
                task,
                observed(each, tank),
                because="inspector",
                element=element,
                cost=0.0,
            )
