"""A small tank with readings, whose limits are easy to work out by hand.

Course 1 is 10 mm thick and must keep 5.74 mm; course 2 is 6 mm and must keep 2.54; so must the 8 mm floor.
"""

import tankframe
from support import write

SPOTS = {
    "course-1": [9.8, 9.75, 9.82, 9.78, 9.8, 9.76, 9.81, 9.79],
    "course-2": [5.9, 5.88, 5.92, 5.87, 5.9, 5.91, 5.89, 5.9],
    "bottom": [7.9, 7.88, 7.92, 7.9],
    "roof": [4.9, 4.85, 4.9, 4.88],
}
T_MIN = 2.6 * (8 / 0.3048 - 1) * (30 / 0.3048) * 0.87 / 24_882 * 25.4


def measured(folder, spots=None, pits=(0.5,), overrides=None, *, age=20, scanned=0, pit_entry=None, earlier=None):
    """The study. `spots` replace an element's, or with None leave it unread; `pits` are the floor's, from a scan."""

    def thickness_file(name, at, read):
        rows = (
            f"{element},S{n},{value}\n" for element, values in read.items() for n, value in enumerate(values or (), 1)
        )
        return {"file": str(write(folder / name, f"element,location,thickness_mm\n{''.join(rows)}")), "age": at}

    readings = [
        thickness_file("spots.csv", age, SPOTS | (spots or {})) | ({"scanned_share": scanned} if scanned else {})
    ]
    readings += [thickness_file("earlier.csv", *earlier)] if earlier else []
    if pits:
        rows = "".join(f"bottom,P{n},{depth}\n" for n, depth in enumerate(pits, 1))
        path = write(folder / "pits.csv", f"element,location,pit_depth_mm\n{rows}")
        entry = {"file": str(path), "age": age, "side": "soil", "inspected_share": 1, "sizing_error": 0.1} | (
            pit_entry or {}
        )
        readings.append({key: value for key, value in entry.items() if value is not None})
    tank = {
        "diameter": 30,
        "courses": [{"height": 5, "thickness": 10}, {"height": 4, "thickness": 6}],
        "bottom": {"thickness": 8},
        "roof": {"thickness": 5},
        "steel": {"grade": "A36"},
        "joints": {"efficiency": 1},
        "product": {"density": 870, "fill_height": 8},
        "age": age,
    }
    data = {"format": 1, "preset": "api-653", "tank": tank, "readings": readings, "budget": "none"}
    return tankframe.load_study(data, overrides=overrides)


def judged(*arguments, **options):
    return tankframe.assess(measured(*arguments, **options))


def items(result, *kinds):
    return [each for each in result.work if each.do in kinds]


def repairs(result):
    return [
        (each.do, each.element, each.locations)
        for each in items(result, "patch", "insert", "renew", "line", "lower-fill", "other")
    ]


def reasons(result):
    return " ".join(each.text for each in result.verdict.reasons)


def with_thin_spot(thickness):
    return {"course-1": [thickness, *SPOTS["course-1"][1:]]}
