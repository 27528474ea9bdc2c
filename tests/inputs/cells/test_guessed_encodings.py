"""An error that quotes text from a table whose code page was guessed says that the guess may be the cause."""

import pytest

import tankframe

HINT = "The cause may be the encoding"


@pytest.mark.parametrize(
    ("cell", "encoding", "is_hinted"), [("3 ґґ", "cp1251", True), ("3 ґґ", "utf-8", False), ("3 qq", "cp1251", False)]
)
def test_readings(tmp_path, cell, encoding, is_hinted):
    (path := tmp_path / "ut.csv").write_text(
        f"element,age,thickness_mm,notes\nroof,5,3.1,перевірено\nroof,5,3.2,\nroof,5,{cell},\n", encoding
    )
    with pytest.raises(tankframe.InputError) as raised:
        tankframe.load_readings(path)
    assert (HINT in str(raised.value)) == is_hinted


@pytest.mark.parametrize(
    "text", ["base,невідоме\nrvs-5000,1", "name,base\nB,невідоме", "name,base,diameter\nB,rvs-5000,20 ґґ"]
)
def test_a_register_s_titles_bases_and_values(tmp_path, text):
    (path := tmp_path / "farm.csv").write_text(text, "cp1251")
    (failure,) = tankframe.fleet([path, "rvs-5000"], workers=1).failures
    assert HINT in failure.messages[0]
