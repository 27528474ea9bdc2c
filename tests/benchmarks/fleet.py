"""Assessing and planning farms of different tanks, as whole commands with an empty cache."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from measure import header, row


def register(folder, count, seed=0):
    """Tanks of three sizes, with their own ages, rates and products."""
    generator, path = np.random.default_rng(seed), Path(folder, f"farm-{count}.csv")
    means = (f"corrosion.{rate}.mean" for rate in ("bottom.local", "roof.local", "bottom.general"))
    lines = [",".join(["name,base,age,horizon,density", *means])]
    for number in range(count):
        base, age = generator.choice(["rvs-2000", "rvs-3000", "rvs-5000", "rvs-5000"]), generator.integers(0, 6)
        rates = generator.uniform([0.14, 0.05, 0.035], [0.28, 0.09, 0.055]).round(4)
        lines.append(f"T-{number},{base},{age},40,{generator.integers(750, 900)},{','.join(map(str, rates))}")
    path.write_text("\n".join(lines))
    return path


def run(path, *options):
    """The time, the peak memory of all its processes together, and the result."""
    with tempfile.TemporaryFile() as output:
        start, peak = time.perf_counter(), 0
        command = [
            sys.executable,
            "-m",
            "tankframe",
            "fleet",
            path,
            "--json",
            "--cache",
            tempfile.mkdtemp(dir=path.parent),
        ]
        process = psutil.Popen([*command, *map(str, options)], stdout=output, stderr=subprocess.DEVNULL)
        while process.poll() is None:
            try:
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            except psutil.Error:
                continue
            time.sleep(0.1)
        output.seek(0)
        return f"{time.perf_counter() - start:.1f}", f"{peak / 2**20:.0f}", json.load(output)


if __name__ == "__main__":
    header("farm", "time, s", "memory, MB", "outcome")
    with tempfile.TemporaryDirectory() as folder:
        for count in (1000, 10000):
            *cost, result = run(register(folder, count))
            row(f"{count:,} tanks assessed", *cost, f"{len(result['tanks']):,} ranked")
        farm = register(folder, 100)
        *cost, free = run(farm, "--plan")
        peak, visits = (max(year[key] for year in free["plan"]["years"]) for key in ("spend", "out_of_service"))
        row("100 planned, each alone", *cost, f"dearest year {peak:,.0f}; at most {visits} out")
        for share, options in ((0.6, ()), (0.5, ("--max-out", int(0.8 * visits))), (0.25, ())):
            *cost, result = run(farm, "--budget", round(share * peak), *options)
            plan = result["plan"]
            outcome = f"{len(plan['missed'])} miss; {plan['least_budget'] or 0:,.0f} would do"
            if plan["feasible"]:
                dearer = plan["total"] / free["plan"]["total"] - 1
                outcome = f"{plan['gap']:.2%} from the bound; {dearer:.1%} dearer than alone"
            row(f"100 planned with {share:.0%} of that" + ", and 80% of the outages" * bool(options), *cost, outcome)
