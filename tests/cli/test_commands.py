import csv
import io
import json
import re
import subprocess
import sys

import pytest

import tankframe
from support import assessed, run, run_json
from tankframe.numerals import probability_text, years_text
from tankframe.outputs.files import write_atomically
from tankframe.outputs.text import csv_text


def test_assess_gives_the_verdict_first_and_the_worst_check_next():
    result = run("assess", "rvs-5000")
    lines = result.stdout.splitlines()
    assert "until age 9.9" in lines[0]
    assert "the pit depth in the floor governs" in lines[0]
    rows = [line.split() for line in lines if line.startswith(("pit depth", "hoop"))]
    assert rows[0][:3] == ["pit", "depth", "floor"]
    assert rows[2] == ["hoop", "strength", "course", "1", "10.00", "9.65", "0", "0.682", "-0.47", "21.4"]
    assert "cumulative" in result.stdout
    assert "illustrative" in result.stderr


@pytest.mark.parametrize(("setting", "words"), [("tank.age=30", "MISSES"), ("horizon=5", "up to the horizon")])
def test_any_verdict_is_a_result(setting, words):
    result = run("assess", "rvs-5000", "--set", setting)
    assert result.exit_code == 0
    assert words in result.stdout.splitlines()[0]


def test_json_and_csv_hold_what_python_gives():
    result = assessed()
    assert run_json("assess", "rvs-5000") == result.to_dict()
    rows = list(csv.DictReader(io.StringIO(run("assess", "rvs-5000", "--csv").stdout)))
    assert tuple(float(row["system"]) for row in rows) == result.system.failure_probability
    assert float(rows[-1]["hoop-strength course-1"]) == result.checks[0].failure_probability[-1]
    assert run("assess", "rvs-5000", "--csv", "--json").exit_code == 2


def test_users_text_stays_text():
    output = run("assess", "rvs-5000", "--set", r'tank.name="[bold]Бак[/x] \e[2J :smile:"').stdout
    assert r"[bold]Бак[/x] \x1b[2J :smile: meets" in output.splitlines()[0]
    assert csv_text([["=1+1", " @a", -1.5, "-x"]]) == "'=1+1,' @a,-1.5,'-x\n"


def test_rounding_never_flatters():
    assert (years_text(9.98), years_text(9.9999999), probability_text(0.99999)) == ("9.9", "10.0", ">0.999")


def test_init_writes_a_study_that_runs_and_overwrites_nothing(tmp_path):
    path = tmp_path / "s.yaml"
    assert run("init", path).exit_code == 0
    assert assessed(source=path).meets_target
    path.write_text("mine")
    assert (run("init", path).exit_code, path.read_text()) == (2, "mine")
    assert run("init", path, "--force").exit_code == 0
    assert "is valid" in run("validate", path).stdout
    assert run("init", tmp_path / "no" / "s.yaml").exit_code == 2


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(UnicodeError):
        write_atomically(path, "\ud800")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_library_and_plugins_can_be_looked_up():
    assert "rvs-5000" in run("library").stdout
    assert "diameter: 20.92" in run("library", "rvs-5000").stdout
    assert all(entry["source"] for entry in json.loads(run("library", "--json").stdout))
    assert "weakest-link" in run("plugins", "list").stdout
    for entry in json.loads(run("plugins", "list", "--json").stdout):
        assert entry["summary"] in run("plugins", "describe", entry["name"]).stdout
    assert "reduced-height" in run("plugins", "describe", "buckling").stdout
    for arguments in (["plugins", "describe", "bukling"], ["library", "ilustrative"], ["schema", "studdy"]):
        result = run(*arguments)
        assert (result.exit_code, "Did you mean" in result.stderr) == (2, True)


def test_python_m_works_and_help_imports_nothing_slow():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tankframe", "--help"], capture_output=True, text=True
    )
    assert "assess" in done.stdout
    assert "numpy" not in done.stderr
    assert tankframe.__version__ in run("--version").stdout


def test_an_assessment_imports_only_what_it_needs():
    command = [sys.executable, "-X", "importtime", "-m", "tankframe", "assess", "rvs-5000"]
    imported = set(re.findall(r"\| +(\S+)", subprocess.run(command, capture_output=True, text=True).stderr))
    assert "numpy" in imported
    assert not imported & {"pint", "matplotlib", "scipy.stats", "scipy.optimize", "tankframe.inputs.survey.importer"}
