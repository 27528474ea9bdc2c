"""Reliability, safe life, repair planning and design of corroding steel oil tanks."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from tankframe import display
from tankframe.version import __version__ as __version__

if TYPE_CHECKING:
    from tankframe import plots
    from tankframe.analyses.assessment import Assessment, assess
    from tankframe.analyses.backtesting import Backtest, backtest
    from tankframe.analyses.comparison import compare
    from tankframe.analyses.farm.results import Fleet
    from tankframe.analyses.farm.running import fleet
    from tankframe.analyses.outcomes import Comparison
    from tankframe.analyses.planning.results import Plan
    from tankframe.analyses.reporting import Report, report
    from tankframe.analyses.scheduling import plan
    from tankframe.analyses.sizing import Design, design
    from tankframe.analyses.sources import load_study
    from tankframe.analyses.study import Study
    from tankframe.inputs.readings.records import Readings
    from tankframe.inputs.study.inspections import load_readings
    from tankframe.kernel.errors import InputError, PluginError, TankframeError

__all__ = [
    "Assessment",
    "Backtest",
    "Comparison",
    "Design",
    "Fleet",
    "InputError",
    "Plan",
    "PluginError",
    "Readings",
    "Report",
    "Study",
    "TankframeError",
    "assess",
    "backtest",
    "compare",
    "design",
    "fleet",
    "load_readings",
    "load_study",
    "plan",
    "plots",
    "report",
]

# Imported on first use, so that `tankframe --help` does not wait for numpy.
_HOMES = {
    "Report": "analyses.reporting",
    "report": "analyses.reporting",
    "Fleet": "analyses.farm.results",
    "fleet": "analyses.farm.running",
    "Readings": "inputs.readings.records",
    "load_readings": "inputs.study.inspections",
    "Assessment": "analyses.assessment",
    "Backtest": "analyses.backtesting",
    "backtest": "analyses.backtesting",
    "Comparison": "analyses.outcomes",
    "compare": "analyses.comparison",
    "Plan": "analyses.planning.results",
    "plan": "analyses.scheduling",
    "Design": "analyses.sizing",
    "design": "analyses.sizing",
    "InputError": "kernel.errors",
    "PluginError": "kernel.errors",
    "Study": "analyses.study",
    "TankframeError": "kernel.errors",
    "assess": "analyses.assessment",
    "load_study": "analyses.sources",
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
    report=_on_first_use("pages.report", "report_page"),
    fleet=_on_first_use("pages.fleet", "fleet_page"),
    summary_text=_on_first_use("notebook.rendering", "summary_text"),
    summary_html=_on_first_use("notebook.rendering", "summary_html"),
    table=_on_first_use("notebook.tables", "table_of"),
)
