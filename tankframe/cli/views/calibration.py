"""What the readings showed, on a terminal."""

from typing import TYPE_CHECKING

from tankframe.analyses.assess.run import Assessment
from tankframe.cli.views.screen import Screen
from tankframe.outputs.phrases.calibration import rate_table, rates_title
from tankframe.outputs.phrases.verdict import alarm_lines
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe.analyses.compare.results import Comparison
    from tankframe.analyses.plan.results import Plan


def show_alarms(screen: Screen, result: "Assessment | Plan | Comparison", units: Units) -> None:
    for sentence in alarm_lines(result, units):
        screen.say(sentence, "bold red")


def show_rates(screen: Screen, result: "Assessment | Plan | Comparison", units: Units) -> None:
    if result.calibration:
        screen.say()
        screen.say(f"{rates_title(result.calibration, units)}:")
        screen.show(rate_table(result.calibration, units, result._titles))
