"""Keeping out of a plan the work whose need or price would rest on a corrosion rate that nobody gave."""

from attrs import evolve

from tankframe.analyses.study import Study
from tankframe.kernel.actions import Action, Work
from tankframe.kernel.prices import prices_of
from tankframe.numerals import elements_text

_FIELDS_OF_THINNING = frozenset({"thickness", "loss", "mean_thickness", "mean_loss"})


def without_unfounded_work(study: Study) -> Study:
    """The study with no work on what is not assessed, and no repair that is priced by an unknown loss of metal."""
    checked = {name for check in study.model.checks for name in check.reads}
    left_out = [name for name in study.not_assessed if name not in checked and name not in study.evidence]
    unpriced = _unpriced(study)

    def is_founded(name: str, work: Work) -> bool:
        return name not in left_out and (name not in unpriced or work.effect.renews or not work.effect.resets_pits)

    # A survey's choices come with the fewest renewals first, so of two that now do the same, that one stays.
    actions: dict[tuple[str, frozenset[tuple[str, Work]]], Action] = {}
    for action in study.actions:
        kept = {name: work for name, work in action.work.items() if is_founded(name, work)}
        if kept or action.measures or action.fill_height is not None:
            actions.setdefault((action.name, frozenset(kept.items())), evolve(action, work=kept))
    dropped = {name for action in study.actions for name, work in action.work.items() if not is_founded(name, work)}
    if not dropped:
        return study
    notes = list(study.notes)
    if names := [name for name in left_out if name in dropped]:
        notes.append(f"The plan has no work and no cost for what is not assessed: {elements_text(names)}.")
    if names := [name for name in unpriced if name in dropped and name not in left_out]:
        notes.append(
            f"The plan cannot mend the pits of {elements_text(names)} except by a renewal: that repair is priced by "
            "the loss of thickness, which is not known. Give a general rate, thickness readings or your own prices."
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
