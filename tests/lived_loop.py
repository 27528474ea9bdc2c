"""A measured floor whose plan is lived: a truth is drawn, its survey is written, and the floor is planned again."""

import numpy as np

import tankframe

SPOTS, PLATE, TODAY = 20, 8.0, 12


def write_survey(path, thicknesses):
    rows = (f"bottom,P{spot},{value:.2f}" for spot, value in enumerate(thicknesses))
    path.write_text("\n".join(["Element,Location,Thickness (mm)", *rows]), encoding="utf-8")


def floor_study(files, age, scanned):
    """`files` are by the service age of their survey."""
    measures = {"bottom": {"thickness_error": 0.1, "scanned_share": scanned}}
    return {
        "format": 1,
        "tank": {"base": "rvs-5000", "bottom": {"thickness": PLATE}, "age": age},
        "corrosion": {"bottom": {"general": {"distribution": "lognormal", "mean": 0.1, "sd": 0.04}}},
        "readings": [{"file": str(file), "age": at, "scanned_share": scanned} for at, file in files.items()],
        "actions": [
            {"name": "survey", "repairs": {}, "measures": measures, "may_renew": {"floor": ["bottom"]}, "fee": 6000}
        ],
        "budget": {"mode": "none"},
        "pipeline": {
            "limit_states": [{"use": "min-thickness", "elements": ["bottom"]}],
            "degradation": ["linear"],
            "probability": "exact",
            "aggregation": "weakest-link",
            "cost": {"use": "price-list", "failure_loss": 10_000, "prices": {"bottom": {"full": 30_000}}},
            "discounting": "continuous",
            "planner": "adaptive",
        },
        "horizon": 44,
        "step": 2,
    }


def lived(folder, truths, seed, scanned=1.0):
    """For each truth: the thinnest reading, the row of today's table that it falls in, and the plan made after it."""
    random = np.random.default_rng(seed)
    rates = 0.1 * random.lognormal(0, 0.15, SPOTS)
    files = {TODAY: folder / "first.csv"}
    write_survey(files[TODAY], PLATE - rates * TODAY + random.normal(0, 0.05, SPOTS))
    (table,) = tankframe.plan(floor_study(files, TODAY, scanned)).decisions
    for factor in np.geomspace(0.4, 3.2, truths):
        later = rates * factor * random.lognormal(0, 0.1, SPOTS)
        readings = (PLATE - rates * TODAY - later * (table.at - TODAY) + random.normal(0, 0.05, SPOTS)).round(2)
        write_survey(folder / "second.csv", readings)
        plan = tankframe.plan(floor_study(files | {table.at: folder / "second.csv"}, table.at, scanned))
        yield (
            table,
            readings.min(),
            next(row for row in table.rows if row.high is None or readings.min() < row.high),
            plan,
        )
