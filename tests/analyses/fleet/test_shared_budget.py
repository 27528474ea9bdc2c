"""A farm's plan against every combination of its tanks' schedules."""

import ctypes
import json
import os
from functools import cache
from itertools import product

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import tankframe
from small_problems import OWN, feasible_schedules, small
from support import run, run_json, study, write
from tankframe.analyses.fleet.selection import SMALL_FARM, Alternative, Selection, fits, swap_until_it_fits, total_of

YEARS, STEP = 16, 4


def tank(seed):
    overrides = {"tank.name": f"T-{seed}", "tank.age": 8, "step": STEP, "horizon": 8 + YEARS, "budget": "none"}
    return study(overrides=small(seed)[0] | overrides | {"actions": OWN, "pipeline.aggregation": "weakest-link"})


def farm(folder, seeds):
    return [write(folder / f"{seed}.json", json.dumps(tank(seed).to_dict())) for seed in seeds]


@cache
def every_plan(seed):
    """Rows of a total, the spend at each control point, and whether each is a visit."""
    points = range(YEARS // STEP)
    return np.array(
        [
            [each.total, *(sum(each.prices.get(at, [])) for at in points), *(at in each.prices for at in points)]
            for each in feasible_schedules(tank(seed))
        ]
    )


def every_farm_plan(seeds):
    """The total, the dearest year and the most tanks out of each combination."""
    rows = every_plan(seeds[0])
    for seed in seeds[1:]:
        rows = (rows[:, None] + every_plan(seed)).reshape(-1, rows.shape[1])
    spend, visits = np.split(rows[:, 1:], 2, axis=1)
    return rows[:, 0], spend.max(axis=1), visits.max(axis=1)


def assert_keeps_its_limits(result, budget, max_out):
    for year in result.plan.years:
        actions = [(tank.name, each) for tank in result.tanks for each in tank.plan.actions if each.year == year.year]
        assert year.spend == pytest.approx(sum(each.cost for _, each in actions))
        assert year.spend <= budget
        assert year.out_of_service == len({name for name, _ in actions}) <= (max_out or 99)


@pytest.mark.parametrize(
    ("seeds", "tightness", "max_out"), [((1, 2, 3), 0.1, None), ((4, 5, 6), 0.6, None), ((2, 5, 7), 1, 2)]
)
def test_a_small_farm_equals_brute_force(seeds, tightness, max_out, tmp_path):
    totals, peaks, out = every_farm_plan(seeds)
    budget = 1 + peaks.min() + tightness * (peaks[totals.argmin()] - peaks.min())
    least = totals[(peaks <= budget) & (out <= (max_out or 99))].min()
    assert least > totals.min() * 1.001, "the limits must bind"
    result = tankframe.fleet(farm(tmp_path, seeds), budget=budget, max_out=max_out, workers=1)
    assert result.plan.feasible
    assert_keeps_its_limits(result, budget, max_out)
    assert result.plan.total == pytest.approx(least, rel=1e-9)
    assert totals.min() * (1 - 1e-9) <= result.plan.lower_bound <= least * (1 + 1e-9)
    assert result.plan.gap == pytest.approx(1 - result.plan.lower_bound / least, abs=1e-9)


def test_with_no_limit_each_tank_gets_its_own_optimum(tmp_path):
    plan = run_json("fleet", *farm(tmp_path, (1, 2)), "--plan", "--workers", 1)["plan"]
    assert plan["optimal"]
    assert plan["total"] == pytest.approx(sum(every_plan(seed)[:, 0].min() for seed in (1, 2)))


def test_a_budget_that_is_too_small_names_who_misses_and_what_would_do(tmp_path):
    files, least = farm(tmp_path, (1, 2, 3)), every_farm_plan((1, 2, 3))[1].min()
    arguments = *files, "--workers", 1, "--budget"
    result = run_json("fleet", *arguments, int(0.9 * least), status=3)
    missed = [tank["name"] for tank in result["tanks"] if not tank["plan"]["feasible"]]
    assert missed and sorted(result["plan"]["missed"]) == sorted(missed)
    assert result["plan"]["lower_bound"] is None
    assert result["plan"]["least_budget"] == pytest.approx(least, abs=1)
    assert all(tank["plan"]["actions"] for tank in result["tanks"])
    assert any(tank["plan"]["late"] for tank in result["tanks"])
    assert run_json("fleet", *arguments, result["plan"]["least_budget"])["plan"]["feasible"]


def test_a_repair_that_is_dearer_than_the_whole_budget_is_named():
    plan = tankframe.fleet("rvs-5000", overrides={"step": 3, "horizon": 30}, budget=3000).tanks[0].plan
    assert "course 1 must be renewed" in plan.reason and "against a cap of 3,000" in plan.reason


def test_no_budget_helps_if_no_tank_may_be_out(tmp_path):
    result = run("fleet", *farm(tmp_path, (1, 2)), "--max-out", 0, "--workers", 1)
    assert result.exit_code == 3
    assert "No budget was found" in result.stdout


def test_a_budget_may_change_over_the_years(tmp_path):
    years = run_json("fleet", *farm(tmp_path, [1]), "--budget", 1e6, "--budget", "5=2e6")["plan"]["years"]
    assert [year["budget"] for year in years] == [1e6] * 5 + [2e6] * (YEARS - 5)
    dated = "--set", "tank.commissioned=2020-03-01", "--budget", "2028=1e6", "--budget", "2030=3e6"
    years = run_json("fleet", *farm(tmp_path, [1]), *dated)["plan"]["years"]
    assert [(year["calendar_year"], year["budget"]) for year in years[1:3]] == [(2029, 1e6), (2030, 3e6)]
    assert "begins in year 1" in run("fleet", *farm(tmp_path, [1]), "--budget", "1=1e6").stderr
    assert "calendar years" in run("fleet", *farm(tmp_path, [1]), "--budget", "2030=1e6").stderr


def test_a_tank_that_no_plan_saves_does_not_stop_the_others(tmp_path):
    hopeless = write(tmp_path / "thin.yaml", "format: 1\nbase: rvs-5000\ntank: {name: Thin, product: {density: 1500}}")
    result = tankframe.fleet([*farm(tmp_path, [1]), hopeless], budget=1e6, workers=1)
    assert result.plan.missed == ("Thin",)
    assert "misses the target today" in result.tanks[0].plan.reason
    assert result.tanks[1].plan.total == pytest.approx(every_plan(1)[:, 0].min())
    assert not tankframe.fleet(hopeless, budget=1e6).plan.feasible


def random_alternatives(seed, tanks):
    generator = np.random.default_rng(seed)
    usages = generator.uniform(0, 1000, (tanks, 3, 2))
    return [
        [
            Alternative(tank, 3000 - usage.sum() + generator.uniform(0, 200), (), np.append(usage, [1, 1]))
            for usage in own
        ]
        for tank, own in enumerate(usages)
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_solver_and_the_local_search_choose_as_brute_force_does(seed):
    by_tank, limits = random_alternatives(seed, 7), np.array([3200, 3200, np.inf, np.inf])
    least = min(total_of(each) for each in product(*by_tank) if fits(each, limits))
    selection = Selection([each for own in by_tank for each in own], limits)
    assert total_of(selection.cheapest()) == pytest.approx(least)
    swapped = swap_until_it_fits(selection.costs, selection.usage, selection.room, selection.owners, np.arange(7) * 3)
    chosen = [selection.alternatives[at] for at in swapped]
    assert fits(chosen, limits)
    assert total_of(chosen) <= 1.02 * least
    assert Selection(selection.alternatives, limits / 10).cheapest() is None


def optimum_over_every_plan(seeds, budget):
    plans = np.vstack([every_plan(seed) for seed in seeds])
    owners = np.repeat(seeds, [len(every_plan(seed)) for seed in seeds]) == np.array(seeds)[:, None]
    limits = [LinearConstraint(owners, 1, 1), LinearConstraint(plans[:, 1 : 1 + YEARS // STEP].T, ub=budget)]
    return milp(plans[:, 0], constraints=limits, integrality=1, options={"mip_rel_gap": 1e-6}).fun


def test_a_larger_farm_comes_near_its_optimum(tmp_path):
    seeds = range(1, SMALL_FARM + 2)
    files = farm(tmp_path, seeds)
    alone = tankframe.fleet(files, plan=True, workers=1).plan
    budget = 0.7 * max(year.spend for year in alone.years)
    result, least = tankframe.fleet(files, budget=budget, workers=1), optimum_over_every_plan(seeds, budget)
    assert_keeps_its_limits(result, budget, None)
    assert alone.total < result.plan.lower_bound <= least <= result.plan.total * (1 + 1e-6) < 1.01 * least


@pytest.mark.skipif(os.name == "nt", reason="It calls the C library.")
def test_what_the_solver_prints_does_not_reach_the_result(monkeypatch, capfd):
    library = ctypes.CDLL(None)

    def chatty(*arguments, **options):
        library.puts(b"HighsMipSolverData")
        return milp(*arguments, **options)

    monkeypatch.setattr("tankframe.analyses.fleet.selection.milp", chatty)
    assert Selection(random_alternatives(0, 1)[0], np.full(4, 1000.0)).cheapest()
    library.fflush(None)
    assert capfd.readouterr().out == ""
