"""Completing a study that does not say how to plan or design, from the preset that offers to."""

from attrs import evolve

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.plan.lower_fills import with_plannable_deratings
from tankframe.analyses.plan.missing_rates import without_unfounded_work
from tankframe.analyses.study import Study
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.records import DesignPlanner, Preset


def _default_preset(study: Study, command: str) -> Preset:
    presets = (entry.plugin for entry in study.registry.of_hook("preset"))
    return next(preset for preset in presets if isinstance(preset, Preset) and preset.default_for == command)


def _noting(study: Study, earlier: Study, note: str) -> Study:
    return evolve(study, notes=(*earlier.notes, note))


def designs(study: Study) -> bool:
    return study.pipeline.planner is not None and isinstance(study.pipeline.planner.plugin, DesignPlanner)


def _completed(study: Study, command: str, keys: tuple[str, ...]) -> Study:
    preset = _default_preset(study, command)
    offered = {f"pipeline.{stage}": entry for stage, entry in preset.pipeline.items()} | {"actions": preset.actions}
    present = {*study.resolved, *(f"pipeline.{stage}" for stage in study.resolved["pipeline"])}
    missing = {key: offered[key] for key in keys if key not in present}
    if not missing:
        return study
    note = f"The study gives no {', '.join(missing)}, so the preset '{preset.name}' supplies that."
    return _noting(load_recipe(study.recipe.changed(missing), study.registry), study, note)


def with_costs(study: Study) -> Study:
    return _completed(study, "plan", ("pipeline.cost",))


def ready_to_plan(study: Study) -> Study:
    if designs(study):
        message = f"{study.pipeline.planner} sizes plates, and makes no schedule"
        raise InputError(Problem(message, "Run `design`, or choose another preset.", study.recipe.document.name))
    if study.times.size < 2:
        message = "the horizon is the tank's age, so there is no time to plan for"
        raise InputError(Problem(message, "Raise it.", study.recipe.document.name, key="horizon"))
    study = _completed(study, "plan", ("pipeline.cost", "pipeline.discounting", "pipeline.planner", "actions"))
    return with_plannable_deratings(without_unfounded_work(study))


def ready_to_design(study: Study) -> Study:
    if not designs(study):
        name = _default_preset(study, "design").name
        kept = tuple(each for each in study.recipe.overrides if not each[0].startswith("pipeline.planner"))
        note = f"The study has no design planner, so the preset '{name}' replaces its pipeline."
        study = _noting(load_recipe(evolve(study.recipe, preset=name, overrides=kept), study.registry), study, note)
    if study.tank.age or study.tank.history or study.readings:
        anew = study.recipe.changed({"tank.age": 0, "tank.history": [], "readings": []})
        study = _noting(
            load_recipe(anew, study.registry),
            study,
            "A design is of a new tank: its service and its readings are ignored.",
        )
    return _completed(study, "design", ("pipeline.cost",))
