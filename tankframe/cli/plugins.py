"""The commands that find, write and test plugins."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.shared import json_option, plugins_option, print_json, print_warnings
from tankframe.outputs.text import printable

if TYPE_CHECKING:
    from tankframe.kernel.records import Plugin
    from tankframe.kernel.registry import Registered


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
    from tankframe.inputs.plugins import load_registry
    from tankframe.kernel.records import RECORD_TYPES
    from tankframe.outputs.terminal import Screen

    registry = load_registry(plugins_dirs)
    if as_json:
        print_json([_as_data(entry) for entry in registry.entries])
    else:
        entries = (each for hook in RECORD_TYPES for each in registry.of_hook(hook))
        rows = [(each.plugin.hook, each.plugin.name, each.provider.name, each.plugin.summary) for each in entries]
        Screen().table(["hook", "name", "from", "summary"], rows)
    print_warnings(registry.warnings)


def option_rows(plugin: "Plugin") -> list[tuple[str, str, str, str]]:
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


def _show_plugins(entries: list["Registered"]) -> None:
    from tankframe.kernel.records import Catalog, Preset
    from tankframe.outputs.terminal import Screen

    screen = Screen()
    for entry in entries:
        plugin = entry.plugin
        screen.say(f"{plugin.name}: {plugin.noun}, from {entry.provider.name} {entry.provider.version}", "bold")
        screen.say(plugin.summary)
        screen.say(f"Source: {plugin.source}")
        screen.leave_a_line()
        if plugin.options:
            screen.table(["option", "unit", "default", "meaning"], option_rows(plugin))
        elif isinstance(plugin, Preset):
            screen.table(["key", "value"], [(key, json.dumps(value)) for key, value in plugin.pipeline.items()])
        elif isinstance(plugin, Catalog):
            for action in plugin.actions:
                screen.say(json.dumps(action))
        else:
            screen.say("It has no options.")
        screen.leave_a_line()


@plugins.command()
@click.argument("name")
@plugins_option
@json_option
def describe(name: str, plugins_dirs: tuple[Path, ...], as_json: bool) -> None:
    """Show a plugin's summary, source and options."""
    from tankframe.inputs.plugins import load_registry

    registry = load_registry(plugins_dirs)
    if as_json:
        print_json([_as_data(entry) for entry in registry.named(name)])
    else:
        _show_plugins(registry.named(name))
    print_warnings(registry.warnings)


@plugins.command()
@click.argument("hook")
@click.argument("name")
@click.option("--package", is_flag=True, help="Write an installable package, not a single file.")
@click.option(
    "--dir",
    "folder",
    metavar="DIR",
    type=click.Path(path_type=Path),
    help="Where: plugins/ for a file, here for a package.",
)
def new(hook: str, name: str, package: bool, folder: Path | None) -> None:
    """Write a working plugin for HOOK, such as degradation, with its test."""
    from tankframe.cli.scaffold import write_plugin

    paths = write_plugin(hook, name, folder or Path("." if package else "plugins"), package=package)
    home, name = paths[0].parent, name.replace("_", "-")
    check = f"tankframe plugins check {name}"
    then = f"pip install -e ./{home} && {check}" if package else f"{check} --plugins-dir {home}"
    click.echo(printable(f"Wrote {', '.join(map(str, paths))}. Edit the plugin, then run: {then}"))


@plugins.command()
@click.argument("names", nargs=-1)
@plugins_option
@json_option
def check(names: tuple[str, ...], plugins_dirs: tuple[Path, ...], as_json: bool) -> None:
    """Run the conformance kit on the named plugins, or on all. Exits 1 if a rule is broken."""
    from tankframe.conformance.kit import check_plugin, notes_on
    from tankframe.inputs.plugins import load_registry

    registry, results = load_registry(plugins_dirs), []
    for entry in [entry for name in names for entry in registry.named(name)] or registry.entries:
        plugin, trials = entry.plugin, check_plugin(entry.plugin, registry)
        faults = [{"rule": each.rule, "fault": each.fault} for each in trials if each.fault]
        notes = [] if faults else notes_on(plugin, registry)
        results.append(
            {"hook": plugin.hook, "name": plugin.name, "passed": not faults, "faults": faults, "notes": notes}
        )
        if not as_json:
            rules = len({each.rule for each in trials})
            click.echo(printable(f"{'FAILED' if faults else 'passed'}  {plugin.name} ({plugin.noun}, {rules} rules)"))
            # One fault often stops several rules, and is shown under the first.
            first_rules: dict[str | None, str] = {}
            for trial in (each for each in trials if each.fault):
                first_rules.setdefault(trial.fault, trial.rule)
            for fault, rule in first_rules.items():
                click.echo(printable(f"    {rule}: {fault}"))
            for note in notes:
                click.echo(printable(f"    note: {note}"))
    if as_json:
        print_json(results)
    print_warnings(registry.warnings)
    if not all(result["passed"] for result in results) or (registry.warnings and not names):
        raise click.exceptions.Exit(1)
