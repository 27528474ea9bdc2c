"""What a notebook says of a study or a result, in the words that the terminal and the pages use."""

from collections.abc import Sequence
from functools import singledispatch
from statistics import fmean

from attrs import evolve, frozen

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.backtest.run import Backtest
from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.design.run import Design
from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.report.run import Report
from tankframe.analyses.study import Study
from tankframe.analyses.titles import titles_of
from tankframe.inputs.survey.records import Readings
from tankframe.inputs.survey.suspects import used_values
from tankframe.numerals import age_text, money_text, target_text
from tankframe.outputs.phrases import (
    assessment,
    backtest,
    calibration,
    comparison,
    decisions,
    findings,
    fleet,
    planning,
    verdict,
)
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import UNITS

SI = UNITS["si"]


@frozen(kw_only=True)
class Summary:
    """`verdict` holds the sentences that must be read, the gravest first, and `cautions` stand beside it.

    The `notes` stand below the tables.
    """

    verdict: Sequence[str]
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    cautions: Sequence[str] = ()


@singledispatch
def summary_of(subject: object) -> Summary:
    """A kind of result that has no summary of its own is shown by its name and its warnings."""
    return Summary(verdict=["`to_dict()` gives its contents."])


@summary_of.register
def _study(study: Study) -> Summary:
    pipeline = study.pipeline
    rows = [
        ["tank", assessment.tank_summary(study.tank, SI)],
        ["wear", " + ".join(each.name for each in pipeline.degradation)],
        ["limit states", ", ".join(dict.fromkeys(each.name for each in pipeline.limit_states))],
        ["probability", pipeline.probability.name],
        ["aggregation", pipeline.aggregation.name],
        *([["planner", pipeline.planner.name]] if pipeline.planner else []),
        *(["readings", f"{each.count:,} from {each.file}"] for each in study.readings),
    ]
    scope = (
        f"{study.tank.name}, from age {age_text(study.tank.age)} to {age_text(study.horizon)}, "
        f"with a target reliability of {target_text(study.target)}."
    )
    return Summary(
        verdict=[*calibration.alarms(study.calibration, SI, titles_of(study)), scope], tables=[Table(["", ""], rows)]
    )


@summary_of.register
def _assessment(result: Assessment) -> Summary:
    tables = [*findings.worksheet_tables(result, SI), assessment.check_table(result, SI)]
    if result.findings:
        tables.append(findings.finding_table(result, SI))
    return Summary(
        verdict=[
            *verdict.alarm_lines(result, SI),
            verdict.headline(result, result._tank),
            *verdict.details(result, result._tank),
        ],
        cautions=verdict.caveat_lines(result.caveats, SI, result._titles),
        tables=tables,
        notes=[assessment.how_to_read(result)],
    )


@summary_of.register
def _comparison(result: Comparison) -> Summary:
    lead = [
        *verdict.alarm_lines(result, SI),
        f"{result.tank}, by {result.varied}. {comparison.summary(result)}",
        *comparison.gaps(result),
    ]
    answers = {label: answer for label, each in result.rules.items() if (answer := each.plan or each.design)}
    if not answers:
        return Summary(verdict=lead, tables=[comparison.rule_table(result)], notes=[comparison.code_verdict(result)])
    rows = [
        [label, planning.standing(each), money_text(each.cost.total) if each.cost else "-"]
        for label, each in answers.items()
    ]
    return Summary(
        verdict=lead,
        tables=[Table([result.varied, "standing", "total"], rows, (2,))],
        notes=[f"{label}: {each.reason}" for label, each in answers.items() if not each.feasible],
    )


@summary_of.register
def _plan(result: Plan) -> Summary:
    idle = ["It has no action."] if result.cost and not result.actions else []
    return Summary(
        verdict=[
            *verdict.alarm_lines(result, SI),
            *decisions.plan_verdict(result, SI),
            *verdict.not_assessed(result.not_assessed, result._titles),
        ],
        cautions=verdict.caveat_lines(result.caveats, SI, result._titles),
        tables=[planning.action_table(result), *decisions.decision_tables(result, SI)],
        notes=[
            *idle,
            *([decisions.HOW_TO_READ] if result.decisions else []),
            *decisions.survey_worth(result),
            *decisions.cost_notes(result),
            *planning.savings(result),
        ],
    )


@summary_of.register
def _design(result: Design) -> Summary:
    return Summary(
        verdict=[planning.cost_verdict(result, SI)],
        tables=[planning.plate_table(result, SI)],
        notes=[planning.cost_sum(result), *planning.savings(result)],
    )


@summary_of.register
def _report(result: Report) -> Summary:
    summary = summary_of(result.assessment)
    if answer := result.plan or result.design:
        costs = summary_of(answer)
        summary = Summary(
            verdict=list(dict.fromkeys([*summary.verdict, *costs.verdict])),
            cautions=summary.cautions,
            tables=[*summary.tables, *costs.tables],
            notes=[*costs.notes, *summary.notes],
        )
    return evolve(summary, notes=[*summary.notes, "`to_html()` gives the whole report, with its plots."])


@summary_of.register
def _fleet(result: Fleet) -> Summary:
    failures = [[each.source, " ".join(each.messages)] for each in result.failures]
    return Summary(
        verdict=fleet.fleet_verdict(result),
        cautions=list(fleet.fleet_cautions(result)),
        tables=[
            fleet.tank_table(fleet.ordered(result)),
            fleet.year_table(result),
            Table(["failed", "cause"], failures),
        ],
        notes=[fleet.HOW_TO_READ, *fleet.reasons(result)],
    )


@summary_of.register
def _readings(result: Readings) -> Summary:
    rows = [
        [
            each.tank or "-",
            each.element or "?",
            each.kind.replace("_", " "),
            each.date or ("?" if each.age is None else f"age {age_text(each.age)}"),
            f"{len(each.values):,}",
            *(SI.thickness.number(statistic(used_values(result, each))) for statistic in (min, fmean, max)),
        ]
        for each in result.series
    ]
    header = ["tank", "element", "kind", "when", "readings", "least\nmm", "mean\nmm", "greatest\nmm"]
    counts = f"{result.count:,} readings, {len(result.suspects):,} suspect"
    return Summary(
        verdict=[f"{result.file}: {counts}; {result.no_reading:,} cells with no reading."],
        tables=[Table(header, rows, range(4, 8))],
        notes=[f"Suspect: {each}" for each in result.suspects],
    )


@summary_of.register
def _backtest(result: Backtest) -> Summary:
    return Summary(
        verdict=[backtest.verdict(result)],
        tables=[backtest.score_table(result, SI), backtest.forecast_table(result, SI)],
        notes=[backtest.how_to_read(SI)],
    )
