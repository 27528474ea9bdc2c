"""The outlook of an inspection report, on one page: the chance of a leak, and the budget by year."""

from collections.abc import Iterator

import numpy as np

from tankframe.analyses.plan.budget_sections import budget_blocks, later_work
from tankframe.analyses.report.run import Report
from tankframe.analyses.verdict.run import in_any_part, judgement_of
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
    scanned = {each.element for each in result.work if each.do == "scan"}
    caption = phrase(
        "The chance that corrosion has caused a leak by each year, at any place, read or not, if the tank is not "
        "opened. A course may burst, and is allowed a tenth of another part's chance."
    )
    if after is not judgement.before or scanned:
        own = {name: after.leaks.if_scanned if name in scanned else after.leaks for name in after.leaks.parts}
        mended = in_any_part({name: each.at(each.parts[name], times) for name, each in own.items()}, times)
        counted = phrase("Of the listed work it counts today's repairs, and any scan as finding nothing worse.")
        caption = joined([caption, counted], " ")
    yield Figure(plot("leak_outlook", result, mended), phrase("The chance of a leak"), caption)


def budget_annex(report: Report) -> Section:
    """What the budget adds up."""
    plan = report.plan
    assert plan is not None
    blocks = [work_table(plan, plan.work[: plan._listed], phrase("The work list")), *later_work(plan)]
    return Section(phrase("The work behind the budget"), blocks, prominence="detail", anchor="schedule")
