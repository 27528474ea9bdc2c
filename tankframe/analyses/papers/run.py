"""`papers`: each source paper's example under its preset, with what the paper publishes beside what we get."""

from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.compare.run import compare
from tankframe.analyses.design.run import Design
from tankframe.analyses.load.run import load_study
from tankframe.analyses.papers.catalog import Entry, PlanClaim, RuleClaim, catalog
from tankframe.analyses.papers.claims import of_planners, of_rule
from tankframe.analyses.papers.results import Claim, Paper, Papers, PaperSchedule
from tankframe.analyses.plan.problem import Progress
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.study import Study
from tankframe.kernel.errors import InputError, Problem, TankframeError, suggest


def papers(name: str | None = None, *, progress: Progress | None = None) -> Papers:
    """The source papers' published figures and claims beside ours, with the cause of each difference where it is known.

    Parameters
    ----------
    name : str, optional
        One paper, by its preset: restoration, surveys, design, safe-life or operational. With none, all five.
    progress : callable, optional
        A long search calls it with a few words; "" means more of the same.

    Returns
    -------
    Papers

    Raises
    ------
    InputError
        If there is no such paper.

    References
    ----------
    docs/papers.md.

    Examples
    --------
    >>> import tankframe
    >>> junction = tankframe.papers("design").papers["design"].claims[2]
    >>> junction.published, junction.ours["design-greedy"].values
    ((9, 10, 11), (11.0, 11.0, 12.0))
    """
    known = catalog().papers
    if not (name is None or (isinstance(name, str) and name in known)):
        raise InputError(Problem(f"there is no paper '{str(name)[:80]}'", suggest(str(name), known)))
    results, warnings = {}, list[str]()
    for preset in [name] if name else known:
        entry, study = known[preset], load_study(catalog().study, preset=preset)
        comparison = compare(study, planners=entry.planners, targets=entry.targets, progress=progress)
        results[preset] = _paper(entry, study, comparison)
        warnings += comparison.warnings
    return Papers(basis=catalog().basis, papers=results, warnings=tuple(dict.fromkeys(warnings)))


def _paper(entry: Entry, study: Study, comparison: Comparison) -> Paper:
    answers = [answer for each in comparison.rules.values() if (answer := each.plan or each.design)]
    by_planner: dict[str, dict[float, Plan | Design]] = {}
    for answer in answers:
        if not answer.feasible:
            raise TankframeError(f"'{answer.planner}' fails a paper's example at {answer.target}: {answer.reason}")
        by_planner.setdefault(answer.planner, {})[answer.target] = answer
    claims = (
        of_planners(each, by_planner) if isinstance(each, PlanClaim) else _of_rule(each, study, comparison)
        for each in entry.claims
    )
    normative = comparison.normative
    return Paper(
        title=entry.title,
        published_inputs=entry.published,
        assumed_inputs=entry.assumed,
        claims=tuple(claims),
        schedules=tuple(
            PaperSchedule(each.planner, each.target, each.actions) for each in answers if isinstance(each, Plan)
        ),
        safe_life=comparison.rules[study.pipeline.aggregation.name].safe_life if normative else None,
        capital_life=normative.capital_life if normative else None,
        provenance=comparison.provenance,
        figure=entry.figure,
        titles=comparison._titles,
    )


def _of_rule(claim: RuleClaim, study: Study, comparison: Comparison) -> Claim:
    if claim.limit_state:
        kept = [each for each in study.resolved["pipeline"]["limit_states"] if each["use"] == claim.limit_state]
        comparison = compare(load_study(study, overrides={"pipeline.limit_states": kept}))
    error = comparison.rules[claim.rule].error
    assert error is not None
    return of_rule(claim, error)
