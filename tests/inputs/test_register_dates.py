"""A register's dates that have lost their format."""

import pytest

import tankframe
from support import write


def test_counts_of_days_are_dates(tmp_path):
    register = write(tmp_path / "a.csv", "name,base,commissioned,age\nA,rvs-5000,38139,42522")
    (tank,) = tankframe.fleet([register], workers=1).tanks
    assert tank.age == pytest.approx(12, abs=0.01)
