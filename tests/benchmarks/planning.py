"""The exact planners: time in process, with tabulation and the baselines, and peak memory."""

from measure import header, in_own_process, row, timed

import tankframe

# With the library's shell rate no schedule of the six repairs lasts these horizons.
SLOW_SHELL = {"corrosion.shell.general": {"mean": 0.002, "sd": 0.0005}}
WIDE = {
    "tank.diameter": 28.5,
    "tank.courses": [{"height": 1.49, "thickness": 10}] * 12,
    "tank.product.fill_height": 17.3,
    "tank.loads": {"wind": 0.4, "snow": 1.2},
    "plate_sizes": list(range(4, 31)),
}
CASES = {
    "`restoration`, 40 steps": ("restoration", {}),
    "`surveys`, 40 steps": ("surveys", {}),
    "`surveys`, 40 steps, target 0.999": ("surveys", {"target": 0.999}),
    "`design`, 40 steps": ("design", {}),
    "`restoration`, 80 steps": ("restoration", {"step": 0.5}),
    "`surveys`, 80 steps": ("surveys", {"step": 0.5}),
    "`restoration`, 100 years, slow shell wear": ("restoration", SLOW_SHELL | {"horizon": 100}),
    "`surveys`, 100 years": ("surveys", {"horizon": 100}),
    "`operational`, slow shell wear": ("operational", SLOW_SHELL),
    "`operational`, with the `surveys` catalog": ("operational", {"actions": "surveys"}),
    "`design`, 10,000 m³, wind and snow": ("design", WIDE),
}


def solve(preset, overrides):
    study = tankframe.load_study("rvs-5000", preset=preset, overrides=overrides)
    seconds, result = timed(lambda: (tankframe.design if preset == "design" else tankframe.plan)(study))
    gap = f"within {1 - result.lower_bound / result.cost.total:.1%} of the bound" if result.feasible else "no plan"
    return seconds, "proved" if result.optimal else gap


if __name__ == "__main__":
    header("problem", "time, s", "memory, MB", "optimum")
    for name, case in CASES.items():
        (seconds, standing), memory = in_own_process(solve, *case)
        row(name, f"{seconds:.2f}", f"{memory:.0f}", standing)
