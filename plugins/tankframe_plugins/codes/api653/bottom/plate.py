"""The bottom or the annular plate under API 653: its check, its next internal inspection and its worksheets."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from attrs import evolve, frozen

from tankframe.api import (
    Array,
    Check,
    Defect,
    Element,
    Evidence,
    Finding,
    InspectionRule,
    Message,
    Outlook,
    Tank,
    TankState,
    UnsuitableError,
    Worksheet,
    flag,
    joined,
    key_name,
    one_of,
    phrase,
    quantity,
)
from tankframe_plugins.codes.api653.bottom.interval import Floor, SideRates
from tankframe_plugins.codes.api653.bottom.safeguards import CATHODIC_PROTECTION, last_entered, lined_until, renewed_at
from tankframe_plugins.codes.api653.bottom.spots import Spot, inspected_at, last_survey, measured_plate
from tankframe_plugins.codes.api653.remaining_life import (
    CHANGE_OF_SERVICE,
    NOT_MEASURED,
    WEAR_SETS_NO_LIMIT,
    inspection_due,
)
from tankframe_plugins.codes.api653.shell.courses import shell_of
from tankframe_plugins.codes.api653.units import INCH, mm

LEAST = 0.1 * INCH
# Of a long list of spots, the rates are worked out anew so many times. In between, the greater ones hold.
_MOST_RATES = 40
_NAMES = {"bottom": Message("floor", "floor"), "annular": Message("annular-plate", "annular plate")}
_ZONES = {"critical": Message("critical-zone", "critical zone"), "edge": Message("edge", "edge outside the shell")}
_SIDES = {
    "soil": Message("soil-side", "soil"),
    "product": Message("product-side", "product"),
    "": Message("side-not-given", "not given"),
}
_TITLES = {
    "critical_zone_thickness": phrase("critical zone thickness"),
    "edge_thickness": phrase("edge thickness"),
    "edge_width": phrase("edge width"),
    "repair_threshold": phrase("repair threshold"),
    "annular_repair_threshold": phrase("annular repair threshold"),
}
_AFTER_PATCHING = phrase("interval after patching")

# The options that the bottom and the annular plate share.
OPTIONS: Mapping[str, Mapping[str, Any]] = {
    "wanted_interval": quantity(
        "For MRT and the repair threshold; else 20, or the floor's own cap.", "yr", above=0, maximum=100
    ),
    "patched_rate": one_of("Whether a patched soil-side pit's rate still holds for the plate.", "keep", "drop"),
    "threshold_limits_thickness": flag(
        "Whether a scan's threshold limits the remaining thickness, as well as giving a rate.", default=True
    ),
    "critical_zone": one_of(
        "Its limit is half of course 1's t_min, but at most half the plate or at most 0.118 in.",
        "stricter",
        "half-plate",
        "0.118-in",
    ),
    "shell_minimum": quantity(
        "Course 1's t_min, for the critical zone; else by the tank's grade and joints.", "mm", above=0, maximum=100
    ),
}


def critical_zone_minimum(plate: float, shell_minimum: float, rule: str) -> float:
    """The least thickness within 3 in of the shell: max(0.1 in, min(x, t_min/2)).

    Parameters
    ----------
    plate : float
        The design thickness less its corrosion allowance, in mm.
    shell_minimum : float
        t_min of course 1, in mm.
    rule : str
        x is half the plate for `half-plate`, 0.118 in for `0.118-in`, and the greater for `stricter`.

    Returns
    -------
    float
        In mm.

    References
    ----------
    API 653. Its secondary sources give both rules.
    """
    most = {"half-plate": plate / 2, "0.118-in": 0.118 * INCH}
    return float(max(LEAST, min(max(most.values()) if rule == "stricter" else most[rule], shell_minimum / 2)))


def require_within_cap(options: Mapping[str, Any], cap: float, fix: str) -> None:
    if options.get("wanted_interval", 0) > cap:
        raise UnsuitableError(f"no interval may be longer than {cap:g} years", fix, "wanted_interval")


def least_size(name: str, found: float, limit: float, failure: str) -> Finding:
    """A thickness or a width that was found, against the code's `limit`. Both are in mm."""
    basis = Message("asked-for", "API 653 asks for {limit}", limit=mm(limit))
    return Finding(name, found, "mm", basis, failure=failure, title=_TITLES[name])


@frozen(kw_only=True, eq=False)
class BottomPlate:
    """The bottom or the annular plate, with its `limit` in mm and its longest interval `cap` in years.

    MRT and the repair threshold are for the `wanted` interval. `first_interval` holds until the plate is first
    inspected, and `first_basis` says how that adds up.
    """

    tank: Tank
    element: Element
    limit: float
    cap: float
    wanted: float
    first_interval: float = math.inf
    first_basis: str = ""
    takes_floor_rates: bool = False
    options: Mapping[str, Any]

    def check(self, caution: str = "") -> Check:
        # This refuses a last inspection in the future as the study loads.
        last_entered(self.tank, self.element)
        return Check(
            self.element.name,
            self.margin,
            uses=("thickness", "mean_thickness", "pit_depth"),
            monotone=True,
            local=True,
            caution=caution,
            findings=self.findings,
            inspections=(self._internal_inspection,),
        )

    @property
    def _internal_inspection(self) -> InspectionRule:
        """Within min(cap, O_r). The annular plate only shortens the floor's interval."""
        elements = ("bottom",) if self.element.name == "bottom" else ()
        return InspectionRule(
            name="internal", elements=elements, longest=self.cap, longest_when_new=self.first_interval
        )

    def margin(self, state: TankState) -> Array:
        """The thickness left under the deepest pit or at the thinnest place, less the limit, in mm."""
        plate = state[self.element.name]
        # The deepest pit need not lie in the thinnest place.
        return np.minimum(plate.mean_thickness - plate.pit_depth, plate.thickness) - self.limit

    def findings(self, outlook: Outlook) -> Iterator[Finding | Worksheet | Defect]:
        if evidence := outlook.evidence.get(self.element.name):
            outlook = evolve(outlook, inspected=inspected_at(evidence))
            floor = self._floor(outlook)
            yield from self._by_readings(floor, outlook)
            yield from _defects(floor, outlook.inspected, evidence.renewed)
        elif outlook.evidence:
            yield from self._unmeasured(outlook)
        else:
            yield from self._by_stated_rates(outlook)

    @property
    def _name(self) -> str:
        return _NAMES[self.element.name]

    @property
    def _at_most(self) -> Message:
        return Message("interval-cap", "at most {cap:g}", cap=self.cap)

    @property
    def _critical_limit(self) -> float:
        tank = self.tank
        t_min = self.options.get("shell_minimum") or shell_of(tank).t_min(tank.elements["course-1"])
        plate = float(self.element.thickness) - tank.data.get("bottom.corrosion_allowance", 0.0)
        return critical_zone_minimum(plate, t_min, self.options["critical_zone"])

    def _by_credits(self, today: float, entered: float | None) -> tuple[float, str]:
        """The service age at which it is due if wear sets no limit, and why."""
        if entered is None and math.isfinite(self.first_interval):
            return renewed_at(self.tank, self.element) + self.first_interval, self.first_basis
        if entered is None:
            return today + self.cap, self._at_most
        basis = Message("cap-from-last", "at most {cap:g} from the last, at age {age:.1f}", cap=self.cap, age=entered)
        return entered + self.cap, basis

    def due_if_unmeasured(self, outlook: Outlook) -> Iterator[Finding]:
        # The annular plate is inspected with the floor, and only readings could bring that forward.
        if self.element.name == "bottom" and outlook.evidence and "bottom" not in outlook.evidence:
            entered = last_entered(self.tank, self.element, counts_patches=False)
            yield inspection_due("internal", *self._by_credits(outlook.inspected, entered))

    def _unmeasured(self, outlook: Outlook) -> Iterator[Finding | Worksheet]:
        yield from self.due_if_unmeasured(outlook)
        yield _floor_sheet([(self._name, float(self.element.thickness), None, self.limit, *[None] * 5, NOT_MEASURED)])

    def _by_stated_rates(self, outlook: Outlook) -> Iterator[Finding | Worksheet]:
        life = outlook.life()
        due, basis = self._by_credits(outlook.inspected, last_entered(self.tank, self.element))
        if outlook.inspected + life < due:
            due, basis = outlook.inspected + life, joined([_longest_interval(life), basis], "; ")
        yield inspection_due("internal", due, basis)
        left, nominal = float(self.margin(outlook.state)) + self.limit, float(self.element.thickness)
        remark = Message("floor-unread", "no readings: today, at the study's mean rates")
        yield _floor_sheet([(self._name, nominal, max(left, 0), self.limit, *[None] * 4, _finite(life), remark)])

    def _floor(self, outlook: Outlook) -> Floor:
        tank, options = self.tank, self.options
        plate = measured_plate(outlook.evidence[self.element.name], outlook.inspected)
        rates = SideRates(
            pace=plate.pace,
            soil=tank.data.get("bottom.patched_soil_rate", 0.0),
            lined_for=max(lined_until(tank, self.element) - outlook.inspected, 0.0),
        )
        floor = Floor(
            plate=plate,
            limits={"": self.limit, "critical": max(self.limit, self._critical_limit), "edge": max(self.limit, LEAST)},
            least_rates=rates,
            cathodic_protection=bool(tank.data.get("bottom.cathodic_protection")),
            keeps_patched_rate=options["patched_rate"] == "keep",
            threshold_limits_thickness=options["threshold_limits_thickness"],
        )
        if self.takes_floor_rates and (evidence := outlook.evidence.get("bottom")):
            floor = evolve(
                floor, least_rates=evolve(floor, plate=measured_plate(evidence, last_survey(evidence).age)).rates
            )
        if not floor.keeps_patched_rate and any(each.is_mended for each in plate.spots):
            # The history does not give the repair threshold. It is that of the wanted interval, if the patches meet it.
            patched = floor.patched_for(self.wanted)
            if patched and not any(map(patched.is_patched, floor.unpatched)):
                return patched
        return floor

    def _by_readings(self, floor: Floor, outlook: Outlook) -> Iterator[Finding | Worksheet]:
        life = floor.interval
        governing = min(floor.zones, key=lambda zone: floor.least(zone) - floor.limits[zone])
        remarks = [_longest_interval(life, governing), self._at_most, *_assumed_sides(floor)]
        remarks += [CHANGE_OF_SERVICE] if floor.plate.pace.steps else []
        yield inspection_due("internal", outlook.inspected + min(life, self.cap), joined(remarks, "; "))
        for zone in filter(None, floor.zones):
            left, limit = max(floor.least(zone), 0.0), floor.limits[zone]
            failure = Message(
                "zone-too-thin",
                "The {plate} has {left} left in the {zone}, and API 653 asks for {limit}.",
                plate=self._name,
                left=mm(left),
                zone=_ZONES[zone],
                limit=mm(limit),
            )
            name = "critical_zone_thickness" if zone == "critical" else "edge_thickness"
            yield least_size(name, left, limit, failure if left < limit else "")
        remark = joined(_remarks(floor, outlook.evidence[self.element.name]), "; ")
        rows = [self._row(floor, zone, "" if zone else remark) for zone in floor.zones]
        if "critical" not in floor.zones and (self.element.name == "annular" or "annular" not in self.tank.elements):
            unread = (*[None] * 5, Message("zone-unread", "no reading is known to lie in it"))
            rows.append((self._part("critical"), floor.plate.unworn, None, floor.limits["critical"], *unread))
        yield _floor_sheet(rows)
        if life < self.wanted or "wanted_interval" in self.options:
            yield from self._patching(floor)

    def _patching(self, floor: Floor) -> Iterator[Finding | Worksheet]:
        wanted = self.wanted
        threshold_name = "repair_threshold" if self.element.name == "bottom" else "annular_repair_threshold"
        patched = floor.patched_for(wanted)
        if patched is None:
            best = evolve(floor, patched_below=floor.sound).interval
            if math.isfinite(best):
                basis = Message(
                    "patching-not-enough",
                    "at best; no patching earns {years:g} years: that takes a finer scan, protection or new plate",
                    years=wanted,
                )
                yield Finding("interval_after_patching", min(best, self.cap), "years", basis, title=_AFTER_PATCHING)
            return
        spots = sorted(filter(patched.is_patched, floor.unpatched), key=floor.spare)
        loss = 100 * (1 - patched.patched_below / floor.plate.unworn)
        basis = Message(
            "repair-threshold",
            "patch what is thinner, a loss of over {loss:.1f} %, to last {years:g} years",
            loss=loss,
            years=wanted,
        )
        yield Finding(threshold_name, patched.patched_below, "mm", basis, title=_TITLES[threshold_name])
        if not spots:
            return
        count = Message("spots", "{count:,} spots", count=len(spots)) if len(spots) > 1 else Message("spot", "1 spot")
        basis = Message(
            "after-patching",
            "with {spots} of the {plate} patched, the code's least repair for {years:g} years; at most {cap:g}",
            years=wanted,
            spots=count,
            plate=self._name,
            cap=self.cap,
        )
        yield Finding("interval_after_patching", min(patched.interval, self.cap), "years", basis, title=_AFTER_PATCHING)
        remark = Message("spots-patched", "with {spots} patched: the code's least repair", spots=count)
        rows = (self._row(patched, zone, "" if zone else remark) for zone in patched.zones)
        yield _floor_sheet(
            [(Message("part-patched", "{part}, after patching", part=part), *cells) for part, *cells in rows]
        )
        yield Worksheet(
            name="floor_patches",
            title=phrase("Spots to patch"),
            columns={
                phrase("part"): "",
                phrase("location"): "",
                phrase("east"): "m",
                phrase("north"): "m",
                phrase("side"): "",
            }
            | {phrase("remaining"): "mm", phrase("loss"): "%", phrase("repair threshold"): "mm"},
            rows=tuple(
                (
                    self._part(spot.zone),
                    spot.location or None,
                    *(None if each is None else each / 1000 for each in (spot.east, spot.north)),
                    _SIDES[spot.side],
                    max(spot.left, 0.0),
                    min(100 * (1 - spot.left / floor.plate.unworn), 100.0),
                    patched.patched_below + floor.limits[spot.zone] - self.limit,
                )
                for spot in spots
            ),
            note=Message(
                "patches-note",
                "Once they are patched, add a {patch} with their locations to the tank's history. A {partial} repair "
                "there says that every listed pit was mended.",
                patch=key_name("`patch`", phrase("patch")),
                partial=key_name("`partial`", phrase("pit")),
            ),
        )

    def _part(self, zone: str) -> str:
        return joined([self._name, _ZONES[zone]]) if zone else self._name

    def _row(self, floor: Floor, zone: str, remark: str) -> tuple[float | str | None, ...]:
        left, limit, rates, years = floor.least(zone), floor.limits[zone], floor.rates, self.wanted
        return (
            self._part(zone),
            floor.plate.unworn,
            max(left, 0.0),
            limit,
            rates.soil,
            rates.product_over(years),
            years,
            max(left - rates.loss_over(years), 0.0),
            _finite(rates.years_to_lose(left - limit)),
            remark or None,
        )


def _defects(floor: Floor, inspected: float, renewed: float) -> Iterator[Defect]:
    """Each spot, with the end of the longest interval for which it may stay unpatched."""

    def rates_once_reached(spot: Spot) -> SideRates:
        """Whatever is thinner is patched first, which may lower the rates."""
        return evolve(floor, patched_below=max(floor.patched_below, floor.spare(spot) + floor.limits[""] - 1e-9)).rates

    # Neither a place in a plate that was renewed nor the 0 of a clean scan can be patched.
    there = (each for each in floor.unpatched if each.survey.renewed == renewed)
    found = (each for each in there if not each.is_pit or each.survey.values[each.index] > 0)
    # To patch a spot that is no worse than the plate around it earns nothing, unless it is beyond its limit.
    plate = floor.sound - floor.limits[""]
    worse = (each for each in found if each.is_pit or floor.spare(each) < max(plate, 0.0))
    spots = sorted(worse, key=floor.spare)
    is_steady = not spots or rates_once_reached(spots[-1]) == floor.rates
    rates = floor.rates
    for rank, spot in enumerate(spots):
        if not is_steady and rank % math.ceil(len(spots) / _MOST_RATES) == 0:
            rates = rates_once_reached(spot)
        is_beyond = spot.read < floor.limits[spot.zone]
        bare, lined = (
            spot.survey.age if is_beyond else inspected + each.years_to_lose(floor.spare(spot))
            for each in (rates, evolve(rates, product=0.0))
        )
        yield Defect(
            due=bare,
            due_if_lined=lined,
            left=spot.read,
            limit=floor.limits[spot.zone],
            survey=spot.survey,
            readings=(spot.index,),
            is_pit=spot.is_pit,
        )


def _finite(years: float) -> float | None:
    return years if math.isfinite(years) else None


def _longest_interval(years: float, zone: str = "") -> Message:
    if not math.isfinite(years):
        return WEAR_SETS_NO_LIMIT
    if zone:
        return Message("zone-interval", "O_r is {years:.2f} years in the {zone}", years=years, zone=_ZONES[zone])
    return Message("floor-interval", "O_r is {years:.2f} years", years=years)


def _assumed_sides(floor: Floor) -> Iterator[Message]:
    thinning, pits = (_SIDES[each] for each in floor.sides_taken)
    sideless = [each for each in floor.plate.spots if each.rate and not each.side]
    if any(not each.is_pit for each in sideless):
        yield Message(
            "thinning-side", "thinning of no stated side taken as {side} side, the stricter reading", side=thinning
        )
    if any(each.is_pit for each in sideless):
        yield Message("pits-side", "pits of no stated side taken as {side} side, the stricter reading", side=pits)


def _remarks(floor: Floor, evidence: Evidence) -> Iterator[Message]:
    yield from _assumed_sides(floor)
    if floor.plate.unreported:
        yield Message("scan-threshold", "the scan reports no loss under {loss}", loss=mm(floor.plate.unreported))
    if floor.cathodic_protection:
        yield CATHODIC_PROTECTION
    if floor.rates.lined_for:
        yield Message("lined-for", "lined for {years:.1f} more years", years=floor.rates.lined_for)
    if not evidence.thickness and evidence.prior.general and evidence.prior.general.mean:
        yield Message("thinning-unread", "the forecast also takes off the study's thinning, which is unmeasured")


def _floor_sheet(rows: list[tuple[float | str | None, ...]]) -> Worksheet:
    return Worksheet(
        name="floor",
        title=phrase("Floor: remaining thickness"),
        columns={phrase("part"): "", phrase("nominal"): "mm", phrase("remaining"): "mm", phrase("limit"): "mm"}
        | {
            phrase("soil side UP_r"): "mm/yr",
            phrase("product side StP_r"): "mm/yr",
            phrase("interval"): "years",
            phrase("MRT"): "mm",
        }
        | {phrase("longest O_r"): "years", phrase("remarks"): ""},
        rows=tuple(rows),
        note=Message(
            "floor-note",
            "MRT is what is left at the end of the interval: the remaining thickness, less the wear of both sides.",
        ),
    )
