"""A study with readings, stated anew: without its illustrative rates, or with work that is only being tried out."""

from collections.abc import Callable, Collection, Iterable, Mapping
from functools import partial

import numpy as np
from attrs import evolve

from tankframe.analyses.study import Study, once_per_study
from tankframe.inputs.survey.records import THICKNESS, DatedSeries
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Message
from tankframe.kernel.model import Model
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.repairs import Repair
from tankframe.kernel.state import TankState
from tankframe.kernel.tank import Element

# In years from today: the farthest that a code's life or a work list looks.
_FARTHEST = 200.0


def seen_without_pits(series: Iterable[DatedSeries]) -> set[str]:
    """The measured elements on which nobody reported a pit. The floor is never one, as its soil side is hidden."""
    kinds = {(str(each.series.element), each.series.kind) for each in series}
    return {name for name, _ in kinds} - {name for name, kind in kinds if kind != THICKNESS} - {"bottom"}


def without_pits(corrosion: Mapping[str, Corrosion], elements: Collection[str]) -> dict[str, Corrosion]:
    none = Distribution(0.0)
    return {name: evolve(each, local=none) if name in elements else each for name, each in corrosion.items()}


@once_per_study
def as_measured(study: Study) -> Study:
    """The study that the codes and the verdict go by. It has no illustrative rate, and no pit that nobody saw."""
    if study._calibrated is None:
        return study
    own = {
        name: evolve(rates, **{kind: None for kind in ("general", "local") if (name, kind) in study._illustrative})
        for name, rates in study.prior.items()
    }
    own = without_pits(own, seen_without_pits(study.series))
    uncalibrated = study._calibrated.uncalibrated
    pipeline, notes = _for_any_age(uncalibrated.pipeline, study)
    if own == uncalibrated.corrosion and not notes:
        return study
    return evolve(_recalibrated(study, uncalibrated.rebuilt(corrosion=own, pipeline=pipeline)), notes=notes)


def _for_any_age(pipeline: Pipeline, study: Study) -> tuple[Pipeline, tuple[str, ...]]:
    """A work list looks past the horizon, where a strength factor's table may end. It keeps its last value there."""

    def ends_sooner(choice: Choice) -> bool:
        model = evolve(study.model, factor_models=(choice,))
        state = TankState(model, model.clocks(np.array([study.tank.age + _FARTHEST])))
        try:
            for name in study.tank.elements:
                state[name]
        except InputError:
            return True
        return False

    def held(
        function: Callable[..., Array], element: Element, clocks: Clocks, *rest: object, **options: object
    ) -> Array:
        past = 0.0 if clocks.service_age is None else np.maximum(clocks.service_age - study.horizon, 0.0)
        return function(element, clocks.later(-np.minimum(past, clocks.since_last_repair())), *rest, **options)

    def holding(choice: Choice) -> Choice:
        plugin = choice.plugin
        uses = None if plugin.uses is None else tuple(dict.fromkeys((*plugin.uses, "service_age")))
        return evolve(choice, plugin=evolve(plugin, function=partial(held, plugin.function), uses=uses))

    ending = list(filter(ends_sooner, pipeline.factor_models))
    degradation = tuple(holding(each) if each in ending else each for each in pipeline.degradation)
    notes = (
        Message(
            "factor-held",
            "The work list takes no further damage by {model} past the horizon. Extend its table.",
            model=each.quoted,
        )
        for each in ending
    )
    return evolve(pipeline, degradation=degradation), tuple(notes)


def as_if(study: Study, repairs: Iterable[Repair] = (), fill_height: float | None = None) -> Study:
    """The study after these repairs, and at this fill in mm."""
    tank, fill = study.tank, study.tank.product.fill_height if fill_height is None else fill_height
    changed = evolve(tank, history=(*tank.history, *repairs), product=evolve(tank.product, fill_height=fill))
    assert study._calibrated is not None
    return study if changed == tank else _recalibrated(study, study._calibrated.uncalibrated.rebuilt(tank=changed))


def _recalibrated(study: Study, uncalibrated: Model) -> Study:
    # Slow to load, and most studies do not need it.
    from tankframe.analyses.calibrate.run import calibrate

    before, tank, corrosion = study._calibrated, uncalibrated.tank, uncalibrated.corrosion
    assert before is not None
    repaired = {each.element for each in tank.history[len(study.tank.history) :]}
    known = {
        name: update
        for name, update in before.updates.items()
        if name not in repaired and corrosion[name] == before.uncalibrated.corrosion[name]
    }
    after = calibrate(uncalibrated, study.series, before.result.no_reading, known)
    return evolve(
        study,
        tank=tank,
        prior=corrosion,
        illustrative=frozenset(),
        corrosion=after.model.corrosion,
        pipeline=after.model.pipeline,
        model=after.model,
        calibration=after.result,
        evidence=after.evidence,
        calibrated=after,
    )
