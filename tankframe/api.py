"""Everything a plugin may import. Inside plugins the units are N, mm, MPa and years."""

from tankframe.analyses.design.problem import DesignProblem, Sizing
from tankframe.analyses.plan.inspections import Inspection
from tankframe.analyses.plan.last_repairs import LastRepairs
from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.records import Decision, Policy, Situation
from tankframe.analyses.plan.schedule_problem import Schedule, ScheduleProblem
from tankframe.kernel.actions import Action, Measurement, Visits, Work, work_of
from tankframe.kernel.arrays import Array, Mask, Rows, first_failure
from tankframe.kernel.blocks import Blocks, Probability, Term, combine_blocks
from tankframe.kernel.checks import Check, independent_sets
from tankframe.kernel.clocks import Clocks, Reinforcement
from tankframe.kernel.corrosion import Corrosion, Rates, Surplus, Wear
from tankframe.kernel.distributions import Distribution, Variable
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.event import Estimate, Event
from tankframe.kernel.evidence import Evidence, Patch, Update
from tankframe.kernel.findings import Chart, Defect, Examination, Finding, Outlook, Worksheet
from tankframe.kernel.inspections import InspectionRule
from tankframe.kernel.messages import Message, Quantity, check_name, element_name, joined, key_name, phrase, plugin_name
from tankframe.kernel.options import (
    element_list,
    flag,
    for_element,
    one_of,
    per_course,
    quantity,
    uncertain,
)
from tankframe.kernel.places import PlaceRecord, place_histories
from tankframe.kernel.prices import Prices
from tankframe.kernel.projection import Projection
from tankframe.kernel.records import (
    AggregationRule,
    Analysis,
    Calibration,
    Catalog,
    CostModel,
    DesignPlanner,
    Discounting,
    DistributionKind,
    ElementKind,
    FactorModel,
    LimitState,
    Preset,
    ProbabilityMethod,
    Reader,
    RepairKind,
    SchedulePlanner,
    SectionWriter,
    TankData,
    WearLaw,
)
from tankframe.kernel.repairs import Effect, Place, Repair
from tankframe.kernel.sections import Bullets, Facts, Figure, Paragraph, Section, Table
from tankframe.kernel.sheets import Cell, Sheet
from tankframe.kernel.specs import hookimpl
from tankframe.kernel.spot_rates import SpotRates, spot_rates
from tankframe.kernel.state import ElementState, TankState
from tankframe.kernel.surveys import Survey, part_of
from tankframe.kernel.tank import Element, Tank

__all__ = [
    "Action",
    "AggregationRule",
    "Analysis",
    "Array",
    "Blocks",
    "Bullets",
    "Calibration",
    "Catalog",
    "Cell",
    "Chart",
    "Check",
    "Clocks",
    "Corrosion",
    "CostModel",
    "Decision",
    "Defect",
    "DesignPlanner",
    "DesignProblem",
    "Discounting",
    "Distribution",
    "DistributionKind",
    "Effect",
    "Element",
    "ElementKind",
    "ElementState",
    "Estimate",
    "Event",
    "Evidence",
    "Examination",
    "FactorModel",
    "Facts",
    "Figure",
    "Finding",
    "Inspection",
    "InspectionRule",
    "LastRepairs",
    "Learning",
    "LimitState",
    "Mask",
    "Measurement",
    "Message",
    "Outlook",
    "Paragraph",
    "Patch",
    "Place",
    "PlaceRecord",
    "Policy",
    "Preset",
    "Prices",
    "Probability",
    "ProbabilityMethod",
    "Projection",
    "Quantity",
    "Rates",
    "Reader",
    "Reinforcement",
    "Repair",
    "RepairKind",
    "Rows",
    "Schedule",
    "SchedulePlanner",
    "ScheduleProblem",
    "Section",
    "SectionWriter",
    "Sheet",
    "Situation",
    "Sizing",
    "SpotRates",
    "Surplus",
    "Survey",
    "Table",
    "Tank",
    "TankData",
    "TankState",
    "Term",
    "UnsuitableError",
    "Update",
    "Variable",
    "Visits",
    "Wear",
    "WearLaw",
    "Work",
    "Worksheet",
    "assert_conforms",
    "check_name",
    "combine_blocks",
    "element_list",
    "element_name",
    "first_failure",
    "flag",
    "for_element",
    "hookimpl",
    "independent_sets",
    "joined",
    "key_name",
    "one_of",
    "part_of",
    "per_course",
    "phrase",
    "place_histories",
    "plugin_name",
    "quantity",
    "spot_rates",
    "uncertain",
    "work_of",
]


def assert_conforms(*subjects: object) -> None:
    """Run the conformance kit, as a test of a plugin does.

    Parameters
    ----------
    *subjects : record or module
        Records, or modules whose hooks yield them.

    Raises
    ------
    AssertionError
        It lists each rule that is broken.
    """
    from tankframe.conformance import kit

    kit.assert_conforms(*subjects)
