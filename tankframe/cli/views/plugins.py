"""Plugins on a terminal."""

import json
from collections.abc import Iterable

from tankframe.cli.views.screen import Screen
from tankframe.kernel.records import RECORD_TYPES, Catalog, Plugin, Preset
from tankframe.kernel.registry import Registered, Registry


def show_plugin_list(registry: Registry) -> None:
    rows = [
        (hook, each.plugin.name, each.provider.name, each.plugin.summary)
        for hook in RECORD_TYPES
        for each in registry.of_hook(hook)
    ]
    Screen().table(["hook", "name", "from", "summary"], rows)


def option_rows(plugin: Plugin) -> list[tuple[str, str, str, str]]:
    """Name, unit, default and meaning."""
    rows = []
    for name, option in plugin.options.items():
        default = "required" if name in plugin.required else ""
        if "default" in option:
            default = json.dumps(option["default"]).replace('"', "")
            if option.get("x-assumed"):
                default += " (assumed)"
        meaning = [option.get("description", "")]
        if names := option.get("enum") or option.get("x-names"):
            meaning.append(f"Choices: {', '.join(map(str, names))}.")
        if option.get("x-distribution"):
            meaning.append("May be a distribution.")
        if option.get("x-per-course"):
            meaning.append("May list each course.")
        rows.append((name, option.get("x-unit", ""), default, " ".join(meaning)))
    return rows


def show_plugins(entries: Iterable[Registered]) -> None:
    screen = Screen()
    for entry in entries:
        plugin = entry.plugin
        screen.say(f"{plugin.name}: {plugin.noun}, from {entry.provider.name} {entry.provider.version}", "bold")
        screen.say(plugin.summary)
        screen.say(f"Source: {plugin.source}")
        screen.say()
        if plugin.options:
            screen.table(["option", "unit", "default", "meaning"], option_rows(plugin))
        elif isinstance(plugin, Preset):
            screen.table(["key", "value"], [(key, json.dumps(value)) for key, value in plugin.pipeline.items()])
        elif isinstance(plugin, Catalog):
            for action in plugin.actions:
                screen.say(json.dumps(action))
        else:
            screen.say("It has no options.")
        screen.say()
