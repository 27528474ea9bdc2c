"""How often a code wants a tank inspected."""

import math

from attrs import frozen


@frozen(kw_only=True)
class InspectionRule:
    """A check's limit on the interval between inspections. Plans keep the shortest of all the rules of one name.

    Attributes
    ----------
    name : str
        The inspection, such as "external". The first is due at the finding whose `inspection` this is.
    elements : tuple of str
        What an action must measure to count as it, with the elements of the other rules of that name. A rule with none
        asks for no inspection itself, and only shortens the interval that another asks for.
    life_share : float
        The next is due within this share of the check's remaining life.
    longest : float
        It is also due within so many years.
    longest_when_new : float
        And within so many, if the visit renewed the check's element.
    needs_thickness : bool
        Whether the action must measure thickness, and not only pits.
    also_met_by : tuple of str
        Other inspections that count as this one.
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
