"""Asking the calibration about each measured element, and passing what it finds on to the rest of the shell."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtr

from tankframe.analyses.calibrate.places import ScreenedSurvey
from tankframe.analyses.calibrate.surveys import SourcedSurvey
from tankframe.inputs.survey.records import PIT_DEPTH, THICKNESS
from tankframe.kernel.actions import mends_pits
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.corrosion import Corrosion, Rates, Surplus
from tankframe.kernel.distributions import Distribution
from tankframe.kernel.errors import PluginError
from tankframe.kernel.evidence import Evidence, Update
from tankframe.kernel.model import Model
from tankframe.kernel.projection import Projection
from tankframe.kernel.surveys import Survey, last_renewal
from tankframe.kernel.tank import Element, Tank
from tankframe.kernel.wear import wear_of

RATE_KINDS = ("general", "local")
_ONE_IN_A_HUNDRED = np.asarray(2.33)
_Z = np.linspace(-12, 12, 97)
# In mm/yr.
_RATES = np.append(0, np.geomspace(1e-4, 30, 80))


@frozen(eq=False)
class Updated:
    """`taken_from` names, by element and rate, the measured plate that an unmeasured element's rate draws on."""

    corrosion: Mapping[str, Corrosion]
    surpluses: Mapping[str, Surplus]
    evidence: Mapping[str, Evidence]
    updates: Mapping[str, Update]
    taken_from: Mapping[tuple[str, str], str]


def evidence_of(uncalibrated: Model, surveys: Iterable[SourcedSurvey | None]) -> dict[str, Evidence]:
    """By element, for those that have any of these surveys."""
    tank, evidence = uncalibrated.tank, {}
    grouped: dict[tuple[str, str], list[Survey]] = {}
    for each in filter(None, surveys):
        grouped.setdefault((each.element, each.kind), []).append(each.survey)
    for name, element in tank.elements.items():
        thickness, pits = (tuple(grouped.get((name, kind), ())) for kind in (THICKNESS, PIT_DEPTH))
        if thickness or pits:
            prior, renewed, law = uncalibrated.corrosion[name], last_renewal(name, tank.history), uncalibrated.wear_law
            evidence[name] = Evidence(
                element,
                prior,
                thickness,
                pits,
                renewed,
                law,
                today=tank.age,
                history=tank.history,
                planned_search=_planned_search(uncalibrated, name),
            )
    return evidence


def _planned_search(model: Model, element: str) -> float:
    """The least share of the area that is searched by an action which mends the element's pits."""
    mending = (each for each in model.scope.actions if mends_pits(each, element))
    return min((each.measures[element].inspected_share for each in mending if element in each.measures), default=1.0)


def with_other_courses(tank: Tank, evidence: Mapping[str, Evidence]) -> dict[str, Evidence]:
    courses = {
        name: evidence[name].records(pits=False)[-1]
        for name in tank.course_names
        if name in evidence and evidence[name].thickness
    }
    return {
        name: each._beside(tuple(record for other, record in courses.items() if other != name))
        if name in courses
        else each
        for name, each in evidence.items()
    }


def update_rates(uncalibrated: Model, surveys: Sequence[ScreenedSurvey], known: Mapping[str, Update]) -> Updated:
    """The calibration is not asked again about the elements whose updates are `known`."""
    tank, prior, calibration = uncalibrated.tank, uncalibrated.corrosion, uncalibrated.pipeline.calibration
    assert calibration is not None
    corrosion, taken_from = dict(prior), dict[tuple[str, str], str]()
    evidence = with_other_courses(tank, evidence_of(uncalibrated, (each.everywhere for each in surveys)))
    updates = {name: known.get(name) or update_of(calibration, each) for name, each in evidence.items()}
    surpluses = {name: update.surplus for name, update in updates.items() if update.surplus}
    for kind in RATE_KINDS:
        found: dict[str, Distribution] = {
            name: law for name, update in updates.items() if (law := getattr(update, kind))
        }
        for name, element in tank.elements.items():
            rate, own = found.get(name), getattr(prior[name], kind)
            # What was not reported of a part that was looked at is not taken from its neighbour.
            may_borrow = rate is None and (element.course or name not in evidence)
            if may_borrow and (source := _worse_neighbour(tank, name, own, found)):
                projection = updates[source].thinning if kind == "general" else updates[source].pitting
                if projection is None:
                    rate = found[source]
                elif own or element.plate == source:
                    rate = _between(own, _lifelong_rate(evidence[source], kind, projection, found[source]))
                taken_from |= {(name, kind): source} if rate else {}
            if rate:
                corrosion[name] = evolve(corrosion[name], **{kind: rate})
    for name, element in tank.elements.items():
        same_plate = last_renewal(name, tank.history) == last_renewal(element.plate, tank.history)
        if element.plate in surpluses and name not in surpluses and same_plate:
            of_plate = surpluses[element.plate]
            shares_rate = (name, "general") in taken_from
            surpluses[name] = of_plate if shares_rate else _shortfall(of_plate, corrosion[element.plate])
        elif element.plate != name and same_plate and (gap := _gap_to_plate(uncalibrated, name, corrosion, updates)):
            surpluses[name] = Surplus(np.zeros(1), np.array([-gap]))
    return Updated(corrosion, surpluses, evidence, updates, taken_from)


def update_of(choice: Choice, evidence: Evidence) -> Update:
    update, name = choice(evidence), evidence.element.name
    if not isinstance(update, Update):
        raise PluginError(f"{choice} returned {type(update).__name__}, not an Update")
    with choice.blamed():
        for law in filter(None, (update.general, update.local)):
            choice.finite([law.mean, law.sd, *(() if law.quantiles is None else law.quantiles)], "rate", name)
        if update.surplus:
            choice.finite([update.surplus.sd, *np.abs(update.surplus.mean_at(update.surplus.rates))], "surplus", name)
        if update.surplus and update.thinning:
            raise PluginError(f"{choice} gave {name} both a `surplus` and a `thinning`, which has its own")
        for projection in filter(None, (update.thinning, update.pitting)):
            _try_projection(choice, evidence, projection)
    return update


def _try_projection(choice: Choice, evidence: Evidence, projection: Projection) -> None:
    last = max(each.age for each in (*evidence.thickness, *evidence.pits))
    clocks = evidence.clocks_at(max(last, evidence.today) + np.array([[0.0], [5.0], [40.0]]))
    depths = np.broadcast_to(projection.worst(clocks, np.array([-6.0, 0.0, 2.0, 6.0])), (3, 4))
    if not (np.isfinite(depths).all() and np.diff(depths, axis=0).min() > -1e-9 and np.diff(depths).min() > -1e-9):
        raise PluginError(
            f"{choice} gave {evidence.element.name} a projection that is not finite, or falls with time or z"
        )


def _worse_neighbour(tank: Tank, name: str, own: Distribution | None, found: Mapping[str, Distribution]) -> str | None:
    """One medium corrodes a whole group, so the nearest measured course or plate counts, if its rate is the worse."""

    def high(law: Distribution | None) -> float:
        return float(law.at(_ONE_IN_A_HUNDRED)) if law else -math.inf

    element = tank.elements[name]

    def distance(other: Element) -> float:
        if element.course or not other.course:
            return abs(other.course - element.course)
        return abs(other.elevation + other.height / 2 - element.elevation)

    plates = (each for each in tank.elements.values() if each.plate == each.name and not each.kind)
    measured = [each for each in plates if each.name in found and each.group == element.group]
    nearest = min(measured, key=lambda each: (distance(each), -high(found[each.name])), default=None)
    # A part that is no course, and has no rate of its own, is left as not assessed.
    return nearest.name if nearest and (own or element.course) and high(found[nearest.name]) > high(own) else None


def _lifelong_rate(evidence: Evidence, kind: str, projection: Projection, present: Distribution) -> Array:
    """At each of `_Z`: the steady rate that gives a measured course's wear today, and no more than its present one.

    An unmeasured element's rate holds for its whole life, so a recent rise in the neighbour's must not be backdated.
    """
    clocks = evidence.clocks_at(np.asarray(evidence.today))
    depths = (projection.mean or projection.worst)(clocks, _Z)
    wear = evidence.wear_at(clocks, Rates(_RATES, _RATES), {})
    by_rate = np.broadcast_to(wear.loss if kind == "general" else wear.pit_depth, _RATES.shape)
    return (
        np.minimum(np.interp(depths, by_rate, _RATES), present.at(_Z)) if by_rate[-1] > by_rate[0] else present.at(_Z)
    )


def _between(own: Distribution | None, neighbour: Array) -> Distribution:
    """A wide law that runs from the study's rate at its low end to the measured neighbour's at its high end."""
    stated = np.maximum(own.at(_Z), 0.0) if own else neighbour
    quantiles = np.maximum.accumulate(stated + ndtr(_Z) * np.maximum(neighbour - stated, 0.0))
    weights = np.exp(-(_Z**2) / 2)
    mean = float(np.average(quantiles, weights=weights))
    return Distribution(
        mean, math.sqrt(np.average((quantiles - mean) ** 2, weights=weights)), "table", quantiles=quantiles
    )


def _gap_to_plate(model: Model, name: str, rates: Mapping[str, Corrosion], updates: Mapping[str, Update]) -> float:
    """In mm: by how much the rate of an unmeasured element leaves it thicker today than the plate it is cut from."""
    element, general = model.tank.elements[name], rates[name].general
    thinning = updates.get(element.plate, Update()).thinning
    if not (thinning and general) or updates.get(name, Update()).general:
        return 0.0
    clocks = model.clocks(np.asarray(model.tank.age))
    of_plate = (thinning.mean or thinning.worst)(clocks[element.plate], np.asarray(0.0)) - thinning.surplus
    own = wear_of(model.wear_law, element, clocks[name], Rates(np.asarray(general.mean), np.asarray(0.0))).loss
    return max(float(of_plate - own), 0.0)


def _shortfall(of_plate: Surplus, rates: Corrosion) -> Surplus:
    """An element cut from a measured plate shares its shortfall; a surplus it shares only along with the rate."""
    shortfall = min(float(of_plate.mean_at((rates.general or Distribution(0.0)).mean)), 0.0)
    return Surplus(np.zeros(1), np.array([shortfall]))
