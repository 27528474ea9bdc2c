"""The records that plugins yield from their hooks. Each takes the fields of `Plugin` beside its own."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar

from attrs import field, frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Blocks, Probability, combine_blocks
from tankframe.kernel.checks import Check


@frozen(kw_only=True, eq=False)
class Plugin:
    """What every record has. Inside plugins the units are N, mm, MPa and years.

    Parameters
    ----------
    name : str
        What a study calls it, in lower case with hyphens.
    summary : str
        One sentence in plain words, which lists of plugins and the report show.
    source : str
        Where its method comes from, which the report cites.
    options : mapping, optional
        Each option's JSON Schema by its name, as from `quantity`, `uncertain`, `one_of` or `flag`. An option with no
        default is passed only if the study gives it.
    required : tuple of str, optional
        The options that a study must give.
    exclusive : tuple of tuples of str, optional
        Groups of options, of each of which a study may give one at most. The others then have no default.
    examples : sequence of mappings, optional
        Sets of options that the conformance kit tries, beside the defaults.
    label : str, optional
        What people call it in a table or a sentence, as "weakest link", where its name is no plain word.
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
        """The defaults that apply beside the options that are `given`, by name."""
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
    """What wear laws and strength factor models share.

    Parameters
    ----------
    monotone : bool, optional
        Promises that damage never shrinks as a clock, a rate or the wear grows.
    variables : mapping, optional
        The options that may be random, each with its role: a `load` harms as it grows, a `resistance` harms as it
        shrinks, and `either` may do both. The function gets their values as arrays.
        A `process` is no option: the function gets a standard normal z under that name, and gives the Φ(z) quantile
        of wear that grows by independent steps.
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
    """How much metal is lost, and how deep pits grow. A pipeline has exactly one.

    It also takes the fields of `Plugin`, and `monotone` and `variables` as in `Degradation`.

    Parameters
    ----------
    function : callable
        `function(element, clocks, rates)` gives the `Wear` in mm, from `Clocks` in years and `Rates` in mm/yr.
    uses : mapping, optional
        For `loss` and for `pit_depth`, the rates, clocks and own variables that it depends on.
    rate_changes : str, optional
        What a factor on the rates does, as a lining's or that of a change of service: `scale-wear` multiplies what
        the law adds in those years, and `scale-time` makes them count that many times over. A law that is
        proportional to its rates need not say, and gets `scale-wear`.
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
    """A loss of strength beside the loss of metal. A pipeline has any number.

    It also takes the fields of `Plugin`, and `monotone` and `variables` as in `Degradation`.

    Parameters
    ----------
    function : callable
        `function(element, clocks, wear)` gives an array of factors on the strength, from `Clocks` in years and `Wear`
        in mm.
    uses : sequence of str, optional
        The clocks, the own variables and the fields of the wear that it depends on.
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
    """More parts of a tank, such as nozzles.

    Parameters
    ----------
    function : callable
        `function(tank)` yields `Element`s, each with its group and its area in mm². It is called if the study gives
        any of its options.
    options : mapping
        They are keys of a study's `tank`.
    """

    hook = "element"
    noun = "kind of element"


@frozen(kw_only=True, eq=False)
class TankData(Plugin):
    """More keys of a study's `tank`, whose values plugins find in `tank.data`.

    Parameters
    ----------
    options : mapping
        The keys. A dotted name, such as `steel.grade`, adds a key to that section. One under `courses` gives a value
        for each course.
    validate : callable, optional
        If a study gives any of the keys, `validate(tank)` may raise `UnsuitableError`, with the key as its `option`.
    assessed_by : tuple of str, optional
        The limit states that judge the data. A study that gives it and has none of them leaves it out.
    """

    hook = "tank_data"
    noun = "tank data"

    validate: Callable[[Any], object] | None = None
    assessed_by: tuple[str, ...] = ()


@frozen(kw_only=True, eq=False)
class RepairKind(Method):
    """A kind of repair, for a tank's history or an action. Its options stand beside its name there.

    Parameters
    ----------
    function : callable
        `function(element)` gives the `Effect` of the repair.
    title : str, optional
        What an inspector calls it, if not its name.
    """

    hook = "repair"
    noun = "kind of repair"

    title: str = ""


@frozen(kw_only=True, eq=False)
class DistributionKind(Method):
    """A probability distribution, for any quantity of a study that may be random.

    Parameters
    ----------
    function : callable
        `function(z)` gives the quantiles at Φ(z), for an array of z from −12 to 12.
    options : mapping
        Its parameters. One whose unit is "same" is in the unit of whichever quantity has the distribution.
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
    """A way in which the tank may fail, or a rule of a code.

    Parameters
    ----------
    function : callable
        `function(tank)` yields `Check`s, and any `Examination`s.
    title : str, optional
        What an inspector calls a check, with `{element}` for its element, as "the hoop strength of {element}".
    patches : callable, optional
        For a code that averages close readings: `patches(tank, element, survey)` yields `Patch`es. It gets this
        record's options.
    follow_ups : tuple of LimitState, optional
        Limit states for what readings reveal. Their `function(tank, evidence)` gets each measured element's
        `Evidence` by name, and this record's options.
    covers : sequence of str, or callable, optional
        What it checks, or a function from the tank to that: any of foundation-settlement, wind-load, nozzle, annular-
        plate, earthquakes, fire, welds, floating-roof, brittle-fracture and foundation. A report names all the others
        as not checked. It counts only where the limit state gives a check or a finding.
    governing_rate : callable, optional
        `governing_rate(rates: SpotRates)` is the code's own rule for the rate in mm/yr at which a measured place goes
        on wearing, in the `Outlook` of its findings. With none, it is the greater of the long-term and the short-term
        rate.
    yield_strength : callable, optional
        `yield_strength(tank, course)` is the stress in MPa at which that `Element` may burst, or None if the code does
        not know it. It gets this record's options. With none, the chance of a leak goes by the design strength.
    leaks : callable, optional
        `leaks(tank)` yields `Check`s that fail where the tank leaks in some other way than by a hole or a burst course.
        It gets this record's options. They count in the chance of a leak.
    """

    hook = "limit_state"
    noun = "limit state"

    title: str = ""
    patches: Callable[..., Iterable[Any]] | None = None
    follow_ups: tuple["LimitState", ...] = ()
    covers: Sequence[str] | Callable[[Any], Iterable[str]] = ()
    governing_rate: Callable[[Any], float] | None = None
    yield_strength: Callable[..., float | None] | None = None
    leaks: Callable[..., Iterable[Check]] | None = None

    def __attrs_post_init__(self) -> None:
        if not callable(self.covers):
            _require_among("`covers`", self.covers, TOPICS)


@frozen(kw_only=True, eq=False)
class ProbabilityMethod(Method):
    """A way to compute the probability that a check, or any of a set of checks, fails.

    Parameters
    ----------
    function : callable
        `function(event)` gives the `Estimate` of an `Event`.
    sets_by : str, optional
        For a method that takes one check at a time, the name of the method that does sets for it.
    reference : bool, optional
        Assessments measure the other methods against the first that is a reference.
    """

    hook = "probability"
    noun = "probability method"

    sets_by: str | None = None
    reference: bool = False


@frozen(kw_only=True, eq=False)
class AggregationRule(Method):
    """A rule that joins the checks' failure probabilities into the tank's.

    Parameters
    ----------
    function : callable
        `function(checks, probability)` gives the failure probability of those checks together, as an array.
        `probability` is a `Probability`, which gives that of a check or of a set.
    blocks : callable, optional
        For a separable rule: `blocks(checks)` gives `Blocks` such that the rule equals `combine_blocks` of them; or
        None for options at which it is not separable.
    reference : bool, optional
        Comparisons measure the other rules against the reference.
    """

    hook = "aggregation"
    noun = "aggregation rule"

    blocks: Callable[..., Blocks | None] | None = None
    reference: bool = False

    @classmethod
    def separable(cls, *, blocks: Callable[..., Blocks], **fields: Any) -> "AggregationRule":
        """A rule that its blocks define.

        Parameters
        ----------
        blocks : callable
            `blocks(checks)` gives the `Blocks`.
        **fields
            The record's other fields, but not `function`.

        Returns
        -------
        AggregationRule
        """
        return cls(function=partial(_by_blocks, blocks), blocks=blocks, **fields)


def _by_blocks(
    blocks: Callable[..., Blocks], checks: Sequence[Check], probability: Probability, **options: Any
) -> Array:
    return combine_blocks(blocks(checks, **options), probability)


@frozen(kw_only=True, eq=False)
class Calibration(Method):
    """A way to update corrosion rates from readings.

    Parameters
    ----------
    function : callable
        `function(evidence)` gives the `Update` for one measured element's `Evidence`.
    default : bool, optional
        The first that is a default serves a study that has readings and names no calibration.
    """

    hook = "calibration"
    noun = "calibration"
    default: bool = False


@frozen(kw_only=True, eq=False)
class CostModel(Method):
    """What a tank, its repairs and its failure cost.

    Parameters
    ----------
    function : callable
        `function(tank)` gives the `Prices`, in the study's currency.
    """

    hook = "cost"
    noun = "cost model"


@frozen(kw_only=True, eq=False)
class Discounting(Method):
    """How later money is weighed against money today.

    Parameters
    ----------
    function : callable
        `function(years)` gives what one unit of money, spent that many years from now, counts for. Both are arrays.
    """

    hook = "discounting"
    noun = "discounting rule"


@frozen(kw_only=True, eq=False)
class Planner(Method):
    """What planners of schedules and of designs share.

    Parameters
    ----------
    baseline : bool, optional
        Whether the cost of every other planner's result of this kind is set against its own.
    """

    hook = "planner"
    noun = "planner"

    baseline: bool = False


@frozen(kw_only=True, eq=False)
class SchedulePlanner(Planner):
    """A way to choose what to survey or repair, and when.

    Parameters
    ----------
    function : callable
        `function(problem)` gives a `Schedule` for a `ScheduleProblem`. Its cost and its claims are checked.
    baseline : bool, optional
        Whether the cost of other planners' plans is set against its own.
    """


@frozen(kw_only=True, eq=False)
class DesignPlanner(Planner):
    """A way to choose a new tank's plates.

    Parameters
    ----------
    function : callable
        `function(problem)` gives a `Sizing`, in mm, for a `DesignProblem`. Its cost and its claims are checked.
    baseline : bool, optional
        Whether the cost of other planners' designs is set against its own.
    """


@frozen(kw_only=True, eq=False)
class WorkListPlanner(Planner):
    """The core's own planner, which carries a tank's work list on. `function(study)` gives the whole `Plan`."""


@frozen(kw_only=True, eq=False)
class Catalog(Plugin):
    """Actions that a plan may take.

    Parameters
    ----------
    actions : list of mappings
        Data in the form of a study's own `actions`.
    """

    hook = "catalog"
    noun = "action catalog"

    actions: Any


@frozen(kw_only=True, eq=False)
class Preset(Plugin):
    """A choice of plugins and options under one name.

    Parameters
    ----------
    pipeline : mapping
        Data in the form of a study's own `pipeline`.
    actions : str, optional
        The name of the catalog that its plans use.
    assumed : sequence of str, optional
        The options, as `plugin.option`, whose values the source does not give.
    default_for : str, optional
        The first preset that is the default for "plan" or "design" completes a study that does not say how. That for
        "draft" serves a draft that neither `standards` nor `units` decide.
    standards : sequence of str, optional
        A draft takes the preset whose standards its files name, as "API 653" or "ASTM A36". Spaces and punctuation do
        not count, and a standard may be the start of a longer name.
    units : str, optional
        Failing that, a draft takes the first preset whose units, "us" or "si", are those of its files.
    leads_with_verdict : bool, optional
        Whether it is for real tanks. For a tank with readings, results then open with the verdict and not with the safe
        life, and plans carry the work list on unless the study names a planner.
    """

    hook = "preset"
    noun = "preset"

    pipeline: Mapping[str, Any]
    actions: str | None = None
    assumed: Sequence[str] = ()
    default_for: str | None = None
    standards: Sequence[str] = ()
    units: str | None = None
    leads_with_verdict: bool = False

    def __attrs_post_init__(self) -> None:
        _require_among("`units`", [self.units], (None, "si", "us"))


@frozen(kw_only=True, eq=False)
class Reader(Plugin):
    """A file format for readings.

    Parameters
    ----------
    function : callable
        `function(content: bytes, file: str)` gives the file's `Sheet`s; `file` is its name. It raises
        `UnsuitableError` for a file that it cannot read.
    suffixes : tuple of str, optional
        The endings of its files, as ".csv".
    recognises : callable, optional
        With `recognises(content) -> bool`, it reads just the files that it recognises, whatever their endings.
    samples : sequence of bytes, optional
        Contents that the conformance kit tries.
    """

    hook = "reader"
    noun = "file reader"

    function: Callable[[bytes, str], Iterable[Any]]
    suffixes: tuple[str, ...] = ()
    recognises: Callable[[bytes], bool] | None = None
    samples: Sequence[bytes] = ()


# The built-in commands. An analysis of one of these names could never be run.
COMMANDS: tuple[str, ...] = ("serve", "assess", "compare", "plan", "design", "report", "fleet", "readings")
COMMANDS += ("fit", "init", "papers", "template", "validate", "schema", "library", "plugins")
# The classes of `tankframe` that have sections.
RESULTS: tuple[str, ...] = (
    "Study",
    "Readings",
    "Assessment",
    "Comparison",
    "Backtest",
    "Plan",
    "Design",
    "Fleet",
    "Report",
)
RESULTS += ("Papers", "Fit")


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
        Comparison, Backtest, Plan, Design, Fleet, Report, Papers or Fit.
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
