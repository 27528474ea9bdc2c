"""The elements that an examination assesses, though no check forecasts them."""

from collections.abc import Mapping

from tankframe.kernel.model import Model, examinations_of


def examined(model: Model) -> set[str]:
    found = (each for choice in model.pipeline.limit_states for each in examinations_of(choice, model.tank))
    return {name for each in found for name in each.covers}


def still_not_assessed(gaps: Mapping[str, str], model: Model) -> dict[str, str]:
    """An examination does not stand in for a check that was left out for want of a rate."""
    wanted = {name for check in (*model.checks, *model.left_out) for name in check.reads}
    covered = examined(model) - wanted if gaps else set()
    return {name: reason for name, reason in gaps.items() if name not in covered}
