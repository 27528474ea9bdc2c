"""The `tankframe` command, and its exit statuses. Commands import what is slow only when they run."""

import gc
import io
import os
import sys
from typing import Any

import click

from tankframe.cli import analyses, backtest, fleet, inputs, plugins, readings, serve
from tankframe.kernel.errors import InputError, TankframeError
from tankframe.outputs.text import printable
from tankframe.version import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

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
        backtest.backtest,
        fleet.fleet,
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
