"""What people see of a verdict and its work list. Every date is an item's own."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.verdict_sections import caution
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.sections import Details
from tankframe.analyses.verdict.cautions import beside_verdict, code_of, of_prices
from tankframe.analyses.verdict.results import LOOKS, Verdict, WorkItem
from tankframe.kernel.messages import Message, Quantity, element_name, joined, phrase
from tankframe.kernel.sections import Block, Bullets, Paragraph, Section, Table, paragraphs
from tankframe.kernel.surveys import SAME_TIME
from tankframe.numerals import money_text, years_text

_MOST_LOCATIONS = 6
# These reasons speak of the tank after the work, and so follow it.
_AFTER_THE_WORK = frozenset(
    {"leak-until-scanned", "leak-held", "leak-unheld", "target-unheld", "leak-leaves-out", "soil-side-unknown"}
)


def leads_with_verdict(result: object) -> bool:
    if isinstance(result, Plan):
        return result._listed is not None
    return isinstance(result, Assessment) and result._leads_with_verdict


def is_look(item: WorkItem) -> bool:
    """A code may add kinds of look."""
    return item.do in LOOKS or item.because == "code"


def is_due(item: WorkItem, today: float) -> bool:
    return item.at <= today + SAME_TIME


def when(at: float, date: str | None) -> Message:
    """The month of an ISO date, or else the service age."""
    if date:
        return Message("month", "{date:%B %Y}", date=datetime.date.fromisoformat(date))
    return Message("age", "age {age}", age=years_text(at))


def due(item: WorkItem, today: float) -> Message:
    return Message("now", "now") if is_due(item, today) else when(item.at, item.date)


def standing_of(verdict: Verdict, work: Iterable[WorkItem], today: float) -> str:
    if verdict.status == "not-fit":
        return "bad"
    is_look_due = any(is_look(each) and is_due(each, today) for each in work)
    return "partial" if verdict.status == "incomplete" or verdict.left_out or is_look_due else "good"


def first_screen(result: Assessment | Plan, alarms: Iterable[str] = ()) -> Section:
    """The status, the fill, the next dates and the work. `alarms` are what a plan has against itself."""
    verdict, today = result.verdict, result.times[0]
    assert verdict is not None
    work = result.work[: result._listed] if isinstance(result, Plan) else result.work
    reasons = [each.text for each in verdict.reasons]
    before = [each for each in reasons if code_of(each) not in _AFTER_THE_WORK]
    after = [each for each in reasons if code_of(each) in _AFTER_THE_WORK]
    lead = [verdict.headline]
    if verdict.status != "fit":
        fill = Quantity(verdict.fill_height, "m", rounding="as-limit")
        lead.append(Message("stated-fill", "The stated fill is {fill}.", fill=fill))
    if all(map(is_look, work)):
        after.insert(0, Message("no-repairs", "No repairs."))
    faults = paragraphs((each for each in alarms if each not in reasons), "alarm")
    blocks: list[Block] = [
        Paragraph(joined(lead, " "), "lead"),
        *paragraphs(before),
        Bullets(_by_date(work, today, before)),
        *paragraphs(locations(work, _MOST_LOCATIONS)),
        *paragraphs([joined(after, " ")] if after else []),
        *faults,
        *map(caution, beside_verdict(result.warnings)),
    ]
    standing = standing_of(verdict, work, today)
    standing = "partial" if faults and standing == "good" else standing
    return Section("", blocks, prominence="headline", standing=standing, anchor="verdict")


def _why(item: WorkItem) -> str | None:
    return item.text.values.get("why") if isinstance(item.text, Message) else None


def _by_date(work: Sequence[WorkItem], today: float, said: Sequence[str]) -> Iterator[Message]:
    """A reason is given unless it is the code's interval, or was `said` just above."""

    def task(item: WorkItem) -> str:
        why = _why(item)
        # An inspector's recommendation need not say what it is about.
        is_said = item.because != "inspector" and any(why in each for each in said if why)
        if item.because == "code" or not why or is_said:
            return item._task
        return Message("task-and-why", "{task} ({why})", task=item._task, why=why)

    for date, items in groupby(work, lambda each: due(each, today)):
        tasks = list(dict.fromkeys(map(task, items)))
        # Several reasons in one line would hide the tasks between them.
        is_long = sum(code_of(each) == "task-and-why" for each in tasks) > 1
        for line in tasks if is_long else [joined(tasks, "; ")]:
            if date.code == "now":
                yield Message("tasks-now", "Now: {tasks}.", tasks=line)
            else:
                yield Message("tasks-by", "By {when}: {tasks}.", when=date, tasks=line)


def locations(work: Iterable[WorkItem], most: int | None = None) -> Iterator[Message]:
    """The places to be mended, by the readings' own names."""
    for item in (each for each in work if each.locations and each.element):
        names = joined(item.locations[:most])
        if rest := len(item.locations[most:]) if most else 0:
            names = Message("and-more", "{names} and {count:,} more", names=names, count=rest)
        part = element_name(item.element or "")
        yield Message("places-to-mend", "To be mended in {part}: {names}.", part=part, names=names)


def is_priced(item: WorkItem) -> bool:
    """A lower fill costs capacity year by year, and no price is known for `other` work."""
    return bool(item.cost) or item.do not in ("lower-fill", "other")


def _price(item: WorkItem, work: Sequence[WorkItem]) -> str:
    if not is_priced(item):
        if item.do == "lower-fill":
            return Message("costs-capacity", "capacity, yearly")
        return Message("not-priced", "not priced")
    is_shared = not item.cost and any(
        each.cost and is_look(each) and abs(each.at - item.at) < SAME_TIME for each in work
    )
    return Message("same-visit", "same visit") if is_shared and is_look(item) else money_text(item.cost)


def cost_heading(currency: str | None) -> Message:
    return Message("cost-in", "cost, {currency}", currency=currency)


def work_table(result: Assessment | Plan, work: Sequence[WorkItem], title: str = "") -> Table:
    rows = (
        (due(each, result.times[0]), each._task, _why(each) or each.text, _price(each, result.work)) for each in work
    )
    return Table(
        dict.fromkeys((phrase("due"), phrase("work"), phrase("why"), cost_heading(result.currency)), ""),
        rows,
        title=title,
    )


def work_section(result: Assessment) -> Section:
    prices = joined([Message("undiscounted", "Costs are undiscounted."), *of_prices(result.warnings)], " ")
    blocks: list[Block] = [
        work_table(result, result.work),
        *paragraphs(locations(result.work)),
        Paragraph(prices, "note"),
    ]
    kind = Details if result._leads_with_verdict else Section
    return kind(phrase("The work list"), blocks if result.work else [], anchor="work")


def below_the_headline(result: Assessment) -> Iterator[Section]:
    """Under a paper's preset, that paper's answer leads, and the verdict follows it."""
    if result.verdict:
        screen = first_screen(result)
        why = Message(
            "two-questions",
            "The answer above is the preset's: it counts the chance that any place, read or not, is under a limit. "
            "This verdict goes by what was measured, so its dates may differ.",
        )
        blocks = [*(each for each in screen.blocks if getattr(each, "tone", "") != "caution"), Paragraph(why, "note")]
        yield Section(
            phrase("The verdict by the measurements"), blocks, standing=screen.standing, anchor="measured-verdict"
        )
        yield work_section(result)
