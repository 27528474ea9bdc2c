"""A backtest in words and rows."""

from tankframe.analyses.backtest.run import Backtest
from tankframe.inputs.survey.suspects import REPEATABILITY
from tankframe.numerals import age_text
from tankframe.outputs.phrases.tables import Table
from tankframe.outputs.units import Units

_MEASURES = {"mean": "mean", "thinnest": "thinnest reading", "deepest_pit": "deepest pit"}
_METHODS = {
    "band": "band's cautious edge",
    "median": "forecast's median",
    "long_term": "long-term rate",
    "short_term": "short-term rate",
}
_OUTCOMES = {"within": "", "worse": "WORSE", "better": "better", "marginal": "marginal", "undecided": "undecided"}


def verdict(result: Backtest) -> str:
    def tally(method: str) -> str:
        scores = [each for each in result.scores if each.method == method]
        unsafe, count = sum(each.unsafe for each in scores), sum(each.count for each in scores)
        return f"{unsafe:,} of {count:,} ({sum(each.misses for each in scores):,})"

    if any(each.method == "short_term" for each in result.scores):
        short_term = f"; the short-term rate {tally('short_term')}."
    else:
        short_term = ". A short-term rate needs two earlier surveys, with no repair between them."
    return (
        f"{result.tank}, cases on the unsafe side (and by more than a survey may err): the forecast's band "
        f"{tally('band')}; the long-term rate {tally('long_term')}{short_term}"
    )


def forecast_table(result: Backtest, units: Units) -> Table:
    number, unit = units.thickness.number, units.thickness.name
    rows = [
        [
            each.element,
            _MEASURES[each.measure],
            age_text(each.from_age),
            age_text(each.age),
            number(each.found),
            number(each.median),
            f"{number(each.lower)} to {number(each.upper)}",
            number(each.long_term),
            number(each.short_term),
            _OUTCOMES[each.outcome],
        ]
        for each in result.forecasts
    ]
    figures = (f"{title}\n{unit}" for title in ("found", "forecast", "90 % band", "long term", "short term"))
    return Table(("element", "measure", "from\nage", "at\nage", *figures, "against\nthe band"), rows, range(2, 9))


def score_table(result: Backtest, units: Units) -> Table:
    number, unit = units.thickness.number, units.thickness.name
    rows = [
        [
            _MEASURES[each.measure],
            _METHODS[each.method],
            *(f"{count:,}" for count in (each.count, each.unsafe, each.misses)),
            *map(number, (each.mean_unsafe_error, each.greatest_unsafe_error, each.mean_error)),
        ]
        for each in result.scores
    ]
    errors = (f"{title}\n{unit}" for title in ("unsafe by, mean", "at most", "mean error"))
    return Table(("measure", "method", "cases", "on the\nunsafe side", "misses", *errors), rows, range(2, 8))


def how_to_read(units: Units) -> str:
    return (
        "The forecast and its band are for the whole plate: its mean, its thinnest place and its deepest pit. A survey "
        "gives only what it read. So a worst reading that is better than the band is undecided, not a miss, unless the "
        "whole area was covered; and a worse place may have gone unread. The trade's rates foretell the reading "
        "itself. An error is positive on the unsafe side, and a miss if it exceeds the "
        f"{units.thickness.text(REPEATABILITY)} by which a gauge may err, plus the sampling error of a mean. "
        "The cases of one survey share its errors, so they are less evidence than their number suggests."
    )
