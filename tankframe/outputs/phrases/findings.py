"""A code's failures, figures, worksheets and charts, in the chosen units."""

import math
from collections.abc import Sequence

from tankframe.analyses.assess.findings import FindingResult
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.titles import Titles
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.numerals import age_text, life_text, target_text, years_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Units
from tankframe.outputs.wording import Wording

# In a table of this many columns, a remark of more characters than this goes below it.
_WIDE_TABLE, _LONGEST_CELL = 9, 32


def failure_lines(failures: Sequence[str], units: Units, words: Titles) -> list[str]:
    """They head every verdict."""
    return [f"FAILS THE CODE: {Wording(units, words)(each)}" for each in failures]


def finding_table(result: Assessment, units: Units) -> Table:
    """The code's figures, and our own date beside them."""
    tank, words, system = result._tank, result._titles, result.system

    def when(age: float) -> str:
        date = tank.date_at(age)
        return f"age {years_text(age)}" + (f" ({date})" if date else "") + (": DUE NOW" if age <= tank.age else "")

    def value(finding: FindingResult) -> str:
        if finding.unit == "yr":
            overtaken = finding.value > tank.age and not (result.meets_target and result.normative.serviceable)
            return f"{when(finding.value)}, but DO NOT WAIT" if overtaken else when(finding.value)
        if finding.unit != "m":
            return units.quantity(finding.value, finding.unit)
        # Rounded down, as a limit must be.
        shown = units.length.text(math.floor(finding.value / units.length.size * 100 + 1e-6) / 100 * units.length.size)
        is_exceeded = finding._given.role == "fill-limit" and finding.value * 1000 < tank.product.fill_height - 1e-6
        return f"{shown}: BELOW THE FILL" if is_exceeded else shown

    rows = [
        [
            Wording(units, words)(each._given.title),
            value(each),
            words.label(each.element),
            Wording(units, words)(each.basis),
        ]
        for each in result.findings.values()
    ]
    own = f"after age {age_text(result.times[-1])}" if system.safe_life is None else when(system.safe_life)
    if result.code_failures and system.safe_life != tank.age:
        own += ", but DO NOT WAIT"
    basis = f"reliability falls to {target_text(result.target)}"
    rows.append(["risk-based date", own, words.label(system.governing.element), basis])
    return Table(["by the code", "value", "governs", "basis"], rows)


def worksheet_tables(result: Assessment, units: Units) -> list[Table]:
    """The table of the courses comes first, since an inspector looks for it first."""
    sheets = sorted(result.worksheets.values(), key=lambda sheet: not _lists_courses(sheet))
    return [_worksheet_table(sheet, units, result._titles) for sheet in sheets if sheet.rows]


def _lists_courses(sheet: Worksheet) -> bool:
    return sheet._lists_courses


def _heading(title: str, unit: str, units: Units) -> str:
    name = units.of(unit).name
    return f"{Wording(units)(title)}\n{name}" if name else Wording(units)(title)


def _worksheet_table(sheet: Worksheet, units: Units, words: Titles) -> Table:
    footnotes: dict[str, int] = {}

    def text(cell: float | str | None, unit: str) -> str:
        if not isinstance(cell, str):
            return units.figure(cell, unit)
        shown = words.label(cell) if cell in words.elements else Wording(units, words)(cell)
        if len(sheet.columns) < _WIDE_TABLE or len(shown) <= _LONGEST_CELL:
            return shown
        return f"({footnotes.setdefault(shown, len(footnotes) + 1)})"

    column_units = list(sheet.columns.values())
    numbers = [
        place
        for place, unit in enumerate(column_units)
        if unit or any(isinstance(row[place], float) for row in sheet.rows)
    ]
    rows = [list(map(text, row, column_units)) for row in sheet.rows]
    notes = [f"({number}) {remark.removesuffix('.')}." for remark, number in footnotes.items()]
    return Table(
        [_heading(title, unit, units) for title, unit in sheet.columns.items()],
        rows,
        numbers,
        title=Wording(units)(sheet.title),
        note=" ".join([*notes, Wording(units, words)(sheet.note)]).strip(),
    )


def chart_table(chart: Chart, units: Units) -> Table:
    """A chart's numbers, for where it cannot be drawn."""
    series = [*chart.points.items(), *chart.lines.items()]
    header = [Wording(units)(chart.x_label), *(_heading(label, chart.y_unit, units) for label, _ in series)]
    rows = [
        [units.figure(x, ""), *(units.figure(values[place], chart.y_unit) for _, values in series)]
        for place, x in enumerate(chart.x)
    ]
    return Table(header, rows, range(len(header)), title=Wording(units)(chart.title))


def leading_tables(result: Assessment, units: Units) -> list[Table]:
    """The worksheets, after a table of the courses of our own if no code gives one."""
    has_own = any(map(_lists_courses, result.worksheets.values()))
    return [*([] if has_own else [_course_table(result, units)]), *worksheet_tables(result, units)]


def _course_table(result: Assessment, units: Units) -> Table:
    unit, rows = units.thickness, []
    surveys = result.calibration.surveys if result.calibration else ()
    for name in result._tank.course_names:
        own = [each for each in result.checks if each.element == name]
        checks = own + [each for each in result.checks if each.element == "shell"]
        least = [each.least for each in surveys if (each.element, each.kind) == (name, THICKNESS)]
        lives = [each.safe_life - result.times[0] for each in checks if each.safe_life is not None]
        sizes = [
            float(result._tank.elements[name].thickness),
            *([None, None, *least][-2:] if surveys else ()),
            min((each.thickness for each in own if each.thickness is not None), default=None),
            max((each.required_thickness for each in own if each.required_thickness), default=None),
        ]
        life = life_text(min(lives, default=None), result.times[-1] - result.times[0]) if checks else "not checked"
        rows.append([result._titles.label(name), *map(unit.number, sizes), life])
    titles = ["nominal", *(["least before", "least, last survey"] if surveys else ()), "forecast today", "required"]
    header = ["course", *(f"{title}\n{unit.name}" for title in titles), "safe life left\nyears"]
    return Table(header, rows, range(1, len(header)), title="Shell courses")
