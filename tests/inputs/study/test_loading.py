import json

import jsonschema
import pytest

from support import DATA, ROOT, assessed, library_rates, run, study, write
from tankframe.inputs.cells.dates import parse_date
from tankframe.inputs.cells.quantities import parse_quantity
from tankframe.inputs.study import library

YAML = """\
format: 1
preset: restoration
tank:
  base: rvs-5000
  name: Резервуар №7
  age: 5
  bottom: {thickness: 6 мм}
  product:
    fill_height: 13,5 m
corrosion:
  base: illustrative
  course-1: {general: 1e-3}
"""
TOML = """\
format = 1
preset = "restoration"
[tank]
base = "rvs-5000"
name = "Резервуар №7"
age = 5
bottom.thickness = 6
product = {fill_height = 13.5}
[corrosion]
base = "illustrative"
course-1.general = 1e-3
"""
PLAIN = {
    "tank.age": 5,
    "tank.bottom.thickness": 6,
    "tank.product.fill_height": 13.5,
    "corrosion.course-1.general": 0.001,
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1251"])
@pytest.mark.parametrize("suffix", ["yaml", "toml", "json"])
def test_every_syntax_encoding_and_line_end_reads_alike(tmp_path, suffix, encoding):
    expected = study(overrides=PLAIN | {"tank.name": "Резервуар №7"})
    text = {"yaml": YAML, "toml": TOML}.get(suffix) or json.dumps(
        study(write(tmp_path / "a.toml", TOML)).to_dict(), indent=1
    )
    path = tmp_path / f"бак.{suffix}"
    path.write_bytes(text.replace("\n", "\r\n").encode(encoding))
    loaded = study(path)
    assert (loaded.tank, loaded.corrosion) == (expected.tank, expected.corrosion)


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("0.375 in", "mm", 9.525),
        ('3/8"', "mm", 9.525),
        ("1 1/4 in", "mm", 31.75),
        ("⅜ in", "mm", 9.525),
        ("52 ft", "m", 15.8496),
        ("14,2 m", "m", 14.2),
        ("0,375in", "mm", 9.525),
        ("23600 psi", "MPa", 162.716),
        ("23 600 PSI", "MPa", 162.716),
        ("0.0009 kg/cm^3", "kg/m^3", 900),
        ("0,9 т/м³", "kg/m^3", 900),
        ("2300 кгс/см2", "MPa", 225.553),
        ("100 kg/m^2", "kPa", 0.980665),
        ("2 mpy", "mm/yr", 0.0508),
        ("2 mil/year", "mm/yr", 0.0508),
        ("0,1 мм/рік", "mm/yr", 0.1),
        ("6 months", "yr", 0.5),
        ("500 N*m/m", "kN*m/m", 0.5),
        ("0.01 1/kPa", "1/MPa", 10),
        ("99 %", None, 0.99),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == pytest.approx(value, rel=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "2016-05-31",
        "2016/5/31",
        "31.05.2016",
        "31/05/2016",
        "5/31/16",
        "31-May-16",
        "May 31st, 2016",
        "31 травня 2016 р.",
    ],
)
def test_dates(text):
    assert parse_date(text).isoformat() == "2016-05-31"


def test_dates_become_service_ages():
    history = [{"at": "2012-06-01", "element": "roof", "repair": "full"}]
    tank = study(overrides={"tank": {"commissioned": "2004-06-01", "age": "2024-06-01", "history": history}}).tank
    assert (tank.age, tank.history[0].at) == (20, 8)
    assert any("no `age`" in each for each in study(overrides={"tank.commissioned": "2004-06-01"}).warnings)


def test_an_elements_entry_overrides_its_group_rate_by_rate():
    corrosion = study(overrides={"corrosion.course-1.general": 0.02}).corrosion
    assert (corrosion["course-1"].general.mean, corrosion["course-1"].local.mean) == (0.02, 0.04)
    assert corrosion["course-2"].general.mean == 0.01


def test_bases_chain_relative_to_their_own_files(tmp_path):
    write(tmp_path / "lib" / "a.toml", 'base = "rvs-5000"\ndiameter = 19\nname = "A"')
    write(tmp_path / "lib" / "b.json", '{"base": "a.toml", "name": "B"}')
    write(tmp_path / "lib" / "site.yaml", "format: 1\nbase: rvs-5000\ntank: {base: b.json}\ntarget: 0.95")
    loaded = study(write(tmp_path / "s.yaml", "format: 1\nbase: lib/site.yaml\ntank: {age: 2}"))
    assert (loaded.tank.name, loaded.tank.radius, loaded.tank.age, loaded.target) == ("B", 9500, 2, 0.95)


def test_a_study_serves_as_the_base_of_a_section():
    loaded = study({"format": 1, "preset": "restoration", "tank": "rvs-5000", "corrosion": {"base": "rvs-5000"}})
    assert loaded.corrosion == study().corrosion
    assert study(overrides={"corrosion.base": "illustrative-lognormal"}).corrosion["roof"].local.kind == "lognormal"


def test_own_keys_win_over_the_preset_but_the_preset_option_replaces_them():
    own = {"format": 1, "base": "rvs-5000", "pipeline": {"probability": "exact"}}
    assert (study(own).pipeline.probability.name, study(own).pipeline.aggregation.name) == ("exact", "weakest-link")
    assert study(own, preset="restoration").pipeline.probability.name == "normal-index"


def test_anchors_and_merge_keys(tmp_path):
    text = "format: 1\nbase: rvs-5000\ntank:\n  name: 007\n"
    text += "  bottom: &plate {thickness: 7}\n  roof: {<<: *plate, tolerance: 1}"
    tank = study(write(tmp_path / "s.yaml", text)).tank
    assert (tank.name, tank.roof.thickness, tank.roof.tolerance) == ("007", 7, 1)


def test_loading_leaves_its_input_and_the_library_unchanged():
    source = study().to_dict()
    before = json.dumps(source)
    study(source, {"pipeline.limit_states.buckling.shell_model": "reduced-height", "tank.courses.0.thickness": 12})
    study(overrides={"tank.courses.0.thickness": 12, "tank.loads": None})
    assert json.dumps(source) == before == json.dumps(study().to_dict())


@pytest.mark.parametrize("name", library.shelf("study"))
def test_every_library_study_runs(name):
    assert 0 < assessed(source=name).system.failure_probability[-1] <= 1


@pytest.mark.parametrize("name", ["in-service", "floating-roof"])
def test_a_measured_tank_of_the_library_has_no_rates_but_its_name_still_gives_them(name):
    assert "shell" not in study(name).resolved["corrosion"]
    rates = study({"format": 1, "base": name, "corrosion": name, "readings": []}).resolved["corrosion"]
    assert rates["illustrative"]
    assert rates["bottom"]["local"]["mean"] == {"in-service": 0.22, "floating-roof": 0.13}[name]


def test_the_template_binds_the_work_list_to_no_target(tmp_path):
    run("init", tmp_path / "s.yaml")
    assert study(tmp_path / "s.yaml").resolved["hold_target"] is False


@pytest.mark.parametrize("name", library.shelf("corrosion"))
def test_all_library_statistics_run(name):
    assert assessed(library_rates(name)).system.safe_life > 0


def test_the_schemas_are_valid_and_the_printed_one_knows_the_plugins():
    for path in (ROOT / "schemas").iterdir():
        jsonschema.Draft202012Validator.check_schema(json.loads(path.read_text(encoding="utf-8")))
    schema = jsonschema.Draft202012Validator(json.loads(run("schema").stdout))
    good = json.loads((DATA / "reference" / "assess-lognormal.study.json").read_text())
    assert schema.is_valid(good)
    assert schema.is_valid(study().to_dict())
    for entry in ("bukling", {"use": "buckling", "fraction": 1}):
        assert not schema.is_valid(good | {"pipeline": {"limit_states": [entry]}})
    assert jsonschema.Draft202012Validator(json.loads(run("schema", "tank").stdout)).is_valid(good["tank"])
