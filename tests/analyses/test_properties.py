"""What must hold for any tank."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from support import assessed, curve, law

KINDS = ["normal", "lognormal", "gamma", "weibull", "gumbel"]
# The stated accuracy of the quadrature.
SLACK = 1 + 5e-4


def rates(highest):
    return st.builds(
        lambda kind, mean, variation: law(kind, mean, mean * variation),
        st.sampled_from(KINDS),
        st.floats(0.002, highest),
        st.sampled_from([0, 0.05, 0.3, 0.8]),
    )


@st.composite
def tanks(draw):
    thicknesses = sorted(draw(st.lists(st.floats(4, 16), min_size=1, max_size=4)), reverse=True)
    return {
        "tank.diameter": draw(st.floats(5, 40)),
        "tank.courses": [{"height": 2.5, "thickness": each, "tolerance": 0.3} for each in thicknesses],
        "tank.product.fill_height": draw(st.floats(0, 1)) * 2.5 * len(thicknesses),
        "pipeline.probability": draw(st.sampled_from(["normal-index", "exact"])),
        "step": 4,
        **{f"corrosion.{part}.general": draw(rates(0.3)) for part in ("shell", "junction", "bottom")},
        "corrosion.bottom.local": draw(rates(0.4)),
    }


@given(tanks())
def test_q_never_falls_between_repairs(tank):
    for check in assessed(tank).checks:
        q = np.array(check.failure_probability)
        assert (q[1:] * SLACK >= q[:-1]).all(), check


@given(tanks(), st.floats(0.1, 3))
def test_a_thicker_plate_is_never_worse_for_its_own_strength_and_tightness(tank, extra):
    thicker = {
        "tank.courses.0.thickness": tank["tank.courses"][0]["thickness"] + extra,
        "tank.bottom.thickness": 5 + extra,
    }
    before, after = assessed(tank), assessed(tank | thicker)
    own = [("hoop-strength", "course-1"), ("junction-bending", "junction"), ("min-thickness", "bottom")]
    for name in [*own, ("perforation", "bottom")]:
        assert (curve(after, *name) <= curve(before, *name) * SLACK).all(), name


@given(tanks())
def test_a_plate_worn_through_fails_every_check(tank):
    worn = {f"corrosion.{part}.general": 0.5 for part in ("shell", "junction", "bottom", "roof")}
    assert {check.failure_probability[-1] for check in assessed(tank | worn).checks} == {1}


@given(tanks())
def test_weakest_link_is_never_above_product(tank):
    weakest, product = (assessed(tank | {"pipeline.aggregation": rule}).system for rule in ("weakest-link", "product"))
    assert (np.array(weakest.failure_probability) <= np.array(product.failure_probability) * (1 + 1e-12)).all()


@given(tanks())
def test_units_change_nothing(tank):
    other = {"tank.diameter": f"{tank['tank.diameter'] / 0.3048!r} ft", "tank.product.density": "0.0009 kg/cm^3"}
    for plain, converted in zip(assessed(tank).checks, assessed(tank | other).checks, strict=True):
        np.testing.assert_allclose(converted.failure_probability, plain.failure_probability, rtol=1e-5, atol=1e-30)


@given(tanks(), rates(0.5))
def test_unused_variables_change_nothing(tank, pitting):
    assert assessed(tank | {"corrosion.shell.local": pitting}).checks == assessed(tank).checks


def test_the_index_of_a_failed_shell_does_not_creep_back_at_a_kink_of_its_margin():
    tank = {
        "tank.diameter": 20.7,
        "tank.courses": [{"height": 2.5, "thickness": 6}] * 2,
        "tank.product.fill_height": 0,
        "corrosion.shell.general": law("normal", 0.25, 0.075),
    }
    assert (np.diff(curve(assessed(tank), "buckling", "shell")) > -1e-4).all()
