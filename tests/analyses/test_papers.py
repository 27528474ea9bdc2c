"""The papers beside our results, the causes given for the differences, and `greedy` against the papers' text."""

import json
import runpy

import jsonschema
import numpy as np
import pytest

import tankframe
from support import ROOT, designed, planned, reference, run, run_json, study
from tankframe.analyses.compare.results import RuleError
from tankframe.analyses.papers.catalog import RuleClaim
from tankframe.analyses.papers.claims import TESTS, of_rule
from tankframe.analyses.plan.schedule_problem import ScheduleProblem
from tankframe.inputs.study.schemas import read_schema
from tankframe.kernel.reliability import Reliability
from tankframe.outputs.plots.papers import repairs_by_target, surveys_by_target
from tankframe_plugins.planners.actions import FULL, PARTIAL, cheapest_doing
from tankframe_plugins.planners.greedy import greedy


def problem_of(preset, target):
    loaded = study(preset=preset, overrides={"target": target})
    return ScheduleProblem(loaded, Reliability(loaded.model, loaded.pipeline), None)


def marks(axes):
    return sorted((x, y) for line in axes.lines for x, y in line.get_xydata())


def test_all_five():
    """One test, so that the papers are computed once however the suite is shared out."""
    result = tankframe.papers()
    generator = runpy.run_path(str(ROOT / "docs" / "generate.py"))
    page = generator["PAPERS_PAGE"].read_text("utf-8")
    assert page == generator["papers_page"](result), "papers.md is stale: run `python docs/generate.py`"
    jsonschema.validate(json.loads(json.dumps(result.to_dict(), allow_nan=False)), read_schema("papers"))
    assert repr(result).startswith("<Papers: Results that agree with what is published: 9 of 19.")

    # The figures are those of the separate implementation, under the right planner's name.
    restoration, surveys = result.papers["restoration"], result.papers["surveys"]
    for planner, ours in restoration.claims[1].ours.items():
        expected = [reference(f"plan-{target}")[1][planner]["repairs"] for target in restoration.claims[1].targets]
        assert ours.values == pytest.approx(expected, rel=1e-4)
    counts = tuple(len(reference(f"surveys-{target}")[1]["exact"]["actions"]) for target in (0.95, 0.999))
    assert surveys.claims[1].ours["exact"].values == counts
    assert surveys.claims[0].ours["greedy"].values == COUNTS_IN_THE_PAPERS_ORDER

    # So are the marks of the drawings. Their first row is the target 0.95.
    floor = repairs_by_target(restoration, "greedy").axes[0]
    ages = [each["at"] for each in reference("plan-0.95")[1]["greedy"]["actions"] if "bottom" in each["action"]]
    assert (floor.get_title("left"), [age for age, row in marks(floor) if row == 0]) == ("floor", ages)
    grid = surveys_by_target(surveys, "exact").axes[0]
    ages = [each["at"] for each in reference("surveys-0.999")[1]["exact"]["actions"]]
    assert [age for age, row in marks(grid) if row == 5] == ages


def test_the_command_runs_one_paper_and_writes_its_page(tmp_path):
    data = run_json("papers", "restoration", "-o", tmp_path / "papers.html")
    assert list(data["papers"]) == ["restoration"]
    page = (tmp_path / "papers.html").read_text("utf-8")
    assert (page.count("<svg"), "21,973/19,738/19,183: differs (1)" in page) == (2, True)
    refused = run("papers", "survey")
    assert (refused.exit_code, "'surveys'" in refused.stderr) == (2, True)


@pytest.mark.parametrize(
    ("test", "passing", "failing"),
    [
        ("equal", (6, 7, 7), (6, 7, 8)),
        ("zero", (0, 0), (0, 1)),
        ("constant", (5, 5, 5), (5, 6, 5)),
        ("rising", (5, 8), (7, 7)),
        ("last-rise-steepest", (10, 11, 13), (10, 12, 13)),
        ("last-rise-steepest", (12, 10, 11), (12, 10, 10)),
    ],
)
def test_agreement_follows_from_the_values(test, passing, failing):
    assert (TESTS[test](passing, (6, 7, 7)), TESTS[test](failing, (6, 7, 7))) == (True, False)


@pytest.mark.parametrize(
    ("test", "expected"), [("no-error", [True, False, False]), ("never-unsafe", [True, True, False])]
)
def test_a_rules_agreement_follows_from_its_error(test, expected):
    claim = RuleClaim(what="", published="", rule="mine", test=test)
    errors = (RuleError(direction, 0.0, None) for direction in ("equal", "safe", "unsafe"))
    assert [of_rule(claim, each).ours["mine"].agrees for each in errors] == expected


def test_a_fee_ends_the_partial_surveys():
    fees = dict.fromkeys(["partial", "bottom", "full", "full-flaw-detection"], 1000)
    result = planned({"target": 0.999, "actions": {"use": "surveys", "fees": fees}}, preset="surveys")
    assert {each.action for each in result.actions} == {"full", "bottom"}


def test_only_buckling_thickens_the_upper_courses():
    overrides = {"pipeline.planner": "design-greedy", "pipeline.limit_states": ["hoop-strength", "junction-bending"]}
    lax, strict = (designed(overrides | {"target": target}, preset="design") for target in (0.95, 0.999))
    assert lax.courses[6:] == strict.courses[6:]


# The restoration paper's criteria (20) to (25): the check that must be about to miss the target, for each repair.
CRITERIA = {
    "roof-partial": ("perforation", "roof"),
    "bottom-partial": ("perforation", "bottom"),
    "roof-full": ("min-thickness", "roof"),
    "bottom-full": ("min-thickness", "bottom"),
    "junction-full": ("junction-bending", "junction"),
    "course-1-full": ("hoop-strength", "course-1"),
}


@pytest.mark.parametrize("target", [0.95, 0.99, 0.999])
def test_each_greedy_repair_meets_the_restoration_papers_criterion(target):
    """It is made in the last year before its check misses, or earlier only by years that other repairs take."""
    problem = problem_of("restoration", target)
    visits = greedy(problem).visits
    for point, (action,) in visits.items():
        check = next(each for each in problem.checks if (each.limit_state, each.element) == CRITERIA[action.name])
        (curve,) = problem.evaluator.curves([check], {at: each for at, each in visits.items() if at < point})
        missed = np.flatnonzero(curve.max(axis=0) > 1 - target)[0]
        assert missed >= point
        assert set(range(point, missed + 1)) <= visits.keys()


UNITS = [["bottom"], ["roof"], ["junction"], ["course-1", "course-2"], [f"course-{each}" for each in range(3, 11)]]
COUNTS_IN_THE_PAPERS_ORDER = (7, 6, 6, 6, 6, 7)


def in_the_papers_order(problem):
    """The surveys paper's rule to the letter: plan each unit alone, then move work to a visit in the year before."""
    needs = {}
    for unit in UNITS:
        checks, visits = [check for check in problem.checks if check.element in unit], {}
        while (missed := np.array(problem.evaluator.curves(checks, visits)).max(axis=1) > problem.limit).any():
            point = int(missed.any(axis=0).argmax())
            pits_only = all(check.local for check, misses in zip(checks, missed[:, point], strict=True) if misses)
            need = dict.fromkeys(unit, PARTIAL if pits_only and point not in visits else FULL)
            visits[point] = (cheapest_doing(problem, need, point, {}),)
            needs.setdefault(point, {}).update(need)
    merged = {}
    for point in sorted(needs):
        visit = merged.setdefault(point - 1 if point - 1 in merged else point, {})
        visit |= {element: visit.get(element, work) | work for element, work in needs[point].items()}
    return {point: (cheapest_doing(problem, need, point, {}),) for point, need in merged.items()}


def test_the_surveys_papers_own_order_gives_the_same_counts_and_can_miss_the_target():
    problems = [problem_of("surveys", target) for target in (0.95, 0.96, 0.97, 0.98, 0.99, 0.999)]
    plans = [in_the_papers_order(each) for each in problems]
    assert tuple(map(len, plans)) == COUNTS_IN_THE_PAPERS_ORDER
    assert problems[0].evaluator.misses(plans[0]).any()
