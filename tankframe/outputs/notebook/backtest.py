"""The summary and the tables of a backtest. Importing this registers them."""

from collections.abc import Sequence

from attrs import fields

from tankframe.analyses.backtesting import Backtest, MethodScore, SurveyForecast
from tankframe.outputs.notebook.summaries import SI, Summary, summary_of
from tankframe.outputs.notebook.tables import _TABLES, Columns
from tankframe.outputs.phrases import backtest


@summary_of.register
def _backtest(result: Backtest) -> Summary:
    return Summary(
        verdict=[backtest.verdict(result)],
        tables=[backtest.score_table(result, SI), backtest.forecast_table(result, SI)],
        notes=[backtest.how_to_read(SI)],
    )


def _every_field(kind: type[SurveyForecast | MethodScore], records: Sequence[object]) -> Columns:
    return {field.name: [getattr(each, field.name) for each in records] for field in fields(kind)}


_TABLES[Backtest] = {
    "forecasts": lambda result: _every_field(SurveyForecast, result.forecasts),
    "scores": lambda result: _every_field(MethodScore, result.scores),
}
