"""`report`: the results of every analysis of one tank, together."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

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
from tankframe.analyses.study import Study, once_per_study
from tankframe.analyses.titles import titles_of
from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.pictures import read_pictures
from tankframe.kernel.sections import Picture

# The local page shows the verdict first, and then makes the report of the same study.
assessed = once_per_study(assess)
_compared = once_per_study(compare)


@frozen(kw_only=True)
class Report(Result):
    """The result of `report`. With a design, the rest is about the tank as designed.

    An inspection report shows neither the `comparison` nor the `sensitivity`, so there each is worked out when used.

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
    comparison: Comparison = field(init=False)
    plan: Plan | None
    design: Design | None
    sensitivity: tuple[Influence, ...] = field(init=False)
    _study: Study = field(repr=False, eq=False)
    _pictures: Mapping[Key, Picture] = field(repr=False, eq=False)

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            if name not in ("comparison", "sensitivity"):
                raise AttributeError(f"'Report' object has no attribute '{name}'")
            value = _compared(self._study) if name == "comparison" else influences(self._study, _ignore)
            object.__setattr__(self, name, value)
            return value

    def to_html(self, units: str = "si", language: str | None = None) -> str:
        """One page that needs no other file. `units` is `si` or `us`, and `language` is `en`, the default, or `uk`."""
        return bytes(display.writers["document"](self, "html", units, language)).decode()

    def to_docx(self, units: str = "si", language: str | None = None) -> bytes:
        """The same as a Word file, to be edited. `units` and `language` are as for `to_html`."""
        return bytes(display.writers["document"](self, "docx", units, language))

    def to_xlsx(self, units: str = "si", language: str | None = None) -> bytes:
        """Its tables as an Excel file, with every reading. `units` and `language` are as for `to_html`."""
        return bytes(display.writers["document"](self, "xlsx", units, language))


def report(study: StudySource, *, progress: Progress | None = None) -> Report:
    """A measured tank's inspection report; or any other's assessment, rules, plan or design, and sensitivity.

    Parameters
    ----------
    study : Study, str, path or mapping
        A loaded study, or anything that `load_study` takes.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Report
        Its `to_html`, `to_docx` and `to_xlsx` give the files.

    Raises
    ------
    InputError
        If the study is wrong, its plugins do not suit it, or one of its pictures is missing or damaged.

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.report(tankframe.load_study("rvs-5000", overrides={"horizon": 20, "step": 2}))
    >>> result.sensitivity[0].input
    'course-1: thickness'
    """
    study = as_study(study)
    pictures = read_pictures(study.resolved)
    sized = design(study, progress=progress) if designs(study) else None
    if sized:
        study = _as_designed(ready_to_design(study), sized)
    assessment, comparison = assessed(study), None if study._leads_with_verdict else _compared(study)
    planned = plan(study, progress=progress) if study.pipeline.planner and not sized and study.times.size > 1 else None
    parts = [each for each in (sized, assessment, comparison, planned) if each]
    first = parts[0].provenance
    plugins = tuple(dict.fromkeys(plugin for each in parts for plugin in each.provenance.plugins))
    result = Report(
        assessment=assessment,
        plan=planned,
        design=sized,
        study=study,
        pictures=pictures,
        titles=titles_of(study),
        warnings=tuple(dict.fromkeys(warning for each in parts for warning in each.warnings)),
        provenance=Provenance(first.tankframe, first.study, plugins, first.seed, first.files),
    )
    if comparison:
        object.__setattr__(result, "sensitivity", influences(study, progress or _ignore))
    return result


def _ignore(progress: str) -> None:
    pass


def _as_designed(study: Study, sized: Design) -> Study:
    if not sized.courses:
        return study
    plates = {f"tank.courses.{place}.thickness": size for place, size in enumerate(sized.courses)}
    plates |= {
        f"tank.{name}.thickness": size for name, size in (("bottom", sized.bottom), ("roof", sized.roof)) if size
    }
    return load_recipe(study.recipe.changed(plates), study.registry)
