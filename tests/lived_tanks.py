"""Simulated tanks whose owner does what a work list says, writes down what is found, and asks again.

Every figure is invented. The truth is not the forecast's model: neighbouring patches wear alike, plates are rolled off
their size, each crew has its bias, water may stand in course 1, and pits start late.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

import tankframe

FIRST_AGE, LAST_AGE, INTEREST = 18.0, 45.0, 0.03
DIAMETER, FILL, HEIGHT, DENSITY = 22.0, 9.2, 2.4, 870
PLATES = {"course-1": 8.0, "course-2": 6.5, "course-3": 6.0, "course-4": 6.0, "bottom": 7.0}
SQUARE_METRES = dict.fromkeys(PLATES, 166) | {"bottom": 380}
PRICES = {"reading": 2500, "scan": 15, "opening": 85_000, "patch": 600, "insert": 12_000, "steel": 12}
PRICES |= {"lining": 1e6, "capacity": 20}
SEARCH = {"inspected_share": 0.95, "scan_threshold": 0.2, "sizing_error": 0.3}
PIT_COUNT, SCANNED_SHARE = 150, 0.97


@dataclass(frozen=True)
class Kind:
    """Mean rates in mm/yr. `scatter` is the sd of the logarithm of a patch's rate."""

    shell: float = 0.012
    scatter: float = 0.15
    under_water: float = 0.0
    deepest_pit: float = 0.06
    pits_start_within: float = 0.0


KINDS = {
    "sound": Kind(),
    "uneven shell": Kind(shell=0.02, scatter=0.45),
    "water in course 1": Kind(under_water=0.06),
    "pitted floor": Kind(deepest_pit=0.2, pits_start_within=25),
}


def least_thickness(element, fill, stress=None):
    """API 653's for A36; or, with a `stress` in MPa, that at which the plate leaks."""
    if element == "bottom":
        return 0.0 if stress else 2.54
    number = int(element[-1])
    head = max(fill - (number - 1) * HEIGHT - 0.3048, 0)
    for_stress = 9.80665e-6 * DENSITY * head * DIAMETER * 500 / (stress or (171.6 if number < 3 else 188.8))
    return for_stress if stress else max(for_stress, 2.54)


class LivedTank:
    """It has just been opened and read, which is not counted in its `cost`."""

    def __init__(self, kind, seed):
        rng = self.rng = np.random.default_rng(seed)
        self.age, self.fill, self.history, self.surveys = FIRST_AGE, FILL, [], {}
        self.rolled, self.rates, self.fitted = {}, {}, {}
        severity = rng.lognormal(0, 0.4)
        for name, nominal in PLATES.items():
            field = gaussian_filter1d(rng.standard_normal(SQUARE_METRES[name]), 1.5, mode="wrap")
            shape = np.exp(kind.scatter * field / field.std())
            mean = 0.01 if name == "bottom" else kind.shell * severity
            self.rates[name] = mean * rng.lognormal(0, 0.25) * shape / shape.mean()
            self.rolled[name], self.fitted[name] = nominal + rng.normal(0, 0.15), np.zeros(shape.size)
        start, wet = rng.integers(SQUARE_METRES["course-1"] - 30), np.hanning(30)
        self.rates["course-1"][start : start + 30] += kind.under_water * rng.lognormal(0, 0.4) * wet
        speeds = rng.weibull(2.5, PIT_COUNT)
        self.pit_rates = kind.deepest_pit * rng.lognormal(0, 0.3) * speeds / speeds.max()
        self.pit_delays = rng.uniform(0, kind.pits_start_within, PIT_COUNT)
        self.pit_starts = self.pit_delays.copy()
        self.cost, self.years_under, self.has_leaked, self.done, self.opened = 0.0, 0.0, False, [], FIRST_AGE
        self.look("open")
        self.cost = 0.0

    def thickness(self, name):
        return self.rolled[name] - self.rates[name] * (self.age - self.fitted[name])

    def pit_depths(self):
        return self.pit_rates * np.maximum(self.age - self.pit_starts, 0)

    def is_under(self, stress=None):
        left = {name: self.thickness(name).min() for name in PLATES}
        left["bottom"] = min(left["bottom"], self.thickness("bottom").mean() - self.pit_depths().max())
        return any(each < least_thickness(name, self.fill, stress) for name, each in left.items())

    def pay(self, amount):
        self.cost += amount / (1 + INTEREST) ** (self.age - FIRST_AGE)

    def take_out_of_service(self):
        self.pay(PRICES["opening"] * (self.opened != self.age))
        self.opened = self.age

    def read(self, name, scanned=False):
        """Ten fixed spots and all that were ever listed. A scan lists the five thinnest that it reaches."""
        true = self.thickness(name)
        places = set(range(0, true.size, true.size // 9))
        places |= {
            at for (_, element, how), found in self.surveys.items() if element == name and how != "pits" for at in found
        }
        if scanned:
            reached = np.where(self.rng.random(true.size) < SCANNED_SHARE, true, np.inf)
            places |= set(np.argsort(reached)[:5].tolist())
            self.surveys.pop((self.age, name, "spots"), None)
        errors = self.rng.normal(0, 0.1) + self.rng.normal(0, 0.1, true.size)
        found = {at: max(round(true[at] + errors[at], 2), 0.1) for at in sorted(places)}
        self.surveys[self.age, name, "scan" if scanned else "spots"] = found

    def look(self, do, element=None):
        """Whether anything new was seen."""
        before, seen = set(self.surveys), {name for age, name, _ in self.surveys if age == self.age}
        if do == "scan" and (self.age, element, "scan") not in before:
            self.pay(PRICES["scan"] * SQUARE_METRES[element])
            self.read(element, scanned=True)
        elif do == "visit" and not seen and (entry := {"at": self.age, "look": "visit"}) not in self.history:
            self.pay(PRICES["reading"])
            self.history.append(entry)
            return True
        elif do in ("read", "open"):
            unread = [name for name in PLATES if name not in seen and (do == "open" or name != "bottom")]
            if "bottom" in unread:
                self.take_out_of_service()
                self.search_floor()
            self.pay(PRICES["reading"] * bool(unread) * (do == "read"))
            for name in unread:
                self.read(name)
        return set(self.surveys) != before

    def search_floor(self):
        sized = np.minimum(self.pit_depths() + self.rng.normal(0, SEARCH["sizing_error"], PIT_COUNT), PLATES["bottom"])
        is_listed = (sized >= SEARCH["scan_threshold"] * PLATES["bottom"]) & (
            self.rng.random(PIT_COUNT) < SEARCH["inspected_share"]
        )
        self.surveys[self.age, "bottom", "pits"] = {
            at: round(sized[at], 2) for at in np.flatnonzero(is_listed).tolist()
        }

    def repair(self, item):
        """Whether anything was done."""
        do, name, places = item["do"], item["element"], list(item["locations"])
        if do == "lower-fill":
            self.fill = item["fill_height"]
            return True
        entry = {"at": self.age, "element": name, "repair": "full" if do == "renew" else do}
        entry |= {"locations": places} if places else {}
        if do not in ("patch", "insert", "renew") or entry in self.history:
            return False
        self.take_out_of_service()
        self.history.append(entry)
        if do == "renew":
            self.pay(PRICES["steel"] * 7.85 * SQUARE_METRES[name] * PLATES[name])
            self.fitted[name][:] = self.age
            self.pit_starts = self.age + self.pit_delays if name == "bottom" else self.pit_starts
        for place in places:
            self.pay(PRICES[do])
            kind, at = place.split("-")
            (self.pit_starts if kind == "pit" else self.fitted[name])[int(at)] = math.inf if kind == "pit" else self.age
        return True

    def study(self, folder):
        """It states no corrosion rate."""
        files = {}
        for (age, name, how), found in self.surveys.items():
            rows = (f"{name},{'pit' if how == 'pits' else 'spot'}-{at},{value}" for at, value in found.items())
            files.setdefault((age, how), []).extend(rows)
        readings = []
        for number, ((age, how), rows) in enumerate(files.items()):
            path = folder / f"survey-{number}.csv"
            path.write_text("\n".join([f"element,location,{'pit_depth' if how == 'pits' else 'thickness'}_mm", *rows]))
            known = {"pits": SEARCH | {"element": "bottom", "side": "soil"}, "scan": {"scanned_share": SCANNED_SHARE}}
            readings.append({"file": str(path), "age": age} | known.get(how, {}))
        tank = {
            "diameter": DIAMETER,
            "courses": [{"height": HEIGHT, "thickness": PLATES[f"course-{number}"]} for number in range(1, 5)],
            "bottom": {"thickness": PLATES["bottom"]},
            "roof": {"type": "none"},
            "steel": {"grade": "A36"},
            "joints": {"efficiency": 1},
            "product": {"density": DENSITY, "fill_height": self.fill},
            "age": self.age,
            "history": self.history,
        }
        rest = {"prices": PRICES, "budget": "none", "horizon": max(LAST_AGE, self.age + 1)}
        return {"format": 1, "preset": "api-653", "tank": tank, "readings": readings} | rest

    def wait(self, until):
        while self.age < min(until, LAST_AGE):
            self.pay(PRICES["capacity"] * math.pi * DIAMETER**2 / 4 * (FILL - self.fill) / 4)
            self.age += 0.25
            self.years_under += 0.25 * self.is_under()
            self.has_leaked |= self.is_under(stress=248)

    def carry_out(self, work):
        """What is due within a quarter of a year: the looks, or if they show nothing new, the repairs."""
        due = [each for each in work if each["at"] < self.age + 0.25]
        done = [
            each
            for each in due
            if each["do"] in ("open", "read", "visit", "scan") and self.look(each["do"], each["element"])
        ]
        done = done or [each for each in due if self.repair(each)]
        self.done += [(self.age, each["do"], each["element"]) for each in done]
        return bool(done)

    def live(self, adviser):
        while self.age < LAST_AGE:
            work = adviser(self)
            if not self.carry_out(work):
                later = [each for each in work if each["at"] >= self.age + 0.25]
                self.wait(min((math.floor(4 * each["at"]) / 4 for each in later), default=LAST_AGE))
                self.carry_out(later if self.age < LAST_AGE else [])
        return self


def by_tankframe(folder):
    return lambda tank: tankframe.assess(tank.study(folder)).to_dict()["work"]


def by_a_timetable(tank):
    """Open every ten years, scan every course then, and mend whatever was read that would not last fifteen."""

    def item(at, do, element=None, locations=()):
        return {"at": at, "do": do, "element": element, "locations": locations}

    work = [item(tank.opened + 10, "open"), item(tank.age + 5, "visit")]
    for (age, name, how), found in tank.surveys.items():
        if age == tank.age == tank.opened:
            room = PLATES[name] - least_thickness(name, tank.fill)
            renewed = max(
                (each["at"] for each in tank.history if (each.get("element"), each.get("repair")) == (name, "full")),
                default=0,
            )
            losses = {at: value if how == "pits" else PLATES[name] - value for at, value in found.items()}
            short = [at for at, loss in losses.items() if age > renewed and loss * (1 + 15 / (age - renewed)) > room]
            places = [f"{'pit' if how == 'pits' else 'spot'}-{at}" for at in short]
            work += [item(age, "scan", name)] if name != "bottom" else []
            if name != "bottom" and len(short) >= 5:
                work.append(item(age, "renew", name))
            elif short:
                work.append(item(age, "patch" if name == "bottom" else "insert", name, places))
    return work


def sound_at_first(kind, seed):
    """A tank that already leaks is drawn again."""
    drawn = (LivedTank(kind, (seed, attempt)) for attempt in range(100))
    return next(each for each in drawn if not each.is_under(stress=248))
