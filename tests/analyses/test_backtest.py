import pytest

import simulated_plates
import tankframe
from support import law, run, run_json, study, surveyed, write

THREE = [("bottom", 10, [4.6, 4.5, 4.4]), ("bottom", 15, [4.3, 4.2, 3.8]), ("bottom", 20, [3.9, 3.6, 3.0])]


def backtested(folder, surveys, overrides=None, **options):
    return tankframe.backtest(surveyed(folder, surveys, overrides, **options))


def row(result, measure, age):
    (found,) = (each for each in result.forecasts if (each.measure, each.age) == (measure, age))
    return found


def score(result, measure, method):
    return next(each for each in result.scores if (each.measure, each.method) == (measure, method))


def test_the_trades_rates_and_their_scores(tmp_path):
    result = backtested(tmp_path, THREE)
    worked_out = {
        ("thinnest", 15): (10, 3.8, 4.4 - 5 * 0.6 / 10, None),
        ("thinnest", 20): (15, 3.0, 3.8 - 5 * 1.2 / 15, 3.8 - 0.6),
        ("mean", 15): (10, 4.1, 4.5 - 5 * 0.5 / 10, None),
        ("mean", 20): (15, 3.5, 4.1 - 5 * 0.9 / 15, 4.1 - 0.4),
    }
    assert len(result.forecasts) == 4
    for key, expected in worked_out.items():
        each = row(result, *key)
        assert (each.from_age, each.found, each.long_term, each.short_term) == pytest.approx(expected)
    long, short = score(result, "thinnest", "long_term"), score(result, "thinnest", "short_term")
    assert (long.count, long.unsafe, long.mean_unsafe_error, long.greatest_unsafe_error) == pytest.approx(
        (2, 2, 0.35, 0.4)
    )
    assert (short.count, short.unsafe, short.misses, short.mean_error) == pytest.approx((1, 1, 0, 0.2))


@pytest.mark.parametrize("calibration", ["bayesian", "long-term"])
def test_the_forecast_is_what_assess_gives_without_the_later_readings_and_repairs(tmp_path, calibration):
    method = {"pipeline.calibration": calibration}
    later = {"tank.age": 25, "tank.history": [{"at": 15, "element": "bottom", "repair": "full"}]}
    result = backtested(tmp_path, THREE, method | later)
    before = tankframe.assess(surveyed(tmp_path, THREE[:1], method | {"tank.age": 15}))
    for measure, bands in (("mean", before.thickness), ("thinnest", before.thinnest)):
        each, band = row(result, measure, 15), bands["bottom"]
        assert (each.lower, each.median, each.upper) == pytest.approx((band.lower[0], band.median[0], band.upper[0]))
    # The new plate starts from its design thickness, at the old one's rate.
    assert row(result, "thinnest", 20).long_term == pytest.approx(5 - 5 * 1.2 / 15)


def test_what_a_survey_finds_does_not_move_its_own_forecast(tmp_path):
    first, second = (backtested(tmp_path, [*THREE[:2], ("bottom", 20, [last])]) for last in (3.7, 1.0))
    assert first.table()["median"] == second.table()["median"]


@pytest.mark.parametrize(
    ("last", "scanned", "outcome"), [(1.5, None, "worse"), (4.9, None, "undecided"), (4.9, 1, "better")]
)
def test_a_reading_above_the_band_is_a_miss_only_after_a_full_scan(tmp_path, last, scanned, outcome):
    result = backtested(tmp_path, [THREE[0], ("bottom", 15, [last, 5.0])], scanned_share=scanned)
    assert row(result, "thinnest", 15).outcome == outcome
    assert score(result, "thinnest", "band").misses == (outcome == "worse")
    assert ("mean" in result.table()["measure"]) == (scanned is None)


@pytest.mark.parametrize(
    ("last", "share", "outcome"), [(4.9, 0.9, "worse"), (0.1, 0.9, "undecided"), (0.1, 1, "better")]
)
def test_a_deeper_pit_is_the_unsafe_side(tmp_path, last, share, outcome):
    pits = [("bottom", 10, [1.0, 0.9, 0.8]), ("bottom", 12, [last])]
    result = backtested(tmp_path, pits, column="pit_depth_mm", inspected_share=share, sizing_error=0.1)
    assert row(result, "deepest_pit", 12).outcome == outcome
    assert score(result, "deepest_pit", "long_term").mean_error == pytest.approx(last - 1.2)


def test_a_scanners_sizing_error_is_allowed_for(tmp_path):
    def later(last, **entry):
        pits = [("bottom", 10, [1.0, 0.9, 0.8]), ("bottom", 12, [last])]
        return row(backtested(tmp_path, pits, column="pit_depth_mm", inspected_share=1, **entry), "deepest_pit", 12)

    scanner, proved = later(2.0), later(2.0, sizing_error=0.1)
    assert (scanner.tolerance, proved.tolerance) == pytest.approx((1.645 * 0.078 * 5, 0.3))
    assert scanner.upper > proved.upper
    assert proved.outcome == "worse" != scanner.outcome


def test_a_reading_just_under_the_band_is_unsafe_but_may_be_the_gauges_error(tmp_path):
    edge = row(backtested(tmp_path, THREE[:2]), "thinnest", 15).lower
    result = backtested(tmp_path, [THREE[0], ("bottom", 15, [round(edge - 0.1, 2)])])
    band = score(result, "thinnest", "band")
    assert (row(result, "thinnest", 15).outcome, band.unsafe, band.misses) == ("marginal", 1, 0)


@pytest.mark.parametrize(
    ("surveys", "cause"),
    [
        ([], "the study has no readings"),
        ([THREE[0], ("roof", 15, [2.8])], "no element has more than one"),
        ([THREE[0], ("bottom", 10.1, [4.5])], "no element has more than one"),
    ],
)
def test_too_few_surveys_are_refused(tmp_path, surveys, cause):
    with pytest.raises(tankframe.InputError, match=f"needs two surveys.*{cause}"):
        tankframe.backtest(surveyed(tmp_path, surveys) if surveys else "rvs-5000")


@pytest.mark.parametrize("name", ["uneven with a thin area, scanned", "pits starting over 20 years"])
def test_on_simulated_plates_the_band_is_seldom_on_the_unsafe_side(tmp_path, name):
    truth, scores = simulated_plates.TRUTHS[name], []
    column = "pit_depth_mm" if truth.of_pits else "thickness_mm"
    rates = {
        "general": law("lognormal", simulated_plates.RATE, simulated_plates.RATE * simulated_plates.RATE_COV),
        "local": law("lognormal", simulated_plates.PIT_RATE, simulated_plates.PIT_RATE * simulated_plates.PIT_COV),
    }
    for plate in (simulated_plates.plate(truth, seed) for seed in range(20)):
        ((rows, keys),) = plate.files
        if len({age for age, _, _ in rows}) > 1:
            lines = "".join(f"bottom,{age},{place},{value}\n" for age, place, value in rows)
            file = write(tmp_path / "plate.csv", f"element,age,location,{column}\n{lines}")
            overrides = {
                "tank.bottom.thickness": simulated_plates.FLOOR if truth.of_pits else simulated_plates.COURSE,
                "corrosion.bottom": rates,
                "readings": [{"file": str(file), **keys}],
            }
            scores += tankframe.backtest(study(overrides=overrides)).scores

    def total(field, method):
        return sum(getattr(each, field) for each in scores if each.method == method)

    assert total("count", "band") >= 15
    assert total("misses", "band") <= 0.1 * total("count", "band")
    assert total("unsafe", "band") < total("unsafe", "long_term")


def test_the_command_and_the_notebook_show_the_same_result():
    result = tankframe.backtest("in-service")
    assert run_json("backtest", "in-service")["forecasts"] == result.to_dict()["forecasts"]
    first = result.forecasts[0]
    assert f"{first.found / 25.4:.3f}" in run("backtest", "in-service", "--units", "us").stdout
    assert result.table()["found"][0] == first.found
    assert result.table("scores")["method"][:3] == ["band", "median", "long_term"]
    assert len(repr(result)) < 400
    assert "Tables: forecasts, scores" in repr(result)
    assert "thinnest place" in result._repr_html_()
    assert run("backtest", "rvs-5000").exit_code == 2
