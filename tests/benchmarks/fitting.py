"""How well `fit` does on simulated farms: `python fitting.py [--farms N] [recovery] [left-out] [limits]`."""

import argparse
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import header, in_own_process, row
from surveyed import register

import tankframe
from tankframe.kernel.distributions import Distribution

sys.path.insert(0, str(Path(__file__).parents[1]))
from simulated_farms import Truth, farm, forecast_error

POWER_LAW = {"pipeline.degradation": ["power-law"]}
# The number of tanks, their truth, and any overrides.
FARMS = {
    "as modelled": (30, Truth(), {}),
    "five tanks": (5, Truth(), {}),
    "one survey each": (30, Truth(surveys=1), {}),
    "normal rates": (30, Truth(shape="normal"), {}),
    "a tenth wear three times as fast": (30, Truth(shape="some fast"), {}),
    "a fifth do not wear": (30, Truth(shape="some sound"), {}),
    "plates 0.3 mm over design; heavy-tailed errors, twice the usual": (
        30,
        Truth(surplus=0.3, rolling=0.4, bias=0.2, heavy_errors=True),
        {},
    ),
    "renewals, linings, patches; the worst places read again": (30, Truth(history=True, worst_again=True), {}),
    "a quarter searched, from 3 mm, sized to 0.6 mm": (
        30,
        Truth(parts=("bottom",), share=0.25, threshold=3, sizing=0.6),
        {},
    ),
    "wear as age^0.6, exponent fitted": (30, Truth(exponent=0.6), POWER_LAW),
}


def recovery(folder, farms):
    """Each figure is over the three laws of every farm. Rates under a fitted exponent are compared at 25 years."""
    header(
        "farms", "mean / truth", "sd / truth", "intervals hold the mean; the sd", "written sd / truth", "above the 1 %"
    )
    for name, (count, truth, overrides) in FARMS.items():
        found, exponents = [], []
        for seed in range(farms):
            result = tankframe.fit(farm(folder, count, truth, seed), overrides=overrides)
            scale = 25 ** (truth.exponent - result.wear_law.get("exponent", 1))
            exponents += [each.estimate for each in result.options if each.estimate]
            for law in (each for each in result.laws if each.part in truth.parts):
                rates = scale * truth.plate_rates(law.part, law.rate)
                mean, sd = rates.mean(), rates.std()
                holds = law.mean.lower < mean < law.mean.upper, law.sd.lower < sd < law.sd.upper
                written = np.maximum(
                    Distribution.from_option(law.law).at(np.random.default_rng(0).normal(size=20000)), 0
                )
                found.append(
                    (law.mean.value / mean, law.sd.value / sd, written.std() / sd, *holds, (rates > law.high).mean())
                )
        mean, sd, written = (f"{each:.2f}" for each in np.median(found, axis=0)[:3])
        *holds, above = np.mean(found, axis=0)[3:]
        if exponents:
            held = sum(each.lower <= truth.exponent <= each.upper for each in exponents)
            name += f": {np.median([each.value for each in exponents]):.2f}, held in {held} of {farms}"
        row(name, mean, sd, "; ".join(f"{each:.0%}" for each in holds), written, f"{above:.1%}")


def left_out(folder, farms):
    """The error of a new tank's forecast wear, from no readings; and of its second survey, from its first."""
    header("farm", "no readings: fitted, library, mm", "one early survey: fitted, library, mm")
    for name, count, truth in (
        ("30 tanks", 30, Truth()),
        ("5 tanks", 5, Truth()),
        ("30 tanks, a tenth of them fast", 30, Truth(shape="some fast")),
        ("30 tanks whose shells wear as the library's", 30, Truth(parts=("shell",), factor=1 / 3)),
    ):
        errors = []
        for seed in range(farms):
            file = Path(folder, "rates.yaml")
            file.write_text(tankframe.fit(farm(folder, count, truth, seed)).to_yaml())
            (new,) = farm(folder, 1, truth, 1000 + seed, "new")
            own = [tankframe.load_study(new | {"corrosion": base}) for base in (str(file), "illustrative-lognormal")]
            misses = ([abs(each.found - each.median) for each in tankframe.backtest(study).forecasts] for study in own)
            errors.append([*(forecast_error(study, truth) for study in own), *map(np.mean, misses)])
        row(name, *(", ".join(f"{each:.2f}" for each in pair) for pair in np.mean(errors, axis=0).reshape(2, 2)))


def _timed_fit(path, overrides):
    start = time.process_time()
    result = tankframe.fit(path, overrides=overrides, workers=1)
    return time.process_time() - start, len(result.laws), len(result.failures)


def limits(folder, _):
    header("tanks of 12 plates, two surveys", "CPU time, s", "memory, MB", "laws")
    for count, overrides in ((100, {}), (1000, {}), (100, POWER_LAW)):
        (seconds, laws, failures), memory = in_own_process(_timed_fit, register(folder, count), overrides)
        assert not failures
        row(f"{count:,}" + ", with an exponent" * bool(overrides), f"{seconds:.0f}", f"{memory:.0f}", laws)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=["recovery", "left-out", "limits"])
    parser.add_argument("--farms", type=int, default=20)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for table in arguments.tables:
            {"recovery": recovery, "left-out": left_out, "limits": limits}[table](folder, arguments.farms)
