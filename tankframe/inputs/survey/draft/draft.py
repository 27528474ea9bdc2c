"""A study drafted from workbooks, with the origin of each value, and what it lacks, as found by loading it."""

import os
import re
from collections.abc import Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any

from attrs import define, field, frozen

from tankframe.inputs.cells.tables import read_table
from tankframe.inputs.study.documents import Document
from tankframe.inputs.study.keys import ABSENT, key_of, lookup, put
from tankframe.inputs.study.loader import read_study
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.survey.cover.entries import entries_of
from tankframe.inputs.survey.cover.sheets import covers_among, is_earlier, is_only_a_cover
from tankframe.inputs.survey.cover.statements import Source, Statement, Statements, state_entries
from tankframe.inputs.survey.cover.values import Value, system_of
from tankframe.inputs.survey.draft.plates import read_tables
from tankframe.inputs.survey.draft.tank import course_count, tank_values
from tankframe.inputs.survey.importer import import_readings
from tankframe.inputs.survey.parts import ANNULAR_PLATE, NOZZLE, TANK_KEYS, outside_elements
from tankframe.inputs.survey.records import Hints, Series
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.model import Scope, build_model
from tankframe.kernel.records import Preset
from tankframe.kernel.registry import Registry
from tankframe.kernel.sheets import Sheet

# A study has defaults for these, but a default must not stand in for what a file says unclearly.
_NO_DEFAULT_IF_DOUBTFUL = re.compile(
    rf"name|roof\.type|joints\.(?:type|efficiency)|(?:loads|{TANK_KEYS[ANNULAR_PLATE]})\..*"
)
_ORDER = [
    *("name", "diameter", "courses", "bottom", TANK_KEYS[ANNULAR_PLATE], "roof", TANK_KEYS[NOZZLE]),
    *("steel", "joints", "product", "loads", "commissioned", "age"),
]
_MOST_NOTES = 40
# One missing key hides the checks that come after it, so a trial copy is given these. They never reach the draft.
# The courses are tall, so that no real fill height is refused for their sake.
_STAND_INS: dict[str, Any] = {
    "diameter": 20,
    "courses": [{"height": 20, "thickness": 6}] * 20,
    "height": 20,
    "thickness": 6,
    "width": 600,
    "size": 150,
    "density": 900,
    "fill_height": 1,
    "design_strength": 230,
    "commissioned": "1900-01-01",
    "date": "2100-01-01",
    "element": "bottom",
    "rivet_rows": 2,
}
_SECTIONS = ("bottom", "roof", "product")
_STRENGTH = "tank.steel.design_strength"
_RATES = "illustrative"
_MOST_ROUNDS = 8


@frozen(kw_only=True)
class Draft:
    """`data` is the study as a file would hold it. `origins` says, by dotted key, where each value came from.

    `missing` holds the dotted keys that the user must still give. `units` is the files' system, `us` or `si`.
    """

    data: dict[str, Any]
    origins: dict[str, str]
    missing: tuple[str, ...]
    notes: tuple[str, ...]
    units: str


@define
class _File:
    """One that `is_cover` describes the tank, and has no readings. One that `needs_date` is refused for want of it."""

    path: Path
    sheets: list[Sheet] = field(factory=list)
    series: Sequence[Series] = ()
    survey_dates: list[Statement] = field(factory=list)
    is_cover: bool = False
    needs_date: bool = False


@define
class _Study:
    data: dict[str, Any] = field(factory=lambda: {"format": 1, "preset": "", "tank": {}})
    origins: dict[str, str] = field(factory=dict)
    missing: list[str] = field(factory=list)

    def set(self, key: str, value: Any, origin: str) -> None:
        put(self.data, key_of(key), value)
        self.origins[key] = origin

    def lacks(self, key: str) -> bool:
        return lookup(self.data, key_of(key)) is ABSENT


def draft_study(paths: Sequence[Path], folder: Path, registry: Registry) -> Draft:
    """Draft the study of the tank that the files describe, to be saved in `folder`. A file's faults become notes."""
    statements, study = Statements(), _Study()
    files = [_read(path, statements, registry) for path in paths]
    units = system_of(sheet for file in files for sheet in file.sheets)
    _add_tank(study, statements, files)
    _add_readings(study, statements, files, folder)
    study.set("preset", *_preset(study, files, units, registry))
    if not study.data["readings"]:
        why = "a choice: with no readings, rates are needed. These are not this tank's: delete them if you add readings"
        study.set("corrosion.base", _RATES, why)
    study.set("budget", "none", "a choice: no cap on spending, as the files give none")

    gaps = _Gaps(study.data, folder, registry, study.missing)
    gaps.find()
    for key, (value, reason) in gaps.refused.items():
        statements.notes.append(f"'{value}' ({study.origins.pop(key)}) is not used as {key}: {reason}.")
        statements.doubtful.add(key.removeprefix("tank."))
    missing = dict.fromkeys([*gaps.missing, *_doubtful_keys(study, statements)])
    tank = study.data["tank"]
    study.data["tank"] = {name: tank[name] for name in _ORDER if tank.get(name) not in (None, {})}
    notes = list(dict.fromkeys([*_elements_to_add(study, files, registry), *gaps.notes, *statements.notes]))
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more notes like these."]
    return Draft(
        data=study.data,
        origins=study.origins,
        missing=tuple(sorted(missing, key=place_in_study)),
        notes=(*notes, *_defaults(study, statements)) if files else (),
        units=units or "si",
    )


def place_in_study(dotted: str) -> tuple[int, ...]:
    """Sorts dotted keys as a study lists them."""
    key = key_of(dotted)
    rank = _ORDER.index(str(key[1])) if key[1:] and key[1] in _ORDER else len(_ORDER)
    return (rank, *(part for part in key if isinstance(part, int)))


def _read(path: Path, statements: Statements, registry: Registry) -> _File:
    try:
        table = read_table(path, registry)
    except InputError:
        # Loading the draft meets the same fault, and notes it.
        return _File(path)
    file, hints = _File(path, table.sheets), Hints(elements=outside_elements(registry))
    try:
        series, faults = import_readings(table, hints).series, set()
    except InputError as error:
        series, faults = (), {getattr(each.message, "code", "") for each in error.problems}
    has_table = bool(series or faults - {"no-readings", "no-column-of-readings"})
    file.is_cover = is_only_a_cover(file.sheets, has_table=has_table)
    file.series, file.needs_date = () if file.is_cover else series, "cover-dates" in faults
    system = system_of(file.sheets)
    covers = file.sheets if file.is_cover else covers_among(file.sheets, file.sheets, hints)
    for sheet in (each for each in file.sheets if not each._is_plain):
        source = Source(path, sheet, system, statements)
        state_entries(source, entries_of(sheet, is_cover=sheet in covers, table_rows=read_tables(source)))
    # Each file may be of another survey, so these dates do not conflict across files.
    bare_dates = statements.by_subject.pop("bare_date", [])
    file.survey_dates = statements.by_subject.pop("survey_date", []) or [
        Statement(each.value.assuming("it is the date of the survey"), each.place) for each in bare_dates
    ]
    return file


def _add_tank(study: _Study, statements: Statements, files: list[_File]) -> None:
    elements = {each.element or "" for file in files for each in file.series}
    measured = max((int(name.removeprefix("course-")) for name in elements if name.startswith("course-")), default=0)
    count = course_count(statements, measured)
    courses = count.value.written if count else 0
    if count:
        study.set("tank.courses", [{} for _ in range(courses)], count.origin)
    if count and count.value.assumed:
        statements.notes.append(
            f"The number of courses is not stated. Check that there is none above course {courses}."
        )
    values = dict(tank_values(statements, courses))
    for key, statement in values.items():
        study.set(f"tank.{key}", statement.value.written, statement.origin)
    if str(lookup(study.data, ("tank", "joints", "type"))).startswith("riveted") and "joints.efficiency" not in values:
        study.missing.append("tank.joints.rivet_rows")
    plates = [values[key].value.size or 0 for at in range(courses) if (key := f"courses.{at}.thickness") in values]
    if plates and plates[-1] > plates[0]:
        statements.notes.append(
            "The top course is thicker than the first. Check that they are numbered from the bottom."
        )


def _add_readings(study: _Study, statements: Statements, files: list[_File], folder: Path) -> None:
    """List the files of readings, and take the tank's age from the latest survey.

    A file that is only a cover dates the readings of those that give no date.
    """
    study.data["readings"] = []
    covers = [file for file in files if file.is_cover]
    statements.notes += [
        f"No readings were found in {file.path.name}, so it only describes the tank, and is not under `readings`."
        for file in covers
    ]
    of_covers = [each for file in covers for each in file.survey_dates]
    has_own_dates = any(each.date for file in files for each in file.series)
    # The readings' own dates are exact, where a cover may give only a month or a year.
    surveys = [each for each in _agreed(of_covers, statements) if not (has_own_dates and each.value.assumed)]
    for at, file in enumerate(each for each in files if not each.is_cover):
        name = Path(os.path.relpath(file.path.parent.resolve() / file.path.name, folder.resolve())).as_posix()
        study.set(f"readings.{at}.file", name, "the file given")
        dated = [
            Statement(Value(each.date), f"{file.path.name}: its latest readings") for each in file.series if each.date
        ]
        # Dates that differ are no conflict where each has readings of its own.
        stated = _agreed(file.survey_dates, Statements() if dated else statements)
        surveys += [each for each in stated if not (dated and each.value.assumed)] + dated
        undated = {each.sheet for each in file.series if each.date is None and each.age is None}
        if undated and not (file.survey_dates or dated or is_earlier(file.path.stem)):
            stated = [
                Statement(each.value.assuming("the cover is of this survey"), each.place)
                for each in _agreed(of_covers, statements)
            ]
        if undated and stated and not any(map(is_earlier, undated)):
            study.set(f"readings.{at}.date", stated[0].value.written, stated[0].origin)
        elif undated or file.needs_date:
            study.missing.append(f"readings.{at}.date")
        if any(each.element is None for each in file.series):
            study.missing.append(f"readings.{at}.element")
    is_undated = any(key.endswith(".date") for key in study.missing)
    if (surveys or is_undated) and study.lacks("tank.commissioned"):
        study.missing.append("tank.commissioned")
    if surveys and not is_undated:
        latest = max(surveys, key=lambda each: str(each.value.written))
        study.set("tank.age", latest.value.written, latest.origin)
    elif not any(file.series for file in files):
        # With readings, a study that has no age takes that of its latest survey. Without, it would be a new tank.
        study.missing.append("tank.age")


def _agreed(dates: list[Statement], statements: Statements) -> list[Statement]:
    """The statements of a survey's date, if they agree. If not, there are none, and `statements` gains a note."""
    own = Statements({"survey_date": dates}, statements.notes)
    return dates if own.settled("survey_date") else []


def _elements_to_add(study: _Study, files: list[_File], registry: Registry) -> list[str]:
    """A note for each plugin's element that has readings. The tank has it only if the study gives its keys."""
    measured = {each.element for file in files for each in file.series} & outside_elements(registry).keys()
    return [
        f"There are readings of {name}, which the plugin '{kind.name}' adds to a tank. "
        f"To assess it, give {', '.join(f'tank.{key}' for key in kind.options)}."
        for kind in (each.plugin for each in registry.of_hook("element"))
        for name in dict.fromkeys((kind.name, *kind.options))
        if name in measured and all(study.lacks(f"tank.{key}") for key in kind.options)
    ]


def _preset(study: _Study, files: list[_File], units: str | None, registry: Registry) -> tuple[str, str]:
    """The preset's name, and why it is chosen. One that was loaded later outranks a shipped one for its standards."""
    presets = [each.plugin for each in registry.of_hook("preset") if isinstance(each.plugin, Preset)]
    texts = {
        cell for file in files for sheet in file.sheets for row in sheet.rows for cell in row if cell.kind == "text"
    }
    grades = (str(lookup(study.data, key_of(key))) for key in study.origins if key.endswith(".grade"))
    # A study spells ASTM's grades without that name.
    named = [*texts, *(f"ASTM {grade}" for grade in grades if re.match(r"A\d{2,3}\b", grade))]
    by_standard = next(
        (each for each in reversed(presets) if any(_is_named(one, named) for one in each.standards)), None
    )
    by_units = next((each for each in presets if units and each.units == units), None)
    if by_units and by_standard in (None, by_units):
        return by_units.name, f"a choice: the files are in {str(units).upper()} units"
    if by_standard:
        return by_standard.name, "a choice: the files name one of its standards or grades"
    default = next(each for each in presets if each.default_for == "draft")
    return default.name, "a choice: the default, as neither the files' units nor their standards call for another"


def _is_named(standard: str, texts: Sequence[str]) -> bool:
    """Spaces and punctuation do not count, and a standard may be the start of a longer name, but not of a number."""
    name = re.compile(r"\b" + r"[\W_]{0,3}".join(re.findall(r"[^\W\d_]+|\d+", standard)) + r"(?!(?<=\d)\d)", re.I)
    return any(map(name.search, texts))


def _doubtful_keys(study: _Study, statements: Statements) -> list[str]:
    keys = [subject for subject in sorted(statements.doubtful) if _NO_DEFAULT_IF_DOUBTFUL.fullmatch(subject)]
    if not study.lacks("tank.steel.grade"):
        # Else the course would be taken to be of the tank's steel.
        keys += [subject for subject in sorted(statements.doubtful) if re.fullmatch(r"courses\.\d+\.grade", subject)]
    return [f"tank.{key}" for key in keys]


def _defaults(study: _Study, statements: Statements) -> list[str]:
    """What the study will take for granted, since the files do not say."""
    notes = []
    if study.lacks("tank.product.density") and (product := statements.by_subject.get("product_name")):
        notes.append(f"The product is '{product[0].value.written}' ({product[0].place}). A name gives no density.")
    if study.lacks("tank.roof.type") and "roof.type" not in statements.doubtful:
        notes.append("No type of roof was found, so it counts as fixed unless you give tank.roof.type.")
    loads = "loads" if study.lacks("tank.loads") else "other loads"
    notes.append(f"No {loads}, rolling tolerances or past repairs are drafted. They count as none unless you add them.")
    return notes


@define
class _Gaps:
    """Finds what a draft lacks by loading it as a study.

    `missing` starts with the keys known to be so. `refused` gains the values that the study would not take.
    """

    data: dict[str, Any]
    folder: Path
    registry: Registry
    missing: list[str]
    refused: dict[str, tuple[Any, str]] = field(factory=dict)
    notes: list[str] = field(factory=list)

    def find(self) -> None:
        """Also takes the refused values out of `data`."""
        for _ in range(_MOST_ROUNDS):
            settled = [self._settle(problem) for problem in self._problems(with_readings=False)]
            if not any(settled):
                break
        if lookup(self.data, key_of(_STRENGTH)) is ABSENT and _STRENGTH not in self.missing:
            without = self._problems(with_readings=False)
            if without and without != self._problems(_STRENGTH, with_readings=False):
                self.missing.append(_STRENGTH)
        lacks_shell = any(key.startswith(("tank.courses", "tank.diameter")) for key in self.missing)
        for problem in self._problems(with_readings=True):
            if not (lacks_shell and problem.key.startswith("pipeline")):
                self.notes.append(f"The study will not run until this is mended: {problem}")

    def _settle(self, problem: Problem) -> bool:
        """Whether the problem showed a key to be missing, or a value to be refused."""
        if not problem.key.startswith("tank.") or problem.key in self.missing:
            return False
        key = key_of(problem.key)
        value = lookup(self.data, key)
        if value is ABSENT:
            self.missing.append(problem.key)
        elif isinstance(value, dict | list):
            return False
        else:
            self.refused[problem.key] = value, problem.message
            del lookup(self.data, key[:-1])[key[-1]]
        return True

    def _problems(self, *also: str, with_readings: bool) -> list[Problem]:
        trial = deepcopy(self.data)
        for section in _SECTIONS:
            trial["tank"].setdefault(section, {})
        for dotted in (*self.missing, *also):
            if (name := dotted.rpartition(".")[2]) in _STAND_INS:
                put(trial, key_of(dotted), deepcopy(_STAND_INS[name]))
        if not with_readings:
            trial |= {"readings": [], "corrosion": {"base": _RATES}}
        recipe = Recipe(Document("", trial, self.folder / "study.yaml"), None, (), ())
        try:
            inputs = read_study(recipe, self.registry)
            if inputs.validation.problems:
                return inputs.validation.problems
            scope = Scope(horizon=float(inputs.data["horizon"]), target=inputs.data["target"], actions=inputs.actions)
            build_model(inputs.tank, inputs.corrosion, inputs.pipeline, scope=scope)
        except InputError as error:
            return list(error.problems)
        return []
