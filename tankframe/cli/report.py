"""The command that writes a report."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tankframe.cli.progress import shown_progress
from tankframe.cli.shared import (
    language_option,
    not_feasible,
    print_json,
    print_worded_warnings,
    takes_study,
    units_option,
)
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.files import WORKBOOK_MARK, write_atomically
from tankframe.outputs.text import printable
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe import Fleet, Report, Study
    from tankframe.kernel.registry import Registry

_FORMS = {".html": "html", ".htm": "html", ".docx": "docx", ".xlsx": "xlsx"}


def output_path(*endings: str) -> Callable[[click.Context, click.Parameter, str | None], Path | None]:
    """A callback that checks the path before the work is done. A slip must not overwrite a study or its readings."""

    def checked(context: click.Context, parameter: click.Parameter, name: str | None) -> Path | None:
        if name is None:
            return None
        if _FORMS.get(Path(name).suffix.lower()) not in endings:
            listed = " or ".join(f".{each}" for each in endings)
            raise InputError(Problem("the file's ending chooses its form", f"End the name with {listed}.", name))
        if not os.path.isdir(Path(name).parent):  # noqa: PTH112
            raise InputError(Problem("cannot be written: there is no such folder", "Check the path.", name))
        if Path(name).suffix.lower() == ".xlsx" and _is_anothers_workbook(name):
            raise InputError(Problem("this workbook is no report, and may hold readings", "Give another name.", name))
        return Path(name)

    return checked


def _is_anothers_workbook(name: str) -> bool:
    """Readings come in files of the same ending."""
    import zipfile

    try:
        with zipfile.ZipFile(name) as book, book.open("docProps/core.xml") as properties:
            return f">{WORKBOOK_MARK}<".encode() not in properties.read(100_000)
    except (OSError, KeyError, zipfile.BadZipFile):
        return os.path.isfile(name) and os.path.getsize(name) > 0  # noqa: PTH113, PTH202


def write_form(
    path: Path, result: "Report | Fleet", units: Units, *, quietly: bool, registry: "Registry | None" = None
) -> None:
    from tankframe.outputs.forms import written

    write_atomically(path, written(result, _FORMS[path.suffix.lower()], units.name, registry=registry))
    click.echo(printable(f"Wrote {path}."), err=quietly)


@click.command()
@takes_study
@units_option
@language_option
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    callback=output_path("html", "docx", "xlsx"),
    help="Where to write it, as .html, .docx or .xlsx: report.html, unless --json is given.",
)
def report(study: "Study", units: Units, as_json: bool, output: Path | None) -> None:
    """The report to sign and send, in HTML, Word or Excel."""
    import tankframe
    from tankframe.analyses.verdict.cautions import is_routine

    with shown_progress() as progress:
        result = tankframe.report(study, progress=progress)
    if output or not as_json:
        write_form(output or Path("report.html"), result, units, quietly=as_json)
    if as_json:
        print_json(result.to_dict())
    # The report lists them all.
    is_brief = result.assessment._leads_with_verdict and not as_json
    warnings = (each for each in result.warnings if not (is_brief and is_routine(each)))
    print_worded_warnings([*warnings, *not_feasible(result.plan, result.design)], result, units)
