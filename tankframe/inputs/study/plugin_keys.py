"""The keys that plugins add to a study's schema."""

from collections.abc import Iterator, Mapping
from typing import Any

from tankframe.kernel.errors import PluginError
from tankframe.kernel.records import Plugin
from tankframe.kernel.registry import Registry

Schema = dict[str, Any]
HOOKS_WITH_KEYS = ("element", "tank_data", "repair")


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
