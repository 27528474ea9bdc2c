"""What people see of a tank's readings in any result: a reading below a limit, and the rates."""

from tankframe.analyses.calibrate.results import CalibrationResult, RateEstimate, RateUpdate
from tankframe.kernel.messages import Message, Quantity, element_name, joined, phrase
from tankframe.kernel.sections import Paragraph, Section, Table

_WEAR = {"general": phrase("thinning"), "local": phrase("pitting")}


def low_readings(result: CalibrationResult | None) -> list[Paragraph]:
    return [Paragraph(each.sentence(), "alarm") for each in (result.below_limit if result else ())]


def rate_sections(result: CalibrationResult | None) -> list[Section]:
    if result is None:
        return []
    counts = Message(
        "rates-from-readings",
        "Corrosion rates (mean ± sd), from {count:,} readings; {suspect:,} suspect, "
        "and {blank:,} cells with no reading.",
        count=sum(each.count for each in result.surveys),
        suspect=len(result.suspects),
        blank=result.no_reading,
    )
    rows = (
        (
            element_name(each.element),
            _WEAR[each.rate],
            _spread(each.prior),
            each.measured,
            each.short_term,
            _spread(each.updated),
            _note(each),
        )
        for each in result.rates
    )
    rates = dict.fromkeys((phrase("prior"), phrase("measured"), phrase("short term"), phrase("updated")), "mm/yr")
    table = Table({phrase("element"): "", phrase("rate"): "", **rates, phrase("note"): ""}, rows)
    return [Section(phrase("What the readings show"), [counts, table], anchor="readings")]


def _spread(rate: RateEstimate | None) -> Message | None:
    return joined([Quantity(each, "mm/yr").number for each in (rate.mean, rate.sd)], " ± ") if rate else None


def _note(rate: RateUpdate) -> str:
    if rate.conflict:
        return phrase("CONFLICT")
    if rate.taken_from:
        return Message("rate-drawn-from", "unmeasured; draws on {source}", source=element_name(rate.taken_from))
    return ""
