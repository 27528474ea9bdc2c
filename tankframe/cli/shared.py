"""Options and output that the commands share."""

import codecs
import json
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.languages import LANGUAGES, in_language
from tankframe.outputs.text import csv_text, printable
from tankframe.outputs.units import UNITS, Units

if TYPE_CHECKING:
    from tankframe import Design, Plan
    from tankframe.kernel.sections import Section

Command = Callable[..., None]
Rows = Iterable[Sequence[object]]
NOT_FEASIBLE = 3

json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
units_option = click.option(
    "--units",
    type=click.Choice(list(UNITS), case_sensitive=False),
    default="si",
    callback=lambda context, parameter, name: UNITS[name],
    help="Show inches, feet, psi and mpy with `us`. JSON and CSV keep their units.",
)
language_option = click.option(
    "--language",
    type=click.Choice(LANGUAGES, case_sensitive=False),
    default="en",
    expose_value=False,
    callback=lambda context, parameter, name: context.with_resource(in_language(name)),
    help="Write in Ukrainian with `uk`. JSON, CSV and errors stay in English.",
)
details_option = click.option(
    "--details", is_flag=True, help="Below a verdict, also show every table, the probabilities and all warnings."
)
plugins_option = click.option(
    "--plugins-dir",
    "plugins_dirs",
    metavar="DIR",
    multiple=True,
    type=click.Path(path_type=Path),
    help="Also load the plugins in this folder's .py files. Repeatable.",
)


def _at_most_one(context: click.Context, parameter: click.Parameter, values: tuple[str, ...]) -> str | None:
    if len(values) > 1:
        raise click.BadParameter("give it once. To line presets up, use `compare --presets A,B`.")
    return values[0] if values else None


def study_options(command: Command) -> Command:
    """Passes the command `preset`, `overrides`, `plugins_dirs` and `as_json`."""
    preset = click.option(
        "--preset",
        metavar="NAME",
        multiple=True,
        callback=_at_most_one,
        help="Replace the study's pipeline with this preset.",
    )
    overrides = click.option(
        "--set",
        "overrides",
        metavar="KEY=VALUE",
        multiple=True,
        callback=lambda context, parameter, settings: dict(map(parse_setting, settings)),
        help="Change one key, as in tank.age=20. Repeatable.",
    )
    return preset(overrides(plugins_option(json_option(command))))


def takes_study(command: Command) -> Command:
    """Gives the command the STUDY argument and its options, and passes it the loaded study."""

    @wraps(command)
    def loading(study: str, preset: str | None, overrides: Any, plugins_dirs: Any, **options: Any) -> None:
        from tankframe import load_study

        command(load_study(study, preset=preset, overrides=overrides, plugins_dirs=plugins_dirs), **options)

    return click.argument("study")(study_options(loading))


def parse_setting(setting: str) -> tuple[str, Any]:
    from tankframe.inputs.study.overrides import parse_value

    key, equals, text = setting.partition("=")
    if not equals:
        raise InputError(Problem("there is no '='", "Write it as tank.age=20.", f"--set {setting}"))
    return key.strip(), parse_value(text, f"--set {key}")


def refuse_both(as_json: bool, as_csv: bool) -> None:
    if as_json and as_csv:
        raise click.UsageError("Give --json or --csv, not both.")


def print_json(data: object) -> None:
    click.echo(json.dumps(data, indent=2, allow_nan=False))


def print_csv(rows: Rows) -> None:
    """In UTF-8 where the console's code page would lose a name; its mark tells a spreadsheet so."""
    text = csv_text(rows)
    is_kept = text.isascii() or codecs.lookup(sys.stdout.encoding or "utf-8").name == "utf-8"
    click.echo(text if is_kept else text.encode("utf-8-sig"), nl=False)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        click.echo(f"warning: {printable(warning)}", err=True)


def print_worded_warnings(warnings: Iterable[str], subject: Any, units: Units) -> None:
    """In these units, and in the titles of the study or the result that they are about."""
    from tankframe.analyses.sections import titles_for
    from tankframe.outputs.wording import Wording

    print_warnings(map(Wording(units, titles_for(subject)), warnings))


def not_feasible(*answers: "Plan | Design | None") -> list[str]:
    from tankframe.kernel.messages import Message

    missed = (each for each in answers if each and not each.feasible)
    return [Message("not-feasible", "Not feasible: {reason}", reason=each.reason) for each in missed]


def print_result(
    result: Any,
    units: Units,
    as_json: bool,
    rows: Rows | None = None,
    sections: Callable[[], Iterable["Section"]] | None = None,
) -> None:
    """The result as JSON, as CSV if its `rows` are given, or else as its sections; and then its warnings."""
    if as_json:
        print_json(result.to_dict())
    elif rows is not None:
        print_csv(rows)
    else:
        from tankframe.analyses.sections import sections_of, titles_for
        from tankframe.outputs.terminal import show_sections
        from tankframe.outputs.wording import Wording

        show_sections(sections() if sections else sections_of(result), Wording(units, titles_for(result)))
    print_worded_warnings(result.warnings, result, units)


def print_in_brief(result: Any, units: Units, more: str) -> None:
    """A result that leads with its verdict, less its details and its routine warnings. `more` says how to see those."""
    from tankframe.analyses.sections import Details, sections_of, titles_for
    from tankframe.analyses.verdict.cautions import beside_verdict, is_routine
    from tankframe.kernel.sections import Section
    from tankframe.outputs.terminal import show_sections
    from tankframe.outputs.wording import Wording

    sections = [each for each in sections_of(result) if not isinstance(each, Details)]
    show_sections([*sections, Section("", [more])], Wording(units, titles_for(result)))
    shown = beside_verdict(result.warnings)
    print_worded_warnings((each for each in result.warnings if not (each in shown or is_routine(each))), result, units)
