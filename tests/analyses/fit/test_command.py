"""The command `fit`, its files, and the tanks that it cannot use."""

import json

import pytest
from attrs import evolve

import tankframe
from simulated_farms import PLATE, Truth, farm, register
from support import run, write
from tankframe.inputs.study.documents import read_document

ROOFS = Truth(parts=("roof",))
ODD_NAME = "../Jet: #1 {a}"


@pytest.fixture(scope="module")
def products(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farm")
    path = register(folder, 4, {"diesel": ROOFS, ODD_NAME: evolve(ROOFS, factor=4)}, 0)
    text = path.read_text().replace(",diesel,", ",Diesel,", 1)
    write(path, f"{text}\nlost,base.json,30,diesel,nowhere.csv\ncopy,{text.splitlines()[-1].partition(',')[2]}")
    return folder, run("fit", path, "-o", folder / "rates.yaml", "--plot", folder / "rates.svg", "--json")


def test_each_product_gets_a_file_that_a_study_takes_as_its_own_rates(products):
    folder, done = products
    laws = {each["product"]: each for each in json.loads(done.stdout)["laws"]}
    assert [(name, each["tanks"]) for name, each in laws.items()] == [(None, 8), ("Diesel", 4), (ODD_NAME, 4)]
    assert laws["Diesel"]["mean"]["upper"] < laws[ODD_NAME]["mean"]["lower"]
    assert sorted(each.name for each in folder.glob("*.yaml")) == [
        "rates-diesel.yaml",
        "rates-jet-1-a.yaml",
        "rates.yaml",
    ]
    study = tankframe.load_study(folder / "base.json", overrides={"corrosion.base": str(folder / "rates-jet-1-a.yaml")})
    assert study.prior["roof"].general.mean == laws[ODD_NAME]["law"]["mean"]
    corrosion = study.to_dict()["corrosion"]
    assert not corrosion["illustrative"] and f"4 tanks that hold {ODD_NAME}, in farm.csv" in corrosion["source"]
    assert "No law for shell.general" in (folder / "rates.yaml").read_text() and "shell" not in corrosion
    assert "<svg" in (folder / "rates.svg").read_text()


def test_a_tank_that_is_not_used_is_named(products):
    folder, done = products
    assert done.exit_code == 2 and "row 10 is left out" in done.stderr and "nowhere.csv" in done.stderr
    assert "copy: Not used: it has the readings of" in done.stderr
    assert "Tanks left out: 2." in read_document(folder / "rates.yaml").data["source"]


def test_too_few_tanks_give_no_law_and_no_file(tmp_path):
    for each in farm(tmp_path, 2, ROOFS, 0):
        write(tmp_path / f"{each['tank']['name']}.json", json.dumps(each))
    done = run("fit", tmp_path, "rvs-400", "-o", tmp_path / "rates.yaml")
    assert done.exit_code == 2 and not (tmp_path / "rates.yaml").exists()
    assert "No law for roof, thinning: a law needs 3 tanks" in done.stdout and "RVS-400: Not used" in done.stderr


def test_a_study_is_not_overwritten(tmp_path):
    study = write(tmp_path / "tank.yaml", "format: 1\nbase: rvs-400\ntank: {age: 3}")
    assert "holds a study" in run("fit", study, "-o", study).stderr and "age: 3" in study.read_text()
    assert "wrong ending" in run("fit", study, "-o", tmp_path / "readings.csv").stderr


def test_tanks_under_different_wear_laws_are_not_pooled(tmp_path):
    first, second = farm(tmp_path, 2, ROOFS, 0)
    with pytest.raises(tankframe.InputError, match="different wear laws"):
        tankframe.fit([first, second | {"pipeline": {"degradation": ["power-law"]}}])


def test_a_name_cannot_add_keys_and_a_smaller_tank_can_use_the_file(tmp_path):
    name = 'a"\nillustrative: true\u2028#\x1b'
    result = tankframe.fit(farm(tmp_path, 3, ROOFS, 0))
    (law,) = result.laws
    result = evolve(result, laws=(evolve(law, part="course-12", product=name, elements=(name,)), law))
    file = write(tmp_path / "rates.yaml", result.to_yaml(name))
    data = read_document(file).data
    assert name in data["source"] and "illustrative" not in data
    study = tankframe.load_study("in-service", overrides={"corrosion.base": str(file)})
    assert "course-12" in data and "course-12" not in study.to_dict()["corrosion"]


def test_a_plate_of_another_size_counts_by_its_loss_between_surveys(tmp_path):
    studies = farm(tmp_path, 4, evolve(ROOFS, bias=0.01), 0)
    right = tankframe.fit(studies).laws[0].by_tank[0]
    studies[0]["tank"] |= {"roof": {"thickness": PLATE - 4}}
    result = tankframe.fit(studies)
    wrong = result.laws[0].by_tank[0]
    assert [each.code for each in result.tanks[0].warnings] == ["far-above-design"]
    assert wrong.rate == pytest.approx(right.rate, abs=0.015) and result.laws[0].as_built_sd.value < 0.3


def test_the_result_shows_itself(tmp_path):
    result = tankframe.fit(farm(tmp_path, 3, ROOFS, 0))
    assert repr(result).startswith("<Fit: Rates fitted from 3 of 3 tanks.") and "is wide" in repr(result)
    assert result.table(units="us")["high"] == pytest.approx([result.laws[0].high / 0.0254])
    assert result.table("tank_rates")["tank"] == ["T-0", "T-1", "T-2"]
    (axes,) = tankframe.plots.fitted_rates(result).axes
    assert axes.lines[0].get_xdata() == pytest.approx(sorted(each.rate for each in result.laws[0].by_tank))
