"""The findings and the work as one numbered list, ours and the inspector's; their photographs; the spots to mend."""

import datetime
import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from attrs import frozen

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.report.run import Report
from tankframe.analyses.report.tables import SIDES, WITHIN_PLATE, known_positions, within_plate, without_empty_columns
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.defects import DuePlace
from tankframe.analyses.verdict.phrases import month
from tankframe.analyses.verdict.repairs import Mending
from tankframe.analyses.verdict.results import WorkItem
from tankframe.analyses.verdict.run import judgement_of
from tankframe.analyses.verdict.sections import _why, cost_heading, due, is_due, is_look, is_priced
from tankframe.analyses.verdict.work import observed
from tankframe.inputs.study.pictures import LOGO
from tankframe.kernel.messages import Message, element_name, joined, phrase
from tankframe.kernel.sections import Listing, Photograph, Picture, Section, Table, Value
from tankframe.kernel.tank import Tank
from tankframe.numerals import money_text

_MOST_SPOTS = 500
_BEFORE_SERVICE, _NOT_SET = phrase("before service"), phrase("not set")
_PRIORITIES = {
    "before-service": _BEFORE_SERVICE,
    "next-opening": phrase("next opening"),
    "monitor": phrase("monitor"),
}


@frozen(kw_only=True)
class _Finding:
    """`item` is its entry in the work list, if it has one."""

    priority: str
    due: Value
    part: str | None
    reason: str
    work: str | None
    item: WorkItem | None
    pictures: Sequence[Picture] = ()


def findings_sections(report: Report) -> Iterator[Section]:
    findings, photographs, rows = _findings(report), list[Photograph](), list[list[Value]]()
    for number, each in enumerate(findings, 1):
        numbers = [str(len(photographs) + place) for place, _ in enumerate(each.pictures, 1)]
        caption = Message("of-item", "Item {item}: {reason}", item=str(number), reason=_shortened(each.reason))
        photographs += [Photograph(picture, caption) for picture in each.pictures]
        rows.append([number, each.priority, each.due, each.part, each.reason, each.work, joined(numbers) or None])
    headings = (phrase("no."), phrase("priority"), phrase("due"), phrase("part"), phrase("finding or reason"))
    columns = [(each, "") for each in (*headings, phrase("work"), phrase("photo"))]
    shown, title = without_empty_columns(columns, rows), phrase("Findings and work")
    whole = partial(_dated_and_priced, columns, rows, findings, report.assessment)
    listing = Listing(shown.columns, shown.rows, sheet=title, whole=whole, is_prose=True)
    yield Section(title, [listing], anchor="work")
    yield Section("", photographs, prominence="overview", anchor="photographs")
    yield Section("", _spot_table(report._study), anchor="spots")


def _shortened(text: str, most: int = 90) -> str:
    return text if len(text) <= most else f"{text[:most].rpartition(' ')[0] or text[:most]}…"


def _findings(report: Report) -> list[_Finding]:
    """In the order of the work list, after what must be done before service; and then what calls for no work."""
    result, tank = report.assessment, report._study.tank
    can_wait = {each.element for each in _mendings(report._study) if each.places and each.places[0].due > tank.age}
    listed = [_of_the_list(each, result, can_wait) for each in result.work]
    others, pictures = list[_Finding](), dict[int | str, list[Picture]]()
    for key, picture in report._pictures.items():
        if key != LOGO:
            pictures.setdefault(key[2], []).append(picture)
    open_items = {place: each for place, each in enumerate(result.work) if each.because == "inspector"}
    for number, given in enumerate(report._study.resolved.get("inspection", {}).get("observations", ())):
        place = next((place for place, each in open_items.items() if _is_of(each, given, tank)), None)
        if place is None:
            others.append(_of_the_inspector(given, None, pictures.get(number, ()), tank))
        else:
            listed[place] = _of_the_inspector(given, open_items.pop(place), pictures.get(number, ()), tank)
    return sorted([*listed, *others], key=lambda each: (each.priority != _BEFORE_SERVICE, each.priority != _NOT_SET))


def _is_of(item: WorkItem, observation: Mapping[str, Any], tank: Tank) -> bool:
    is_listed = "done" not in observation and observation.get("priority") in ("before-service", "next-opening")
    return is_listed and _why(item) == observed(dict(observation), tank)


def _of_the_list(item: WorkItem, result: Assessment, can_wait: Collection[str]) -> _Finding:
    """The parts that `can_wait` are within their limits, and are mended now only so as to last the interval."""
    today, priority = result.times[0], phrase("scheduled")
    if is_due(item, today):
        is_unfit = result.verdict is not None and result.verdict.status == "not-fit"
        priority = _BEFORE_SERVICE if is_unfit and not is_look(item) else phrase("immediate")
        if item.element in can_wait and item.do in ("patch", "insert", "renew", "line"):
            priority = phrase("this outage")
    part = element_name(item.element) if item.element else phrase("whole tank")
    return _Finding(
        priority=priority, due=due(item, today), part=part, reason=_why(item) or item.text, work=item._task, item=item
    )


def _of_the_inspector(
    given: Mapping[str, Any], item: WorkItem | None, pictures: Sequence[Picture], tank: Tank
) -> _Finding:
    priority, when = _PRIORITIES.get(given.get("priority", ""), _NOT_SET), due(item, tank.age) if item else None
    if "done" in given:
        priority, when = phrase("done"), month(tank, given["done"])
    part = given.get("part", "")
    return _Finding(
        priority=priority,
        due=when,
        part=element_name(part) if part in tank.elements else part or None,
        reason=given["text"],
        work=given.get("recommendation") or (item._task if item else None),
        item=item,
        pictures=pictures,
    )


def _dated_and_priced(
    columns: Sequence[tuple[str, str]], rows: Sequence[list[Value]], findings: Sequence[_Finding], result: Assessment
) -> Table:
    """For a workbook: each date as a date, with the service age, the places and the cost."""

    def more(item: WorkItem | None) -> list[Value]:
        if item is None:
            return [None] * 3
        return [
            item.at,
            joined(item.locations[:_MOST_SPOTS]) or None,
            money_text(item.cost) if is_priced(item) else None,
        ]

    dated = (
        [*row[:2], datetime.date.fromisoformat(item.date) if item and item.date else row[2], *row[3:], *more(item)]
        for row, item in zip(rows, (each.item for each in findings), strict=True)
    )
    added = [(phrase("due at age"), "years"), (phrase("locations"), ""), (cost_heading(result.currency), "")]
    return without_empty_columns([*columns, *added], list(dated))


def spots_to_mend(study: Study) -> list[DuePlace]:
    """Those of the work list's patches and inserts. A spot's number in the report is its place here, from 1."""
    return [place for each in _mendings(study) if each.do in ("patch", "insert") for place in each.places]


def _mendings(study: Study) -> Sequence[Mending]:
    judgement = judgement_of(study)
    return judgement.programme.scope.mendings if judgement else ()


def _worst(place: DuePlace) -> int:
    return (max if place.defect.is_pit else min)(place.defect.readings, key=place.defect.survey.values.__getitem__)


def position_of(place: DuePlace, study: Study) -> tuple[float, float] | None:
    """In mm, as a survey has it: that of its worst reading."""
    x, y = known_positions(study, place.element, place.defect.survey)[_worst(place)].tolist()
    return (x, y) if math.isfinite(x + y) else None


def _spot_table(study: Study) -> Iterator[Listing]:
    tank, spots = study.tank, spots_to_mend(study)

    def row(number: int, place: DuePlace) -> list[Value]:
        defect, position, nowhere = place.defect, position_of(place, study), [None, None]
        metres = [each / 1000 for each in position] if position else nowhere
        return [
            number,
            element_name(place.element),
            joined(place.names) or None,
            *([*nowhere, *metres] if tank.elements[place.element].course else [*metres, *nowhere]),
            *within_plate(study, place.element, defect.survey, _worst(place)),
            SIDES.get(defect.survey.sides[_worst(place)]) if defect.survey.sides else None,
            max(defect.left, 0.0),
            defect.limit,
            phrase("already") if place.is_beyond_as_read else month(tank, place.due),
        ]

    columns = [(phrase("spot"), ""), (phrase("part"), ""), (phrase("location"), "")]
    columns += [(each, "m") for each in (phrase("east"), phrase("north"), phrase("round the shell"), phrase("height"))]
    columns += WITHIN_PLATE
    columns += [
        (phrase("side"), ""),
        (phrase("remaining"), "mm"),
        (phrase("limit"), "mm"),
        (phrase("at its limit"), ""),
    ]
    whole = without_empty_columns(columns, [row(*each) for each in enumerate(spots, 1)])
    has_inserts = any(tank.elements[each.element].course for each in spots)
    title = phrase("Spots to patch or to insert") if has_inserts else phrase("Spots to patch")
    note = Message(
        "first-spots",
        "These are the first {shown:,} of {count:,}. The Excel form lists them all.",
        shown=_MOST_SPOTS,
        count=len(spots),
    )
    if spots:
        rows = whole.rows[:_MOST_SPOTS]
        yield Listing(
            whole.columns,
            rows,
            title=title,
            note=note if len(rows) < len(spots) else "",
            sheet=title,
            whole=lambda: whole,
        )
