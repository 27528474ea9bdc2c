"""The command for many tanks at once."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.progress import progress_bar
from tankframe.cli.report import output_path, write_form
from tankframe.cli.shared import (
    NOT_FEASIBLE,
    language_option,
    print_result,
    refuse_both,
    study_options,
    units_option,
)
from tankframe.kernel.errors import UnsuitableError
from tankframe.outputs.text import printable
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe.kernel.sections import Section

INTERRUPTED = 130
MOST_SHOWN = 100


def _budget(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> dict[int, float] | None:
    from tankframe.inputs.cells.quantities import parse_quantity

    amounts: dict[int, float] = {}
    for setting in settings:
        year, _, amount = setting.rpartition("=")
        if not (year or "0").isdecimal() or int(year or 0) in amounts:
            raise click.BadParameter("give each year once, as 50000 or 2030=80000.")
        try:
            amounts[int(year or 0)] = parse_quantity(amount, None)
        except UnsuitableError as error:
            raise click.BadParameter(f"{error.message}. {error.fix}") from None
    return amounts or None


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@study_options
@units_option
@language_option
@click.option("--plan", is_flag=True, help="Plan the tanks, even with no shared limit.")
@click.option(
    "--budget",
    metavar="[YEAR=]AMOUNT",
    multiple=True,
    callback=_budget,
    help="The shared budget of each year, from YEAR on. Repeatable.",
)
@click.option("--max-out", metavar="N", type=int, help="The most tanks out of service in one year.")
@click.option(
    "--sort",
    type=click.Choice(["status", "life", "risk", "visit"]),
    help="The order of the tanks: by status if any has readings; else by life, or by the next visit if plans learn.",
)
@click.option("--csv", "as_csv", is_flag=True, help="Print a row for each tank as CSV.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    callback=output_path("html", "xlsx"),
    help="Also write an overview, as .html or .xlsx.",
)
@click.option("--workers", metavar="N", type=int, help="How many processes; one for each core by default.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of this dask scheduler instead.")
@click.option("--cache", metavar="DIR", help="Where finished work is kept: TANKFRAME_CACHE, or your cache folder.")
@click.option("--no-cache", is_flag=True, help="Neither use nor keep finished work.")
def fleet(
    paths: tuple[str, ...],
    as_json: bool,
    as_csv: bool,
    sort: str | None,
    units: Units,
    output: Path | None,
    cache: str | None,
    no_cache: bool,
    **options: Any,
) -> None:
    """Which tanks first, under one budget. A PATH is a study, a folder of studies, or a register."""
    import platformdirs

    import tankframe
    from tankframe.analyses.fleet.tank_sections import tanks_section
    from tankframe.analyses.sections import sections_of
    from tankframe.inputs.plugins import load_registry
    from tankframe.outputs.csv_rows import fleet_rows

    refuse_both(as_json, as_csv)
    if sort == "visit" and not (options["plan"] or options["budget"] is not None or options["max_out"] is not None):
        raise click.UsageError("--sort visit needs plans: add --plan, --budget or --max-out.")
    cache = None if no_cache else cache or os.environ.get("TANKFRAME_CACHE") or platformdirs.user_cache_dir("tankframe")
    order = "status" if sort in (None, "status") else "life"
    try:
        with progress_bar() as progress:
            result = tankframe.fleet(paths, sort=order, cache=cache, progress=progress, **options)
    except KeyboardInterrupt:
        kept = " Finished tanks are kept: run the same command to resume." if cache else ""
        click.echo(f"Stopped.{kept}", err=True)
        raise click.exceptions.Exit(INTERRUPTED) from None
    registry = load_registry(options["plugins_dirs"])

    def sections() -> list["Section"]:
        tanks = tanks_section(result, sort, MOST_SHOWN)
        return [tanks if each._anchor == tanks._anchor else each for each in sections_of(result, registry)]

    print_result(result, units, as_json, fleet_rows(result, sort) if as_csv else None, sections)
    if output:
        write_form(output, result, units, quietly=as_json or as_csv, registry=registry)
    for failure in result.failures:
        for message in failure.messages:
            click.echo(printable(f"error: {failure.source} is left out: {message}"), err=True)
    if result.failures:
        raise click.exceptions.Exit(2 if any(each.bad_input for each in result.failures) else 1)
    if result.plan and not result.plan.feasible:
        raise click.exceptions.Exit(NOT_FEASIBLE)
