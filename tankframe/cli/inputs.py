"""The commands that start, check and look up inputs."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from tankframe.cli.init import init
from tankframe.cli.shared import (
    json_option,
    language_option,
    plugins_option,
    print_json,
    print_worded_warnings,
    takes_study,
)
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.outputs.files import write_atomically
from tankframe.outputs.text import printable
from tankframe.outputs.units import UNITS

if TYPE_CHECKING:
    from tankframe import Study


@click.command()
@takes_study
def validate(study: "Study", as_json: bool) -> None:
    """Check a study without running it; with --json, print it resolved."""
    if as_json:
        print_json({"format": 1, "valid": True, "warnings": study.warnings, "study": study.to_dict()})
    else:
        counts = f"{len(study.model.checks)} checks at {study.times.size} times"
        click.echo(printable(f"The study of {study.tank.name} is valid: {counts}."))
    print_worded_warnings(study.warnings, study, UNITS["si"])


@click.command()
@click.argument("name", default="study")
@plugins_option
def schema(name: str, plugins_dirs: tuple[Path, ...]) -> None:
    """Print the JSON Schema of a study, for an editor; or that of the input or result NAME."""
    from tankframe.inputs.plugins import load_registry
    from tankframe.inputs.study.schemas import schema_names, standalone_schema

    if name not in schema_names():
        raise InputError(Problem(f"there is no schema '{name}'", suggest(name, schema_names())))
    print_json(standalone_schema(name, load_registry(plugins_dirs)))


@click.command()
@click.argument("name", required=False)
@json_option
def library(name: str | None, as_json: bool) -> None:
    """List the shipped studies, tanks and corrosion statistics; or print the entry NAME."""
    from tankframe.inputs.study.documents import read_document
    from tankframe.inputs.study.library import SHELVES, shelf
    from tankframe.outputs.terminal import Screen

    entries = [(kind, each, read_document(path)) for kind in SHELVES for each, path in shelf(kind).items()]
    named = [entry for entry in entries if name in (None, entry[1])]
    if not named:
        fix = suggest(name, dict.fromkeys(each for _, each, _ in entries))
        raise InputError(Problem(f"the library has no entry '{name}'", fix))
    if as_json:
        print_json(
            [{"kind": kind, "name": each, "source": doc.data["source"], "data": doc.data} for kind, each, doc in named]
        )
    elif name:
        click.echo("---\n".join(f"# The {kind} {name}\n{document.text}" for kind, _, document in named), nl=False)
    else:
        Screen().table(["kind", "name", "source"], [(kind, each, doc.data["source"]) for kind, each, doc in named])


@click.command()
@click.option(
    "-o", "--output", default="inspection.xlsx", type=click.Path(path_type=Path), help="The XLSX file to write."
)
@click.option(
    "--units", type=click.Choice(list(UNITS), case_sensitive=False), default="si", help="Inches and feet with `us`."
)
@language_option
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
def template(output: Path, units: str, force: bool) -> None:
    """Write a blank workbook for an inspection crew to fill in."""
    from tankframe.outputs.crew_template import template_workbook

    if output.suffix.lower() != ".xlsx":
        raise InputError(Problem("the template is a workbook", "End the name with .xlsx.", str(output)))
    if output.exists() and not force:
        raise InputError(Problem("the file exists", "Choose another name, or add --force.", str(output)))
    write_atomically(output, template_workbook(UNITS[units]))
    click.echo(printable(f"Wrote {output}. Fill in what was inspected, then run: tankframe init --from {output}"))


COMMANDS = [init, template, validate, schema, library]
