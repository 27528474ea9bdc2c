"""Everything a plugin may import. Inside plugins the units are N, mm, MPa and years."""

from tankframe.arrays import Array, Mask, Rows, first_failure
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
    Catalog,
    CostModel,
    Discounting,
    FactorModel,
    LimitState,
    Preset,
    ProbabilityMethod,
    WearLaw,
)
from tankframe.hooks.specs import hookimpl
from tankframe.model.blocks import Blocks, Probability, Term, combine_blocks
from tankframe.model.checks import Check, independent_sets
from tankframe.model.clocks import Clocks, Reinforcement
from tankframe.model.corrosion import Rates, Wear
from tankframe.model.distributions import Distribution, Variable
from tankframe.model.event import Estimate, Event
from tankframe.model.state import ElementState, TankState
from tankframe.model.tank import Element, Tank

__all__ = [
    "AggregationRule",
    "Array",
    "Blocks",
    "Catalog",
    "Check",
    "Clocks",
    "CostModel",
    "Discounting",
    "Distribution",
    "Element",
    "ElementState",
    "Estimate",
    "Event",
    "FactorModel",
    "LimitState",
    "Mask",
    "Preset",
    "Probability",
    "ProbabilityMethod",
    "Rates",
    "Reinforcement",
    "Rows",
    "Tank",
    "TankState",
    "Term",
    "UnsuitableError",
    "Variable",
    "Wear",
    "WearLaw",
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
]


def assert_conforms(*subjects: object) -> None:
    """Run the conformance kit on records, or on all that modules yield. AssertionError lists each broken rule."""
    from tankframe.conformance import kit

    kit.assert_conforms(*subjects)
