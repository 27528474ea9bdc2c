"""Getting a study ready to plan or design: filling its gaps from a preset, and leaving out work that lacks a rate."""

from attrs import evolve

from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.plan.lower_fills import with_plannable_deratings
from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action, Work
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, element_name, joined, key_name, name_of, phrase
from tankframe.kernel.prices import prices_of
from tankframe.kernel.records import DesignPlanner, Preset, WorkListPlanner

_KEYS_OF_A_PLAN = {
    "pipeline.cost": phrase("cost model"),
    "pipeline.discounting": phrase("discounting rule"),
    "pipeline.planner": phrase("planner"),
    "actions": phrase("actions"),
}
_FIELDS_OF_THINNING = frozenset({"thickness", "loss", "mean_thickness", "mean_loss"})


def _noting(study: Study, earlier: Study, note: str) -> Study:
    return evolve(study, notes=(*earlier.notes, note))


def designs(study: Study) -> bool:
    return study.pipeline.planner is not None and isinstance(study.pipeline.planner.plugin, DesignPlanner)


def _completed(study: Study, command: str, keys: tuple[str, ...]) -> Study:
    preset = study._default_preset(command)
    offered = {f"pipeline.{stage}": entry for stage, entry in preset.pipeline.items()} | {"actions": preset.actions}
    present = {*study.resolved, *(f"pipeline.{stage}" for stage in study.resolved["pipeline"])}
    missing = {key: offered[key] for key in keys if key not in present}
    if not missing:
        return study
    note = Message(
        "completed-by-preset",
        "The study gives no {keys}, so the preset '{preset}' supplies that.",
        keys=joined(key_name(key, _KEYS_OF_A_PLAN[key]) for key in missing),
        preset=name_of("preset", preset.name),
    )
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
    study = _completed(study, "plan", tuple(_KEYS_OF_A_PLAN))
    if study.pipeline.planner and isinstance(study.pipeline.planner.plugin, WorkListPlanner):
        if not isinstance(study.resolved["actions"], list):
            return study
        note = Message(
            "actions-unused",
            "The planner {planner} takes only the fees of the study's {key}. {advice}",
            advice=Message("advice", "To choose among them, name another."),
            planner=study.pipeline.planner.quoted,
            key=key_name("`actions`", phrase("actions")),
        )
        return _noting(study, study, note)
    return with_plannable_deratings(_without_work_that_lacks_rates(study))


def with_schedule_planner(study: Study) -> Study:
    """The study with a planner that chooses among its `actions`: its own, or else its preset's."""
    if not (study.pipeline.planner and isinstance(study.pipeline.planner.plugin, WorkListPlanner)):
        return study
    presets = [study.registry.find("preset", name).plugin for name in filter(None, [study.resolved.get("preset")])]
    stages = (each.pipeline for each in (*presets, study._default_preset("plan")) if isinstance(each, Preset))
    planner = next(each["planner"] for each in stages if "planner" in each)
    changed = load_recipe(study.recipe.changed({"pipeline.planner": planner}), study.registry)
    assert changed.pipeline.planner is not None
    note = Message(
        "schedules-compared",
        "Each remedy is planned by {planner}, as a schedule that holds the target. That is not the tank's work list.",
        planner=changed.pipeline.planner.quoted,
    )
    return _noting(changed, study, note)


def ready_to_design(study: Study) -> Study:
    if not designs(study):
        name = study._default_preset("design").name
        kept = tuple(each for each in study.recipe.overrides if not each[0].startswith("pipeline.planner"))
        note = Message(
            "design-preset",
            "The study has no design planner, so the preset '{preset}' replaces its pipeline.",
            preset=name_of("preset", name),
        )
        study = _noting(load_recipe(evolve(study.recipe, preset=name, overrides=kept), study.registry), study, note)
    if study.tank.age or study.tank.history or study.readings:
        anew = study.recipe.changed({"tank.age": 0, "tank.history": [], "readings": []})
        note = Message("designed-as-new", "A design is of a new tank: its service and its readings are ignored.")
        study = _noting(load_recipe(anew, study.registry), study, note)
    return _completed(study, "design", ("pipeline.cost",))


def _without_work_that_lacks_rates(study: Study) -> Study:
    """The study with no work on what is not assessed, and no repair that is priced by an unknown loss of metal."""
    checked = {name for check in study.model.checks for name in check.reads}
    left_out = [name for name in study.not_assessed if name not in checked and name not in study.evidence]
    unpriced = _unpriced(study)

    def can_be_planned(name: str, work: Work) -> bool:
        return name not in left_out and (name not in unpriced or work.effect.renews or not work.effect.resets_pits)

    # A survey's choices come with the fewest renewals first, so of two that now do the same, that one stays.
    actions: dict[tuple[str, frozenset[tuple[str, Work]]], Action] = {}
    for action in study.actions:
        kept = {name: work for name, work in action.work.items() if can_be_planned(name, work)}
        if kept or action.measures or action.fill_height is not None:
            actions.setdefault((action.name, frozenset(kept.items())), evolve(action, work=kept))
    dropped = {name for action in study.actions for name, work in action.work.items() if not can_be_planned(name, work)}
    if not dropped:
        return study
    notes = list(study.notes)
    if names := [name for name in left_out if name in dropped]:
        notes.append(
            Message(
                "no-work-on-unassessed",
                "The plan has no work and no cost for what is not assessed: {elements}.",
                elements=element_name(*names),
            )
        )
    if names := [name for name in unpriced if name in dropped and name not in left_out]:
        notes.append(
            Message(
                "unpriced-pit-repair",
                "The plan cannot mend the pits of {elements} except by a renewal: that repair is priced by the "
                "loss of thickness, which is not known. {advice}",
                advice=Message("advice", "Give a general rate, thickness readings or your own prices."),
                elements=element_name(*names),
            )
        )
    return evolve(study, actions=tuple(actions.values()), notes=tuple(notes))


def _unpriced(study: Study) -> list[str]:
    """The elements whose thinning is not known, if the cost model may ask for it."""
    unknown = [
        name
        for name in study.not_assessed
        if name in study.prior and study.prior[name].general is None and not _has_general_rate(study, name)
    ]
    if not unknown or study.pipeline.cost is None:
        return []
    uses = prices_of(study.pipeline.cost, study.tank).uses
    return unknown if uses is None or _FIELDS_OF_THINNING.intersection(uses) else []


def _has_general_rate(study: Study, name: str) -> bool:
    rates = study.calibration.rates if study.calibration else ()
    return any((each.element, each.rate) == (name, "general") and each.updated for each in rates)
