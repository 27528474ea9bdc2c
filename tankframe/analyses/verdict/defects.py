"""When each measured place reaches a limit on its own trend, and when each check of the tank as a whole fails."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.findings import code_models, code_results, with_the_rest_unworn
from tankframe.analyses.calibrate.follow_ups import follow_up_names
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.leaks import leak_choices, left_under_pit
from tankframe.analyses.verdict.trends import Trends, trend_model, trends_of, typical_loss
from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.findings import Defect
from tankframe.kernel.messages import Quantity
from tankframe.kernel.model import Model, checks_of
from tankframe.kernel.repairs import Place
from tankframe.kernel.spots import sides_of
from tankframe.kernel.state import ElementState, TankState
from tankframe.kernel.surveys import Survey
from tankframe.kernel.tank import Tank

# In years from today. Trends are straight between these and any change of rate, and no work list looks further.
_AHEAD = np.array([0, 1, 2.5, 5, 7.5, 10, 15, 20, 25, 30, 40, 50, 60])
# In mm: the readings within a square of this side take one insert plate.
_INSERT_SIZE = 1000.0
# Fewer places than this, as a crew's least reading or one thin area, do not tell of the plate as a whole.
_PLACES_OF_A_PLATE = 3
# In mm: API 653's. A thin floor is held to half of its plate instead.
_FLOOR_MINIMUM = 2.54
ASSUMED_FLOOR_LIMIT = "assumed-floor-limit"
_LIMIT_STEPS = np.linspace(0, 1.5, 301)


@frozen(eq=False, kw_only=True)
class DuePlace:
    """A `defect` of an `element`, by the limit state that finds it first."""

    element: str
    limit_state: str
    defect: Defect

    @property
    def due(self) -> float:
        return self.defect.due

    @property
    def is_whole_plate(self) -> bool:
        return not self.defect.readings

    @property
    def is_beyond_as_read(self) -> bool:
        return self.due <= self.defect.survey.age + 1e-9

    @property
    def names(self) -> tuple[str, ...]:
        names = self.defect.survey.place_names
        return tuple(dict.fromkeys(names[at] for at in self.defect.readings if names[at]))


@frozen(eq=False, kw_only=True)
class Breach:
    """A check that no patch or insert helps. It is `due` to fail then, by the readings of the age `surveyed`."""

    check: Check
    due: float
    surveyed: float
    fails_as_built: bool
    figures: tuple[Quantity, Quantity] | None


def place_of(places: Iterable[DuePlace]) -> Place:
    """What a repair of these places would replace."""
    names, unnamed = list[str](), set[tuple[float, float]]()
    for each in places:
        survey = each.defect.survey
        names += each.names
        unnamed |= {(survey.age, float(survey.values[at])) for at in each.defect.readings if not survey.place_names[at]}
    return Place(locations=tuple(dict.fromkeys(names)), unnamed=frozenset(unnamed))


class Condition:
    """A measured tank, as its readings and their own trends have it."""

    def __init__(self, study: Study) -> None:
        self.study, self.tank, self.code = study, study.tank, code_results(study)
        surveyed = [each.age for own in study.evidence.values() for each in (*own.thickness, *own.pits)]
        changes = [at for each in self.tank.elements.values() for at, _ in each.service_changes]
        changes += [each.at + years for each in self.tank.history for years in (0, each.effect.protects_for)]
        ahead = self.tank.age + _AHEAD
        self.ages = np.unique([*surveyed, *(at for at in changes if min(surveyed, default=0) < at < ahead[-1]), *ahead])
        self._trends = {name: list(trends_of(each, self.ages)) for name, each in study.evidence.items()}
        self._checks_by_fill: dict[float, list[Check]] = {}
        self._follow_ups = follow_up_names(study.model)
        # A check that lacks an input has decided nothing.
        self._undecided = {(name, each.element) for name, each in self.code.every if each._given.unknown}
        own = (*study.model.checks, *study.model.left_out)
        self._leaks = dict.fromkeys(check for choice in leak_choices(study) for check in checks_of(choice, self.tank))
        self.checks = [
            check for check in (*own, *self._leaks, *_assumed_floor_limit(self.tank, own)) if self._decides(check)
        ]

    def _decides(self, check: Check) -> bool:
        return self._undecided.isdisjoint((check.limit_state, name) for name in (check.element, *check.reads))

    def surveyed(self, element: str) -> float | None:
        """The service age at the latest survey of an element, of the plate that it is cut from, or of the `shell`."""
        read, part = self.study.evidence, self.tank.elements.get(element)
        names = [element] if element in read else [part.plate] if part else self.tank.course_names
        records = [
            each for name in names if name in read for pits in (False, True) for each in read[name].records(pits=pits)
        ]
        return max((each.found[-1].survey.age for each in records), default=None)

    @cached_property
    def model(self) -> Model:
        """Each measured plate at its worst trend, but for the readings that a code judges together."""
        lines = {}
        for name, trends in self._trends.items():
            typical = typical_loss(trends, self.ages)
            thin = [
                each.depths[~self._averaged(name, each) & ~self._in_areas(name, each)]
                for each in trends
                if not each.of_pits
            ]
            pits = [each.depths for each in trends if each.of_pits]
            worst, deepest = (np.vstack(each).max(axis=0) for each in ([typical, *thin], [0 * typical, *pits]))
            lines[name] = worst, typical, deepest
        return trend_model(self.study, self.ages, lines)

    @cached_property
    def _state(self) -> TankState:
        return TankState(self.model, self._clocks)

    @cached_property
    def _clocks(self) -> Mapping[str, Clocks]:
        return self.model.clocks(self.ages)

    def _averaged(self, element: str, trends: Trends, limit_state: str | None = None) -> Mask:
        """Which of the readings that limit state, or any, accepts within a patch."""
        averaged = np.zeros(trends.readings.size, dtype=bool)
        for survey, name, mask in () if trends.of_pits else self._patches.get((element, trends.survey.age), ()):
            if limit_state in (None, name):
                averaged |= _among(trends.survey, survey, mask)[trends.readings]
        return averaged

    @cached_property
    def _patches(self) -> dict[tuple[str, float], list[tuple[Survey, str, Mask]]]:
        """By element and age: a survey, a limit state, and the readings that this accepts within a patch."""
        assert self.study._calibrated is not None
        patches: dict[tuple[str, float], list[tuple[Survey, str, Mask]]] = {}
        for each in self.study._calibrated.screened:
            for name, mask in each.averaged.items():
                assert each.standing is not None
                survey = each.standing.survey
                patches.setdefault((each.standing.element, survey.age), []).append((survey, name, mask))
        return patches

    def _in_areas(self, element: str, trends: Trends) -> Mask:
        """Which of the readings are of a code's thin area, accepted or not. That has a check of its own."""
        own = (each for _, name, each in self.code.defects if (name, each.survey.age) == (element, trends.survey.age))
        areas = (each.readings for each in own if len(each.readings) > 1 and not each.is_pit)
        inside = [at for readings in areas for at in readings]
        return np.isin(trends.readings, inside) if inside else np.zeros(trends.readings.size, dtype=bool)

    @cached_property
    def places(self) -> list[DuePlace]:
        """The earliest first. One place is listed once, whatever finds it, and close readings of a course are one."""
        of_codes = [DuePlace(element=name, limit_state=by, defect=each) for by, name, each in self.code.defects]
        by_element: dict[str, list[Check]] = {}
        for check in filter(self._is_by_place, self.checks):
            by_element.setdefault(check.element, []).append(check)
        own = (
            place
            for name, checks in by_element.items()
            for trends in self._trends[name]
            for place in self._due_places([check for check in checks if check.local or not trends.of_pits], trends)
        )
        found = [each for each in (*of_codes, *own) if each.due < self.ages[-1]]
        found = _each_once(sorted(found, key=lambda each: (each.due, each.defect.left - each.defect.limit)), self)
        thin = Counter(each.element for each in found if not (each.is_whole_plate or each.defect.is_pit))
        return [
            each
            for each in found
            if not each.is_whole_plate or thin[each.element] >= _PLACES_OF_A_PLATE or each in of_codes
        ]

    def _is_by_place(self, check: Check) -> bool:
        is_of_plate = check.element in self._trends and check.limit_state not in self._follow_ups
        return is_of_plate and not self._fails_as_built(check)

    def _due_places(self, checks: Sequence[Check], trends: Trends) -> Iterator[DuePlace]:
        """Each reading by the first of the checks that it fails."""
        failing = [(check, dues) for check in checks if np.isfinite(dues := self._dues(check, trends)).any()]
        if not failing:
            return
        survey, element = trends.survey, checks[0].element
        at, mean = int(self.ages.searchsorted(survey.age)), self._state[element].mean_thickness
        full = float(np.broadcast_to(mean, self.ages.shape)[at]) if trends.of_pits else survey.unworn
        limits = {check: self._limit(check, trends.of_pits, full, at) for check, _ in failing}
        # Of two checks that fail at once, the one with the higher limit is named.
        failing.sort(key=lambda each: -limits[each[0]])
        first = np.argmin([dues for _, dues in failing], axis=0)
        lefts, sides = (full - trends.depths[:, at]).tolist(), sides_of(survey)
        thickness = [each for each in self._trends[element] if not each.of_pits]
        for number, (check, dues) in enumerate(failing):
            place = partial(DuePlace, element=element, limit_state=check.limit_state)
            defect = partial(Defect, limit=limits[check], survey=survey, is_pit=trends.of_pits)
            rows = np.flatnonzero((first == number) & np.isfinite(dues))
            for row, reading, due in zip(
                *(each.tolist() for each in (rows, trends.readings[rows], dues[rows])), strict=True
            ):
                if_lined = math.inf if sides[reading] == "product" and due > self.tank.age else None
                yield place(defect=defect(due=due, due_if_lined=if_lined, left=lefts[row], readings=(reading,)))
            # Once the best of the latest readings is at its limit too, the plate as a whole is worn out.
            if trends in thickness[-1:] and np.isfinite(dues).all():
                yield place(defect=defect(due=float(dues.max()), left=lefts[dues.argmax()]))

    def _dues(self, check: Check, trends: Trends) -> Array:
        """For each reading: the service age at which it fails the check, or infinity."""
        # The plate around a thin area carries it against bursting too.
        kept = ~self._averaged(check.element, trends, None if check in self._leaks else check.limit_state)
        dues = np.full(kept.size, np.inf)
        if kept.any():
            margins = self._margins(check, trends.of_pits, trends.depths[kept])
            dues[kept] = _first_failures(margins, self.ages, trends.survey.age)
        return dues

    def _limit(self, check: Check, of_pits: bool, full: float, at: int) -> float:
        """In mm: the least that a place may have left of a `full` thickness, at the age with this number."""
        trials = np.repeat(full * (1 - _LIMIT_STEPS)[::-1, None], self.ages.size, axis=1)
        allowed = _first_failures(self._margins(check, of_pits, trials)[None, :, at], trials[:, 0], -math.inf)[0]
        return max(full - float(allowed), 0.0)

    def _margins(self, check: Check, of_pits: bool, depths: Array) -> Array:
        """Shaped as the `depths`, (places, ages). Each place lies in the plate as it is on the whole."""
        plate = self._state[check.element]
        if of_pits:
            trial = evolve(_plain(plate), thickness=plate.mean_thickness, loss=plate.mean_loss, pit_depth=depths)
        else:
            clocks = self._clocks[check.element]
            unworn = plate.as_built + sum(each.thickness for each in clocks.reinforcements)
            left, loss = np.maximum(unworn - depths, 0.0), np.maximum(depths, 0.0)
            trial = ElementState(
                left,
                plate.as_built,
                loss,
                np.asarray(0.0),
                plate.strength_factor,
                mean_thickness=np.maximum(plate.mean_thickness, left),
                mean_loss=np.minimum(plate.mean_loss, loss),
            )
        state = TankState(self.model, self._clocks, given={check.element: trial})
        return np.broadcast_to(margin_of(check, state), depths.shape)

    def _fails_as_built(self, check: Check) -> bool:
        """Whether it fails today, and would with no wear at all."""
        today = int(self.ages.searchsorted(self.tank.age))
        return bool(self._margin(check)[today] < 0 and margin_of(check, self._as_built) < 0)

    @cached_property
    def _as_built(self) -> TankState:
        unworn = with_the_rest_unworn(self.model, ())
        return TankState(unworn, unworn.clocks(np.asarray(self.tank.age)))

    def _margin(self, check: Check) -> Array:
        return np.broadcast_to(margin_of(check, self._state), self.ages.shape)

    @cached_property
    def breaches(self) -> list[Breach]:
        """The earliest first."""
        found = []
        for check in self.checks:
            if self._is_by_place(check) or check.limit_state in self._follow_ups:
                continue
            surveyed = max(
                (age for name in check.reads if (age := self.surveyed(name)) is not None), default=self.tank.age
            )
            due = float(_first_failures(self._margin(check)[None], self.ages, surveyed)[0])
            if math.isfinite(due):
                figures = self._figures(check) if due <= self.tank.age else None
                found.append(
                    Breach(
                        check=check,
                        due=due,
                        surveyed=surveyed,
                        fails_as_built=self._fails_as_built(check),
                        figures=figures,
                    )
                )
        return sorted(found, key=lambda each: each.due)

    def _figures(self, check: Check) -> tuple[Quantity, Quantity] | None:
        """Today's. A check with a code's tables has the figures of those."""
        if check.demand_and_capacity is None:
            return None
        model = code_models(self.study, unworn_if_unmeasured=True)[check.limit_state] if check.findings else self.model
        return check.demand_and_capacity(TankState(model, model.clocks(np.asarray(self.tank.age))))

    def failing_at(self, fill_height: float, age: float) -> set[str]:
        """The elements whose checks would fail by a service age, at a lower fill in mm."""
        if fill_height not in self._checks_by_fill:
            tank = evolve(self.tank, product=evolve(self.tank.product, fill_height=fill_height))
            choices = (*self.study.pipeline.limit_states, *leak_choices(self.study))
            checks = (check for choice in choices for check in checks_of(choice, tank))
            self._checks_by_fill[fill_height] = list(filter(self._decides, checks))
        state = TankState(self.model, self.model.clocks(np.asarray(age)))
        return {check.element for check in self._checks_by_fill[fill_height] if margin_of(check, state) < 0}


def _assumed_floor_limit(tank: Tank, checks: Sequence[Check]) -> Iterator[Check]:
    """A pipeline with no rule for the floor's interval takes API 653's, which runs to a least thickness."""
    own = [each for each in checks if each.element == "bottom"]
    if own and not any(each.inspections for each in own):
        least = min(_FLOOR_MINIMUM, float(tank.elements["bottom"].thickness) / 2)
        yield Check(
            "bottom", lambda state: left_under_pit("bottom", state) - least, local=True, limit_state=ASSUMED_FLOOR_LIMIT
        )


def _plain(plate: ElementState) -> ElementState:
    return ElementState(
        plate.thickness,
        plate.as_built,
        plate.loss,
        plate.pit_depth,
        plate.strength_factor,
        mean_thickness=plate.mean_thickness,
        mean_loss=plate.mean_loss,
    )


def _among(survey: Survey, part: Survey, mask: Mask) -> Mask:
    """A `mask` on the readings of a `part` of a survey, as one on all of them."""

    def keys(each: Survey) -> list[tuple[object, ...]]:
        positions = [()] * each.values.size if each.positions is None else np.nan_to_num(each.positions).tolist()
        return [
            (value, name, *at)
            for value, name, at in zip(each.values.tolist(), each.place_names, positions, strict=True)
        ]

    marked = {key for key, is_marked in zip(keys(part), mask, strict=True) if is_marked}
    return np.array([key in marked for key in keys(survey)])


def _first_failures(margins: Array, points: Array, start: float) -> Array:
    """For each row: the point, from `start` on, at which its margin turns negative, or infinity."""
    if not margins.min() < 0:
        return np.full(len(margins), np.inf)
    kept = points >= start - 1e-9
    margins, points = margins[:, kept], points[kept]
    first, rows = (margins < 0).argmax(axis=1), np.arange(len(margins))
    before = np.maximum(first - 1, 0)
    above, below = margins[rows, before], margins[rows, first]
    with np.errstate(all="ignore"):
        share = np.nan_to_num(np.where(first > 0, above / (above - below), 0.0), nan=0.0)
    return np.where(below < 0, points[before] + share * (points[first] - points[before]), np.inf)


def _each_once(places: Sequence[DuePlace], condition: Condition) -> list[DuePlace]:
    """`places` come the earliest first, so each one that is kept has the first date of all that it takes in."""
    kept: list[DuePlace] = []
    owners: dict[tuple[object, ...], int] = {}
    for place in places:
        keys = _keys(place, is_course=bool(condition.tank.elements[place.element].course))
        owner = next((owners[key] for key in keys if key in owners), len(kept))
        owners |= dict.fromkeys(keys, owner)
        if owner == len(kept):
            kept.append(place)
            continue
        own, other = kept[owner].defect, place.defect
        is_one_survey = (own.survey.age, own.is_pit) == (other.survey.age, other.is_pit)
        readings = own.readings + other.readings * is_one_survey
        lined = min(each.due if each.due_if_lined is None else each.due_if_lined for each in (own, other))
        kept[owner] = evolve(
            kept[owner], defect=evolve(own, readings=tuple(dict.fromkeys(readings)), due_if_lined=lined)
        )
    return kept


def _keys(place: DuePlace, *, is_course: bool) -> list[tuple[object, ...]]:
    """Two places with a key in common take one patch or one insert."""
    defect, survey = place.defect, place.defect.survey
    if defect.is_pit and not is_course and defect.readings:
        return [(place.element, True, survey.age, at) for at in defect.readings]
    keys: list[tuple[object, ...]] = []
    for at in defect.readings:
        name = survey.place_names[at].casefold()
        position = (
            survey.positions[at] if survey.positions is not None and np.isfinite(survey.positions[at]).all() else None
        )
        if is_course and position is not None:
            keys.append(tuple((position // _INSERT_SIZE).tolist()))
        elif name and not defect.is_pit and position is None:
            keys.append((name,))
        else:
            keys.append((defect.is_pit, survey.age, at))
    return [(place.element, *key) for key in keys or [()]]
