import pytest

from support import assessed, problems, study

# The validation case of github.com/lyullee/api581-risk-analysis.
PUBLISHED = {
    "resistivity": 5000,
    "pad": "asphalt",
    "drainage": "storm-water-collects",
    "cathodic_protection": "to-api-651",
    "temperature": "122 °F",
    "wet": True,
    "steam_coil": True,
    "water_drawn_off": True,
}


def rate(**factors):
    loaded = study("api-650", {"corrosion.bottom.local": {"distribution": "api-581", **factors}})
    return loaded.model.corrosion["bottom"].local


@pytest.mark.parametrize(
    ("side", "mean"), [("soil", 0.0783354), ("product", 0.1106875), ("sum", 0.1890229), ("greater", 0.1106875)]
)
def test_the_published_case(side, mean):
    assert rate(side=side, **PUBLISHED).mean == pytest.approx(mean, rel=1e-6)


@pytest.mark.parametrize(
    ("factors", "times"),
    [
        ({"resistivity": 499}, 1.5),
        ({"resistivity": 500}, 1.25),
        ({"resistivity": 20_000}, 0.66),
        ({"resistivity": 20_000, "barrier": "not-to-api-650"}, 1.4),
        ({"pad": "native-soil", "drainage": "often-under-water"}, 3.9),
        ({"temperature": "100 °C"}, 1.4),
        ({"temperature": 130}, 1),
    ],
)
def test_the_soil_sides_factors(factors, times):
    assert rate(side="soil", **factors).mean == pytest.approx(0.13 * times)


def test_the_scatter_and_the_least_rate():
    assert (rate().sd, rate(scatter=0.3).sd) == pytest.approx((0.18, 0.054))
    best = {"side": "greater", "cathodic_protection": "to-api-651", "water_drawn_off": True}
    assert (rate(**best).mean, rate(**best, least_rate=0).mean) == pytest.approx((0.0508, 0.0429))
    assert "native-soil" in str(
        problems("api-650", {"corrosion.bottom.local": {"distribution": "api-581", "pad": "x"}})
    )


def test_the_librarys_base_case_is_not_illustrative_but_its_scatter_is_assumed():
    result = assessed({"corrosion.base": "api-581", "pipeline.limit_states": ["api653-bottom"]}, "api-650")
    assert result.findings["next_internal_inspection"].value == 10
    assert any("scatter is assumed" in each.source for each in result.provenance.plugins)
    assert any("api-581 (scatter = 1)" in each for each in result.warnings)
    assert not any("illustrative" in each for each in result.warnings)
