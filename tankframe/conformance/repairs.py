"""The rules for kinds of repair."""

from functools import partial

from tankframe.conformance.rules import Candidate, Rule, require, require_unchanged
from tankframe.kernel.errors import InputError
from tankframe.kernel.repairs import STANDARD_REPAIRS, Effect

# The other keys of an entry of a history, and of an action.
_TAKEN = ("at", "element", "repair", "repairs", "name", "fee")


def _effects(choice: Candidate) -> dict[str, Effect]:
    """The repair's effect on each element that it does not refuse."""
    effects, refusal = {}, None
    for name, element in choice.tank.elements.items():
        try:
            effects[name] = choice(element)
        except InputError as error:
            refusal = error
    require(bool(effects), f"it refuses every element of the sample tank: {refusal}")
    return effects


def free_names(choice: Candidate) -> None:
    require(choice.name not in STANDARD_REPAIRS, "its name is that of a standard repair")
    for name in choice.plugin.options:
        require(name not in _TAKEN, "an option has the name of a key of a history or an action", option=name)


def valid_values(choice: Candidate) -> None:
    for name, effect in _effects(choice).items():
        require(isinstance(effect, Effect), f"it returned {type(effect).__name__}, not an Effect", element=name)


def inputs_unchanged(choice: Candidate) -> None:
    require_unchanged(partial(_effects, choice), options=choice.options)


def repeatability(choice: Candidate) -> None:
    require(_effects(choice) == _effects(choice), "two calls gave different effects")


def has_an_effect(choice: Candidate) -> None:
    def changes(effect: Effect) -> bool:
        slows = min(effect.general_factor, effect.local_factor) < 1
        mends = effect.renews or effect.resets_pits or effect.resets_cracks or effect.replaces is not None
        return slows or mends or effect.adds > 0

    require(any(map(changes, _effects(choice).values())), "it changes no element")


def takes_no_laws(choice: Candidate) -> None:
    for name, option in choice.plugin.options.items():
        require(not option.get("x-distribution"), f"the option '{name}' takes a distribution, and no effect is random")


RULES: tuple[Rule, ...] = (free_names, valid_values, inputs_unchanged, repeatability, has_an_effect, takes_no_laws)
