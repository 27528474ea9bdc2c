"""`fleet`: rank a farm's tanks, and plan their work under one budget."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from attrs import evolve

from tankframe.analyses.fleet.cache import Cache
from tankframe.analyses.fleet.dispatch import Dispatch, FleetProgress, failure_of
from tankframe.analyses.fleet.fingerprints import Fingerprints
from tankframe.analyses.fleet.jobs import jobs_of
from tankframe.analyses.fleet.ranking import ranked
from tankframe.analyses.fleet.results import Fleet, FleetProvenance, FleetTank
from tankframe.analyses.fleet.tank_warnings import by_warning, shared_warnings
from tankframe.analyses.fleet.tasks import assess_tank
from tankframe.analyses.fleet.workers import Workers
from tankframe.analyses.load.run import StudySource
from tankframe.analyses.results import PluginUsed
from tankframe.analyses.verdict.cautions import is_routine, of_prices
from tankframe.inputs.farm.job import Failure, Job
from tankframe.inputs.plugins import load_registry
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message
from tankframe.version import __version__


def fleet(
    paths: StudySource | Iterable[StudySource],
    *,
    plan: bool = False,
    budget: float | Mapping[int, float] | None = None,
    max_out: int | None = None,
    sort: str = "status",
    preset: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    plugins_dirs: Iterable[str | os.PathLike[str]] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | None = None,
    progress: FleetProgress | None = None,
) -> Fleet:
    """Rank many tanks by status, by remaining life and by risk, and plan their work under shared limits.

    Parameters
    ----------
    paths : str, path, mapping, Study, or an iterable of these
        Study files, folders of them, registers, names in the library, or studies.
    plan : bool
        Plan the tanks too. A `budget` or a `max_out` implies it.
    budget : float, or mapping of int to float, optional
        The money for each year; or the amount from each year on, by years from now or by calendar year.
    max_out : int, optional
        The most outages in one year. A look from outside and a lower fill are none.
    sort : str
        The order of the tanks: by `status` and then by the first work due, or by remaining `life`.
    preset, overrides, plugins_dirs
        As for `load_study`, and for every tank.
    workers : int, optional
        The number of local processes; by default, one for each core.
    scheduler : str, optional
        The address of a dask scheduler, whose workers are used instead.
    cache : path, optional
        A folder in which finished work is kept, so that a rerun resumes.
    progress : callable, optional
        It is called with what is being done, how much of it is finished, and how much there is.

    Returns
    -------
    Fleet
        A tank that fails is listed in its `failures`, and raises nothing.

    Raises
    ------
    InputError
        If an option is wrong, no tank is found, or tanks that are planned together have different currencies.

    References
    ----------
    docs/fleets.md.

    Examples
    --------
    >>> import tankframe
    >>> result = tankframe.fleet(["rvs-5000", "floating-roof"], sort="life", workers=1)
    >>> [(tank.life_rank, tank.source) for tank in result.tanks]
    [(1, 'floating-roof'), (2, 'rvs-5000')]
    """
    _check_options(budget, max_out, sort, workers, scheduler)
    plan = plan or budget is not None or max_out is not None
    warnings = list[str]()
    found, folders = jobs_of(paths, preset, overrides or {}, plugins_dirs, warnings)
    fingerprints = Fingerprints(load_registry(folders))
    failures, jobs = (
        [each for each in found if isinstance(each, Failure)],
        [each for each in found if isinstance(each, Job)],
    )
    with (
        closing(Cache(Path(cache) if cache else None, warnings)) as kept,
        closing(Workers(workers or (1 if len(jobs) < 2 else None), scheduler)) as pool,
    ):
        dispatch = Dispatch(pool, kept, fingerprints, progress or (lambda doing, done, total: None))
        assessed, tanks, plugins, planned = [], [], dict[PluginUsed, None](), None
        for job, answer in zip(
            jobs, dispatch.answers("Assessing", assess_tank, [(job, (plan,)) for job in jobs], 25), strict=True
        ):
            if failure := failure_of(job, answer):
                failures.append(failure)
            elif "part" in answer:
                warnings.append(
                    Message(
                        "not-a-study",
                        "{file} holds a tank or rates and no study, so it is not ranked.",
                        file=job.source,
                    )
                )
            else:
                assessed.append(job)
                tanks.append(evolve(answer["tank"], source=job.source))
                plugins |= dict.fromkeys(answer["plugins"])
        if tanks and plan:
            from tankframe.analyses.fleet.planning import FarmPlanner

            planner = FarmPlanner(dispatch, assessed, tanks, warnings)
            planned, tanks = planner.plan(budget, max_out)
            failures, plugins = [*failures, *planner.failures.values()], plugins | planner.plugins
    if not tanks and not failures:
        raise InputError(Problem("no tanks were found", "Give study files, folders of them, or a register with rows."))
    return Fleet(
        warnings=(*dict.fromkeys(warnings), *_shared_warnings(tanks)),
        tanks=tuple(sorted(ranked(tanks), key=lambda tank: tank.life_rank if sort == "life" else tank.rank)),
        sort=sort,
        failures=tuple(failures),
        plan=planned,
        provenance=FleetProvenance(__version__, tuple(plugins)),
    )


def _check_options(
    budget: float | Mapping[int, float] | None,
    max_out: int | None,
    sort: str,
    workers: int | None,
    scheduler: str | None,
) -> None:
    amounts = budget if isinstance(budget, Mapping) else {0: budget or 0}
    faults = {
        "a budget is an amount of 0 or more for each year": not amounts
        or not all(0 <= each < math.inf for pair in amounts.items() for each in pair),
        "the cap on tanks out of service is a whole number of 0 or more": max_out is not None
        and (max_out < 0 or max_out % 1 > 0),
        "the tanks are sorted by `status` or by `life`": sort not in ("status", "life"),
        "there must be at least one worker": workers is not None and workers < 1,
        "a scheduler has its own workers, so their number cannot be given": bool(workers and scheduler),
    }
    if any(faults.values()):
        raise InputError(*(Problem(message) for message, is_broken in faults.items() if is_broken))


def _can_wait(warning: str, tanks: Sequence[FleetTank]) -> bool:
    """A warning that is routine beside a verdict must not crowd out one that is not. A plan rests on its prices."""
    is_of_plan = bool(tanks[0].plan and of_prices([warning]))
    return is_routine(warning) and not is_of_plan and all(tank.verdict for tank in tanks)


def _shared_warnings(tanks: Sequence[FleetTank]) -> list[str]:
    whose = sorted(by_warning(tanks).items(), key=lambda each: (_can_wait(*each), -len(each[1])))
    return shared_warnings([(own[0]._titles.attached_to(warning), own) for warning, own in whose])
