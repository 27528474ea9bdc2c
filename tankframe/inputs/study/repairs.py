"""From a repair's name and options, in a history or an action, to its effect."""

from collections.abc import Collection, Mapping
from typing import Any

from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError, suggest
from tankframe.kernel.repairs import STANDARD_REPAIRS, Effect, Repair, in_order, repair_with, standard_effect
from tankframe.kernel.tank import Element, Look, Tank


def is_repair(kind: str, key: Key, validation: Validation) -> bool:
    """Whether there is such a kind of repair. If not, that is reported."""
    kinds = [*STANDARD_REPAIRS, *(entry.plugin.name for entry in validation.registry.of_hook("repair"))]
    if kind not in kinds:
        validation.report(key, f"{kind[:60]!r} is not one of the choices", suggest(kind, kinds))
    return kind in kinds


class RepairEntry:
    """The kinds of repair that one entry of a history, or one action, names, with the options that it gives them."""

    def __init__(self, entry: dict[str, Any], kinds: Collection[str], key: Key, validation: Validation) -> None:
        """Also writes the options into the entry, with their defaults and in their own units."""
        self._key, self._validation = key, validation
        self._thickness = float(entry.get("thickness", 0))
        self._thickness_is_for = next((kind for kind in ("reinforce", "full") if kind in kinds), None)
        self._choices: dict[str, Choice | None] = {}
        offered = {each.plugin.name: each.plugin.options for each in validation.registry.of_hook("repair")}
        given, taken = dict(entry), {"thickness"} if self._thickness_is_for else set()
        for kind in (kind for kind in kinds if kind not in STANDARD_REPAIRS):
            options = {name: given[name] for name in offered[kind] if name in given}
            choice = self._choices[kind] = validation.chosen("repair", kind, options, key)
            taken |= set(offered[kind])
            for name, value in (choice.options if choice else {}).items():
                if offered[kind][name].get("x-distribution") and isinstance(value, Mapping):
                    validation.report((*key, name), "is a distribution, and no repair is random", "Give a number.")
                    choice = self._choices[kind] = None
            # Two kinds in one action may have an option of one name, and different defaults for it.
            entry.update(choice.options if choice and len(set(kinds) - set(STANDARD_REPAIRS)) == 1 else {})
        if "reinforce" in kinds and "thickness" not in entry:
            validation.report((*key, "thickness"), "is missing", "Give the thickness that `reinforce` adds, in mm.")
        for name in sorted({"thickness"}.union(*offered.values()) & given.keys() - taken):
            message = f"has no effect on a repair of the kind {' or '.join(kinds) or 'that is given'}"
            validation.report((*key, name), message, "Remove it.")

    def effect(self, kind: str, element: Element) -> Effect | None:
        """None if a problem has been reported."""
        if kind in STANDARD_REPAIRS:
            return standard_effect(kind, self._thickness if kind == self._thickness_is_for else 0.0)
        choice = self._choices[kind]
        try:
            effect = choice(element) if choice else None
        except InputError as error:
            self._validation.refuse(self._key, error)
            return None
        if choice and not isinstance(effect, Effect):
            raise PluginError(f"{choice} returned {type(effect).__name__}, not an Effect")
        return effect


def check_new_plate(effect: Effect, element: Element, key: Key, validation: Validation) -> None:
    if effect.thickness and not element.tolerance < effect.thickness:
        validation.report((*key, "thickness"), f"is within the rolling tolerance of {element.name}", "It is in mm.")


def build_history(entries: list[dict[str, Any]], tank: Tank | None, validation: Validation) -> tuple[Repair, ...]:
    """`tank` is the tank as built, or None if it is not sound."""
    history = []
    for place, entry in enumerate(entries):
        key = ("tank", "history", place)
        if not (validation.is_sound(*key, "repair") and validation.is_sound(*key, "thickness")) or "look" in entry:
            continue
        if is_repair(entry["repair"], (*key, "repair"), validation):
            named = RepairEntry(entry, [entry["repair"]], key, validation)
            if (
                tank
                and validation.is_sound(*key)
                and (effect := named.effect(entry["repair"], tank.elements[entry["element"]]))
            ):
                check_new_plate(effect, tank.elements[entry["element"]], key, validation)
                history.append(repair_with(effect, float(entry["at"]), entry["element"], entry["repair"]))
    return tuple(_cut_from_its_plate(each, history, tank.elements) for each in history) if tank else ()


def build_looks(entries: list[dict[str, Any]], validation: Validation) -> tuple[Look, ...]:
    looks = []
    for place, entry in enumerate(entries):
        key = ("tank", "history", place)
        if validation.is_sound(*key) and "look" in entry:
            for name in sorted(entry.keys() - {"at", "look"}):
                validation.report((*key, name), "has no effect on a look", "Give a repair an entry of its own.")
            looks.append(Look(float(entry["at"]), entry["look"]))
    return tuple(looks)


def _cut_from_its_plate(repair: Repair, history: list[Repair], elements: Mapping[str, Element]) -> Repair:
    """A renewed junction has the thickness that course 1 then has, unless the entry gives its own."""
    plate = elements[repair.element].plate
    resized = [each for each in history if each.element == plate and each.effect.thickness and each.at <= repair.at]
    if repair.kind != "full" or repair.thickness or plate == repair.element or not resized:
        return repair
    return Repair(repair.at, repair.element, "full", sorted(resized, key=in_order)[-1].thickness)
