"""Specific gravity, °API, wind speeds, temperatures and pipe sizes."""

import pytest

from tankframe.inputs.cells.quantities import parse_pipe_size, parse_quantity
from tankframe.kernel.errors import UnsuitableError


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.85 SG", "kg/m^3", 850),
        ("SG 0.85", "kg/m^3", 850),
        ("10 °API", "kg/m^3", 1000),
        ("35 API", "kg/m^3", 849.84985),
        ("120 mph", "km/h", 193.12128),
        ("190 km/h", "mph", 118.06053),
        ("45 m/s", "km/h", 162),
        ("20 °C", "K", 293.15),
        ("20 ℃", "K", 293.15),
        ("212 °F", "°C", 100),
        ("32 degF", "degC", 0),
        ("-40 ºF", "°C", -40),
        ("300 K", "°C", 26.85),
    ],
)
def test_conversions(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "unit"),
    [("20 °C", "mm"), ("5 mm", "°C"), ("35 °API", "m"), ("3 mpy", "km/h"), ("-500 °F", "K"), ("-131.5 API", "kg/m^3")],
)
def test_refusals(text, unit):
    with pytest.raises(UnsuitableError):
        parse_quantity(text, unit)


def test_pipe_sizes():
    sizes = [parse_pipe_size(text) for text in ("NPS 6", "6 in", "DN150", "NPS 1 1/2")]
    assert sizes == pytest.approx([152.4, 152.4, 150, 38.1])
