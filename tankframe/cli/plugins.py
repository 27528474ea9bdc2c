"""The commands that find, write and test plugins."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.shared import json_option, plugins_option, print_json, print_warnings

if TYPE_CHECKING:
    from tankframe.hooks.registry import Registered


@click.group()
def plugins() -> None:
    """Find, write and test plugins."""


def _as_data(entry: "Registered") -> dict[str, Any]:
    plugin, provider = entry.plugin, entry.provider
    about = {"hook": plugin.hook, "name": plugin.name, "summary": plugin.summary, "source": plugin.source}
    return about | {"provider": provider.name, "version": provider.version, "options": plugin.schema}


@plugins.command("list")
@plugins_option
@json_option
def list_plugins(plugins_dirs: tuple[Path, ...], as_json: bool) -> None:
    """List every plugin, preset and catalog."""
    from tankframe.cli.views.plugins import show_plugin_list
    from tankframe.hooks.registry import load_registry

    registry = load_registry(plugins_dirs)
    if as_json:
        print_json([_as_data(entry) for entry in registry.entries])
    else:
        show_plugin_list(registry)
    print_warnings(registry.warnings)


@plugins.command()
@click.argument("name")
@plugins_option
@json_option
def describe(name: str, plugins_dirs: tuple[Path, ...], as_json: bool) -> None:
    """Show a plugin's summary, source and options."""
    from tankframe.cli.views.plugins import show_plugins
    from tankframe.hooks.registry import load_registry

    registry = load_registry(plugins_dirs)
    if as_json:
        print_json([_as_data(entry) for entry in registry.named(name)])
    else:
        show_plugins(registry.named(name))
    print_warnings(registry.warnings)
