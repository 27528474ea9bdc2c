import csv
import io

import pytest

from support import planned, run, run_json
from tankframe.cli.views import progress


def test_plan_says_what_when_why_and_the_saving():
    lines = run("plan", "rvs-5000", "--set", "tank.commissioned=2004-06-01").stdout.splitlines()
    assert "16,665. It is proved the cheapest" in lines[0]
    text = [" ".join(line.split()) for line in lines]
    assert "21 2025 renew course 1 renewal: course 1 6,918 the hoop strength of course 1" in text
    assert "'greedy' costs 19,183: this saves 13.1%." in text
    assert any(line.startswith("'fixed-interval' costs") for line in text)


def test_json_and_csv():
    assert run_json("plan", "rvs-5000") == planned().to_dict()
    rows = list(csv.DictReader(io.StringIO(run("plan", "rvs-5000", "--csv").stdout)))
    assert [float(row["cost"]) for row in rows] == [each.cost for each in planned().actions]
    assert run_json("design", "rvs-5000")["courses"][0] == 12
    assert "The junction alone needs 11 mm" in run("design", "rvs-5000").stdout


@pytest.mark.parametrize(
    ("command", "setting", "name", "title"),
    [
        ("plan", "budget=annual", "(hoop-strength)", "(hoop strength)"),
        ("design", "plate_sizes=[4]", "min-thickness of bottom", "the general wear of the floor"),
    ],
)
def test_nothing_feasible_is_exit_3_with_a_result(command, setting, name, title):
    data = run_json(command, "rvs-5000", "--set", setting, status=3)
    assert data["feasible"] is False
    assert name in data["reason"]
    assert data["reason"].replace(name, title) in run(command, "rvs-5000", "--set", setting).stdout


def test_compare_lines_up_planners_and_targets():
    data = run_json("compare", "rvs-5000", "--planners", "exact,fixed-interval", "--targets", "0.95,0.99")
    assert data["rules"]["exact at 0.99"]["plan"]["cost"]["total"] == pytest.approx(16665.33)
    assert [each["safe_life"] for each in data["rules"].values()] == [None, None, None, 9]
    assert data["summary"].endswith("Not feasible: fixed-interval at 0.99.")
    assert (
        "bottom 6, roof 4 mm" in run("compare", "rvs-5000", "--planners", "design-greedy", "--targets", "0.95").stdout
    )
    for arguments in (
        ["--planners", "exact,design-exact"],
        ["--planners", "exakt"],
        ["--targets", "99"],
        ["--targets", "x"],
    ):
        assert run("compare", "rvs-5000", *arguments).exit_code == 2


def test_a_long_search_shows_progress_on_standard_error(monkeypatch):
    monkeypatch.setattr(progress, "QUIET_FOR", 0)
    result = run("plan", "rvs-5000", "--json")
    assert result.stderr.startswith("0 s: ")
    assert result.stdout.startswith("{")
