"""What people see of an assessment below its verdict: the codes' tables, the tank, and each check."""

import math
from collections.abc import Iterator

from tankframe.analyses.assess.findings import FindingResult
from tankframe.analyses.assess.forecast_sections import forecast_section
from tankframe.analyses.assess.run import Assessment, CheckResult
from tankframe.analyses.assess.verdict_sections import summary_section, verdict_section
from tankframe.analyses.calibrate.sections import rate_sections
from tankframe.analyses.load.sections import tank_summary
from tankframe.analyses.results import CheckName
from tankframe.analyses.sections import as_details
from tankframe.analyses.verdict.dates import LOOK_OF_INSPECTION
from tankframe.analyses.verdict.phrases import month
from tankframe.analyses.verdict.sections import below_the_headline, due, first_screen, is_due, work_section
from tankframe.display import plot
from tankframe.kernel.findings import Worksheet, shown_rows
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, joined, name_of, phrase
from tankframe.kernel.sections import Block, Figure, Paragraph, Section, Table, Value, paragraphs
from tankframe.kernel.surveys import SAME_TIME
from tankframe.kernel.tank import Tank
from tankframe.numerals import age_text, index_text, life_text, probability_text, target_text, years_text

# In a worksheet of this many columns, a remark of more characters than this goes below it.
_WIDE_TABLE, _LONGEST_CELL = 9, 32


def assessment_sections(result: Assessment) -> Iterator[Section]:
    if result._leads_with_verdict:
        yield first_screen(result)
        yield work_section(result)
        yield from as_details(_workings(result))
    else:
        yield verdict_section(result)
        yield summary_section(result)
        yield from below_the_headline(result)
        yield from _workings(result)


def _workings(result: Assessment) -> Iterator[Section]:
    charts = (each for name, each in result.charts.items() if name not in result.worksheets)
    yield worksheets_section(result, [*worksheet_tables(result), *charts])
    yield Section("", [drawing(result)], prominence="overview", anchor="tank")
    if result._leads_with_verdict:
        yield from (findings_section(result), forecast_section(result), reliability_section(result))
    else:
        yield from (reliability_section(result), findings_section(result))
    yield from rate_sections(result.calibration)
    yield Section("", paragraphs(_method_notes(result), "note"), anchor="methods")


def worksheets_section(result: Assessment, blocks: list[Block]) -> Section:
    if not (result._leads_with_verdict and blocks):
        return Section("", blocks, anchor="worksheets")
    note = phrase(
        "They are of the tank as it was measured, before the listed work. Each life is that of the worst reading, "
        "on its own trend. The dates to keep, and the places to mend, are those of the work list."
    )
    return Section(phrase("The calculations"), [Paragraph(note, "note"), *blocks], anchor="worksheets")


def drawing(result: Assessment) -> Figure:
    if result._leads_with_verdict:
        caption = phrase("Each part with its first repair on the work list, or else its closer look. Not to scale.")
        return Figure(plot("tank_drawing", result), phrase("The tank, shaded by the work that it needs"), caption)
    caption = Message(
        "drawing-caption",
        "Remaining life in years at a reliability of {target}, with no further repairs. A check of the whole shell "
        "counts for every course, and a reading below a limit leaves none. Not to scale.",
        target=target_text(result.target),
    )
    return Figure(plot("tank_drawing", result), phrase("The tank, shaded by remaining life"), caption)


def remaining_lives(result: Assessment) -> dict[str, float]:
    """Years left, by checked element; infinite past the horizon. A check of the whole shell counts for every course."""
    lives: dict[str, float] = {}
    courses = result._tank.course_names
    ends = [(name, each.safe_life) for name, each in result.subtotals.items()]
    ends += [
        (name, check.safe_life)
        for check in result.checks
        for name in (courses if check.element == "shell" else [check.element])
    ]
    ends += [(each.element, result.times[0]) for each in (result.calibration.below_limit if result.calibration else ())]
    for name, life in ends:
        lives[name] = min(lives.get(name, math.inf), math.inf if life is None else life - result.times[0])
    return lives


def worksheet_tables(result: Assessment) -> list[Table]:
    """The table of the courses comes first, since an inspector looks for it first."""
    sheets = sorted(result.worksheets.values(), key=lambda sheet: not sheet._lists_courses)
    return [worksheet_table(sheet, result._tank) for sheet in sheets]


def worksheet_table(sheet: Worksheet, tank: Tank) -> Table:
    footnotes, elements = dict[str, int](), {*tank.elements, "shell"}

    def shown(cell: float | str | None, place: int) -> Value:
        if type(cell) is str and cell in elements:
            return element_name(cell)
        if place and isinstance(cell, str) and len(sheet.columns) >= _WIDE_TABLE and len(cell) > _LONGEST_CELL:
            return f"({footnotes.setdefault(cell, len(footnotes) + 1)})"
        return cell

    rows = [[shown(cell, place) for place, cell in enumerate(row)] for row in shown_rows(sheet)]
    notes = [
        joined([f"({number}) ", remark, "" if remark.endswith(".") else "."], "")
        for remark, number in footnotes.items()
    ]
    return Table(sheet.columns, rows, title=sheet.title, note=joined(filter(None, [*notes, sheet.note]), " "))


def findings_section(result: Assessment) -> Section:
    """The code's figures, and our own date beside them unless a verdict leads. It is empty if no code gives any."""
    rows = [_finding_row(result, each) for each in result.findings.values()]
    if rows and not result._leads_with_verdict:
        rows.append(_risk_based_row(result))
    headings, note = (phrase("by the code"), phrase("value"), phrase("governs"), phrase("basis")), ""
    if result._leads_with_verdict and result.verdict and result.verdict.status != "fit":
        note = phrase("Each figure answers one rule alone. Only the verdict says whether the tank may be filled.")
    table = Table(dict.fromkeys(headings, ""), rows, note=note)
    return Section(phrase("The code's limits and dates"), [table] if rows else [], anchor="findings")


def _finding_row(result: Assessment, finding: FindingResult) -> tuple[str, ...]:
    title, part, tank = finding._given.title, element_name(finding.element), result._tank
    if finding.unit != "yr" or not result._leads_with_verdict:
        return title, _finding(result, finding), part, finding.basis
    do = LOOK_OF_INSPECTION.get(finding._given.inspection, finding._given.inspection)
    own, listed = month(tank, finding.value), next((each for each in result.work if each.do == do), None)
    if listed is None or finding._given.role != "inspection-due":
        return title, Message("with-no-repair", "{when}, with no repair", when=own), part, finding.basis
    is_same = abs(listed.at - finding.value) < SAME_TIME or (
        not is_due(listed, tank.age) and own == due(listed, tank.age)
    )
    if is_same:
        return title, due(listed, tank.age), part, finding.basis
    basis = Message(
        "listed-and-code-alone",
        "as in the work list; with no repair, the code alone gives {when} ({basis})",
        when=own,
        basis=finding.basis,
    )
    return title, due(listed, tank.age), element_name(listed.element) if listed.element else "", basis


def _risk_based_row(result: Assessment) -> tuple[str, ...]:
    system = result.system
    if system.safe_life is None:
        own = Message("after-age", "after age {age}", age=age_text(round(result.times[-1], 1)))
    else:
        own = _due_at(result, system.safe_life)
    if result.code_failures and system.safe_life != result._tank.age:
        own = _do_not_wait(own)
    basis = Message("reliability-falls", "reliability falls to {target}", target=target_text(result.target))
    return phrase("risk-based date"), own, element_name(system.governing.element), basis


def _finding(result: Assessment, finding: FindingResult) -> Message:
    tank = result._tank
    if finding.unit == "yr":
        is_overtaken = finding.value > tank.age and not (result.meets_target and result.normative.serviceable)
        return _do_not_wait(_due_at(result, finding.value)) if is_overtaken else _due_at(result, finding.value)
    # A height may be a limit, which must never read higher than it is.
    value = Quantity(finding.value, finding.unit, rounding="down" if finding.unit == "m" else "")
    if finding._given.role == "fill-limit" and finding.value * 1000 < tank.product.fill_height - 1e-6:
        return Message("below-the-fill", "{height}: BELOW THE FILL", height=value)
    return joined([value])


def _due_at(result: Assessment, age: float) -> Message:
    when = Message("age", "age {age}", age=years_text(age))
    if date := result._tank.date_at(age):
        when = Message("age-on-date", "age {age} ({date})", age=years_text(age), date=date)
    return Message("due-now", "{when}: DUE NOW", when=when) if age <= result._tank.age else when


def _do_not_wait(when: Message) -> Message:
    return Message("do-not-wait", "{when}, but DO NOT WAIT", when=when)


def reliability_section(result: Assessment) -> Section:
    blocks: list[Block] = []
    if len(result.times) > 1:
        caption = phrase("The tank and its worst checks. The safe life ends where the tank's curve crosses the target.")
        blocks.append(Figure(plot("failure_probability", result), phrase("Failure probability over time"), caption))
    notes = [
        Message(
            "how-to-read-checks",
            "q is the failure probability: that a check is broken and a repair is due, not that the tank collapses. "
            "It is cumulative, not annual. The index is the reliability index of q. "
            "Thicknesses are at the mean rates; where a check is of pits, the required one includes the deepest pit. "
            "Lives are service ages in years, with no further repairs.",
        )
    ]
    if result.calibration:
        notes.append(
            Message(
                "how-to-read-measured",
                "On a measured plate, the forecast is the median for its thinnest patch of plate today, read or not, "
                "and not for its thinnest point. It lies below the least reading where little of the area was read.",
            )
        )
    blocks += [_check_table(result), Paragraph(joined(notes, " "), "note")]
    return Section(phrase("Reliability with no further repairs"), blocks, anchor="reliability")


def worst_first(result: Assessment) -> list[CheckResult]:
    def urgency(check: CheckResult) -> tuple[float, float]:
        if check.safe_life is None:
            return math.inf, -check.failure_probability[-1]
        return check.safe_life, -check.failure_probability[0]

    return sorted(result.checks, key=urgency)


def _check_table(result: Assessment) -> Table:
    horizon, measured = result.times[-1], bool(result.calibration)
    surveyed = {each.element for each in result.calibration.surveys} if result.calibration else set()

    def outlook(curve: tuple[float, ...], life: float | None) -> list[Value]:
        return [
            probability_text(curve[0], measured),
            probability_text(curve[-1], measured),
            index_text(curve[-1], measured),
            phrase("ended") if life == result.times[0] and not result._leads_with_verdict else life_text(life, horizon),
        ]

    def thicknesses(check: CheckResult) -> list[Value]:
        is_unmeasured = check.element in result._tank.elements and check.element not in surveyed
        reading = phrase("unmeasured") if is_unmeasured else check.thinnest_reading
        return [*[reading] * measured, check.thickness, check.required_thickness or None]

    sizes = (
        [phrase("least\nreading"), phrase("thinnest\nforecast"), phrase("required")]
        if measured
        else [phrase("now"), phrase("required")]
    )
    blank = [""] * (len(sizes) + 1)
    rows = [
        [
            name_of("limit_state", check.limit_state),
            element_name(check.element),
            *thicknesses(check),
            *outlook(check.failure_probability, check.safe_life),
        ]
        for check in worst_first(result)
    ]
    # A verdict says what it left out of a part that it did check.
    checked = {each.element for each in result.checks} if result._leads_with_verdict else set()
    left_out = (name for name in result.not_assessed if name not in checked)
    rows += [[phrase("NOT ASSESSED"), element_name(name), *[None] * (len(sizes) + 4)] for name in left_out]
    for part, title in (("wall", phrase("whole wall")), ("body", phrase("wall and its foot"))):
        if subtotal := result.subtotals.get(part):
            rows.append([title, *blank, *outlook(subtotal.failure_probability, subtotal.safe_life)])
    whole = phrase("all assessed") if result.not_assessed else phrase("whole tank")
    rows.append([whole, *blank, *outlook(result.system.failure_probability, result.system.safe_life)])
    columns = {
        phrase("check"): "",
        phrase("element"): "",
        **dict.fromkeys(sizes, "mm"),
        phrase("q\nnow"): "",
        Message("q-at-age", "q\nat {age}", age=age_text(round(horizon, 1))): "",
        Message("index-at-age", "index\nat {age}", age=age_text(round(horizon, 1))): "",
        phrase("safe\nlife"): "",
    }
    return Table(columns, rows)


def _method_notes(result: Assessment) -> Iterator[Message]:
    """The error and the importance factors as the safe life ends, where the method gives them; and what was run."""
    system, times = result.system, result.times
    at = next((at for at, time in enumerate(times) if system.safe_life is not None and time >= system.safe_life), -1)
    age, interval, seed = age_text(times[at]), system.interval, result.provenance.seed
    if interval and interval.upper[at] > 1.002 * interval.lower[at]:
        low, high = (probability_text(each[at], bool(result.calibration)) for each in (interval.lower, interval.upper))
        basis = Message("numerical-error", "numerical error")
        if seed is not None:
            basis = Message("sampling-interval", "95 % interval, seed {seed}", seed=seed)
        # An interval says nothing if all of it lies below the least probability that is shown.
        if high.value <= interval.upper[at]:
            yield Message(
                "q-between",
                "At age {age} the tank's q lies between {low} and {high} ({basis}).",
                age=age,
                low=low,
                high=high,
                basis=basis,
            )
    governing = next(each for each in result.checks if CheckName(each.limit_state, each.element) == system.governing)
    if shares := [f"{name} {share[at]:.0%}" for name, share in (governing.importance or {}).items() if share[at]]:
        yield Message(
            "importance-factors",
            "Importance factors of {check} at age {age}: {shares}.",
            check=check_name(governing),
            age=age,
            shares=joined(shares),
        )
    yield Message("the-tank", "The tank: {summary}.", summary=tank_summary(result._tank))
    # These go by the names that a study gives them, so that they can be looked up and changed.
    pipeline = result.provenance.study["pipeline"]
    yield Message(
        "methods",
        "Methods: {wear}; {probability}; {rule}.",
        wear=" + ".join(each["use"] for each in pipeline["degradation"]),
        probability=pipeline["probability"]["use"],
        rule=pipeline["aggregation"]["use"],
    )
