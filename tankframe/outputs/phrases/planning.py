"""A plan's verdict as text. The sections of `analyses/plan` have taken its place."""

from tankframe.analyses.plan import cost_sections
from tankframe.analyses.plan.cost_sections import standing as standing
from tankframe.analyses.plan.results import Plan
from tankframe.outputs.units import Units
from tankframe.outputs.wording import Wording


def cost_verdict(result: Plan, units: Units) -> str:
    return Wording(units, result._titles)(cost_sections.cost_verdict(result))
