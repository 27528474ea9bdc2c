"""What people see of a backtest."""

from collections.abc import Iterator

from tankframe.analyses.backtest.run import Backtest
from tankframe.kernel.messages import Message, Quantity, element_name
from tankframe.kernel.sections import Paragraph, Section, Table
from tankframe.kernel.surveys import REPEATABILITY
from tankframe.numerals import age_text

_MEASURES = {"mean": "mean", "thinnest": "thinnest reading", "deepest_pit": "deepest pit"}
_METHODS = {
    "band": "band's cautious edge",
    "median": "forecast's median",
    "long_term": "long-term rate",
    "short_term": "short-term rate",
}
_OUTCOMES = {"within": "", "worse": "WORSE", "better": "better", "marginal": "marginal", "undecided": "undecided"}


def backtest_sections(result: Backtest) -> Iterator[Section]:
    yield Section("", [Paragraph(_verdict(result), "lead")], prominence="headline")
    how_to_read = Message(
        "how-to-read-backtest",
        "The forecast and its band are for the whole plate: its mean, its thinnest place and its deepest pit. A survey "
        "gives only what it read. So a worst reading that is better than the band is undecided, not a miss, unless the "
        "whole area was covered; and a worse place may have gone unread. The trade's rates foretell the reading "
        "itself. An error is positive on the unsafe side, and a miss if it exceeds the {error} by which a gauge may "
        "err, plus the sampling error of a mean. "
        "The cases of one survey share its errors, so they are less evidence than their number suggests.",
        error=Quantity(REPEATABILITY, "mm"),
    )
    yield Section("", [_score_table(result), _forecast_table(result), Paragraph(how_to_read, "note")])


def _verdict(result: Backtest) -> Message:
    def tally(method: str) -> Message:
        scores = [each for each in result.scores if each.method == method]
        totals = {name: sum(getattr(each, name) for each in scores) for name in ("unsafe", "count", "misses")}
        return Message("unsafe-cases", "{unsafe:,} of {count:,} ({misses:,})", **totals)

    values = {"tank": result.tank, "band": tally("band"), "long_term": tally("long_term")}
    if any(each.method == "short_term" for each in result.scores):
        return Message(
            "backtest-verdict",
            "{tank}, cases on the unsafe side (and by more than a survey may err): the forecast's band {band}; "
            "the long-term rate {long_term}; the short-term rate {short_term}.",
            short_term=tally("short_term"),
            **values,
        )
    return Message(
        "backtest-of-one-survey",
        "{tank}, cases on the unsafe side (and by more than a survey may err): the forecast's band {band}; "
        "the long-term rate {long_term}. A short-term rate needs two earlier surveys, with no repair between them.",
        **values,
    )


def _score_table(result: Backtest) -> Table:
    rows = (
        (
            *(_MEASURES[each.measure], _METHODS[each.method], each.count, each.unsafe, each.misses),
            *(each.mean_unsafe_error, each.greatest_unsafe_error, each.mean_error),
        )
        for each in result.scores
    )
    counts = dict.fromkeys(("measure", "method", "cases", "on the\nunsafe side", "misses"), "")
    return Table(counts | dict.fromkeys(("unsafe by, mean", "at most", "mean error"), "mm"), rows)


def _forecast_table(result: Backtest) -> Table:
    rows = (
        (
            *(element_name(each.element), _MEASURES[each.measure], age_text(each.from_age), age_text(each.age)),
            *(each.found, each.median),
            Message(
                "range",
                "{low} to {high}",
                low=Quantity(each.lower, "mm").number,
                high=Quantity(each.upper, "mm").number,
            ),
            *(each.long_term, each.short_term, _OUTCOMES[each.outcome]),
        )
        for each in result.forecasts
    )
    figures = dict.fromkeys(("found", "forecast", "90 % band", "long term", "short term"), "mm")
    return Table(
        {"element": "", "measure": "", "from\nage": "", "at\nage": "", **figures, "against\nthe band": ""}, rows
    )
