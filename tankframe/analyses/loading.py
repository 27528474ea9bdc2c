"""From a recipe to a validated study."""

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from tankframe.analyses.cautions import input_warnings
from tankframe.analyses.study import Study
from tankframe.inputs.parsing.dates import parse_date
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.build import build_corrosion, build_tank
from tankframe.inputs.study.catalog import build_actions, build_budget
from tankframe.inputs.study.choices import Chooser
from tankframe.inputs.study.consistency import check_consistency
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.keys import ABSENT, lookup
from tankframe.inputs.study.layers import SECTIONS, Layer, Stack, spelt_out, study_layers, without_pipelines
from tankframe.inputs.study.overrides import apply_override
from tankframe.inputs.study.recipe import Recipe
from tankframe.inputs.study.schemas import resolved_study_schema
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.errors import InputError, UnsuitableError
from tankframe.kernel.model import Model, build_model
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.records import Calibration, Preset
from tankframe.kernel.registry import Registry
from tankframe.kernel.tank import Tank

if TYPE_CHECKING:
    from tankframe.analyses.calibration.calibrating import Calibrated
    from tankframe.inputs.study.inspections import Inspections

# These decide what the study is stacked on, so they are set before the others.
_FOUNDATIONS = ("base", "preset", *(f"{section}.base" for section in SECTIONS))


def load_recipe(recipe: Recipe, registry: Registry | None = None) -> Study:
    registry = registry or load_registry(recipe.plugins_dirs)
    stack = _stack(recipe)
    validation = Validation(
        stack, problems=[*dict.fromkeys(p for each in stack.layers for p in each.document.problems)]
    )
    preset = _add_preset(recipe, registry, validation)
    data = _overridden(recipe, validation)
    data = _checked(data, recipe, validation)
    inspections = _inspections(data, validation)
    check_consistency(data, validation)
    idle = _settle_calibration(data, registry)
    chooser = Chooser(registry, validation, preset)
    pipeline = chooser.pipeline(data["pipeline"]) if isinstance(data.get("pipeline"), dict) else None
    actions, budget = build_actions(data.get("actions"), registry, validation), build_budget(data, validation)
    unread = data.get("readings") and validation.problems
    if pipeline is None or unread or not (validation.is_sound("tank") and validation.is_sound("corrosion")):
        raise _refusal(validation)

    tank = build_tank(data["tank"])
    corrosion = build_corrosion(data["corrosion"], tank)
    try:
        calibrated = _calibrated(inspections, tank, corrosion, pipeline)
        model = calibrated.model if calibrated else build_model(tank, corrosion, pipeline)
    except InputError as error:
        validation.problems += error.problems
        raise _refusal(validation) from None
    _check_model(model, validation)
    if validation.problems:
        raise _refusal(validation)
    return Study(
        tank=tank,
        horizon=float(data["horizon"]),
        step=float(data["step"]),
        target=float(data["target"]),
        warnings=(
            *registry.warnings,
            *(calibrated.warnings if calibrated else idle),
            *(inspections.warnings if inspections else ()),
            *input_warnings(data, stack, model, chooser.assumed),
        ),
        corrosion=calibrated.corrosion if calibrated else corrosion,
        pipeline=pipeline,
        model=model,
        resolved=data,
        registry=registry,
        recipe=recipe,
        actions=actions,
        budget=budget,
        documents=tuple(layer.document for layer in stack.layers),
        readings=tuple(inspections.files if inspections else ()),
        calibration=calibrated.result if calibrated else None,
    )


def _inspections(data: dict[str, Any], validation: Validation) -> "Inspections | None":
    if not data.get("readings"):
        return None
    # The importer is slow to load, and most studies do not need it.
    from tankframe.inputs.study.inspections import read_inspections

    return read_inspections(data, validation)


def _calibrated(
    inspections: "Inspections | None", tank: Tank, prior: Mapping[str, Corrosion], pipeline: Pipeline
) -> "Calibrated | None":
    if not (inspections and inspections.series):
        return None
    from tankframe.analyses.calibration.calibrating import calibrate

    return calibrate(tank, prior, pipeline, inspections.series, inspections.no_reading)


def _settle_calibration(data: dict[str, Any], registry: Registry) -> list[str]:
    """Give a study with readings the default calibration. Gives a warning if one has no readings to work on."""
    stages = data.get("pipeline")
    if not isinstance(stages, dict):
        return []
    if not data.get("readings"):
        return ["The study has no `readings`, so its calibration has no effect."] * bool(stages.get("calibration"))
    offered = (entry.plugin for entry in registry.of_hook("calibration"))
    default = next(plugin for plugin in offered if isinstance(plugin, Calibration) and plugin.default)
    if isinstance(stages.setdefault("calibration", {}), dict):
        stages["calibration"].setdefault("use", default.name)
    return []


def _refusal(validation: Validation) -> InputError:
    return InputError(*sorted(dict.fromkeys(validation.problems), key=lambda each: (each.file, each.line or 0)))


def _stack(recipe: Recipe) -> Stack:
    data = recipe.document.data
    for name, value in recipe.overrides:
        if name in _FOUNDATIONS:
            section = name.partition(".")[0]
            if section in SECTIONS and isinstance(data.get(section), str):
                data = data | {section: {}}
            data, _ = apply_override(data, name, value)
    layers = study_layers(recipe.document, data)
    return Stack(without_pipelines(layers) if recipe.preset else layers)


def _add_preset(recipe: Recipe, registry: Registry, validation: Validation) -> Preset | None:
    """Put the preset at the foot of the stack."""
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
        if name not in _FOUNDATIONS:
            try:
                data, layer = apply_override(data, name, value)
                validation.stack.layers.append(layer)
            except InputError as error:
                validation.problems += error.problems
    return data


def _checked(data: dict[str, Any], recipe: Recipe, validation: Validation) -> dict[str, Any]:
    courses, commissioned = lookup(data, ("tank", "courses")), lookup(data, ("tank", "commissioned"))
    schema = resolved_study_schema()
    if (
        isinstance(courses, list)
        and 0 < len(courses) <= schema["properties"]["tank"]["properties"]["courses"]["maxItems"]
    ):
        validation.courses = len(courses)
    with suppress(UnsuitableError):
        validation.commissioned = parse_date(str(commissioned))
    for section in SECTIONS:
        if lookup(data, (section, "base")) is not ABSENT:
            validation.report((section, "base"), "cannot be set inside a mapping here", f"Set {section}.base itself.")
    checked: dict[str, Any] = validation.checked(data, schema)
    if isinstance(checked.get("tank"), dict):
        checked["tank"].setdefault("name", recipe.document.path.stem if recipe.document.path else "tank")
    return checked


def _check_model(model: Model, validation: Validation) -> None:
    key, seen = ("pipeline", "limit_states"), set()
    missing: dict[tuple[str, str], str] = {}
    if not model.checks:
        validation.report(key, "these limit states give no check on this tank", "Add another.")
    for check in model.checks:
        if str(check) in seen:
            validation.report(key, f"{check} is listed twice", "Give the entries different `elements`.")
        seen.add(str(check))
        for element, kind in model.unknown_rates(check):
            group = model.tank.elements[element].group
            missing.setdefault((group, kind), f"{check.limit_state} needs the {kind} corrosion rate of {element}")
    for (group, kind), message in missing.items():
        validation.report(("corrosion", group, kind), message, "Give it, in mm/yr; 0 if there is none.")
