"""The records that plugins yield from their hooks."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from attrs import field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Blocks, Probability, combine_blocks
from tankframe.kernel.checks import Check


@frozen(kw_only=True, eq=False)
class Plugin:
    """What every record has. `options` maps each option's name to its JSON Schema.

    An option with no default is passed only if the study gives it, unless it is `required`.
    Of each group of options in `exclusive`, a study may give one at most, and the others then have no default.
    The conformance kit tries the defaults, and each set of options in `examples`.
    `label` is what people call it in a table or a sentence, as "weakest link", where its name is no plain word.
    """

    hook: ClassVar[str]
    noun: ClassVar[str]

    name: str
    summary: str
    source: str
    options: Mapping[str, Mapping[str, Any]] = field(factory=dict)
    required: tuple[str, ...] = ()
    exclusive: tuple[tuple[str, ...], ...] = ()
    examples: Sequence[Mapping[str, Any]] = ()
    label: str = ""

    def defaults(self, given: Collection[str] = ()) -> dict[str, Any]:
        """The defaults that apply beside the options given."""
        displaced = {name for group in self.exclusive if not set(group).isdisjoint(given) for name in group}
        return {
            name: option["default"]
            for name, option in self.options.items()
            if "default" in option and name not in given and name not in displaced
        }

    @property
    def schema(self) -> dict[str, Any]:
        """The JSON Schema of its options."""
        return {
            "type": "object",
            "properties": dict(self.options),
            "required": list(self.required),
            "additionalProperties": False,
        }


@frozen(kw_only=True, eq=False)
class Method(Plugin):
    """A plugin that computes. Its `function` gets the options as keyword arguments."""

    function: Callable[..., Any]


VARIABLE_ROLES = ("load", "resistance", "either", "process")
CLOCKS = ("age", "pit_age", "crack_age", "service_age")


@frozen(kw_only=True, eq=False)
class Degradation(Method):
    """`monotone` promises that damage never shrinks as a clock, a rate or the wear grows.

    `variables` names the options that may be random, each with its role: a `load` harms as it grows, a `resistance`
    harms as it shrinks, and `either` may do both. The function gets their values as arrays.
    A `process` is no option: the function gets a standard normal z under that name, and gives the Φ(z) quantile of
    wear that grows by independent steps.
    """

    hook = "degradation"
    noun = "degradation model"

    monotone: bool = False
    variables: Mapping[str, str] = field(factory=dict)

    def __attrs_post_init__(self) -> None:
        for name, role in self.variables.items():
            _require_among(f"the role of '{name}'", [role], VARIABLE_ROLES)
            if name in ("general", "local", "loss", "pit_depth", "time", *CLOCKS):
                raise ValueError(f"a variable cannot be named '{name}', which is a rate, a clock or a kind of wear")
            if (role == "process") == (name in self.options):
                raise ValueError(f"the variable '{name}' must be an option, unless it is a process, which must not")


@frozen(kw_only=True, eq=False)
class WearLaw(Degradation):
    """`function(element, clocks, rates) -> Wear`. A pipeline has exactly one.

    `uses` lists, for `loss` and for `pit_depth`, the rates, clocks and own variables that it depends on.
    `rate_changes` says what a factor on the rates does, as a lining's or that of a change of service:
    `scale-wear` multiplies what the law adds in those years, and `scale-time` makes them count that many times over.
    A law that is proportional to its rates need not say, and gets `scale-wear`.
    """

    uses: Mapping[str, Sequence[str]] | None = None
    rate_changes: str | None = None

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        _require_among("`rate_changes`", [self.rate_changes], (None, "scale-wear", "scale-time"))
        if self.uses is not None and set(self.uses) != {"loss", "pit_depth"}:
            raise ValueError("a wear law's `uses` has the keys 'loss' and 'pit_depth'")
        for inputs in (self.uses or {}).values():
            _require_among("`uses`", inputs, ("general", "local", *CLOCKS, *self.variables))


@frozen(kw_only=True, eq=False)
class FactorModel(Degradation):
    """`function(element, clocks, wear) -> array` of strength factors. A pipeline has any number.

    `uses` lists the clocks, the own variables and the fields of the wear that it depends on.
    """

    uses: Sequence[str] | None = None

    def __attrs_post_init__(self) -> None:
        super().__attrs_post_init__()
        _require_among("`uses`", self.uses or (), ("loss", "pit_depth", *CLOCKS, *self.variables))


def _require_among(what: str, given: Iterable[object], choices: Sequence[object]) -> None:
    for each in given:
        if each not in choices:
            raise ValueError(f"{what} cannot be {each!r}; the choices are {', '.join(map(repr, choices))}")


@frozen(kw_only=True, eq=False)
class ElementKind(Method):
    """`function(tank)` yields more `Element`s, each with its group and its area.

    Its `options` are keys of a study's `tank`. It is called if the study gives any of them.
    """

    hook = "element"
    noun = "kind of element"


@frozen(kw_only=True, eq=False)
class TankData(Plugin):
    """Its `options` are keys of a study's `tank`, whose values plugins find in `tank.data`.

    A dotted name, such as `steel.grade`, adds a key to that section. One under `courses` gives a value for each.
    If a study gives any of them, `validate(tank)` may raise `UnsuitableError`, with the key as its `option`.
    `assessed_by` names the limit states that judge it: a study that gives it and has none of them leaves it out.
    """

    hook = "tank_data"
    noun = "tank data"

    validate: Callable[[Any], object] | None = None
    assessed_by: tuple[str, ...] = ()


@frozen(kw_only=True, eq=False)
class RepairKind(Method):
    """`function(element) -> Effect`. Its `options` stand beside its name, in a tank's history or in an action.

    `title` is what an inspector calls it, if not its name.
    """

    hook = "repair"
    noun = "kind of repair"

    title: str = ""


@frozen(kw_only=True, eq=False)
class DistributionKind(Method):
    """`function(z) -> array`: the quantiles at Φ(z), for z from −12 to 12. Its `options` are its parameters.

    An option whose unit is "same" is in the unit of whichever quantity has the distribution.
    """

    hook = "distribution"
    noun = "distribution"


# What a reader of a report may expect to have been checked.
TOPICS = (
    "foundation-settlement",
    "wind-load",
    "nozzle",
    "annular-plate",
    "earthquakes",
    "fire",
    "welds",
    "floating-roof",
    "brittle-fracture",
    "foundation",
)


@frozen(kw_only=True, eq=False)
class LimitState(Method):
    """`function(tank)` yields checks, and any examinations.

    `title` is what an inspector calls a check, with `{element}` for its element, as "the hoop strength of {element}".
    A code that averages close readings gives `patches(tank, element, survey)`, which yields `Patch`es.
    `follow_ups` are limit states for what readings reveal. Their `function(tank, evidence)` gets each measured
    element's evidence by name. Both get this record's options.

    `covers` lists the `TOPICS` that it checks, or is a function from the tank to them. A report names all the others
    as not checked. It counts only where the limit state gives a check or a finding.
    `governing_rate(rates: SpotRates)` is the code's own rule for the rate in mm/yr at which a measured place goes on
    wearing, in the `Outlook` of its findings. With none, it is the greater of the long-term and the short-term rate.
    """

    hook = "limit_state"
    noun = "limit state"

    title: str = ""
    patches: Callable[..., Iterable[Any]] | None = None
    follow_ups: tuple["LimitState", ...] = ()
    covers: Sequence[str] | Callable[[Any], Iterable[str]] = ()
    governing_rate: Callable[[Any], float] | None = None

    def __attrs_post_init__(self) -> None:
        if not callable(self.covers):
            _require_among("`covers`", self.covers, TOPICS)


@frozen(kw_only=True, eq=False)
class ProbabilityMethod(Method):
    """`function(event) -> Estimate`.

    A method that takes one check at a time names, in `sets_by`, the method that does sets for it.
    Assessments measure the other methods against the first that is a `reference`.
    """

    hook = "probability"
    noun = "probability method"

    sets_by: str | None = None
    reference: bool = False


@frozen(kw_only=True, eq=False)
class AggregationRule(Method):
    """`function(checks, probability) -> array`: the failure probability of those checks together.

    A separable rule also gives `blocks(checks)`, such that it equals `combine_blocks` of them; or None
    for options at which it is not separable. Comparisons measure the others against the `reference` rule.
    """

    hook = "aggregation"
    noun = "aggregation rule"

    blocks: Callable[..., Blocks | None] | None = None
    reference: bool = False

    @classmethod
    def separable(cls, *, blocks: Callable[..., Blocks], **fields: Any) -> "AggregationRule":
        """A rule that its blocks define."""
        return cls(function=partial(_by_blocks, blocks), blocks=blocks, **fields)


def _by_blocks(
    blocks: Callable[..., Blocks], checks: Sequence[Check], probability: Probability, **options: Any
) -> Array:
    return combine_blocks(blocks(checks, **options), probability)


@frozen(kw_only=True, eq=False)
class Calibration(Method):
    """`function(evidence: Evidence) -> Update`, for each element that has readings.

    The first that is a `default` serves a study that has readings and names no calibration.
    """

    hook = "calibration"
    noun = "calibration"
    default: bool = False


@frozen(kw_only=True, eq=False)
class CostModel(Method):
    """`function(tank) -> Prices`."""

    hook = "cost"
    noun = "cost model"


@frozen(kw_only=True, eq=False)
class Discounting(Method):
    """`function(years) -> array`: what one unit of money, spent that many years from now, counts for."""

    hook = "discounting"
    noun = "discounting rule"


@frozen(kw_only=True, eq=False)
class Planner(Method):
    """A result's cost is set against that of each `baseline` planner of its kind."""

    hook = "planner"
    noun = "planner"

    baseline: bool = False


@frozen(kw_only=True, eq=False)
class SchedulePlanner(Planner):
    """`function(problem: ScheduleProblem) -> Schedule`."""


@frozen(kw_only=True, eq=False)
class DesignPlanner(Planner):
    """`function(problem: DesignProblem) -> Sizing`."""


@frozen(kw_only=True, eq=False)
class Catalog(Plugin):
    """Actions that a plan may take, as data in the form of a study's own `actions`."""

    hook = "catalog"
    noun = "action catalog"

    actions: Any


@frozen(kw_only=True, eq=False)
class Preset(Plugin):
    """A `pipeline` and `actions`, as data in a study's own form.

    `assumed` lists the options, as `plugin.option`, whose values the source does not give.
    The first preset that is the `default_for` "plan" or "design" completes a study that does not say how.

    A draft takes the preset whose `standards` its files name, as "API 653" or "ASTM A36"; spaces and punctuation do
    not count, and a standard may be the start of a longer name. Failing that it takes the first whose `units`, "us"
    or "si", are those of its files, and else the `default_for` "draft".
    """

    hook = "preset"
    noun = "preset"

    pipeline: Mapping[str, Any]
    actions: str | None = None
    assumed: Sequence[str] = ()
    default_for: str | None = None
    standards: Sequence[str] = ()
    units: str | None = None

    def __attrs_post_init__(self) -> None:
        _require_among("`units`", [self.units], (None, "si", "us"))


@frozen(kw_only=True, eq=False)
class Reader(Plugin):
    """A file format. `function(content: bytes, file: str)` gives the file's `Sheet`s; `file` is its name.

    `suffixes` are the endings of its files, as ".csv". If it has `recognises(content) -> bool`, it reads just the
    files that it recognises, whatever their endings. It raises `UnsuitableError` for a file that it cannot read.
    The conformance kit tries the contents in `samples`.
    """

    hook = "reader"
    noun = "file reader"

    function: Callable[[bytes, str], Iterable[Any]]
    suffixes: tuple[str, ...] = ()
    recognises: Callable[[bytes], bool] | None = None
    samples: Sequence[bytes] = ()


# The built-in commands. An analysis of one of these names could never be run.
COMMANDS: tuple[str, ...] = ("serve", "assess", "compare", "plan", "design", "report", "fleet", "readings")
COMMANDS += ("init", "validate", "schema", "library", "plugins")
# The classes of `tankframe` that have sections.
RESULTS = ("Study", "Readings", "Assessment", "Comparison", "Backtest", "Plan", "Design", "Fleet", "Report")


@frozen(kw_only=True, eq=False)
class Analysis(Method):
    """A question about one tank, which is also the command `tankframe NAME STUDY` and `tankframe.analyse(study, NAME)`.

    The command takes `--preset`, `--set`, `--plugins-dir`, `--json` and `--units`, and `summary` is its help.
    An analysis has no `options`: give its inputs as keys of the tank, with `TankData`, so that the study records them.

    Parameters
    ----------
    function : callable
        `function(study)` gives the result: an instance of an attrs class, whose fields hold finite numbers, text,
        dates, None, and lists, arrays, mappings and such instances of them. JSON gives it under `result`, without
        the fields whose names begin with an underscore. It may read `study.tank`, `study.readings` (a `Readings` for
        each file) and `study.evidence` (an `Evidence` for each measured element, by name), and pass the study to any
        function of `tankframe`. It raises `UnsuitableError` for a study that it cannot answer.
        People see what the `SectionWriter`s for its class give, or its fields if there are none.
    in_report : bool, optional
        Whether the page of every report runs it, and shows its sections after tankframe's own. If the study does not
        suit it, the page says so.

    Examples
    --------
    >>> import attrs
    >>> @attrs.frozen
    ... class Freeboard:
    ...     height: float
    >>> def freeboard(study):
    ...     return Freeboard(study.tank.height - study.tank.product.fill_height)
    >>> Analysis(name="headroom", summary="The room above the product.", source="Our own", function=freeboard).hook
    'analysis'
    """

    hook = "analysis"
    noun = "analysis"

    in_report: bool = False

    def __attrs_post_init__(self) -> None:
        if self.name in COMMANDS:
            raise ValueError(f"an analysis cannot be named '{self.name}', which is a built-in command")
        if self.options:
            raise ValueError("an analysis has no `options`; give its inputs as keys of the tank, with TankData")


@frozen(kw_only=True, eq=False)
class SectionWriter(Method):
    """What people see of one kind of result, in a terminal, on a page and in a notebook.

    No study chooses it: every writer that is loaded writes for each result of its kind, after tankframe's own.
    What it adds to an assessment, a comparison, a plan or a design is in the report too. It has no `options`.

    Parameters
    ----------
    result : type or str
        The class of your own analysis's result; or one of `tankframe`, or its name: Study, Readings, Assessment,
        Comparison, Backtest, Plan, Design, Fleet or Report.
    function : callable
        `function(result)` yields `Section`s, or none if it has nothing to say. Their numbers must be finite.

    Examples
    --------
    >>> from tankframe.api import Section
    >>> def whom_to_call(assessment):
    ...     if not assessment.meets_target:
    ...         yield Section("Whom to call", ["Tell the terminal's manager today."])
    >>> about = {"name": "calls", "summary": "Whom to call.", "source": "Our own"}
    >>> SectionWriter(result="Assessment", function=whom_to_call, **about).hook
    'section'
    """

    hook = "section"
    noun = "section writer"

    result: type | str

    def __attrs_post_init__(self) -> None:
        if not isinstance(self.result, type):
            _require_among("`result`, if it is no class,", [self.result], RESULTS)
        if self.options:
            raise ValueError("a section writer has no `options`")

    def _is_for(self, subject: object) -> bool:
        if isinstance(self.result, type):
            return isinstance(subject, self.result)
        return type(subject).__name__ == self.result and type(subject).__module__.startswith("tankframe.")


RECORD_TYPES: Mapping[str, type[Plugin]] = {
    record.hook: record
    for record in (
        Degradation,
        LimitState,
        ElementKind,
        TankData,
        RepairKind,
        DistributionKind,
        ProbabilityMethod,
        AggregationRule,
        Calibration,
        CostModel,
        Discounting,
        Planner,
        Catalog,
        Preset,
        Reader,
        Analysis,
        SectionWriter,
    )
}
