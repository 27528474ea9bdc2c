"""The plugins that a study chose."""

from attrs import frozen

from tankframe.kernel.choice import Choice
from tankframe.kernel.records import WearLaw


@frozen(eq=False)
class Pipeline:
    """The study's choices. `set_probability` is the method for sets of checks: `probability`, if it can.

    `extensions` are the plugins that the tank and the actions use: kinds of element, of repair and of distribution.
    """

    degradation: tuple[Choice, ...]
    limit_states: tuple[Choice, ...]
    probability: Choice
    set_probability: Choice
    aggregation: Choice
    calibration: Choice | None = None
    cost: Choice | None = None
    discounting: Choice | None = None
    planner: Choice | None = None
    extensions: tuple[Choice, ...] = ()

    @property
    def wear_law(self) -> Choice:
        return next(choice for choice in self.degradation if isinstance(choice.plugin, WearLaw))

    @property
    def factor_models(self) -> tuple[Choice, ...]:
        return tuple(choice for choice in self.degradation if not isinstance(choice.plugin, WearLaw))
