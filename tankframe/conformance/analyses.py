"""The rules for analyses, and for the section writers that show results."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import tankframe
from tankframe.analyses.analyse import analyse
from tankframe.analyses.papers.catalog import catalog
from tankframe.analyses.sections import sections_of, titles_for
from tankframe.analyses.study import Study
from tankframe.conformance.rules import BrokenRuleError, Candidate, Limitation, Rule, require, require_unchanged
from tankframe.conformance.studies import answered, answers, notes_on_plain_text, own_registry, require_shown
from tankframe.kernel.records import RESULTS
from tankframe.kernel.sections import Figure


def valid_result(choice: Candidate) -> None:
    for result in answered(*answers(choice, partial(analyse, name=choice.name))):
        require_shown(sections_of(result), titles_for(result))


def inputs_unchanged(choice: Candidate) -> None:
    def watched(study: Study) -> None:
        surveys = {name: (*each.thickness, *each.pits) for name, each in study.evidence.items()}
        values = {name: tuple(survey.values for survey in each) for name, each in surveys.items()}
        require_unchanged(partial(analyse, study, choice.name), readings=values, tank=study.tank.data)

    answered(*answers(choice, watched))


def repeatability(choice: Candidate) -> None:
    def compared(study: Study) -> None:
        first, second = (analyse(study, choice.name).to_dict() for _ in range(2))
        require(first == second, "two calls gave different results")

    answered(*answers(choice, compared))


# How each class of `tankframe` that has sections is made from a study.
_MAKERS: Mapping[str, Callable[[Study], Any]] = {
    "Study": lambda study: study,
    "Readings": lambda study: study.readings[0] if study.readings else None,
    "Assessment": lambda study: tankframe.assess(study),
    "Comparison": lambda study: tankframe.compare(study),
    "Backtest": lambda study: tankframe.backtest(study),
    "Plan": lambda study: tankframe.plan(study),
    "Design": lambda study: tankframe.design(study),
    "Fleet": lambda study: tankframe.fleet([study], workers=1),
    "Fit": lambda study: tankframe.fit(study) if study.readings else None,
    "Papers": lambda study: tankframe.papers(list(catalog().papers)[-1]),
    "Report": lambda study: tankframe.report(study),
}


@lru_cache(maxsize=1)
def _subjects(choice: Candidate) -> list[Any]:
    """The results of the sample studies that a writer is for."""
    kind = choice.plugin.result
    name = kind if isinstance(kind, str) else kind.__name__
    if name in RESULTS and kind in (name, getattr(tankframe, name)):
        return [each for each in answered(*answers(choice, _MAKERS[name])) if each is not None]
    found = []
    for entry in choice.registry.of_hook("analysis"):
        # A broken analysis fails its own rules.
        with suppress(BrokenRuleError):
            results = answers(choice, partial(analyse, name=entry.plugin.name))[0]
            found += [each for each in results if isinstance(getattr(each, "result", None), kind)]
    require(bool(found), f"no analysis gives the class {name} for the sample tank; check the writer with its analysis")
    return found


def sections_are_shown(choice: Candidate) -> None:
    for subject in _subjects(choice):
        require_shown(sections_of(subject, own_registry(choice)), titles_for(subject))


def sections_repeat(choice: Candidate) -> None:
    """A result is shown many times, so a writer that changes it or counts its calls would show something else."""

    def written(subject: Any) -> list[object]:
        sections = sections_of(subject, own_registry(choice))
        return [(one.title, [repr(each) for each in one.blocks if not isinstance(each, Figure)]) for one in sections]

    for subject in _subjects(choice):
        require(written(subject) == written(subject), "two calls gave different sections")


def _written(choice: Candidate) -> list[object]:
    """The writer's sections for all the sample studies."""
    records = (each.result if isinstance(each, tankframe.AnalysisResult) else each for each in _subjects(choice))
    return [section for each in records for section in choice(each)]


def sections_in_si_only(choice: Candidate) -> Iterator[str]:
    return notes_on_plain_text(_written(choice))


def silent_on_the_samples(choice: Candidate) -> Iterator[str]:
    if not _written(choice):
        yield "It writes nothing for the sample tank, so none of its sections was tried."


ANALYSIS_RULES: tuple[Rule, ...] = (valid_result, inputs_unchanged, repeatability)
SECTION_RULES: tuple[Rule, ...] = (sections_are_shown, sections_repeat)
SECTION_LIMITATIONS: tuple[Limitation, ...] = (silent_on_the_samples, sections_in_si_only)
