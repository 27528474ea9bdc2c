"""The outlook of an inspection report, on one page: the chance of a leak, and the budget by year."""

from collections.abc import Iterator

import numpy as np

from tankframe.analyses.plan.budget_sections import budget_blocks, later_work
from tankframe.analyses.report.run import Report
from tankframe.analyses.verdict.run import by_part, in_any_part, judgement_of
from tankframe.analyses.verdict.sections import leads_with_verdict, work_section, work_table
from tankframe.display import plot
from tankframe.kernel.messages import joined, phrase
from tankframe.kernel.sections import Block, Figure, Paragraph, Section


def outlook_section(report: Report) -> Section:
    plan = report.plan
    is_budgeted = plan and leads_with_verdict(plan)
    costs = budget_blocks(plan) if plan and is_budgeted else work_section(report.assessment).blocks
    return Section(phrase("Outlook"), [*_chance_of_a_leak(report), *costs], anchor="outlook")


def _chance_of_a_leak(report: Report) -> Iterator[Block]:
    result, judgement = report.assessment, judgement_of(report._study)
    if not (judgement and result.leak and result.leak.parts):
        return
    said = (each.text for each in judgement.verdict.reasons if getattr(each.text, "code", "").startswith("leak-"))
    if text := joined(said, " "):
        yield Paragraph(text)
    if len(result.times) < 2:
        return
    times, after, mended = np.array(result.times), judgement.programme.after, None
    if after is not judgement.before:
        mended = in_any_part(by_part(after.leaks, times), times)
    caption = phrase(
        "The chance that the tank has leaked by each year, if nobody looked at it again. It counts places that were "
        "not read. Each later inspection renews this forecast, and mends what it finds."
    )
    yield Figure(plot("leak_outlook", result, mended), phrase("The chance of a leak"), caption)


def budget_annex(report: Report) -> Section:
    """What the budget adds up."""
    plan = report.plan
    assert plan is not None
    blocks = [work_table(plan, plan.work[: plan._listed], phrase("The work list")), *later_work(plan)]
    return Section(phrase("The work behind the budget"), blocks, prominence="detail", anchor="schedule")
