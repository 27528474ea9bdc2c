"""Plugins with one fault each, and the rule that must catch it."""

import attrs
import numpy as np

from tankframe.api import (
    AggregationRule,
    Analysis,
    Calibration,
    Catalog,
    Chart,
    Check,
    CostModel,
    Decision,
    DesignPlanner,
    Discounting,
    Distribution,
    DistributionKind,
    Effect,
    Element,
    ElementKind,
    Estimate,
    FactorModel,
    Figure,
    Finding,
    InspectionRule,
    LimitState,
    Message,
    Preset,
    Prices,
    ProbabilityMethod,
    Quantity,
    Reader,
    RepairKind,
    Schedule,
    SchedulePlanner,
    Section,
    SectionWriter,
    Sheet,
    Sizing,
    Table,
    TankData,
    UnsuitableError,
    Update,
    Variable,
    Wear,
    WearLaw,
    Worksheet,
    quantity,
    uncertain,
)

ABOUT = {"name": "broken", "summary": "Broken.", "source": "The tests"}
RANDOM_DELAY = [{"delay": {"distribution": "uniform", "lower": 1, "upper": 2}}]
NOISE = np.random.default_rng(0)


def steady(element, clocks, rates, **options):
    return Wear(rates.general * clocks.age, rates.local * clocks.pit_age)


def scaled_in_place(element, clocks, rates):
    rates.general[...] *= 2
    return steady(element, clocks, rates)


def law(function, **fields):
    return WearLaw(**ABOUT | fields, function=function)


def state(margin, **fields):
    return LimitState(**ABOUT, function=lambda tank: [Check("roof", lambda state: margin(state["roof"]), **fields)])


def thinned_in_place(roof):
    roof.thickness[...] -= 1
    return roof.thickness


def crude(event):
    z = np.random.default_rng(0).standard_normal((len(event.variables), 1, 2000))
    return (event.margin(z) < 0).mean(axis=1)


def method(function):
    return ProbabilityMethod(**ABOUT, function=lambda event: Estimate(function(event)))


def aged_in_place(event):
    next(iter(event._clocks.values())).age[...] += 1
    return crude(event)


def largest(checks, probability):
    return np.max([probability(check) for check in checks], axis=0)


def largest_in_place(checks, probability):
    return np.maximum(probability(checks[0]), largest(checks, probability), out=probability(checks[0]))


def rule(function, **fields):
    return AggregationRule(**ABOUT, function=function, **fields)


def cost(price, **fields):
    return CostModel(**ABOUT, function=lambda tank: Prices(repair=lambda repair, state: price(state), **fields))


def discounting(function):
    return Discounting(**ABOUT, function=function)


def planner(function):
    return SchedulePlanner(**ABOUT, function=function)


def uncapped_in_place(problem):
    problem.caps[...] = 0
    return Schedule({})


def thickest(problem):
    plates = dict.fromkeys(problem.plates, problem.sizes[-1])
    return Sizing(plates, optimal=not problem.evaluate(plates).faults)


def calibration(rate):
    return Calibration(**ABOUT, function=lambda evidence: Update(Distribution(rate(evidence.thickness[-1]))))


DELAY = {"delay": uncertain(quantity("A delay.", "yr", default=3, minimum=0))}
SIZE = {"options": {"size": quantity("A size.", "mm")}, "examples": [{"size": 8}]}
LISTED = {"options": {"sizes": {"description": "Sizes.", "type": "array"}}, "examples": [{"sizes": [9, 8]}]}
LINEAR = {"loss": ("general", "age"), "pit_depth": ("local", "pit_age")}
ALLOWANCE = Variable("allowance", Distribution(1.0, 0.3))
GUST = Variable("gust", Distribution(1.0, 0.3), yearly=True)


def delayed(element, clocks, rates, *, delay):
    return Wear(rates.general * np.maximum(clocks.age - delay, 0), rates.local * clocks.pit_age)


def rounded_off_when_young(element, clocks, rates):
    return Wear(0, 0) if np.all(clocks.age < 5) else steady(element, clocks, rates)


def process(loss):
    def wear(element, clocks, rates, *, z):
        return Wear(loss(rates.general * clocks.age, z), rates.local * clocks.pit_age)

    return law(wear, variables={"z": "process"}, rate_changes="scale-time")


def limit_state(margin, **fields):
    return LimitState(**ABOUT, function=lambda tank: [Check("roof", lambda state: margin(tank, state), **fields)])


def allowance_left(tank, state):
    return state.value(ALLOWANCE) - state["roof"].loss


def by_its_mean(tank, *, delay):
    yield Check("roof", lambda state: Distribution.from_option(delay).mean - state["roof"].loss)


def part(name="sump", thickness=8.0, area=1e6):
    return [Element(name, "sump", thickness, 0.0, 500.0, area=area)]


def element(function, fields=SIZE):
    return ElementKind(**ABOUT, **fields, function=function)


def repair(function, **fields):
    return RepairKind(**ABOUT | fields, function=function)


def distribution(function, **fields):
    return DistributionKind(**ABOUT | fields, function=function)


def with_policy(next_point):
    """A planner whose policy surveys at the point 1, repairs nothing, and comes back at `next_point(situation)`."""

    def plan(problem):
        if not (learning := problem.learning):
            return Schedule({})
        survey = next(action for action in learning.actions if action.measures)

        def policy(situation):
            zeros = np.zeros(situation.size, int)
            points = np.minimum(next_point(situation), problem.times.size - 1) if situation.visit else 1
            return Decision(
                choices=[(survey,) if situation.visit else ()],
                chosen=zeros,
                next_point=zeros + points,
                next_visit=zeros + learning.visits.index(survey.name),
            )

        return Schedule({}, policy=policy)

    return planner(plan)


def forgetful(situation):
    situation.mean[:] = 0
    return 99


def code(findings, **fields):
    return state(lambda roof: roof.thickness - 2, findings=findings, **fields)


def declaring(**fields):
    return attrs.evolve(code(None), **fields)


def chart(unit):
    return Chart(name="c", title="C", x_label="x", y_label="y", y_unit=unit, x=(0, 1), lines={"y": (1, 2)})


def in_inches_if_thin(outlook):
    if outlook.state["roof"].thickness < 2:
        yield Finding("left", 1, "mm", failure=Message("thin", "{left} is left.", left=Quantity(0.04, "in")))


def gauge(value=float, **fields):
    def read(content, file):
        return [Sheet.of_readings([("roof", "", "thickness", value(content), "mm", None)])]

    return Reader(**ABOUT | {"function": read, "suffixes": (".g",), "samples": [b"3.9"]} | fields)


@attrs.frozen
class Answer:
    value: float


def analysis(value):
    return Analysis(**ABOUT, function=lambda study: Answer(value(study)))


def refusal(study):
    raise UnsuitableError("no study suits it", "Give up.")


def thinned_readings(study):
    for evidence in study.evidence.values():
        evidence.thickness[-1].values[...] -= 0.1
    return 1.0


def writer(block, result="Study"):
    return SectionWriter(**ABOUT, result=result, function=lambda subject: [Section("Title", [block(subject)])])


ROOF_RULE = InspectionRule(name="roof", elements=("roof",))

BROKEN = [
    ("findings_are_shown", code(lambda outlook: [Finding("gap", 1, "in")])),
    ("findings_are_shown", code(lambda outlook: [Worksheet(name="w", title="W", columns={"t": "psi"}, rows=((1,),))])),
    ("findings_are_shown", code(lambda outlook: [chart("in")])),
    ("findings_are_shown", code(lambda outlook: [Finding("surveys", len(outlook.evidence["roof"].thickness), "")])),
    ("findings_are_shown", code(lambda outlook: [Finding("n", np.nan if outlook.evidence else 1, "")])),
    ("findings_are_shown", code(in_inches_if_thin)),
    ("findings_are_shown", code(refusal)),
    ("inspections_have_dates", code(lambda outlook: [Finding("due", 12, "yr")], inspections=(ROOF_RULE,))),
    ("declared_covers", declaring(covers=lambda tank: ["earthquake"])),
    ("declared_covers", declaring(covers=lambda tank: tank.data["missing"])),
    ("declared_rate", declaring(governing_rate=lambda rates: abs(rates.short_term))),
    ("declared_rate", declaring(governing_rate=lambda rates: np.nan if rates.long_term < 0 else 0.1)),
    ("takes_its_samples", gauge(samples=())),
    ("takes_its_samples", gauge(suffixes=".g")),
    ("takes_its_samples", gauge(recognises=lambda content: content.startswith(b"G"))),
    ("keeps_ordinary_files", gauge(suffixes=(".csv",))),
    ("keeps_ordinary_files", gauge(lambda content: 5.0, recognises=lambda content: True)),
    ("gives_readings", gauge(function=lambda content, file: [[1]])),
    ("gives_readings", gauge(lambda content: None)),
    ("repeatability", gauge(lambda content: 3 + NOISE.random())),
    ("refuses_damaged_files", gauge()),
    ("valid_result", Analysis(**ABOUT, function=lambda study: {"value": 1})),
    ("valid_result", analysis(lambda study: np.nan)),
    ("valid_result", analysis(lambda study: study.readings[0].count)),
    ("valid_result", analysis(refusal)),
    ("inputs_unchanged", analysis(thinned_readings)),
    ("repeatability", analysis(lambda study: NOISE.random())),
    ("sections_are_shown", writer(lambda study: Table({"gap": "in"}, [(1,)]))),
    ("sections_are_shown", writer(lambda study: Figure(lambda units: None, "Nothing"))),
    ("sections_are_shown", writer(lambda result: f"{result.calibration.surveys}", "Assessment")),
    ("sections_are_shown", writer(lambda answer: "No analysis gives this.", Answer)),
    ("sections_repeat", writer(lambda study: f"{NOISE.random()}")),
    ("declared_uses", law(steady, uses=LINEAR | {"pit_depth": ("local",)})),
    ("declared_uses", law(delayed, options=DELAY, variables={"delay": "resistance"}, uses=LINEAR)),
    ("declared_uses", law(lambda e, c, r: Wear(r.general * c.age * c.service_age / 40, 0), uses=LINEAR)),
    ("declared_uses", FactorModel(**ABOUT, function=lambda e, c, w: 1 / (1 + w.loss * c.age), uses=("loss",))),
    ("declared_roles", law(delayed, options=DELAY, variables={"delay": "load"}, monotone=True)),
    ("shortcuts_change_nothing", law(rounded_off_when_young)),
    ("laws_stay_random", law(lambda e, c, r, delay: steady(e, c, r), options=DELAY, examples=RANDOM_DELAY)),
    ("no_wear_at_age_zero", law(lambda e, c, r: Wear(r.general * c.service_age, r.local * c.pit_age))),
    (
        "declared_rate_changes",
        law(lambda e, c, r: Wear(r.general * c.age * c.service_age, 0), rate_changes="scale-time"),
    ),
    ("process_grows", process(lambda mean, z: np.abs(mean + np.sqrt(mean) * z))),
    ("process_grows", process(lambda mean, z: mean * (1 + np.tanh(z) * np.exp(-mean)))),
    ("declared_reads", limit_state(allowance_left)),
    ("declared_reads", limit_state(lambda tank, state: state["bottom"].thickness - 2)),
    ("declared_uses", state(lambda roof: roof.thickness - roof.pit_depth, uses=("thickness",))),
    ("declared_roles", limit_state(allowance_left, variables=(ALLOWANCE,), monotone=True)),
    ("shortcuts_change_nothing", state(lambda roof: 1.0 if np.all(roof.loss < 1) else 2 - roof.loss)),
    ("laws_stay_random", LimitState(**ABOUT, function=by_its_mean, options=DELAY, examples=RANDOM_DELAY)),
    ("yearly_variables", limit_state(lambda tank, state: 3 - state.value(GUST), variables=(GUST,))),
    ("options_schema", element(lambda tank, size: part(), {"options": SIZE["options"]})),
    ("loads_in_a_study", element(lambda tank, size: part("roof"))),
    ("valid_values", element(lambda tank, size: part(area=0.0))),
    ("valid_values", element(lambda tank, size: [])),
    ("inputs_unchanged", element(lambda tank, sizes: part(thickness=sizes.append(8) or 8), LISTED)),
    ("repeatability", element(lambda tank, size: part(thickness=size + NOISE.random()))),
    ("plausible_units", element(lambda tank, size: part(area=1.5))),
    ("loads_in_a_study", TankData(**ABOUT, options={"diameter": quantity("Taken.", "m")})),
    ("loads_in_a_study", TankData(**ABOUT, options={"stel.grade": quantity("In no section.")})),
    ("free_names", repair(lambda element: Effect(renews=True), name="full")),
    ("valid_values", repair(lambda element: None)),
    ("valid_values", repair(lambda element: Effect(general_factor=0.5))),
    ("inputs_unchanged", repair(lambda element, sizes: Effect(adds=sizes.append(8) or 8), **LISTED)),
    ("repeatability", repair(lambda element: Effect(adds=NOISE.random()))),
    ("has_an_effect", repair(lambda element: Effect(protects_for=10))),
    ("takes_no_laws", repair(lambda element, delay: Effect(renews=True), options=DELAY)),
    ("free_names", distribution(np.exp, name="normal")),
    ("broadcasting", distribution(lambda z: z - z.min())),
    ("valid_values", distribution(lambda z: np.exp(-z))),
    ("valid_values", distribution(np.log)),
    ("inputs_unchanged", distribution(lambda z: np.exp(z, out=z))),
    ("repeatability", distribution(lambda z: z + NOISE.random())),
    ("valid_values", calibration(lambda last: (last.unworn - last.values.mean()) / last.age)),
    ("inputs_unchanged", calibration(lambda last: np.negative(last.values, out=last.values).size)),
    ("repeatability", calibration(lambda last: 1 + NOISE.random())),
    ("no_hidden_loss", calibration(lambda last: 0.1)),
    ("loads_in_a_study", Catalog(**ABOUT, actions=[{"name": "a", "repairs": {"flor": "full"}}])),
    ("broadcasting", cost(lambda state: state.loss.mean())),
    ("valid_values", cost(lambda state: 5 - state.loss)),
    ("valid_values", cost(lambda state: 5, plate_value=lambda plate, thickness: thickness - 3)),
    ("inputs_unchanged", cost(lambda state: np.multiply(state.loss, 2, out=state.loss))),
    ("repeatability", cost(lambda state: NOISE.random())),
    ("broadcasting", discounting(lambda years: 0.97 ** np.arange(years.size))),
    ("valid_values", discounting(lambda years: 1 - 0.03 * years)),
    ("inputs_unchanged", discounting(lambda years: np.power(0.97, years, out=years))),
    ("repeatability", discounting(lambda years: NOISE.random() ** years)),
    ("today_counts_in_full", discounting(lambda years: 0.97 ** (years + 1))),
    ("valid_answer", planner(lambda problem: Schedule({99: problem.actions[:1]}))),
    ("valid_answer", planner(lambda problem: Schedule(None))),
    ("valid_answer", planner(lambda problem: Schedule({}, optimal=True))),
    ("inputs_unchanged", planner(uncapped_in_place)),
    ("repeatability", planner(lambda problem: Schedule({int(NOISE.integers(4)): problem.actions[:1]}))),
    ("honest_claims", planner(lambda problem: Schedule(None, optimal=True, reason="I gave up."))),
    ("honest_claims", planner(lambda problem: Schedule(None, lower_bound=1e9, reason="I gave up."))),
    ("policy_answers", with_policy(lambda now: now.point)),
    ("policy_rows_alone", with_policy(lambda now: now.point + 1 + (now.mean[:, 0] > now.mean[:, 0].mean()))),
    ("policy_repeatability", with_policy(lambda now: now.point + NOISE.integers(1, 3, now.size))),
    ("policy_inputs_unchanged", with_policy(forgetful)),
    ("policy_holds_target", with_policy(lambda now: 99)),
    ("honest_claims", DesignPlanner(**ABOUT, function=thickest)),
    ("options_schema", law(steady, name="Bad Name")),
    ("options_schema", law(steady, options={"n": {"description": "n", "type": "numbr"}})),
    ("options_schema", law(steady, options={"n": quantity("n", default=-1, minimum=0)})),
    ("options_schema", law(steady, options={"n": {"type": "number"}})),
    ("options_schema", law(steady, options={"n": quantity("n")}, required=("n",))),
    ("pickling", law(lambda element, clocks, rates: steady(element, clocks, rates))),
    ("loads_in_a_study", Preset(**ABOUT, pipeline={"probability": "exakt"})),
    ("broadcasting", law(lambda e, c, r: Wear(r.general.mean() * c.age, r.local * c.pit_age))),
    ("broadcasting", law(lambda e, c, r: Wear(r.general * max(c.age, 0), r.local * c.pit_age))),
    ("broadcasting", law(lambda e, c, r: Wear(np.zeros(7), r.local * c.pit_age))),
    ("broadcasting", law(lambda e, c, r: Wear(r.general * c.age / float(e.thickness), r.local * c.pit_age))),
    ("valid_values", law(lambda e, c, r: Wear(r.general * (c.age - 2), r.local * c.pit_age))),
    ("valid_values", FactorModel(**ABOUT, function=lambda e, c, wear: 1 - wear.loss)),
    ("inputs_unchanged", law(scaled_in_place)),
    ("repeatability", law(lambda e, c, r: Wear(r.general * c.age * NOISE.random(), r.local * c.pit_age))),
    ("no_wear_at_age_zero", law(lambda e, c, r: Wear(r.general * (c.age + 1), r.local * c.pit_age))),
    ("no_wear_at_age_zero", FactorModel(**ABOUT, function=lambda e, c, wear: 0.9)),
    ("repairs_reset_their_own_clocks", law(lambda e, c, r: Wear(r.general * c.age, r.local * c.age))),
    ("repairs_reset_their_own_clocks", law(lambda e, c, r: Wear(r.general * c.pit_age, r.local * c.pit_age))),
    ("declared_monotonicity", law(lambda e, c, r: Wear(r.general * np.sin(c.age / 20) ** 2, 0), monotone=True)),
    ("declared_monotonicity", law(lambda e, c, r: Wear(c.age / (1 + r.general) / 99, 0), monotone=True)),
    ("broadcasting", state(lambda roof: roof.thickness.min() - 1)),
    ("valid_values", state(lambda roof: np.sqrt(roof.thickness - 1))),
    ("inputs_unchanged", state(thinned_in_place)),
    ("repeatability", state(lambda roof: roof.thickness - NOISE.random())),
    ("declared_monotonicity", state(lambda roof: np.abs(roof.thickness - 2) - 0.5, monotone=True)),
    ("broadcasting", method(lambda event: crude(event)[::-1])),
    ("valid_values", method(lambda event: 2 * crude(event))),
    ("inputs_unchanged", method(aged_in_place)),
    ("repeatability", method(lambda event: crude(event) * NOISE.uniform(0.9999, 1))),
    ("certainty_without_scatter", method(lambda event: 1 - crude(event))),
    ("series_bounds", method(lambda event: crude(event.only(event.checks[:1])))),
    ("broadcasting", rule(lambda checks, p: np.maximum.accumulate(largest(checks, p)[::-1]))),
    ("inputs_unchanged", rule(largest_in_place)),
    ("repeatability", rule(lambda checks, p: largest(checks, p) * NOISE.uniform(1, 1.001))),
    ("series_bounds", rule(lambda checks, p: np.mean([p(check) for check in checks], axis=0))),
    ("series_bounds", rule(lambda checks, p: 1 - np.prod([1 - p(check) for check in checks], axis=0))),
    ("declared_blocks", rule(largest, blocks=lambda checks: [[check] for check in checks])),
]
