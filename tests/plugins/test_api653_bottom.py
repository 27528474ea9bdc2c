"""The bottom and the annular plate. Thicknesses are in inches, and the library's floor is 0.25 in and 52 ft across."""

import math

import pytest

import tankframe
from measured_tank import judged
from support import assessed, check_of, problems, study, write
from tankframe.analyses.assess.findings import code_results
from tankframe.api import Quantity

INCH = 25.4
NO_WEAR = {"corrosion": {"bottom": {"general": 0, "local": 0}}}
# The tank of the hand check in github.com/208tank/mflfloorreport.
HAND_CHECK = {
    "tank.diameter": "120 ft",
    "tank.product": {"density": 850, "fill_height": "38 ft"},
    "tank.courses.0.thickness": "0.5 in",
    "tank.annular": {"thickness": "0.3125 in", "width": "30 in"},
}
TWO_SIDES = [(0.06, "product"), (0.152, "soil")]


def limit_states(annular=None, **options):
    return {
        "pipeline.limit_states": [{"use": "api653-bottom", **options}, {"use": "api653-annular", **(annular or {})}]
    }


@pytest.fixture
def scanned(tmp_path):
    """A study with pits, each as (depth, side, location, east in mm, element)."""

    def load(pits, overrides=None, *, age=25, threshold=None, **options):
        rows = [(*pit, *("", "", "", "bottom")[len(pit) - 1 :]) for pit in pits]
        lines = [
            f"{element},{age},{location},{east},{'' if east == '' else 0},{depth * INCH},{side}\n"
            for depth, side, location, east, element in rows
        ]
        path = write(tmp_path / "pits.csv", f"element,age,location,x_mm,y_mm,pit_depth_mm,side\n{''.join(lines)}")
        entry = {"file": str(path), "inspected_share": 1} | ({"scan_threshold": threshold} if threshold else {})
        given = {"tank.age": age, "readings": [entry], "pipeline.calibration": "long-term"}
        return study("api-650", NO_WEAR | given | limit_states(**options) | (overrides or {}))

    return load


def row(loaded, part="floor"):
    sheet = code_results(loaded).worksheets["floor"]
    return next(dict(zip(sheet.columns, each, strict=True)) for each in sheet.rows if each[0] == part)


def interval(loaded, part="floor"):
    return row(loaded, part)["longest O_r"]


def due(overrides=None, **options):
    loaded = study("api-650", NO_WEAR | limit_states(**options) | (overrides or {}))
    return code_results(loaded).findings["next_internal_inspection"].value


@pytest.mark.parametrize(
    ("loss", "years"), [(35, 66.43), (40, 46.5), (45, 31.0), (49, 20.88), (51, 16.41), (54, 10.33), (56, 6.64)]
)
def test_a_floor_reports_repair_thresholds(scanned, loss, years):
    """From a report of 2026, as quoted in github.com/kendallrebusmen/ast-floor-corrosion-mapping."""
    assert interval(scanned([(0.25 * loss / 100, "soil")], age=93)) == pytest.approx(years, abs=0.005)
    pits = [(0.05, "soil"), (0.145, "soil", "P7")]
    code = code_results(scanned(pits, age=93, wanted_interval=years, internal_cap=99, patched_rate="drop"))
    assert 100 * (1 - code.findings["repair_threshold"].value / INCH / 0.25) == pytest.approx(loss, abs=0.01)
    assert code.findings["interval_after_patching"].value >= years
    assert [each[1] for each in code.worksheets["floor_patches"].rows] == ["P7"]


def test_a_report_builders_manual(scanned):
    tank = {"tank.bottom.thickness": "0.313 in"}
    loaded = scanned([(0.013, "soil"), (0.013, "product")], tank, age=10, shell_minimum="0.355 in")
    found = [row(loaded)[name] / INCH for name in ("soil side UP_r", "product side StP_r", "MRT")]
    assert found == pytest.approx([0.0013, 0.0013, 0.248])
    assert row(loaded, "floor, critical zone")["limit"] / INCH == pytest.approx(0.157, abs=0.00051)


def test_an_open_programs_hand_check(scanned):
    pits = [*TWO_SIDES, (0, "soil", "", "", "annular")]
    loaded = scanned(pits, HAND_CHECK, threshold=0.2, wanted_interval=10, annular={"threshold_limits_thickness": False})
    patched = row(loaded, "floor, after patching")
    assert (patched["MRT"], patched["longest O_r"]) == pytest.approx((2.67208, 10.6132), rel=1e-5)
    assert interval(loaded, "annular plate") == pytest.approx(16.8042, rel=1e-5)
    limit = code_results(loaded).findings["annular_minimum"]
    assert limit.value == pytest.approx(0.17 * INCH)
    assert limit.basis.values["stress"] == Quantity(round(20779.2 * 0.006894757293, 4), "MPa")
    # By default the scan's threshold also limits the thickness.
    assert interval(scanned(pits, HAND_CHECK, threshold=0.2), "annular plate") == pytest.approx(0.08 * 25 / 0.212)
    own = scanned(pits, HAND_CHECK, threshold=0.2, annular={"rates": "own"})
    assert interval(own, "annular plate") == pytest.approx(0.08 * 25 / 0.0625)


@pytest.mark.parametrize(
    ("options", "tank", "limit"),
    [
        ({"critical_zone": "0.118-in", "shell_minimum": 10.0094}, {}, 0.118),
        ({}, {}, 0.125),
        ({}, {"tank.bottom.corrosion_allowance": "0.03 in"}, 0.118),
        ({"critical_zone": "half-plate"}, {"tank.bottom.corrosion_allowance": "0.03 in"}, 0.11),
        ({}, {"tank.product.fill_height": "28 ft"}, 1.3 * 27 * 52 / (23595 * 0.7)),
        ({"shell_minimum": "0.15 in", "protected": True}, {}, 0.1),
    ],
)
def test_the_critical_zones_limit(scanned, options, tank, limit):
    found = row(scanned([(0.01, "soil")], tank, **options), "floor, critical zone")
    assert (found["limit"] / INCH, found["remaining"]) == (pytest.approx(limit), None)


@pytest.mark.parametrize(
    ("location", "east", "fails"),
    [("CZ 4", "", True), ("critical zone", "", True), ("", 7860, True), ("", 7840, False), ("non-critical", "", False)],
)
def test_a_pit_that_the_floor_bears_fails_the_critical_zone(scanned, location, east, fails):
    code = code_results(scanned([(0.135, "soil", location, east)]))
    assert any("critical zone" in each for each in code.failures) == fails
    assert code.findings["next_internal_inspection"].value == pytest.approx(25 if fails else 25 + 0.015 * 25 / 0.135)


def test_the_edge(scanned):
    def failures(**edge):
        return code_results(study("api-650", {f"tank.bottom.edge_{key}": size for key, size in edge.items()})).failures

    assert not failures(thickness="0.1 in", width="3/8 in")
    assert "thickness" in failures(thickness="0.09 in")[0]
    assert "width" in failures(width="0.3 in")[0]
    assert "edge outside" in code_results(scanned([(0.16, "soil", "chime 3")], protected=True)).failures[0]


@pytest.mark.parametrize(
    ("tank", "years"),
    [
        ({}, 0.05 / 0.006),
        ({"tank.bottom.cathodic_protection": True}, 0.05 / 0.002),
        ({"tank.bottom.lined_until": 45}, 0.05 / 0.004),
        ({"tank.bottom.lined_until": 35}, 10),
        ({"tank.bottom.lined_until": 28}, 0.05 / 0.006),
        ({"tank.history": [{"at": 25, "element": "bottom", "repair": "lining", "life": 20}]}, 0.05 / 0.004),
        ({"tank.history": [{"at": 0, "element": "bottom", "repair": "lining", "life": 15}]}, 0.05 / 0.009),
        ({"tank.history": [{"at": 25, "element": "bottom", "repair": "partial"}]}, 0.15 / 0.004),
        ({"tank.bottom.patched_soil_rate": "8 mpy"}, 0.05 / 0.01),
    ],
)
def test_the_two_sides_and_their_protection(scanned, tank, years):
    assert interval(scanned([(0.1, "soil"), (0.05, "product")], tank)) == pytest.approx(years)


@pytest.mark.parametrize(
    ("others", "tank", "side", "rate"),
    [
        ([], {"tank.bottom.cathodic_protection": True}, "product", 0.004),
        ([], {"tank.bottom.lined_until": 99}, "soil", 0.004),
        ([(0.05, "soil")], {}, "product", 0.006),
        ([(0.05, "product")], {}, "soil", 0.006),
    ],
)
def test_pits_of_no_side_count_on_the_stricter(scanned, others, tank, side, rate):
    found = code_results(scanned([(0.1,), *others], tank)).findings["next_internal_inspection"]
    assert found.value == pytest.approx(25 + 0.05 / rate)
    assert f"taken as {side} side" in found.basis


def test_a_clean_scan_gives_the_code_a_rate(scanned):
    def result(pits, threshold):
        return tankframe.assess(scanned(pits, {"pipeline.calibration": "bayesian"}, threshold=threshold))

    clean = result([(0, "soil")], 0.4)
    assert clean.findings["next_internal_inspection"].value == pytest.approx(25 + 0.05 / 0.004)
    # The forecast takes the threshold as a bound, and not as a pit that was found.
    assert (clean.system.safe_life or math.inf) > result([(0.1, "soil")], None).system.safe_life


def test_an_empty_list_is_a_clean_scan(tmp_path):
    path = write(tmp_path / "scan.csv", "location,loss_percent\n")
    entry = {"file": str(path), "element": "bottom", "age": 25, "scan_threshold": 0.4}
    loaded = study("api-650", NO_WEAR | limit_states() | {"tank.age": 25, "readings": [entry]})
    assert interval(loaded) == pytest.approx(0.05 / 0.004)


def test_the_forecast_too_adds_the_two_sides(scanned):
    def result(side):
        return tankframe.assess(scanned([(0.08, "soil"), (0.08, side)], {"pipeline.calibration": "bayesian"}))

    both = result("product")
    assert both.system.safe_life < min(both.findings["next_internal_inspection"].value, result("soil").system.safe_life)


def test_unmeasured_thinning_puts_no_reading_below_the_limit(scanned):
    assert not scanned([(0.13, "soil")], {"corrosion.bottom.general": 0.045}).calibration.below_limit


def test_patching(scanned):
    pits = [(0.12, "soil", "A"), (0.11, "soil", "B"), (0.08, "soil", "CZ 1"), (0.08, "soil", "C")]
    code = code_results(scanned(pits, wanted_interval=10))
    assert code.findings["repair_threshold"].value / INCH == pytest.approx(0.1 + 10 * 0.0048)
    assert [each[1] for each in code.worksheets["floor_patches"].rows] == ["A", "B", "CZ 1"]
    assert code.findings["interval_after_patching"].value == pytest.approx(0.07 / 0.0048)
    hopeless = code_results(scanned(pits, threshold=0.3)).findings
    assert "repair_threshold" not in hopeless
    assert "no patching earns 20 years" in hopeless["interval_after_patching"].basis


@pytest.mark.parametrize(
    ("bottom", "options", "age"),
    [
        ({}, {}, 10),
        ({}, {"first_interval": 8}, 8),
        ({"lining": "thin"}, {}, 12),
        ({"lining": "reinforced"}, {}, 15),
        ({"cathodic_protection": True}, {}, 15),
        ({"corrosion_allowance": "0.18 in"}, {}, 12),
        ({"stainless": True, "lining": "thin"}, {}, 20),
        ({"lining": "thin"}, {"release_barrier": True}, 22),
        ({"stainless": True, "lining": "thin"}, {"release_barrier": True}, 30),
        ({"last_inspected": 4}, {}, 24),
    ],
)
def test_the_first_interval_counts_from_new(bottom, options, age):
    assert due({f"tank.bottom.{key}": value for key, value in bottom.items()}, **options) == pytest.approx(age)


def test_what_else_moves_the_first_interval(scanned):
    assert due({"tank.age": 17}) == 10
    assert due({"tank.history": [{"at": 5, "element": "bottom", "repair": "full"}]}) == 15
    assert due({"corrosion.bottom.local": "20 mpy"}) == pytest.approx(7.5)
    ring_alone = scanned([(0.01, "soil", "", "", "annular")], HAND_CHECK, age=8)
    assert code_results(ring_alone).findings["next_internal_inspection"].value == 10


def annular_limit(diameter, course, density, **options):
    tank = {"tank.diameter": f"{diameter} ft", "tank.courses.0.thickness": f"{course} in"}
    tank |= {"tank.product": {"density": density, "fill_height": "40 ft"}}
    code = code_results(study("api-650", HAND_CHECK | tank | limit_states(options)))
    return code.findings["annular_minimum"].value, code.failures


@pytest.mark.parametrize(
    ("diameter", "course", "density", "options", "mm"),
    [
        (199, 0.75, 900, {}, 0.17 * INCH),  # 24,214 psi
        (200, 0.75, 900, {}, 0.20 * INCH),  # 24,336 psi
        (260, 0.8, 900, {}, 0.31 * INCH),  # 29,660 psi
        (380, 1.1, 900, {}, 0.48 * INCH),  # 31,526 psi
        (260, 0.9, 900, {"interpolate": True}, (0.17 + 0.05 * 2064 / 2700) * INCH),  # 26,364 psi
        (200, 0.8, 1000, {}, 6),  # 175 MPa
        (245, 0.8, 1000, {}, 10),  # 214 MPa
        (240, 0.8, 1100, {}, 11),  # 231 MPa
        (300, 0.75, 900, {"minimum": 9}, 9),
    ],
)
def test_the_annular_tables(diameter, course, density, options, mm):
    assert annular_limit(diameter, course, density, **options) == (pytest.approx(mm), ())


@pytest.mark.parametrize("tank", [(300, 0.75, 900), (300, 0.8, 1000), (60, 1, 1900), (200, 1.8, 1000)])
def test_beyond_the_tables_a_stress_analysis_is_needed(tank):
    assert "needs a stress analysis" in annular_limit(*tank)[1][0]


def test_a_worn_ring_changes_the_verdict(tmp_path):
    def result(left):
        path = write(tmp_path / "ring.csv", "element,age,thickness_in\n" + f"annular,6,{left}\n" * 4)
        tank = {"tank.diameter": "145 ft", "tank.annular.thickness": "0.5 in", "readings": [{"file": str(path)}]}
        return assessed(NO_WEAR | HAND_CHECK | tank | limit_states(), "api-650")

    assert check_of(result(0.5), "api653-annular", "annular").failure_probability[0] < 1e-3
    worn = result(0.17)
    assert check_of(worn, "api653-annular", "annular").failure_probability[0] > 0.99
    assert worn.findings["next_internal_inspection"].value == 6


def test_bad_input():
    assert "longer than 20" in str(problems("api-650", limit_states(wanted_interval=25))[0])
    assert "longer than 9" in str(
        problems("api-650", HAND_CHECK | limit_states({"wanted_interval": 10, "internal_cap": 9}))[0]
    )
    assert "after today" in str(problems("api-650", {"tank.bottom.last_inspected": 7})[0])
    assert "wider" in str(problems("api-650", {"tank.annular": {"thickness": 8, "width": "30 ft"}})[0])
    assert "tank.annular.width" in str(problems("api-650", {"tank.annular": {"thickness": 8, "width": 0.7}})[0])


def test_a_thickness_gauged_under_a_pit_is_what_remains_and_gives_its_rate(tmp_path):
    rows = [f"S{number},,,{value}" for number, value in enumerate((7.7, 7.6, 7.5, 7.6))]
    rows += ["P1,soil,58,3.36", "P2,soil,40,4.8", "P3,product,34,5.28", "P4,product,25,6.0"]
    path = tmp_path / "scan.csv"
    path.write_text("\n".join(["location,side,loss_percent,thickness_mm", *rows]))
    entry = {"file": str(path), "age": 20, "element": "bottom", "inspected_share": 1}
    floor = judged(tmp_path, overrides={"readings": [entry]}).worksheets["floor"]
    row = dict(zip(floor.columns, floor.rows[0], strict=True))
    soil, product = (8 - 3.36) / 20, (8 - 5.28) / 20
    assert [
        row[each] for each in ("remaining", "soil side UP_r", "product side StP_r", "longest O_r")
    ] == pytest.approx([3.36, soil, product, (3.36 - 2.54) / (soil + product)])
