"""A study with readings, stated anew: without its illustrative rates, or with work that is only being tried out."""

from collections.abc import Collection, Iterable, Mapping

from attrs import evolve

from tankframe.analyses.study import Study, once_per_study
from tankframe.inputs.survey.records import THICKNESS, DatedSeries
from tankframe.kernel.corrosion import Corrosion
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.repairs import Repair
from tankframe.kernel.tank import Tank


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
    return study if own == study._calibrated.uncalibrated.corrosion else _recalibrated(study, study.tank, own)


def as_if(study: Study, repairs: Iterable[Repair] = (), fill_height: float | None = None) -> Study:
    """The study after these repairs, and at this fill in mm."""
    tank, fill = study.tank, study.tank.product.fill_height if fill_height is None else fill_height
    changed = evolve(tank, history=(*tank.history, *repairs), product=evolve(tank.product, fill_height=fill))
    assert study._calibrated is not None
    return study if changed == tank else _recalibrated(study, changed, study._calibrated.uncalibrated.corrosion)


def _recalibrated(study: Study, tank: Tank, corrosion: Mapping[str, Corrosion]) -> Study:
    # Slow to load, and most studies do not need it.
    from tankframe.analyses.calibrate.run import calibrate

    before = study._calibrated
    assert before is not None
    repaired = {each.element for each in tank.history[len(study.tank.history) :]}
    known = {
        name: update
        for name, update in before.updates.items()
        if name not in repaired and corrosion[name] == before.uncalibrated.corrosion[name]
    }
    uncalibrated = before.uncalibrated.rebuilt(tank=tank, corrosion=corrosion)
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
