import csv
import io

import pytest

from support import planned, run, run_json
from tankframe.cli import progress


def test_plan_says_what_when_why_and_the_saving():
    lines = run("plan", "rvs-5000", "--set", "tank.commissioned=2004-06-01").stdout.splitlines()
    assert "16,665. It is proved the cheapest" in lines[0]
    text = [" ".join(line.split()) for line in lines]
    assert "21 2025 renew course 1 renewal: course 1 6,918 the hoop strength of course 1" in text
    assert "'last-moment repairs' costs 19,183: this saves 13.1%." in text
    assert any(line.startswith("'fixed calendar' costs") for line in text)


def test_json_and_csv():
    assert run_json("plan", "rvs-5000") == planned().to_dict()
    rows = list(csv.DictReader(io.StringIO(run("plan", "rvs-5000", "--csv").stdout)))
    assert [float(row["cost"]) for row in rows] == [each.cost for each in planned().actions]
    assert run_json("design", "rvs-5000")["courses"][0] == 12
    assert "The junction alone needs 11 mm" in run("design", "rvs-5000").stdout


@pytest.mark.parametrize(
    ("command", "setting", "name", "title"),
    [
        (
            "plan",
            "budget=annual",
            "(hoop-strength)",
            "Course 1 must be renewed by year 21 (hoop strength), which costs 6,918",
        ),
        (
            "design",
            "plate_sizes=[4]",
            "min-thickness of bottom",
            "wear of the floor misses the target even with the thickest plate listed, 4.00 mm",
        ),
    ],
)
def test_nothing_feasible_is_exit_3_with_a_result(command, setting, name, title):
    data = run_json(command, "rvs-5000", "--set", setting, status=3)
    assert data["feasible"] is False
    assert name in data["reason"]
    assert title in run(command, "rvs-5000", "--set", setting).stdout


def test_compare_lines_up_planners_and_targets():
    data = run_json("compare", "rvs-5000", "--planners", "exact,fixed-interval", "--targets", "0.95,0.99")
    assert data["rules"]["exact at 0.99"]["plan"]["cost"]["total"] == pytest.approx(16665.33)
    assert [each["safe_life"] for each in data["rules"].values()] == [None, None, None, 9]
    assert data["summary"].endswith("Not feasible: fixed-interval at 0.99.")
    assert (
        "floor 6 mm, roof 4 mm" in run("compare", "rvs-5000", "--planners", "design-greedy", "--targets", "0.95").stdout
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
