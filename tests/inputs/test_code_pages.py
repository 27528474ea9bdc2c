"""Guessing the code page of a short file."""

import pytest

from support import problems
from tankframe.inputs.text import decode


@pytest.mark.parametrize(
    ("text", "page"),
    [
        ("thickness: 3 мм", "cp1251"),
        ("diameter: 12 м", "cp1251"),
        ("thickness: 3\xa0мм", "cp1251"),
        ("name: РВС-5000", "cp1251"),
        ("Днище;Покрівля;Пояс 1", "cp1251"),
        ("Днище;Крыша;Пояс 1;толщина", "cp866"),
        ("thickness: 3 мм", "cp866"),
        ("name: A\xa0\xa0\xa0B \xa0\xa0\xa0 Ø 12 ±0,1 °C", "cp1252"),
        ("Größe; Épaisseur à 20°; Behälter; medição", "cp1252"),
        ("——— 3 µm ½", "cp1252"),
    ],
)
def test_the_text_comes_back(text, page):
    assert decode(text.encode(page), "a.csv")[0] == text


def test_an_error_in_guessed_text_names_the_encoding(tmp_path):
    (tmp_path / "a.yaml").write_bytes("format: 1\nbase: rvs-5000\ntank: {diameter: 12 μέτρα}".encode("cp1253"))
    (problem,) = problems(tmp_path / "a.yaml")
    assert "encoding" in problem.fix
