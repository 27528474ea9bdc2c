"""Tankframe's own analyses, planner and sections, registered as any plugin's are. Each is imported when first used."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import Any

from tankframe.analyses import HOOKED
from tankframe.kernel.records import Analysis, SectionWriter, WorkListPlanner
from tankframe.kernel.specs import hookimpl

_SOURCE = "tankframe's own; not in the papers"
# The folder whose `sections.py` has the sections of each result.
_FOLDERS = {
    "Study": "load",
    "Readings": "load",
    "Assessment": "assess",
    "Comparison": "compare",
    "Backtest": "backtest",
    "Plan": "plan",
    "Design": "design",
    "Fleet": "fleet",
    "Fit": "fit",
    "Report": "report",
    "Papers": "papers",
}


def _call(module: str, function: str, subject: Any) -> Any:
    return getattr(import_module(f"tankframe.analyses.{module}"), function)(subject)


@hookimpl
def tankframe_analysis() -> Iterator[Analysis]:
    for name, summary in HOOKED.items():
        yield Analysis(name=name, summary=summary, source=_SOURCE, function=partial(_call, f"{name}.run", name))


@hookimpl
def tankframe_planner() -> Iterator[WorkListPlanner]:
    yield WorkListPlanner(
        name="condition-based",
        label="by condition",
        summary="Carries a measured tank's work list on to the horizon, with likely repairs and a budget by year.",
        source=_SOURCE,
        function=partial(_call, "plan.condition_based", "condition_based"),
    )


@hookimpl
def tankframe_section() -> Iterator[SectionWriter]:
    for result, folder in _FOLDERS.items():
        yield SectionWriter(
            name=f"{result.lower()}-sections",
            label=f"sections of the {result.lower()}",
            summary=f"What people see of `tankframe.{result}`.",
            source=_SOURCE,
            result=result,
            function=partial(_call, f"{folder}.sections", f"{result.lower()}_sections"),
        )
