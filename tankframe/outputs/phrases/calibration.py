"""What the readings showed, in words and rows."""

from tankframe.analyses.calibration.results import CalibrationResult, RateEstimate
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Units


def alarms(result: CalibrationResult | None, units: Units) -> list[str]:
    """They head every verdict."""
    return [each.sentence(units.thickness.text(each.value)) for each in result.below_limit] if result else []


def rates_title(result: CalibrationResult, units: Units) -> str:
    count = sum(each.count for each in result.surveys)
    return (
        f"Corrosion rates in {units.rate.name} (mean ± sd), by '{result.method}' from {count:,} readings; "
        f"{len(result.suspects):,} suspect, and {result.no_reading:,} cells with no reading"
    )


def rate_table(result: CalibrationResult, units: Units) -> Table:
    number = units.rate.number

    def spread(rate: RateEstimate | None) -> str:
        return "-" if rate is None else f"{number(rate.mean)} ± {number(rate.sd)}"

    rows = [
        [
            each.element,
            each.rate,
            spread(each.prior),
            number(each.measured),
            number(each.short_term),
            spread(each.updated),
            "CONFLICT" if each.conflict else f"unmeasured; draws on {each.taken_from}" if each.taken_from else "",
        ]
        for each in result.rates
    ]
    return Table(("element", "rate", "prior", "measured", "short term", "updated", "note"), rows, range(2, 6))
