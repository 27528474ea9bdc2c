"""How often a code wants a tank inspected."""

import math

from attrs import frozen


@frozen(kw_only=True)
class InspectionRule:
    """A check's part in the interval of the inspection `name`, such as "external". Plans keep that interval.

    The first is due at the finding of that `inspection`. After each, the next is due within `life_share` of the
    check's remaining life, and within `longest` years; or `longest_when_new`, if the visit renewed the check's element.
    An action is that inspection if it measures the `elements` of all the rules of that name, and their thickness if a
    rule `needs_thickness`; or if it is one of the inspections `also_met_by`.
    A rule with no `elements` asks for no inspection itself, and only shortens the interval that another asks for.
    """

    name: str
    elements: tuple[str, ...] = ()
    life_share: float = 1.0
    longest: float = math.inf
    longest_when_new: float = math.inf
    needs_thickness: bool = False
    also_met_by: tuple[str, ...] = ()

    def __attrs_post_init__(self) -> None:
        if not (self.life_share > 0 and self.longest > 0 and self.longest_when_new > 0):
            raise ValueError(f"the intervals and the `life_share` of the {self.name} inspection must be above zero")
