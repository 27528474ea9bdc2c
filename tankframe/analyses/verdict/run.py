"""The verdict, the chance of a leak and the work list of a study with readings. Every analysis takes them from here."""

from collections.abc import Mapping

import numpy as np
from attrs import frozen

from tankframe.analyses.calibrate.restated import as_measured
from tankframe.analyses.results import by_time
from tankframe.analyses.study import Study, once_per_study
from tankframe.analyses.verdict.cautions import code_of
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.doubt import Doubt
from tankframe.analyses.verdict.leaks import Chances
from tankframe.analyses.verdict.prices import WorkPrices, work_prices
from tankframe.analyses.verdict.programme import Programme, programme_of
from tankframe.analyses.verdict.results import LeakChance, Verdict, WorkItem
from tankframe.analyses.verdict.status import verdict_of
from tankframe.analyses.verdict.work import work_list
from tankframe.kernel.arrays import Array


@frozen(eq=False, kw_only=True)
class Judgement:
    """`before` is the tank as it stands, and the `programme` is what the `work` was worded from."""

    verdict: Verdict
    work: tuple[WorkItem, ...]
    prices: WorkPrices
    before: Doubt
    programme: Programme

    @property
    def warnings(self) -> tuple[str, ...]:
        methods = (each.leaks.reliability.warnings for each in (self.before, self.programme.after))
        held = (each for each in self.before.study.notes if code_of(each) == "factor-held")
        return (*self.prices.warnings(), *held, *dict.fromkeys(warning for each in methods for warning in each))

    def leak(self, times: Array) -> LeakChance:
        """At these service ages, with no further work."""
        parts = by_part(self.before.leaks, times)
        return LeakChance(
            target=self.before.study.resolved["leak_target"],
            failure_probability=by_time(in_any_part(parts, times)),
            parts={name: by_time(each) for name, each in parts.items()},
        )


def by_part(chances: Chances, times: Array) -> dict[str, Array]:
    return {name: chances.of_part_at(name, times) for name in chances.parts}


def in_any_part(parts: Mapping[str, Array], times: Array) -> Array:
    """The parts are taken to fail independently. They wear alike, so that errs on the high side."""
    return np.asarray(1 - np.prod([np.ones(times.size), *(1 - each for each in parts.values())], axis=0))


@once_per_study
def judgement_of(study: Study) -> Judgement | None:
    """None for a study with no readings."""
    if not study.evidence:
        return None
    condition = Condition(as_measured(study))
    before, prices = Doubt(condition), work_prices(study)
    programme = programme_of(before, prices)
    return Judgement(
        verdict=verdict_of(study, condition, programme),
        work=work_list(condition, programme, prices),
        prices=prices,
        before=before,
        programme=programme,
    )
