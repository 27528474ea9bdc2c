"""The page of one tank, for a person to sign."""

from tankframe.analyses.report.run import Report
from tankframe.analyses.study import Study
from tankframe.outputs.pages.inputs import compact_json, input_tables
from tankframe.outputs.pages.methods import methods_and_sources
from tankframe.outputs.pages.rendering import render, svg
from tankframe.outputs.pages.sections import section_values
from tankframe.outputs.phrases import assessment, calibration, comparison, findings
from tankframe.outputs.phrases.scope import not_checked
from tankframe.outputs.plots.charts import chart_figure
from tankframe.outputs.plots.drawing import remaining_lives, roof_title
from tankframe.outputs.plots.shell_map import placed_readings, shell_map
from tankframe.outputs.units import units_named
from tankframe.outputs.wording import Wording

MOST_BANDS = 18


def report_page(report: Report, study: Study, unit_system: str) -> str:
    units = units_named(unit_system)
    result, lives = report.assessment, remaining_lives(report.assessment)
    most_worn = sorted((name for name in result.thinnest if name in lives), key=lives.__getitem__)[:MOST_BANDS]
    bands = [name for name in result.thickness if name in most_worn]
    watched = {check.element for check in study.model.checks if check.local}
    pitted = {name for name, band in result.deepest_pit.items() if name in watched and max(band.upper) > 0}
    methods, sources = methods_and_sources(report.provenance.plugins, study)
    placed = placed_readings(study)
    return render(
        "report.html",
        report=report,
        **section_values(result, study, units, report.plan, report.design),
        assessment=assessment,
        calibration=calibration,
        comparison=comparison,
        findings=findings,
        chart_figure=chart_figure,
        worded=Wording(units, result._titles),
        bands=bands,
        pitted=[name for name in bands if name in pitted],
        left_out=sum(name in lives for name in result.thickness) - len(bands),
        inputs=input_tables(study, units),
        methods=methods,
        sources=sources,
        roof=roof_title(study.tank.roof_type if study.tank.roof else "none"),
        shell_map=svg(shell_map(placed, study, units), "The readings on the unrolled shell") if placed.size else None,
        warnings=[Wording(units, result._titles)(each) for each in report.warnings],
        not_checked=not_checked(result),
        study_json=compact_json(report.provenance.study),
    )
