"""The kit judges a calibration by its projections, where it gives them, and not by the rates that sum them up."""

from functools import partial

import pytest

from tankframe.api import Calibration, Distribution, Projection, Update, assert_conforms


def line(per_year, clocks, z):
    return per_year * clocks.age + 0 * z


def update(kind, share_kept, mean_share_kept, rate, evidence):
    if not getattr(evidence, kind):
        return Update()
    last = getattr(evidence, kind)[-1]
    if kind == "pits":
        pitting = Projection(worst=partial(line, share_kept * last.values.max() / last.age))
        return Update(Distribution(1.0), Distribution(rate), pitting=pitting)
    lost = max(last.unworn - last.values.min(), 0) / last.age
    thinning = Projection(worst=partial(line, share_kept * lost), mean=partial(line, mean_share_kept * lost))
    return Update(Distribution(rate), thinning=thinning)


def calibration(kind, share_kept, mean_share_kept=1.0, rate=1.0):
    function = partial(update, kind, share_kept, mean_share_kept, rate)
    return Calibration(name="mine", summary="A test.", source="The tests", function=function)


@pytest.mark.parametrize("kind", ["thickness", "pits"])
def test_a_sound_projection_passes_whatever_its_present_rate(kind):
    assert_conforms(calibration(kind, 1.0, rate=0.001))


@pytest.mark.parametrize("shares", [("thickness", 0.5), ("thickness", 1.0, 0.5), ("pits", 0.5)])
def test_one_that_starts_better_than_the_survey_is_caught(shares):
    with pytest.raises(AssertionError, match=": no_hidden_loss: "):
        assert_conforms(calibration(*shares))
