"""Settling what each column of a table holds, from its heading, its content and the user's mapping."""

import re
from collections.abc import Callable, Mapping, Sequence
from statistics import median

from attrs import evolve

from tankframe.inputs.cells.dates import possible_dates
from tankframe.inputs.survey.columns.dates import pair_dates, settle_years
from tankframe.inputs.survey.columns.meanings import (
    GREATEST,
    KEYS,
    LEAST,
    REMARK,
    Heading,
    heading_of,
    is_one_of_a_run,
    per_cent_unit,
    says_measured,
    strange_words,
)
from tankframe.inputs.survey.columns.numbers import settle_by_values, settle_design_values
from tankframe.inputs.survey.coordinates import COORDINATES, DEGREES, Axis, split_unit
from tankframe.inputs.survey.labels import (
    note_tank_lookalikes,
    note_zone_lookalikes,
    settle_element_names,
    settle_tank,
)
from tankframe.inputs.survey.layout.grids import grid_of
from tankframe.inputs.survey.layout.header import Row
from tankframe.inputs.survey.names import element_of, words_of
from tankframe.inputs.survey.records import LOSS_PERCENT, PIT_DEPTH, THICKNESS
from tankframe.inputs.survey.sides import SIDE_TITLE, face_of
from tankframe.inputs.survey.values import LOST, REMAINING, SHARE_LOST, is_no_reading, is_number
from tankframe.kernel.errors import UnsuitableError, suggest
from tankframe.kernel.sheets import column_letters, is_error

# Beside one of these, a column "N" is north, and not a serial number.
_COMPASS = {"s", "e", "w"}
# The share of a column's cells that must be of a sort, for the column to count as one of that sort.
_DATE_SHARE = 0.8
_ELEMENT_SHARE = 0.6
_NUMBER_SHARE = 0.5
# A column looks like readings if its median is between these multiples of theirs.
_ALIKE_FROM, _ALIKE_TO = 0.6, 1.4

_PER_CENT_ROLES = {LOSS_PERCENT: LOST, "remaining_percent": REMAINING, "loss_share": SHARE_LOST}


class NoReadingsError(UnsuitableError):
    """A table has no column of readings. That is a fault only if no other table has."""


def settle_columns(
    titles: Row,
    sample: Sequence[Row],
    mapping: Mapping[str, Sequence[str]],
    *,
    dates: Sequence[str] = (),
    previous_date: str | None = None,
    tank: str | None = None,
) -> list[Heading]:
    """A heading for each column, with its final role. `mapping` is the user's: the columns' names, by role.

    `dates` are those that are given for the survey outside the table, and `previous_date` for the one before.
    `tank` is the one that is asked for.
    """
    sample = [[*row, *[""] * (len(titles) - len(row))] for row in sample]
    contents = [[row[at] for row in sample if at < len(row) and row[at]] for at in range(len(titles))]
    headings = [heading_of(title) for title in titles]
    if grid := grid_of(titles):
        # A distance's unit is not that of the readings under it.
        headings[grid.corner :] = [
            Heading("location"),
            *(Heading("reading" if title else "blank") for title in titles[grid.corner + 1 :]),
        ]
    mapped = _mapped(titles, mapping)
    for at, heading in enumerate(headings):
        role = mapped.get(at)
        if role in (THICKNESS, PIT_DEPTH):
            headings[at] = evolve(heading, role="reading", kind=role, axis=None)
            if heading.kind == LOSS_PERCENT:
                headings[at] = evolve(headings[at], unit=None)
        elif role in _PER_CENT_ROLES:
            headings[at] = evolve(heading, role="reading", kind=LOSS_PERCENT, unit=_PER_CENT_ROLES[role], axis=None)
        elif role in COORDINATES:
            unit = DEGREES if role == "angle" else split_unit(titles[at])[1]
            headings[at] = Heading("coordinate", axis=Axis(role, unit))
        elif role:
            headings[at] = evolve(heading, role="other" if role == "ignore" else role, axis=None)
        elif heading.role in mapping or (
            heading.role in ("reading", "position", "doubtful", "summary", "unknown", "blank")
            and (heading.kind or THICKNESS) in mapping
        ):
            headings[at] = evolve(heading, role="location" if heading.role in KEYS else "other")
    for at in (at for at in range(len(titles)) if at not in mapped):
        headings[at] = _by_content(headings[at], titles[at], contents[at])
    _refuse_shares(headings, titles, contents, mapped)
    settle_tank(headings, titles, contents, mapped, tank)
    settle_years(headings, titles, sample, mapped, dates)
    pair_dates(headings, titles, contents, mapped, previous_date)
    _settle_keys(headings, titles, contents, mapped)
    settle_element_names(headings, titles, sample, mapped)
    _settle_bottom(headings, titles)
    _settle_readings(headings, titles, sample, contents, mapped)
    note_tank_lookalikes(headings, titles, sample, mapped)
    note_zone_lookalikes(headings, titles, sample)
    return headings


def _mapped(titles: Row, mapping: Mapping[str, Sequence[str]]) -> dict[int, str]:
    """The roles that the user gives, by column index. A column is named by its title, or else by its letter."""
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


def _by_content(heading: Heading, title: str, cells: list[str]) -> Heading:
    """The heading, if its cells bear out that it holds a coordinate, the side or a per cent."""
    words, cells = words_of(title), [cell for cell in cells if not is_no_reading(cell)]
    if heading.axis:
        return heading if heading.role == "location" else Heading("coordinate", axis=heading.axis)
    if re.fullmatch(SIDE_TITLE, words) and (not cells or any(map(face_of, cells))):
        return Heading("side")
    if cells and all(cell.endswith("%") for cell in cells) and (unit := per_cent_unit(words)):
        return evolve(heading, role="reading", kind=LOSS_PERCENT, unit=unit)
    return heading


def _refuse_shares(headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str]) -> None:
    """A workbook stores 35% as 0.35, which must not pass for a loss of 0.35%."""
    has_lengths = any(
        each.role == "reading" and each.kind != LOSS_PERCENT and cells
        for each, cells in zip(headings, contents, strict=True)
    )
    for at, heading in enumerate(headings):
        if heading.kind != LOSS_PERCENT or heading.role != "reading" or at in mapped:
            continue
        values = [float(cell.replace(",", ".")) for cell in contents[at] if re.fullmatch(r"\d*[.,]?\d+", cell)]
        if not 0 < max(values, default=0) <= 1:
            continue
        if not has_lengths:
            roles = (
                "`loss_share` or `loss_percent`" if heading.unit == LOST else "`remaining_percent` if it is in per cent"
            )
            raise UnsuitableError(
                f"'{titles[at]}' has no value above 1, so {max(values):g} could mean {100 * max(values):g}%",
                f"Write the cells as text with a % sign, or name the column under `columns`, as {roles}.",
            )
        headings[at] = Heading("unknown")


def _settle_keys(headings: list[Heading], titles: Row, contents: list[list[str]], mapped: Mapping[int, str]) -> None:
    """Settle, in `headings`, which columns give the date, the age, the element and the other keys."""

    def places(*roles: str) -> list[int]:
        return [at for at, heading in enumerate(headings) if heading.role in roles]

    def set_role(at: int, role: str) -> None:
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
            set_role(at, "age")
    if not places("date", "age", "paired_date"):
        for at in places("unknown", "blank"):
            if at not in mapped and _share(contents[at], possible_dates) > _DATE_SHARE:
                set_role(at, "date")
    if "element" not in mapped.values():
        # The column that names the most elements is theirs, whatever its title.
        declared = places("element")
        others = [
            at
            for at in places("location", "unknown", "blank", "kind", "other")
            if at not in mapped and not places("course") and not re.search(REMARK, words_of(titles[at]))
        ]
        shares = {at: _share(contents[at], element_of) for at in (*declared, *others)}
        eligible = [
            at
            for at, share in shares.items()
            if share > _ELEMENT_SHARE or (at in declared and _share(contents[at], str.isdecimal) < 1)
        ]
        best = max(eligible, key=lambda at: (at in declared and shares[at] > 0, shares[at]), default=None)
        if best is None and declared and not places("course"):
            best = declared[0]
        for at in {*declared, *([] if best is None else [best])}:
            set_role(at, "element" if at == best else "location")
    for role in ("date", "age", "tank", "course", "unit"):
        if len(places(role)) > 1:
            both = " and ".join(f"'{titles[at]}'" for at in places(role))
            raise UnsuitableError(f"{both} could each be the {role}", f"Name one as `{role}` under `columns`.")


def _settle_bottom(headings: list[Heading], titles: Row) -> None:
    """Beside a column of elements, or beside "Top", "Bottom" is a place on the plate, and not the tank's floor."""
    words = [words_of(title) for title in titles]
    beside_top = any(re.search(r"\b(?:top|upper|mid|middle)\b(?! (?:side|course|ring))", each) for each in words)
    beside_elements = any(heading.role in ("element", "course") for heading in headings)
    for at, heading in enumerate(headings):
        if heading.element != "bottom" or not re.search(r"\b(?:bottom|btm)\b", words[at]):
            continue
        if beside_top or (beside_elements and not heading_of(titles[at]).kind):
            headings[at] = evolve(heading, element=None)


def _settle_readings(
    headings: list[Heading], titles: Row, sample: Sequence[Row], contents: list[list[str]], mapped: Mapping[int, str]
) -> None:
    """Settle, in `headings`, which columns hold readings and which hold their summaries."""
    first_words = {words_of(title).partition(" ")[0] for title in titles}
    for at, heading in enumerate(headings):
        if at in mapped:
            continue
        numeric = _share([cell for cell in contents[at] if not is_error(cell)], is_number) > _NUMBER_SHARE
        follows_readings = at > 0 and headings[at - 1].role == "reading"
        has_no_words = heading.role == "blank" or (heading.role == "position" and titles[at].isdecimal())
        if follows_readings and numeric and has_no_words:
            heading = headings[at - 1]
        elif heading.role == "position":
            if words_of(titles[at]) == "n" and not first_words & _COMPASS:
                heading = evolve(heading, role="location")
            else:
                heading = evolve(heading, role="reading" if numeric or not contents[at] else "unknown")
        headings[at] = heading
    settle_by_values(headings, titles, sample, mapped)
    for kind in (THICKNESS, PIT_DEPTH):
        of_kind = [at for at, each in enumerate(headings) if (each.kind or THICKNESS) == kind and at not in mapped]
        surveys: dict[tuple[int | None, bool], list[int]] = {}
        for at in of_kind:
            surveys.setdefault((headings[at].date_column, bool(headings[at].date)), []).append(at)
        for columns in surveys.values():
            _settle_doubts(headings, titles, columns)
        for at, role in _summaries(headings, titles, of_kind, kind).items():
            headings[at] = evolve(headings[at], role=role)
    settle_design_values(headings, titles, sample, mapped)
    _refuse_lookalikes(headings, titles, contents)


def _settle_doubts(headings: list[Heading], titles: Row, of_kind: list[int]) -> None:
    """A doubtful title holds readings if nothing else does.

    Beside "Measured", or beside a run such as "North" and "South", a bare "Thickness" is doubtful too.
    """
    read = [at for at in of_kind if headings[at].role == "reading"]
    run = [at for at in read if is_one_of_a_run(titles, at)]
    # A lone "t" says no more than "Thickness" does.
    symbols = [at for at in read if re.fullmatch(r"t(?: mm| in| inch\w*)?", words_of(titles[at]))]
    measured = [at for at in read if says_measured(titles[at]) and at not in symbols]
    bare = [at for at in read if not (at in measured or at in run or headings[at].element or headings[at].date)]
    if symbols and not measured and (others := [at for at in bare if at not in symbols]):
        raise UnsuitableError(
            f"'{titles[symbols[0]]}' or '{titles[others[0]]}' could hold the thicknesses",
            "Name the measured one as `thickness` under `columns`.",
        )
    if len(run) > 1 or measured:
        for at in (at for at in bare if headings[at].kind == THICKNESS or at in symbols):
            headings[at] = evolve(headings[at], role="unknown")
            if not any(headings[other].unit for other in run):
                for other in run:
                    headings[other] = evolve(headings[other], unit=headings[at].unit)
    doubtful = [at for at in of_kind if headings[at].role == "doubtful"]
    alike = len({tuple(strange_words(words_of(titles[at]))) for at in doubtful}) == 1
    for at in doubtful:
        headings[at] = evolve(headings[at], role="reading" if alike and not read else "unknown")


def _summaries(headings: list[Heading], titles: Row, of_kind: list[int], kind: str) -> dict[int, str]:
    """The roles of the summaries of one kind, by column index.

    The worst summary is a `fallback` if it is surely measured. A plain "minimum" may be the required one.
    """
    summaries = {at: words_of(titles[at]) for at in of_kind if headings[at].role == "summary"}
    least, greatest = (
        [at for at, words in summaries.items() if re.search(pattern, words)] for pattern in (LEAST, GREATEST)
    )
    means = [at for at in summaries if at not in least + greatest]
    if kind == PIT_DEPTH:
        return dict.fromkeys(greatest, "fallback")
    no_readings = not any(each.role == "reading" and each.kind in (None, THICKNESS) for each in headings)
    roles = {at: "fallback" if says_measured(titles[at]) or (no_readings and means) else "warn_only" for at in least}
    return roles if not no_readings or "fallback" in roles.values() else roles | dict.fromkeys(means, "fallback")


def _refuse_lookalikes(headings: list[Heading], titles: Row, contents: list[list[str]]) -> None:
    """A column of unknown title whose numbers look like the readings is neither taken nor dropped on a guess."""

    def median_of(cells: list[str]) -> float | None:
        values = [float(cell.replace(",", ".")) for cell in cells if re.fullmatch(r"\d*[.,]?\d+", cell)]
        return median(values) if len(values) > len(cells) / 2 else None

    def all_whole(cells: list[str]) -> bool:
        return all(cell.isdecimal() for cell in cells)

    read = [at for at, heading in enumerate(headings) if heading.role == "reading"]
    fix = "Name it under `columns`, as `thickness`, `pit_depth` or `ignore`."
    for at in (at for at, heading in enumerate(headings) if heading.role in ("unknown", "blank")):
        own_median = median_of(contents[at])
        for other in read:
            level = median_of(contents[other])
            alike = own_median and level and _ALIKE_FROM < own_median / level < _ALIKE_TO
            # What is called the thickness, and is less than the readings, is no nominal one.
            is_titled = heading_of(titles[at]).role == "reading" and headings[at].kind == THICKNESS
            is_less = is_titled and own_median and level and own_median < level and headings[other].kind != PIT_DEPTH
            if is_less or (alike and all_whole(contents[at]) == all_whole(contents[other])):
                raise UnsuitableError(f"column {column_letters(at)}, '{titles[at]}', may hold readings", fix)
    for at in read:
        # As in `roof,2,9` under `element,thickness,note`.
        split = at + 1 < len(titles) and re.match("note|comment|remark|прим", words_of(titles[at + 1]))
        if split and contents[at + 1] and all_whole(contents[at] + contents[at + 1]):
            raise UnsuitableError(
                f"'{titles[at + 1]}' holds only digits, as if decimal commas had split the readings", "Use semicolons."
            )
    if not any(heading.role in ("reading", "fallback") for heading in headings):
        listed = ", ".join(f"'{title}'" for title in titles if title)
        raise NoReadingsError(
            f"none of {listed[:300]} is known to hold readings",
            "Name them under `columns`, as `thickness` or `pit_depth`.",
        )
