"""Reliability, safe life, repair planning and design of corroding steel oil tanks."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from tankframe import display
from tankframe.version import __version__ as __version__

if TYPE_CHECKING:
    from tankframe import plots
    from tankframe.analyses.analyse import AnalysisResult, analyse
    from tankframe.analyses.assess.run import Assessment, assess
    from tankframe.analyses.backtest.run import Backtest, backtest
    from tankframe.analyses.compare.results import Comparison
    from tankframe.analyses.compare.run import compare
    from tankframe.analyses.design.run import Design, design
    from tankframe.analyses.fit.results import Fit
    from tankframe.analyses.fit.run import fit
    from tankframe.analyses.fleet.results import Fleet
    from tankframe.analyses.fleet.run import fleet
    from tankframe.analyses.load.run import load_study
    from tankframe.analyses.papers.results import Papers
    from tankframe.analyses.papers.run import papers
    from tankframe.analyses.plan.results import Plan
    from tankframe.analyses.plan.run import plan
    from tankframe.analyses.report.run import Report, report
    from tankframe.analyses.study import Study
    from tankframe.inputs.study.inspections import load_readings
    from tankframe.inputs.survey.records import Readings
    from tankframe.kernel.errors import InputError, PluginError, TankframeError

__all__ = [
    "AnalysisResult",
    "Assessment",
    "Backtest",
    "Comparison",
    "Design",
    "Fit",
    "Fleet",
    "InputError",
    "Papers",
    "Plan",
    "PluginError",
    "Readings",
    "Report",
    "Study",
    "TankframeError",
    "analyse",
    "assess",
    "backtest",
    "compare",
    "design",
    "fit",
    "fleet",
    "load_readings",
    "load_study",
    "papers",
    "plan",
    "plots",
    "report",
]

# Imported on first use, so that `tankframe --help` does not wait for numpy.
_HOMES = {
    "AnalysisResult": "analyses.analyse",
    "analyse": "analyses.analyse",
    "Report": "analyses.report.run",
    "report": "analyses.report.run",
    "Fit": "analyses.fit.results",
    "fit": "analyses.fit.run",
    "Fleet": "analyses.fleet.results",
    "fleet": "analyses.fleet.run",
    "Readings": "inputs.survey.records",
    "load_readings": "inputs.study.inspections",
    "Assessment": "analyses.assess.run",
    "Backtest": "analyses.backtest.run",
    "backtest": "analyses.backtest.run",
    "Comparison": "analyses.compare.results",
    "compare": "analyses.compare.run",
    "Papers": "analyses.papers.results",
    "papers": "analyses.papers.run",
    "Plan": "analyses.plan.results",
    "plan": "analyses.plan.run",
    "Design": "analyses.design.run",
    "design": "analyses.design.run",
    "InputError": "kernel.errors",
    "PluginError": "kernel.errors",
    "Study": "analyses.study",
    "TankframeError": "kernel.errors",
    "assess": "analyses.assess.run",
    "load_study": "analyses.load.run",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("tankframe.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'tankframe' has no attribute '{name}'")
    return getattr(import_module(f"tankframe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _on_first_use(module: str, function: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(import_module(f"tankframe.outputs.{module}"), function)(*arguments)


display.writers.update(
    document=_on_first_use("forms", "written"),
    papers=_on_first_use("pages.rendering", "papers_page"),
    rates=_on_first_use("rates_file", "rates_yaml"),
    summary_text=_on_first_use("notebook", "summary_text"),
    summary_html=_on_first_use("notebook", "summary_html"),
    table=_on_first_use("tables", "table_of"),
    plot=_on_first_use("plots", "drawn"),
)
