"""From a study's validated parts to its model, calibrated by any readings."""

from typing import TYPE_CHECKING

from tankframe.analyses.calibrate.restated import seen_without_pits, without_pits
from tankframe.analyses.load.cautions import illustrative_rates, input_warnings, still_not_assessed
from tankframe.analyses.load.suitability import check_model, shared_variable_warnings
from tankframe.analyses.load.yearly_loads import keep_from_the_work_list, refuse_random_steps
from tankframe.analyses.study import Study
from tankframe.inputs.plugins import load_registry
from tankframe.inputs.study.loader import StudyInputs, read_study, refusal
from tankframe.inputs.study.recipe import Recipe
from tankframe.kernel.errors import InputError
from tankframe.kernel.model import Model, Scope, build_model
from tankframe.kernel.registry import Registry

if TYPE_CHECKING:
    from tankframe.analyses.calibrate.run import Calibrated


def load_recipe(recipe: Recipe, registry: Registry | None = None) -> Study:
    registry = registry or load_registry(recipe.plugins_dirs, recipe.plugins)
    inputs = read_study(recipe, registry)
    data, validation, inspections = inputs.data, inputs.validation, inputs.inspections
    scope = Scope(horizon=float(data["horizon"]), target=float(data["target"]), actions=inputs.actions)
    illustrative = illustrative_rates(data["corrosion"], validation.stack, inputs.tank)
    unpitted = {
        name
        for name in seen_without_pits(inspections.series if inspections else ())
        if inputs.corrosion[name].local is None or (name, "local") in illustrative
    }
    try:
        model = build_model(inputs.tank, without_pits(inputs.corrosion, unpitted), inputs.pipeline, scope=scope)
        calibrated = _calibrated(model, inputs)
        model = calibrated.model if calibrated else model
        check_model(model, validation)
        refuse_random_steps(model, validation)
        keep_from_the_work_list(data, model, validation)
    except InputError as error:
        validation.problems += error.problems
    if validation.problems:
        raise refusal(validation)
    return Study(
        tank=inputs.tank,
        horizon=scope.horizon,
        step=float(data["step"]),
        target=scope.target,
        warnings=(
            *registry.warnings,
            *(calibrated.warnings if calibrated else ()),
            *(inspections.warnings if inspections else ()),
            *input_warnings(data, validation.stack, model, inputs.assumed),
            *shared_variable_warnings(model),
        ),
        corrosion=model.corrosion,
        pipeline=model.pipeline,
        model=model,
        resolved=data,
        registry=registry,
        recipe=recipe,
        actions=inputs.actions,
        budget=inputs.budget,
        documents=tuple(layer.document for layer in validation.stack.layers),
        readings=tuple(inspections.files if inspections else ()),
        series=tuple(inspections.series if inspections else ()),
        calibration=calibrated.result if calibrated else None,
        evidence=calibrated.evidence if calibrated else {},
        not_assessed=(still_not_assessed(calibrated.not_assessed, model) if calibrated else {})
        | (inspections.not_assessed if inspections else {})
        | dict(inputs.not_assessed),
        prior=inputs.corrosion,
        calibrated=calibrated,
        illustrative=illustrative,
    )


def _calibrated(prior: Model, inputs: StudyInputs) -> "Calibrated | None":
    if not (inputs.inspections and inputs.inspections.series):
        return None
    # Slow to load, and most studies do not need it.
    from tankframe.analyses.calibrate.run import calibrate

    return calibrate(prior, inputs.inspections.series, inputs.inspections.no_reading)
