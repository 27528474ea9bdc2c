"""From the `pipeline` of a study to the plugins that it names, each with checked options."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from attrs import define, field

from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.schemas import Schema, entry_schema, resolved_study_schema, without_defaults
from tankframe.inputs.study.validation import Validation, placed
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.messages import Message, joined, key_name, name_of, phrase
from tankframe.kernel.pipeline import Pipeline
from tankframe.kernel.records import Plugin, Preset, WearLaw
from tankframe.kernel.registry import Registry


@define
class PipelineBuilder:
    """Finds each plugin that a pipeline names, and checks its options.

    `assumed` gathers the options whose values come neither from the user nor from a source.
    """

    registry: Registry
    validation: Validation
    preset: Preset | None
    assumed: list[Message] = field(factory=list)

    def pipeline(self, stages: dict[str, Any]) -> Pipeline | None:
        """The pipeline, if it is sound. Its entries in `stages` get their options in full."""
        chosen: dict[str, Any] = {}
        for stage, schema in resolved_study_schema()["properties"]["pipeline"]["properties"].items():
            value, key = stages.get(stage), ("pipeline", stage)
            if "items" in schema and isinstance(value, list):
                chosen[stage] = tuple(self.choose(each, schema["items"], (*key, at)) for at, each in enumerate(value))
            elif "items" not in schema and value is not None:
                chosen[stage] = self.choose(value, schema, key)
        if self.validation.is_sound("pipeline", "degradation"):
            self._check_degradation(chosen["degradation"])
        if self.validation.is_sound("pipeline", "probability"):
            method = chosen["set_probability"] = chosen["probability"]
            if method.plugin.sets_by:
                schema = resolved_study_schema()["properties"]["pipeline"]["properties"]["probability"]
                chosen["set_probability"] = self.choose(
                    {"use": method.plugin.sets_by}, schema, ("pipeline", "probability")
                )
        return Pipeline(**chosen) if self.validation.is_sound("pipeline") else None

    def choose(self, entry: Any, schema: Schema, key: Key) -> Choice | None:
        validation = self.validation
        if not isinstance(entry, dict) or not validation.is_sound(*key, "use"):
            return None
        try:
            if "use" not in entry:
                raise UnsuitableError("names no plugin", "Add `use:` and the plugin's name.")
            found = self.registry.find(schema["x-hook"], entry["use"])
        except UnsuitableError as error:
            validation.report((*key, "use"), error.message, error.fix)
            return None
        plugin = found.plugin
        self._settle_exclusive(plugin, entry, key)
        defaults = {name: self._present(value, plugin.options[name]) for name, value in plugin.defaults(entry).items()}
        self._note_assumed(plugin, entry, defaults, key)
        entry.update(validation.checked(entry | defaults, entry_schema(schema, without_defaults(plugin.schema)), key))
        options = {name: value for name, value in entry.items() if name not in schema["properties"]}
        return Choice(plugin, found.provider, options, partial(placed, validation.stack, key), entry.get("target"))

    def _present(self, default: Any, option: Mapping[str, Any]) -> Any:
        """A default list of elements, less those that this tank lacks."""
        if isinstance(default, list) and "x-element" in option.get("items", {}) and self.validation.elements:
            return [name for name in default if name in (*self.validation.elements, "courses")] or default
        return default

    def _settle_exclusive(self, plugin: Plugin, entry: dict[str, Any], key: Key) -> None:
        """Of options that exclude each other, a study's own displaces one that it inherits."""
        for group in plugin.exclusive:
            ranks = {name: self.validation.stack.rank((*key, name)) for name in group if name in entry}
            strongest = [name for name, rank in ranks.items() if rank == max(ranks.values())]
            for name in set(ranks) - set(strongest):
                del entry[name]
            if len(strongest) > 1:
                self.validation.report((*key, strongest[1]), f"cannot be given with '{strongest[0]}'", "Keep one.")

    def _note_assumed(self, plugin: Plugin, entry: dict[str, Any], defaults: dict[str, Any], key: Key) -> None:
        of_preset = self.preset.assumed if self.preset else ()
        values = [(name, value) for name, value in defaults.items() if plugin.options[name].get("x-assumed")]
        values += [
            (name, value)
            for name, value in entry.items()
            if f"{plugin.name}.{name}" in of_preset and self.validation.stack.rank((*key, name)) == 0
        ]
        if values:
            self.assumed.append(assumed_options(plugin, values))

    def _check_degradation(self, choices: tuple[Choice, ...]) -> None:
        key, names = ("pipeline", "degradation"), [choice.name for choice in choices]
        laws = [choice.name for choice in choices if isinstance(choice.plugin, WearLaw)]
        if len(laws) != 1:
            known = [
                each.plugin.name for each in self.registry.of_hook("degradation") if isinstance(each.plugin, WearLaw)
            ]
            message = f"lists {len(laws)} wear laws, and needs exactly one"
            self.validation.report(key, message, f"The wear laws are: {', '.join(known)}.")
        elif len(set(names)) < len(names):
            self.validation.report(key, "lists a model twice, which would count its damage twice", "Keep one.")


def assumed_options(plugin: Plugin, options: Iterable[tuple[str, object]]) -> Message:
    """As `plugin (option = value, ...)`. The values are shown as a study would give them."""
    settings = (
        Message("option-value", "{key} = {value}", key=key_name(name, phrase(name.replace("_", " "))), value=str(value))
        for name, value in options
    )
    return Message(
        "assumed-options", "{plugin} ({options})", plugin=name_of(plugin.hook, plugin.name), options=joined(settings)
    )
