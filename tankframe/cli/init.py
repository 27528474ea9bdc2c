"""The command that starts a study: from the template, or drafted from workbooks."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.shared import plugins_option
from tankframe.inputs.files import data_folder, is_file
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.files import write_atomically
from tankframe.outputs.text import printable

if TYPE_CHECKING:
    from tankframe.inputs.survey.draft import Draft


@click.command()
@click.argument("file", default="study.yaml", type=click.Path(path_type=Path))
@click.option(
    "--from",
    "workbooks",
    metavar="WORKBOOK",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Draft the study from this inspection file's cover sheet and nominal thicknesses. Repeatable.",
)
@click.option(
    "--roles",
    metavar="STUDY",
    type=click.Path(path_type=Path),
    help="With --from: take the roles of sheets and columns from this study, for a workbook of the same layout.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@plugins_option
def init(
    file: Path, workbooks: tuple[Path, ...], roles: Path | None, force: bool, plugins_dirs: tuple[Path, ...]
) -> None:
    """Write a commented study to start from (study.yaml by default)."""
    if file.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(Problem("the commented study is YAML", "End the name with .yaml.", str(file)))
    if file.exists() and not force:
        raise InputError(Problem("the file exists", "Choose another name, or add --force.", str(file)))
    if roles and not workbooks:
        raise click.UsageError("--roles goes with --from.")
    if workbooks:
        _write_draft(file, workbooks, roles, plugins_dirs)
        return
    write_atomically(file, (data_folder("tank_library") / "template.yaml").read_text(encoding="utf-8"))
    click.echo(printable(f"Wrote {file}. Put in your tank, then run: tankframe assess {file}"))


def _write_draft(file: Path, workbooks: tuple[Path, ...], roles: Path | None, plugins_dirs: tuple[Path, ...]) -> None:
    from tankframe.inputs.plugins import load_registry
    from tankframe.inputs.survey.draft import draft_study
    from tankframe.inputs.survey.draft.commented import commented_yaml

    if absent := [path for path in workbooks if not is_file(path)]:
        raise InputError(*(Problem("there is no such file", "Check the path.", str(path)) for path in absent))
    registry = load_registry(plugins_dirs)
    draft = draft_study(
        list({path.resolve(): path for path in workbooks}.values()),
        file.parent,
        registry,
        _roles_in(roles) if roles else (),
    )
    write_atomically(file, commented_yaml(draft, registry))
    for line in _summary(draft):
        click.echo(printable(line))
    to_do = "Check it and give what is missing" if draft.missing else "Check it"
    click.echo(printable(f"Wrote {file}. {to_do}, then run: tankframe assess {file}"))


def _roles_in(study: Path) -> list[dict[str, Any]]:
    """Only what is of a layout: a new workbook may well have the old one's name."""
    from tankframe.inputs.study.documents import read_document
    from tankframe.inputs.study.layers import Stack, study_layers
    from tankframe.inputs.study.roles import reusable

    document = read_document(study)
    entries = Stack(study_layers(document, document.data)).merged().get("readings") or ()
    found = [own for each in entries if isinstance(each, dict) and "sheets" in (own := reusable(each))]
    if not found:
        raise InputError(Problem("it gives no roles", "Name a study whose `readings` have `sheets`.", str(study)))
    return found


def _shown(value: Any) -> object:
    if isinstance(value, dict):
        roles = {name: each.get("role", "") if isinstance(each, dict) else each for name, each in value.items()}
        return ", ".join(f"{name}: {role}" if name else str(role) for name, role in roles.items())
    return len(value) if isinstance(value, list) else value


def _summary(draft: "Draft") -> Iterator[str]:
    from tankframe.inputs.study.keys import key_of, lookup

    values = {key: lookup(draft.data, key_of(key)) for key in draft.origins}
    found = [f"{key}: {_shown(value)}  ({draft.origins[key]})" for key, value in values.items()]
    for heading, lines in (("Drafted:", found), ("Notes:", draft.notes), ("Missing:", draft.missing)):
        if lines:
            yield from (heading, *(f"  {line}" for line in lines), "")
