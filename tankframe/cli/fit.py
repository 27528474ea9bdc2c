"""The command that fits corrosion rates to a farm's readings."""

import io
import os
import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.progress import progress_bar
from tankframe.cli.shared import print_result, study_options, units_option
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.files import write_atomically
from tankframe.outputs.text import printable
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe import Fit

_ENDINGS = {"output": (".yaml", ".yml"), "plot": (".png", ".svg", ".pdf")}


def _path(context: click.Context, parameter: click.Parameter, name: str | None) -> Path | None:
    """Checked before the work is done."""
    if name is None:
        return None
    endings = _ENDINGS[str(parameter.name)]
    if Path(name).suffix.lower() not in endings:
        raise InputError(Problem("the name has the wrong ending", f"End it with {' or '.join(endings)}.", name))
    if not os.path.isdir(Path(name).parent):  # noqa: PTH112
        raise InputError(Problem("cannot be written: there is no such folder", "Check the path.", name))
    return Path(name)


def _refuse_to_overwrite_a_study(path: Path) -> None:
    from tankframe.inputs.study.documents import read_document
    from tankframe.inputs.study.schemas import resolved_study_schema

    schema, keys = resolved_study_schema()["properties"], set[str]()
    with suppress(InputError):
        keys = set(read_document(path).data) - set(schema["corrosion"]["properties"])
    if keys & {*schema, *schema["tank"]["properties"]} - {"$schema"}:
        raise InputError(Problem("holds a study or a tank, which would be lost", "Choose another name.", str(path)))


def _files(output: Path, products: Iterable[str]) -> dict[Path, str | None]:
    """The file of all tanks, and one beside it for each product. Only a name's letters and digits reach a path."""
    files: dict[Path, str | None] = {output: None}
    for product in sorted(products):
        word = "-".join(re.findall(r"[^\W_]+", product.casefold()))[:40] or "product"
        names = (f"{output.stem}-{word}{f'-{number}' * (number > 1)}" for number in range(1, len(files) + 1))
        files[next(path for name in names if (path := output.with_stem(name)) not in files)] = product
    return files


def _picture(result: "Fit", units: Units, ending: str) -> bytes:
    from tankframe.outputs.plots.fitted import fitted_rates
    from tankframe.outputs.plots.style import own_style

    stream = io.BytesIO()
    with own_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        fitted_rates(result, units=units.name).savefig(stream, format=ending[1:].lower(), dpi=200)
    return stream.getvalue()


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True)
@study_options
@units_option
@click.option(
    "-o", "--output", metavar="FILE.yaml", callback=_path, help="Write a corrosion file, and one for each product."
)
@click.option("--plot", metavar="FILE", callback=_path, help="Draw the tanks' rates and the laws: PNG, SVG or PDF.")
@click.option("--workers", metavar="N", type=int, help="How many processes read the tanks.")
def fit(
    paths: tuple[str, ...], as_json: bool, units: Units, output: Path | None, plot: Path | None, **options: Any
) -> None:
    """Corrosion rates from many tanks' readings. A PATH is a study, a folder of studies, or a register."""
    import tankframe
    from tankframe.analyses.sections import sections_of
    from tankframe.inputs.plugins import load_registry

    with progress_bar() as progress:
        result = tankframe.fit(paths, progress=progress, **options)
    print_result(result, units, as_json, sections=lambda: sections_of(result, load_registry(options["plugins_dirs"])))
    for failure in result.failures:
        for message in failure.messages:
            click.echo(printable(f"error: {failure.source} is left out: {message}"), err=True)
    contents: dict[Path, str | bytes] = {}
    for path, product in _files(output, result.products).items() if output else ():
        _refuse_to_overwrite_a_study(path)
        contents[path] = result.to_yaml(product)
    if plot:
        contents[plot] = _picture(result, units, plot.suffix)
    for path, content in contents.items():
        write_atomically(path, content)
        click.echo(printable(f"Wrote {path}."), err=as_json)
    if result.failures or not result.laws:
        raise click.exceptions.Exit(1 if result.failures and not any(each.bad_input for each in result.failures) else 2)
