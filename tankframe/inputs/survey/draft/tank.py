"""From the files' statements to the values of a study's `tank`."""

import math
import re
from collections.abc import Iterator

from tankframe.inputs.cells.quantities import parse_quantity, split_quantity
from tankframe.inputs.survey.cover.labels import PONTOON_OR_DECK
from tankframe.inputs.survey.cover.statements import Statement, Statements
from tankframe.inputs.survey.cover.values import COURSE_HEIGHT, Value
from tankframe.inputs.survey.parts import ANNULAR_PLATE, FLOATING_DECK, NOZZLE, PONTOON, TANK_KEYS, tank_key

# The subjects that are keys under `tank` as they stand.
_PLAIN = (
    *("diameter", "bottom.", "roof.", "steel.", "joints.", "product.", "loads."),
    *(f"{TANK_KEYS[each]}." for each in (ANNULAR_PLATE, PONTOON, FLOATING_DECK)),
)
_NOZZLES = f"{TANK_KEYS[NOZZLE]}."
# Laps and the top angle make a shell's height differ a little from the sum of its courses.
_HEIGHTS_AGREE_WITHIN = 0.02


def course_count(statements: Statements, measured: int) -> Statement | None:
    """`measured` is the highest course that has readings."""
    listed = (int(found[1]) + 1 for each in statements.by_subject if (found := re.match(r"courses\.(\d+)", each)))
    highest, stated = max([measured, *listed]), statements.settled("course_count")
    if stated and stated.value.written >= highest:
        return stated
    if stated:
        statements.doubt(
            "course_count", f"{stated.place} gives {stated.value.written} courses, and the tables have {highest}."
        )
    if not highest or "course_count" in statements.doubtful:
        return None
    return Statement(Value(highest, assumed=f"course {highest} is the top one, as none above is named"), "the tables")


def tank_values(statements: Statements, courses: int) -> Iterator[tuple[str, Statement]]:
    """Each key under `tank` that the files settle."""
    if name := _name(statements):
        yield "name", name
    _place_what_floats(statements)
    for subject in list(statements.by_subject):
        if subject.startswith(_PLAIN) and (found := statements.settled(subject)) and found.value.written is not None:
            yield subject, found
    yield from _heights(statements, courses)
    for key in (f"courses.{at}.{name}" for at in range(courses) for name in ("thickness", "grade")):
        if found := statements.settled(key):
            yield key, found
    nozzles = dict.fromkeys(each.split(".")[1] for each in statements.by_subject if each.startswith(_NOZZLES))
    for at, nozzle in enumerate(nozzles):
        for key in ("name", "size", "thickness"):
            if found := statements.settled(f"{_NOZZLES}{nozzle}.{key}"):
                yield f"{_NOZZLES}{at}.{key}", found
    yield from _girders(statements)
    renewals = [(part, found) for part in ("bottom", "roof") if (found := statements.settled(f"renewed.{part}"))]
    for at, (part, found) in enumerate(renewals):
        yield f"history.{at}.at", found
        yield from (
            (f"history.{at}.{key}", Statement(Value(each), found.place))
            for key, each in (("element", part), ("repair", "full"))
        )
    if start := _start_of_service(statements):
        yield "commissioned", start


def _place_what_floats(statements: Statements) -> None:
    """A deck is the roof, unless it floats under another."""
    roof = statements.settled("roof.type")
    deck = TANK_KEYS[FLOATING_DECK]
    is_inner = roof and roof.value.written == "internal-floating"
    for stated, meant in (
        {PONTOON_OR_DECK: deck} if is_inner else {PONTOON_OR_DECK: TANK_KEYS[PONTOON], deck: "roof"}
    ).items():
        for each in statements.by_subject.pop(f"{stated}.thickness", ()):
            statements.add(f"{meant}.thickness", each.value, each.place)


def _girders(statements: Statements) -> Iterator[tuple[str, Statement]]:
    """One that a cover and a table both give is one."""
    names = [
        each.removesuffix("elevation")
        for each in statements.by_subject
        if re.fullmatch(r"wind_girders\..*\.elevation", each)
    ]
    levels: list[Value] = []
    for name in sorted(names, key=lambda each: f"{each}section_modulus" not in statements.by_subject):
        level = statements.settled(f"{name}elevation")
        if level and not any(map(level.value.agrees_with, levels)):
            yield f"wind_girders.{len(levels)}.elevation", level
            if modulus := statements.settled(f"{name}section_modulus"):
                yield f"wind_girders.{len(levels)}.section_modulus", modulus
            levels.append(level.value)
    if not names and (none := statements.settled("wind_girders")):
        yield "wind_girders", none


def _name(statements: Statements) -> Statement | None:
    """`T-104` and `Tank T104` are one name. A cover's title gives it if no label does."""
    names = statements.by_subject.setdefault("name", statements.by_subject.get("title", []))
    if len({tank_key(each.value.written) for each in names}) == 1:
        return names[0]
    if names:
        statements.notes.append("The files name more than one tank. Check that every value is of yours.")
    return statements.settled("name")


def _start_of_service(statements: Statements) -> Statement | None:
    if "commissioned" in statements.by_subject or "commissioned" in statements.doubtful:
        return statements.settled("commissioned")
    built = statements.settled("built")
    return built and Statement(built.value.assuming("service began when it was built"), built.place)


def _heights(statements: Statements, courses: int) -> Iterator[tuple[str, Statement]]:
    keys = [f"courses.{at}.height" for at in range(courses)]
    shell, common = statements.settled("shell_height"), statements.settled("course_height")
    heights = {
        key: own for key in keys if (own := statements.settled(key) or common) and key not in statements.doubtful
    }
    is_unstated = not heights and statements.doubtful.isdisjoint([*keys, "course_height"])
    if shell and courses and is_unstated:
        heights = dict.fromkeys(keys, equal) if (equal := _equal_height(statements, shell, courses)) else {}
    elif shell and heights and len(heights) == courses:
        total = math.fsum(each.value.size or 0 for each in heights.values())
        if not math.isclose(total, shell.value.size or 0, rel_tol=_HEIGHTS_AGREE_WITHIN):
            statements.notes.append(
                f"The {courses} courses' heights add up to {total:.4g} m, and the shell's is {shell.value.written} "
                f"({shell.place}), so none is used. Check too that no course is left out."
            )
            return
    elif shell:
        statements.notes.append(
            f"The shell's height is {shell.value.written} ({shell.place}); each course needs its own."
        )
    yield from heights.items()


def _equal_height(statements: Statements, shell: Statement, courses: int) -> Statement | None:
    number, unit = split_quantity(shell.value.written)
    # Rounded up, so that the courses still hold a fill to the top of the shell.
    written = f"{math.ceil(round(parse_quantity(number, None) / courses * 1e4, 6)) / 1e4:.10g} {unit}"
    if not COURSE_HEIGHT.least <= parse_quantity(written, "m") <= COURSE_HEIGHT.most:
        statements.notes.append(
            f"A shell of {shell.value.written} ({shell.place}) is unlikely to have {courses} courses."
        )
        return None
    assumed = f"{courses} equal courses in a shell of {shell.value.written}"
    return Statement(Value(written, assumed=shell.value.assumed).assuming(assumed), shell.place)
