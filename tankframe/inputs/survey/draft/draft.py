"""A study drafted from workbooks, with the origin of each value, and what it lacks."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from attrs import define, field, frozen

from tankframe.inputs.study.keys import ABSENT, key_of, lookup, put
from tankframe.inputs.survey.cover.sheets import is_earlier
from tankframe.inputs.survey.cover.statements import Statement, Statements
from tankframe.inputs.survey.cover.values import Value, system_of
from tankframe.inputs.survey.draft.files import File, read_file
from tankframe.inputs.survey.draft.gaps import RATES, Gaps
from tankframe.inputs.survey.draft.tank import course_count, tank_values
from tankframe.inputs.survey.parts import ANNULAR_PLATE, FLOATING_DECK, NOZZLE, PONTOON, TANK_KEYS, outside_elements
from tankframe.kernel.records import Preset
from tankframe.kernel.registry import Registry

# A study has defaults for these, but a default must not stand in for what a file says unclearly.
_NO_DEFAULT_IF_DOUBTFUL = re.compile(
    rf"name|roof\.type|joints\.(?:type|efficiency)|(?:loads|{TANK_KEYS[ANNULAR_PLATE]})\..*"
)
_ORDER = [
    *(
        "name",
        "diameter",
        "courses",
        "bottom",
        TANK_KEYS[ANNULAR_PLATE],
        "roof",
        TANK_KEYS[FLOATING_DECK],
        TANK_KEYS[PONTOON],
        TANK_KEYS[NOZZLE],
    ),
    *("steel", "joints", "product", "loads", "wind_girders", "commissioned", "age", "history"),
]
_MOST_NOTES = 40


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
class _Study:
    data: dict[str, Any] = field(factory=lambda: {"format": 1, "preset": "", "tank": {}})
    origins: dict[str, str] = field(factory=dict)
    missing: list[str] = field(factory=list)

    def set(self, key: str, value: Any, origin: str) -> None:
        put(self.data, key_of(key), value)
        self.origins[key] = origin

    def lacks(self, key: str) -> bool:
        return lookup(self.data, key_of(key)) is ABSENT


def draft_study(
    paths: Sequence[Path], folder: Path, registry: Registry, roles: Sequence[Mapping[str, Any] | str] = ()
) -> Draft:
    """Draft the study of the tank that the files describe, to be saved in `folder`. A file's faults become notes.

    `roles` are the entries of a study's `readings`, whose roles hold for the files of their layout.
    """
    statements, study = Statements(), _Study()
    files = [read_file(path, roles, statements, registry) for path in paths]
    units = system_of(sheet for file in files for sheet in file.sheets)
    _add_tank(study, statements, files)
    _add_readings(study, statements, files, folder)
    study.set("preset", *_preset(study, files, units, registry))
    if not study.data["readings"]:
        why = "a choice: with no readings, rates are needed. These are not this tank's: delete them if you add readings"
        study.set("corrosion.base", RATES, why)
    study.set("budget", "none", "a choice: no cap on spending, as the files give none")

    gaps = Gaps(study.data, folder, registry, study.missing)
    gaps.find()
    for key, (value, reason) in gaps.refused.items():
        statements.notes.append(f"'{value}' ({study.origins.pop(key)}) is not used as {key}: {reason}.")
        statements.doubtful.add(key.removeprefix("tank."))
    missing = dict.fromkeys([*gaps.missing, *_doubtful_keys(study, statements)])
    tank = study.data["tank"]
    study.data["tank"] = {name: tank[name] for name in _ORDER if tank.get(name) not in (None, {})}
    _add_limit_states(study, gaps.wanted, registry)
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


def _add_tank(study: _Study, statements: Statements, files: list[File]) -> None:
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
    inspected, renewed = values.get("bottom.last_inspected"), statements.settled("renewed.bottom")
    # The floor's own readings tell of its last inspection. One at its renewal was of the old floor.
    if inspected and ("bottom" in elements or (renewed and inspected.value.written[:4] <= renewed.value.written[:4])):
        del values["bottom.last_inspected"]
    for key, statement in values.items():
        study.set(f"tank.{key}", statement.value.written, statement.origin)
    if str(lookup(study.data, ("tank", "joints", "type"))).startswith("riveted") and "joints.efficiency" not in values:
        study.missing.append("tank.joints.rivet_rows")
    plates = [values[key].value.size or 0 for at in range(courses) if (key := f"courses.{at}.thickness") in values]
    if plates and plates[-1] > plates[0]:
        statements.notes.append(
            "The top course is thicker than the first. Check that they are numbered from the bottom."
        )


def _add_readings(study: _Study, statements: Statements, files: list[File], folder: Path) -> None:
    """List the files of readings, and take the tank's age from the latest survey.

    A file that is only a cover dates the readings of those that give no date.
    """
    study.data["readings"] = []
    covers = [file for file in files if file.is_cover]
    statements.notes += [
        f"No readings were found in {file.path.name}, so it only describes the tank, and is not under `readings`."
        for file in covers
        if not file.has_lists
    ]
    of_covers = [each for file in covers for each in file.survey_dates]
    has_own_dates = any(each.date for file in files for each in file.series)
    # The readings' own dates are exact, where a cover may give only a month or a year.
    surveys = [each for each in _agreed(of_covers, statements) if not (has_own_dates and each.value.assumed)]
    for at, file in enumerate(each for each in files if not each.is_cover or each.has_lists):
        name = Path(os.path.relpath(file.path.parent.resolve() / file.path.name, folder.resolve())).as_posix()
        study.set(f"readings.{at}.file", name, "the file given")
        _add_entry(study, at, file)
        if file.is_cover:
            continue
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
        if undated and dated:
            # The entry's own date would stand in place of the other sheets' titles.
            statements.notes += [_ask_of_sheet(file, each, "date") for each in sorted(undated)]
        elif undated and stated and not any(map(is_earlier, undated)):
            study.set(f"readings.{at}.date", stated[0].value.written, stated[0].origin)
        elif undated or file.needs_date:
            study.missing.append(f"readings.{at}.date")
        unnamed = {each.sheet for each in file.series if each.element is None}
        if unnamed and unnamed == {each.sheet for each in file.series}:
            study.missing.append(f"readings.{at}.element")
        else:
            statements.notes += [_ask_of_sheet(file, each, "element") for each in sorted(unnamed)]
    is_undated = any(key.endswith(".date") for key in study.missing)
    has_dates = not (study.lacks("tank.history") and study.lacks("tank.bottom.last_inspected"))
    if (surveys or is_undated or has_dates) and study.lacks("tank.commissioned"):
        study.missing.append("tank.commissioned")
    if surveys and not is_undated:
        latest = max(surveys, key=lambda each: str(each.value.written))
        study.set("tank.age", latest.value.written, latest.origin)
    elif not any(file.series for file in files):
        # With readings, a study that has no age takes that of its latest survey. Without, it would be a new tank.
        study.missing.append("tank.age")


def _add_entry(study: _Study, at: int, file: File) -> None:
    for key, value in file.entry.items():
        why = (
            "what each sheet and column is taken to hold: correct any that is wrong" if key == "sheets" else "as given"
        )
        study.set(f"readings.{at}.{key}", value, why)


def _ask_of_sheet(file: File, sheet: str, key: str) -> str:
    return (
        f"The readings on the sheet '{sheet}' of {file.path.name} are not used until it has its `{key}` under `sheets`."
    )


def _add_limit_states(study: _Study, wanted: list[str], registry: Registry) -> None:
    preset = registry.find("preset", study.data["preset"]).plugin
    if wanted and isinstance(preset, Preset):
        every = [
            {"use": each} if isinstance(each, str) else dict(each)
            for each in (*preset.pipeline["limit_states"], *wanted)
        ]
        study.set(
            "pipeline.limit_states", every, f"a choice: the preset's, and {', '.join(wanted)} for what the files give"
        )


def _agreed(dates: list[Statement], statements: Statements) -> list[Statement]:
    """The statements of a survey's date, if they agree. If not, there are none, and `statements` gains a note."""
    own = Statements({"survey_date": dates}, statements.notes)
    return dates if own.settled("survey_date") else []


def _elements_to_add(study: _Study, files: list[File], registry: Registry) -> list[str]:
    """A note for each plugin's element that has readings. The tank has it only if the study gives its keys."""
    measured = {each.element for file in files for each in file.series} & outside_elements(registry).keys()
    return [
        f"There are readings of {name}, which the plugin '{kind.name}' adds to a tank. "
        f"To assess it, give {', '.join(f'tank.{key}' for key in kind.options)}."
        for kind in (each.plugin for each in registry.of_hook("element"))
        for name in dict.fromkeys((kind.name, *kind.options))
        if name in measured and all(study.lacks(f"tank.{key}") for key in kind.options)
    ]


def _preset(study: _Study, files: list[File], units: str | None, registry: Registry) -> tuple[str, str]:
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
    if study.lacks("tank.product.density") and (product := statements.by_subject.get("product.name")):
        notes.append(f"The product is '{product[0].value.written}' ({product[0].place}). A name gives no density.")
    if study.lacks("tank.roof.type") and "roof.type" not in statements.doubtful:
        notes.append("No type of roof was found, so it counts as fixed unless you give tank.roof.type.")
    loads = "loads" if study.lacks("tank.loads") else "other loads"
    repairs = "past repairs" if study.lacks("tank.history") else "other repairs"
    notes.append(f"No {loads}, rolling tolerances or {repairs} are drafted. They count as none unless you add them.")
    return notes
