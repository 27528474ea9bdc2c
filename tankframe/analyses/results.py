"""What all results share. Their JSON Schemas are generated from these classes."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, TypeAlias

from attrs import field, frozen

from tankframe.analyses.study import Study
from tankframe.analyses.titles import Titles
from tankframe.display import Tabular, short_repr
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.registry import Registered
from tankframe.plain import plain
from tankframe.version import __version__

ByTime: TypeAlias = tuple[float, ...]


@frozen
class PluginUsed:
    """A plugin that the result rests on, who provided it, and the source of its method."""

    hook: str
    name: str
    provider: str
    version: str
    source: str


@frozen
class Provenance:
    """Enough to repeat the run. `study` is the resolved study, and loads as it is.

    `files` gives the SHA-256 of each file of readings. Readings from a DataFrame are named `<table in memory ...>`;
    their cells are not kept here, so such a study loads only if the table is given again.
    """

    tankframe: str
    study: Mapping[str, Any] = field(repr=False)
    plugins: tuple[PluginUsed, ...] = field(repr=False)
    seed: int | None
    files: Mapping[str, str]
    # The plugins that write the result's sections. They are the study's, so those of its plugin folders count.
    _section_writers: tuple[Registered, ...] = field(default=(), kw_only=True, repr=False, eq=False)


@frozen
class CheckName:
    """Names a check."""

    limit_state: str
    element: str

    def __str__(self) -> str:
        return f"{self.limit_state} of {self.element}"


@frozen(repr=False)
class Interval:
    """Bounds on a failure probability, by time: a 95 % interval if it was sampled, else its numerical error."""

    lower: ByTime
    upper: ByTime

    __repr__ = short_repr


@frozen(kw_only=True)
class Result(Tabular):
    """What every analysis of one tank gives besides its own fields.

    `format` is the version of its JSON, `warnings` say what was assumed or looks wrong, and `provenance` is enough to
    repeat the run.
    """

    format: int = 1
    warnings: tuple[str, ...]
    provenance: Provenance = field(repr=False)
    _titles: Titles = field(factory=Titles, repr=False, eq=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        data["provenance"] = data.pop("provenance")
        return data


def by_time(values: Array) -> ByTime:
    return tuple(values.tolist())


def interval_of(bounds: tuple[Array, Array] | None) -> Interval | None:
    return None if bounds is None else Interval(by_time(bounds[0]), by_time(bounds[1]))


def _choices(study: Study, others: Iterable[Choice]) -> tuple[Choice, ...]:
    calibration = filter(None, [study.pipeline.calibration] if study.calibration else [])
    return (
        *study.pipeline.degradation,
        *study.pipeline.limit_states,
        *calibration,
        *study.pipeline.extensions,
        *others,
    )


def plugins_used(study: Study, others: Iterable[Choice]) -> tuple[PluginUsed, ...]:
    """The study's degradation models, limit states and calibration, and the `others` that an analysis used."""
    plugins = (
        PluginUsed(each.plugin.hook, each.name, each.provider.name, each.provider.version, each.plugin.source)
        for each in _choices(study, others)
    )
    return tuple(dict.fromkeys(plugins))


def provenance_of(study: Study, others: Collection[Choice]) -> Provenance:
    seeds = (each.options["seed"] for each in _choices(study, others) if isinstance(each.options.get("seed"), int))
    files = {each.file: each.sha256 for each in study.readings}
    plugins, writers = plugins_used(study, others), tuple(study.registry.of_hook("section"))
    return Provenance(__version__, study.to_dict(), plugins, next(seeds, None), files, section_writers=writers)
