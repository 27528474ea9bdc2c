"""Seeded farms whose true rates are known. Only what an inspector would write down is handed over."""

import json
from pathlib import Path

import numpy as np
from attrs import frozen

COURSES = ("course-1", "course-2", "course-3", "course-4")
# In mm: thick enough that no simulated tank wears through.
PLATE = 20
TANK = {
    "diameter": 20,
    "courses": [{"height": 2, "thickness": PLATE}] * len(COURSES),
    "bottom": {"thickness": PLATE},
    "roof": {"thickness": PLATE},
    "steel": {"design_strength": 230},
    "product": {"density": 850, "fill_height": 7.5},
}
# The mean of the tanks' rates in mm/yr, and their sd over that.
RATES = {("shell", "general"): (0.03, 0.4), ("roof", "general"): (0.05, 0.4), ("bottom", "local"): (0.12, 0.35)}
PLACES, PITS = 8, 200


@frozen(kw_only=True)
class Truth:
    """Sizes are in mm. A tank's `history` has a renewed roof, a lined shell and a floor whose pits were patched."""

    parts: tuple[str, ...] = ("shell", "roof", "bottom")
    shape: str = "lognormal"
    factor: float = 1.0
    exponent: float = 1.0
    first_course: float = 1.0
    ages: tuple[float, float] = (15, 35)
    surveys: int = 2
    rolling: float = 0.2
    surplus: float = 0.0
    bias: float = 0.1
    heavy_errors: bool = False
    worst_again: bool = False
    history: bool = False
    share: float = 0.8
    threshold: float = 0.5
    sizing: float = 0.15

    def tank_rates(self, generator, part, rate, size):
        mean, variation = RATES[part, rate]
        log_sd, z, other = np.sqrt(np.log1p(variation**2)), generator.normal(size=size), generator.random(size)
        rates = np.maximum(1 + variation * z, 0) if self.shape == "normal" else np.exp(log_sd * z - log_sd**2 / 2)
        rates *= {"some fast": np.where(other < 0.1, 3, 1), "some sound": other > 0.2}.get(self.shape, 1)
        # Whatever the exponent, the wear at 25 years is the same.
        return self.factor * mean * rates * 25 ** (1 - self.exponent)

    def plate_rates(self, part, rate, size=200_000):
        """Of a course, a roof or a floor's deepest pit, in other tanks."""
        generator = np.random.default_rng(0)
        own = {"shell": _course_shares(generator, size), "bottom": _pit_shares(generator.exponential(size=size))}
        return self.tank_rates(generator, part, rate, size) * own.get(part, 1)


def _course_shares(generator, size):
    return generator.lognormal(-(0.15**2) / 2, 0.15, size)


def _pit_shares(arrivals):
    """Pits with an exponential tail, so that the deepest has Gumbel's law."""
    return 1 - 0.1 * np.log(arrivals)


def _error(generator, truth, sd, size=None):
    return sd * (generator.standard_t(3, size) / np.sqrt(3) if truth.heavy_errors else generator.normal(size=size))


def _thickness_rows(generator, truth, ages):
    shell, roof = (truth.tank_rates(generator, part, "general", 1)[0] for part in ("shell", "roof"))
    shares = _course_shares(generator, len(COURSES)) * [truth.first_course, 1, 1, 1]
    rates = dict(zip(COURSES, shell * shares, strict=True)) if "shell" in truth.parts else {}
    rates |= {"roof": roof} if "roof" in truth.parts else {}
    biases = _error(generator, truth, truth.bias, len(ages))
    for name, rate in rates.items():
        years = ages
        if truth.history:
            years = ages - 4 if name == "roof" else np.minimum(ages, 8) + 0.5 * np.maximum(ages - 8, 0)
        built, places = PLATE + truth.surplus + _error(generator, truth, truth.rolling), np.arange(PLACES)
        own = rate * generator.lognormal(-(0.2**2) / 2, 0.2, PLACES)
        for age, worn, bias in zip(ages, years, biases, strict=True):
            values = built - own[places] * worn**truth.exponent + bias + generator.normal(0, 0.1, places.size)
            yield from (f"{name},{age},P{place},{value:.2f}," for place, value in zip(places, values, strict=True))
            places = places[np.argsort(values)[:3]] if truth.worst_again else places


def _pit_rows(generator, truth, ages):
    rates = truth.tank_rates(generator, "bottom", "local", 1) * _pit_shares(generator.exponential(size=PITS).cumsum())
    for age in ages:
        depths = rates * age**truth.exponent + generator.normal(0, truth.sizing, PITS)
        listed = np.flatnonzero((generator.random(PITS) < truth.share) & (depths >= truth.threshold))
        listed = listed[np.argsort(-depths[listed])[:12]]
        yield from [f"bottom,{age},Q{pit},,{min(depths[pit], PLATE):.2f}" for pit in listed] or [f"bottom,{age},,,0"]
        if truth.history:
            rates[listed] = 0


def study(folder, name, truth, generator, **tank):
    """One tank's study, whose readings are written into the folder."""
    last = round(generator.uniform(*truth.ages))
    ages = np.array([round(last * (number + 1) / truth.surveys) for number in range(truth.surveys)])
    rows = [
        *_thickness_rows(generator, truth, ages),
        *(_pit_rows(generator, truth, ages) if "bottom" in truth.parts else ()),
    ]
    file = Path(folder, f"{name}.csv")
    file.write_text("\n".join(["element,age,location,thickness_mm,pit_depth_mm", *rows]))
    history = [
        {"at": 4, "element": "roof", "repair": "full"},
        {"at": int(ages[0]), "element": "bottom", "repair": "partial"},
    ]
    history += [{"at": 8, "element": each, "repair": "lining", "life": 40, "factor": 0.5} for each in COURSES]
    scan = {"inspected_share": truth.share, "scan_threshold": truth.threshold / PLATE, "sizing_error": truth.sizing}
    return {
        "format": 1,
        "preset": "recommended",
        "tank": TANK | {"name": name, "age": last, "history": history if truth.history else []} | tank,
        "readings": [{"file": str(file)} | (scan if "bottom" in truth.parts else {})],
    }


def farm(folder, count, truth, seed, prefix="T", **tank):
    generator = np.random.default_rng(seed)
    return [study(folder, f"{prefix}-{number}", truth, generator, **tank) for number in range(count)]


def register(folder, count, truths, seed):
    """A register of so many tanks of each product, for the `truths` by product."""
    generator, lines = np.random.default_rng(seed), ["name,base,age,product,readings.0.file"]
    for number, (product, truth) in enumerate([*truths.items()] * count):
        own = study(folder, f"T-{number}", truth, generator)
        lines.append(f"T-{number},base.json,{own['tank']['age']},{product},{own['readings'][0]['file']}")
    Path(folder, "base.json").write_text(json.dumps(own))
    Path(folder, "farm.csv").write_text("\n".join(lines))
    return Path(folder, "farm.csv")


def forecast_error(study, truth, years=20):
    """In mm: the continuous ranked probability score of the wear that the study's own rates give a tank of this truth.

    It is the mean error of a forecast that is a whole distribution, and is least for the true one.
    """
    generator, scores = np.random.default_rng(1), []
    for part, rate in (each for each in RATES if each[0] in truth.parts):
        law = getattr(study.prior["course-2" if part == "shell" else part], rate)
        first, second = np.maximum(law.at(generator.normal(size=(2, 20_000))), 0)
        scores.append(np.abs(first - truth.plate_rates(part, rate, 20_000)).mean() - np.abs(first - second).mean() / 2)
    return years * float(np.mean(scores))
