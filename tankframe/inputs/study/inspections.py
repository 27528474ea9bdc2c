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
from tankframe.inputs.cells.tables import read_table
from tankframe.inputs.files import file_in
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.build import build_tank
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.recipe import paths_in
from tankframe.inputs.study.roles import hints_of
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.study.wrong_entries import of_other_tanks, skipped_worst
from tankframe.inputs.survey.contents import Scan, Unused, unused_for
from tankframe.inputs.survey.importer import Workbook, import_readings, read_workbook
from tankframe.inputs.survey.parts import outside_elements
from tankframe.inputs.survey.placing import in_tank_frame
from tankframe.inputs.survey.records import (
    COVER,
    THICKNESS,
    DatedSeries,
    Hints,
    OtherPart,
    Readings,
    Series,
    keys_named,
)
from tankframe.kernel.errors import InputError, Problem, UnsuitableError
from tankframe.kernel.messages import Message, element_name, key_name, phrase
from tankframe.kernel.sheets import Sheet
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Tank, standard_names
from tankframe.numerals import age_text

_COVER_ROWS = 200


def load_readings(
    file: str | os.PathLike[str] | Any, *, plugins_dirs: Iterable[str | os.PathLike[str]] = (), **options: Any
) -> Readings:
    """Read the thicknesses and pit depths in an inspector's file, with no study.

    Parameters
    ----------
    file : str, path or pandas.DataFrame
        A CSV, TSV, XLSX, XLS or ODS file, or one that a plugin's reader takes.
    plugins_dirs : iterable of str or path
        Folders of plugins, for their readers and their kinds of element.
    **options
        What the file does not say, as the keys of an entry of a study's `readings`: `sheet`, `tank`, `date`, `age`
        (years), `unit`, `element`, `columns`, `elements`, `skip_rows` and the rest.

    Returns
    -------
    Readings
        Its series are in mm, or in per cent of the plate. It accounts for every number that was not read.

    Raises
    ------
    InputError
        If the file has no readings, or anything in it could be read in two ways.

    Examples
    --------
    >>> import pandas
    >>> table = pandas.DataFrame({"element": ["roof", "roof"], "thickness_in": [0.18, 0.17]})
    >>> load_readings(table, date="2026-05-12").series[0].values
    (4.572, 4.318)
    """
    if not (isinstance(file, str | os.PathLike) or is_dataframe(file)):
        message = f"readings cannot be read from a value of type {type(file).__name__}"
        raise InputError(Problem(message, "Give a path or a pandas DataFrame."))
    registry = load_registry(paths_in(plugins_dirs))
    outside = outside_elements(registry)
    document = given_document("the options", {"file": file if is_dataframe(file) else os.fspath(file), **options})
    validation = Validation(Stack([Layer(document, document.data)]), elements=(*standard_names(200), *outside))
    entry = validation.checked(document.data, resolved_study_schema()["properties"]["readings"]["items"])
    if validation.problems:
        raise InputError(*validation.problems)
    table = read_table(document.tables.get(document.data["file"]) or Path(file), registry)
    return import_readings(table, hints_of(entry, outside))


def _hints_for_tank(entry: Mapping[str, Any], tank: Tank | None, study: Mapping[str, Any]) -> Hints:
    standard = standard_names(len(tank.courses)) if tank else ()
    parts = {name: each.part for name, each in (tank.elements if tank else {}).items() if name not in standard}
    # A bare number in a file is a course's.
    hints = hints_of(entry, {name: name for name in parts if not name.isdecimal()})
    return evolve(hints, parts=parts, has_inner_deck=lookup(study, ("tank", "roof", "type")) == "internal-floating")


@define
class Inspections:
    files: list[Readings] = field(factory=list)
    series: list[DatedSeries] = field(factory=list)
    warnings: list[str] = field(factory=list)
    # For each file: the service age at its latest readings, or else that which its entry gives; and its covers.
    ages: list[float | None] = field(factory=list)
    covers: list[list[Sheet]] = field(factory=list)

    def leave_unused(self, file: int, unused: Unused) -> None:
        contents = self.files[file]._contents
        self.files[file] = evolve(self.files[file], contents=evolve(contents, unused=(*contents.unused, unused)))

    @property
    def no_reading(self) -> int:
        return sum(each.no_reading for each in self.files)

    @property
    def not_assessed(self) -> dict[str, str]:
        """By name, the parts that were measured and that the tank lacks, each with its worst readings."""
        worst: dict[str, dict[str, OtherPart]] = {}
        parts = (part for each in self.files for part in each.other_parts if not part._is_edge)
        for part in sorted(parts, key=lambda each: each.worst if each.kind == THICKNESS else -each.worst):
            # In a result, only a course's name may begin so.
            name = part.name.capitalize() if part.name.startswith("course-") else part.name
            worst.setdefault(name, {}).setdefault(part.kind, part)
        return {
            name: Message(
                "measured-but-no-part",
                "it was measured, but the study has no such part; {worst}{advice}",
                advice=Message(
                    "advice",
                    ". Add it to the study, as under {nozzles}, or dismiss it with {ignore} under {elements}",
                    nozzles=key_name("`tank.nozzles`", phrase("the tank's nozzles")),
                    **keys_named("ignore", "elements"),
                ),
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
    tank = build_tank(study["tank"], validation) if validation.elements else None
    doubts: list[Problem] = []
    chosen: list[bool] = []
    for place, entry in enumerate(study["readings"]):
        source = _source(entry, place, validation)
        if source is None:
            continue
        entry["file"] = str(source.resolve()) if isinstance(source, Path) else source.name
        if entry in study["readings"][:place]:
            validation.report(("readings", place), "the file is listed twice, and would count twice", "Keep one.")
        try:
            table = read_table(source, validation.registry)
            workbook = read_workbook(table, _hints_for_tank(entry, tank, study), str(study["tank"]["name"]))
            doubts += _add(workbook, found, validation)
            found.warnings += skipped_worst(workbook, str(study["tank"]["name"]))
            chosen.append("tank" in entry)
        except InputError as error:
            validation.problems += error.problems
            continue
        readings = workbook.readings
        if all(each.kind == THICKNESS and not each._scan.threshold for each in readings.series):
            unused = (key for key in ("side", "scan_threshold") if key in entry)
            found.warnings += [
                Message("no-pits", "{file} gives no pits, so its {key} has no effect.", file=readings.file, key=key)
                for key in keys_named(*unused).values()
            ]
    for at, question in of_other_tanks(found.files, chosen, str(study["tank"]["name"])):
        found.leave_unused(at, question)
    if found.series:
        _settle_age(study["tank"], found, validation)
    else:
        # There is then no verdict to name them in.
        validation.problems += doubts
    if tank:
        _settle_positions(tank, found)
    return found


def _add(workbook: Workbook, found: Inspections, validation: Validation) -> list[Problem]:
    """Add what is clear of a file, and give the faults of the rest. If nothing is clear, they are raised."""
    if workbook.is_refused:
        raise InputError(*workbook.problems)
    readings, dated, faults = workbook.readings, [], dict[str, Problem]()
    for series in readings.series:
        try:
            dated.append(_dated(readings.file, series, workbook.hints.for_sheet(series.sheet), validation))
        except InputError as error:
            faults.setdefault(series.sheet, error.problems[0])
    if faults and (not dated or len(workbook.table.sheets) == len({each.sheet for each in readings.series}) == 1):
        raise InputError(next(iter(faults.values())))
    found.files.append(readings)
    found.series += dated
    found.warnings += readings.warnings
    found.ages.append(max((each.age for each in dated), default=workbook.hints.age))
    found.covers.append(_covers(workbook))
    for sheet, problem in faults.items():
        found.leave_unused(-1, unused := unused_for(problem, sheet))
        found.warnings.append(unused.text_in(readings.file))
    return [*workbook.problems, *faults.values()]


def _covers(workbook: Workbook) -> list[Sheet]:
    """Less the rows that are to be skipped. In a file with no cover, the first title block is one."""
    ends = {each.name: _COVER_ROWS for each in workbook.sheets if each.role == COVER}
    ends = ends or {each.sheet: each.row - 1 for each in workbook.readings.tables[:1]}
    covers = []
    for sheet in (each for each in workbook.rest if ends.get(each.name)):
        skipped = workbook.hints.given_for(sheet.name).get("skip_rows", ())
        rows = enumerate(sheet.rows[: ends[sheet.name]], 1)
        covers.append(evolve(sheet, rows=[[] if number in skipped else row for number, row in rows]))
    return covers


def _source(entry: Mapping[str, Any], place: int, validation: Validation) -> Path | TableInMemory | None:
    """The file or the table that an entry of `readings` names. If there is none, that is reported."""
    name, document = entry["file"], validation.stack.origin(("readings", place, "file")).document
    if name in document.tables:
        return document.tables[name]
    if names_table_in_memory(name):
        message = "these readings came from a table in memory, which is not kept with the study"
        validation.report(("readings", place), message, f"Give the DataFrame again, as readings.{place}.file.")
        return None
    try:
        path = file_in(document.folder, name)
    except UnsuitableError as error:
        validation.report(("readings", place), error.message, error.fix)
        return None
    # Dropping `..` from a path changes its meaning if it passes through a link.
    shorter = Path(os.path.normpath(path))
    return shorter if shorter.resolve() == path.resolve() else path


def _dated(file: str, series: Series, hints: Hints, validation: Validation) -> DatedSeries:
    scan = Scan(hints.scan_threshold, hints.inspected_share).over(series._scan)
    dated = DatedSeries(
        file,
        series,
        series.age or 0.0,
        scan.share,
        hints.scanned_share,
        scan_threshold=scan.threshold,
        sizing_error=hints.sizing_error,
    )
    try:
        if series.element is None:
            raise UnsuitableError("these readings name no element", "Give `element` beside the file in the study.")
        if series.element not in (validation.elements or standard_names(validation.courses or 200)):
            fix = (
                "Add the part under `tank`, or leave these readings out with `ignore`, "
                "under `elements` beside the file."
            )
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
    found.warnings += [
        Message("positions", "{file}, {elements:label}: {note}.", file=file, elements=element_name(*names), note=note)
        for (file, note), names in noted.items()
    ]


def _settle_age(tank: dict[str, Any], found: Inspections, validation: Validation) -> None:
    latest = max(found.series, key=lambda each: each.age)
    if validation.stack.rank(("tank", "age")) < 0:
        tank["age"] = latest.age
        warning = Message(
            "age-from-survey",
            "The tank has no {key}, so it is assessed at its latest survey, age {age}.",
            key=key_name("`age`", phrase("stated age")),
            age=age_text(latest.age),
        )
        found.warnings.append(warning)
    late = latest.age - tank["age"]
    # An age in whole years stands for any day of that year.
    if late > SAME_TIME and (late >= 1 or tank["age"] % 1):
        message = f"the survey at age {age_text(latest.age)} is after the tank's age, {age_text(tank['age'])}"
        validation.problems.append(latest.problem(message, "Raise tank.age, or check the dates."))
    elif late > 0:
        found.series = [evolve(each, age=min(each.age, tank["age"])) for each in found.series]
        if late > SAME_TIME:
            found.warnings.append(
                Message(
                    "survey-at-tank-age",
                    "The survey at age {age} is counted at the tank's age.",
                    age=age_text(latest.age),
                )
            )
