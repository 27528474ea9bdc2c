"""Using tankframe from a notebook: what stands for a study, how results show, and pandas and numpy as inputs."""

import html
import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import tankframe
from outputs.words import worded
from support import plugin_folder, study, write
from tankframe.api import Wear, WearLaw
from tankframe.outputs.tables import table_names

NAME = "<script>T-1</script>\x1b[2J"
SMALL = {"base": "rvs-5000", "horizon": 12, "step": 4}
AGED = SMALL | {"tank": {"age": 4, "commissioned": "2010-01-01"}}
DOUBLED = "WearLaw(name='doubled', function=doubled, monotone=True, **ABOUT)"
DOUBLING = """
def doubled(element, clocks, rates):
    return Wear(2 * rates.general * clocks.age, 2 * rates.local * clocks.pit_age)
"""


def survey(**columns):
    cells = {"element": "roof", "date": pd.Timestamp("2014-01-01"), "thickness_mm": [2.9, 2.95, np.nan, 2.85, 2.92]}
    return pd.DataFrame(cells | columns)


def refusal(function, *arguments, **options):
    with pytest.raises(tankframe.InputError) as caught:
        function(*arguments, **options)
    return str(caught.value)


@pytest.fixture(scope="module")
def results():
    named = study(AGED, {"tank.name": NAME, "readings": survey()})
    report = tankframe.report(named)
    return {
        "study": named,
        "assessment": report.assessment,
        "rules": report.comparison,
        "targets": tankframe.compare(named, targets=np.linspace(0.8, 0.9, 3)),
        "plan": tankframe.plan(named),
        "design": tankframe.design(SMALL | {"tank": {"name": NAME}}),
        "report": report,
        "fleet": tankframe.fleet([SMALL | {"tank": {"name": NAME}}, {"base": "nowhere"}], plan=True, workers=1),
        "readings": tankframe.load_readings(survey(tank=NAME)),
    }


def test_a_name_a_path_and_a_dict_stand_for_a_study(tmp_path):
    path = write(tmp_path / "small.json", json.dumps(SMALL))
    assert tankframe.assess("rvs-400") == tankframe.assess(study("rvs-400"))
    for analysis in (tankframe.assess, tankframe.compare, tankframe.plan):
        assert analysis(study=path) == analysis(SMALL) == analysis(study(SMALL))
    assert tankframe.report(path).assessment == tankframe.assess(SMALL)
    assert "type int is not a study" in refusal(tankframe.assess, 5000)


def test_a_loaded_study_takes_more_overrides_and_keeps_the_earlier_ones():
    overrides = {"target": 0.9, "tank.history": [], "horizon": 20}
    first = study(AGED, overrides)
    overrides["tank.history"].append("changed afterwards")
    second = study(first, {"horizon": 16})
    assert (second.target, second.horizon, first.horizon) == (0.9, 16, 20)
    assert second.to_dict() == study(AGED, {"target": 0.9, "horizon": 16}).to_dict()


def test_the_latest_preset_wins():
    first = study(SMALL, preset="safe-life")
    assert study(first).resolved["preset"] == "safe-life"
    assert study(first, preset="restoration").to_dict() == study(SMALL).to_dict()
    assert study(first, {"preset": "restoration"}).to_dict() == study(SMALL).to_dict()


def test_a_loaded_study_survives_a_change_of_directory(tmp_path, monkeypatch):
    for folder, thickness in (("here", 2.9), ("there", 2.8)):
        write(tmp_path / folder / "base.json", json.dumps(AGED | {"target": thickness / 3}))
        write(tmp_path / folder / "roof.csv", f"element,age,thickness_mm\nroof,4,{thickness}\n")
    write(tmp_path / "here" / "tank.yaml", "base: base.json")
    plugin_folder(tmp_path / "here" / "plugins", "degradation", DOUBLED, DOUBLING)
    for source in ("tank.yaml", {"base": "base.json"}):
        monkeypatch.chdir(tmp_path / "here")
        first = study(source, {"readings": "roof.csv", "pipeline.degradation": ["doubled"]}, plugins_dirs=["plugins"])
        monkeypatch.chdir(tmp_path / "there")
        assert study(first).to_dict() == first.to_dict()
        assert study(first, {"readings": "roof.csv"}).readings[0].series[0].values == (2.8,)
        (tank,) = tankframe.fleet(first).tanks
        assert tank.safe_life == tankframe.assess(first).system.safe_life < 12


def test_a_fleet_takes_dicts_and_loaded_studies(tmp_path):
    def lives(sources, **options):
        result = tankframe.fleet(sources, cache=tmp_path, **{"workers": 1} | options)
        assert not result.failures
        return {tank.source: tank.safe_life for tank in result.tanks}

    def life(target):
        return tankframe.assess(SMALL | {"target": target}).system.safe_life

    sources = [SMALL | {"target": 0.999}, study(SMALL, {"target": 0.9999})]
    assert life(0.999) != life(0.9999)
    assert lives(sources, workers=2) == {"item 0 of the list": life(0.999), "item 1 of the list": life(0.9999)}
    assert lives(sources[::-1]) == {"item 1 of the list": life(0.999), "item 0 of the list": life(0.9999)}
    assert set(lives(sources, overrides={"target": np.float32(0.99999)}).values()) == {life(0.99999)}
    assert "given twice" in tankframe.fleet([SMALL, SMALL]).warnings[0]


def test_a_fleet_takes_readings_from_tables_in_memory(tmp_path):
    first, thinner = survey(), survey(thickness_mm=[1.9, 2.0, 2.1])
    lives = []
    for table in (first, thinner, first):
        expected = tankframe.assess(AGED | {"readings": table}).system.safe_life
        for source, overrides in ((AGED | {"readings": table}, None), (AGED, {"readings": table})):
            (tank,) = tankframe.fleet([source], overrides=overrides, cache=tmp_path, workers=1).tanks
            assert tank.safe_life == expected
        lives.append(expected)
    assert lives[0] != lives[1]


def test_a_table_is_not_a_fleet():
    assert "DataFrame is not a study" in refusal(tankframe.fleet, survey())


def test_reprs_are_short_and_inert(results):
    for result in results.values():
        text = repr(result)
        assert text.startswith(f"<{type(result).__name__}: ") and "\x1b" not in text
        assert len(text) < 900 and text.count("\n") <= 5
    assessment = results["assessment"]
    for record in (assessment.system, *assessment.checks, *results["rules"].rules.values(), assessment.provenance):
        assert len(repr(record)) < 400
    assert "target=0.9999999" in repr(tankframe.assess(SMALL | {"target": 0.9999999}).checks[0])


def test_html_has_a_table_and_the_warnings_and_escapes_text(results):
    for result in results.values():
        page = result._repr_html_()
        assert "<script" not in page and "\x1b" not in page and html.escape("<script>T-1") in page
        assert "<table>" in page
        assert all(html.escape(worded(each, result)[-30:]) in page for each in result.warnings)


def test_summaries_put_an_alarm_first():
    holed = study(AGED, {"readings": survey(thickness_mm=[2.9, 2.95, 0.3, 2.85, 2.92])})
    result = tankframe.assess(holed)
    verdict = "No safe life is left. RVS-5000 MISSES its target reliability of 0.99 today"
    for text in (" ".join(repr(result).split()), html.unescape(result._repr_html_())):
        assert 0 < text.index("BELOW A LIMIT") < text.index(verdict)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


def test_showing_a_result_imports_neither_pandas_nor_matplotlib():
    script = (
        f"import sys, tankframe; result = tankframe.assess({SMALL}); repr(result); result._repr_html_(); "
        "result.table(); assert not {'pandas', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_table_goes_into_a_dataframe(results):
    for result in (each for name, each in results.items() if name != "study"):
        names = table_names(result)
        assert result.table() == result.table(names[0])
        assert ", ".join(names) in refusal(result.table, "nothing")
        for name in names:
            table = result.table(name)
            assert list(pd.DataFrame(table).columns) == list(table) != []
            assert json.loads(json.dumps(table, allow_nan=False)) == table


def test_tables_hold_the_results_own_numbers(results):
    assessment, plan, design = results["assessment"], results["plan"], results["design"]
    checks = pd.DataFrame(assessment.table()).set_index(["limit_state", "element"])
    curves = pd.DataFrame(assessment.table("curves")).set_index("age")
    for check in assessment.checks:
        row = checks.loc[check.limit_state, check.element]
        assert row.failure_probability_at_horizon == check.failure_probability[-1]
        assert tuple(curves[f"{check.limit_state} of {check.element}"]) == check.failure_probability
    assert set(curves.dtypes) == {np.dtype(float)} and tuple(curves.tank) == assessment.system.failure_probability
    assert plan.table()["cost"] == [each.cost for each in plan.actions]
    assert design.table()["thickness"] == [*design.courses, design.bottom, design.roof]
    assert results["report"].table("comparison.outcomes") == results["rules"].table()
    tanks = results["fleet"].table()
    assert tanks["name"] == [NAME, None] and tanks["failure"][0] is None and "nowhere" in tanks["failure"][1]


def test_a_dataframe_reads_as_its_csv_does(tmp_path):
    frame = survey(date=pd.to_datetime(["2014-01-01", "2014-01-01", None, "2013-01-01", "2013-01-01"]))
    frame.to_csv(tmp_path / "roof.csv", index=False)
    expected = tankframe.load_readings(tmp_path / "roof.csv")
    assert expected.count == 4
    for each in (
        frame,
        frame.set_index("element"),
        frame.set_index(["element", "date"]),
        frame.set_axis([7, 3, 5, 1, 2]),
        frame.convert_dtypes(),
        frame.astype({"thickness_mm": "float32", "element": "category"}),
        frame.assign(date=frame.date.dt.tz_localize("UTC")),
        frame.set_axis(pd.MultiIndex.from_tuples([("element", ""), ("date", ""), ("thickness", "mm")]), axis=1),
        pd.read_csv(tmp_path / "roof.csv", header=None),
    ):
        found = tankframe.load_readings(each)
        assert (found.series, found.no_reading) == (expected.series, expected.no_reading)


def test_a_missing_label_warns_that_it_comes_from_the_row_above():
    frame = pd.DataFrame({"course": [1, 2, np.nan], "age": [4, np.nan, np.nan], "thickness_mm": [9.0, 7.0, 7.1]})
    found = tankframe.load_readings(frame)
    assert [(each.element, each.age, each.values) for each in found.series] == [
        ("course-1", 4, (9.0,)),
        ("course-2", 4, (7.0, 7.1)),
    ]
    assert len(found.warnings) == 2 and "row 4" in found.warnings[0] and "row 3: the age" in found.warnings[1]
    assert not tankframe.load_readings(survey()).warnings


def test_a_bad_cell_is_named_by_its_row():
    message = refusal(tankframe.load_readings, survey(thickness_mm=[2.3, np.inf, 2.2, 2.2, 2.2]))
    assert "table in memory" in message and "3" in message.partition(">")[2] and "'inf' is not a reading" in message
    assert "no readings" in refusal(tankframe.load_readings, pd.DataFrame())
    assert "type Series" in refusal(tankframe.load_readings, survey().thickness_mm)


def test_a_dataframe_serves_in_a_study(tmp_path):
    frame = survey()
    frame.to_csv(tmp_path / "roof.csv", index=False)
    expected = tankframe.assess(AGED | {"readings": tmp_path / "roof.csv"}).checks
    assert expected != tankframe.assess(AGED).checks
    given = (frame, [frame], {"file": frame, "inspected_share": 1})
    studies = [study(AGED | {"readings": each}) for each in given] + [study(AGED, {"readings": each}) for each in given]
    frame["thickness_mm"] = 1.0
    for each in studies:
        assert tankframe.assess(study(each)).checks == expected
    assert "listed twice" in refusal(study, AGED, {"readings": [frame, frame]})


def test_provenance_says_that_the_readings_were_in_memory(results):
    provenance = json.loads(json.dumps(results["report"].to_dict(), allow_nan=False))["provenance"]
    ((name, sha256),) = provenance["files"].items()
    assert name == provenance["study"]["readings"][0]["file"] == f"<table in memory {sha256[:12]}>"
    assert sha256 != tankframe.load_readings(survey(thickness_mm=[2.0] * 5)).sha256
    assert "Give the DataFrame again" in refusal(study, provenance["study"])
    again = study(provenance["study"], {"readings.0.file": survey()})
    assert tankframe.assess(again).checks == results["assessment"].checks


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        (np.linspace(0.1, 0.4, 4), ["0.1", "0.2", "0.3", "0.4"]),
        (np.array([0.1, 0.3], dtype="float32"), ["0.1", "0.3"]),
        (np.arange(1, 3), ["1", "2"]),
        (pd.Series([1 / 3, 0.9999999]), ["0.333333", "0.9999999"]),
        ([1 / 3, 1 / 3 + 1e-9], ["0.333333333333333", "0.333333334333333"]),
    ],
)
def test_arrays_can_be_varied(values, labels):
    key, base = "corrosion.roof.general.mean", study(SMALL)
    result = tankframe.compare(base, vary=(key, values))
    assert list(result.rules) == labels
    assert result.table()[key] == pytest.approx(list(values), rel=1e-7)
    last = tankframe.assess(study(base, {key: list(values)[-1]}))
    assert result.rules[labels[-1]].failure_probability == pytest.approx(last.system.failure_probability)


def test_arrays_serve_as_targets_and_numpy_scalars_as_values(results):
    assert list(results["targets"].rules) == ["0.8", "0.85", "0.9"]
    assert results["targets"].table()["target"] == [0.8, 0.85, 0.9]
    typed = {"target": np.float32(0.99), "horizon": np.int64(16), "tank.age": np.datetime64("2014-01-01", "ns")}
    assert (
        study(AGED, typed).to_dict() == study(AGED, {"target": 0.99, "horizon": 16, "tank.age": "2014-01-01"}).to_dict()
    )


def test_values_that_are_no_list_are_refused():
    assert "no values" in refusal(tankframe.compare, SMALL, vary=("target", np.array([])))
    assert "a list or an array" in refusal(tankframe.compare, SMALL, vary=("target", 0.9))
    assert "a list or an array" in refusal(tankframe.compare, SMALL, presets="safe-life")
    assert "a key and its values" in refusal(tankframe.compare, SMALL, vary={"target": [0.9]})


def law_from_a_cell(factor):
    def wear(element, clocks, rates):
        return Wear(factor * rates.general * clocks.age, factor * rates.local * clocks.pit_age)

    return WearLaw(name="mine", summary="Faster wear.", source="A cell", function=wear, monotone=True)


def test_a_law_from_a_cell_is_used_at_once_and_may_be_defined_again():
    first = tankframe.load_study("rvs-5000", plugins=[law_from_a_cell(1)], overrides={"pipeline.degradation": ["mine"]})
    second = tankframe.load_study(first, plugins=[law_from_a_cell(2)])
    linear = tankframe.assess("rvs-5000").system.safe_life
    assert tankframe.assess(second).system.safe_life == pytest.approx(linear / 2, abs=2e-3)
    result = tankframe.assess(tankframe.load_study(first, overrides={"horizon": 20}))
    assert result.system.safe_life == pytest.approx(linear, abs=2e-3)
    assert (result.provenance.plugins[0].name, result.provenance.plugins[0].provider) == ("mine", "a Python session")


def test_a_law_in_the_wrong_place_is_refused_in_words():
    law = law_from_a_cell(1)
    with pytest.raises(tankframe.InputError, match="of type function, which is no plugin"):
        tankframe.load_study("rvs-5000", plugins=[law.function])
    with pytest.raises(tankframe.InputError, match=r"in `plugins=\[...\]`, and put its name 'mine' here"):
        tankframe.load_study("rvs-5000", overrides={"pipeline.degradation": [law]})
    with pytest.raises(tankframe.InputError, match="a fleet's workers cannot load"):
        tankframe.fleet([tankframe.load_study("rvs-5000", plugins=[law])])
