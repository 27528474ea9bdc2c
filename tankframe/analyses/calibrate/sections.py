"""What people see of a tank's readings in any result: a reading below a limit, and the rates."""

from tankframe.analyses.calibrate.results import CalibrationResult, LowReading, RateEstimate, RateUpdate
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.messages import Message, Quantity, element_name, joined, name_of
from tankframe.kernel.sections import Paragraph, Section, Table

_WEAR = {"general": "thinning", "local": "pitting"}


def low_readings(result: CalibrationResult | None) -> list[Paragraph]:
    return [Paragraph(_low_reading(each), "alarm") for each in (result.below_limit if result else ())]


def _low_reading(low: LowReading) -> Message:
    values = {"element": element_name(low.element), "value": Quantity(low.value, "mm")}
    if low.kind == THICKNESS:
        reading = Message("calibrate-reads", "{element} reads {value}", **values)
    else:
        reading = Message("has-pit", "{element} has a pit of {value}", **values)
    if low.limit_state:
        alarm = Message(
            "reading-breaks-limit",
            "A READING IS BELOW A LIMIT: {reading}, which breaks the limit for {limit} ({place}).",
            reading=reading,
            limit=name_of("limit_state", low.limit_state),
            place=low.place,
        )
    else:
        alarm = Message(
            "reading-is-hole",
            "A READING IS BELOW A LIMIT: {reading}, which goes through the plate ({place}).",
            reading=reading,
            place=low.place,
        )
    return joined([alarm, Message("it-is-suspect", "It {doubt}.", doubt=low.suspect)], " ") if low.suspect else alarm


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
    rates = dict.fromkeys(("prior", "measured", "short term", "updated"), "mm/yr")
    table = Table({"element": "", "rate": "", **rates, "note": ""}, rows)
    return [Section("What the readings show", [counts, table], anchor="readings")]


def _spread(rate: RateEstimate | None) -> Message | None:
    return joined([Quantity(each, "mm/yr").number for each in (rate.mean, rate.sd)], " ± ") if rate else None


def _note(rate: RateUpdate) -> str:
    if rate.conflict:
        return "CONFLICT"
    if rate.taken_from:
        return Message("rate-drawn-from", "unmeasured; draws on {source}", source=element_name(rate.taken_from))
    return ""
