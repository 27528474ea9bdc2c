"""The design paper's rule: the thinnest plates that meet the target. It ignores risk."""

from collections.abc import Iterator, Mapping

import numpy as np

from tankframe.api import (
    Array,
    Check,
    DesignPlanner,
    DesignProblem,
    Message,
    Quantity,
    Sizing,
    check_name,
    hookimpl,
    key_name,
    phrase,
)
from tankframe_plugins import sources


def design_greedy(problem: DesignProblem) -> Sizing:
    sizes, courses, horizon = problem.sizes, problem.tank.course_names, problem.times[-1:]
    chosen = dict.fromkeys(problem.plates, sizes.size - 1)

    def utilisation(check: Check, trials: Mapping[str, Array] | None = None) -> Array:
        """The probability at the horizon over the limit, for the chosen plates or for each size of one."""
        plates = {name: np.full(sizes.size if trials else 1, sizes[place]) for name, place in chosen.items()}
        return problem.failure_probability(check, plates | dict(trials or {}), horizon)[:, 0] / problem.limit_of(check)

    def plate_of(check: Check) -> str | None:
        """The plate to thicken for the check; None if it takes several."""
        own, plates = problem.tank.elements[check.reads[0]].plate, problem.plates_of(check)
        if len(check.reads) == 1 and own in chosen:
            return own
        return None if plates & set(courses) else min(plates)

    least = 0
    for plate in (*problem.plates[len(courses) :], *reversed(courses)):
        holds = np.arange(sizes.size) >= least
        for check in (check for check in problem.checks if plate_of(check) == plate):
            holds &= utilisation(check, {plate: sizes}) <= 1
            if not holds.any():
                return _no_design(problem, check)
        chosen[plate] = int(holds.argmax())
        least = chosen[plate] if plate in courses else 0

    shell_checks = [check for check in problem.checks if plate_of(check) is None]
    while True:
        plates = {name: float(sizes[place]) for name, place in chosen.items()}
        worst = next((check for check in shell_checks if utilisation(check)[0] > 1), None)
        if worst is None:
            if not problem.evaluate(plates).faults:
                return Sizing(plates)
            # Under a product rule the tank can miss its target while no check does.
            worst = max(problem.checks, key=lambda check: float(utilisation(check)[0]))
        plate = plate_of(worst) or min(courses, key=chosen.__getitem__)
        if chosen[plate] == sizes.size - 1:
            return _no_design(problem, worst)
        chosen[plate] += 1
        for lower in courses[: courses.index(plate)] if plate in courses else ():
            chosen[lower] = max(chosen[lower], chosen[plate])


def _no_design(problem: DesignProblem, check: Check) -> Sizing:
    if all(problem.tank.elements[name].plate not in problem.plates for name in check.reads):
        reason = Message(
            "plate-not-sized",
            "{check} misses the target, and a design does not size it. "
            "Make it thicker in the study, or lower the target or the horizon.",
            check=check_name(check),
        )
    else:
        reason = Message(
            "plates-too-thin",
            "{check} misses the target even with the thickest plate listed, {size:g}. "
            "Add thicker {key}, or lower the target or the horizon.",
            check=check_name(check),
            size=Quantity(problem.sizes[-1], "mm"),
            key=key_name("`plate_sizes`", phrase("plates")),
        )
    return Sizing(None, reason=reason)


@hookimpl
def tankframe_planner() -> Iterator[DesignPlanner]:
    yield DesignPlanner(
        name="design-greedy",
        label="thinnest plates",
        summary="The paper's rule: the thinnest plates that meet the target at the horizon.",
        source=f"{sources.DESIGN}. The handling of buckling is our choice",
        function=design_greedy,
        baseline=True,
    )
