"""The commands that answer a question about one tank."""

from typing import TYPE_CHECKING

import click

from tankframe.cli.shared import print_json, print_warnings, refuse_both, takes_study
from tankframe.text import csv_text

if TYPE_CHECKING:
    from tankframe import Study

csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print the failure probability curves as CSV.")


def _print_curves(times: tuple[float, ...], curves: dict[str, tuple[float, ...]]) -> None:
    click.echo(csv_text([["age", *curves], *zip(times, *curves.values(), strict=True)]), nl=False)


@click.command()
@takes_study
@csv_option
def assess(study: "Study", as_json: bool, as_csv: bool) -> None:
    """How reliable the tank is, what governs, and how long it is safe."""
    import tankframe

    refuse_both(as_json, as_csv)
    result = tankframe.assess(study)
    if as_json:
        print_json(result.to_dict())
    elif as_csv:
        checks = {f"{check.limit_state} {check.element}": check.failure_probability for check in result.checks}
        _print_curves(result.times, {"system": result.system.failure_probability} | checks)
    else:
        from tankframe.cli.views.assessment import show_assessment

        show_assessment(result, study)
    print_warnings(result.warnings)


COMMANDS = [assess]
