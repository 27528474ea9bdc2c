"""What the readings showed, on a terminal."""

from tankframe.analyses.calibration.results import CalibrationResult
from tankframe.cli.views.screen import Screen
from tankframe.outputs.phrases.calibration import alarms, rate_table, rates_title
from tankframe.outputs.units import Units


def show_alarms(screen: Screen, result: CalibrationResult | None, units: Units) -> None:
    for sentence in alarms(result, units):
        screen.say(sentence, "bold red")


def show_rates(screen: Screen, result: CalibrationResult | None, units: Units) -> None:
    if result:
        screen.say()
        screen.say(f"{rates_title(result, units)}:")
        screen.show(rate_table(result, units))
