"""Seeded, synthetic readings for the tank of the study `in-service`, in any amount."""

from pathlib import Path

import numpy as np

COURSES = {f"course-{number}": size for number, size in enumerate([12, 10, 8, 8, 7, 7, 6, 6, 6, 6], 1)}
PLATES = COURSES | {"bottom": 8, "roof": 5}
# The surveys' dates, and the tank's age at each.
SURVEYS = {"2016-06-01": 12, "2026-06-01": 22}
HEADINGS = "element,date,location,thickness_mm,pit_depth_mm"


def _thickness_rows(generator, plates, places):
    """By date. Each plate has its own rate, and each place its own share of that."""
    rates = {name: generator.uniform(0.01, 0.05) * generator.lognormal(0, 0.15, places) for name in plates}
    return {
        date: [
            f"{name},{date},P{place},{value:.2f},"
            for name, size in plates.items()
            for place, value in enumerate(size - rates[name] * age + generator.normal(0, 0.05, places))
        ]
        for date, age in SURVEYS.items()
    }


def _written(folder, name, by_date, headings=HEADINGS):
    paths = [Path(folder, f"{name}-{date}.csv") for date in by_date]
    for path, rows in zip(paths, by_date.values(), strict=True):
        path.write_text("\n".join([headings, *rows]))
    return [str(path) for path in paths]


def with_readings(folder, count):
    """Overrides for so many thickness readings in all, over twelve plates and two surveys."""
    rows = _thickness_rows(np.random.default_rng(0), PLATES, count // (len(PLATES) * len(SURVEYS)))
    return {"readings": _written(folder, "readings", rows)}


def with_nozzles(folder, count):
    """Overrides for so many nozzles, each read at four places in both surveys."""
    necks = {f"N{number}": 11 for number in range(1, count + 1)}
    return {
        "tank.nozzles": [{"name": name, "size": 150, "thickness": size} for name, size in necks.items()],
        "readings": _written(folder, "nozzles", _thickness_rows(np.random.default_rng(0), necks, 4)),
    }


def with_scan(folder, count):
    """Overrides for a floor scan that lists so many pits, with their positions."""
    generator, date = np.random.default_rng(0), max(SURVEYS)
    pits = zip(*generator.uniform(-7500, 7500, (2, count)), 20 + generator.exponential(2, count), strict=True)
    rows = [f"bottom,{date},{x:.0f},{y:.0f},{loss:.0f},soil" for x, y, loss in pits]
    (file,) = _written(folder, "scan", {date: rows}, "Element,Date,X (mm),Y (mm),Loss (%),Side")
    return {"readings": [{"file": file, "scan_threshold": 0.2, "inspected_share": 0.95}]}


def register(folder, count):
    """Tanks with their own products and two surveys, each of 96 thicknesses and 12 pits."""
    generator = np.random.default_rng(0)
    lines = ["name\tbase\tdensity\treadings\treadings.0.inspected_share\treadings.1.inspected_share"]
    for number in range(count):
        by_date = _thickness_rows(generator, PLATES, 8)
        for name in ("bottom", "roof"):
            rate = generator.uniform(0.03, 0.1)
            for date, age in SURVEYS.items():
                # The floor's pits were mended after the first survey.
                years = 10 if name == "bottom" and age > 12 else age
                depths = rate * years * generator.uniform(0.5, 1, 6)
                by_date[date] += [f"{name},{date},Q{place},,{depth:.2f}" for place, depth in enumerate(depths)]
        files = ";".join(Path(path).name for path in _written(folder, f"T-{number}", by_date))
        lines.append(f"T-{number}\tin-service\t{generator.integers(750, 900)}\t{files}\t0.8\t0.8")
    path = Path(folder, "register.csv")
    path.write_text("\n".join(lines))
    return path
