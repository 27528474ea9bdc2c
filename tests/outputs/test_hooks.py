"""The hooks `analysis` and `section`, as an outside author uses them."""

import json
import os
import pickle
import subprocess
import sys

import click
import pytest

import tankframe
from support import run, study, write
from tankframe.cli.main import tankframe as commands
from tankframe.kernel.records import COMMANDS

PLUGIN = """
import attrs
import numpy as np
import tankframe
from tankframe.api import *

ABOUT = dict(summary="The thinnest reading of each part.", source="The tests")

@attrs.frozen
class Thinnest:
    parts: dict
    count: int

def thinnest(study):
    if not study.readings:
        raise UnsuitableError("it needs readings", "List some.")
    parts = {name: each.thickness[-1].values.min() for name, each in study.evidence.items() if each.thickness}
    return RESULT

def shown(result):
    count = Message("count", "{count} were read.", count=result.count)
    yield Section("", [Paragraph(count, "lead")], prominence="headline")
    rows = [(element_name(name), least) for name, least in result.parts.items()]
    yield Section("Thinnest <readings>", [Table({"part": "", "least": "mm"}, rows)])

def whom_to_call(assessment):
    yield SECTION

@hookimpl
def tankframe_analysis():
    yield Analysis(name=NAME, function=thinnest, in_report=True, **ABOUT)

@hookimpl
def tankframe_section():
    yield SectionWriter(name="thinnest", result=OWN, function=shown, **ABOUT)
    yield SectionWriter(name="calls", result=tankframe.Assessment, function=whom_to_call, **ABOUT)
"""
USUAL = {
    "RESULT": "Thinnest(parts, sum(each.count for each in study.readings))",
    "SECTION": "Section('Whom to call', [Facts({'gap': Quantity(25.4, 'mm')})])",
    "NAME": "'thinnest'",
    "OWN": "Thinnest",
}
QUICK = {"pipeline.planner": None, "horizon": 24}


def plugin(folder, **changes):
    text = PLUGIN
    for name, code in (USUAL | changes).items():
        text = text.replace(name, code)
    return write(folder / "outside.py", text).parent


def lines(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_an_analysis_is_a_command_and_a_function(tmp_path):
    arguments = ("thinnest", "in-service", "--set", "tank.name=T", f"--plugins-dir={plugin(tmp_path)}")
    done = run(*arguments, "--units", "us")
    assert lines(done.stdout)[:3] == ["210 were read.", "", "Thinnest <readings>"]
    assert "floor 0.276" in lines(done.stdout) and "Assumed for this tank" in done.stderr
    data = json.loads(run(*arguments, "--json").stdout)
    result = tankframe.analyse(study("in-service", {"tank.name": "T"}, plugins_dirs=[tmp_path]), "thinnest")
    assert data == result.to_dict() and data["result"]["count"] == result.result.count == 210
    assert data["provenance"]["plugins"][-1]["provider"] == "outside.py"
    assert repr(result).startswith("<AnalysisResult: 210 were read.")
    assert "Thinnest &lt;readings&gt;" in result._repr_html_()
    assert "--preset" in run("thinnest", "--plugins-dir", tmp_path, "--help").stdout


def test_an_analysis_with_no_sections_shows_its_fields(tmp_path):
    shown = lines(run("thinnest", "in-service", "--plugins-dir", plugin(tmp_path, OWN="'Fleet'")).stdout)
    assert shown[0] == "T-104: thinnest" and shown[2] == "count: 210" and "roof: " in shown[1]


def test_sections_reach_every_output_and_the_report(tmp_path):
    folder = plugin(tmp_path)
    assert lines(run("assess", "rvs-5000", "--plugins-dir", folder, "--units", "us").stdout)[-1] == "gap: 1.000 in"
    report = tankframe.report(study("in-service", QUICK, plugins_dirs=[folder]))
    assert "gap: 25.40 mm" in pickle.loads(pickle.dumps(report.assessment))._repr_html_()
    page = report.to_html("us")
    order = ["Fit for service", "Whom to call", "210 were read.", "Thinnest &lt;", "Assumptions and warnings"]
    assert sorted(order, key=page.index) == order and "From outside.py" in page
    unsuited = tankframe.report(study("rvs-5000", QUICK, plugins_dirs=[folder])).to_html()
    assert "is left out: it needs readings." in unsuited
    assert "Whom to call" not in tankframe.assess("rvs-5000")._repr_html_()


@pytest.mark.parametrize(
    ("command", "changes", "said"),
    [
        ("thinnest", {"RESULT": "1 / 0"}, "the analysis 'thinnest' failed: ZeroDivisionError"),
        ("thinnest", {"RESULT": "parts"}, "the analysis 'thinnest' gave a dict"),
        ("thinnest", {"RESULT": "Thinnest({'roof': np.array([1, np.nan])}, 1)"}, "the analysis 'thinnest' gave NaN"),
        ("thinnest", {"RESULT": "Thinnest({'roof': object()}, 1)"}, "'thinnest' failed: TypeError: JSON cannot hold"),
        ("assess", {"SECTION": "'text'"}, "the section writer 'calls' gave a str"),
        ("assess", {"SECTION": "Section('', [Table({'a': 'mm'}, [[np.nan]])])"}, "'calls' gave NaN"),
        ("assess", {"SECTION": "Section('', [Message('a', '{a}', a=Quantity(np.inf, 'm'))])"}, "'calls' gave NaN"),
        ("assess", {"SECTION": "Section('', [Table({'a': 'furlong'}, [[1]])])"}, "'calls' failed: ValueError"),
        ("assess", {"SECTION": "Section('', [Table({'a': ''}, [[1, 2]])])"}, "a row has 2 cells"),
        ("report", {"SECTION": "Section('', [Figure(lambda units: 1 / 0, 'A')])"}, "'calls' failed: ZeroDivision"),
        ("assess", {"NAME": "'assess'"}, "an analysis cannot be named 'assess', which is a built-in command"),
    ],
)
def test_a_fault_is_the_plugins(tmp_path, monkeypatch, command, changes, said):
    monkeypatch.chdir(tmp_path)
    quick = ("--set", "pipeline.planner=null", "--set", "horizon=23")
    done = run(command, "in-service", *quick, "--plugins-dir", plugin(tmp_path, **changes))
    assert (done.exit_code, done.stdout) == (1, "") and said in done.stderr


def test_bad_input_is_the_users(tmp_path):
    for arguments, said in [
        (("thinnest", "rvs-5000", "--plugins-dir", plugin(tmp_path)), "it needs readings. List some."),
        (("thinest", "rvs-5000", "--plugins-dir", tmp_path), "Did you mean 'thinnest'?"),
        (("thinnest", "rvs-5000"), "No such command 'thinnest'"),
        (("backtest", "in-service", "--plugins-dir", plugin(tmp_path / "b", NAME="'backtest'")), "and outside.py"),
    ]:
        done = run(*arguments)
        assert done.exit_code == 2 and said in done.stderr


def test_an_installed_analysis_is_in_the_help(tmp_path):
    plugin(tmp_path)
    write(tmp_path / "outside-1.0.dist-info" / "METADATA", "Metadata-Version: 2.1\nName: outside\nVersion: 1.0\n")
    write(tmp_path / "outside-1.0.dist-info" / "entry_points.txt", "[tankframe]\noutside = outside\n")

    def printed(*arguments):
        command, path = [sys.executable, "-m", "tankframe", *arguments], {"PYTHONPATH": str(tmp_path)}
        return subprocess.run(command, env=os.environ | path, capture_output=True, text=True, check=True).stdout

    assert "thinnest The thinnest reading of each part." in lines(printed("--help"))
    assert printed("thinnest", "in-service").startswith("210 were read.")


def test_backtest_is_an_analysis_and_the_other_commands_names_are_taken():
    assert tankframe.analyse("in-service", "backtest") == tankframe.backtest("in-service")
    assert set(commands.commands) == set(COMMANDS)


def test_every_command_that_reads_a_file_takes_plugins_dir():
    def walk(group):
        for name in group.list_commands(None):
            command = group.get_command(None, name)
            yield from walk(command) if isinstance(command, click.Group) else [command]

    without = {each.name for each in walk(commands) if not any("--plugins-dir" in one.opts for one in each.params)}
    # These read nothing of the user's.
    assert without == {"library", "new", "papers", "template"}
