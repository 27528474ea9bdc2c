"""`fit`: corrosion statistics from many tanks' readings."""

import json
import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from attrs import evolve
from scipy.special import bdtrc

from tankframe.analyses.fit.laws import faster_courses, law_of, parts_of
from tankframe.analyses.fit.options import fitted_options
from tankframe.analyses.fit.plates import MeasuredTank, Plate, read_tank
from tankframe.analyses.fit.results import Fit, FitTank, FittedLaw, NotFitted
from tankframe.analyses.fit.sections import POWER_LAW, rate_name
from tankframe.analyses.fit.series import exposure_of
from tankframe.analyses.fleet.cache import Cache
from tankframe.analyses.fleet.dispatch import Dispatch, FleetProgress, failure_of
from tankframe.analyses.fleet.fingerprints import Fingerprints
from tankframe.analyses.fleet.jobs import jobs_of
from tankframe.analyses.fleet.results import FleetProvenance
from tankframe.analyses.fleet.tank_warnings import by_warning, named_tanks, shared_warnings
from tankframe.analyses.fleet.workers import Workers
from tankframe.analyses.load.run import StudySource
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.titles import Titles
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, Quantity, element_name
from tankframe.kernel.registry import Registry
from tankframe.kernel.surveys import REPEATABILITY
from tankframe.version import __version__

# Fewer tanks are read sooner than other processes start.
_WORTH_WORKERS = 200
# More tanks exceed a law's `high` rate than chance would give this often.
_TAIL_LEVEL = 0.05


def fit(
    paths: StudySource | Iterable[StudySource],
    *,
    preset: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    plugins_dirs: Iterable[str | os.PathLike[str]] = (),
    workers: int | None = None,
    progress: FleetProgress | None = None,
) -> Fit:
    """Fit the law of each part's corrosion rates across many measured tanks, and by product where they name theirs.

    Parameters
    ----------
    paths : str, path, mapping, Study, or an iterable of these
        Study files, folders of them, registers or studies, as for `fleet`. Their own rates are not used.
    preset, overrides, plugins_dirs
        As for `load_study`, and for every tank. The rates are fitted under the studies' wear law.
    workers : int, optional
        The number of processes that read the tanks; by default, one for each core if there are many.
    progress : callable, optional
        It is called with what is being done, how much of it is finished, and how much there is.

    Returns
    -------
    Fit
        Its `to_yaml()` is a corrosion file. A tank that cannot be read is in its `failures`, and raises nothing.

    Raises
    ------
    InputError
        If no tank can be read, or the measured ones have different wear laws.

    References
    ----------
    docs/fitting.md.

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.fit("in-service")
    >>> result.laws, result.not_fitted[0].reason
    ((), 'a law needs 3 tanks whose readings measure it, and the count is 1')
    """
    if workers is not None and workers < 1:
        raise InputError(Problem("there must be at least one worker"))
    warnings, tell = list[str](), progress or (lambda doing, done, total: None)
    jobs, folders = jobs_of(paths, preset, overrides or {}, plugins_dirs, warnings)
    registry = load_registry(folders)
    read, failures = _read(jobs, registry, workers, tell, warnings)
    read = _each_once(_with_one_spelling(read))
    tanks = [each for each in read if each.plates]
    law = _wear_law(tanks or read[:1], registry)
    law, options = fitted_options(law, [plates for _, _, plates in parts_of(tanks, ())])
    found = _laws(tanks, law, tell)
    laws = [each for each in found if isinstance(each, FittedLaw)]
    listed = [
        FitTank(
            name=each.name, source=each.source, product=each.product, used=bool(each.plates), warnings=each.warnings
        )
        for each in read
    ]
    elements = {plate.element.name: plate.element.title for tank in tanks for plate in tank.plates}
    titles = Titles(
        elements={**Titles().elements, **{name: title for name, title in elements.items() if title}},
        labels_by_hook={law.plugin.hook: {law.name: law.plugin.label}},
    )
    used = PluginUsed(law.plugin.hook, law.name, law.provider.name, law.provider.version, law.plugin.source)
    whose = sorted(by_warning(listed).items(), key=lambda each: (each[1][0].used, -len(each[1])))
    return Fit(
        warnings=(*dict.fromkeys(warnings), *_cautions(laws, tanks, law), *shared_warnings(whose)),
        wear_law={"use": law.name, **law.options},
        options=tuple(options),
        laws=tuple(laws),
        not_fitted=tuple(each for each in found if isinstance(each, NotFitted)),
        tanks=tuple(listed),
        failures=tuple(failures),
        provenance=FleetProvenance(__version__, (used,)),
        titles=titles,
        paths=tuple(dict.fromkeys(_origin(job) for job in jobs if isinstance(job, Job) and job.study)),
    )


def _origin(job: Job) -> str:
    """The name of the register or the folder that the tank was found in, or else of its own file."""
    path = Path(job.register[0] if job.register else job.study)
    return (path.parent if job.may_be_a_part else path).name


def _read(
    found: Sequence[Job | Failure], registry: Registry, workers: int | None, tell: FleetProgress, warnings: list[str]
) -> tuple[list[MeasuredTank], list[Failure]]:
    jobs = [each for each in found if isinstance(each, Job)]
    tanks, failures = [], [each for each in found if isinstance(each, Failure)]
    with closing(Workers(workers or (1 if len(jobs) < _WORTH_WORKERS else None), None)) as pool:
        dispatch = Dispatch(pool, Cache(None, warnings), Fingerprints(registry), tell)
        answers = dispatch.answers("Reading", read_tank, [(job, ()) for job in jobs], 25)
    for job, answer in zip(jobs, answers, strict=True):
        if failure := failure_of(job, answer):
            failures.append(failure)
        elif "tank" in answer:
            tanks.append(answer["tank"])
        else:
            warnings.append(
                Message("not-a-study-to-fit", "{file} holds a tank or rates and no study.", file=job.source)
            )
    if not tanks:
        problems = [Problem(f"{each.source} is left out: {text}") for each in failures for text in each.messages]
        raise InputError(*problems, Problem("no tank was read", "Give study files, folders of them, or a register."))
    return tanks, failures


def _with_one_spelling(tanks: Sequence[MeasuredTank]) -> list[MeasuredTank]:
    """Diesel and diesel are one product."""
    spellings = {each.product.casefold(): each.product for each in reversed(tanks) if each.product}
    return [evolve(each, product=spellings[each.product.casefold()]) if each.product else each for each in tanks]


def _each_once(tanks: Sequence[MeasuredTank]) -> list[MeasuredTank]:
    """Of studies that share a survey, the one with the most surveys alone counts. Copies would narrow a law."""
    owners: dict[str, MeasuredTank] = {}
    kept = {}
    for tank in sorted(tanks, key=lambda each: -len(each.surveys)):
        kept[tank] = tank
        if twin := next((owners[each] for each in sorted(tank.surveys) if each in owners), None):
            warning = Message("same-readings", "Not used: it has the readings of {other}.", other=twin.source)
            kept[tank] = evolve(tank, plates=(), warnings=(warning,))
        elif not tank.plates:
            warning = Message("nothing-to-fit", "Not used: it has no readings that count.")
            kept[tank] = evolve(tank, warnings=(warning, *tank.warnings))
        else:
            owners |= dict.fromkeys(tank.surveys, tank)
    return [kept[each] for each in tanks]


def _wear_law(tanks: Sequence[MeasuredTank], registry: Registry) -> Choice:
    laws: list[MeasuredTank] = []
    for tank in tanks:
        laws += [tank] * all(tank.wear_law != each.wear_law for each in laws[:3])
    if len(laws) > 1:
        named = "; ".join(f"{each.source} has {json.dumps(each.wear_law)}" for each in laws[:3])
        fix = "Give them one, as with `--set pipeline.degradation=[linear]`, or fit each law's tanks apart."
        raise InputError(Problem(f"rates under different wear laws cannot be pooled: {named}", fix))
    options = dict(laws[0].wear_law)
    found = registry.find("degradation", options.pop("use"))
    return Choice(found.plugin, found.provider, options)


def _laws(tanks: Sequence[MeasuredTank], law: Choice, tell: FleetProgress) -> list[FittedLaw | NotFitted]:
    """For all tanks, and then for each product, unless they all hold the same."""
    exposures = {plate: exposure_of(law, plate)[None] for tank in tanks for plate in tank.plates}
    groups: dict[str | None, list[MeasuredTank]] = {None: list(tanks)}
    if len({each.product for each in tanks}) > 1:
        for tank in (each for each in tanks if each.product):
            groups.setdefault(tank.product, []).append(tank)
    faster = {name: faster_courses(next(parts_of(own, ()))[2], exposures) for name, own in groups.items()}
    wanted = [
        (part, rate, name, plates)
        for name, own in groups.items()
        for part, rate, plates in parts_of(own, {*faster[None], *faster[name]})
    ]
    found = []
    for done, arguments in enumerate(wanted):
        tell("Fitting", done, len(wanted))
        found.append(law_of(*arguments, exposures))
    return found


def _worn_beyond(law: FittedLaw, tanks: Sequence[MeasuredTank], wear_law: Choice) -> list[str]:
    """The tanks with a plate that is thinner than the rate `high` and twice the usual errors explain."""

    def is_beyond(plate: Plate, settings: Mapping[str, float]) -> bool:
        error = math.hypot(settings["as_built_sd"], settings["survey_sd"])
        return bool((plate.depths > law.high * exposure_of(wear_law, plate) + 2 * error).all())

    def own(tank: MeasuredTank) -> Iterator[Plate]:
        return (
            each for each in tank.plates if each.rate == law.rate == "general" and each.element.name in law.elements
        )

    return [tank.name for tank in tanks if any(is_beyond(each, tank.settings) for each in own(tank))]


def _cautions(laws: Sequence[FittedLaw], tanks: Sequence[MeasuredTank], wear_law: Choice) -> Iterator[Message]:
    for law in laws:
        beyond = [each.tank for each in law.by_tank if each.rate - each.error > law.high and not each.is_bound]
        if beyond and bdtrc(len(beyond) - 1, law.tanks, 0.01) < _TAIL_LEVEL:
            yield Message(
                "heavy-tail",
                "For {rate}, more tanks are far above the law than it allows: {tanks}. Check their data, or fit "
                "them apart if their service differs.",
                rate=rate_name(law),
                tanks=named_tanks(beyond),
            )
        if law.product is None and (worn := _worn_beyond(law, tanks, wear_law)):
            yield Message(
                "worn-beyond-law",
                "For {rate}, these tanks have lost more since new than the law and the errors allow: {tanks}. "
                "The fit takes that for thin rolling, so the law may be too low. Check their plates and past service.",
                rate=rate_name(law),
                tanks=named_tanks(worn),
            )
        if law.product is None and law.as_built_mean and law.as_built_mean.upper < -REPEATABILITY / 3:
            yield Message(
                "thinner-than-wear",
                "For {rate}, the plates read {depth} thinner than the fitted wear explains, which a forecast from "
                "the design thickness leaves out. Either they were rolled thin, or wear slows with time: try {flag}.",
                rate=rate_name(law),
                depth=Quantity(-law.as_built_mean.value, "mm"),
                flag=POWER_LAW,
            )
        read = sum(any(plate.element.name in law.elements for plate in tank.plates) for tank in tanks)
        if law.rate == "local" and law.product is None and read > law.tanks:
            yield Message(
                "only-pitted-tanks",
                "The law for the pits of {part} is that of the {count:,} tanks that list some, out of {read:,} in "
                "which it was measured. It errs high if the others have none.",
                part=element_name(law.part),
                count=law.tanks,
                read=read,
            )
    own = (wear_law.options.get(name) for name in wear_law.plugin.variables)
    if laws and ("process" in wear_law.plugin.variables.values() or any(isinstance(each, Mapping) for each in own)):
        yield Message(
            "law-scatter-twice",
            "The wear law has a scatter of its own, which the fitted rates hold too. A forecast with both errs wide.",
        )
