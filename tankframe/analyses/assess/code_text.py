"""A code's findings as results hold them: their text reads as plain SI, and can still be shown in other units."""

from attrs import evolve

from tankframe.analyses.assess.findings import CodeResults, code_results
from tankframe.analyses.study import Study
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.quantity_text import all_in_si, in_si


def readable_code_results(study: Study) -> CodeResults:
    code = code_results(study)
    return evolve(
        code,
        findings={name: evolve(each, basis=in_si(each.basis)) for name, each in code.findings.items()},
        failures=all_in_si(code.failures),
        worksheets={name: _worksheet(each) for name, each in code.worksheets.items()},
        charts={name: _chart(each) for name, each in code.charts.items()},
    )


def code_failures(study: Study) -> tuple[str, ...]:
    """How the tank fails a code today."""
    return all_in_si(code_results(study).failures)


def _worksheet(sheet: Worksheet) -> Worksheet:
    return evolve(
        sheet,
        title=in_si(sheet.title),
        note=in_si(sheet.note),
        columns={in_si(heading): unit for heading, unit in sheet.columns.items()},
        rows=tuple(tuple(in_si(cell) if isinstance(cell, str) else cell for cell in row) for row in sheet.rows),
    )


def _chart(chart: Chart) -> Chart:
    return evolve(
        chart,
        title=in_si(chart.title),
        x_label=in_si(chart.x_label),
        y_label=in_si(chart.y_label),
        x=tuple(map(float, chart.x)),
        points={in_si(label): tuple(map(float, values)) for label, values in chart.points.items()},
        lines={in_si(label): tuple(map(float, values)) for label, values in chart.lines.items()},
    )
