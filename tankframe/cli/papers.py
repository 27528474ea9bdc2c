"""The command that sets the source papers' results beside ours."""

from pathlib import Path

import click

from tankframe.cli.progress import shown_progress
from tankframe.cli.report import output_path
from tankframe.cli.shared import json_option, print_result
from tankframe.outputs.files import write_atomically
from tankframe.outputs.text import printable
from tankframe.outputs.units import UNITS


@click.command()
@click.argument("name", required=False)
@json_option
@click.option(
    "-o",
    "--output",
    metavar="FILE.html",
    callback=output_path("html"),
    help="Also write a page, with the schedules drawn.",
)
def papers(name: str | None, as_json: bool, output: Path | None) -> None:
    """What the source papers publish, beside our results.

    NAME is restoration, surveys, design, safe-life or operational. With none, all five are run.
    """
    import tankframe

    with shown_progress() as progress:
        result = tankframe.papers(name, progress=progress)
    print_result(result, UNITS["si"], as_json)
    if output:
        write_atomically(output, result.to_html())
        click.echo(printable(f"Wrote {output}."), err=as_json)
