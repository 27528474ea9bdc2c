"""What people see of a fit."""

from collections.abc import Iterator, Sequence

from tankframe import display
from tankframe.analyses.fit.results import Estimate, Fit, FittedLaw, NotFitted
from tankframe.kernel.messages import Message, Quantity, element_name, joined, key_name, phrase, plugin_name
from tankframe.kernel.sections import Bullets, Figure, Paragraph, Section, Table

# With fewer tanks than this, a law owes much of its width to the doubt.
_FEW_TANKS = 10
POWER_LAW = key_name("`--set pipeline.degradation=[power-law]`", phrase("a power law"))


def fit_sections(result: Fit) -> Iterator[Section]:
    yield Section("", list(_headlines(result)), prominence="headline")
    for product in dict.fromkeys((None, *result.products)):
        laws = [each for each in result.laws if each.product == product]
        gaps = [each for each in result.not_fitted if each.product == product]
        if product is None:
            yield Section(phrase("All tanks"), [_law_table(laws), *_gaps(gaps), _error_table(laws)])
        else:
            shared = {(each.part, each.rate) for each in result.laws if each.product is None}
            borrowed = [_of_part(each) for each in gaps if (each.part, each.rate) in shared]
            text = Message(
                "farm-stands-in", "The laws of all tanks stand in for: {rates}.", rates=joined(borrowed, "; ")
            )
            yield Section(product, [_law_table(laws), *[text] * bool(borrowed)])
    if result.laws:
        figure = Figure(display.plot("fitted_rates", result), phrase("Each tank's rates, against the fitted laws"))
        yield Section("", [figure], prominence="overview")
        yield Section("", [Paragraph(_HOW_TO_READ, "note")])


_HOW_TO_READ = Message(
    "how-to-read-fit",
    "Thinning is a plate's mean loss, and pitting the growth of its deepest pit, with no lining. Ranges are 90 % "
    "intervals. The law that is written is for a tank that was not measured, so it holds the doubt about the mean and "
    "the sd as well. The errors start from the calibration's assumed constants, and stay near them unless surveys "
    "are repeated.",
)


def _headlines(result: Fit) -> Iterator[Paragraph]:
    laws = [each for each in result.laws if each.product is None]
    said = {
        "used": sum(each.used for each in result.tanks),
        "total": len(result.tanks) + len(result.failures),
        "law": plugin_name("degradation", result.wear_law["use"]),
    }
    if not laws:
        text = Message("no-law-fitted", "No rate can be fitted. Tanks used: {used:,} of {total:,}.", **said)
        yield Paragraph(text, "lead")
        return
    text = Message("rates-fitted", "Rates fitted from {used:,} of {total:,} tanks. Wear law: {law}.", **said)
    yield Paragraph(text, "lead")
    if min(each.tanks for each in laws) < _FEW_TANKS:
        text = Message(
            "few-tanks", "A law from fewer than {few} tanks is wide, since they say little of the next.", few=_FEW_TANKS
        )
        yield Paragraph(text, "caution")
    if gaps := [_of_part(each) for each in result.not_fitted if each.product is None]:
        yield Paragraph(Message("rates-with-no-law", "No law for: {rates}.", rates=joined(gaps, "; ")), "caution")
    yield from (Paragraph(each.text) for each in result.options)
    if not result.options:
        yield Paragraph(
            Message(
                "no-options", "This law has no option to fit. To see whether wear slows, try {flag}.", flag=POWER_LAW
            )
        )
    if small := dict.fromkeys(
        each.product for each in result.not_fitted if each.product not in (None, *result.products)
    ):
        yield Paragraph(
            Message("small-products", "Too few tanks for laws of their own: {products}.", products=joined(small))
        )


def _of_part(law: FittedLaw | NotFitted) -> Message:
    if law.rate == "general":
        return Message("thinning-of-part", "{part:label}, thinning", part=element_name(law.part))
    return Message("pitting-of-part", "{part:label}, pitting", part=element_name(law.part))


def rate_name(law: FittedLaw) -> Message:
    """With its product, if it has one."""
    if law.product is None:
        return _of_part(law)
    return Message("rate-of-product", "{rate} ({product})", rate=_of_part(law), product=law.product)


def _with_range(estimate: Estimate | None, unit: str) -> tuple[float | None, Message | None]:
    if estimate is None:
        return None, None
    lower, upper = (Quantity(each, unit).number for each in (estimate.lower, estimate.upper))
    return estimate.value, Message("from-to", "{lower} to {upper}", lower=lower, upper=upper)


def _law_table(laws: Sequence[FittedLaw]) -> Table:
    columns = [("", ""), (phrase("tanks"), ""), (phrase("mean"), "mm/yr"), (phrase("range"), "")]
    columns += [(phrase("sd"), "mm/yr"), (phrase("range"), ""), (phrase("1 in 100 above"), "mm/yr")]
    rows = (
        (_of_part(each), each.tanks, *_with_range(each.mean, "mm/yr"), *_with_range(each.sd, "mm/yr"), each.high)
        for each in laws
    )
    return Table(columns, rows)


def _error_table(laws: Sequence[FittedLaw]) -> Table:
    columns = [("", ""), (phrase("tanks read twice"), ""), (phrase("survey's bias, sd"), "mm")]
    columns += [(phrase("rolling, sd"), "mm"), (phrase("above design"), "mm"), (phrase("range"), "")]
    rows = (
        (
            _of_part(each),
            each.repeated,
            each.survey_sd.value,
            each.as_built_sd.value,
            *_with_range(each.as_built_mean, "mm"),
        )
        for each in laws
        if each.as_built_sd
    )
    return Table(columns, rows, title=phrase("Kept apart from the scatter"))


def _gaps(gaps: Sequence[NotFitted]) -> list[Bullets]:
    texts = [
        Message("no-law-because", "No law for {rate}: {reason}.", rate=_of_part(each), reason=each.reason)
        for each in gaps
    ]
    return [Bullets(texts)] if texts else []
