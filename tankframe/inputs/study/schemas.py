"""The JSON Schemas of inputs and results, with the keys that plugins add to a study."""

import json
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from tankframe.inputs.files import data_folder
from tankframe.kernel.errors import PluginError
from tankframe.kernel.records import Plugin
from tankframe.kernel.registry import Registry

Schema = dict[str, Any]
HOOKS_WITH_KEYS = ("element", "tank_data", "repair")


def schema_names() -> list[str]:
    return sorted(path.name.removesuffix(".schema.json") for path in data_folder("schemas").glob("*.schema.json"))


def read_schema(name: str) -> Schema:
    schema: Schema = json.loads((data_folder("schemas") / f"{name}.schema.json").read_text(encoding="utf-8"))
    return schema


@cache
def resolved_study_schema() -> Schema:
    """The schema of a study with its bases merged in, where the keys under `x-required` must be present."""
    study = read_schema("study")

    def inline(node: Any) -> Any:
        if isinstance(node, list):
            return [inline(item) for item in node]
        if not isinstance(node, dict):
            return node
        own = {key: inline(value) for key, value in node.items() if key not in ("$ref", "$defs")}
        if "x-required" in own:
            own["required"] = [*own.get("required", []), *own["x-required"]]
        return inline(study["$defs"][node["$ref"].rpartition("/")[2]]) | own if "$ref" in node else own

    schema: Schema = inline(study)
    return schema


def study_schema(registry: Registry) -> Schema:
    """The resolved schema, with the keys that these plugins add."""
    return _with_plugin_keys(plugins_with_keys(registry))


@lru_cache(maxsize=8)
def _with_plugin_keys(plugins: tuple[Plugin, ...]) -> Schema:
    # A copy, made far sooner than by `deepcopy`.
    schema: Schema = json.loads(json.dumps(resolved_study_schema()))
    parts = schema["properties"]
    add_plugin_keys(parts["tank"], parts["corrosion"], parts["actions"]["items"], plugins)
    return schema


def entry_schema(entry: Schema, options: Schema) -> Schema:
    """The schema of a pipeline entry that uses a plugin with these options."""
    return options | {"properties": entry["properties"] | options["properties"]}


def without_defaults(options: Schema) -> Schema:
    """A plugin's options schema that fills nothing in: which defaults apply is the plugin record's to say."""
    bare = {name: {k: v for k, v in option.items() if k != "default"} for name, option in options["properties"].items()}
    return options | {"properties": bare}


def standalone_schema(name: str, registry: Registry) -> Schema:
    """A schema that needs no other file, and that knows the plugins, so that an editor can complete them."""
    schema = read_schema(name)
    if "$ref" in schema:
        definitions = standalone_schema("study", registry)["$defs"]
        return schema | {"$ref": schema["$ref"].removeprefix("study.schema.json"), "$defs": definitions}
    if name == "study":
        parts = schema["$defs"]
        add_plugin_keys(
            parts["tank"], parts["corrosion"], schema["properties"]["actions"]["items"], plugins_with_keys(registry)
        )
        schema["properties"]["preset"]["enum"] = [each.plugin.name for each in registry.of_hook("preset")]
        for stage in schema["properties"]["pipeline"]["properties"].values():
            entry = stage.get("items", stage)
            plugins = [each.plugin for each in registry.of_hook(entry["x-hook"])]
            names = {"enum": [plugin.name for plugin in plugins]}
            entry["properties"]["use"] |= names
            entry["allOf"] = [{"if": {"type": "string"}, "then": names}] + [
                {
                    "if": {
                        "type": "object",
                        "required": ["use"],
                        "properties": {"use": {"const": plugin.name}},
                    },
                    "then": entry_schema(entry, plugin.schema),
                }
                for plugin in plugins
            ]
        return dict(_with_distributions(schema, [each.plugin for each in registry.of_hook("distribution")]))
    return schema


def _with_distributions(node: Any, kinds: list[Plugin]) -> Any:
    """A copy in which every distribution may also be one of these, with its parameters."""
    if isinstance(node, list):
        return [_with_distributions(item, kinds) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _with_distributions(value, kinds) for key, value in node.items()}
    for kind in kinds if node.get("x-distribution") else ():
        node["properties"]["distribution"]["enum"].append(kind.name)
        node["properties"] = dict(kind.options) | node["properties"]
    return node


def plugins_with_keys(registry: Registry) -> tuple[Plugin, ...]:
    return tuple(entry.plugin for entry in registry.entries if entry.plugin.hook in HOOKS_WITH_KEYS)


def add_plugin_keys(tank: Schema, corrosion: Schema, action: Schema, plugins: tuple[Plugin, ...]) -> None:
    """Change these parts of a study's schema in place."""
    entries = (tank["properties"]["history"]["items"], action)
    for plugin in plugins:
        if plugin.hook == "repair":
            # Each kind checks its own options later, since two kinds may give one name different units.
            for entry in entries:
                for name, option in plugin.options.items():
                    entry["properties"].setdefault(
                        name, {"description": f"`{plugin.name}`: {option.get('description')}"}
                    )
            continue
        for name, option in plugin.options.items():
            _add_tank_key(tank, plugin, name, option)
        if plugin.hook == "element":
            # Their names are known only once the tank is built.
            corrosion["additionalProperties"] = corrosion["properties"]["shell"]
    for entry in entries:
        entry["additionalProperties"] = False


def _add_tank_key(tank: Schema, plugin: Plugin, name: str, option: Mapping[str, Any]) -> None:
    *sections, last = name.split(".")
    holder = tank
    for section in sections:
        holder = holder.get("properties", {}).get(section, {})
        holder = holder.get("items", holder)
    if "properties" not in holder or last in holder["properties"]:
        cause = "it is taken" if "properties" in holder else "there is no such section"
        raise PluginError(f"the {plugin.noun} '{plugin.name}' cannot add the key tank.{name}: {cause}")
    # A default is not written into the study, which would then need the plugin in order to open.
    holder["properties"][last] = {key: value for key, value in option.items() if key != "default"}


def given_values(plugin: Plugin, tank: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The plugin's tank keys that the study gives. One under `courses` has a value for each, or else its default."""
    for name, option in plugin.options.items():
        *sections, last = name.split(".")
        holder: Any = tank
        for section in sections:
            holder = holder.get(section, {})
        if isinstance(holder, list) and any(last in each for each in holder):
            yield name, tuple(each.get(last, option.get("default")) for each in holder)
        elif isinstance(holder, dict) and last in holder:
            yield name, holder[last]
