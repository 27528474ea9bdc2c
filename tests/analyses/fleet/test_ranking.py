"""Finding a farm's tanks, ranking them, and printing the result."""

import csv
import datetime
import io

import numpy as np
import pytest

import tankframe
from support import assessed, run, run_json, workbook, write

ROWS = [("A", 5, 900), ("Б", 9, 750), ("C", 12, 850)]
CLEAN = "name,base,age,density\n" + "".join(f"{name},rvs-5000,{age},{density}\n" for name, age, density in ROWS)


def ranked(*paths, **options):
    result = tankframe.fleet(paths, workers=1, **options)
    assert not result.failures
    return [(tank.name, tank.remaining_life, tank.risk) for tank in result.tanks]


@pytest.fixture
def register(tmp_path):
    return write(tmp_path / "farm.csv", CLEAN)


def test_each_tank_is_as_assess_finds_it(register):
    tanks = tankframe.fleet(register, overrides={"pipeline.cost.failure_loss": 1000}, workers=1).tanks
    assert [(tank.name, tank.life_rank, tank.meets_target) for tank in tanks] == [
        ("C", 1, False),
        ("Б", 2, True),
        ("A", 3, True),
    ]
    for tank, (_, age, density) in zip(tanks, reversed(ROWS), strict=True):
        alone = assessed({"tank.age": age, "tank.product.density": density})
        assert tank.remaining_life == alone.system.remaining_life
        assert tank.risk_per_year == pytest.approx(100 * np.trapezoid(alone.system.failure_probability[:11]))
        assert tank.risk == pytest.approx(1000 * np.trapezoid(alone.system.failure_probability, alone.times))


def test_life_and_risk_rank_apart(tmp_path):
    text = "name,base,age,pipeline.cost.failure_loss\nold,rvs-5000,8,10\ndear,rvs-5000,5,1e6"
    path = write(tmp_path / "farm.csv", text)
    for order, first in (("life", "old"), ("risk", "dear")):
        rows = list(csv.DictReader(io.StringIO(run("fleet", path, "--csv", "--sort", order, "--workers", 1).stdout)))
        assert (rows[0]["name"], rows[0][f"{order}_rank"]) == (first, "1")
    assert "old comes first by remaining life, and dear by risk" in run("fleet", path, "--workers", 1).stdout


def test_a_tank_near_its_horizon_is_not_taken_for_a_small_risk(tmp_path):
    path = write(tmp_path / "farm.csv", "name,base,age\nnew,rvs-5000,0\nmid,,15\nold,,39\nended,,40")
    tanks = sorted(tankframe.fleet(path, workers=1).tanks, key=lambda tank: tank.risk_rank)
    assert [tank.name for tank in tanks] == ["ended", "old", "mid", "new"]


def test_a_type_serves_as_the_base_and_carries_down_with_it(tmp_path):
    typed = write(tmp_path / "a.csv", "Tank,Type,Age,Specific gravity\nA,RVS-400,5,0.8\nB,,5,0.8")
    based = write(tmp_path / "b.csv", "name,base,type,age,density\nA,rvs-5000,rvs-400,5,800\nB,,,5,800")
    assert ranked(typed) == ranked(based)
    assert ranked(typed)[0][1:] == ranked(typed)[1][1:]


def test_values_that_a_register_does_not_give_are_named(tmp_path):
    text = "name;base;age;fill height (mm)\nA;rvs-5000;;?\nB;rvs-5000;2,5;14.200\nC;rvs-5000;3;14,2"
    result = tankframe.fleet(write(tmp_path / "farm.csv", text), workers=1)
    assert "could separate thousands" in result.failures[0].messages[0]
    warnings = " ".join(result.warnings)
    assert all(
        each in warnings for each in ("no tank.age in row 2", "fill_height in row 2", "C: The fill is only 14.2 mm")
    )


def test_the_options_of_readings_in_a_register(tmp_path):
    write(tmp_path / "ut.csv", "element,age,pit_depth_mm\nbottom,5,1.1\nbottom,5,0.9")
    text = "name,base,age,readings,readings.0.inspected_share\nA,rvs-5000,5,ut.csv,\nB,rvs-5000,5,ut.csv,0.9"
    result = tankframe.fleet(write(tmp_path / "farm.csv", text), workers=1)
    assert result.tanks[0].remaining_life < result.tanks[1].remaining_life
    assert any(each.startswith("A: The pits of bottom have no `inspected_share`") for each in result.warnings)


def test_a_reading_below_a_limit_comes_first(tmp_path):
    write(tmp_path / "ut.csv", "element,age,thickness_mm\n" + "course-1,2,10\n" * 60 + "course-1,2,5")
    path = write(tmp_path / "farm.csv", "name,base,age,readings\nold,rvs-5000,30,\nthin,rvs-5000,2,ut.csv")
    assert "NOT FIT for service: thin." in run("fleet", path, "--workers", 1).stdout
    assert [each[0] for each in ranked(path)] == ["thin", "old"]


def test_files_and_folders_give_what_a_register_does(register, tmp_path):
    folder = tmp_path / "site"
    write(folder / "parts" / "shape.yaml", "base: rvs-5000\ndiameter: 20.92")
    write(folder / "_draft.yaml", "not a study")
    for place, (name, age, density) in enumerate(ROWS):
        tank = f"{{base: parts/shape.yaml, name: {name}, age: {age}, product: {{density: {density}}}}}"
        write(folder / f"{place}.yaml", f"format: 1\nbase: rvs-5000\ntank: {tank}")
    assert ranked(folder) == ranked(*sorted(folder.glob("[0-9].yaml"))) == ranked(register)
    twice = tankframe.fleet([folder, folder / "0.yaml"], workers=1)
    assert len(twice.tanks) == 3
    assert "counts once" in twice.warnings[0] and "is not ranked" in twice.warnings[1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
def test_a_register_as_a_spreadsheet_saves_it(encoding, register, tmp_path):
    lines = [
        "Реестр резервуаров;;;;",
        ";;;;",
        "№ п/п;Резервуар;Шаблон;Возраст, лет;Плотность (т/м3)",
        "1;A;rvs-5000;5;0,9",
        "2;Б;;9,0;0,75",
        ";;;;",
        "3;C; RVS-5000 ;12;0,85",
        ";Итого:;;26;2,5",
    ]
    (tmp_path / "saved.csv").write_bytes("\r\n".join(lines).encode(encoding))
    assert ranked(tmp_path / "saved.csv") == [pytest.approx(each) for each in ranked(register)]


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_register_in_a_workbook(ending, register, tmp_path):
    header = ["Tank", "Base study", "Commissioned", "Age", "tank.product.density", "Notes"]
    rows = [[name, "rvs-5000", datetime.date(2004, 3, 4), float(age), float(rho), "x"] for name, age, rho in ROWS]
    sheets = {"North": [header, *rows[:2]], "South": [header, rows[2]], "Read me": [["Ask the owner"]]}
    path = workbook(tmp_path / f"farm.{ending}", sheets)
    assert ranked(path) == ranked(register)
    result = tankframe.fleet(path, workers=1)
    assert result.tanks[0].date == "2016-03-04"
    assert "'Read me'" in result.warnings[0]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("D,rvs-5000,3,0.9", ["farm.csv:5", "density"]),
        ("D,rvs-500,3,900", ["farm.csv:5", "rvs-5000"]),
        ("D,rvs-5000,3,5,900", ["farm.csv:5", "decimal comma"]),
        ("D,rvs-5000,?,900", ["farm.csv:5", "the age is"]),
        ("Checked in May,,,", ["farm.csv:5", "may be a note"]),
        (",,26,2500", ["farm.csv:5", "may be a note"]),
        ("D,rvs-5000,soon,900", ["farm.csv:5", "tank.age"]),
    ],
)
def test_one_bad_tank_is_named_and_the_others_are_ranked(row, words, tmp_path):
    path = write(tmp_path / "farm.csv", CLEAN + row)
    data = run_json("fleet", path, "--workers", 1, status=2)
    assert len(data["tanks"]) == 3
    assert all(word in data["failures"][0]["messages"][0] for word in words)
    printed = run("fleet", path, "--csv", "--workers", 1)
    assert "is left out" in printed.stderr
    assert words[1] in list(csv.DictReader(io.StringIO(printed.stdout)))[-1]["error"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,base,tank.diametr\nA,rvs-5000,20", "diameter"),
        ("name,base,colour\nA,rvs-5000,red", "Head it `notes`"),
        ("name,base,year built\nA,rvs-5000,2004", "would count as new"),
        ("name,age\nA,3", "`base` column"),
        ("base,age,tank.age\nrvs-5000,1,2", "second column"),
        ("name,base\n", "no tanks"),
    ],
)
def test_a_bad_register_is_refused(text, words, tmp_path):
    result = run("fleet", write(tmp_path / "farm.csv", text))
    assert result.exit_code == 2
    assert words in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--budget", "-1"],
        ["--budget", "nan"],
        ["--budget", "1", "--budget", "2"],
        ["--max-out", "-1"],
        ["--workers", "0"],
        ["--workers", "1", "--scheduler", "x"],
        ["-o", "farm.csv"],
    ],
)
def test_bad_options_are_refused(options):
    assert run("fleet", "rvs-5000", *options).exit_code == 2


def test_names_stay_text(tmp_path):
    path = write(tmp_path / "farm.csv", "name,base\n=1+1,rvs-5000\n<b>[red]Ї</b>,rvs-5000\n\x1b[2J,rvs-5000")
    assert "\n'=1+1," in run("fleet", path, "--csv", "--workers", 1).stdout
    shown = run("fleet", path, "-o", tmp_path / "farm.html", "--workers", 1).stdout
    assert "<b>[red]Ї</b>" in shown and "\x1b" not in shown
    page = (tmp_path / "farm.html").read_text("utf-8")
    assert "&lt;b&gt;[red]Ї" in page and "<b>" not in page


def test_ranking_does_not_depend_on_the_horizon_or_the_step():
    renewed = [{"at": 31, "element": name, "repair": "full"} for name in ("bottom", "junction", "roof")]
    old = {"name": "old", "age": 39, "product": {"density": 800}, "history": renewed}
    tanks = [("rvs-20000", {"name": "new"}), ("rvs-5000", old), ("rvs-5000", {"name": "young", "age": 1})]

    def ranking(years, step):
        studies = [
            {"format": 1, "base": base, "tank": tank, "horizon": tank.get("age", 0) + years, "step": step}
            for base, tank in tanks
        ]
        return tankframe.fleet(studies, workers=1).tanks

    usual = ranking(30, 1)
    assert [(tank.name, tank.risk_rank) for tank in usual] == [("old", 1), ("young", 2), ("new", 3)]
    for other in (ranking(1, 1), ranking(12, 1), ranking(30, 7)):
        for tank, same in zip(usual, other, strict=True):
            assert (same.name, same.risk_rank, same.governing) == (tank.name, tank.risk_rank, tank.governing)
            assert same.years_left == pytest.approx(tank.remaining_life, abs=0.002)
            assert same.risk_per_year == pytest.approx(tank.risk_per_year)


@pytest.mark.parametrize("units", [",,(years),(t/m3)", "-,-,yr,[g/cm3]", "Одиниці,,років,т/м3"])
def test_a_row_of_units_under_a_registers_header(units, register, tmp_path):
    lines = [f"{name},rvs-5000,{age},{density / 1000}" for name, age, density in ROWS]
    found = ranked(write(tmp_path / "units.csv", "\n".join(["name,base,age,density", units, *lines])))
    assert found == [(name, pytest.approx(life), pytest.approx(risk)) for name, life, risk in ranked(register)]


def test_a_row_of_units_may_not_contradict_the_titles(tmp_path):
    path = write(tmp_path / "units.csv", "name,base,diameter (m)\n,,ft\nA,rvs-5000,22.8")
    assert "in m by its title, and in ft by the row under it" in str(tankframe.fleet(path, workers=1).failures)
