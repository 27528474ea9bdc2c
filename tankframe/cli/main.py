"""The `tankframe` command, and its exit statuses. Commands import what is slow only when they run."""

import gc
import io
import os
import sys
from collections.abc import Mapping
from typing import Any

import click

from tankframe.analyses import HOOKED
from tankframe.cli import analyses, fit, fleet, inputs, plugins, readings, report, serve
from tankframe.cli.shared import plugins_option
from tankframe.kernel.errors import InputError, TankframeError, suggest
from tankframe.outputs.text import printable
from tankframe.version import __version__


def _analyses() -> Mapping[str, str]:
    """The summary of each shipped and installed analysis, by its name."""
    from importlib.metadata import entry_points

    if not entry_points(group="tankframe"):
        return HOOKED
    from tankframe.inputs.plugins import load_registry

    return {each.plugin.name: each.plugin.summary for each in load_registry().of_hook("analysis")}


class _Commands(click.Group):
    """The built-in commands, and one for each analysis that a plugin gives. Plugins are loaded only if need be."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self.commands, *_analyses()]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in self.commands:
            return self.commands[cmd_name]
        known = HOOKED if cmd_name in HOOKED else _analyses()
        return analyses.analysis_command(cmd_name, known[cmd_name]) if cmd_name in known else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = args[0]
        if name in self.commands or name in HOOKED or name.startswith("-") or ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        from tankframe.inputs.plugins import load_registry

        # Whether there is such a command depends on its own `--plugins-dir`, so that option is read first.
        folders = plugins_option(click.Command(name, add_help_option=False))
        given = folders.make_context(name, args[1:], ignore_unknown_options=True, allow_extra_args=True)
        registry = load_registry(given.params["plugins_dirs"])
        known = {each.plugin.name: each.plugin.summary for each in registry.of_hook("analysis")}
        if name not in known:
            ctx.fail(
                " ".join([f"No such command {name!r}.", suggest(name, [*self.commands, *known]), *registry.warnings])
            )
        return name, analyses.analysis_command(name, known[name]), args[1:]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems:
                click.echo(f"error: {printable(str(problem))}", err=True)
            ctx.exit(2)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except Exception as error:
            if os.environ.get("TANKFRAME_DEBUG"):
                raise
            cause = str(error) if isinstance(error, TankframeError) else f"a fault in tankframe: {error!r}"
            click.echo(f"error: {printable(cause)}\nSet TANKFRAME_DEBUG=1 to see where.", err=True)
            ctx.exit(1)


@click.group(
    cls=_Commands,
    commands=[
        serve.serve,
        *analyses.COMMANDS,
        report.report,
        fleet.fleet,
        fit.fit,
        readings.readings,
        *inputs.COMMANDS,
        plugins.plugins,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="tankframe")
def tankframe() -> None:
    """Reliability, safe life, repair planning and design of corroding steel oil tanks.

    STUDY is a YAML, JSON or TOML file, or a name from `tankframe library`, such as rvs-5000.

    Exit status: 0 done, 1 a fault in the program or a plugin, 2 bad input, 3 no feasible plan or design.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A console that cannot show a name must not lose the result.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage, so the usual threshold only slows the start.
    gc.set_threshold(50_000)
    try:
        tankframe(prog_name="tankframe")
    finally:
        gc.freeze()
