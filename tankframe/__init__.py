"""Reliability, safe life, repair planning and design of corroding steel oil tanks."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tankframe import plots
    from tankframe.analysis.assessment import Assessment, assess
    from tankframe.analysis.comparison import compare
    from tankframe.analysis.outcomes import Comparison
    from tankframe.analysis.reporting import Report, report
    from tankframe.analysis.scheduling import Plan, plan
    from tankframe.analysis.sizing import Design, design
    from tankframe.errors import InputError, PluginError, TankframeError
    from tankframe.farm.results import Fleet
    from tankframe.farm.running import fleet
    from tankframe.readings.records import Readings
    from tankframe.study.inspections import load_readings
    from tankframe.study.loader import load_study
    from tankframe.study.study import Study

__version__ = "0.1.0"
__all__ = [
    "Assessment",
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
    "Report": "analysis.reporting",
    "report": "analysis.reporting",
    "Fleet": "farm.results",
    "fleet": "farm.running",
    "Readings": "readings.records",
    "load_readings": "study.inspections",
    "Assessment": "analysis.assessment",
    "Comparison": "analysis.outcomes",
    "compare": "analysis.comparison",
    "Plan": "analysis.scheduling",
    "plan": "analysis.scheduling",
    "Design": "analysis.sizing",
    "design": "analysis.sizing",
    "InputError": "errors",
    "PluginError": "errors",
    "Study": "study.study",
    "TankframeError": "errors",
    "assess": "analysis.assessment",
    "load_study": "study.loader",
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module("tankframe.plots")
    if name not in _HOMES:
        raise AttributeError(f"module 'tankframe' has no attribute '{name}'")
    return getattr(import_module(f"tankframe.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
