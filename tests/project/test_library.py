import pytest

import tankframe
from support import assessed, library_rates, run_json, study
from tankframe.inputs.study.documents import read_document
from tankframe.inputs.study.library import SHELVES, shelf


@pytest.mark.parametrize(("kind", "name"), [(kind, name) for kind in SHELVES for name in shelf(kind)])
def test_every_entry_names_its_source_and_is_assessed(kind, name):
    assert len(read_document(shelf(kind)[name]).data["source"]) > 30
    if kind == "corrosion":
        assert assessed(library_rates(name)).meets_target
    else:
        arguments = [name] if kind == "study" else ["rvs-5000", "--set", f"tank.base={name}"]
        assert run_json("assess", *arguments)["meets_target"]


@pytest.mark.parametrize("name", [name for name in shelf("tank") if name.startswith("rvs") and name != "rvs-5000"])
def test_the_rvs_plates_are_those_of_our_own_design(name):
    loaded = study(name)
    result, tank = tankframe.design(loaded), loaded.tank
    assert (result.courses, result.bottom, result.roof) == (
        tuple(each.thickness for each in tank.courses),
        tank.bottom.thickness,
        tank.roof.thickness,
    )
