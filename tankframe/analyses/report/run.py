"""`report`: the results of every analysis of one tank, together."""

from attrs import field, frozen

from tankframe import display
from tankframe.analyses.assess.run import Assessment, assess
from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.compare.run import compare
from tankframe.analyses.design.run import Design, design
from tankframe.analyses.load.model import load_recipe
from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.plan.defaults import designs, ready_to_design
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.run import plan
from tankframe.analyses.report.sensitivity import Influence, influences
from tankframe.analyses.results import Provenance, Result
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of


@frozen(kw_only=True)
class Report(Result):
    """The result of `report`. With a design, the rest is about the tank as designed.

    Attributes
    ----------
    assessment : Assessment
        What `assess` gives.
    comparison : Comparison
        The aggregation rules side by side.
    plan : Plan or None
        If the study has a planner of schedules, and time to plan for.
    design : Design or None
        If the study has a design planner.
    sensitivity : tuple of Influence
        The inputs that move the safe life, the strongest first.
    format, warnings, provenance
        The version of the JSON's layout; what is assumed or doubtful; and enough to repeat the run.
    """

    assessment: Assessment
    comparison: Comparison
    plan: Plan | None
    design: Design | None
    sensitivity: tuple[Influence, ...]
    _study: Study = field(repr=False, eq=False)

    def to_html(self, units: str = "si") -> str:
        """One page that needs no other file. `units` is `si` or `us`."""
        return str(display.writers["report"](self, self._study, units))


def report(study: StudySource, *, progress: Progress | None = None) -> Report:
    """The assessment, the rules side by side, the plan or the design, and what moves the safe life.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Report
        Its `to_html` gives the page.

    Raises
    ------
    InputError
        If the study is wrong, or its plugins do not suit it.

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.report(tankframe.load_study("rvs-5000", overrides={"horizon": 20, "step": 2}))
    >>> result.sensitivity[0].input
    'course-1: thickness'
    """
    study = as_study(study)
    sized = design(study, progress=progress) if designs(study) else None
    if sized:
        study = _as_designed(ready_to_design(study), sized)
    assessment, comparison = assess(study), compare(study)
    planned = plan(study, progress=progress) if study.pipeline.planner and not sized and study.times.size > 1 else None
    parts = [each for each in (sized, assessment, comparison, planned) if each]
    first = parts[0].provenance
    plugins = tuple(dict.fromkeys(plugin for each in parts for plugin in each.provenance.plugins))
    return Report(
        assessment=assessment,
        comparison=comparison,
        plan=planned,
        design=sized,
        sensitivity=influences(study, progress or (lambda text: None)),
        study=study,
        titles=titles_of(study),
        warnings=tuple(dict.fromkeys(warning for each in parts for warning in each.warnings)),
        provenance=Provenance(first.tankframe, first.study, plugins, first.seed, first.files),
    )


def _as_designed(study: Study, sized: Design) -> Study:
    if not sized.courses:
        return study
    plates = {f"tank.courses.{place}.thickness": size for place, size in enumerate(sized.courses)}
    plates |= {
        f"tank.{name}.thickness": size for name, size in (("bottom", sized.bottom), ("roof", sized.roof)) if size
    }
    return load_recipe(study.recipe.changed(plates), study.registry)
