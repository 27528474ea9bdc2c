"""The command that writes a report."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tankframe.cli.progress import shown_progress
from tankframe.cli.shared import (
    not_feasible,
    page_path,
    print_json,
    print_worded_warnings,
    takes_study,
    units_option,
    write_page,
)
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe import Study


@click.command()
@takes_study
@units_option
@click.option(
    "-o",
    "--output",
    metavar="FILE.html",
    callback=page_path,
    help="Where to write it: report.html, unless --json is given.",
)
def report(study: "Study", units: Units, as_json: bool, output: Path | None) -> None:
    """All of it on one page, for a person to sign."""
    import tankframe
    from tankframe.analyses.verdict.cautions import is_routine

    with shown_progress() as progress:
        result = tankframe.report(study, progress=progress)
    if output or not as_json:
        write_page(output or Path("report.html"), result.to_html(units.name), quietly=as_json)
    if as_json:
        print_json(result.to_dict())
    # The page lists them all.
    is_brief = result.assessment._leads_with_verdict and not as_json
    warnings = (each for each in result.warnings if not (is_brief and is_routine(each)))
    print_worded_warnings([*warnings, *not_feasible(result.plan, result.design)], result, units)
