"""What a schedule of repairs can do against a load that is drawn anew each year."""

from collections.abc import Iterator

import numpy as np
from attrs import evolve

from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.assess.failure_curves import FailureCurves
from tankframe.analyses.study import Study, once_per_study
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Wear
from tankframe.kernel.messages import Message, check_name
from tankframe.kernel.records import WearLaw
from tankframe.kernel.reliability import Reliability

_NO_WEAR = WearLaw(
    name="no-wear",
    summary="Nothing corrodes.",
    source="tankframe's own",
    function=lambda element, clocks, rates: Wear(0 * clocks.age, 0 * clocks.age),
    uses={"loss": ("age",), "pit_depth": ("age",)},
    monotone=True,
)


@once_per_study
def why_no_repair_helps(study: Study) -> str | None:
    """If yearly loads alone break a target, a planner would renew sound plates just to start their count again."""
    if not study.model.yearly:
        return None
    pipeline = evolve(study.pipeline, degradation=(Choice(_NO_WEAR, study.pipeline.wear_law.provider, {}),))
    unworn = study.model.rebuilt(pipeline=pipeline, measured={}, surpluses={})
    checks = [check for check in unworn.checks if check in unworn.yearly]
    curves = FailureCurves(Reliability(unworn, pipeline), np.array([study.horizon]))
    missed = [check for check in checks if check.target and curves.estimate(check).probability[0] > 1 - check.target]
    if checks and curves.values(curves.of_rule(pipeline.aggregation, checks))[0] > 1 - study.target:
        missed.append(curves.governing(checks, None))
    if not missed:
        return None
    return Message(
        "yearly-load-beyond-repair",
        "No repairs are planned: even with no wear, {check} would miss the target before the horizon, under its yearly "
        "load alone. A repair makes that load no rarer. Try thicker plates, a lower fill or an earlier horizon.",
        check=check_name(missed[0]),
    )


def yearly_caveats(study: Study) -> Iterator[Caveat]:
    if study.model.yearly and not why_no_repair_helps(study):
        text = Message(
            "yearly-load-in-plan",
            "Under a yearly load the plan is a fixed schedule, and new plate starts its count of years again. "
            "So the chance of a failure at some time before the horizon may be above the target.",
        )
        yield Caveat(kind="check", text=text)
