"""A backtest on a terminal."""

from tankframe.analyses.backtest.run import Backtest
from tankframe.cli.views.screen import Screen
from tankframe.outputs.phrases.backtest import forecast_table, how_to_read, score_table, verdict
from tankframe.outputs.units import Units


def show_backtest(result: Backtest, units: Units) -> None:
    screen = Screen()
    screen.say(verdict(result), "bold")
    for table in (score_table(result, units), forecast_table(result, units)):
        screen.say()
        screen.show(table)
    screen.say()
    screen.say(how_to_read(units))
