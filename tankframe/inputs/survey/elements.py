"""Which element each group of readings is of, and the parts that are of none."""

from collections.abc import Iterator, Sequence
from functools import cache

from attrs import evolve

from tankframe.inputs.survey.columns.meanings import without_reading_words
from tankframe.inputs.survey.gathered import WIDTH, Gathered, Group
from tankframe.inputs.survey.parts import FITTING, FLOATING_DECK, SHELL, element_for, fitting_of, is_edge, is_inner_deck
from tankframe.inputs.survey.records import THICKNESS, Hints, OtherPart, place_text
from tankframe.inputs.words import says, words_of
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, Quantity, joined, key_name, phrase

MOST_NAMED = 10
# The bottom outside the shell. It is no element, and its least sizes are judged as they stand.
EDGE = "(edge)"


def elements_of(groups: Sequence[Group], hints: Hints, gathered: Gathered) -> Iterator[tuple[Group, str | None]]:
    """The groups that are of an element, each with it. The rest go into `gathered.other_parts`, unless ignored."""
    others: dict[tuple[str, str], list[Group]] = {}
    ignored: dict[tuple[str, str], list[Group]] = {}
    edges: list[OtherPart] = []
    with_fixed_roof = _tanks_with_fixed_roof(groups, hints, gathered)

    @cache
    def aliases_of(sheet: str) -> dict[str, str]:
        return {words_of(name): element for name, element in hints.for_sheet(sheet).elements.items()}

    @cache
    def part_named(name: str, under_fixed_roof: bool) -> str | None:
        return fitting_of(without_reading_words(name), hints.parts, under_fixed_roof=under_fixed_roof)

    for group in groups:
        element = group.element
        alias = aliases_of(group.sheet).get(words_of(group.name))
        under_fixed_roof = hints.has_inner_deck or group.tank in with_fixed_roof
        if element == SHELL or (element is None and group.name):
            what = "does not say which course" if element else "names no element"
            fix = f"Say what it is under `elements`, as {{{group.name[:40]}: ELEMENT}}; `ignore` leaves it out."
            error = UnsuitableError(f"'{group.name[:60]}' {what}", fix)
            gathered.refuse(error, group.sheet, gathered.groups[group][0].row)
            continue
        if element == FITTING and alias == "ignore" and group.kind == WIDTH:
            continue
        if element == FITTING and alias == "ignore":
            ignored.setdefault((group.name, group.kind), []).append(group)
            continue
        if group.kind == WIDTH or (element == FITTING and group.kind == THICKNESS and is_edge(group.name)):
            yield group, EDGE
            edges += (
                [evolve(_other_part(group.name[:60], [group], gathered), is_edge=True)] if group.kind != WIDTH else []
            )
            continue
        if element == FITTING:
            element = part_named(group.name, under_fixed_roof)
        elif element == "roof" and not alias and is_inner_deck(group.name, under_fixed_roof=under_fixed_roof):
            element = element_for(FLOATING_DECK, hints.parts)
        else:
            yield group, element
            continue
        if element and (hints.parts is None or element in hints.parts):
            yield group, element
        else:
            # The user may dismiss it by the name under which it is reported.
            name = element or group.name[:60]
            is_dismissed = aliases_of(group.sheet).get(words_of(name)) == "ignore"
            (ignored if is_dismissed else others).setdefault((name, group.kind), []).append(group)
    gathered.other_parts += [_other_part(name, own, gathered) for (name, _), own in others.items()]
    _warn([*gathered.other_parts, *(_other_part(name, own, gathered) for (name, _), own in ignored.items())], gathered)
    gathered.other_parts += edges


def _tanks_with_fixed_roof(groups: Sequence[Group], hints: Hints, gathered: Gathered) -> set[str | None]:
    """The tanks whose readings show that anything floating is under another roof."""
    roofs = {(group.tank, group.name) for group in groups if group.element == "roof" and group.name}
    fixed = {tank for tank, name in roofs if says(words_of(name), "{part.fixed}")}
    floating = {tank for tank, name in roofs if says(words_of(name), "{part.floating}")}
    plain = {tank for tank, name in roofs if not is_inner_deck(name, under_fixed_roof=True)}
    if hints.parts is None:
        return fixed | (floating & plain)
    if (floating & plain) - fixed and not hints.has_inner_deck:
        warning = Message(
            "two-roofs-as-one",
            "{file} names a roof and a floating roof, which are taken as one. If they are two, give {roof}.",
            file=gathered.file,
            roof=key_name("tank.roof.type: internal-floating", phrase("the roof's type as internal floating")),
        )
        gathered.warnings.append(warning)
    return fixed


def _other_part(name: str, groups: Sequence[Group], gathered: Gathered) -> OtherPart:
    kind = groups[0].kind
    readings = ((each.value, group.sheet, each.row) for group in groups for each in gathered.groups[group])
    worst, sheet, row = min(readings) if kind == THICKNESS else max(readings)
    return OtherPart(name=name, kind=kind, worst=worst, sheet=sheet, row=row)


def _warn(parts: Sequence[OtherPart], gathered: Gathered) -> None:
    if not parts:
        return
    names = ", ".join(list(dict.fromkeys(each.name for each in parts))[:MOST_NAMED])
    said = [
        Message(
            "parts-not-modelled", "These parts are not modelled, and their readings are not used: {names}.", names=names
        )
    ]
    if least := min((each for each in parts if each.kind == THICKNESS), key=lambda each: each.worst, default=None):
        place = place_text(gathered.file, least.sheet, least.row)
        said.append(
            Message("least-is", "The least is {least:.4g}, at {place}.", least=Quantity(least.worst, "mm"), place=place)
        )
    gathered.warnings.append(joined(said, " "))
