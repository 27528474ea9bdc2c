"""Settling what each column of a table holds, from its heading, its content and the user's mapping."""

import re
from collections.abc import Callable, Mapping, Sequence
from statistics import median

from attrs import evolve

from tankframe.inputs.parsing.dates import possible_dates
from tankframe.inputs.parsing.sheet import column_letters
from tankframe.inputs.readings.cells import is_number
from tankframe.inputs.readings.header import Row
from tankframe.inputs.readings.headings import GREATEST, KEYS, LEAST, Heading, heading_of, says_measured, strange_words
from tankframe.inputs.readings.names import element_of, words_of
from tankframe.inputs.readings.records import PIT_DEPTH, THICKNESS
from tankframe.kernel.errors import UnsuitableError, suggest

_COMPASS = {"s", "e", "w"}


class NoReadingsError(UnsuitableError):
    """A table has no column of readings. That is a fault only if no other table has."""


def settle_columns(titles: Row, sample: Sequence[Row], mapping: Mapping[str, Sequence[str]]) -> list[Heading]:
    """A heading for each column. Besides the keys, three roles matter.

    A `reading` is used. A `reserve` is a summary that is used only where there are no readings, or it is worse than all
    of them. Of a `watched` one the user is warned in that case.
    """
    contents = [[row[at] for row in sample if at < len(row) and row[at]] for at in range(len(titles))]
    headings = [heading_of(title) for title in titles]
    mapped = _mapped(titles, mapping)
    for at, heading in enumerate(headings):
        role = mapped.get(at)
        if role in (THICKNESS, PIT_DEPTH):
            headings[at] = evolve(heading, role="reading", kind=role)
        elif role:
            headings[at] = evolve(heading, role="other" if role == "ignore" else role)
        elif heading.role in mapping or (
            heading.role in ("reading", "position", "doubtful", "summary", "unknown", "blank")
            and (heading.kind or THICKNESS) in mapping
        ):
            headings[at] = evolve(heading, role="location" if heading.role in KEYS else "other")
    _settle_keys(headings, titles, contents, mapped)
    _settle_readings(headings, titles, contents, mapped)
    return headings


def _mapped(titles: Row, mapping: Mapping[str, Sequence[str]]) -> dict[int, str]:
    """A column is named by its title, or else by its letter."""
    roles: dict[int, str] = {}
    for role, names in mapping.items():
        for name in names:
            places = [at for at, title in enumerate(titles) if title and words_of(title) == words_of(name)]
            places = places or [at for at in range(len(titles)) if column_letters(at) == name]
            if not places:
                raise UnsuitableError(f"there is no column '{name}'", suggest(name, filter(None, titles)))
            roles |= dict.fromkeys(places, role)
    return roles


def _share(cells: Sequence[str], test: Callable[[str], object]) -> float:
    return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)


def _settle_keys(headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str]) -> None:
    def places(*roles: str) -> list[int]:
        return [at for at, heading in enumerate(headings) if heading.role in roles]

    def recast(at: int, role: str) -> None:
        headings[at] = evolve(headings[at], role=role)

    keys = [words_of(titles[at]) for at in places(*KEYS) if at not in mapped]
    if len(set(keys)) < len(keys) and not mapped:
        raise UnsuitableError(
            "the header repeats itself, as if tables stood side by side",
            "Put one under the other, or name one's `columns` by their letters.",
        )
    for at in places("date"):
        if (
            at not in mapped
            and contents[at]
            and all(re.fullmatch(r"\d{1,3}([.,]\d\d?)?", cell) for cell in contents[at])
        ):
            recast(at, "age")
    if not places("date", "age"):
        for at in places("unknown", "blank"):
            if at not in mapped and _share(contents[at], possible_dates) > 0.8:
                recast(at, "date")
    if "element" not in mapped.values():
        # The column that names the most elements is theirs, whatever its title.
        declared = places("element")
        others = [
            at for at in places("location", "unknown", "blank", "kind") if at not in mapped and not places("course")
        ]
        shares = {at: _share(contents[at], element_of) for at in (*declared, *others)}
        eligible = [
            at
            for at, share in shares.items()
            if share > 0.6 or (at in declared and _share(contents[at], str.isdecimal) < 1)
        ]
        best = max(eligible, key=lambda at: (at in declared and shares[at] > 0, shares[at]), default=None)
        best = declared[0] if best is None and declared and not places("course") else best
        for at in {*declared, *([] if best is None else [best])}:
            recast(at, "element" if at == best else "location")
    for role in ("date", "age", "tank", "course", "unit"):
        if len(places(role)) > 1:
            both = " and ".join(f"'{titles[at]}'" for at in places(role))
            raise UnsuitableError(f"{both} could each be the {role}", f"Name one as `{role}` under `columns`.")


def _settle_readings(
    headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str]
) -> None:
    bare = {words_of(title).partition(" ")[0] for title in titles}
    # Beside a column of elements, or beside "Top", "Bottom" is a place on the plate.
    placed = "top" in bare or any(heading.role in ("element", "course") for heading in headings)
    for at, heading in enumerate(headings):
        if at in mapped:
            continue
        numeric, follows = _share(contents[at], is_number) > 0.5, at and headings[at - 1].role == "reading"
        if follows and numeric and (heading.role == "blank" or (heading.role == "position" and titles[at].isdecimal())):
            heading = headings[at - 1]
        elif heading.role == "position":
            is_serial = words_of(titles[at]) == "n" and not bare & _COMPASS
            heading = evolve(
                heading, role="location" if is_serial else "reading" if numeric or not contents[at] else "unknown"
            )
        headings[at] = (
            evolve(heading, element=None)
            if placed and words_of(titles[at]).startswith("bottom") and not heading.kind
            else heading
        )
    for kind in (THICKNESS, PIT_DEPTH):
        own = [at for at, each in enumerate(headings) if (each.kind or THICKNESS) == kind and at not in mapped]
        _settle_doubts(headings, titles, own)
        for at, role in _summaries(headings, titles, own, kind).items():
            headings[at] = evolve(headings[at], role=role)
    _refuse_lookalikes(headings, titles, contents)


def _settle_doubts(headings: list[Heading], titles: Row, own: list[int]) -> None:
    """A doubtful title holds readings if nothing else does. Beside "Measured", a bare "Thickness" is doubtful too."""
    read = [at for at in own if headings[at].role == "reading"]
    bare = [
        at for at in read if not (says_measured(titles[at]) or headings[at].element or re.search(r"\d", titles[at]))
    ]
    if any(says_measured(titles[at]) for at in read):
        for at in (at for at in bare if headings[at].kind == THICKNESS):
            headings[at] = evolve(headings[at], role="unknown")
    doubtful = [at for at in own if headings[at].role == "doubtful"]
    alike = len({tuple(strange_words(words_of(titles[at]))) for at in doubtful}) == 1
    for at in doubtful:
        headings[at] = evolve(headings[at], role="reading" if alike and not read else "unknown")


def _summaries(headings: list[Heading], titles: Row, own: list[int], kind: str) -> dict[int, str]:
    """The worst summary is a `reserve` if it is surely measured. A plain "minimum" may be the required one."""
    summaries = {at: words_of(titles[at]) for at in own if headings[at].role == "summary"}
    least, greatest = (
        [at for at, words in summaries.items() if re.search(pattern, words)] for pattern in (LEAST, GREATEST)
    )
    means = [at for at in summaries if at not in least + greatest]
    if kind == PIT_DEPTH:
        return dict.fromkeys(greatest, "reserve")
    alone = not any(each.role == "reading" and each.kind != PIT_DEPTH for each in headings)
    roles = {at: "reserve" if says_measured(titles[at]) or (alone and means) else "watched" for at in least}
    return roles if not alone or "reserve" in roles.values() else roles | dict.fromkeys(means, "reserve")


def _refuse_lookalikes(headings: list[Heading], titles: Row, contents: list[list[str]]) -> None:
    """A column of unknown title whose numbers look like the readings is neither taken nor dropped on a guess."""

    def typical(cells: list[str]) -> float | None:
        values = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"\d*[.,]?\d+", cell)]
        return median(values) if len(values) > len(cells) / 2 else None

    read = [at for at, heading in enumerate(headings) if heading.role == "reading"]
    fix = "Name it under `columns`, as `thickness`, `pit_depth` or `ignore`."
    for at in (at for at, heading in enumerate(headings) if heading.role in ("unknown", "blank")):
        own, counts = typical(contents[at]), all(cell.isdecimal() for cell in contents[at])
        for other in read:
            level = typical(contents[other])
            if (
                own
                and level
                and 0.6 < own / level < 1.4
                and counts == all(cell.isdecimal() for cell in contents[other])
            ):
                raise UnsuitableError(f"column {column_letters(at)}, '{titles[at]}', may hold readings", fix)
    for at in read:
        # As in `roof,2,9` under `element,thickness,note`.
        split = at + 1 < len(titles) and re.match("note|comment|remark|прим", words_of(titles[at + 1]))
        if split and contents[at + 1] and all(cell.isdecimal() for cell in contents[at] + contents[at + 1]):
            raise UnsuitableError(
                f"'{titles[at + 1]}' holds only digits, as if decimal commas had split the readings", "Use semicolons."
            )
    if not any(heading.role in ("reading", "reserve") for heading in headings):
        listed = ", ".join(f"'{title}'" for title in titles if title)
        raise NoReadingsError(
            f"none of {listed[:300]} is known to hold readings",
            "Name them under `columns`, as `thickness` or `pit_depth`.",
        )
