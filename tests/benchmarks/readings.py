"""Loading 100,000 readings."""

import datetime
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
from measure import header, row, timed

import tankframe

PLATES = {"Shell Crs 1": 10, "Shell Crs 2": 7, "Shell Crs 3": 7, "Floor": 5, "Roof": 3}


def rows(per_row):
    generator = np.random.default_rng(0)
    yield ["Component", "Date", "Location", *(f"tml-{number + 1} (mm)" for number in range(per_row))]
    for year in (2016, 2026):
        for name, size in PLATES.items():
            for place, values in enumerate(generator.normal(size - 0.2, 0.08, (10_000 // per_row, per_row))):
                yield [name, datetime.date(year, 6, 1), f"P{place}", *values.round(3).tolist()]


if __name__ == "__main__":
    header("100,000 readings", "`load_readings`, s", "`load_study`, calibration included, s")
    with tempfile.TemporaryDirectory() as folder:
        for name, per_row in (
            ("a reading on each row.csv", 1),
            ("five on each row.csv", 5),
            ("a reading on each row.xlsx", 1),
        ):
            path = Path(folder, name)
            if path.suffix == ".csv":
                path.write_text("\n".join(",".join(map(str, each)) for each in rows(per_row)))
            else:
                book = openpyxl.Workbook()
                for each in rows(per_row):
                    book.active.append(each)
                book.save(path)
            alone, _ = timed(lambda path=path: tankframe.load_readings(path))
            whole, _ = timed(lambda path=path: tankframe.load_study("in-service", overrides={"readings": [str(path)]}))
            row(f"{path.suffix[1:].upper()}, {path.stem}", f"{alone:.2f}", f"{whole:.2f}")
