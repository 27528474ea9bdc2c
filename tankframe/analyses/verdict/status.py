"""Whether a tank is fit for service. Only its measurements, its checks and its inspector decide that."""

import math
from collections.abc import Iterator

import numpy as np

from tankframe.analyses.study import Study
from tankframe.analyses.verdict.dates import code_looks, is_inside
from tankframe.analyses.verdict.defects import ASSUMED_FLOOR_LIMIT, Condition, DuePlace
from tankframe.analyses.verdict.leaks import checked_parts
from tankframe.analyses.verdict.not_used import not_used_in
from tankframe.analyses.verdict.phrases import by, chance_text, fails, month, one_in, reaches_limit
from tankframe.analyses.verdict.programme import GRACE, Programme
from tankframe.analyses.verdict.results import Reason, Verdict
from tankframe.analyses.verdict.work import observed, open_observations, task_of_look, unread_courses
from tankframe.kernel.messages import Message, Quantity, element_name, from_plugin, key_name, phrase
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text

# A lower fill is found to within the stated one over 2 to this power.
_FILL_HALVINGS = 17


def verdict_of(study: Study, condition: Condition, programme: Programme) -> Verdict:
    """`study` is as the user gave it, and `condition` has it without illustrative rates."""
    tank, checked = condition.tank, checked_parts(condition.study)
    unfit, not_used = _once(_unfit(condition)), tuple(not_used_in(study, checked))
    unknown = [*_once(_unknown(condition, programme)), *(Reason(each.text) for each in not_used)]
    plates = [name for name, each in tank.elements.items() if each.plate == name]
    # Readings that all lie under patches no longer tell of the plate.
    measured = [name for name, each in study.evidence.items() if each.thickness or each.records(pits=True)]
    left_out = tuple(name for name in plates if name not in checked or name not in measured)
    fill = Quantity(tank.product.fill_height / 1000, "m", rounding="as-limit")
    if unfit:
        status, headline = "not-fit", Message("not-fit", "Not fit for service until repaired.")
        lower = programme.scope.lower_fill
        if lower and lower.at <= tank.age and not any(each.places for each in programme.scope.mendings):
            headline = Message("not-fit-at-fill", "Not fit for service at this fill.")
        unfit += _lower_fill(condition)
    elif unknown:
        status, headline = "incomplete", Message("incomplete", "Incomplete: fitness for service cannot be told yet.")
    elif left_out:
        parts = element_name(*left_out)
        status, headline = (
            "fit",
            Message("fit-in-part", "Fit as far as checked, to {fill}: not {parts}.", fill=fill, parts=parts),
        )
    else:
        status, headline = "fit", Message("fit", "Fit for service to {fill}.", fill=fill)
    if status == "fit" and (doubted := _to_scan_now(programme)):
        headline = Message(
            "fit-but-scan",
            "{headline} That is by what was read: scan {parts} now.",
            headline=headline,
            parts=element_name(*doubted),
        )
    notes = [
        *_coverage(condition, programme, checked, left_out, status),
        *_to_monitor(condition),
        *_chance_of_a_leak(programme, checked),
    ]
    return Verdict(
        status=status,
        headline=headline,
        fill_height=fill.value,
        reasons=(*unfit, *unknown, *notes),
        not_used=not_used,
        left_out=left_out,
    )


def _to_scan_now(programme: Programme) -> list[str]:
    """The parts whose unread places make a leak too likely today."""
    today = programme.after.study.tank.age
    scans = (each for each in programme.closer_looks if each.do == "scan")
    return [each.element for each in scans if each.deadline and each.deadline.of_leak and each.deadline.at <= today]


def _once(reasons: Iterator[Reason]) -> list[Reason]:
    return list(dict.fromkeys(reasons))


def _sentence(text: str) -> Message:
    return Message("sentence", "{text}.", text=text)


def _first_of_each_element(places: list[DuePlace]) -> list[DuePlace]:
    return list({each.element: each for each in places[::-1]}.values())[::-1]


def _unfit(condition: Condition) -> Iterator[Reason]:
    tank, beyond = condition.tank, [each for each in condition.places if each.is_beyond_as_read]
    failures = [(name, each) for name, each in condition.code.every if each._given.failure]
    failed = {name for name, _ in failures}
    # A code words its own rejection of a course's thin area or pits.
    worded = {(name, each.element) for name, each in failures if each.element in tank.course_names}
    for place in _first_of_each_element(sorted(beyond, key=lambda each: each.defect.left - each.defect.limit)):
        if (place.limit_state, place.element) not in worded:
            yield Reason(_sentence(reaches_limit(tank, place)), place.element)
    yield from (Reason(from_plugin(each._given.failure), each.element) for _, each in failures)
    for breach in (each for each in condition.breaches if each.due <= each.surveyed):
        if breach.check.limit_state not in failed or breach.fails_as_built:
            yield Reason(Message("breach", "Today {fails}.", fails=fails(tank, breach)), breach.check.element)
    for found in (each for each in open_observations(condition) if each.get("priority") == "before-service"):
        text = Message(
            "before-service",
            "To be put right before service: {finding}.",
            finding=observed(found, tank),
        )
        yield _of_the_inspector(text, found, condition)


def _of_the_inspector(text: str, observation: dict[str, str], condition: Condition) -> Reason:
    return Reason(text, observation["part"] if observation.get("part") in condition.tank.elements else None)


def _lower_fill(condition: Condition) -> list[Reason]:
    """The fill at which nothing that was measured is beyond a limit today, if there is one."""
    tank = condition.tank
    stated = tank.product.fill_height
    due = [each.element for each in condition.places if each.due <= tank.age]
    is_failing = due or any(each.due <= tank.age for each in condition.breaches)
    if not is_failing or not all(tank.elements[name].course for name in due):
        return []
    low, high = 0.0, stated
    for _ in range(_FILL_HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if condition.failing_at(middle, tank.age) else (middle, high)
    # A code's own rate may have worn the plate further since it was read.
    limit = condition.code.findings.get("safe_fill_height")
    height = Quantity(min(low / 1000, limit.value if limit else math.inf), "m", rounding="down")
    if not height.value or high == stated:
        return []
    text = Message("lower-fill-meanwhile", "Today's thicknesses would carry a fill of {fill}.", fill=height)
    return [Reason(text)]


def _unknown(condition: Condition, programme: Programme) -> Iterator[Reason]:
    tank, today = condition.tank, condition.tank.age
    since_read = [each for each in condition.places if each.due < today and not each.is_beyond_as_read]
    for place in _first_of_each_element(since_read):
        yield Reason(
            Message("read-it-again", "{passed}: read it again.", passed=reaches_limit(tank, place)), place.element
        )
    for breach in (each for each in condition.breaches if each.surveyed < each.due < today):
        yield Reason(
            Message("breach-since", "Read the plates again: {fails}.", fails=fails(tank, breach)), breach.check.element
        )
    for look in (each for each in code_looks(condition).values() if each.at < today - SAME_TIME):
        task = task_of_look(look.do)
        yield Reason(
            Message("overdue", "Overdue since {when}: {task}.", when=month(tank, look.at), task=task), look.element
        )
    latest = max(age for name in condition.study.evidence if (age := condition.surveyed(name)) is not None)
    for closer in programme.closer_looks:
        due = closer.deadline.at if closer.deadline else closer.likely
        surveyed = condition.surveyed(closer.element)
        if (
            due is not None
            and (since := max(due, (latest if surveyed is None else surveyed) + GRACE)) < today - SAME_TIME
        ):
            text = Message(
                "look-overdue",
                "Overdue since {when}: a closer look at {part}.",
                when=month(tank, since),
                part=element_name(closer.element),
            )
            yield Reason(text, closer.element)
    yield from (
        Reason(from_plugin(each._given.unknown), each.element)
        for _, each in condition.code.every
        if each._given.unknown
    )
    for each in (each for each in open_observations(condition) if "priority" not in each):
        text = Message(
            "no-priority",
            "This finding has no {key} yet: {finding}.",
            key=key_name("`priority`", phrase("priority")),
            finding=observed(each, tank),
        )
        yield _of_the_inspector(text, each, condition)


def _coverage(
    condition: Condition, programme: Programme, checked: list[str], left_out: tuple[str, ...], status: str
) -> Iterator[Reason]:
    """When the tank was measured; and what was not, with the look at which it is due."""
    tank = condition.tank
    ages: dict[bool, float] = {}
    for name in condition.study.evidence:
        inside = is_inside(tank, tank.elements[name])
        ages[inside] = max(ages.get(inside, 0.0), condition.surveyed(name) or 0.0)

    def on(age: float) -> Message:
        date = tank.date_at(age)
        if date:
            return Message("on-date", "on {date.day} {date:%B %Y}", date=date)
        return Message("at-age", "at age {age}", age=age_text(age))

    if len(ages) == 2 and abs(ages[True] - ages[False]) < SAME_TIME:
        yield Reason(Message("measured-in-and-out", "Measured inside and out {on}.", on=on(ages[True])))
    else:
        sides = [
            Message("inside", "inside {on}", on=on(age)) if inside else Message("outside", "outside {on}", on=on(age))
            for inside, age in ages.items()
        ]
        yield Reason(
            Message(
                "measured",
                "Measured {sides}.",
                sides=sides[0]
                if len(sides) == 1
                else Message("both-sides", "{first}, and {second}", first=sides[0], second=sides[1]),
            )
        )
    unmeasured, read = [name for name in left_out if name in checked], programme.code_looks.get("read")
    next_read = tank.age if unread_courses(condition) else read.at if read else None
    for inside, at in ((True, programme.opening), (False, next_read)):
        if names := [name for name in unmeasured if is_inside(tank, tank.elements[name]) == inside]:
            text = Message("not-measured", "Not measured: {parts}.", parts=element_name(*names))
            if at is not None:
                text = Message(
                    "to-be-measured", "To be measured {by}: {parts}.", by=by(tank, at), parts=element_name(*names)
                )
            yield Reason(text, names[0] if len(names) == 1 else None)
    if status != "fit" and (unchecked := [name for name in left_out if name not in checked]):
        yield Reason(Message("not-checked", "The study does not check {parts}.", parts=element_name(*unchecked)))
    listed = (place for each in programme.scope.mendings for place in each.places)
    if place := next((each for each in listed if each.limit_state == ASSUMED_FLOOR_LIMIT), None):
        limit, part = Quantity(place.defect.limit, "mm"), element_name(place.element)
        text = Message(
            "floor-limit-assumed", "The limit of {limit} for {part} is assumed, after API 653.", limit=limit, part=part
        )
        yield Reason(text, place.element)


def _to_monitor(condition: Condition) -> Iterator[Reason]:
    for each in (each for each in open_observations(condition) if each.get("priority") == "monitor"):
        yield _of_the_inspector(
            Message("monitor", "To be watched: {finding}.", finding=observed(each, condition.tank)), each, condition
        )


def target_unheld(tank: Tank, part: str, since: float) -> Message:
    return Message(
        "target-unheld",
        "The target is not held for {part} from {when}, sooner than a new look could help.",
        part=element_name(part),
        when=month(tank, max(since, tank.age)),
    )


def _chance_of_a_leak(programme: Programme, checked: list[str]) -> Iterator[Reason]:
    doubt, tank = programme.after, programme.after.study.tank
    for name, deadline in programme.unheld.items():
        if deadline.of_leak:
            yield Reason(
                Message(
                    "leak-unheld",
                    "The chance of a leak in {part} is above {chance} from {when}, sooner than a new look could help.",
                    part=element_name(name),
                    chance=one_in(deadline.most),
                    when=month(tank, max(deadline.at, tank.age)),
                ),
                name,
            )
        else:
            yield Reason(target_unheld(tank, name, deadline.at), name)
    for name in _to_scan_now(programme):
        chance = chance_text(float(np.interp(tank.age, doubt.ages, doubt.leaks.of(name))))
        text = Message(
            "leak-until-scanned",
            "Until {part} is scanned, the chance of a leak at an unread place is put at {chance}.",
            part=element_name(name),
            chance=chance,
        )
        yield Reason(text, name)
    unknown = [each.element for each in doubt.leaks.model.left_out]
    if doubt.leaks.parts and not any(each.of_leak for each in programme.unheld.values()):
        chance = one_in(1 - doubt.study.resolved["leak_target"])
        yield Reason(
            Message(
                "leak-held",
                "With this work, each part's chance of a leak before its next look is under {chance}.",
                chance=chance,
            )
        )
    if unknown:
        yield Reason(
            Message(
                "leak-leaves-out",
                "No chance of a leak is given for {parts}, for want of readings and of a known rate.",
                parts=element_name(*unknown),
            )
        )
    evidence = doubt.study.evidence.get("bottom")
    if "bottom" in checked and evidence and not evidence.records(pits=True) and not doubt.study.prior["bottom"].local:
        yield Reason(
            Message(
                "soil-side-unknown",
                "No scan of {part} is on record, so pits on its soil side are left out. {advice}",
                advice=Message(
                    "advice",
                    "If its readings are a scan's list, give their {key}.",
                    key=key_name("`scan_threshold`", phrase("scan threshold")),
                ),
                part=element_name("bottom"),
            ),
            "bottom",
        )
