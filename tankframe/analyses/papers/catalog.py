"""What the papers publish, as the library's papers.toml states it."""

import tomllib
from collections.abc import Mapping, Sequence
from functools import cache

from attrs import field, frozen

from tankframe.inputs.files import data_folder


@frozen(kw_only=True)
class PlanClaim:
    """A claim about plans or designs: that a `measure` of them passes a `test` across the targets.

    `of` names the action that is counted, or the plates that are summed. `targets` are the paper's unless given.
    `causes` says, by planner, why it differs if it does; give only a cause that a test has shown.
    """

    what: str
    published: str | Sequence[float]
    measure: str
    test: str
    of: Sequence[str] = ()
    targets: Sequence[float] = ()
    causes: Mapping[str, str] = field(factory=dict)


@frozen(kw_only=True)
class RuleClaim:
    """A claim that an aggregation rule's error passes a `test`, for the whole tank or for one `limit_state`."""

    what: str
    published: str
    rule: str
    test: str
    limit_state: str | None = None


@frozen(kw_only=True)
class Entry:
    """One paper. `published` and `assumed` list its example's inputs, and `figure` names the plot of its schedules."""

    title: str
    published: str
    assumed: str
    claims: Sequence[PlanClaim | RuleClaim]
    planners: Sequence[str] = ()
    targets: Sequence[float] = ()
    figure: str = ""


@frozen
class Catalog:
    """The library's `study` that every example runs, what all of them assume, and the papers by their presets."""

    study: str
    basis: str
    papers: Mapping[str, Entry]


@cache
def catalog() -> Catalog:
    data = tomllib.loads((data_folder("tank_library") / "papers.toml").read_text(encoding="utf-8"))
    papers = {
        name: Entry(
            **paper | {"claims": [(RuleClaim if "rule" in each else PlanClaim)(**each) for each in paper["claims"]]}
        )
        for name, paper in data.pop("papers").items()
    }
    return Catalog(**data, papers=papers)
