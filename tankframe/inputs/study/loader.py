"""From a recipe to a study's validated parts."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from attrs import evolve, frozen

from tankframe.inputs.cells.dates import parse_date
from tankframe.inputs.study import library
from tankframe.inputs.study.build import build_corrosion, build_tank, service_changes, validate_tank_data
from tankframe.inputs.study.catalog import build_actions, build_budget
from tankframe.inputs.study.choices import PipelineBuilder
from tankframe.inputs.study.consistency import check_consistency, check_plates, drop_loads_of_no_roof
from tankframe.inputs.study.copies import drop_copies
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.fitted_law import adopt_fitted_options, check_fitted_law
from tankframe.inputs.study.keys import ABSENT, lookup
from tankframe.inputs.study.layers import SECTIONS, Layer, Stack, merge, spelt_out, study_layers, without_pipelines
from tankframe.inputs.study.overrides import apply_override
from tankframe.inputs.study.pictures import settle_pictures
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.study.repairs import build_history, build_looks
from tankframe.inputs.study.schemas import resolved_study_schema, study_schema
from tankframe.inputs.study.tank_tables import read_tank_tables
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.actions import Action, Budget
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.errors import InputError, UnsuitableError, suggest
from tankframe.kernel.messages import Message, name_of
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.records import Calibration, Preset, TankData, WorkListPlanner
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import Tank

if TYPE_CHECKING:
    from tankframe.inputs.study.inspections import Inspections

# Overrides of these keys choose the files and the preset that a study inherits from, so they are applied first.
_INHERITING_KEYS = ("base", "preset", *(f"{section}.base" for section in SECTIONS))
# In years. The default horizon is the later of the two, as many tanks outlive their design.
DESIGN_LIFE, LEAST_YEARS_AHEAD = 40, 20


@frozen(eq=False, kw_only=True)
class StudyInputs:
    """Enough of a study to build its model. `validation` may hold problems with the rest, to be raised with any more.

    `data` is the resolved study, and `assumed` the options that neither the user nor a source gives.
    `not_assessed` names the tank data that no limit state of the pipeline judges, each with the reason.
    """

    data: dict[str, Any]
    tank: Tank
    corrosion: Mapping[str, Corrosion]
    pipeline: Pipeline
    actions: tuple[Action, ...]
    budget: Budget
    inspections: "Inspections | None"
    assumed: list[Message]
    not_assessed: Mapping[str, str]
    validation: Validation


def read_study(recipe: Recipe, registry: Registry, *, uses_rates: bool = True) -> StudyInputs:
    """Unless it `uses_rates`, the wear law need not be the one that they were fitted under."""
    stack = _stack(recipe)
    problems = dict.fromkeys(problem for layer in stack.layers for problem in layer.document.problems)
    validation = Validation(stack, problems=list(problems), registry=registry, unchecked=[])
    preset = _add_preset(recipe, registry, validation)
    data = _checked(_with_library_rates(_overridden(recipe, validation), stack), recipe, validation)
    settle_pictures(data, validation)
    drop_copies(data)
    as_built = _tank_as_built(data, validation)
    inspections = _inspections(data, as_built, validation)
    as_built = as_built and _with_its_data(data, as_built, validation)
    _settle_horizon(data, validation)
    surveyed = max((each.age for each in inspections.series), default=0) if inspections else 0
    check_consistency(data, surveyed, validation)
    entries = lookup(data, ("tank", "history"))
    entries = entries if isinstance(entries, list) else []
    history, looks = build_history(entries, as_built, validation), build_looks(entries, validation)
    _settle_hold_target(data, validation.stack)
    _settle_calibration(data, registry)
    _settle_planner(data, preset, validation)
    if uses_rates:
        adopt_fitted_options(data, validation)
    builder = PipelineBuilder(registry, validation, preset)
    pipeline = builder.pipeline(data["pipeline"]) if isinstance(data.get("pipeline"), dict) else None
    actions, budget = build_actions(data.get("actions"), as_built, validation), build_budget(data, validation)
    unread = data.get("readings") and validation.problems
    can_be_modelled = all(map(validation.is_sound, ("tank", "corrosion", "horizon", "target")))
    if not (pipeline and as_built and can_be_modelled) or unread:
        raise refusal(validation)

    if uses_rates:
        check_fitted_law(data, pipeline.wear_law, validation)
    changes = service_changes(data["corrosion"].get("changes", []), as_built, validation)
    tank = evolve(as_built, age=float(data["tank"]["age"]), history=history, looks=looks, service_changes=changes)
    return StudyInputs(
        data=data,
        tank=tank,
        corrosion=build_corrosion(data["corrosion"], tank),
        pipeline=evolve(pipeline, extensions=tuple(validation.used.values())),
        actions=actions,
        budget=budget,
        inspections=inspections,
        assumed=builder.assumed,
        not_assessed=_unjudged_data(pipeline, validation),
        validation=validation,
    )


def _unjudged_data(pipeline: Pipeline, validation: Validation) -> dict[str, str]:
    chosen = {each.name for each in pipeline.limit_states}
    return {
        plugin.name: Message(
            "no-limit-state-for-data",
            "the study has no check that judges it, such as {name}",
            name=name_of("limit_state", plugin.assessed_by[0]),
        )
        for plugin in validation.used
        if isinstance(plugin, TankData) and plugin.assessed_by and chosen.isdisjoint(plugin.assessed_by)
    }


def _tank_as_built(data: dict[str, Any], validation: Validation) -> Tank | None:
    """The tank with no service, if it is sound. Names of elements met so far are checked against it here."""
    given, tank = data.get("tank"), None
    if isinstance(given, dict):
        check_plates(given, validation)
        drop_loads_of_no_roof(given, validation)
        read_tank_tables(given, validation)
        keys = {*given, *resolved_study_schema()["properties"]["tank"]["required"]} - {"age", "history"}
        if all(validation.is_sound("tank", key) for key in keys):
            built = build_tank(given, validation)
            try:
                if all(validation.is_sound("tank", key) for key in built.data):
                    validation.elements, tank = tuple(built.elements), built
            except InputError as error:
                validation.refuse(("tank",), error)
    waiting, validation.unchecked = validation.unchecked or [], None
    for name, key, others in waiting:
        validation.check_element(name, key, *others)
    if isinstance(data.get("corrosion"), dict):
        _check_rate_entries(data["corrosion"], tank, validation)
    return tank


def _with_its_data(data: dict[str, Any], tank: Tank, validation: Validation) -> Tank | None:
    """The tank with what its files have added, if its plugins accept their keys."""
    tank = build_tank(data["tank"], validation) if "tank" in data.get("from_files", ()) else tank
    try:
        validate_tank_data(tank, validation)
    except InputError as error:
        validation.refuse(("tank",), error)
        return None
    return tank


def _check_rate_entries(corrosion: dict[str, Any], tank: Tank | None, validation: Validation) -> None:
    names = [*resolved_study_schema()["properties"]["corrosion"]["properties"]]
    names += [name for element in (tank.elements.values() if tank else ()) for name in (element.name, element.group)]
    optional = corrosion.get("optional_parts", ()) if validation.is_sound("corrosion", "optional_parts") else ()
    for name in [name for name in corrosion if name not in names and validation.is_sound("corrosion", name)]:
        if name in optional:
            del corrosion[name]
        elif name.startswith("course-"):
            validation.check_element(name, ("corrosion", name))
        elif tank:
            validation.report(("corrosion", name), "unknown key", suggest(name, dict.fromkeys(names)))


def _inspections(data: dict[str, Any], tank: Tank | None, validation: Validation) -> "Inspections | None":
    if not data.get("readings"):
        return None
    # The importer is slow to load, and most studies do not need it.
    from tankframe.inputs.study.from_files import take_from_files
    from tankframe.inputs.study.inspections import read_inspections

    found = read_inspections(data, validation)
    if tank and found.files:
        take_from_files(data, found, validation)
    return found


def _settle_horizon(data: dict[str, Any], validation: Validation) -> None:
    """Give a study with no horizon the default. It follows the readings, since they may settle the tank's age."""
    if "horizon" not in data:
        age = lookup(data, ("tank", "age")) if validation.is_sound("tank", "age") else 0
        latest = resolved_study_schema()["properties"]["horizon"]["maximum"]
        data["horizon"] = min(max(DESIGN_LIFE, age + LEAST_YEARS_AHEAD), latest)


def _settle_hold_target(data: dict[str, Any], stack: Stack) -> None:
    """Someone who states a target expects it to be held. One that comes with a study of the library is not theirs."""
    is_stated = stack.rank(("target",)) >= 0 and not library.holds(stack.origin(("target",)).document.path)
    data.setdefault("hold_target", is_stated)


def _settle_calibration(data: dict[str, Any], registry: Registry) -> None:
    """Give a study with readings the default calibration."""
    stages = data.get("pipeline")
    if not isinstance(stages, dict) or not data.get("readings"):
        return
    offered = (entry.plugin for entry in registry.of_hook("calibration"))
    default = next(plugin for plugin in offered if isinstance(plugin, Calibration) and plugin.default)
    if isinstance(stages.setdefault("calibration", {}), dict):
        stages["calibration"].setdefault("use", default.name)


def _settle_planner(data: dict[str, Any], preset: Preset | None, validation: Validation) -> None:
    """Under a preset for real tanks, one with readings is planned from its work list, unless the study says how."""
    is_of_preset = validation.stack.rank(("pipeline", "planner")) <= 0 and isinstance(data.get("pipeline"), dict)
    if preset and preset.leads_with_verdict and data.get("readings") and is_of_preset:
        offered = (entry.plugin for entry in validation.registry.of_hook("planner"))
        data["pipeline"]["planner"] = {"use": next(each.name for each in offered if isinstance(each, WorkListPlanner))}


def refusal(validation: Validation) -> InputError:
    return InputError(*sorted(dict.fromkeys(validation.problems), key=lambda each: (each.file, each.line or 0)))


def _stack(recipe: Recipe) -> Stack:
    data = recipe.document.data
    for name, value in recipe.overrides:
        if name in _INHERITING_KEYS:
            section = name.partition(".")[0]
            if section in SECTIONS and isinstance(data.get(section), str):
                data = data | {section: {}}
            data, _ = apply_override(data, name, value)
    layers = study_layers(recipe.document, data)
    return Stack(without_pipelines(layers) if recipe.preset else layers)


def _add_preset(recipe: Recipe, registry: Registry, validation: Validation) -> Preset | None:
    """Add the preset as the weakest layer, which every other one overrides."""
    layers = validation.stack.layers
    if recipe.preset:
        layers.append(Layer(given_document("--preset", recipe.preset), recipe.preset, ("preset",)))
    name = validation.stack.merged().get("preset")
    if not isinstance(name, str):
        return None
    try:
        preset = registry.find("preset", name).plugin
    except UnsuitableError as error:
        validation.report(("preset",), error.message, error.fix)
        validation.excuse(("pipeline",))
        return None
    assert isinstance(preset, Preset)
    data = {"pipeline": preset.pipeline} | ({"actions": preset.actions} if preset.actions else {})
    document = given_document(f"preset {name}", data)
    layers.insert(0, Layer(document, spelt_out(document.data)))
    return preset


def _overridden(recipe: Recipe, validation: Validation) -> dict[str, Any]:
    data = validation.stack.merged()
    for name, value in recipe.overrides:
        if name not in _INHERITING_KEYS:
            try:
                data, layer = apply_override(data, name, value)
                validation.stack.layers.append(layer)
            except InputError as error:
                validation.problems += error.problems
    return data


def _with_library_rates(data: dict[str, Any], stack: Stack) -> dict[str, Any]:
    """A measured tank of the library states no rates. With its readings taken away, it gets those of its name."""
    names = (
        each.document.path.stem for each in stack.layers if each.document.path and library.holds(each.document.path)
    )
    name = next((each for each in names if each in library.shelf("study") and each in library.shelf("corrosion")), None)
    if name is None or data.get("readings"):
        return data
    document = given_document(f"the rates of {name}", {"corrosion": {"base": name}})
    rates = [each for each in study_layers(document, document.data) if each.at]
    # A preset's layer stays the weakest.
    stack.layers[1:1] = rates
    return dict(merge(Stack(rates).merged(), data))


def _checked(data: dict[str, Any], recipe: Recipe, validation: Validation) -> dict[str, Any]:
    courses, commissioned = lookup(data, ("tank", "courses")), lookup(data, ("tank", "commissioned"))
    schema = study_schema(validation.registry)
    if (
        isinstance(courses, list)
        and 0 < len(courses) <= schema["properties"]["tank"]["properties"]["courses"]["maxItems"]
    ):
        validation.courses = len(courses)
    with suppress(UnsuitableError):
        validation.commissioned = None if commissioned is ABSENT else parse_date(str(commissioned))
    for section in SECTIONS:
        if lookup(data, (section, "base")) is not ABSENT:
            validation.report((section, "base"), "cannot be set inside a mapping here", f"Set {section}.base itself.")
    checked: dict[str, Any] = validation.checked(data, schema)
    if isinstance(checked.get("tank"), dict):
        checked["tank"].setdefault("name", recipe.document.path.stem if recipe.document.path else "tank")
    return checked
