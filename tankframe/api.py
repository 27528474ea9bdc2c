"""Everything a plugin may import. Inside plugins the units are N, mm, MPa and years."""

from tankframe.arrays import Array, Mask, Rows, first_failure
from tankframe.calibration.evidence import Evidence, Survey, Update
from tankframe.errors import UnsuitableError
from tankframe.hooks.options import (
    element_list,
    flag,
    for_element,
    one_of,
    per_course,
    quantity,
    uncertain,
)
from tankframe.hooks.records import (
    AggregationRule,
    Calibration,
    Catalog,
    CostModel,
    DesignPlanner,
    Discounting,
    FactorModel,
    LimitState,
    Preset,
    ProbabilityMethod,
    SchedulePlanner,
    WearLaw,
)
from tankframe.hooks.specs import hookimpl
from tankframe.model.actions import Action, Visits, Work, work_of
from tankframe.model.blocks import Blocks, Probability, Term, combine_blocks
from tankframe.model.checks import Check, independent_sets
from tankframe.model.clocks import Clocks, Reinforcement, Repair
from tankframe.model.corrosion import Corrosion, Rates, Surplus, Wear
from tankframe.model.distributions import Distribution, Variable
from tankframe.model.event import Estimate, Event
from tankframe.model.findings import Finding, Outlook
from tankframe.model.state import ElementState, TankState
from tankframe.model.tank import Element, Tank
from tankframe.planning.design_problem import DesignProblem, Sizing
from tankframe.planning.prices import Prices
from tankframe.planning.schedule_problem import LastRepairs, Schedule, ScheduleProblem

__all__ = [
    "Action",
    "AggregationRule",
    "Array",
    "Blocks",
    "Calibration",
    "Catalog",
    "Check",
    "Clocks",
    "Corrosion",
    "CostModel",
    "DesignPlanner",
    "DesignProblem",
    "Discounting",
    "Distribution",
    "Element",
    "ElementState",
    "Estimate",
    "Event",
    "Evidence",
    "FactorModel",
    "Finding",
    "LastRepairs",
    "LimitState",
    "Mask",
    "Outlook",
    "Preset",
    "Prices",
    "Probability",
    "ProbabilityMethod",
    "Rates",
    "Reinforcement",
    "Repair",
    "Rows",
    "Schedule",
    "SchedulePlanner",
    "ScheduleProblem",
    "Sizing",
    "Surplus",
    "Survey",
    "Tank",
    "TankState",
    "Term",
    "UnsuitableError",
    "Update",
    "Variable",
    "Visits",
    "Wear",
    "WearLaw",
    "Work",
    "assert_conforms",
    "combine_blocks",
    "element_list",
    "first_failure",
    "flag",
    "for_element",
    "hookimpl",
    "independent_sets",
    "one_of",
    "per_course",
    "quantity",
    "uncertain",
    "work_of",
]


def assert_conforms(*subjects: object) -> None:
    """Run the conformance kit on records, or on all that modules yield. AssertionError lists each broken rule."""
    from tankframe.conformance import kit

    kit.assert_conforms(*subjects)
