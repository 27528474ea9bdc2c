"""The first page of an inspection report, which can stand alone: the verdict, the fill, the dates and the gaps."""

import math
from collections.abc import Collection, Iterable, Iterator

from attrs import evolve

from tankframe.analyses.assess.findings import code_results
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.report.run import Report
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.cautions import OF_SINGLE_READINGS, code_of
from tankframe.analyses.verdict.dates import OUTAGE
from tankframe.analyses.verdict.phrases import in_month
from tankframe.analyses.verdict.sections import due, first_screen, is_due, is_look, leads_with_verdict
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.messages import Message, Quantity, element_name, joined, phrase
from tankframe.kernel.records import TOPICS
from tankframe.kernel.sections import Block, Bullets, Facts, Paragraph, Section, Value, paragraphs
from tankframe.numerals import share_text

# The room for sentences on the page, in English on Letter paper. A4 has a fifth more, for a longer language.
_MOST_LINES, _CHARACTERS_IN_A_LINE = 27.0, 100
_CONTINUED = phrase("The verdict is continued in part 1.")
_NEXT_LOOKS = {
    "visit": phrase("Next external inspection"),
    "read": phrase("Next thickness readings"),
    "open": phrase("Next internal inspection"),
}
_TOPIC_TITLES = {
    "foundation-settlement": phrase("settlement surveys"),
    "wind-load": phrase("wind loads"),
    "nozzle": phrase("the nozzles"),
    "annular-plate": phrase("any annular plate"),
    "earthquakes": phrase("earthquakes"),
    "fire": phrase("fire"),
    "welds": phrase("welds"),
    "floating-roof": phrase("the floating roof's buoyancy, seals and drains"),
    "brittle-fracture": phrase("brittle fracture"),
    "foundation": phrase("the foundation"),
}


def cover_sections(report: Report) -> Iterator[Section]:
    """What the verdict has to say beyond one page follows the cover, in a section that is no headline."""
    result, plan, today = report.assessment, report.plan, report._study.tank.age
    alarms = [plan.reason] if plan and plan.reason and leads_with_verdict(plan) else []
    # The code's plain intervals stand in the row of dates.
    told = [each for each in result.work if each.because != "code" or each.do not in _NEXT_LOOKS or is_due(each, today)]
    # Doubts about single rows of a file stand in the annex.
    warnings = tuple(each for each in result.warnings if code_of(each) not in OF_SINGLE_READINGS)
    verdict = first_screen(evolve(result, work=tuple(told), warnings=warnings), alarms)
    gaps = list(_gaps(result, report._study))
    # The spots have a table of their own.
    blocks = [each for each in verdict.blocks if code_of(getattr(each, "text", "")) != "places-to-mend"]
    room = _MOST_LINES - sum(map(_lines, gaps))
    # What is continued needs a note, whose line may as well hold it.
    kept, rest = _fitted(blocks, room + _lines(_CONTINUED))
    if rest:
        kept, rest = _fitted(blocks, room)
        kept.append(Paragraph(_CONTINUED, "note"))
    yield evolve(verdict, blocks=kept)
    yield Section("", list(fill_and_dates(result)), prominence="headline", anchor="dates")
    yield Section(phrase("Not inspected or not checked"), [Bullets(gaps)], prominence="headline", anchor="gaps")
    yield Section(phrase("The verdict, continued"), rest, anchor="continued")


def _lines(text: str) -> float:
    """With the space below it."""
    return sum(math.ceil(len(each) / _CHARACTERS_IN_A_LINE) for each in text.split("\n")) + 0.3


def _fitted(blocks: Iterable[Block], room: float) -> tuple[list[Block], list[Block]]:
    """The blocks for which there is room, and the others. Bullets are work, which the findings give in any case."""

    def fits(text: str) -> bool:
        nonlocal room
        if _lines(text) > room:
            return False
        room -= _lines(text)
        return True

    kept, rest = list[Block](), list[Block]()
    for block in blocks:
        if isinstance(block, Bullets):
            own = [each for each in block.items if fits(each)]
            kept.append(Bullets(own))
            if len(own) < len(block.items):
                kept.append(Paragraph(phrase("The findings list all the work."), "note"))
        else:
            (rest if isinstance(block, Paragraph) and not fits(block.text) and kept else kept).append(block)
    return kept, rest


def fill_and_dates(result: Assessment) -> Iterator[Block]:
    today, facts = result.times[0], dict(_fills(result))
    for do, label in _NEXT_LOOKS.items():
        if item := next((each for each in result.work if each.do == do), None):
            facts[label] = due(item, today)
    yield Facts(facts)
    notes = []
    if any(is_due(each, today) and each.because != "code" for each in result.work):
        notes.append(phrase("These dates hold only once the work that is due now has been done."))
    limit, verdict = result.findings.get("safe_fill_height"), result.verdict
    if limit and verdict and verdict.status == "fit" and limit.value > verdict.fill_height + 0.01:
        notes.append(
            Message(
                "higher-fill",
                "The code's own limit on the fill is {limit}, but this verdict and its dates are for the stated fill.",
                limit=Quantity(limit.value, "m", rounding="down"),
            )
        )
    yield from paragraphs([joined(notes, " ")] if notes else [], "note")


def _fills(result: Assessment) -> Iterator[tuple[str, Value]]:
    """A fill is called safe only where the verdict, or the work list's lower fill alone, makes it so."""
    verdict, today = result.verdict, result.times[0]
    assert verdict is not None
    now = [each for each in result.work if is_due(each, today) and not is_look(each)]
    heights = [each.fill_height for each in now if each.fill_height is not None]
    fill = Quantity(min([verdict.fill_height, *heights]), "m", rounding="down" if heights else "as-limit")
    # An open question may outweigh what a lower fill puts right.
    is_open = verdict.not_used or any(code_of(each.text) == "no-priority" for each in verdict.reasons)
    is_by_fill_alone = bool(heights) and len(heights) == len(now)
    if verdict.status == "incomplete" or (is_by_fill_alone and is_open):
        yield phrase("Safe fill height"), phrase("not established")
    elif verdict.status == "fit" or is_by_fill_alone:
        yield phrase("Safe fill height"), fill
    else:
        yield phrase("Safe fill height"), phrase("none until repaired")
        if heights:
            yield phrase("Fill height once repaired"), fill
    for later in (each for each in result.work if each.fill_height is not None and not is_due(each, today)):
        label = Message("fill-from", "Fill height from {when}", when=due(later, today))
        yield label, Quantity(later.fill_height or 0.0, "m", rounding="down")


def _gaps(result: Assessment, study: Study) -> Iterator[Message]:
    assert result.verdict is not None
    left_out, checked = result.verdict.left_out, {each.element for each in result.checks}
    if unread := [name for name in left_out if name not in study.evidence or name in checked]:
        yield Message("not-measured", "Not measured: {parts}.", parts=element_name(*unread))
    if unchecked := [name for name in left_out if name not in unread]:
        yield Message("read-not-checked", "Measured, but not checked: {parts}.", parts=element_name(*unchecked))
    yield from _measured_earlier(study, left_out)
    floor = study.evidence.get("bottom")
    searches = floor.records(pits=True) if floor else ()
    search = searches[-1].found[-1].survey if searches else None
    if floor and search and search.renewed == floor.renewed and search.share and search.share < 1:
        yield Message(
            "floor-searched",
            "The search for pits {when} covered {share} of the floor.",
            when=in_month(study.tank, search.age),
            share=share_text(search.share),
        )
    yield not_checked(result, study)


def inspection_age(study: Study) -> float:
    """That of the inspection that a report is of: the latest survey, or a later look that left no readings."""
    return max([*(each.age for each in study.series), *(each.at for each in study.tank.looks)])


def _measured_earlier(study: Study, left_out: Collection[str]) -> Iterator[Message]:
    """The parts that this inspection did not measure, by the month in which one last did."""
    tank, last = study.tank, {each.series.element: each.age for each in sorted(study.series, key=lambda each: each.age)}
    latest, parts = inspection_age(study), dict[Message, list[str]]()
    for name in (name for name in tank.elements if name not in left_out and last.get(name, latest) < latest - OUTAGE):
        parts.setdefault(in_month(tank, last[name]), []).append(name)
    for when, names in parts.items():
        yield Message(
            "measured-earlier", "Not measured this time, but {when}: {parts}.", when=when, parts=element_name(*names)
        )


def limit_states_in_use(result: Assessment, study: Study) -> set[str]:
    """Those that found something to check in this tank."""
    return {each.limit_state for each in result.checks} | {name for name, _ in code_results(study).every}


def not_checked(result: Assessment, study: Study) -> Message:
    """What a reader may expect to find, and neither a limit state nor the part of a checked element covers."""
    tank, in_use = study.tank, limit_states_in_use(result, study)
    covered = {topic for each in study.pipeline.limit_states if each.name in in_use for topic in covers(each, study)}
    covered |= {tank.elements[each.element].part for each in result.checks if each.element in tank.elements}
    if "floating" not in tank.roof_type:
        covered.add("floating-roof")
    topics = [_TOPIC_TITLES[topic] for topic in TOPICS if topic not in covered]
    if not topics:
        return Message("all-checked", "This study checks every topic that a report lists.")
    return Message("not-checked", "Not checked in this study: {topics}.", topics=joined(topics, "; "))


def covers(limit_state: Choice, study: Study) -> list[str]:
    declared = limit_state.plugin.covers
    with limit_state.blamed():
        topics = list(declared(study.tank) if callable(declared) else declared)
    for topic in (each for each in topics if each not in TOPICS):
        raise PluginError(f"{limit_state} covers {topic!r}, which is not one of {', '.join(TOPICS)}")
    return topics
