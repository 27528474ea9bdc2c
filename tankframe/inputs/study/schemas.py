"""The JSON Schemas of inputs and results."""

import json
from functools import cache
from typing import Any

from tankframe.inputs.files import data_folder
from tankframe.kernel.registry import Registry

Schema = dict[str, Any]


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
        return schema | {
            "$ref": schema["$ref"].removeprefix("study.schema.json"),
            "$defs": read_schema("study")["$defs"],
        }
    if name == "study":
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
    return schema
