"""The command that shows what was understood of an inspection file."""

from pathlib import Path
from typing import Any

import click

from tankframe.cli.shared import json_option, plugins_option, print_result, print_warnings, refuse_both, units_option
from tankframe.outputs.units import Units


def _pairs(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> dict[str, list[str]]:
    pairs: dict[str, list[str]] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals:
            raise click.BadParameter(f"write it as {parameter.metavar}.")
        pairs.setdefault(key.strip(), []).append(value.strip())
    return pairs


@click.command()
@click.argument("file")
@click.option("--sheet", metavar="NAME", help="Read only this sheet.")
@click.option("--tank", metavar="NAME", help="Read only this tank.")
@click.option("--date", metavar="DATE", help="The survey's date, if the file has none.")
@click.option("--age", metavar="YEARS", help="Instead: the service age at the survey.")
@click.option("--date-order", metavar="dmy|mdy", help="How to read 03/04/2020.")
@click.option("--unit", metavar="mm|in|mil|cm|um", help="The readings' unit, if the file has none.")
@click.option("--element", metavar="NAME", help="The readings' element, if the file has none.")
@click.option(
    "--column", "columns", metavar="HOLDS=TITLE", multiple=True, callback=_pairs, help="As thickness=UT1. Repeatable."
)
@click.option(
    "--name", "elements", metavar="NAME=ELEMENT", multiple=True, callback=_pairs, help="As Base=bottom. Repeatable."
)
@click.option("--skip-row", "skip_rows", metavar="ROW", type=int, multiple=True, help="Leave a row out. Repeatable.")
@plugins_option
@units_option
@json_option
@click.option("--csv", "as_csv", is_flag=True, help="Print the readings in the plainest form.")
def readings(
    file: str,
    units: Units,
    as_json: bool,
    as_csv: bool,
    elements: dict[str, list[str]],
    plugins_dirs: tuple[Path, ...],
    **options: Any,
) -> None:
    """Show what is understood of a CSV, TSV, XLSX, XLS or ODS file of thicknesses and pit depths."""
    import tankframe
    from tankframe.analyses.sections import sections_of
    from tankframe.inputs.plugins import load_registry
    from tankframe.inputs.survey.plain_form import plain_rows

    refuse_both(as_json, as_csv)
    options["elements"] = {name: meanings[-1] for name, meanings in elements.items()}
    hints = {key: value for key, value in options.items() if value}
    result = tankframe.load_readings(file, plugins_dirs=plugins_dirs, **hints)
    rows = plain_rows(result) if as_csv else None
    print_result(result, units, as_json, rows, lambda: sections_of(result, load_registry(plugins_dirs)))
    if any(each.element is None for each in result.series):
        print_warnings(["Some readings name no element: a study must give `element` beside the file."])
    if any(each.date is None and each.age is None for each in result.series):
        print_warnings(["Some readings have no date: a study must give `date` or `age` beside the file."])
