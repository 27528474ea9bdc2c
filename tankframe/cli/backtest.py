"""The command `backtest`."""

from typing import TYPE_CHECKING

import click

from tankframe.cli.shared import print_json, print_warnings, takes_study, units_option
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe import Study


@click.command()
@takes_study
@units_option
def backtest(study: "Study", units: Units, as_json: bool) -> None:
    """How well the earlier surveys foretold each later one."""
    import tankframe

    result = tankframe.backtest(study)
    if as_json:
        print_json(result.to_dict())
    else:
        from tankframe.cli.views.backtest import show_backtest

        show_backtest(result, units)
    print_warnings(result.warnings)
