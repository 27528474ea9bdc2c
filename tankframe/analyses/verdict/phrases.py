"""The phrases that the verdict's sentences and the work list's share."""

from collections.abc import Sequence

from tankframe.analyses.verdict.defects import Breach, DuePlace
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, joined
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Tank
from tankframe.numerals import years_text

_MOST_NAMES = 3


def month(tank: Tank, age: float) -> Message:
    """A service age as people read it: its month, if the tank has dates."""
    date = tank.date_at(age)
    return Message("month", "{date:%B %Y}", date=date) if date else Message("age", "age {age}", age=years_text(age))


def in_month(tank: Tank, age: float) -> Message:
    when = month(tank, age)
    return Message("in-month", "in {when}", when=when) if tank.commissioned else Message("at", "at {when}", when=when)


def by(tank: Tank, age: float) -> Message:
    if age <= tank.age + SAME_TIME:
        return Message("now", "now")
    return Message("by", "by {when}", when=month(tank, age))


def one_in(chance: float) -> Message:
    return Message("one-in", "1 in {count:,.0f}", count=1 / chance)


def chance_text(chance: float) -> Message:
    return (
        one_in(float(f"{chance:.1g}"))
        if chance < 0.1
        else Message("per-cent", "{chance:.0%}", chance=min(chance, 0.99))
    )


def places_in(places: Sequence[DuePlace]) -> Message:
    """As "16 places in the floor"."""
    part = element_name(places[0].element)
    if len(places) == 1:
        return Message("one-place", "1 place in {part}", part=part)
    return Message("places", "{count:,} places in {part}", count=len(places), part=part)


def what_is_left(place: DuePlace) -> Message:
    """As "the floor has 2.29 mm left at plate 14, against 2.54 mm"."""
    values = {
        "part": element_name(place.element),
        "left": Quantity(max(place.defect.left, 0.0), "mm"),
        "limit": Quantity(place.defect.limit, "mm"),
    }
    if place.is_whole_plate:
        return Message("left-at-best", "{part} has {left} left at its best reading, against {limit}", **values)
    if not place.names:
        return Message("left-at-worst", "{part} has {left} left at its worst reading, against {limit}", **values)
    where = joined([*place.names[:_MOST_NAMES], *["…"] * (len(place.names) > _MOST_NAMES)])
    return Message("left-at", "{part} has {left} left at {where}, against {limit}", where=where, **values)


def reaches_limit(tank: Tank, place: DuePlace) -> Message:
    left = what_is_left(place)
    if place.is_beyond_as_read:
        return left
    when = in_month(tank, place.due)
    if place.due < tank.age:
        return Message("passed-limit", "{left}, and on its trend it passed that limit {when}", left=left, when=when)
    return Message("reaches-limit", "{left}, and is due to reach that limit {when}", left=left, when=when)


def fails(tank: Tank, breach: Breach) -> Message:
    """With its figures, and whether wear is the cause."""
    check = check_name(breach.check)
    if breach.due <= breach.surveyed:
        text = Message("check-fails", "the check of {check} fails", check=check)
    else:
        when = month(tank, breach.due)
        text = Message("check-will-fail", "on the measured trends, {check} fails from {when}", check=check, when=when)
    if breach.figures:
        demand, capacity = breach.figures
        figures = Message("figures", "demand {demand}, capacity {capacity}", demand=demand, capacity=capacity)
        ratio = [Message("ratio", "ratio {ratio:.2f}", ratio=demand.value / capacity.value)] if capacity.value else []
        text = Message("with-figures", "{text} ({figures})", text=text, figures=joined([figures, *ratio]))
    if breach.fails_as_built:
        text = Message("as-built", "{text}; the plates as built fail it too, so wear is not the cause", text=text)
    return text
