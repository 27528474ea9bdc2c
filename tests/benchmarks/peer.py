"""The checks of the reference study assess-lognormal, scripted in OpenTURNS for its best speed.

Each margin is a symbolic function of only the rates that it reads, with the age `t` as a parameter.
"""

import math

import openturns as ot

GRAVITY, MODULUS, STEEL = 9.80665e-9, 2.06e5, 7850


def _buckling(tank, radius):
    weight, vacuum = STEEL * GRAVITY, tank["loads"]["vacuum"] / 1000
    force, ratios = (weight * tank["roof"]["thickness"] + vacuum) * radius / 2, {}
    for course in reversed(tank["courses"]):
        force += weight * course["height"] * 1000 * course["thickness"]
        slender = f"({radius} / max({course['thickness']} - u*t, 0.001))"
        slim = f"max(0.085 - 1e-5*{slender}, 0.065 - 2e-6*min({slender}, 5000))"
        coefficient = f"if({slender} < 1220, min(0.14, 0.04 + 40/{slender}), {slim})"
        # Of equal courses the lowest governs.
        ratios[course["thickness"]] = f"{force / (MODULUS * radius)} * {slender}^2 / {coefficient}"
    height = sum(course["height"] for course in tank["courses"])
    mean = sum(course["height"] * course["thickness"] for course in tank["courses"]) / height
    hoop = f"{vacuum * radius**1.5 / (0.55 * MODULUS) * height * 1000} * max({mean} - u*t, 0.001)^(-2.5)"
    return f"1 - max({', '.join(ratios.values())}) - {hoop}"


def checks_of(study):
    """By (limit state, element): the margin, and the laws of the general rate `u` and any local rate `v`."""
    tank, rates, checks = study["tank"], study["corrosion"], {}
    radius, strength = tank["diameter"] * 500, tank["steel"]["design_strength"]
    weight, fill = tank["product"]["density"] * GRAVITY, tank["product"]["fill_height"] * 1000

    def pressure(level):
        return weight * max(fill - level, 0) + tank["loads"]["overpressure"] / 1000

    level = 0
    for number, course in enumerate(tank["courses"], 1):
        needed = pressure(level) * radius / ((0.6 if number == 1 else 0.9) * strength)
        checks["hoop-strength", f"course-{number}"] = f"{course['thickness'] - needed} - u*t", rates["shell"]
        level += course["height"] * 1000
    # The clamped moment, divided through by the thickness.
    wall, decay = f"({tank['courses'][0]['thickness']} - u*t)", (3 * (1 - 0.3**2)) ** 0.25 / math.sqrt(radius)
    moment = f"({pressure(0)} - {weight / decay} * sqrt(abs({wall}))) / {2 * decay**2}"
    checks["junction-bending", "junction"] = f"{1.2 * strength} * {wall} - 6 * {moment}", rates["junction"]
    checks["buckling", "shell"] = _buckling(tank, radius), rates["shell"]
    for name in ("bottom", "roof"):
        checks["min-thickness", name] = f"{tank[name]['thickness'] / 2} - u*t", rates[name]
        checks["perforation", name] = f"{tank[name]['thickness'] - tank[name]['tolerance']} - (u + v)*t", rates[name]
    return checks


class Check:
    def __init__(self, margin, rates):
        names = ["u", "v"] if "v" in margin else ["u"]
        laws = [rates[kind] for kind in ("general", "local")[: len(names)]]
        self.rates = ot.JointDistribution(
            [ot.LogNormalMuSigma(law["mean"], law["sd"], 0).getDistribution() for law in laws]
        )
        self.margin = ot.SymbolicFunction([*names, "t"], [margin])
        self.vector = ot.RandomVector(self.rates)

    def event(self, age):
        margin = ot.ParametricFunction(self.margin, [self.rates.getDimension()], [age])
        return ot.ThresholdEvent(ot.CompositeRandomVector(margin, self.vector), ot.Less(), 0.0)

    def form(self, age, start, solver):
        solver.setStartingPoint(start)
        analysis = ot.FORM(solver, self.event(age))
        analysis.run()
        return analysis.getResult()

    def curve(self, ages, solver):
        """From the horizon back, each search starting at the last design point, scaled to its own age."""
        curve, losses = {0: 0.0}, self.rates.getMean() * ages[-1]
        for age in ages[:0:-1]:
            try:
                result = self.form(age, losses / age, solver)
                curve[age], losses = result.getEventProbability(), result.getPhysicalSpaceDesignPoint() * age
            except RuntimeError:
                curve[age] = math.nan
        return [curve[age] for age in ages]

    def sampled(self, age, variation, block, *, importance):
        event, experiment = self.event(age), ot.MonteCarloExperiment()
        if importance:
            found = self.form(age, self.rates.getMean(), ot.AbdoRackwitz())
            simulation = ot.PostAnalyticalImportanceSampling(found)
        else:
            simulation = ot.ProbabilitySimulationAlgorithm(event, experiment)
        simulation.setBlockSize(block)
        simulation.setMaximumOuterSampling(10**9 // block)
        simulation.setMaximumCoefficientOfVariation(variation)
        simulation.run()
        return simulation.getResult().getProbabilityEstimate()
