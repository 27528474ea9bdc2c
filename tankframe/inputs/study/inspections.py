"""The `readings` of a study: their files read, and their series placed on this tank and in its service life."""

import datetime
import os
from collections.abc import Iterable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

from attrs import define, evolve, field

from tankframe.inputs.cells.dataframes import TableInMemory, is_dataframe, names_table_in_memory
from tankframe.inputs.cells.dates import service_age
from tankframe.inputs.files import is_file
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.build import build_tank
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.survey.importer import import_readings
from tankframe.inputs.survey.placing import in_tank_frame
from tankframe.inputs.survey.records import THICKNESS, DatedSeries, Hints, OtherPart, Readings, Series
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.evidence import SAME_TIME
from tankframe.kernel.messages import Message
from tankframe.kernel.tank import Tank, standard_names
from tankframe.numerals import age_text, elements_text


def load_readings(
    file: str | os.PathLike[str] | Any, *, plugins_dirs: Iterable[str | os.PathLike[str]] = (), **options: Any
) -> Readings:
    """The readings in a CSV, TSV, XLSX, XLS or ODS file, or in a pandas DataFrame.

    The options are the keys of an entry of `readings`.
    """
    if not (isinstance(file, str | os.PathLike) or is_dataframe(file)):
        message = f"readings cannot be read from a value of type {type(file).__name__}"
        raise InputError(Problem(message, "Give a path or a pandas DataFrame."))
    document = given_document("the options", {"file": file if is_dataframe(file) else os.fspath(file), **options})
    validation = Validation(Stack([Layer(document, document.data)]))
    entry = validation.checked(document.data, resolved_study_schema()["properties"]["readings"]["items"])
    if validation.problems:
        raise InputError(*validation.problems)
    kinds = load_registry(map(Path, plugins_dirs)).of_hook("element")
    names = {each.plugin.name: each.plugin.name for each in kinds if each.provider.module != "tankframe_plugins"}
    hints = hints_of(entry)
    hints = evolve(hints, elements=names | dict(hints.elements))
    return import_readings(document.tables.get(document.data["file"]) or Path(file), hints)


def hints_of(entry: Mapping[str, Any]) -> Hints:
    def names(value: Any) -> tuple[str, ...]:
        return tuple(map(str, value if isinstance(value, list) else [value]))

    keys = ("sheet", "tank", "date", "date_order", "unit", "element", "side")
    texts: dict[str, Any] = {key: str(entry[key]) for key in keys if key in entry}
    return Hints(
        **texts,
        age=entry.get("age"),
        scan_threshold=entry.get("scan_threshold"),
        columns={role: names(value) for role, value in entry.get("columns", {}).items()},
        elements=entry.get("elements", {}),
        skip_rows=frozenset(entry.get("skip_rows", ())),
    )


def _hints_for_tank(entry: Mapping[str, Any], tank: Mapping[str, Any], validation: Validation) -> Hints:
    """A plugin's elements are known by their own names, unless the entry gives those names another meaning."""
    hints, standard = hints_of(entry), standard_names(validation.courses or 0)
    parts = tuple(name for name in validation.elements or () if name not in standard)
    # A bare number in a file is a course's.
    own_names = {name: name for name in parts if not name.isdecimal()}
    has_inner_deck = lookup(tank, ("roof", "type")) == "internal-floating"
    return evolve(hints, elements=own_names | dict(hints.elements), parts=parts, has_inner_deck=has_inner_deck)


@define
class Inspections:
    files: list[Readings] = field(factory=list)
    series: list[DatedSeries] = field(factory=list)
    warnings: list[str] = field(factory=list)

    @property
    def no_reading(self) -> int:
        return sum(each.no_reading for each in self.files)

    @property
    def not_assessed(self) -> dict[str, str]:
        """By name, the parts that were measured and that the tank lacks, each with its worst readings."""
        worst: dict[str, dict[str, OtherPart]] = {}
        parts = (part for each in self.files for part in each.other_parts)
        for part in sorted(parts, key=lambda each: each.worst if each.kind == THICKNESS else -each.worst):
            # In a result, only a course's name may begin so.
            name = part.name.capitalize() if part.name.startswith("course-") else part.name
            worst.setdefault(name, {}).setdefault(part.kind, part)
        return {
            name: Message(
                "measured-but-no-part",
                "it was measured, but the study has no such part; {worst}",
                worst=reduce(_both, (each.worst_text() for each in kinds.values())),
            )
            for name, kinds in worst.items()
        }


def _both(first: Message, second: Message) -> Message:
    return Message("both", "{first} and {second}", first=first, second=second)


def read_inspections(study: dict[str, Any], validation: Validation) -> Inspections:
    """Also makes the files' paths absolute, and sets the tank's age from the latest survey if it has none."""
    found = Inspections()
    if not all(validation.is_sound(*key) for key in (("readings",), ("tank", "commissioned"), ("tank", "age"))):
        return found
    for place, entry in enumerate(study["readings"]):
        source = _source(entry, place, validation)
        if source is None:
            continue
        entry["file"] = str(source.resolve()) if isinstance(source, Path) else source.name
        if entry in study["readings"][:place]:
            validation.report(("readings", place), "the file is listed twice, and would count twice", "Keep one.")
        try:
            readings = import_readings(
                source, _hints_for_tank(entry, study["tank"], validation), str(study["tank"]["name"])
            )
            found.series += [_dated(readings.file, each, entry, validation) for each in readings.series]
        except InputError as error:
            validation.problems += error.problems
            continue
        found.files.append(readings)
        found.warnings += readings.warnings
        if all(each.kind == THICKNESS for each in readings.series):
            unused = (key for key in ("side", "scan_threshold") if key in entry)
            found.warnings += [f"{readings.file} gives no pits, so its `{key}` has no effect." for key in unused]
    if found.series:
        _settle_age(study["tank"], found, validation)
    if validation.elements and any(each.series.positions for each in found.series):
        _settle_positions(build_tank(study["tank"], validation), found)
    return found


def _source(entry: Mapping[str, Any], place: int, validation: Validation) -> Path | TableInMemory | None:
    """The file or the table that an entry of `readings` names. If there is none, that is reported."""
    name, document = entry["file"], validation.stack.origin(("readings", place, "file")).document
    if name in document.tables:
        return document.tables[name]
    if names_table_in_memory(name):
        message = "these readings came from a table in memory, which is not kept with the study"
        validation.report(("readings", place), message, f"Give the DataFrame again, as readings.{place}.file.")
        return None
    folder = document.folder
    path = next(filter(is_file, (folder / name, folder / name.replace("\\", "/"))), None)
    if path is None:
        validation.report(("readings", place), f"there is no file {folder / name}", "Check the path.")
        return None
    # Dropping `..` from a path changes its meaning if it passes through a link.
    shorter = Path(os.path.normpath(path))
    return shorter if shorter.resolve() == path.resolve() else path


def _dated(file: str, series: Series, entry: Mapping[str, Any], validation: Validation) -> DatedSeries:
    dated = DatedSeries(
        file,
        series,
        series.age or 0.0,
        entry.get("inspected_share"),
        entry.get("scanned_share", 0.0),
        scan_threshold=entry.get("scan_threshold"),
    )
    try:
        if series.element is None:
            raise UnsuitableError("these readings name no element", "Give `element` beside the file in the study.")
        if series.element not in (validation.elements or standard_names(validation.courses or 200)):
            fix = "Leave these readings out with `ignore`, under `elements` beside the file."
            if series.element.startswith("course-"):
                fix = f"It has {validation.courses} courses."
            raise UnsuitableError(f"the tank has no {series.element}", fix)
        if series.date and (validation.commissioned or series.age is None):
            age = service_age(datetime.date.fromisoformat(series.date), validation.commissioned)
            if series.age is not None and abs(age - series.age) > 1:
                raise UnsuitableError(
                    f"the date gives an age of {age:.1f}, and the age is {series.age:g}", "Check tank.commissioned."
                )
            return evolve(dated, age=age)
        if series.age is None:
            raise UnsuitableError("these readings have no date", "Give `date` or `age` beside the file in the study.")
    except UnsuitableError as error:
        raise InputError(dated.problem(error.message, error.fix)) from None
    return dated


def _settle_positions(tank: Tank, found: Inspections) -> None:
    noted: dict[tuple[str, str], dict[str, None]] = {}
    for at, dated in enumerate(found.series):
        element = tank.elements[str(dated.series.element)]
        series, notes = in_tank_frame(dated.series, element)
        found.series[at] = evolve(dated, series=series)
        for note in notes:
            noted.setdefault((dated.file, note), {})[element.name] = None
    found.warnings += [f"{file}, {elements_text(list(names))}: {note}." for (file, note), names in noted.items()]


def _settle_age(tank: dict[str, Any], found: Inspections, validation: Validation) -> None:
    latest = max(found.series, key=lambda each: each.age)
    if validation.stack.rank(("tank", "age")) < 0:
        tank["age"] = latest.age
        found.warnings.append(
            f"The tank has no `age`, so it is assessed at its latest survey, age {age_text(latest.age)}."
        )
    late = latest.age - tank["age"]
    # An age in whole years stands for any day of that year.
    if late > SAME_TIME and (late >= 1 or tank["age"] % 1):
        message = f"the survey at age {age_text(latest.age)} is after the tank's age, {age_text(tank['age'])}"
        validation.problems.append(latest.problem(message, "Raise tank.age, or check the dates."))
    elif late > 0:
        found.series = [evolve(each, age=min(each.age, tank["age"])) for each in found.series]
        if late > SAME_TIME:
            found.warnings.append(f"The survey at age {age_text(latest.age)} is counted at the tank's age.")
