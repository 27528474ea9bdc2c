"""What the readings showed, in words and rows."""

from attrs import evolve

from tankframe.analyses.assess.caveats import WEAR_WORDS
from tankframe.analyses.calibrate.results import CalibrationResult, LowReading, RateEstimate
from tankframe.analyses.titles import Titles
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import UNITS, Units
from tankframe.outputs.wording import Wording


def alarms(result: CalibrationResult | None, units: Units, words: Titles) -> list[str]:
    """They head every verdict."""
    return [_alarm(each, units, words) for each in result.below_limit] if result else []


def _alarm(low: LowReading, units: Units, words: Titles) -> str:
    limit = f"the limit for {words.limit_state(low.limit_state)}" if low.limit_state else None
    doubt = Wording(units)(low.suspect) if low.suspect else None
    in_words = evolve(low, element=words.element(low.element), limit_state=limit, suspect=doubt)
    return in_words.sentence(units.thickness.text(low.value))


def rates_title(result: CalibrationResult, units: Units) -> str:
    count = sum(each.count for each in result.surveys)
    return (
        f"Corrosion rates in {units.rate.name} (mean ± sd), from {count:,} readings; "
        f"{len(result.suspects):,} suspect, and {result.no_reading:,} cells with no reading"
    )


def rate_table(result: CalibrationResult, units: Units, words: Titles) -> Table:
    number = units.rate.number

    def spread(rate: RateEstimate | None) -> str:
        return "-" if rate is None else f"{number(rate.mean)} ± {number(rate.sd)}"

    rows = [
        [
            words.label(each.element),
            WEAR_WORDS[each.rate],
            spread(each.prior),
            number(each.measured),
            number(each.short_term),
            spread(each.updated),
            "CONFLICT"
            if each.conflict
            else f"unmeasured; draws on {Wording(UNITS['si'], words)(each.taken_from)}"
            if each.taken_from
            else "",
        ]
        for each in result.rates
    ]
    return Table(("element", "rate", "prior", "measured", "short term", "updated", "note"), rows, range(2, 6))
