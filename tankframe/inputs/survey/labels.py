"""Columns of text that name tanks or elements, whatever their titles."""

import re
from collections.abc import Mapping, Sequence

from attrs import evolve

from tankframe.inputs.survey.columns.meanings import REMARK, Heading, says_place
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import (
    FITTING,
    SHELL,
    element_of,
    has_landmark,
    may_name_part,
    tank_key,
    without_landmark,
    words_of,
)
from tankframe.inputs.survey.values import is_no_reading

_EQUIPMENT = (
    r"^(?:no |номер |код )?(?:equip\w*|eq|eqpt|vessel|asset|tank|tag|storage tank|functional location|floc|обладнан\w*"
    r"|оборудован\w*|[еє]мк[оі]ст\w*|ємн[оі]ст\w*|бак\w?|об[ъ]?[еє]кт\w*|резервуар\w*)"
    r"(?: (?:no|nr|id|name|number|tag|code|ref))*$"
)
_TANK_NAME = r"(?:\d+ )?(?:tank|tk|tnk|ast|rvs|рвс\w*|резервуар|бак|[еє]мкость|ємність)(?: no)? \d+.*"
# T-104 is a tank, but T4 may be a point.
_LIKELY_TANK_NAME = r"(?:\d+ )?[tт] \d{3,}(?: \w)?"
_TAG = r"(?:\d+ )?(?:[^\W\d]{1,4} )?\d+(?: \w)?"
_FREE = ("unknown", "blank", "location", "other")
_PLACE_ON_PLATE = r"\b(?:top|upper|mid|middle)\b"
_FLOOR_OR_ROOF = ("bottom", "roof")


def _all_match(pattern: str, cells: Sequence[str]) -> bool:
    return all(re.fullmatch(pattern, words_of(cell)) for cell in set(cells))


def _mostly(named: Sequence[str | None]) -> bool:
    return named.count(None) < len(named) / 2


def settle_tank(
    headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str], wanted: str | None
) -> None:
    """If no title says "Tank", find the column that names the tanks by its cells."""
    if any(each.role == "tank" for each in headings):
        return
    scores = {}
    for at, heading in enumerate(headings):
        cells = [cell for cell in contents[at] if not is_no_reading(cell)]
        if at in mapped or not cells or heading.axis or heading.role not in (*_FREE, "element", "unit", "kind"):
            continue
        is_titled = bool(re.search(_EQUIPMENT, words_of(titles[at])))
        may_be = is_titled or not (says_place(titles[at]) or any(map(str.isdecimal, cells)))
        scores[at] = (
            bool(may_be and wanted and tank_key(wanted) in set(map(tank_key, cells))),
            _all_match(_TANK_NAME, cells) and not any(map(element_of, cells)),
            is_titled and _all_match(f"{_TAG}|{_TANK_NAME}", cells),
            may_be and _all_match(_LIKELY_TANK_NAME, cells) and len(set(cells)) < len(cells),
        )
    best = max(scores, key=lambda at: scores[at], default=None)
    if best is not None and any(scores[best]):
        headings[best] = Heading("tank")


def note_tank_lookalikes(
    headings: list[Heading], titles: Row, sample: Sequence[Row], mapped: Mapping[int, str]
) -> None:
    """Warn of an unused column that splits the table as tanks would: into blocks that each repeat the elements."""
    if any(each.role == "tank" for each in headings):
        return
    keys = [at for at, each in enumerate(headings) if each.role in ("element", "course")]
    for at, heading in enumerate(headings):
        is_titled = re.search(_EQUIPMENT, words_of(titles[at]))
        if at in mapped or heading.role not in _FREE or heading.axis or says_place(titles[at]):
            continue
        blocks: dict[str, set[tuple[str, ...]]] = {}
        for row in (row for row in sample if row[at]):
            blocks.setdefault(row[at], set()).add(tuple(row[key] for key in keys))
        are_tags = _all_match(r"(?:\d+ )?[^\W\d]{1,4} \d+(?: \w)?", list(blocks))
        repeats = sum(map(len, blocks.values())) > len(set().union(*blocks.values()))
        if heading.role != "unknown":
            # A serial number is new on each row.
            are_tags = _all_match(r"[tт] \d\d+", list(blocks)) and len(blocks) < sum(bool(row[at]) for row in sample)
        say_tank = _all_match(r"(?:\w+ )*(?:tank|резервуар|рвс|бак)(?: \w+)*", list(blocks))
        if len(blocks) > 1 and (is_titled or ((are_tags or say_tank) and repeats)):
            names = ", ".join(name[:20] for name in list(blocks)[:3])
            warning = (
                f"'{titles[at]}' may name several tanks ({names}), but all its rows are read as one tank's. "
                "Name it under `columns`, as `tank` or `location`."
            )
            headings[at] = evolve(heading, warning=warning)


def settle_element_names(
    headings: list[Heading], titles: Row, sample: Sequence[Row], mapped: Mapping[int, str]
) -> None:
    """An unused column that names elements is read as their location. Beside courses, "Shell" marks the elements'."""
    roles = {each.role for each in headings}
    for at, heading in enumerate(headings):
        if at in mapped or heading.axis or heading.role not in (*_FREE, "kind"):
            continue
        named = [element_of(row[at]) for row in sample if row[at]]
        if not any(named) or re.search(REMARK, words_of(titles[at])):
            continue
        if "course" in roles and "element" not in roles and SHELL in named and _mostly(named):
            headings[at] = Heading("element")
            roles.add("element")
        elif heading.role != "kind" or all(named):
            headings[at] = Heading("location")


def cells_naming_parts(headings: Sequence[Heading], titles: Row, rows: Sequence[Row]) -> dict[int, set[str]]:
    """By column of free text: its cells that name a part other than the shell.

    Among "Top" and "Middle", or beside a course, "Bottom" is a place. So is a fitting in a column of places.
    """
    course = next((at for at, each in enumerate(headings) if each.role == "course"), None)
    found = {}
    for at in (at for at, each in enumerate(headings) if each.role in _FREE and not each.axis):
        texts = set(filter(may_name_part, {row[at] for row in rows if at < len(row)}))
        if not texts:
            continue
        worded = [row for row in rows if at < len(row) and row[at]]
        names = {text for text in texts if element_of(text) in _FLOOR_OR_ROOF and not _is_only_landmark(text)}
        on_courses = {row[at] for row in worded if course is not None and not is_no_reading("".join(row[course:][:1]))}
        bottoms = {text for text in names if re.search(r"\b(?:bottom|btm)\b(?! plate)", words_of(text))}
        if bottoms & on_courses or any(re.search(_PLACE_ON_PLATE, row[at].casefold()) for row in worded):
            names -= bottoms
        if course is not None and headings[at].role == "location" and not says_place(titles[at]):
            names |= {text for text in texts - on_courses if element_of(text) == FITTING and not has_landmark(text)}
        if names:
            found[at] = names
    return found


def _is_only_landmark(text: str) -> bool:
    """Whether the part that it names is only nearby, as in "300 mm above the floor"."""
    return has_landmark(text) and without_landmark(text) == words_of(text)


def note_zone_lookalikes(headings: list[Heading], titles: Row, sample: Sequence[Row]) -> None:
    """Warn of an unknown column that has one word for all the courses, and others where the course is blank."""
    roles = [each.role for each in headings]
    if "course" not in roles or "element" in roles:
        return
    course = roles.index("course")
    last = max((place for place, row in enumerate(sample) if row[course]), default=0)
    for at in (at for at, role in enumerate(roles) if role == "unknown"):
        shell = {row[at] for row in sample[: last + 1]} - {""}
        rest = sorted({row[at] for row in sample[last + 1 :] if re.search(r"[^\W\d]{3}", row[at])} - shell)
        if len(shell) == 1 and rest:
            warning = (
                f"'{titles[at]}' may name the elements, but rows such as '{rest[0][:40]}' are read as the last "
                "course's. Name it under `columns`, as `element` or `location`."
            )
            headings[at] = evolve(headings[at], warning=warning)


def word_for_shell(keys: Mapping[str, int], sample: Sequence[Row]) -> str | None:
    """An unknown name that stands beside several courses, while no other name does, is the shell's."""
    if "element" not in keys or "course" not in keys:
        return None
    element, course = keys["element"], keys["course"]
    rows = [row for row in sample if len(row) > max(element, course) and row[element] and row[course]]
    names = {row[element] for row in rows}
    if len(names) == 1 and len({row[course] for row in rows}) > 1 and element_of(rows[0][element]) is None:
        return names.pop()
    return None
