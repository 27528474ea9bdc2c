"""The same probabilities by tankframe and by OpenTURNS, in one run."""

import itertools
import json
from pathlib import Path

import numpy as np
import openturns as ot
import peer
from measure import header, in_turns, row

import tankframe
from tankframe.kernel.reliability import Reliability

STUDY = Path(__file__).parent.parent / "data" / "reference" / "assess-lognormal.study.json"
EXPECTED = json.loads(STUDY.with_name("assess-lognormal.expected.json").read_text())
MARGINS = peer.checks_of(json.loads(STUDY.read_text()))
AGES = list(range(41))
# Here the bottom's probability of perforation is near 1e-4.
TAIL_AGE, VARIATION = 5.5, 0.02
ot.Log.Show(ot.Log.NONE)


def worst_error(curves):
    pairs = [
        (curves[check["limit_state"], check["element"]][age], expected)
        for check in EXPECTED["checks"]
        for age, expected in zip(EXPECTED["times"], check["failure_probability"], strict=True)
    ]
    return f"{np.max([abs(found / expected - 1) for found, expected in pairs if expected > 1e-12]):.3%}"


def curve_results():
    """The time and the curves: by FORM, by `exact`, and by the whole of `assess`."""
    study, checks = tankframe.load_study(STUDY), {name: peer.Check(*margin) for name, margin in MARGINS.items()}

    def curves_alone():
        reliability, clocks = Reliability(study.model, study.pipeline), study.model.clocks(study.times)
        return {(c.limit_state, c.element): reliability.estimate(c, clocks).probability for c in study.model.checks}

    def whole_assessment():
        return {(c.limit_state, c.element): c.failure_probability for c in tankframe.assess(study).checks}

    def by_form():
        # The fastest of its solvers here. Cobyla fails on half of the points.
        return {name: check.curve(AGES, ot.AbdoRackwitz()) for name, check in checks.items()}

    return in_turns(by_form, curves_alone, whole_assessment)


def all_curves():
    names = "OpenTURNS FORM", "`exact`", "`exact`, with all the rest of `assess`"
    results = curve_results()
    header("16 checks at 41 times", "time, ms", "times faster", "worst error")
    for name, (seconds, curves) in zip(names, results, strict=True):
        row(name, f"{seconds * 1000:,.1f}", f"{results[0][0] / seconds:.0f}", worst_error(curves))


def one_tail():
    limit_state = {"use": "perforation", "elements": ["bottom"]}
    overrides = {"tank.age": TAIL_AGE, "horizon": TAIL_AGE, "pipeline.limit_states": [limit_state]}
    true = tankframe.assess(tankframe.load_study(STUDY, overrides=overrides)).system.failure_probability[0]
    # More seeds than tankframe keeps draws for, so that every run pays for its own.
    methods = ({"use": "sampling", "seed": seed, "variation": VARIATION} for seed in range(200))
    studies = itertools.cycle(
        [tankframe.load_study(STUDY, overrides=overrides | {"pipeline.probability": each}) for each in methods]
    )
    check, found = peer.Check(*MARGINS["perforation", "bottom"]), {}

    def noted(name, call):
        return lambda: found.setdefault(name, []).append(call())

    calls = [
        noted("OpenTURNS crude Monte Carlo", lambda: check.sampled(TAIL_AGE, VARIATION, 20_000, importance=False)),
        noted("OpenTURNS importance sampling", lambda: check.sampled(TAIL_AGE, VARIATION, 1000, importance=True)),
        noted("`sampling`", lambda: tankframe.assess(next(studies)).system.failure_probability[0]),
    ]
    results = in_turns(*calls, rounds=4)
    header(f"q = {true:.2e}, to a variation of {VARIATION:.0%}", "time, ms", "times faster", "rms error")
    for (name, values), (seconds, _) in zip(found.items(), results, strict=True):
        error = np.sqrt(np.mean((np.array(values) / true - 1) ** 2))
        row(name, f"{seconds * 1000:,.1f}", f"{results[0][0] / seconds:,.0f}", f"{error:.1%}")


if __name__ == "__main__":
    all_curves()
    print()
    one_tail()
