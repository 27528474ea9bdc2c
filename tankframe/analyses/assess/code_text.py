"""A code's findings as results hold them: their text reads as plain SI, and can still be shown in other units."""

from attrs import evolve

from tankframe.analyses.assess.findings import CodeResults, code_results
from tankframe.analyses.study import Study
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.kernel.messages import from_plugin


def readable_code_results(study: Study) -> CodeResults:
    code = code_results(study)
    return evolve(
        code,
        findings={name: evolve(each, basis=from_plugin(each.basis)) for name, each in code.findings.items()},
        failures=tuple(map(from_plugin, code.failures)),
        worksheets={name: _worksheet(each) for name, each in code.worksheets.items()},
        charts={name: _chart(each) for name, each in code.charts.items()},
    )


def code_failures(study: Study) -> tuple[str, ...]:
    """How the tank fails a code today."""
    return tuple(map(from_plugin, code_results(study).failures))


def _worksheet(sheet: Worksheet) -> Worksheet:
    return evolve(
        sheet,
        title=from_plugin(sheet.title),
        note=from_plugin(sheet.note),
        columns={from_plugin(heading): unit for heading, unit in sheet.columns.items()},
        rows=tuple(tuple(from_plugin(cell) if isinstance(cell, str) else cell for cell in row) for row in sheet.rows),
    )


def _chart(chart: Chart) -> Chart:
    return evolve(
        chart,
        title=from_plugin(chart.title),
        x_label=from_plugin(chart.x_label),
        y_label=from_plugin(chart.y_label),
        x=tuple(map(float, chart.x)),
        points={from_plugin(label): tuple(map(float, values)) for label, values in chart.points.items()},
        lines={from_plugin(label): tuple(map(float, values)) for label, values in chart.lines.items()},
    )
